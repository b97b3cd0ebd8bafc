"""Adds the caller's own policies to a config. A setting NAME.PARAMETER is for one of them, and not for the config."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from aggplan.config.model import Config
from aggplan.config.schema import KEYS
from aggplan.documents.entries import Entry
from aggplan.errors import InputError
from aggplan.policies.catalogue import FOR_SEVERAL, PROPORTIONAL
from aggplan.policies.own.loading import check_names
from aggplan.policies.own.parameters import Tunable
from aggplan.setting import PolicyMaker

Value = TypeVar("Value")
_WORDS = {"true": True, "false": False, "none": None}


class OwnPolicies:
    def __init__(self, makers: Mapping[str, PolicyMaker] | None) -> None:
        check_names(makers or {})
        self._tunables = {name: Tunable.of(name, maker) for name, maker in (makers or {}).items()}

    def split(self, settings: Mapping[str, Value]) -> tuple[dict[str, Value], dict[str, Value]]:
        """Split settings into those of the config and those of the caller's policies."""
        parameters = {key: value for key, value in settings.items() if self._is_parameter(key)}
        return {key: value for key, value in settings.items() if key not in parameters}, parameters

    def added_to(self, config: Config, parameters: Mapping[str, object]) -> Config:
        """Return the config with the policies in it. One value fixes a parameter, and a list is tuned over."""
        if not self._tunables:
            return config
        own = dict(self._tunables)
        if PROPORTIONAL in own and PROPORTIONAL in config.policies:
            raise InputError(
                f"{PROPORTIONAL!r} is in the config's policies, and is the name of yours too. Rename yours."
            )
        for key, given in parameters.items():
            name, _, parameter = key.rpartition(".")
            value = _typed(given, own[name].grid.get(parameter, ())) if isinstance(given, Entry) else given
            is_list = isinstance(value, list | range) or getattr(value, "ndim", 0) > 0
            own[name] = own[name].trying(parameter, value if is_list else [value])
        if config.lists_products and (taken := sorted(own.keys() & set(FOR_SEVERAL))):
            raise InputError(f"with `products`, {taken[0]!r} is the name of one of aggplan's policies. Rename yours.")
        warnings = [tunable.warning for tunable in own.values() if tunable.warning]
        return replace(config, policies=(*config.policies, *own), own=own, notes=(*config.notes, *warnings))

    def _is_parameter(self, key: str) -> bool:
        """Say whether a dotted key names a parameter of the user's policy, and not a key of the config."""
        if key.partition(".")[0] in KEYS:
            return False
        name, _, parameter = key.rpartition(".")
        for tunable in self._tunables.values():
            if name != tunable.name and (key in tunable.grid or name.lower() == tunable.name.lower()):
                raise InputError(f"a policy's parameter goes by the policy's name: write {tunable.name}.{parameter}")
        return name in self._tunables


def _typed(entry: Entry, known: tuple[object, ...]) -> object:
    """Return text as the value that it looks like, and first of all as one of the `known` values."""
    if isinstance(entry.value, dict):
        raise InputError(f"{entry.where}: a parameter takes one value or a list, not a block")
    if isinstance(entry.value, list):
        return [_typed(item, known) for item in entry.value]
    if entry.value is None:
        return None
    text = entry.value
    for value in known:
        if str(value) == text:
            return value
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if re.fullmatch(r"[-+.\d\s]+(,[-+.\d\s]+)+", text):
        raise InputError(f"{entry.where}: write a list in brackets, as [{text}], and decimals with a point")
    return text
