"""A value by period in a costs file, keyed by the calendar: `{default: 40, Aug: 20, 2026-12: 32}`."""

from collections.abc import Sequence
from functools import cached_property

from aggplan.config.document import Entry
from aggplan.config.fields import Field, shortened
from aggplan.sales.calendars import MONTHS, Calendar
from aggplan.sales.labels import Stamp, any_stamp

DEFAULT = "default"
YEARS = 15
SHORT_PERIODS = 24  # in a year; each of so many lies in one month, or nearly


class CalendarKeys:
    def __init__(self, calendar: Calendar, now: int) -> None:
        self._calendar, self._now = calendar, now

    def by_period(self, field: Field, positions: Sequence[int], optional: bool) -> Entry:
        """The list that a config would have. Of the keys that fit a period, the narrowest counts."""
        assert isinstance(field.entry.value, dict)
        given: dict[str, Entry] = {}
        for key, entry in field.entry.value.items():
            stamp = any_stamp(key.strip())
            name = self._known.get(key.strip().casefold()) or self._known.get(
                _spelled(stamp).casefold() if stamp else ""
            )
            if name is None:
                examples = ", ".join(_names(self._calendar, self._now))
                Field(field.key, entry).fail(
                    f"has {shortened(key)}, which fits no period. These fit the next: {examples}."
                )
            if name in given:
                Field(field.key, entry).fail(f"gives {name} twice")
            given[name] = entry
        values = []
        for position in positions:
            fitting = next((given[name] for name in _names(self._calendar, position) if name in given), None)
            if fitting is None and not optional:
                field.fail(f"has no value for {self._calendar.label(position)}. Add a `{DEFAULT}`.")
            values.append(fitting or Entry(None, field.entry.where))
        return Entry(values, field.entry.where)

    @cached_property
    def _known(self) -> dict[str, str]:
        """A key may name a period that is long past, or far off."""
        reach = max(YEARS * self._calendar.season, 300)
        positions = range(max(self._now - reach, 0), self._now + reach)
        return {name.casefold(): name for position in positions for name in _names(self._calendar, position)}


def _names(calendar: Calendar, position: int) -> list[str]:
    """What a period can be called, the narrowest first."""
    label = calendar.label(position)
    year, _, within = label.rpartition(" ")
    names = [label, within] if year and any_stamp(label) else [label]
    if calendar.day and (calendar.period in ("month", "quarter") or calendar.season >= SHORT_PERIODS):
        day = calendar.day(position)
        quarter = f"Q{(day.month + 2) // 3}"
        if calendar.period != "quarter":
            names += [f"{day.year}-{day.month:02}", MONTHS[day.month - 1]]
        names += [f"{day.year}-{quarter}", quarter, str(day.year)]
    return [*dict.fromkeys(names), DEFAULT]


def _spelled(stamp: Stamp) -> str:
    number, year = stamp.number or 0, stamp.year
    within = {"name": MONTHS[(number - 1) % 12], "quarter": f"Q{number}", "half": f"H{number}", "week": f"W{number:02}"}
    short = within.get(stamp.unit, f"P{number:02}" if stamp.unit else str(number))
    if year is None:
        return short
    if year.style in ("fiscal", "split") or stamp.unit in ("period", "week", "half"):
        return f"{year} {short}"
    if stamp.unit == "quarter":
        return f"{year.number}-{short}"
    return f"{year.number}-{number:02}" + f"-{stamp.day:02}" * bool(stamp.day)
