"""Weeks, months and quarters as runs of days, into which dated lines are added up."""

import datetime

import numpy as np

from aggplan.sales.periods.calendars import Calendar, by_months
from aggplan.support.arrays import Ints

DAYS_IN = {"week": 7, "month": 30, "quarter": 91}  # roughly
_EPOCH = datetime.date(1970, 1, 1).toordinal()  # from which numpy counts


def calendar_of(period: str) -> Calendar:
    """Return the calendar of months, of quarters, or of weeks that are called by their Monday."""
    if period != "week":
        return by_months(3 if period == "quarter" else 1)

    def monday(position: int) -> datetime.date:
        return datetime.date.fromordinal(7 * position + 1)  # the first day of all was a Monday

    return Calendar("week", 52, lambda position: monday(position).isoformat(), monday)


def positions_of(days: Ints, period: str) -> Ints:
    """Return the position in `calendar_of(period)` of each day, which is given as its ordinal."""
    if period == "week":
        return (days.astype(np.int64) - 1) // 7
    months = (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 12 * 1970
    return months // 3 if period == "quarter" else months


def position_of_day(day: datetime.date, period: str) -> int:
    return int(positions_of(np.array([day.toordinal()]), period)[0])


def first_day(position: int, period: str) -> int:
    """Return the ordinal of the first day of a period in `calendar_of(period)`."""
    day = calendar_of(period).day
    assert day
    return day(position).toordinal()
