"""What every layout becomes: records of a period, labels and a quantity."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from aggplan.sales.account import Account
from aggplan.sales.conditions import Condition
from aggplan.sales.periods.calendars import Calendar
from aggplan.sales.records.asked import Term
from aggplan.sales.records.columns import ADDED, Column, named
from aggplan.sales.records.order_columns import OrderColumns
from aggplan.sales.records.quantities import Line
from aggplan.sales.values.cells import Cells
from aggplan.sales.values.groups import grouped
from aggplan.sales.values.numbers import is_number, rough_values
from aggplan.support.arrays import Flags, Floats, Ints

UNNAMED, NO_NAME = "sales", "(no name)"  # the product of a file that names none, and that of rows without one


@dataclass(frozen=True)
class Origin:
    """What the file says about all its records."""

    sheets: list[str]
    titles: list[str]
    delimiter: str | None
    period_columns: list[Column]
    periods_known: bool  # or else they can only be taken in the file's order
    lines: list[Line]
    unused: list[Column]  # of numbers and of periods
    terms: list[Term]  # of --column, which name values of labels
    conditions: list[Condition]  # of --where, on labels
    is_clean: bool  # has the headings that `aggplan read --format csv` writes
    amounts: Column | None  # that are negative on credit notes
    order_columns: OrderColumns

    @property
    def has_forecast_lines(self) -> bool:
        """Beside those of sales."""
        return len({line.is_forecast for line in self.lines}) == 2


@dataclass(frozen=True, eq=False)
class Records:
    """Each of these, but for the last three, has an entry for each record."""

    periods: Cells
    positions: Ints  # on the calendar
    days: Ints  # their ordinals, or 0 where the labels are not full dates
    labels: list[Column]
    values: Cells
    spreads: Cells
    ordered: Cells  # the date of the order, and what says whether it is delivered. Blank but in an order book
    delivered: Cells
    line: Ints  # an index into the origin's lines
    row: Ints  # of the table. Products side by side share one
    weights: Floats
    picks: Ints  # see `Line.pick`
    is_forecast: Flags
    is_live: Flags  # something was sold in its row, so its period has taken place
    is_credit: Flags  # its amount is negative
    origin: Origin
    calendar: Calendar
    product: int | None = None  # an index into the labels

    def __len__(self) -> int:
        return len(self.row)

    def only(self, kept: Flags) -> "Records":
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        parts: dict[str, Any] = {name: value[rows] for name, value in own.items() if isinstance(value, np.ndarray)}
        parts |= {name: value.only(rows) for name, value in own.items() if isinstance(value, Cells)}
        return replace(self, labels=[label.only(rows) for label in self.labels], **parts)

    @cached_property
    def has_number(self) -> Flags:
        return self.values.where(is_number)

    @cached_property
    def slots(self) -> Ints:
        """Records of one slot are of the same period, and are all sales or all a forecast."""
        return 2 * self.positions + self.is_forecast

    @cached_property
    def products(self) -> Ints:
        """A number for each record's product."""
        if self.product is None:
            return np.zeros(len(self), dtype=np.int32)
        return self.labels[self.product].cells.names.of_cell

    @property
    def product_names(self) -> list[str]:
        """By their numbers."""
        if self.product is None:
            return [UNNAMED]
        return [text or NO_NAME for text in self.labels[self.product].cells.names.texts]

    @cached_property
    def are_days(self) -> bool:
        """Whether the records are dated more finely than the periods."""
        dates = np.bincount(grouped(self.positions[grouped(self.days)[0]])[1])
        return bool(self.days.any() and 4 * (dates > 1).sum() >= len(dates))

    @property
    def lines_in_use(self) -> list[Line]:
        return [self.origin.lines[index] for index in np.flatnonzero(np.bincount(self.line))]

    @cached_property
    def _sizes(self) -> Floats:
        return np.abs(np.nan_to_num(rough_values(self.values)))

    def share_of(self, rows: Flags) -> float:
        """Gives their share of the total. A negative quantity counts by its size."""
        return float(self._sizes[rows].sum() / self._sizes.sum()) if self._sizes.any() else 0.0

    def name_of(self, label: int) -> str:
        """As an option can give it."""
        column = self.labels[label]
        is_clear = column.name and "=" not in column.name and len(named(column.name, self.labels)) == 1
        return column.name if is_clear or column.number == ADDED else str(column.number)

    def report(self, left: Flags, why: str, account: Account) -> None:
        """Tells the account that these are left out: as whole columns where it can, and as rows otherwise."""
        lines = self.origin.lines
        if left.any() and len(lines) > 1 and len(np.unique(self.row)) < len(self):
            is_whole = np.bincount(self.line, ~left & self.values.filled, len(lines)) == 0
            for index in np.unique(self.line[left & is_whole[self.line]]).tolist():
                for column in lines[index].column.sources or [lines[index].column]:
                    account.leave_column(column.number, column.name, why)
            left = left & ~is_whole[self.line]
        if left.any():
            account.leave_rows(self.periods.only(left), why)
