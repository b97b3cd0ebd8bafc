"""Each printed cell's status and class, from what its check needs and what that predicts.

A fitted number *mends* a cell that comes back with it and not without. It *predicts* the cell if none of the numbers
that mend the cell was fitted to it. A number that predicts no cell is no evidence, and its cells stay open.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.checks import ON_OWN_TERMS, Checks, Proof
from aggplan.dissertation.errata import (
    UNEXPLAINED,
    WRONG_DIGIT,
    Cause,
    FittedNumber,
    Scope,
    arguments_of,
    causes,
    covers,
    fitted_numbers,
)
from aggplan.dissertation.printed import Cell, matches
from aggplan.dissertation.replay import MENDED
from aggplan.report.table import Value, unit_of

STATUSES = ("match", "erratum", "open")
RE_ENACTED = "re-enacted"
PREDICTED = "predicted by a fitted number"
FITTED = "re-enacted with a fitted number"
OWN_TERMS = "fails on its own terms"
IN_OUR_TEXT = "one wrong digit in our text"
ERRATUM_KINDS = (RE_ENACTED, PREDICTED, FITTED, OWN_TERMS, IN_OUR_TEXT)
FITTED_ONLY = "fitted only"  # the one kind of open cell


@dataclass(frozen=True)
class Explanation:
    """The first cause that applies to a cell which does not match."""

    cell: Cell
    cause: Cause
    proof: Proof | None = None
    needs: tuple[FittedNumber, ...] = ()  # without any one of them, the check fails

    @property
    def mended_by(self) -> tuple[FittedNumber, ...]:
        """A check on a cell's own terms may need a number, but does not bring the cell back."""
        return () if self.cause.check in ON_OWN_TERMS else self.needs

    @property
    def is_predicted(self) -> bool:
        return bool(self.mended_by) and not any(number.was_fitted_to(self.cell) for number in self.mended_by)


@dataclass(frozen=True)
class Finding:
    status: str
    cause: Cause | None = None
    kind: str | None = None
    evidence: str | None = None

    def to_dict(self) -> dict[str, Any]:
        cause = self.cause.id if self.cause else None
        return {"status": self.status, "cause": cause, "kind": self.kind, "evidence": self.evidence}


class Examiner:
    def __init__(self, checks: Checks, replay: Edition) -> None:
        self._checks, self._replay = checks, replay
        self.explanation = cache(self._explanation)
        self._predicts_any = cache(lambda number: any(one.is_predicted for one in self.mended_by(number)))

    def finding(self, cell: Cell) -> Finding:
        found = self.explanation(cell)
        if found is None:
            return Finding("match")
        if found.proof is None:
            return Finding("open", found.cause)
        if not found.is_predicted and not all(map(self._predicts_any, found.needs)):
            return Finding("open", found.cause, FITTED_ONLY, found.proof.text)
        if found.cause.check in ON_OWN_TERMS:
            right = self._replayed(cell) if found.proof.right is None else found.proof.right
            if one_digit_apart(float(self._checks.printed[cell]), float(right)):
                return Finding("erratum", WRONG_DIGIT, IN_OUR_TEXT, found.proof.text)
            return Finding("erratum", found.cause, OWN_TERMS, found.proof.text)
        if not found.needs:
            return Finding("erratum", found.cause, RE_ENACTED, found.proof.text)
        return Finding("erratum", found.cause, PREDICTED if found.is_predicted else FITTED, found.proof.text)

    def mended_by(self, number: FittedNumber) -> Iterator[Explanation]:
        scopes = [scope for cause in causes() for scope in cause.cells if number.id in scope.get("fitted", ())]
        for table in sorted({table for scope in scopes for table in scope["tables"]}):
            for row, column in self._checks.printed.tables[table]:
                cell = table, row, column
                found = self.explanation(cell) if any(covers(scope, cell) for scope in scopes) else None
                if found and number in found.mended_by:
                    yield found

    def _replayed(self, cell: Cell) -> Value:
        return self._replay.grid(cell[0]).cells[cell[1:]]

    def _explanation(self, cell: Cell) -> Explanation | None:
        """None for a match. A cell that the replay's inputs mend is never one, however near it is."""
        if cell not in MENDED and matches(self._checks.printed[cell], self._replayed(cell), unit_of(*cell[1:])):
            return None
        return explain(cell, self._checks)


def explain(cell: Cell, checks: Checks) -> Explanation:
    for cause in causes():
        scope = cause.scope_of(cell)
        if scope is None:
            continue
        if cause.check is None:
            return Explanation(cell, cause)
        if cell in MENDED and cause.check not in ON_OWN_TERMS:
            continue
        if found := _with_fewest_numbers(cell, cause, scope, checks):
            return found
    return Explanation(cell, UNEXPLAINED)


def _with_fewest_numbers(cell: Cell, cause: Cause, scope: Scope, checks: Checks) -> Explanation | None:
    """Runs the check with the scope's fitted numbers, and then drops each one that it can do without."""

    def holding_with(numbers: tuple[FittedNumber, ...]) -> Explanation | None:
        proof = getattr(checks, str(cause.check))(cell, **arguments_of(scope, numbers))
        return Explanation(cell, cause, proof, numbers) if proof else None

    found = holding_with(tuple(fitted_numbers()[name] for name in scope.get("fitted", ())))
    if found is None:
        return None
    for number in reversed(found.needs):
        without = tuple(other for other in found.needs if other is not number)
        found = holding_with(without) or found
    return found


def one_digit_apart(printed: float, right: float) -> bool:
    """At two decimals. The right value may have been rounded either way."""
    text = f"{printed:.2f}"
    for rounding in (-0.01, 0.0, 0.01):
        other = f"{right + rounding:.2f}"
        if len(other) == len(text) and sum(ours != theirs for ours, theirs in zip(text, other, strict=True)) == 1:
            return True
    return False


@dataclass(frozen=True)
class Counts:
    """How far some cells rest on fitting."""

    numbers_fitted: int
    cells_mended: int
    not_fitted_to: int  # of those cells

    @classmethod
    def of(cls, explanations: list[Explanation]) -> "Counts":
        numbers = {number for one in explanations for number in one.needs}
        mended = [one for one in explanations if one.mended_by]
        return cls(len(numbers), len(mended), sum(one.is_predicted for one in mended))
