"""Plain lists from an ERP system: the stock on hand, or the open orders, with a row for each item or line."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.files import Grid, contents_of, grids_of
from aggplan.sales.options import ReadingOptions
from aggplan.sales.periods.calendars import Calendar
from aggplan.sales.records.columns import Column
from aggplan.sales.records.order_columns import DELIVERED, STILL_OPEN, as_dates, days_in
from aggplan.sales.values import words
from aggplan.sales.values.cells import Cells, comparable, refuse_unsaved
from aggplan.sales.values.groups import any_of, count_distinct
from aggplan.sales.values.labels import DATE_ORDERS, any_stamp, read_stamp
from aggplan.sales.values.numbers import decimal_mark, is_number, refuse_unreadable, values_of
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import shortened

REACH = 300  # periods before and after the present, among which a label is looked for


@dataclass(frozen=True, eq=False)
class ItemList:
    items: Cells | None  # each row's item; None if the file names none
    quantities: Floats
    due: Ints  # each row's position on the calendar; empty for stock
    notes: list[Note]


def read_stock(path: Path, names: Collection[str], options: ReadingOptions, calendar: Calendar, now: int) -> ItemList:
    """Read an export of stock for a plan that starts at the position `now`. Its items are found by these `names`."""
    with _naming(path):
        table = _Table(path, names, options)
        if table.is_empty:
            raise InputError("has no row with a quantity")
        column = table.quantity_among(table.numbers, words.ON_HAND)
        is_blocked = table.has_status(lambda text: words.words(text) & words.NOT_USABLE)
        rows, notes = ~table.is_total & ~is_blocked, table.on_mixed_units()
        text = f"Read the stock from {path.name}, in column {column}."
        if is_blocked.any():
            text += f" Left out the rows whose status says that they cannot be sold: {is_blocked.sum():,}."
        if counted_on := table.dates_headed(lambda heading: heading <= words.COUNTED_ON):
            days = _days_of(counted_on, options.date_order)
            last = int(days[rows].max(initial=0))
            if (rows & (days > 0) & (days < last)).any():
                rows = _latest_count(table.items, days, rows)
                text = f"{text} It has several dates, in column {counted_on}, and each item's last counts."
                notes.append(Note.warning(f"if the dates in {path.name} are of lots that add up, remove that column."))
            counted_in = calendar.position_of(datetime.date.fromordinal(last), now) if last else None
            if counted_in is not None and counted_in < now - 1:
                age = f"is dated {datetime.date.fromordinal(last)}, and the plan starts with {calendar.label(now)}"
                notes.append(Note.warning(f"the stock in {path.name} {age}. Is it today's?", "initial"))
        no_dates = np.empty(0, dtype=np.int64)
        return ItemList(table.items_in(rows), table.values(column, rows), no_dates, [Note(text, "stock"), *notes])


def _latest_count(items: Column | None, days: Ints, rows: Flags) -> Flags:
    """Flag the rows that are of their item's last date."""
    item = items.cells.names.of_cell if items else np.zeros(len(days), dtype=np.int64)
    latest = np.zeros(item.max() + 1, dtype=np.int64)
    np.maximum.at(latest, item[rows], days[rows])
    return np.asarray(rows & (days == latest[item]))


def _days_of(column: Column, date_order: str | None) -> Ints:
    """Return each row's date as its ordinal, or 0, in the order of day and month that fits most rows."""
    readings = [days_in(column.cells, order) for order in ([date_order] if date_order else DATE_ORDERS)]
    return max(readings, key=np.count_nonzero)


def read_open_orders(
    path: Path, names: Collection[str], options: ReadingOptions, calendar: Calendar, now: int
) -> ItemList:
    """Read a list of open orders, and place each on the calendar, of which `now` is the first planned period."""
    with _naming(path):
        table = _Table(path, names, options)
        if table.is_empty:
            return ItemList(None, np.empty(0), np.empty(0, dtype=np.int64), [Note(f"{path.name} has no open orders.")])
        due = table.due_dates(calendar, now)
        numbers = [column for column in table.numbers if column.number != due.number]
        is_closed = table.has_status(
            lambda text: words.order_status(text) == DELIVERED or words.words(text) & words.NOT_SOLD
        )
        rows = ~table.is_total & ~is_closed
        by_role = {words.delivery_role(column.name): column for column in numbers}
        others = [column for column in numbers if words.delivery_role(column.name) is None]
        column = by_role.get(STILL_OPEN) or table.quantity_among(others or numbers, ())
        quantities, source = table.values(column, rows), f"column {column}"
        if STILL_OPEN not in by_role and by_role.get(DELIVERED, column) is not column:
            quantities = (quantities - table.values(by_role[DELIVERED], rows)).clip(0)
            source += f" less column {by_role[DELIVERED]}"
        if STILL_OPEN not in by_role and not column.cells.filled[rows].all():
            column.cells.only(rows & ~column.cells.filled)[0].fail("this order has no quantity")
        for row in np.flatnonzero(quantities < 0)[:1]:
            column.cells.only(rows)[row].fail("an open order cannot be negative")
        text = f"Read {rows.sum():,} open orders from {path.name}: due in column {due}, and quantities in {source}."
        if is_closed.any():
            text += f" Left out {is_closed.sum():,} whose status says that they are not open."
        if ordered := table.dates_headed(lambda heading: bool(heading & words.ORDERED) and not heading & words.DUE):
            _refuse_due_before_ordered(ordered.only(rows), due.only(rows), options.date_order)
        positions = _positions(due.cells.only(rows), calendar, now, options.date_order)
        return ItemList(
            table.items_in(rows),
            quantities,
            positions,
            [Note(text, "orders"), *table.on_repeats(), *table.on_mixed_units()],
        )


