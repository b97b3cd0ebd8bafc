"""Order lines split at the day of the export: into a history, and the orders that are booked."""

import datetime
import math

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.options import ReadingOptions
from aggplan.sales.order_book import OrderBook, OrderLines
from aggplan.sales.periods.whole_periods import DAYS_IN, first_day, position_of_day, positions_of
from aggplan.sales.records import Records
from aggplan.sales.records.order_columns import DATE, STATUS, STILL_OPEN, days_in
from aggplan.sales.series.tables import SalesMatrix, check_size
from aggplan.sales.values.cells import Cells, end_to_end, sampled
from aggplan.sales.values.groups import grouped
from aggplan.sales.values.labels import DATE_ORDERS, any_stamp
from aggplan.sales.values.numbers import decimal_mark, refuse_unreadable, values_of
from aggplan.sales.values.words import order_status
from aggplan.support.arrays import Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import from_to, shortened

MOST_UNSEEN = 0.2  # of a first period's demand, which may have been ordered before the export starts
YEAR = 365
LONG_QUIET = 14  # days
FEWEST_TWINS = 15


def split_at_today(
    records: Records, quantities: Floats, options: ReadingOptions, account: Account
) -> tuple[Records, SalesMatrix, OrderBook]:
    """Return the lines that count, the history of the periods that are over, and the order book.

    Demand belongs to the due date.
    """
    period, column = records.calendar.period, records.origin.order_columns.ordered
    has_number = ~np.isnan(quantities)
    records.report(~has_number, "no number", account)
    records, quantities = records.only(has_number), quantities[has_number]
    if not len(records):
        raise InputError("found no order line with a quantity")
    ordered = _days_ordered(records, options) if column else np.zeros(len(records), dtype=np.int64)
    _check_for_copies(records, ordered, account)
    today = options.day_of_export or _usual_today(ordered, bool(column), account)
    is_placed = ordered < today.toordinal()
    now = position_of_day(today, period)
    if not is_placed.any():
        raise InputError(f"no line was ordered before {today}. Check --today.")
    records.report(~is_placed, f"ordered from {today} on", account)
    records, quantities, ordered = records.only(is_placed), quantities[is_placed], ordered[is_placed]

    if column:
        _warn_if_stale(ordered, today, account)

    start, stop = min(int(records.positions.min()), now), max(int(records.positions.max()) + 1, now)
    shape = len(records.product_names), stop - start
    check_size(shape, records.calendar, start)
    cells = records.products.astype(np.int64) * shape[1] + records.positions - start
    table = np.bincount(cells, quantities, math.prod(shape)).reshape(shape).astype(np.float64)
    if column and not options.keeps_incomplete("first"):
        whole = min(_first_whole_period(records, ordered, quantities), max(now - 1, start))
        if whole > start:
            span = from_to(records.calendar.label(start), records.calendar.label(whole - 1))
            why = f"{span} may lack what was ordered before the export starts (see --incomplete keep-first)"
            records.report(records.positions < whole, why, account)
            table, start = table[:, whole - start :], whole

    still_open = np.where(records.positions < now, _still_open(records, quantities, today, options, account), 0.0)
    overdue = np.bincount(records.products, still_open, shape[0]).astype(np.float64)
    lines = _by_product(records, ordered, quantities) if column else None
    book = OrderBook(today, period, lines, table[:, now - start :].clip(0), overdue)
    return records, SalesMatrix(start, table[:, : now - start]), book


def _check_for_copies(records: Records, ordered: Ints, account: Account) -> None:
    """Refuse a book in which every line has its twin, and warn of a run of such lines, as where two exports overlap."""
    first, line = grouped(records.days, ordered, records.values.codes, *(label.cells.codes for label in records.labels))
    by_date = np.argsort(np.where(ordered > 0, ordered, records.days)[first], kind="stable")
    has_a_twin = (np.bincount(line) % 2 == 0)[by_date]
    edges = np.flatnonzero(np.diff(has_a_twin, prepend=False, append=False)).reshape(-1, 2)
    start, stop = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    if stop - start < FEWEST_TWINS:
        return
    if has_a_twin.all():
        raise InputError("every order line stands twice, so the same orders seem to be given twice")
    place = records.periods[first[by_date[start]]].place
    text = f"{stop - start:,} successive orders stand twice, such as that at {place}, and both copies count."
    account.notes.append(Note.warning(f"{text} Do two exports overlap?", "orders"))


def _warn_if_stale(ordered: Ints, today: datetime.date, account: Account) -> None:
    """Warn if the last order is far longer ago than any two have lain apart, as in an old export."""
    days = np.unique(ordered)
    if today.toordinal() - days[-1] > max(2 * np.diff(days).max(initial=0), LONG_QUIET):
        text = f"nothing was ordered between {datetime.date.fromordinal(days[-1])} and {today}, which is taken as true."
        account.notes.append(Note.warning(f"{text} If the export is older, correct --today.", "today"))


