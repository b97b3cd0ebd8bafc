"""A value by period in a costs file, keyed by the calendar: `{default: 40, Aug: 20, 2026-12: 32}`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from aggplan.config.schedules import Item, Timed
from aggplan.documents.fields import Field, collapsed
from aggplan.sales.periods.calendars import MONTHS, Calendar
from aggplan.sales.values.labels import Stamp, any_stamp
from aggplan.sales.values.months import month_names_of
from aggplan.support.notes import Note
from aggplan.support.wording import joined, shortened

DEFAULT = "default"
YEARS = 15
SHORT_PERIODS = 24  # in a year; each of so many lies in one month, or nearly


@dataclass(frozen=True)
class Keyed:
    item: Item
    calendar: Calendar
    values: dict[str, float]  # by the name of a period

    def over(self, positions: Sequence[int]) -> tuple[float, ...]:
        return collapsed(map(self._at, positions))

    def unused(self, positions: range) -> tuple[list[str], list[str]]:
        """Return the keys that fit none of these periods: those that have passed, and those that lie further on."""

        def names_in(some: range) -> set[str]:
            return {name for position in some for name in _names(self.calendar, position)}

        planned = names_in(positions)
        unused = [name for name in self.values if name not in planned]
        passed = names_in(range(max(positions.start - _reach(self.calendar), 0), positions.start)) if unused else set()
        return [name for name in unused if name in passed], [name for name in unused if name not in passed]

    def by_position(self, now: int) -> dict[int, float]:
        """Return the values by the position of their period, or refuse a key that is not one period's own label."""
        positions = self.calendar.positions_by_label(now, _reach(self.calendar))
        for name in self.values.keys() - positions.keys():
            self.item.field.fail(f"has {name}, but each order is due in one period, such as {self.calendar.label(now)}")
        return {positions[name]: value for name, value in self.values.items()}

    def _at(self, position: int) -> float:
        """Return a period's value. Of the keys that fit the period, the narrowest counts."""
        for name in _names(self.calendar, position):
            if name in self.values:
                return self.values[name]
        if self.item.absent is None:
            self.item.field.fail(f"has no value for {self.calendar.label(position)}. Add a `{DEFAULT}`.")
        return self.item.absent


class CalendarKeys:
    def __init__(self, calendar: Calendar, now: int) -> None:
        self._calendar, self._now = calendar, now

    def read(self, item: Item) -> Keyed:
        assert isinstance(item.field.entry.value, dict)
        values: dict[str, float] = {}
        for key, entry in item.field.entry.value.items():
            field, name = Field(item.field.key, entry), self._name_of(key.strip())
            if name is None and key.isdigit() and entry.value is None:  # the rest of 3,600
                field.fail(f"has a comma before {key}. Write numbers without commas.")
            if name is None:
                examples = ", ".join(_names(self._calendar, self._now))
                field.fail(f"has {shortened(key)}, which fits no period. These fit the next: {examples}.")
            if name in values:
                field.fail(f"gives {name} twice")
            values[name] = item.value(field)
        return Keyed(item, self._calendar, values)

    def _name_of(self, key: str) -> str | None:
        """Return the period's name that a key means, or None if it fits no period of the calendar."""
        if key.casefold() in self._known:
            return self._known[key.casefold()]
        stamp = any_stamp(key)
        if stamp is None:  # it may name a month in another language
            with month_names_of([[key]]):
                stamp = any_stamp(key)
        return self._known.get(_spelled(stamp).casefold()) if stamp else None

    @cached_property
    def _known(self) -> dict[str, str]:
        """A key may name a period that is long past, or far off."""
        reach = _reach(self._calendar)
        positions = range(max(self._now - reach, 0), self._now + reach)
        return {name.casefold(): name for position in positions for name in _names(self._calendar, position)}


def _reach(calendar: Calendar) -> int:
    return max(YEARS * calendar.season, 300)


def on_unused_fixed(fixed: Iterable[Timed], positions: range) -> list[Note]:
    """Name the periods that `fixed` has, but that lie before or after the planned ones."""
    passed: dict[str, None] = {}
    later: dict[str, None] = {}
    for one in fixed:
        if isinstance(one, Keyed):
            for found, names in zip((passed, later), one.unused(positions), strict=True):
                found |= dict.fromkeys(names)
    reasons = {"which has passed": passed, "which lies beyond the planned periods": later}
    return [
        Note(f"Ignored what is fixed for {joined(list(names))}, {why}.", "fixed")
        for why, names in reasons.items()
        if names
    ]


def _names(calendar: Calendar, position: int) -> list[str]:
    """Return the names by which a costs file can refer to a period, the narrowest first."""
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
    """Spell a period as `_names` does, so that a key in any spelling can be looked up."""
    number, year = stamp.number or 0, stamp.year
    within = {"name": MONTHS[(number - 1) % 12], "quarter": f"Q{number}", "half": f"H{number}", "week": f"W{number:02}"}
    short = within.get(stamp.unit, f"P{number:02}" if stamp.unit else str(number))
    if year is None:
        return short
    if year.style in ("fiscal", "split") or stamp.unit in ("period", "week", "half"):
        return f"{year} {short}"
    if stamp.unit == "quarter":
        return f"{year.number}-{short}"
    return f"{year.number}-{number:02}" + (f"-{stamp.day:02}" if stamp.day else "")
