"""The orders that are open at the start of a plan, from whichever source has them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from aggplan.errors import InputError
from aggplan.planning.items import Items
from aggplan.planning.knowledge import CostsFileKnowledge
from aggplan.sales import ReadingOptions, Sales
from aggplan.sales.lists import read_open_orders
from aggplan.support.arrays import Floats
from aggplan.support.digits import brief
from aggplan.support.notes import Note

TWICE = "the same orders seem to be given twice"


@dataclass(eq=False)
class OpenOrders:
    positions: range  # of the planned periods
    booked: Floats  # by product and period. Those that the forecast has already taken in are not here
    owed: Floats  # due before the first period
    notes: list[Note] = field(default_factory=list)

    def add(self, product: int, position: int, quantity: float) -> None:
        if position < self.positions.start:
            self.owed[product] += quantity
        elif position < self.positions.stop:
            self.booked[product, position - self.positions.start] += quantity


def open_orders(
    sales: Sales,
    positions: range,
    path: Path | None,
    knowledge: CostsFileKnowledge,
    items: Items,
    reading: ReadingOptions,
) -> OpenOrders:
    """Gather the orders of the sales file, of --orders and of the costs file. None may be in two of them."""
    orders = OpenOrders(positions, np.zeros((len(sales.products), len(positions))), np.zeros(len(sales.products)))
    sources: dict[tuple[int, int], str] = {}  # by product and position

    def add(product: int, position: int, quantity: float, source: str) -> None:
        cell = product, max(position, positions.start - 1)
        if quantity and sources.setdefault(cell, source) != source:
            whose = f" of {sales.products[product]}" if len(sales.products) > 1 else ""
            due = f"in {sales.calendar.label(position)}" if position >= positions.start else "before the plan starts"
            raise InputError(f"{TWICE}: {sources[cell]} and {source} both have orders{whose} due {due}. Keep one.")
        orders.add(product, position, quantity)

    if book := sales.orders:
        for product, period in np.argwhere(book.booked).tolist():
            add(product, book.now + period, book.booked[product, period], "the sales file")
        for product, quantity in enumerate(book.overdue.tolist()):
            add(product, positions.start - 1, quantity, "the sales file")
    from_the_book = orders.booked.copy()
    if path:
        listed = read_open_orders(path, items.names, reading, sales.calendar, positions.start)
        weights, on_items = items.weights_in(listed, path, must_be_known=True)
        orders.notes += [*listed.notes, *on_items]
        for position in np.unique(listed.due).tolist():
            totals = weights.total_of(np.where(listed.due == position, listed.quantities, 0.0))
            for product in np.flatnonzero(totals).tolist():
                add(product, position, float(totals[product]), path.name)
        if (later := listed.quantities[listed.due >= positions.stop].sum()) > 0:
            orders.notes.append(Note(f"{brief(later)} units are due after the planned periods, and are left out."))
    for key, product, quantities in knowledge.orders():
        for position, quantity in quantities.items():
            add(product, position, quantity, key.key)
        if passed := [position for position, quantity in quantities.items() if quantity and position < positions.start]:
            text = f"{key.key} has {sales.calendar.label(min(passed))}, which has passed, so that order is still owed."
            orders.notes.append(Note.warning(f"{text} If it has been delivered, remove it.", "orders"))
    if book and book.lines is not None:
        orders.booked -= from_the_book
    return orders