def _refuse_due_before_ordered(ordered: Column, due: Column, date_order: str | None) -> None:
    def early_rows(order: str) -> Ints:
        due_days = days_in(due.cells, order)
        return np.flatnonzero((due_days > 0) & (due_days < days_in(ordered.cells, order)))

    orders = [date_order] if date_order else [one for one in DATE_ORDERS if days_in(due.cells, one).all()]
    for row in min(map(early_rows, orders), key=len, default=[])[:1]:
        due.cells[row].fail(f"this line is due before it was ordered, on {ordered.cells[row].text}. Correct the date.")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        text = re.sub(r", or treat it as missing.*", ".", str(error))  # --missing is for the sales alone
        raise InputError(text if str(path) in text else f"{path}: {text}") from error


class _Table:
    def __init__(self, path: Path, names: Collection[str], options: ReadingOptions) -> None:
        grids, _ = grids_of(contents_of(path), ReadingOptions(encoding=options.encoding))
        if len(grids) > 1:
            raise InputError("several sheets hold numbers. Save the one with the list as a file of its own.")
        self._file, self._grid, self._columns = path.name, grids[0], _columns_of(grids[0])
        self.is_empty = not self._columns
        wanted = set(map(comparable, names))
        matches = [int(column.cells.where(lambda text: comparable(text) in wanted).sum()) for column in self._columns]
        headed = (column for column in self._columns if column.holds_products)
        self.items = self._columns[int(np.argmax(matches))] if any(matches) else next(headed, None)
        self.numbers = [column for column in self._columns if column.is_numeric and column is not self.items]

        def is_a_total(text: str) -> bool:
            return words.only_totals(text) and comparable(text) not in wanted and text.casefold() != "all"

        self.is_total = any_of(
            (column.cells.where(is_a_total) for column in self._columns),
            len(self._columns[0].cells) if self._columns else 0,
        )

    def items_in(self, rows: Flags) -> Cells | None:
        return self.items.cells.only(rows) if self.items else None

    def quantity_among(self, columns: list[Column], preferred: tuple[frozenset[str], ...]) -> Column:
        """Return the column of quantities: the only one, or else that whose heading has the most telling word."""
        fitting = [column for column in columns if not words.words(column.name) & words.NO_QUANTITY]
        for telling in (*preferred, words.COUNT, words.QUANTITY):
            if named := [column for column in fitting if words.words(column.name) & telling]:
                fitting = named
                break
        if len(fitting) == 1:
            return fitting[0]
        found = f"It could be column {' or '.join(map(str, fitting[:6]))}" if fitting else "None seems to be"
        raise InputError(f"which column has the quantities? {found}. Head it 'quantity', and remove any rival.")

    def values(self, column: Column, rows: Flags) -> Floats:
        cells = column.cells.only(rows)
        refuse_unsaved(cells)
        decimal, _ = decimal_mark(cells, self._grid.delimiter)
        values = values_of(cells, decimal)
        refuse_unreadable(cells, values, decimal, np.zeros(len(cells), dtype=bool))
        return np.nan_to_num(values)

    def due_dates(self, calendar: Calendar, now: int) -> Column:
        """Return the column of due dates: the only one of dates or periods, or the one whose heading says so."""
        labels, dated = _labels_near(calendar, now), []
        for column in self._columns:
            is_headed = bool(words.period_unit(column.name) or words.words(column.name) & words.DUE)
            if column is self.items or (column.is_numeric and not is_headed):
                continue
            if dates := as_dates(column, self._grid.epoch):
                dated.append(dates)
            elif column.cells.where(lambda text: comparable(text) in labels).any():
                dated.append(column)
        due = [column for column in dated if words.words(column.name) & words.DUE]
        due = due or [column for column in dated if not words.words(column.name) & words.ORDERED]
        if len(due) != 1:
            found = f"It could be column {' or '.join(map(str, due or dated))}" if dated else "None has dates"
            raise InputError(f"which column has the due dates? {found}. Head it 'due', and remove any rival.")
        return due[0]

    def dates_headed(self, fits: Callable[[frozenset[str]], bool]) -> Column | None:
        """Return the first column of dates whose heading's words fit."""
        headed = (column for column in self._columns if column.name and fits(words.words(column.name)))
        return next(filter(None, (as_dates(column, self._grid.epoch) for column in headed)), None)

    def has_status(self, fits: Callable[[str], object]) -> Flags:
        statuses = (column.cells.where(fits) for column in self._columns if words.heads_a_status(column.name))
        return any_of(statuses, len(self.is_total))

    def on_mixed_units(self) -> list[Note]:
        """Warn if one item is counted in several units of measure."""
        items = self.items.cells.codes if self.items else np.zeros(len(self.is_total), dtype=np.int64)
        for column in self._columns:
            is_a_unit = not column.is_numeric and column.name and words.words(column.name) <= words.UNIT_OF_MEASURE
            rows = column.cells.filled
            if is_a_unit and count_distinct(items[rows], column.cells.codes[rows]) > count_distinct(items[rows]):
                text = f"{self._file} has one item in several units, in column {column}. They are added up as they are."
                return [Note.warning(text)]
        return []

    def on_repeats(self) -> list[Note]:
        """Refuse a list that stands twice in its file, and warn of a single line that does."""
        counts = Counter(zip(*(column.cells.codes.tolist() for column in self._columns), strict=True))
        repeated = [row for row, count in counts.items() if count > 1]
        headings = (words.words(column.name) for column in self._columns if column is not self.items)
        has_numbers = any(heading & words.IDENTIFIER or heading == {"order"} for heading in headings)
        if len(repeated) == len(counts) > (0 if has_numbers else 1):
            raise InputError("every line stands more than once, so the same orders seem to be given twice")
        text = f"{len(repeated):,} of the lines of {self._file} stand more than once in it, and each copy counts."
        return [Note.warning(text, "orders")] if repeated and has_numbers else []


