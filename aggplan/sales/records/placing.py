"""Puts records on their calendar."""

from dataclasses import replace

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.conditions import leaving_out
from aggplan.sales.periods.positions import Timeline
from aggplan.sales.periods.timeline import in_file_order, read_timeline, refuse_label
from aggplan.sales.periods.whole_periods import DAYS_IN, calendar_of, positions_of
from aggplan.sales.records.columns import ADDED, Column
from aggplan.sales.records.records import Records
from aggplan.sales.values.cells import Cells
from aggplan.sales.values.groups import grouped, starts_a_run
from aggplan.sales.values.labels import any_stamp, as_year
from aggplan.sales.values.words import FORECAST, words
from aggplan.support.arrays import Flags, Ints
from aggplan.support.notes import Note

MAX_PERIODS = 3000
MOST_UNDATED = 200_000  # changes of label, where only their order can place them


def is_readable(records: Records) -> Flags:
    if not records.origin.periods_known or not records.origin.period_columns:
        return np.ones(len(records), dtype=bool)
    return records.periods.where(lambda text: any_stamp(text) or as_year(text))


def on_calendar(records: Records, date_order: str | None, account: Account) -> Records:
    if not records.origin.period_columns:
        account.notes.append(Note("The file has no period labels; took its values as oldest first."))
        return records
    first, row_of = grouped(records.row)
    periods = records.periods.only(first)
    _refuse_undated(records, periods, account)
    # A label with its year is placed once. Where labels come round again, the order of the rows tells the year.
    has_years = records.origin.periods_known and all(map(_has_year, periods.spellings.texts))
    if has_years:
        placed, label_of = periods.spellings.first, periods.spellings.of_cell
    else:
        starts = starts_a_run(periods.codes) | (len(periods) < MAX_PERIODS)
        placed, label_of = np.flatnonzero(starts), np.cumsum(starts) - 1
    if len(placed) > MOST_UNDATED:
        refuse_label(periods[0], advice=": so many rows need dates with their years")
    cells = list(periods.only(placed))
    timeline = read_timeline(cells, date_order) if records.origin.periods_known else in_file_order(cells)
    account.notes += timeline.notes

    positions = np.array(timeline.positions, dtype=np.int64)[label_of]
    if timeline.restarts:
        positions = _in_blocks(positions, [label.only(first) for label in records.labels], timeline, account)
    days = np.array(timeline.days or [0] * len(cells), dtype=np.int32)[label_of]
    return replace(records, positions=positions[row_of], days=days[row_of], calendar=timeline.calendar)


def in_whole_periods(records: Records, period: str | None) -> Records:
    """Place the records in weeks, months or quarters. Without a `period`, any other length becomes months."""
    calendar, days = records.calendar, records.days
    if not calendar.day:
        raise InputError("--period and an order book need dates with their years, and the periods here have none")
    period = period or (calendar.period if calendar.period in DAYS_IN else "month")
    if not days.all():
        if DAYS_IN[period] * calendar.season < 300:
            raise InputError(f"the file has a number for each {calendar.period}, which no {period} can be cut from")
        positions, of_record = np.unique(records.positions, return_inverse=True)
        days = np.array([calendar.day(position).toordinal() for position in positions.tolist()])[of_record]
    return replace(records, positions=positions_of(days, period), days=days, calendar=calendar_of(period))


def _has_year(text: str) -> bool:
    stamp = any_stamp(text)
    return bool((stamp and stamp.year) or as_year(text))


def _refuse_undated(records: Records, periods: Cells, account: Account) -> None:
    """Orders that have no date yet are common, and too many to remove by hand."""
    undated = np.flatnonzero(~periods.filled)
    column = records.origin.period_columns[-1]
    if len(undated) > 1 and len(periods) > 10 * len(np.unique(periods.codes)) / 9 and column.number != ADDED:
        leave = leaving_out(column.name_or_number, [""])
        raise InputError(
            f"{periods[undated[0]].place}: cannot read '' as a period; {len(undated):,} {account.row}s have none. "
            f"Fill them in. If they are no sales, say {leave}."
        )


def _in_blocks(positions: Ints, labels: list[Column], timeline: Timeline, account: Account) -> Ints:
    """Jan to Dec for one product, and then for the next, is one year and not two."""
    season = timeline.calendar.season
    for label in labels:
        starts = np.flatnonzero(starts_a_run(label.cells.codes))
        if not 1 < len(starts) == label.variety:
            continue
        lengths = np.diff(starts, append=len(positions))
        is_named = label.holds_names or label.number == ADDED
        if (is_named or lengths.min() >= season) and not words(" ".join([label.name, *label.values])) & (
            FORECAST | {"year"}
        ):
            years = positions[starts] // season - positions[0] // season
            moved: Ints = positions - season * np.repeat(years, lengths)
            return moved
    account.notes.append(Note("The labels have no years; took each round of them for the next year."))
    return positions