def _usual_today(ordered: Ints, has_order_dates: bool, account: Account) -> datetime.date:
    if not has_order_dates:
        return datetime.date.today()
    today = datetime.date.fromordinal(int(ordered.max()) + 1)
    text = f"took {today}, the day after the last order, for the day of the export. Otherwise say --today."
    is_in_the_future = (today - datetime.date.today()).days > 1
    account.notes.append(Note.warning(text, "today") if is_in_the_future else Note(f"T{text[1:]}", "today"))
    return today


def _days_beside_the_due_dates(cells: Cells, records: Records, options: ReadingOptions) -> Ints:
    """Read another column of dates, in the order of day and month that the due dates have if that fits it."""

    def misfits(date_order: str) -> int:
        due, own = days_in(records.periods.sample, date_order), days_in(cells.sample, date_order)
        return int(len(due) * (own == 0).sum() + (due != records.days[sampled(len(records))]).sum())

    days = days_in(cells, options.date_order or min(DATE_ORDERS, key=misfits))
    for row in np.flatnonzero(cells.filled & (days == 0))[:1]:
        cells[row].fail(f"cannot read {shortened(cells[row].text)} as a date with its day and year")
    return days


def _days_ordered(records: Records, options: ReadingOptions) -> Ints:
    """Return the day on which each line was ordered, or refuse one that has none or is due before it."""
    cells = records.ordered
    if (blank := np.flatnonzero(~cells.filled)).size:
        cells[blank[0]].fail(f"no date of ordering{_among(len(blank))}. Fill it in, or remove the line.")
    days = _days_beside_the_due_dates(cells, records, options)
    is_dated_by_day = records.periods.where(lambda text: (stamp := any_stamp(text)) and stamp.day)
    is_early = np.where(
        is_dated_by_day, records.days < days, records.positions < positions_of(days, records.calendar.period)
    )
    if (early := np.flatnonzero(is_early)).size:
        row = early[0]
        advice = "Are --ordered-column and --due-column swapped?" if is_early.mean() > 0.5 else "Correct the date."
        cells[row].fail(
            f"this line is due on {records.periods[row].text}, before it was ordered on {cells[row].text}"
            f"{_among(len(early))}. {advice}"
        )
    return days


def _among(count: int) -> str:
    return f" (one of {count:,} such lines)" if count > 1 else ""


def _first_whole_period(records: Records, ordered: Ints, quantities: Floats) -> int:
    """Return the first period of which little can have been ordered before the file's first order.

    An export that is cut by the date of ordering lacks the earlier orders for its first periods. The leads of its first
    year's orders tell how much that is.
    """
    period, earliest = records.calendar.period, int(ordered.min())
    is_early = ordered < earliest + YEAR
    earliest_due, sizes = earliest + (records.days - ordered)[is_early].clip(0), abs(quantities[is_early])
    position = int(records.positions.min())
    if not sizes.any():
        return position
    sizes = sizes.clip(max=np.quantile(sizes[sizes > 0], 0.9))  # so that no single order decides
    while True:
        unseen = ((earliest_due - first_day(position, period)) / DAYS_IN[period]).clip(0, 1)
        if np.average(unseen, weights=sizes) <= MOST_UNSEEN:
            return position
        position += 1


def _still_open(
    records: Records, quantities: Floats, today: datetime.date, options: ReadingOptions, account: Account
) -> Floats:
    """Return how much of each line has not been delivered. If the file does not say, all counts as delivered."""
    delivery, cells = records.origin.order_columns.delivery, records.delivered
    if delivery is None:
        return np.zeros(len(records))
    text = f"Column {delivery.column} tells what has been delivered. If it does not, say --delivered-column none."
    account.notes.append(Note(text, "delivered"))
    if delivery.kind == STATUS:
        return np.where(cells.where(lambda status: order_status(status) == STILL_OPEN), quantities.clip(0), 0.0)
    if delivery.kind == DATE:
        days = _days_beside_the_due_dates(cells, records, options)
        return np.where((days == 0) | (days >= today.toordinal()), quantities.clip(0), 0.0)
    decimal = options.decimal or decimal_mark(end_to_end([cells, records.values]), records.origin.delimiter)[0]
    amounts = values_of(cells, decimal)
    refuse_unreadable(cells, amounts, decimal, np.zeros(len(cells), dtype=bool))
    amounts = np.nan_to_num(amounts) * records.weights
    return (amounts if delivery.kind == STILL_OPEN else quantities - amounts).clip(0, quantities.clip(0))


def _by_product(records: Records, ordered: Ints, quantities: Floats) -> list[OrderLines]:
    rows = np.argsort(records.products, kind="stable")
    ends = np.cumsum(np.bincount(records.products, minlength=len(records.product_names)))[:-1]
    return [OrderLines(records.positions[own], ordered[own], quantities[own]) for own in np.split(rows, ends)]
