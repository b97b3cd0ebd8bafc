"""What a sales file holds: a history, the user's own forecast, or one after the other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggplan.sales.order_book import OrderBook
from aggplan.sales.periods.calendars import Calendar
from aggplan.support.arrays import Flags, Floats
from aggplan.support.notes import Note
from aggplan.support.wording import from_to, joined


@dataclass(frozen=True)
class Source:
    """Where in the file the numbers were found."""

    sheets: list[str]
    axis: str  # "column", or "row" where the periods run across
    periods: list[str]
    products: list[str]
    demand: list[str]
    picked: str  # the rows that --column names
    spread: list[str]
    ordered: list[str]
    left_out: list[dict[str, object]]

    @property
    def sheet(self) -> str:
        return ", ".join(self.sheets)

    def __str__(self) -> str:
        kinds = {"periods": self.periods, "products": self.products, "demand": self.demand, "spread": self.spread}
        kinds["dates of ordering"] = self.ordered
        places = {
            what: f"{what} in {self.axis}{'s' * (len(own) > 1)} {joined(own)}" for what, own in kinds.items() if own
        }
        if self.picked:
            places["demand"] += f", for {self.picked}"
        text = "; ".join(places.values())
        if self.sheets:
            return f"Sheet{'s' * (len(self.sheets) > 1)} {joined(list(map(repr, self.sheets)))}: {text}."
        return f"{text[0].upper()}{text[1:]}."


@dataclass(frozen=True, eq=False)
class Sales:
    """The tables have a row for each product. `history`, `forecast` and `spread` are those of their sum."""

    products: list[str]
    histories: Floats  # oldest first; may have no periods
    forecasts: Floats  # the user's own means for the periods after the history; may have none
    spreads: Floats | None  # their standard deviations; None leaves them to the history
    calendar: Calendar
    start: int  # position of the first number
    unsold: int  # periods at the end of the history that are known to have had no sales
    shares: dict[str, dict[str, float]]  # of the total, by label and value
    source: Source
    notes: tuple[Note, ...]
    is_forecast_given: Flags | None = None  # the cells of `forecasts` that the file has; None if it has all
    orders: OrderBook | None = None

    @cached_property
    def history(self) -> Floats:
        total: Floats = self.histories.sum(axis=0)
        return total

    @cached_property
    def forecast(self) -> Floats:
        total: Floats = self.forecasts.sum(axis=0)
        return total

    @cached_property
    def spread(self) -> Floats | None:
        return None if self.spreads is None else np.linalg.norm(self.spreads, axis=0)

    @property
    def kind(self) -> str:
        return " and ".join(self._parts())

    def positions(self, first: int, count: int) -> range:
        """In the calendar, of so many periods from the `first` on."""
        return range(self.start + first, self.start + first + count)

    def labels(self, first: int, count: int) -> list[str]:
        """Labels from the `first` period, counted from 0. They go on past the last number."""
        return list(map(self.calendar.label, self.positions(first, count)))

    def _parts(self) -> dict[str, tuple[list[str], Floats]]:
        parts = {"history": (0, self.history), "forecast": (len(self.history), self.forecast)}
        return {
            name: (self.labels(first, len(values)), values) for name, (first, values) in parts.items() if len(values)
        }

    def description(self) -> str:
        parts = [
            f"a {name} of {self.calendar.counted(len(values))}, from {labels[0]} "
            f"({_as_read(values[0])}) to {labels[-1]} ({_as_read(values[-1])})"
            for name, (labels, values) in self._parts().items()
        ]
        if self.orders:
            ahead = self.labels(len(self.history), self.orders.booked.shape[1])
            booked = "nothing booked"
            if ahead:
                booked = f"{_as_read(self.orders.booked.sum())} booked for {from_to(ahead[0], ahead[-1])}"
            parts.append(f"as of {self.orders.today}, {booked}")
        several = f"{len(self.products):,} products, in all " if len(self.products) > 1 else ""
        return f"Read {several}{', and '.join(parts)}. {self.source}"

    def summary(self) -> dict[str, object]:
        parts = {
            name: {"periods": labels, "values": values.tolist()} for name, (labels, values) in self._parts().items()
        }
        of_orders: dict[str, object] = {}
        if self.orders:
            booked = self.orders.booked.sum(axis=0).tolist()
            of_orders["booked"] = {"periods": self.labels(len(self.history), len(booked)), "values": booked}
            of_orders |= {"today": str(self.orders.today), "overdue": float(self.orders.overdue.sum())}
        return of_orders | {
            "as": self.kind,
            "period": self.calendar.period,
            "sheet": self.source.sheet or None,
            "history": parts.get("history"),
            "forecast": parts.get("forecast"),
            "shares": self.shares,
            "left_out": self.source.left_out,
        }


def _as_read(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"
