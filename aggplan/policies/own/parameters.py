"""A policy's parameters, and the values of each that are to be tried."""

import inspect
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from aggplan.errors import InputError
from aggplan.setting import PolicyMaker
from aggplan.support.notes import Note

MAX_CANDIDATES = 1000
Parameters = dict[str, object]


@dataclass(frozen=True)
class Tunable:
    name: str
    maker: PolicyMaker
    grid: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    warning: Note | None = None

    @classmethod
    def of(cls, name: str, maker: PolicyMaker) -> "Tunable":
        """A policy may have a `grid` for purposes of its own, so one that cannot hold parameters is no error."""
        tunable, grid = cls(name, maker), getattr(maker, "grid", None)
        is_mapping, has_parameters = isinstance(grid, Mapping), bool(tunable._keywords())
        if isinstance(grid, Mapping) and has_parameters:
            for parameter, values in grid.items():
                tunable = tunable.trying(parameter, values)
        elif is_mapping:
            return replace(tunable, warning=Note.warning(f"{name} is not tuned: it has a grid, but takes no keywords."))
        elif grid is not None and has_parameters:
            return replace(
                tunable, warning=Note.warning(f"{name} is not tuned: its grid is not like {{'beta': [1, 2]}}.")
            )
        return tunable

    @property
    def candidates(self) -> list[Parameters]:
        """Every combination. Without parameters there is one, which is empty."""
        return [dict(zip(self.grid, values, strict=True)) for values in product(*self.grid.values())]

    def trying(self, parameter: object, values: object) -> "Tunable":
        """With these values for one parameter."""
        keywords, what = self._keywords(), f"the parameter {parameter!r} of the policy {self.name!r}"
        if not isinstance(parameter, str) or not {parameter, "**"} & set(keywords):
            raise InputError(f"{what} is not one of its keywords ({', '.join(keywords) or 'it has none'})")
        if isinstance(values, str | Mapping | set | frozenset) or not isinstance(values, Iterable):
            raise InputError(f"{what} needs a list of values to try, as in [0.2, 0.6]")
        distinct: dict[str, object] = {}
        for count, value in enumerate(values, start=1):
            if count > MAX_CANDIDATES:
                raise InputError(f"{what} has more than the limit of {MAX_CANDIDATES:,} values")
            plain = _plain(value, what)
            distinct[repr(plain)] = plain
        if not distinct:
            raise InputError(f"{what} has no values to try")
        grid = {**self.grid, parameter: tuple(distinct.values())}
        if math.prod(map(len, grid.values())) > MAX_CANDIDATES:
            raise InputError(f"the grid of the policy {self.name!r} has more than {MAX_CANDIDATES:,} combinations")
        return replace(self, grid=grid)

    def _keywords(self) -> list[str]:
        """What the maker takes after the setting. `**` is any name."""
        try:
            after_setting = list(inspect.signature(self.maker).parameters.values())[1:]
        except (TypeError, ValueError):  # some callables do not tell
            return ["**"]
        return ["**" if one.kind == one.VAR_KEYWORD else one.name for one in after_setting]


def _plain(value: object, what: str) -> object:
    """A value that summary.json can hold."""
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(_plain(item, what) for item in value)
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    shown = value if isinstance(value, float) else f"a {type(value).__name__}"
    raise InputError(f"{what} takes finite numbers, text, True, False, None, or lists of these, not {shown}")


def described(parameters: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in parameters.items())
