"""The stock and the workforce that a plan opens with, and where each figure comes from."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aggplan.config.factory_entries import FactoryEntries
from aggplan.config.schedules import Timed
from aggplan.documents.entries import Entry, entry_at
from aggplan.documents.fields import Field
from aggplan.errors import InputError
from aggplan.planning.by_calendar import Keyed
from aggplan.planning.earlier import EarlierPlan
from aggplan.planning.items import Items
from aggplan.sales import ReadingOptions, Sales
from aggplan.sales.lists import read_stock
from aggplan.support.arrays import Floats, continued
from aggplan.support.digits import brief
from aggplan.support.notes import Note
from aggplan.support.wording import joined, shortened

COSTS_FILE, SET, EXPORT, ESTIMATE, EARLIER = "costs file", "--set", "--stock", "estimate", "--from"
WORKFORCE = "initial.workforce"
MOST_LISTED = 50
MOST_READ_BACK = 6  # products whose costs and stock the terminal reads back


@dataclass(frozen=True, eq=False)
class Opening:
    on_hand: Floats  # by product
    owed: Floats
    sources: list[str]
    workforce: float
    workforce_source: str
    in_the_costs_file: dict[str, float]
    arriving: Floats  # by product and period
    arriving_in_the_costs_file: Floats  # NaN where that says nothing
    notes: list[Note]


def stock_key(product: str) -> str:
    return f"products.{product}.initial.inventory" if product else "initial.inventory"


@dataclass(frozen=True, eq=False)
class OpeningSources:
    """An override counts first, and then the export. The costs file counts unless it still has last month's figure."""

    entries: FactoryEntries
    as_saved: Entry  # the costs file without the overrides
    sales: Sales
    first: int  # the first planned period, counted from the start of the sales
    earlier: EarlierPlan | None

    def opening(
        self, export: Path | None, items: Items, reading: ReadingOptions, owed: Floats, positions: range
    ) -> Opening:
        products, notes = self.entries.products, []
        exported, is_listed = np.zeros(len(products)), np.ones(len(products), dtype=bool)
        listed_names: list[str] = []
        if export:
            rows = read_stock(export, items.names, reading, self.sales.calendar, self.sales.start + self.first)
            weights, on_items = items.weights_in(rows, export, must_be_known=False)
            exported, is_listed = weights.total_of(rows.quantities), weights.by_item.sum(axis=1) > 0
            notes += [*rows.notes, *on_items]
            listed_names = rows.items.names.texts if rows.items else []
        sources = [self._source_of(stock_key(one.name), EXPORT if export else None, ESTIMATE) for one in products]
        on_hand = np.array([product.inventory for product in products])
        for product, source in enumerate(sources):
            if source == EXPORT:
                on_hand[product] = exported[product]
            elif source == ESTIMATE:
                on_hand[product] = self._estimate(product, owed[product])
        if absent := [self.sales.products[at] for at in np.flatnonzero(~is_listed) if sources[at] == EXPORT]:
            near = difflib.get_close_matches(absent[0], listed_names[:2000], n=1, cutoff=0.75)
            hint = f" Is {shortened(near[0])} the same as {shortened(absent[0])}?" if near else ""
            notes.append(Note.warning(f"the export has no row for {joined(absent)}: the stock is taken as 0.{hint}"))
        workforce, workforce_source = self.entries.workforce, self._source_of(WORKFORCE, None, EARLIER)
        if self.earlier and workforce_source == EARLIER:
            workforce = self._planned_workforce(self.earlier)
            notes.append(Note(f"The workforce is {brief(workforce)}, as planned in {self.earlier.name}.", "initial"))
        notes += [*self._on_stock(on_hand, owed, sources), *self._on_doubtful_stock(on_hand, owed, sources)]
        keys = [WORKFORCE, *(stock_key(product.name) for product in products)]
        saved = {key: value for key in keys if (value := self._saved(key)) is not None}
        awaited = np.array([_awaited(one.flow.arriving, positions) for one in products])
        arriving = np.nan_to_num(awaited)
        if earlier := self.earlier:
            arriving = np.array([earlier.arriving_beside(product, own) for product, own in enumerate(awaited)])
            notes += self._on_what_is_on_its_way(earlier, arriving)
        else:
            notes += self._on_overdue_arrivals(positions)
        return Opening(on_hand, owed, sources, workforce, workforce_source, saved, arriving, awaited, notes)

    def _on_overdue_arrivals(self, positions: range) -> Iterator[Note]:
        keyed = (one.flow.arriving for one in self.entries.products if isinstance(one.flow.arriving, Keyed))
        if passed := dict.fromkeys(name for one in keyed for name in one.unused(positions)[0]):
            text = f"ignored initial.arriving for {joined(list(passed))}, which has passed"
            yield Note.warning(f"{text}. If those goods are late, give the period in which they will come.", "initial")

    def _on_what_is_on_its_way(self, earlier: EarlierPlan, arriving: Floats) -> Iterator[Note]:
        labels, names = self.sales.labels(self.first, arriving.shape[1]), self.sales.products
        clauses = [
            f"{brief(arriving[product, period])} {names[product] if names[1:] else 'units'} in {labels[period]}"
            for product, period in np.argwhere(arriving > 0).tolist()
        ]
        if clauses:
            yield Note(
                f"On its way, by {earlier.name} and the costs file: {joined(clauses, most=MOST_LISTED)}.", "initial"
            )

    def _saved(self, key: str) -> float | None:
        with suppress(InputError):  # an override may stand in for a faulty value
            return Field(key, entry).number() if (entry := entry_at(self.as_saved, key)) else None
        return None

    def _source_of(self, key: str, given: str | None, carried_on: str) -> str:
        """Say where a figure comes from. `given` is an option that has it, and `carried_on` the source with --from."""
        entry = entry_at(self.entries.top.field.entry, key)
        if entry and entry.where.startswith(("--set", "override")):
            return SET
        if given or not self.earlier:
            return given or COSTS_FILE
        is_new = entry is not None and self._saved(key) != self.earlier.in_its_costs_file.get(key)
        return COSTS_FILE if is_new else carried_on

    def _planned_workforce(self, earlier: EarlierPlan) -> float:
        if not earlier.elapsed:
            return earlier.opening_workforce
        people = float(earlier.columns["workforce"][earlier.elapsed - 1])
        are_whole = self.entries.block("limits").get("whole_workers", False).flag()
        return float(round(people)) if are_whole else people

    def _estimate(self, product: int, owed: float) -> float:
        """Work out the stock on hand, had the earlier plan been carried out and all sales since been served from it."""
        earlier, entry = self.earlier, self.entries.products[product]
        assert earlier
        if product not in earlier.products:
            raise InputError(f"{earlier.name} does not plan {entry.name}, so give its initial.inventory")
        # An order book's history has the orders that are still owed, though they have not left the stock.
        has_owed_orders = self.sales.orders is not None
        stock = earlier.opening_stock[product] - (earlier.owed[product] if has_owed_orders else 0.0)
        plan = earlier.products[product]
        nothing = 0 * plan["production"]  # for the columns that an earlier release lacks
        arriving, used = (
            plan.get("arriving", plan["production"] + plan.get("bought", nothing)),
            plan.get("used", nothing),
        )
        for period, sold in enumerate(self.sales.histories[product, self.first - earlier.elapsed : self.first]):
            stock += arriving[period] - used[period] - sold
            if "lost_sale" in entry.costs:
                stock = max(stock, 0.0)
        return float(f"{stock + (owed if has_owed_orders else 0.0):.7g}")

    def _on_stock(self, on_hand: Floats, owed: Floats, sources: list[str]) -> Iterator[Note]:
        """List each product's opening stock by its source, unless the read-back says all that there is to say."""
        if set(sources) <= {COSTS_FILE, SET} and not owed.any() and len(sources) <= MOST_READ_BACK:
            return
        by_source = defaultdict(list)
        for product, source in enumerate(sources):
            name = f"{self.sales.products[product]} " if len(sources) > 1 else ""
            less = f" less {brief(owed[product])} overdue" if owed[product] else ""
            by_source[source].append(f"{name}{brief(on_hand[product])}{less}")
        for source, amounts in by_source.items():
            listed = joined(amounts, most=MOST_LISTED)
            if source == ESTIMATE and self.earlier and (self.earlier.elapsed or self.earlier.opened_with_an_estimate):
                text = f"the opening stock is an estimate, from the plan in {self.earlier.name} and the sales since"
                yield Note.warning(f"{text}: {listed}. Give the real one with --stock or --set.", "initial")
            else:
                words = {ESTIMATE: "the earlier plan", COSTS_FILE: "the costs file"}.get(source, source)
                yield Note(f"Opening stock, from {words}: {listed}.", "initial")

    def _on_doubtful_stock(self, on_hand: Floats, owed: Floats, sources: list[str]) -> Iterator[Note]:
        names, earlier = self.sales.products, self.earlier
        given = [product for product, source in enumerate(sources) if source != ESTIMATE]

        def whose(products: list[int]) -> str:
            return f" of {joined([names[product] for product in products])}" if len(names) > 1 else ""

        if (
            earlier
            and earlier.elapsed
            and (same := [at for at in given if 0 != on_hand[at] == earlier.opening_stock.get(at)])
        ):
            text = f"the opening stock{whose(same)} is that of {earlier.name}, unchanged. Is it today's figure?"
            yield Note.warning(text, "initial")
        if twice := [product for product in given if on_hand[product] < 0 < owed[product]]:
            text = f"the opening stock{whose(twice)} is negative, and the overdue orders are owed on top of that."
            yield Note.warning(f"{text} If they are the same backlog, give the stock on hand.", "initial")


def _awaited(arriving: Timed, positions: range) -> Floats:
    """Return what a costs file says is arriving, with NaN where it says nothing. A 0 counts only under its period."""
    if isinstance(arriving, Keyed):
        return continued(replace(arriving, item=replace(arriving.item, absent=np.nan)).over(positions), len(positions))
    amounts = continued(arriving.over(positions), len(positions))
    return np.where(amounts > 0, amounts, np.nan)
