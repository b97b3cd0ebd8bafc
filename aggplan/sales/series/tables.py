"""Records as a table with a row for each product and a column for each period."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.options import ReadingOptions
from aggplan.sales.periods.calendars import Calendar
from aggplan.sales.records import Records
from aggplan.sales.records.melting import MAX_RECORDS
from aggplan.sales.records.placing import MAX_PERIODS
from aggplan.sales.series.gaps import Gaps
from aggplan.sales.series.numbers import Numbers
from aggplan.sales.series.repeats import Repeats, check_products_add_up
from aggplan.sales.series.running_totals import differences, refuse_running_totals
from aggplan.sales.values.groups import count_distinct, grouped, members_of
from aggplan.sales.values.numbers import is_number
from aggplan.support.arrays import Flags, Floats, Ints, any_along
from aggplan.support.notes import Note


@dataclass(frozen=True, eq=False)
class SalesMatrix:
    start: int  # the position of its first column
    values: Floats
    spreads: Floats | None = None
    is_given: Flags | None = None  # in a forecast: the cells for which the file has a number

    @property
    def stop(self) -> int:
        return self.start + int(self.values.shape[1])

    def only(self, products: list[int]) -> "SalesMatrix":
        spreads = None if self.spreads is None else self.spreads[products]
        is_given = None if self.is_given is None else self.is_given[products]
        return SalesMatrix(self.start, self.values[products], spreads, is_given)


def check_size(shape: tuple[int, int], calendar: Calendar, start: int) -> None:
    """Refuse a table of too many products and periods. `start` is the position of the first period."""
    if shape[1] > MAX_PERIODS:
        ends = " to ".join(map(calendar.label, (start, start + shape[1] - 1)))
        raise InputError(f"the periods run from {ends}, more than the limit of {MAX_PERIODS:,}")
    if math.prod(shape) > MAX_RECORDS:
        raise InputError(
            f"{shape[0]:,} products in {shape[1]:,} periods are more than the limit of {MAX_RECORDS:,} quantities. "
            "Name a column of families with --product-column."
        )


@dataclass(frozen=True, eq=False)
class Tabulator:
    records: Records
    numbers: Numbers
    options: ReadingOptions
    account: Account
    as_one: bool  # the products are going to be added up

    def nothing(self) -> SalesMatrix:
        return SalesMatrix(0, np.empty((len(self.records.product_names), 0)))

    def history(self, rows: Flags, live: Ints) -> SalesMatrix:
        """`live` are the periods in which the file has any sales. The table goes on to the last that is over."""
        positions = self.records.positions[rows & ~np.isnan(self.numbers.values)]
        later = filter(self.records.calendar.is_over, live[live > positions.max()].tolist())
        start, stop = int(positions.min()), max([int(positions.max()), *later]) + 1
        table, is_blank = self._table(rows, start, stop, self.numbers.values)
        if self.options.cumulative == "yes":
            table, note = differences(table, start, self.records.calendar)
            self.account.notes.append(note)
            lost = int(np.isnan(table[:, 0]).all() and table.shape[1] > 1)
            start, table, is_blank = start + lost, table[:, lost:], is_blank[:, lost:]
        elif self.options.cumulative is None:
            refuse_running_totals(
                table, self.records.calendar.season, f"the numbers from {self.records.values[rows.argmax()].place} on"
            )
        gaps = self._gaps(rows, start, table, live)
        return SalesMatrix(start, self._by_product(gaps.filled(table, is_blank, is_forecast=False)))

    def forecast(self, rows: Flags, live: Ints, may_have_gaps: bool) -> SalesMatrix:
        """With `may_have_gaps`, a period without any number is left for another forecast to fill."""
        values, spreads = self.numbers.values, self.numbers.spreads
        for numbers, cells in ((values, self.records.values), (spreads, self.records.spreads)):
            for row in np.flatnonzero(rows & (numbers < 0))[:1]:
                cells[row].fail("a forecast's mean and spread cannot be negative")
        positions = self.records.positions[rows & (~np.isnan(values) | self.records.spreads.where(is_number))]
        start, stop = int(positions.min()), int(positions.max()) + 1
        table, is_blank = self._table(rows, start, stop, values)
        is_short = stop - start <= 2 * max(self.records.calendar.season, 12)  # or a label is more likely to be wrong
        gaps = self._gaps(rows, start, table, np.arange(start, stop) if may_have_gaps and is_short else live)
        means = self._by_product(gaps.filled(table, is_blank, is_forecast=True))
        is_given = self._by_product(1.0 * ~np.isnan(table)) > 0 if self.options.missing is None else None
        if not any(line.spread for line in self.records.origin.lines):
            return SalesMatrix(start, means, None, is_given)

        quiet = replace(self, account=Account())
        variances, is_blank = quiet._table(rows & (self.records.positions < stop), start, stop, spreads**2)
        unknown = np.isnan(variances) & (np.nan_to_num(table) > 0)
        if unknown.any() and (self.options.missing is None or np.isnan(variances).all()):
            gaps.refuse(any_along(unknown, 0), is_spread=True)
        sd = gaps.filled(
            np.sqrt(np.where(np.isnan(table) | unknown, variances, np.nan_to_num(variances))), unknown, True
        )
        return SalesMatrix(start, means, np.sqrt(self._by_product(sd**2)), is_given)

    @cached_property
    def _parts(self) -> tuple[Ints, Ints]:
        """What --column names is a row of its own until its gaps are filled, even within one product."""
        return grouped(self.records.products, self.records.picks)

    def _by_product(self, table: Floats) -> Floats:
        products = self.records.products[self._parts[0]]
        added = np.zeros((len(self.records.product_names), table.shape[1]))
        np.add.at(added, products, table)
        return added

    def _gaps(self, rows: Flags, start: int, table: Floats, live: Ints) -> Gaps:
        has_taken_place = np.isin(start + np.arange(table.shape[1]), live)
        return Gaps(self.records.only(rows), start, has_taken_place, self.options.missing, self.account)

    def _table(self, rows: Flags, start: int, stop: int, values: Floats) -> tuple[Floats, Flags]:
        """With NaN where a product has no number; and where it has a record without one."""
        first, part = self._parts
        shape = (len(first), stop - start)
        check_size(shape, self.records.calendar, start)
        cell = part.astype(np.int64) * shape[1] + (self.records.positions - start)
        rows = rows & (start <= self.records.positions) & (self.records.positions < stop)
        counted = self._counted(rows & ~np.isnan(values), values)
        table, is_blank = np.full(math.prod(shape), np.nan), np.zeros(math.prod(shape), dtype=bool)
        if (values[counted] % 1).any():  # so that the order of the rows does not change the sum
            for members in members_of(cell[counted]):
                table[cell[counted[members[0]]]] = math.fsum(values[counted[members]].tolist())
        else:
            table[cell[counted]] = np.bincount(cell[counted], values[counted], len(table))[cell[counted]]
        is_blank[cell[rows & np.isnan(values)]] = True
        return table.reshape(shape), is_blank.reshape(shape)

    def _counted(self, rows: Flags, values: Floats) -> Ints:
        counted = np.flatnonzero(rows)
        if not len(counted):
            return counted
        records, how = self.records.only(rows), self.options.repeated
        repeats = Repeats(records, values[rows])
        if how is None and not self.options.period:
            repeats.check()
        elif how != "last":
            repeats.check_for_versions(self.account)
        if self.as_one and how != "sum" and not records.origin.is_clean:
            check_products_add_up(records, self.account)
        lines, periods = count_distinct(records.row), count_distinct(records.positions)
        if repeats.exist or (self.as_one and lines > periods):
            verb = "Took the last in each period of" if how == "last" else "Added up"
            what = f"{lines:,} {self.account.row}s" if lines > periods else f"{len(records):,} quantities"
            text = f"{verb} {what}, for {records.calendar.counted(periods)}."
            self.account.notes += [Note(text), *(repeats.on_odd_counts(self.account) if how != "last" else [])]
        return counted[repeats.last_ones()] if how == "last" and repeats.exist else counted
