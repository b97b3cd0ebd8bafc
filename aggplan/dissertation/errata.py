"""What data/errata.yaml says: the causes of a cell that differs, and the numbers that were fitted to the print."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from aggplan.dissertation.printed import Cell, read_yaml

Scope = Mapping[str, Any]  # `tables`, and optionally `rows` and `columns`


def covers(scope: Scope, cell: Cell) -> bool:
    table, row, column = cell
    if table not in scope["tables"]:
        return False
    return row in map(str, scope.get("rows", [row])) and column in map(str, scope.get("columns", [column]))


@dataclass(frozen=True, eq=False)
class FittedNumber:
    id: str
    what: str
    arguments: Mapping[str, Any]  # what it adds to a check's
    to: list[Scope]

    def was_fitted_to(self, cell: Cell) -> bool:
        return any(covers(scope, cell) for scope in self.to)


@dataclass(frozen=True, eq=False)
class Cause:
    id: str
    title: str
    cells: list[Scope]
    explanation: str = ""
    check: str | None = None  # a method of `Checks`; open causes have none

    def scope_of(self, cell: Cell) -> Scope | None:
        return next((scope for scope in self.cells if covers(scope, cell)), None)


UNEXPLAINED = Cause("unexplained", "It differs, and we have no lead", [])
WRONG_DIGIT = Cause(
    "wrong-digit",
    "One digit is wrong in our text",
    [],
    "The cell fails on its own terms, and one other digit would put it right. That may be the typist's slip or the "
    "machine reading's; we cannot tell them apart.",
)


@cache
def _data() -> Any:
    return read_yaml("errata.yaml")


@cache
def causes() -> tuple[Cause, ...]:
    return tuple(Cause(**entry) for entry in (*_data()["errata"], *_data()["open"]))


@cache
def fitted_numbers() -> dict[str, FittedNumber]:
    return {one["id"]: FittedNumber(one["id"], one["what"], one["with"], one["to"]) for one in _data()["fitted"]}


def arguments_of(scope: Scope, numbers: Iterable[FittedNumber]) -> dict[str, Any]:
    """A check's arguments in this scope, with these fitted numbers."""
    arguments = dict(scope.get("with", {}))
    for number in numbers:
        for name, value in number.arguments.items():
            arguments[name] = arguments[name] | value if name in arguments else value
    return arguments
