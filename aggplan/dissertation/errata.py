"""Gives each printed cell its status: match, erratum or open."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from aggplan.dissertation.checks import FITTED, ON_OWN_TERMS, OWN_TERMS, RE_ENACTED, Checks
from aggplan.dissertation.printed import Cell, matches, read_yaml
from aggplan.report.table import Value, unit_of

STATUSES = ("match", "erratum", "open")


@dataclass(frozen=True)
class Cause:
    id: str
    title: str
    cells: list[Mapping[str, Any]]
    explanation: str = ""
    check: str | None = None  # open causes have none
    fitted: str = ""  # what was chosen to fit the print, if anything
    predicted: str = ""  # what then came back without being fitted

    @property
    def kind(self) -> str | None:
        if self.check is None:
            return None
        return OWN_TERMS if self.check in ON_OWN_TERMS else FITTED if self.fitted else RE_ENACTED

    @property
    def account(self) -> str:
        parts = (("", self.explanation), ("Fitted: ", self.fitted), ("Predicted: ", self.predicted))
        return " ".join(label + text for label, text in parts if text)

    def arguments_for(self, cell: Cell) -> Mapping[str, Any] | None:
        """The check's arguments, or None if the cell is out of this cause's scope."""
        table, row, column = cell
        for scope in self.cells:
            rows, columns = map(str, scope.get("rows", [row])), map(str, scope.get("columns", [column]))
            if table in scope["tables"] and row in rows and column in columns:
                arguments: Mapping[str, Any] = scope.get("with", {})
                return arguments
        return None


UNEXPLAINED = Cause("unexplained", "It differs, and we have no lead", [])


@cache
def causes() -> tuple[Cause, ...]:
    data = read_yaml("errata.yaml")
    return tuple(Cause(**entry) for entry in (*data["errata"], *data["open"]))


@dataclass(frozen=True)
class Finding:
    status: str
    cause: Cause | None = None
    evidence: str | None = None

    def to_dict(self) -> dict[str, Any]:
        cause, kind = (self.cause.id, self.cause.kind) if self.cause else (None, None)
        return {"status": self.status, "cause": cause, "kind": kind, "evidence": self.evidence}


def examine(cell: Cell, replayed: Value, checks: Checks) -> Finding:
    if matches(checks.printed[cell], replayed, unit_of(*cell[1:])):
        return Finding("match")
    for cause in causes():
        if (arguments := cause.arguments_for(cell)) is None:
            continue
        if cause.check is None:
            return Finding("open", cause)
        if evidence := getattr(checks, cause.check)(cell, **arguments):
            return Finding("erratum", cause, evidence)
    return Finding("open", UNEXPLAINED)