def _columns_of(grid: Grid) -> list[Column]:
    """Return the columns below the headings, without blank rows, rules, and headings that are repeated."""
    top = _heading_row(grid.texts(50, grid.width))
    headings = [""] * grid.width if top is None else [cell.text for cell in grid.row(top)]
    body = grid.only(slice(0 if top is None else top + 1, None))
    is_kept = body.where(lambda text: any(map(str.isalnum, text))).any(axis=1)
    if top is not None:
        is_kept &= (body.codes != grid.codes[top]).any(axis=1)
    body = body.only(np.flatnonzero(is_kept))
    columns = [Column((headings[at],), body.number_of(at), body.column(at)) for at in range(body.width)]
    return [column for column in columns if column.cells.filled.any()]


def _heading_row(rows: list[list[str]]) -> int | None:
    """Return the row without numbers or dates that has the most headings which we know, and else the fullest."""

    def merit(row: list[str]) -> tuple[int, int]:
        return sum(bool(words.words(text) & words.IN_A_LIST) for text in row), sum(map(bool, row))

    has_figures = [
        any(is_number(text) or any_stamp(text) for text in row if any(map(str.isdigit, text))) for row in rows
    ]
    last_with_figures = max((at for at, row in enumerate(rows) if has_figures[at]), default=len(rows))
    candidates = [at for at, row in enumerate(rows[:last_with_figures]) if any(row) and not has_figures[at]]
    candidates = [at for at in candidates if merit(rows[at])[0] or not any(has_figures[:at])]
    return max(candidates, key=lambda at: merit(rows[at]), default=None)


def _labels_near(calendar: Calendar, now: int) -> dict[str, int]:
    return {comparable(label): position for label, position in calendar.positions_by_label(now, REACH).items()}


def _positions(cells: Cells, calendar: Calendar, now: int, date_order: str | None) -> Ints:
    """Place each due date, or period, on the calendar."""
    labels, texts = _labels_near(calendar, now), cells.spellings.texts

    def position_of(text: str, order: str) -> int | None:
        stamp = read_stamp(text, order)
        if stamp and stamp.year and stamp.number and calendar.day:
            is_a_month = stamp.unit in ("", "name", "month") and calendar.season <= 12 and stamp.number <= 12
            if stamp.day or is_a_month:
                return calendar.position_of(datetime.date(stamp.year.number, stamp.number, stamp.day or 1), now)
        return labels.get(comparable(text))

    orders = [date_order] if date_order else DATE_ORDERS
    readings = {order: [position_of(text, order) for text in texts] for order in orders}
    whole = {tuple(found): order for order, found in readings.items() if None not in found}
    if not whole:
        cell = cells[cells.spellings.first[min(readings.values(), key=lambda found: found.count(None)).index(None)]]
        kind = "a date or a period" if calendar.day else "one of the periods of the sales"
        cell.fail(f"cannot read {shortened(cell.text)} as {kind}, such as {calendar.label(now)}")
    if len(whole) > 1:
        raise InputError(f"its dates can be read in several ways. Say --date-order: {' or '.join(whole.values())}.")
    return np.array(next(iter(whole)), dtype=np.int64)[cells.spellings.of_cell]
