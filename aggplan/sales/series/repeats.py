"""Several records of one product in one period: whether they add up, and what to advise where that is in doubt."""

from functools import cached_property
from itertools import pairwise
from typing import NoReturn

import numpy as np

from aggplan.errors import InputError, LayoutError
from aggplan.sales.account import Account
from aggplan.sales.conditions import keeping
from aggplan.sales.guesses import Doubt, Guess
from aggplan.sales.records import Records
from aggplan.sales.records.columns import Column, as_sum
from aggplan.sales.values.groups import count_distinct, grouped, members_of, occurrences
from aggplan.sales.values.labels import year_in
from aggplan.sales.values.words import words
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import MOST_NAMED, joined, listing, shortened

SAMPLED = 50_000  # records, in which a rise is looked for
VERSIONS = "If they are versions of a forecast, keep one. If they are parts, add a column that tells them apart."


class Repeats:
    """Checks and combines the records of one period. They must all have a number."""

    def __init__(self, records: Records, values: Floats) -> None:
        self._records, self._values = records, values
        self._first, self._group = grouped(records.positions, records.products, records.picks)

    @property
    def exist(self) -> bool:
        return len(self._first) < len(self._records)

    def check(self) -> None:
        """Days add up to their month, and order lines that differ to their day. Anything else is asked about."""
        records = self._records
        if not self.exist:
            return
        is_rising = self._is_daily and self._rise_in_each_period()
        if self._is_daily and not is_rising:
            labels = (label.cells.codes for label in records.labels)
            if count_distinct(records.days, records.products, records.picks, *labels) == len(records):
                return
        second = int((occurrences(self._group) > 0).argmax())
        whose = f" for {shortened(records.product_names[records.products[second]])}" if records.products.any() else ""
        advice = self._advice(is_rising)
        records.values[second].fail(
            f"{records.calendar.label(records.positions[second])} is repeated from "
            f"{records.values[self._first[self._group[second]]].place}{whose}. {advice}",
            InputError if "--" in advice else LayoutError,
        )

    def check_for_versions(self, account: Account) -> None:
        """Where only some periods have several forecasts that nothing tells apart, they are hardly parts of one."""
        records = self._records
        again = find_versions(records, records.has_number)
        if again.any():
            doubt = Doubt.SLIGHT if set(records.positions[again]) == set(records.positions) else Doubt.SERIOUS
            text = f"added up forecasts for the same period, first at {records.values[again.argmax()].place}"
            account.guess(Guess(doubt, text, records.share_of(again), VERSIONS))

    def last_ones(self) -> Ints:
        order = np.lexsort((np.arange(len(self._records)), self._records.days))[::-1]
        return np.sort(order[grouped(self._group[order])[0]])

    def on_odd_counts(self, account: Account) -> list[Note]:
        """A row that was lost or pasted twice shows where each period has as many."""
        counts = np.bincount(self._group)
        usual = np.bincount(counts).argmax()
        if self._records.are_days or not 0.8 <= (counts == usual).mean() < 1:
            return []
        odd = np.unique(self._records.positions[self._first[counts != usual]]).tolist()
        each = " of a product" if self._records.products.any() else ""
        names = joined(list(map(self._records.calendar.label, odd)))
        return [Note.warning(f"most periods have {usual} {account.row}{'s' * int(usual > 1)}{each}, but not {names}.")]

    @cached_property
    def _is_daily(self) -> bool:
        rows = grouped(self._records.row)[0]
        return self._records.are_days and bool(np.median(np.bincount(grouped(self._records.positions[rows])[1])) > 3)

    def _rise_in_each_period(self) -> bool:
        rows = np.arange(min(len(self._records), SAMPLED))
        order = np.lexsort((self._records.days[rows], self._group[rows]))
        is_within = np.diff(self._group[order]) == 0
        return bool(is_within.sum() > 5 and (np.diff(self._values[order])[is_within] > 0).all())

    def _advice(self, is_rising: bool) -> str:
        """An option is named only where it gives a sound series."""
        records = self._records
        if is_rising:
            return "If the numbers are totals so far in each month, say --repeated last."
        is_crowded = np.bincount(self._group) > 1
        if is_crowded.mean() <= 1 / 4 and not records.are_days:
            if self._lack_a_neighbour(is_crowded) and not self._labels_that_differ:
                return "A period beside it is missing: correct the label."
            if find_misplaced_row(records) is not None:
                return "It is out of order: correct the label."
        contents = (records.values.codes, records.periods.codes, *(label.cells.codes for label in records.labels))
        if count_distinct(self._group, *contents) == len(self._first):
            return "The rows are alike: remove one, or say --repeated last."
        for index, label in self._labels_that_differ.items():
            are_years = all(map(year_in, label.values)) or "year" in words(" ".join(label.values[:6]))
            if label.variety <= 6 and are_years and not label.holds_names:
                choice = keeping(records.name_of(index), label.values[-1:])
                return f"Choose among {listing(label.values)}, as in {choice}."
        if find_versions(records, records.has_number).any():
            return VERSIONS
        if telling := sorted(self._labels_that_differ.items(), key=lambda pair: pair[1].variety):
            kinds = [f"{records.name_of(index)!r} ({listing(label.cells.names.texts)})" for index, label in telling[:2]]
            return (
                f"The rows differ in {joined(kinds)}. If all of them count sales in the same unit, say --repeated sum. "
                "Otherwise choose among them with --where."
            )
        if self._are_adjacent() or self._is_daily:
            return "To add up the rows of each period, say --repeated sum."
        return "Keep one row for each period, or add a column of years or products that tells them apart."

    @cached_property
    def _labels_that_differ(self) -> dict[int, Column]:
        labels = enumerate(self._records.labels)
        return {i: label for i, label in labels if count_distinct(self._group, label.cells.codes) > len(self._first)}

    def _lack_a_neighbour(self, is_crowded: np.ndarray) -> bool:
        positions = self._records.positions
        crowded = positions[self._first[is_crowded]]
        beside = np.concatenate([crowded - 1, crowded + 1]).clip(positions.min(), positions.max())
        return not np.isin(beside, positions).all()

    def _are_adjacent(self) -> bool:
        """Rows of one period that stand far apart may be two tables, one below the other."""
        groups = members_of(self._records.positions if self._records.products.any() else self._group)
        rows = [np.unique(self._records.row[members]) for members in groups]
        return all(own[-1] - own[0] < 2 * len(own) for own in rows) or self._records.product is not None


