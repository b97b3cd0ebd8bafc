"""What a sales file holds: a history, the user's own forecast, or one after the other."""

from dataclasses import dataclass

from aggplan.sales.account import joined
from aggplan.sales.calendars import Calendar
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note


@dataclass(frozen=True)
class Source:
    """Where in the file the numbers were found."""

    sheet: str
    axis: str  # "column", or "row" where the periods run across
    periods: list[str]
    demand: list[str]
    spread: list[str]
    left_out: list[dict[str, object]]


@dataclass(frozen=True, eq=False)
class Sales:
    history: Floats  # oldest first; may be empty
    forecast: Floats  # the user's own means for the periods after the history; may be empty
    spread: Floats | None  # their standard deviations; None leaves them to the history
    calendar: Calendar
    start: int  # position of the first number
    source: Source
    notes: tuple[Note, ...]

    @property
    def kind(self) -> str:
        return " and ".join(self._parts())

    def labels(self, first: int, count: int) -> list[str]:
        """Labels from the `first` period, counted from 0. They go on past the last number."""
        return [self.calendar.label(self.start + first + offset) for offset in range(count)]

    def _parts(self) -> dict[str, tuple[list[str], Floats]]:
        parts = {"history": (0, self.history), "forecast": (len(self.history), self.forecast)}
        return {
            name: (self.labels(first, len(values)), values) for name, (first, values) in parts.items() if len(values)
        }

    def description(self) -> str:
        source = self.source
        parts = [
            f"a {name} of {self.calendar.counted(len(values))}, from {labels[0]} "
            f"({_as_read(values[0])}) to {labels[-1]} ({_as_read(values[-1])})"
            for name, (labels, values) in self._parts().items()
        ]
        where = [
            f"{what} in {source.axis}{'s' * (len(lines) > 1)} {joined(lines)}"
            for what, lines in (("periods", source.periods), ("demand", source.demand), ("spread", source.spread))
            if lines
        ]
        sheet = f"Sheet {source.sheet!r}: " if source.sheet else ""
        places = "; ".join(where)
        return f"Read {', and '.join(parts)}. {sheet}{places if sheet else places[0].upper() + places[1:]}."

    def summary(self) -> dict[str, object]:
        parts = {
            name: {"periods": labels, "values": values.tolist()} for name, (labels, values) in self._parts().items()
        }
        return {
            "as": self.kind,
            "period": self.calendar.period,
            "sheet": self.source.sheet or None,
            "history": parts.get("history"),
            "forecast": parts.get("forecast"),
            "left_out": self.source.left_out,
        }


def _as_read(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"
