"""Plain lists from an ERP system: the stock on hand, or the open orders, with a row for each item or line."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.files import Grid, contents_of, grids_of
from aggplan.sales.options import ReadingOptions
from aggplan.sales.periods.calendars import Calendar
from aggplan.sales.records.columns import Column
from aggplan.sales.records.order_columns import DELIVERED, STILL_OPEN, as_dates
from aggplan.sales.values import words
from aggplan.sales.values.cells import Cells, comparable, refuse_unsaved
from aggplan.sales.values.labels import DATE_ORDERS, read_stamp
from aggplan.sales.values.numbers import decimal_mark, is_number, refuse_unreadable, values_of
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import joined, shortened

REACH = 300  # periods before and after the present, among which a label is looked for


@dataclass(frozen=True, eq=False)
class ItemList:
    items: Cells | None  # each row's item; None if the file names none
    quantities: Floats
    due: Ints  # each row's position on the calendar; empty for stock
    notes: list[Note]


def read_stock(path: Path, names: Collection[str], options: ReadingOptions) -> ItemList:
    """Read an export of stock. Its items are in the column that has most of these `names`."""
    with _naming(path):
        table = _Table(path, names, options)
        column = table.quantity_among(table.numbers, words.ON_HAND)
        rows = ~table.is_total
        note = Note(f"Read the stock from {path.name}, in column {column}.", "stock")
        return ItemList(table.items_in(rows), table.values(column, rows), np.empty(0, dtype=np.int64), [note])


def read_open_orders(
    path: Path, names: Collection[str], options: ReadingOptions, calendar: Calendar, now: int
) -> ItemList:
    """Read a list of open orders, and place each on the calendar, of which `now` is the first planned period."""
    with _naming(path):
        table = _Table(path, names, options)
        due = table.due_dates(calendar, now)
        numbers = [column for column in table.numbers if column.number != due.number]
        is_closed = table.is_closed()
        rows = ~table.is_total & ~is_closed
        by_role = {words.delivery_role(column.name): column for column in numbers}
        others = [column for column in numbers if words.delivery_role(column.name) is None]
        column = by_role.get(STILL_OPEN) or table.quantity_among(others or numbers, ())
        quantities, source = table.values(column, rows), f"column {column}"
        if STILL_OPEN not in by_role and by_role.get(DELIVERED, column) is not column:
            quantities = (quantities - table.values(by_role[DELIVERED], rows)).clip(0)
            source += f" less column {by_role[DELIVERED]}"
        for row in np.flatnonzero(quantities < 0)[:1]:
            column.cells.only(rows)[row].fail("an open order cannot be negative")
        text = f"Read {rows.sum():,} open orders from {path.name}: due in column {due}, and quantities in {source}."
        if is_closed.any():
            text += f" Left out {is_closed.sum():,} that are marked as delivered or cancelled."
        positions = _positions(due.cells.only(rows), calendar, now, options.date_order)
        return ItemList(table.items_in(rows), quantities, positions, [Note(text, "orders"), *table.on_repeats()])


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from error


class _Table:
    def __init__(self, path: Path, names: Collection[str], options: ReadingOptions) -> None:
        grids, _ = grids_of(contents_of(path), ReadingOptions(encoding=options.encoding))
        if len(grids) > 1:
            raise InputError("several sheets hold numbers. Save the one with the list as a file of its own.")
        self._file, self._grid, self._columns = path.name, grids[0], _columns_of(grids[0])
        wanted = set(map(comparable, names))
        matches = [int(column.cells.where(lambda text: comparable(text) in wanted).sum()) for column in self._columns]
        headed = (column for column in self._columns if column.holds_products)
        self._items = self._columns[int(np.argmax(matches))] if any(matches) else next(headed, None)
        self.numbers = [column for column in self._columns if column.is_numeric and column is not self._items]
        is_known = self._items.cells.where(lambda text: comparable(text) in wanted) if self._items else False
        self.is_total: Flags = self._columns[0].cells.where(words.only_totals) & ~np.asarray(is_known)
        if self._items:
            self.is_total |= self._items.cells.where(words.only_totals) & ~np.asarray(is_known)

    def items_in(self, rows: Flags) -> Cells | None:
        return self._items.cells.only(rows) if self._items else None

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
            if column is self._items or (column.is_numeric and not is_headed):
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

    def is_closed(self) -> Flags:
        """Flag the lines whose status says that they are delivered or cancelled."""
        closed = np.zeros(len(self.is_total), dtype=bool)
        for column in self._columns:
            if words.heads_a_status(column.name):
                closed |= column.cells.where(lambda text: words.order_status(text) == DELIVERED)
                closed |= column.cells.where(lambda text: words.words(text) & words.NOT_SOLD)
        return closed

    def on_repeats(self) -> list[Note]:
        """Refuse a list that stands twice in its file, and warn of a single line that does."""
        counts = Counter(zip(*(column.cells.codes.tolist() for column in self._columns), strict=True))
        repeated = [row for row, count in counts.items() if count > 1]
        headings = (words.words(column.name) for column in self._columns if column is not self._items)
        has_numbers = any(heading & words.IDENTIFIER or heading == {"order"} for heading in headings)
        if len(repeated) == len(counts) > (0 if has_numbers else 1):
            raise InputError("every line stands more than once, so the same orders seem to be given twice")
        text = f"{len(repeated):,} of the lines of {self._file} stand more than once in it, and each copy counts."
        return [Note.warning(text, "orders")] if repeated and has_numbers else []


def _columns_of(grid: Grid) -> list[Column]:
    """Return the columns below the headings, which are in the last row before the first one with a quantity."""
    rows = grid.texts(50, grid.width)
    widest = max(sum(map(bool, row)) for row in rows)
    is_full = [2 * sum(map(bool, row)) > widest for row in rows]
    first = next((at for at, row in enumerate(rows) if is_full[at] and any(map(is_number, row))), len(rows))
    top = max((at for at in range(first) if is_full[at]), default=None)
    headings = [""] * grid.width if top is None else rows[top]
    body = grid.only(slice(first if top is None else top + 1, None))
    is_heading_again = (body.codes == grid.codes[top]).all(axis=1) if top is not None else False
    body = body.only(np.flatnonzero(body.codes.any(axis=1) & ~np.asarray(is_heading_again)))
    columns = [Column((headings[at],), body.number_of(at), body.column(at)) for at in range(body.width)]
    if not body.height:
        raise InputError("has no row with a quantity")
    return [column for column in columns if column.cells.filled.any()]


def _labels_near(calendar: Calendar, now: int) -> dict[str, int]:
    """Return the position of each label. Of labels that come round again, the next one counts."""
    positions = [*range(max(now - REACH, 0), now), *reversed(range(now, now + REACH))]
    return {comparable(calendar.label(position)): position for position in positions}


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
        raise InputError(f"its dates can be read in several ways. Say --date-order: {joined(list(whole.values()))}.")
    return np.array(next(iter(whole)), dtype=np.int64)[cells.spellings.of_cell]
