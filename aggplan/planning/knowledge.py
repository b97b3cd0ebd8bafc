"""What the planner knows of the coming demand, as the costs file has it: `adjust`, `forecast` and `orders`."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aggplan.config.factory_entries import KNOWLEDGE_KEYS, FactoryEntries
from aggplan.config.schedules import Item, amount_of
from aggplan.documents.fields import Field
from aggplan.planning.by_calendar import CalendarKeys
from aggplan.sales.periods.calendars import Calendar
from aggplan.support.arrays import Floats, continued
from aggplan.support.notes import Note
from aggplan.support.wording import joined

SHARE, UNITS, FORECAST, DEMAND = "share", "units", "forecast", "demand"
MOST_SHARE = 100.0  # that an adjustment may add


class Adjustment(NamedTuple):
    """A change to one product's demand in one period.

    A `forecast` replaces ours, a `share` or `units` are added to that, and a `demand` from the workbook is final.
    """

    kind: str
    product: int
    period: int
    value: float
    source: str  # its key and line, its cell, or the earlier plan
    may_give_way: bool = False  # to booked orders. Otherwise it is an error to be below them
    is_carried: bool = False  # from an earlier plan


class CostsFileKnowledge:
    def __init__(self, entries: FactoryEntries, calendar: Calendar, positions: range) -> None:
        """`positions` are those of the planned periods."""
        self._entries, self._positions = entries, positions
        self._keys = CalendarKeys(calendar, positions.start)
        self.notes: list[Note] = []
        for key in KNOWLEDGE_KEYS:
            if key != "adjust" and entries.top.has_value(key) and len(entries.products) > 1:
                entries.top.get(key).fail("is for one product. Put it under that product.")

    def adjustments(self) -> list[Adjustment]:
        found = []
        for field, products in self._fields("forecast"):
            for period, value in self._by_period(field, amount_of):
                found += [Adjustment(FORECAST, one, period, value, _source(field), True) for one in products]
        for field, products in self._fields("adjust"):
            for kind, read in ((SHARE, _share_in), (UNITS, _units_in)):
                for period, value in self._by_period(field, read):
                    found += [Adjustment(kind, one, period, value, _source(field)) for one in products]
        self.notes = list(dict.fromkeys(self.notes))
        return found

    def orders(self) -> Iterator[tuple[Field, int, dict[int, float]]]:
        """Yield each `orders` key with its product, and its quantities by the position of their period."""
        for field, [product] in self._fields("orders"):
            if not isinstance(field.entry.value, dict):
                field.fail("takes a quantity for each period in which orders are due, as in {2026-03: 400}")
            keyed = self._keys.read(Item("orders", field, amount_of, absent=0.0))
            yield field, product, keyed.by_position(self._positions.start)

    def _fields(self, key: str) -> Iterator[tuple[Field, list[int]]]:
        """Yield a key wherever it stands, with the products that it applies to there."""
        top, products = self._entries.top, self._entries.products
        if top.has_value(key):
            yield top.get(key), list(range(len(products)))
        for number, product in enumerate(products):
            if product.name and product.block.has_value(key):
                yield product.block.get(key), [number]

    def _by_period(self, field: Field, read: Callable[[Field], float]) -> list[tuple[int, float]]:
        """Return each planned period for which the key has a value, with that value."""
        if isinstance(field.entry.value, list):
            field.fail("is a list, which would shift as the months pass. Name them: {2026-03: 400}.")
        values: Floats
        if isinstance(field.entry.value, dict):
            keyed = self._keys.read(Item(field.key, field, read, absent=math.nan))
            values = continued(keyed.over(self._positions), len(self._positions))
            for names, why in zip(
                keyed.unused(self._positions), ("has passed", "lies beyond the planned periods"), strict=True
            ):
                if names:
                    self.notes.append(Note(f"Ignored {field.key} for {joined(names)}, which {why}.", "adjust"))
        else:
            values = np.full(len(self._positions), read(field))
        return [(period, value) for period, value in enumerate(values.tolist()) if not math.isnan(value)]


def _source(field: Field) -> str:
    return f"{field.key} ({field.entry.where})"


def _share_in(field: Field) -> float:
    """Read a change such as 30%. One in units gives NaN."""
    return field.number(-1, MOST_SHARE, percent=True) if field.text().endswith("%") else math.nan


def _units_in(field: Field) -> float:
    """Read a change such as -200. A share gives NaN."""
    return math.nan if field.text().endswith("%") else field.number()
