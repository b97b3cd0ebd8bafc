"""Calendars: how long a period is, how many make a year, and what each is called.

A period is a whole number, its position. Neighbouring periods are 1 apart, and labels go on past a file's last one.
"""

import datetime
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import mode

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAYS_IN_A_YEAR = 365.25
_NAMES = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 26: "fortnight", 52: "week"}


@dataclass(frozen=True)
class Calendar:
    period: str  # its length: "month", "period of 4 weeks"
    season: int  # periods in a year, or 1 where that is not known
    label: Callable[[int], str]
    day: Callable[[int], datetime.date] | None = None  # a date in the period, where the file tells real ones

    def is_over(self, position: int) -> bool:
        """A period's date may be its first day or its last. The first of a quarter, or a Monday, is its first."""
        if not self.day:
            return True
        day, today = self.day(position), datetime.date.today()
        if self.period in ("month", "quarter", "year"):
            months = 12 // self.season
            last_month = day.month + (months - 1 if (day.month - 1) % months == 0 else 0)
            return (day.year, last_month) < (today.year, today.month)
        return (self.day(position + 1) if day.weekday() == 0 else day) <= today

    def positions_by_label(self, now: int, reach: int) -> dict[str, int]:
        """Return the position of each label within `reach` of `now`. If one comes round again, the next counts."""
        around = [*range(max(now - reach, 0), now), *reversed(range(now, now + reach))]
        return {self.label(position): position for position in around}

    def position_of(self, day: datetime.date, near: int) -> int | None:
        """Return the period that a day lies in, searching from the position `near`. None if periods have no dates."""
        if not self.day:
            return None
        position = near + round((day - self.day(near)).days * self.season / DAYS_IN_A_YEAR)
        while day < self._first_day(position):
            position -= 1
        while day >= self._first_day(position + 1):
            position += 1
        return position

    def _first_day(self, position: int) -> datetime.date:
        assert self.day
        day = self.day(position)
        if self.period in ("month", "quarter", "year"):
            return datetime.date(day.year, day.month - (day.month - 1) % (12 // self.season), 1)
        is_dated_by_its_start = day.weekday() == 0  # as `is_over` takes it
        return day if is_dated_by_its_start else self.day(position - 1) + datetime.timedelta(days=1)

    def counted(self, periods: int) -> str:
        noun, space, rest = self.period.partition(" ")
        return f"{periods:,} {noun}{'s' * (periods != 1)}{space}{rest}"


def period_name(in_a_year: int) -> str:
    return _NAMES.get(in_a_year, f"period ({in_a_year} a year)")


def by_months(step: int = 1, offset: int = 0) -> Calendar:
    """Periods of whole months. Position p holds the month step * p + offset, counted from January of the year 0."""

    def label(position: int) -> str:
        year, month = divmod(step * position + offset, 12)
        return {3: f"{year}-Q{month // 3 + 1}", 12: str(year)}.get(step, f"{year}-{month + 1:02}")

    def day(position: int) -> datetime.date:
        year, month = divmod(step * position + offset, 12)
        return datetime.date(max(year, 1), month + 1, 1)

    return Calendar(period_name(12 // step), 12 // step, label, day)


def by_dates(period: str, length: float, known: Mapping[int, int]) -> Calendar:
    """Periods of about `length` days, called by their dates. `known` has the ordinals of some positions."""
    positions = sorted(known)
    gaps = {after: known[after] - known[before] for before, after in pairwise(positions) if after - before == 1}
    # Months and quarters of whole weeks repeat their pattern, such as 4-4-5, in every three periods.
    usual = [[gap for position, gap in gaps.items() if position % 3 == phase] for phase in range(3)]
    in_weeks = length % 7 and all(usual) and not any(gap % 7 for gap in gaps.values())
    steps = [mode(seen) if in_weeks else length for seen in usual]

    def day(position: int) -> datetime.date:
        nearest = positions[max(bisect_right(positions, position) - 1, 0)]
        rounds, rest = divmod(max(position - nearest, 0), 3)
        ahead = rounds * sum(steps) + sum(steps[(nearest + later + 1) % 3] for later in range(rest))
        return datetime.date.fromordinal(known[nearest] + round(ahead - length * max(nearest - position, 0)))

    return Calendar(period, max(round(DAYS_IN_A_YEAR / length), 1), lambda position: day(position).isoformat(), day)


def by_numbers(period: str, season: int, lengths: Sequence[int], name: Callable[[int, int], str]) -> Calendar:
    """Years of `lengths` periods from position 0 on, and of `season` after. `name` takes a year and a period of
    it, both counted from 0."""
    starts = [0, *accumulate(lengths)]

    def label(position: int) -> str:
        year = max(bisect_right(starts, position) - 1, 0)
        more, number = (0, position - starts[year]) if year < len(lengths) else divmod(position - starts[-1], season)
        return name(year + more, number)

    return Calendar(period, season, label)


def by_labels(labels: Sequence[str], season: int = 1) -> Calendar:
    """Labels that mean nothing to us. Later periods are counted from the last."""

    def label(position: int) -> str:
        return labels[position] if position < len(labels) else f"{position - len(labels) + 1} after {labels[-1]}"

    return Calendar("period", season, label)
