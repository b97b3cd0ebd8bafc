"""Rows of a sheet, and formulas over them. A formula has its text and its values, so the two cannot differ."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from aggplan.support.arrays import Floats

DECISION, GIVEN, FORMULA = "decision", "given", "formula"
FIRST_PERIOD = 2  # its column, after those of the labels and of the opening state
LEEWAY = 1e-7  # of a row's size, for the solver's rounding
Text = Callable[[int], str]  # in each period's column


def column_name(index: int) -> str:
    """Return a column's letters. The index of A is 0."""
    earlier, letter = divmod(index, 26)
    return (column_name(earlier - 1) if earlier else "") + chr(ord("A") + letter)


@dataclass(frozen=True, eq=False)
class Formula:
    text: Text
    values: Floats
    is_sum: bool = False  # and so needs brackets in a product

    def __add__(self, other: "Formula") -> "Formula":
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        return Formula(lambda t: f"{self.text(t)}+{other.text(t)}", self.values + other.values, is_sum=True)

    def __sub__(self, other: "Formula") -> "Formula":
        if other is ZERO:
            return self
        return Formula(lambda t: f"{self.text(t)}-{other._bracketed(t)}", self.values - other.values, is_sum=True)

    def __neg__(self) -> "Formula":
        return Formula(lambda t: f"-{self._bracketed(t)}", -self.values)

    def __mul__(self, other: "Formula") -> "Formula":
        return Formula(lambda t: f"{self._bracketed(t)}*{other._bracketed(t)}", self.values * other.values)

    def _bracketed(self, t: int) -> str:
        return f"({self.text(t)})" if self.is_sum else self.text(t)


ZERO = Formula(lambda _: "0", np.zeros(1))


def larger(first: Formula, second: Formula = ZERO) -> Formula:
    return Formula(lambda t: f"MAX({first.text(t)},{second.text(t)})", np.maximum(first.values, second.values))


def one_if_any(amount: Formula, rounding: float) -> Formula:
    return Formula(lambda t: f"IF({amount.text(t)}>{rounding:.1E},1,0)", np.where(amount.values > rounding, 1.0, 0.0))


def smaller(first: Formula, second: Formula = ZERO) -> Formula:
    return Formula(lambda t: f"MIN({first.text(t)},{second.text(t)})", np.minimum(first.values, second.values))


@dataclass(eq=False)
class Row:
    label: str
    role: str
    values: Floats  # an infinite one is a blank cell
    size: float  # sets the decimals: none from 1,000 up. 0 shows a number as it was given
    start: float | None = None  # before the first period
    has_total: bool = False
    formula: Formula | None = None
    decides: tuple[str, str | None] | None = None  # the kind of decision, and its product
    factors: dict[str, float] = field(default_factory=dict)  # for a unit, by the headings of columns on the right
    kind: str = ""  # by which the rows of all products are added up
    is_wrong: list[Text] = field(default_factory=list)  # conditions under which a cell turns red
    texts: Mapping[int, str] | None = None  # by period, in a row for the planner's notes
    is_strong: bool = False
    is_share: bool = False
    number: int = 0  # from 1, once the sheet is laid out

    @property
    def now(self) -> Formula:
        return Formula(self.address, self.values)

    @property
    def before(self) -> Formula:
        return Formula(lambda t: self.address(t - 1), np.append(self.start or 0.0, self.values[:-1]))

    def earlier(self, periods: int) -> Formula:
        """Return the row's value so many periods before, which is 0 before the first."""
        values = np.append(np.zeros(periods), self.values)[: len(self.values)]
        return Formula(lambda t: self.address(t - periods) if t >= periods else "0", values)

    def address(self, period: int) -> str:
        return f"{column_name(FIRST_PERIOD + period)}{self.number}"

    def keep_under(self, limit: Formula, amount: Formula | None = None, only_if_set: "Row | None" = None) -> None:
        self._keep(amount or self.now, ">", limit, only_if_set)

    def keep_over(self, limit: Formula, amount: Formula | None = None, only_if_set: "Row | None" = None) -> None:
        self._keep(amount or self.now, "<", limit, only_if_set)

    def keep_a_multiple_of(self, size: "Row") -> None:
        def is_no_multiple(t: int) -> str:
            count = f"{self.address(t)}/{size.address(t)}"
            return f"IF({size.address(t)}>0,ABS({count}-ROUND({count},0))>{LEEWAY:.1E},FALSE)"

        self.is_wrong.append(is_no_multiple)

    def _keep(self, amount: Formula, sign: str, limit: Formula, only_if_set: "Row | None") -> None:
        """Turn the row's cells red where `amount` is past the limit by more than rounding."""
        leeway = f"{'+' if sign == '>' else '-'}{LEEWAY * (self.size or 1.0):.1E}"

        def is_past(t: int) -> str:
            comparison = f"{amount.text(t)}{sign}{limit.text(t)}{leeway}"
            return f"AND(ISNUMBER({only_if_set.address(t)}),{comparison})" if only_if_set else comparison

        self.is_wrong.append(is_past)


def follow(rules: Mapping[Row, Callable[[], Formula]]) -> None:
    """Give rows formulas that have those rows' own last values in them. Each pass settles one more period."""
    for _ in next(iter(rules)).values:
        for row, rule in rules.items():
            row.formula = rule()
            row.values = row.formula.values


def computed(label: str, formula: Formula, size: float, has_total: bool = True) -> Row:
    return Row(label, FORMULA, formula.values, size, has_total=has_total, formula=formula)


def total_of(rows: Sequence[Row]) -> Formula:
    """Add up rows that stand together. As a range, the sum survives a row that the planner puts between them."""
    return Formula(lambda t: f"SUM({_cells(rows, t)})", np.sum([row.values for row in rows], 0))


def least_from_now(row: Row) -> Formula:
    """Return the least of a row's values in this period and the later ones."""
    last, values = len(row.values) - 1, np.minimum.accumulate(row.values[::-1])[::-1]
    return Formula(lambda t: f"MIN({row.address(t)}:{row.address(last)})", values)


def total_of_kind(rows: Sequence[Row], kind: str, column: int) -> Formula:
    """Add up those of some rows that have this kind, which stands in that column."""
    values = np.sum([row.values for row in rows if row.kind == kind], axis=0)
    return Formula(lambda t: f'SUMIF({_beside(rows, column)},"{kind}",{_cells(rows, t)})', values)


def weighted_total(rows: Sequence[Row], heading: str, column: int) -> Formula:
    """Add up the rows, each times its factor under that heading. A row without one does not count."""
    values = np.sum([row.factors[heading] * row.values for row in rows if heading in row.factors], axis=0)
    return Formula(lambda t: f"SUMPRODUCT({_beside(rows, column)},{_cells(rows, t)})", values)


def _cells(rows: Sequence[Row], period: int) -> str:
    return f"{rows[0].address(period)}:{rows[-1].address(period)}"


def _beside(rows: Sequence[Row], column: int) -> str:
    return f"${column_name(column)}${rows[0].number}:${column_name(column)}${rows[-1].number}"
