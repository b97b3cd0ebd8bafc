"""Opens a config from a file, a mapping or a loaded config, and applies overrides."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from aggplan.config.factory_entries import MAX_NAME, lists_products
from aggplan.config.model import Config
from aggplan.config.own import OwnPolicies
from aggplan.config.schema import KEYS, resolve
from aggplan.documents.entries import Entry, from_python, read_file, with_override
from aggplan.documents.fields import Field
from aggplan.errors import InputError
from aggplan.setting import PolicyMaker
from aggplan.support.notes import Note
from aggplan.support.shipped import shipped_configs, shipped_in_place_of
from aggplan.support.wording import joined

ConfigSource = str | os.PathLike[str] | Mapping[str, object] | Config


def load_config(
    source: ConfigSource,
    overrides: Mapping[str, object] | None = None,
    policies: Mapping[str, PolicyMaker] | None = None,
) -> Config:
    """Return the checked config, with the caller's own `policies` added. `overrides` may set their parameters too."""
    own = OwnPolicies(policies)
    for_config, parameters = own.split(overrides or {})
    if isinstance(source, Config) and not for_config:
        return own.added_to(source, parameters)
    config = resolve(overridden(document_of(source), for_config))
    return own.added_to(replace(config, notes=(*on_shipped_config(source), *config.notes)), parameters)


def on_shipped_config(source: ConfigSource) -> list[Note]:
    if not shipped_in_place_of(source):
        return []
    text = f"There is no {source} here, so the config of that name that ships with aggplan is used."
    return [Note(f"{text} `aggplan init` writes a copy that you can edit.", "shipped config")]


def document_of(source: ConfigSource) -> Entry:
    """Return a config's entries, still unchecked, with its table of products read."""
    if isinstance(source, Mapping | Config):
        return with_its_table(from_python(source.to_dict() if isinstance(source, Config) else source, "config"))
    path = Path(shipped_in_place_of(source) or source)
    # Only a shipped config's whole path stands for it, so that a wrong folder never runs another factory.
    if not os.path.lexists(path) and (alike := [one.as_posix() for one in shipped_configs() if one.stem == path.stem]):
        raise InputError(f"cannot read {source}: there is no such file. aggplan ships {joined(alike)}.")
    document = read_file(path)
    if isinstance(document.value, dict) and "name" not in document.value:
        document = with_override(document, "name", Entry(path.stem[:MAX_NAME], str(path)))
    return with_its_table(document, path.parent)


def overridden(document: Entry, overrides: Mapping[str, object], layer: int = 1) -> Entry:
    """Return the document with these dotted keys set. A later `layer` may drop the keys that it makes meaningless."""
    Field("", document).block(KEYS)
    for key, value in overrides.items():
        document = with_override(document, key, from_python(value, f"override {key}"), layer)
    return with_its_table(document)


def with_its_table(document: Entry, folder: Path = Path()) -> Entry:
    """Return the document with the rows of the table that `products` names, whose path is relative to `folder`."""
    if not lists_products(document):
        return document
    from aggplan.config.table import with_table_read  # which loads the readers of spreadsheets

    return with_table_read(document, folder)