def find_versions(records: Records, known: Flags) -> Flags:
    """Returns the forecasts that repeat an earlier one's period and all its labels."""
    again, rows = np.zeros_like(known), known & records.is_forecast
    if rows.any():
        keys = (records.positions, records.days, records.picks, *(label.cells.codes for label in records.labels))
        again[rows] = occurrences(grouped(*(key[rows] for key in keys))[1]) > 0
    return again


def find_misplaced_row(records: Records) -> int | None:
    """Finds a record whose neighbours in the file have exactly one period between them, which is not its own."""
    places = records.positions.tolist()
    if records.are_days or sum(abs(after - before) > 1 for before, after in pairwise(places)) > max(len(places) / 4, 2):
        return None
    present = set(places)
    for row, (before, own, after) in enumerate(zip(places, places[1:], places[2:], strict=False), start=1):
        if abs(after - before) == 2 and 2 * own != before + after and (before + after) // 2 not in present:
            return row
    return None


def check_products_add_up(records: Records, account: Account) -> None:
    """Their units may differ, so the user must say so, unless no two were sold at once."""
    moments = [records.days if records.are_days else records.positions, records.picks]
    if count_distinct(*moments, records.products) > count_distinct(*moments):
        _ask_for_products(records, account)


def _ask_for_products(records: Records, account: Account) -> NoReturn:
    names = records.product_names
    lines = records.lines_in_use
    if len(names) == len(lines) <= MOST_NAMED and len(records.origin.sheets) < 2:
        columns = [*(line.column for line in records.origin.lines), *records.origin.unused]
        every = as_sum([line.column for line in lines], columns)
        raise InputError(
            f"from {account.row} {account.row_of(records.values[0])} on, several {account.column}s could hold the "
            f"demand: {joined([str(line.column) for line in lines])}. Choose one with --column; if they are products, "
            f"add up those you plan, as in --column {every}."
        )
    sheets = records.origin.sheets
    choose = f"--sheet: {', '.join(map(repr, sheets))}" if len(sheets) > 1 and set(names) <= set(sheets) else "--column"
    raise InputError(
        f"periods are repeated for {len(names):,} products: {listing(names)}. To plan their sum, say --repeated sum. "
        f"Or choose with {choose}."
    )
