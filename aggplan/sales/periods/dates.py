"""The calendar that a column of full dates keeps."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from aggplan.sales.periods.calendars import DAYS_IN_A_YEAR, Calendar, by_dates, by_months, period_name
from aggplan.sales.periods.positions import gaps_in
from aggplan.sales.values.cells import Cell
from aggplan.support.notes import Note

MONTH = DAYS_IN_A_YEAR / 12
LEEWAY = 0.3  # of a period, by which a date may be early or late
MOSTLY = 0.7
_CLOCK = re.compile(r"(?<=\d)[T ](\d\d?):(00|15|30|45)(?::00(?:\.0+)?)? ?(Z|UTC|GMT|\+00(?::?00)?)?$")
Placing = tuple[Calendar, list[int]]  # and a position for each date


def place_months(months: Sequence[int], dates: int = 0) -> Placing:
    """Months counted from the year 0, which may all be a quarter or a year apart, unless there are many
    more distinct `dates` than months."""
    step = math.gcd(12, *(month - months[0] for month in months))
    if len(set(months)) < (2 if step == 12 else 3) or dates > 1.25 * len(set(months)):
        step = 1
    return by_months(step, months[0] % step), [month // step for month in months]


def place_dates(ordinals: Sequence[int]) -> Placing:
    """Each date is a period if they keep a rhythm. Otherwise they fall into calendar months."""
    days = sorted(set(ordinals))
    gaps = [after - before for before, after in pairwise(days)]
    monthly = place_months([month_of(ordinal) for ordinal in ordinals], len(days))
    if len(gaps) < 2 or _keep_to_days_of_the_month(days):
        return monthly
    for period, length, tolerant in _rhythms(gaps):
        steps = [round(gap / length) for gap in gaps]
        on_time = sum(abs(gap - length) <= LEEWAY * length for gap in gaps) >= MOSTLY * len(gaps)
        drift = abs(sum(gaps) - length * sum(steps))
        if tolerant and not (on_time and drift <= max(length / 2, 0.01 * sum(gaps))):
            continue
        position = dict(zip(days, accumulate(steps, initial=0), strict=True))
        if length % 7 and _faults(monthly[1], len(days)) <= _faults(list(position.values()), len(days)):
            break
        known = {place: day for day, place in reversed(position.items())}
        return by_dates(period, length, known), [position[ordinal] for ordinal in ordinals]
    return monthly


def _rhythms(gaps: list[int]) -> list[tuple[str, float, bool]]:
    """Periods to try: a name, a length in days, and whether dates may stray from it."""

    def named(days: int) -> str:
        length = f"{days} days" if days % 7 else f"{days // 7} weeks"
        return {7: "week", 14: "fortnight"}.get(days) or f"period of {length}"

    least, weeks = min(gaps), "" if any(gap % 7 for gap in gaps) else " of whole weeks"
    exact = [(named(least), least, False)] if least >= 7 and not any(gap % least for gap in gaps) else []
    # A 4-4-5 calendar has 28 days between two in three of its dates, so four weeks need more than that.
    in_weeks = [7, 14, *([28] if Counter(gaps)[28] >= 0.8 * len(gaps) else [])]
    in_months = [(period_name(12 // count) + weeks, MONTH * count, True) for count in (1, 3, 12)]
    return [*exact, *((named(days), days, True) for days in in_weeks), *in_months]


def _faults(positions: Sequence[int], dates: int) -> int:
    """Periods without a date, and dates that share one."""
    return gaps_in(positions) + dates - len(set(positions))


def _keep_to_days_of_the_month(days: list[int]) -> bool:
    following = {datetime.date.fromordinal(day + 1).day for day in days}  # so that all month ends are alike
    return len(following) <= min(3, len(days) // 2)


def month_of(ordinal: int) -> int:
    date = datetime.date.fromordinal(ordinal)
    return 12 * date.year + date.month - 1


def in_local_time(cells: Sequence[Cell]) -> tuple[list[Cell], list[Note]]:
    """East of Greenwich, a midnight that is written in UTC falls on the day before. Such times are all alike
    but for summer time."""
    clocks = [_CLOCK.search(cell.text) for cell in cells]
    minutes = {60 * int(clock[1]) + int(clock[2]) for clock in clocks if clock}
    if not all(clock and re.match(r"\d{4}-\d\d-\d\d\D", clock.string) for clock in clocks):
        return list(cells), []
    times = {minute or 24 * 60 for minute in minutes}
    summer_time = len(times) == 2 and max(times) - min(times) == 60
    in_utc = len(times) == 1 and minutes not in ({0}, {12 * 60}) and all(clock and clock[3] for clock in clocks)
    if min(times) < 10 * 60 or not (summer_time or in_utc):
        return list(cells), []
    try:
        moments = [datetime.datetime.fromisoformat(cell.text[:16]) for cell in cells]
    except ValueError:
        return list(cells), []
    days = [str((moment + datetime.timedelta(hours=14)).date()) for moment in moments]
    note = Note.warning(
        f"took times such as {cells[0].text!r} for local midnights written in UTC, and so that one for "
        f"{days[0]}. If that is wrong, save the dates without their times."
    )
    return [cell._replace(text=day) for cell, day in zip(cells, days, strict=True)], [note]
