"""A column of period labels as positions on one evenly spaced timeline."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from aggplan.config.fields import shortened
from aggplan.errors import InputError
from aggplan.planning.reading.grid import Cell
from aggplan.planning.reading.labels import Label, read_label
from aggplan.planning.reading.options import DATE_ORDERS

SEASONS = {"month": 12, "name": 12, "quarter": 4, "week": 52}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Timeline:
    unit: str  # month, quarter, week, count, or name for months without years
    positions: tuple[int, ...]  # one for each label; neighbouring periods are 1 apart
    weekday: int = 1  # weeks are labelled by the date of this day, Monday being 1

    @property
    def season(self) -> int:
        return SEASONS.get(self.unit, 1)

    @property
    def faults(self) -> int:
        """Periods that are missing or repeated."""
        distinct = len(set(self.positions))
        return (max(self.positions) - min(self.positions) + 1 - distinct) + (len(self.positions) - distinct)

    def label(self, position: int) -> str:
        if self.unit == "month":
            return f"{position // 12}-{position % 12 + 1:02}"
        if self.unit == "quarter":
            return f"{position // 4}-Q{position % 4 + 1}"
        if self.unit == "week":
            return datetime.date.fromordinal(7 * position + self.weekday).isoformat()
        return _MONTHS[position % 12] if self.unit == "name" else str(position)


def read_timeline(cells: Sequence[Cell], order: str | None) -> Timeline:
    """Tries each order of day, month and year, and keeps the one that makes a regular series."""
    readings: dict[str, list[Label]] = {}
    read_so_far = 0
    for candidate in [order] if order else DATE_ORDERS:
        labels = [read_label(cell.text, candidate) for cell in cells]
        usable = [label is not None and labels[0] is not None and label.kind == labels[0].kind for label in labels]
        if all(usable):
            readings[candidate] = _with_centuries([label for label in labels if label])
        else:
            read_so_far = max(read_so_far, usable.index(False))
    if not readings:
        cell = cells[read_so_far]
        raise InputError(
            f"{cell.place}: cannot read {shortened(cell.text)} as a period like the others. Correct or remove "
            "it, or see --date-order and --period-column."
        )

    timelines = {name: _timeline(labels) for name, labels in readings.items()}
    best = min(timelines, key=lambda name: timelines[name].faults)
    for rival, timeline in timelines.items():
        faults = timelines[best].faults
        as_good = timeline.faults == faults or faults > len(cells) / 4 or _steps(readings[rival]) == {1}
        if as_good and timeline != timelines[best]:
            cell = next(c for c, a, b in zip(cells, readings[best], readings[rival], strict=True) if a != b)
            raise InputError(
                f"{cell.place}: the date {cell.text!r} can be read in two ways. "
                f"Say --date-order {best} or --date-order {rival}."
            )
    return timelines[best]


def _with_centuries(labels: list[Label]) -> list[Label]:
    if any(label.year_digits == 1 for label in labels):
        return labels  # years counted from the start, as in 1-01
    return [
        label._replace(year=label.year + (1900 if label.year >= 50 else 2000)) if label.year_digits == 2 else label
        for label in labels
    ]


def _days(labels: list[Label]) -> list[int]:
    try:
        return [datetime.date(label.year, label.number, label.day).toordinal() for label in labels]
    except ValueError:  # labels without days
        return []


def _steps(labels: list[Label]) -> set[int]:
    """The distances in days between neighbouring dates."""
    return {after - before for before, after in pairwise(sorted(set(_days(labels))))}


def _timeline(labels: list[Label]) -> Timeline:
    kind, numbers = labels[0].kind, [label.number for label in labels]
    if kind == "count":
        return Timeline(kind, tuple(numbers))
    if kind == "quarter":
        return Timeline(kind, tuple(4 * label.year + label.number - 1 for label in labels))
    if kind == "week":
        firsts = [datetime.date.fromisocalendar(max(label.year, 1), 1, 1).toordinal() // 7 for label in labels]
        return Timeline(kind, tuple(first + number - 1 for first, number in zip(firsts, numbers, strict=True)))
    if kind == "name":
        moves = [(after - before) % 12 for before, after in pairwise(numbers)]
        backwards = moves.count(11) > moves.count(1)
        positions = [numbers[0] - 1]
        for move in moves:
            positions.append(positions[-1] + (move - 12 if backwards and move else move))
        return Timeline(kind, tuple(positions))

    steps = _steps(labels)
    if 7 in steps and all(step % 7 == 0 for step in steps):
        days = _days(labels)
        return Timeline("week", tuple(day // 7 for day in days), days[0] % 7)
    months = [12 * label.year + label.number - 1 for label in labels]
    if len(set(months)) > 3 and len({month % 3 for month in months}) == 1 and len(set(numbers)) == 4:
        return Timeline("quarter", tuple(month // 3 for month in months))
    return Timeline("month", tuple(months))
