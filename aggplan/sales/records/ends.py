"""Whether a file's first and last periods are complete. It is judged on all rows, whichever are picked."""

from collections.abc import Iterator

import numpy as np

from aggplan.sales.account import Account
from aggplan.sales.guesses import Doubt, Guess
from aggplan.sales.options import ReadingOptions
from aggplan.sales.periods.whole_periods import first_day
from aggplan.sales.records.records import Records
from aggplan.sales.values.groups import count_distinct, grouped
from aggplan.support.arrays import Ints
from aggplan.support.wording import shortened

NEIGHBOURS = 6  # periods with which the number of rows is compared
MANY_ROWS = 25  # in a period. Where there are fewer, half of the products may just have sold nothing


def drop_incomplete_periods(records: Records, options: ReadingOptions, account: Account) -> Records:
    for is_forecast in (False, True):
        counted = (records.is_forecast == is_forecast) & (records.is_live | records.has_number)
        if len(records.origin.lines) > 1:  # products side by side share a row
            rows = np.flatnonzero(counted)
            counted[:] = False
            counted[rows[grouped(records.row[rows])[0]]] = True
        for end, edge, why in _find_incomplete(records.only(counted), options):
            left = (records.positions == edge) & (records.is_forecast == is_forecast)
            name, how = records.calendar.label(edge), "keep" if options.incomplete else f"keep-{end}"
            undo = f"If it is complete, say --incomplete {how}."
            account.guess(Guess(Doubt.NONE, f"did not count {name}", records.share_of(left), undo))
            account.leave_rows(records.periods.only(left), f"{name} is incomplete, as {why}")
            records = records.only(~left)
    return records


def _find_incomplete(rows: Records, options: ReadingOptions) -> Iterator[tuple[str, int, str]]:
    """Yields which end is incomplete, its position, and what shows that."""
    positions = np.unique(rows.positions)
    if not 3 <= len(positions) < len(rows):
        return
    for end, edge, inner in (("first", positions[0], positions[1:-1]), ("last", positions[-1], positions[-2:0:-1])):
        if rows.are_days and (options.period or rows.calendar.period == "month"):
            why = _too_few_days(rows, edge, inner)
        else:
            why = None if options.repeated == "last" else _too_few_rows(rows, edge, inner[:NEIGHBOURS])
        if why and not options.keeps_incomplete(end):
            yield end, int(edge), why


def _too_few_days(rows: Records, edge: int, inner: Ints) -> str | None:
    """More of the period is without rows than is usual between two dates, or at that end of other periods."""
    first = grouped(rows.days)[0]
    first = first[np.argsort(rows.days[first])]
    days, at_start = rows.days[first], edge < inner[0]
    # Of two with the same key, the later stays.
    outermost = dict(
        zip(rows.positions[first].tolist()[:: -1 if at_start else 1], first[:: -1 if at_start else 1], strict=True)
    )

    def uncovered(position: int) -> int:
        day = int(rows.days[outermost[position]])
        start, following = (first_day(position + later, rows.calendar.period) for later in (0, 1))
        return day - start if at_start else following - 1 - day

    usual = max(
        float(np.quantile(np.diff(days), 0.95)) - 1,
        float(np.quantile(list(map(uncovered, inner)), 0.9)),
        *(uncovered(position) for position in inner if (position - edge) % rows.calendar.season == 0),
    )
    ending = "start" if at_start else "end"
    return f"its dates {ending} at {shortened(rows.periods[outermost[edge]].text)}" if uncovered(edge) > usual else None


def _too_few_rows(rows: Records, edge: int, nearest: Ints) -> str | None:
    """A product without a row sold nothing. But if each has fewer than always, or far fewer, some were cut off."""
    at_edge = np.bincount(rows.products[rows.positions == edge], minlength=rows.products.max() + 1)
    beside = np.array([np.bincount(rows.products[rows.positions == near], minlength=len(at_edge)) for near in nearest])
    count, own, counts = int(at_edge.sum()), beside[:, at_edge > 0], beside.sum(axis=1)
    recurring = (label.cells.codes for label in rows.labels if 3 * label.variety <= len(rows))
    is_one_row_each = count_distinct(rows.positions, rows.products, *recurring) == len(rows)
    if (own == own[0]).all() and (at_edge[at_edge > 0] < own[0]).all() and not is_one_row_each:
        return f"it has {count} where the next periods have {own[0].sum()}"
    if np.median(counts) < MANY_ROWS:
        if is_one_row_each:
            return None
        counts = own.sum(axis=1)
    if count < counts.min() and 2 * count < np.median(counts):
        return f"it has {count} where the next periods have at least {counts.min()}"
    return None
