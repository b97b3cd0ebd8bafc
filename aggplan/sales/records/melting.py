"""One sheet as records: its rows, once for each column of quantities."""

from collections.abc import Sequence

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.files.grid import HOW_TO_SHRINK
from aggplan.sales.periods.calendars import Calendar
from aggplan.sales.records.columns import ADDED, Column
from aggplan.sales.records.headings import PRODUCT
from aggplan.sales.records.quantities import Line
from aggplan.sales.records.records import Origin, Records
from aggplan.sales.records.year_grid import Body
from aggplan.sales.values.cells import Cells, end_to_end
from aggplan.sales.values.groups import any_of
from aggplan.sales.values.numbers import is_nonzero, is_number, rough_values

MAX_RECORDS = 10_000_000


def melt(body: Body, origin: Origin, subjects: Sequence[str], peers: list[Column], account: Account) -> Records:
    """`subjects` are the names of the labels that the columns' headings become."""
    lines, height = origin.lines, len(body.periods)
    if len(lines) * height > MAX_RECORDS:
        raise InputError(
            f"{len(lines):,} {account.column}s of {height:,} quantities are more than the limit of {MAX_RECORDS:,}. "
            + HOW_TO_SHRINK
        )
    line, row = np.divmod(np.arange(len(lines) * height, dtype=np.int32), height)
    rows = row if len(lines) > 1 else slice(None)
    values = end_to_end([_without_fillers(one.column.cells, body.periods) for one in lines])
    blank = body.periods.blanked(body.periods.filled)
    spreads = [_without_fillers(one.spread.cells, body.periods) if one.spread else blank for one in lines]
    is_forecast = np.array([one.is_forecast and origin.has_forecast_lines for one in lines])

    selling = values.where(is_nonzero).reshape(len(lines), height)
    unread = set(peers) - {one.column for one in lines}
    others_sell = any_of((column.cells.where(is_nonzero) for column in unread), height)
    is_live = np.where(is_forecast[line], selling[is_forecast].any(axis=0)[row], False)
    is_live |= ~is_forecast[line] & (selling[~is_forecast].any(axis=0) | others_sell)[row]

    headings = _labels_of_lines(lines, subjects, body.labels)
    labels = [Column((name,), ADDED, values.with_values(texts, line)) for name, texts in headings.items()]
    return Records(
        periods=body.periods.only(rows),
        positions=row + 1,
        days=np.zeros_like(row),
        labels=[*labels, *(label.only(rows) if len(lines) > 1 else label for label in body.labels)],
        values=values,
        spreads=end_to_end(spreads),
        ordered=blank.only(rows),
        delivered=blank.only(rows),
        line=line,
        row=row,
        weights=np.array([one.weight for one in lines])[line],
        picks=np.array([one.pick for one in lines], dtype=np.int32)[line],
        is_forecast=is_forecast[line],
        is_live=is_live,
        is_credit=rough_values(origin.amounts.cells) < 0 if origin.amounts else np.zeros_like(is_live),
        origin=origin,
        calendar=Calendar("period", 1, str),
    )


def _without_fillers(cells: Cells, periods: Cells) -> Cells:
    """A dash or "n/a" before the first number or after the last is a period without one."""
    is_word = cells.filled & ~cells.where(is_number)
    if not is_word.any():
        return cells
    with_digits = np.flatnonzero(cells.where(lambda text: any(map(str.isdigit, text))))
    if len(with_digits):
        is_word[with_digits[0] : with_digits[-1] + 1] = False
    is_among_numbers = periods.filled & np.isin(periods.codes, periods.codes[with_digits])
    return cells.blanked(is_word & ~is_among_numbers)


def _labels_of_lines(lines: Sequence[Line], subjects: Sequence[str], labels: Sequence[Column]) -> dict[str, list[str]]:
    if any(label.holds_products for label in labels):
        subjects = ["Heading" if name == PRODUCT else name for name in subjects]
    elif sum(not line.is_forecast for line in lines) > 1 and not any(line.subject for line in lines):
        return {PRODUCT: [line.column.name or f"column {line.column.number}" for line in lines]}
    if not any(line.subject for line in lines):
        return {}
    # A column without a subject was named beside products, so it is one too.
    whose = [line.subject or (*[""] * (len(subjects) - 1), line.column.name) for line in lines]
    if len(lines) == 2 and lines[1].is_forecast and not lines[1].subject:
        whose[1] = whose[0]
    return {name: [subject[index] for subject in whose] for index, name in enumerate(subjects)}
