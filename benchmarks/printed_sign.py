"""Where the studies' rankings change when (1.32) has the printed sign of a3. Part of `make studies`."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from aggplan.report.numbers import to_csv

Cell = dict[str, Any]
PRINTED_SIGN = {"workforce_constant": "printed"}
SAME_COST = 1e-7  # as a share; closer policies are one policy


class Pair(NamedTuple):
    """One cell of a study, and the policies that the sign changes, run again on the same random numbers."""

    study: str
    setting: str
    derived: Cell
    printed: Cell

    def mean(self, name: str, sign: str) -> float:
        policies = self.derived["policies"] | (self.printed["policies"] if sign == "printed" else {})
        return float(policies[name]["mean"])


class Reversal(NamedTuple):
    study: str
    setting: str
    cheaper: str  # with the printed sign
    dearer: str
    derived: float  # the first's cost above the second's, as a share
    printed: float


def with_workforce_rule(cell: Cell) -> list[str]:
    """Types 2 and 3, fixed or rolling: the only policies that use (1.32)."""
    return [name for name in cell["policies"] if re.match(r"\w*DRM-[23]", name)]


def reversals(pair: Pair) -> Iterator[Reversal]:
    for first in pair.derived["policies"]:
        for second in pair.derived["policies"]:
            derived, printed = (pair.mean(first, sign) / pair.mean(second, sign) - 1 for sign in ("derived", "printed"))
            if derived > SAME_COST and printed < -SAME_COST:
                yield Reversal(pair.study, pair.setting, first, second, derived, printed)


def reversals_csv(found: list[Reversal]) -> str:
    header = ("study", "setting", "cheaper_with_printed_sign", "than", "excess_derived", "excess_printed")
    return to_csv([header, *found])
