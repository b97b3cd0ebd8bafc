"""A product's rows in a plan's sheet: what is started, what arrives, and the stock that follows."""

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.scheduling.schedule import Schedule
from aggplan.workbook.formulas import (
    FORMULA,
    GIVEN,
    ZERO,
    Formula,
    Row,
    computed,
    follow,
    larger,
    least_from_now,
    one_if_any,
    smaller,
)
from aggplan.workbook.inputs import MONEY, Inputs

LABOUR, SPACE, KIND = "Labour a unit", "Space a unit", "Adds up to"  # the headings on the right
DEMAND, BOOKED, MADE, BOUGHT = "demand", "booked", "production", "bought in"  # the kinds of a product's rows
STOCK, BACKLOG, LOST = "closing stock", "backlog", "lost sales"
SETUP, ARRIVING, USED = "set-up", "arriving", "used in other products"
SAFETY, TO_PROMISE = "safety stock", "available to promise"
ADDED_UP = (DEMAND, MADE, BOUGHT, STOCK, BACKLOG, LOST)


@dataclass(frozen=True, eq=False)
class Product:
    rows: dict[str, Row]  # by kind, in their order on the sheet
    making_cost: Formula
    stock_cost: Formula


class ProductRows:
    def __init__(self, factory: Factory, schedule: Schedule, inputs: Inputs, on_machines: list[str]) -> None:
        """`on_machines` has the heading under which the hours on each machine stand."""
        self._factory, self._schedule, self._inputs, self._on_machines = factory, schedule, inputs, on_machines
        self.unpromised: list[Row] = []
        self._made = [
            self._inputs.decision("production", number, MADE, values, self._size_of(number))
            for number, values in enumerate(schedule.products["production"])
        ]

    def _size_of(self, product: int) -> float:
        return 100 * float(self._factory.scale[product])

    def of(self, number: int) -> Product:
        factory, columns, size = self._factory, self._schedule.products, self._size_of(number)
        rows = {DEMAND: self._inputs.decision("demand", number, DEMAND, columns["demand"][number], size)}
        if self._schedule.demand_parts:
            rows[BOOKED] = Row(
                self._inputs.label(number, BOOKED), GIVEN, self._schedule.booked[number], size, has_total=True
            )
        made = rows[MADE] = self._made[number]
        making_cost = self._inputs.cost(number, "unit") * made.now
        self._inputs.limits(made, number, "production")
        if factory.sets_up[number] or self._inputs.bounds[number, "batch"]:
            rows[SETUP] = self._setups(number)
            making_cost += self._inputs.cost(number, "setup") * rows[SETUP].now
        if factory.limits["subcontract"][number].any():
            rows[BOUGHT] = self._inputs.decision("bought", number, BOUGHT, columns["bought"][number], size)
            making_cost += self._inputs.cost(number, "subcontract") * rows[BOUGHT].now
            self._inputs.limits(rows[BOUGHT], number, "bought")

        arriving, used = self._arriving(number, rows), self._used(number, rows)
        loses = factory.loses[number]
        stock, unmet = self._stock_and_unmet(number, rows[DEMAND], arriving, used)
        rows |= {STOCK: stock, LOST if loses else BACKLOG: unmet}
        unmet.keep_under(ZERO)
        stock.keep_under(ZERO, unmet.now)
        stock_cost = self._inputs.cost(number, "holding") * stock.now
        stock_cost += self._inputs.cost(number, "lost_sale" if loses else "shortage") * unmet.now
        self._inputs.limits(
            stock, number, "planned", stock.now if factory.may_ration[number] else stock.now - unmet.now
        )
        if USED in rows:
            rows[USED].keep_under(stock.before + arriving)
        if columns["safety_stock"].any():
            rows[SAFETY] = Row(self._inputs.label(number, SAFETY), GIVEN, columns["safety_stock"][number], size)
        rows[TO_PROMISE] = self._available_to_promise(number, rows, arriving, used)
        if not self._inputs.is_single:
            self._add_factors(number, rows)
        return Product(rows, making_cost, stock_cost)

    def _add_factors(self, number: int, rows: dict[str, Row]) -> None:
        """Say on the right what a unit and a set-up take, and which totals the product's rows count in."""
        factory, takes = self._factory, [LABOUR, *self._on_machines]
        for kind, labour, hours in (
            (MADE, factory.labour, factory.machines.uses),
            (SETUP, factory.setup_labour, factory.machines.setup_uses),
        ):
            if kind in rows:
                rows[kind].factors = dict(zip(takes, [float(labour[number]), *hours[:, number].tolist()], strict=True))
        rows[STOCK].factors = {SPACE: float(factory.space[number])}
        for kind in rows.keys() & ADDED_UP:
            rows[kind].kind = kind

    def _setups(self, number: int) -> Row:
        """Return the row that is 1 where a product is made, and turn its production red where that is no batch."""
        made = self._made[number]
        setups = computed(
            self._inputs.label(number, SETUP), one_if_any(made.now, float(self._factory.noise[number])), MONEY
        )
        for limit, values, *_ in self._inputs.bounds[number, "batch"]:
            given = self._inputs.given(number, limit.label, values)
            if limit.is_floor:
                made.keep_over(given.now * setups.now)
            else:
                made.keep_a_multiple_of(given)
        return setups

    def _arriving(self, number: int, rows: dict[str, Row]) -> Formula:
        """Return what reaches stock. Where that is not simply what is made and bought, it gets a row."""
        flow, on_the_way = self._factory.flow, self._factory.flow.on_the_way[number]
        making_time, buying_time = int(flow.making_time[number]), int(flow.buying_time[number])
        arriving = rows[MADE].earlier(making_time) + (rows[BOUGHT].earlier(buying_time) if BOUGHT in rows else ZERO)
        if on_the_way.any():
            arriving += self._inputs.given(number, "on its way at the start", on_the_way).now
        if not (making_time or buying_time or on_the_way.any()):
            return arriving
        rows[ARRIVING] = computed(self._inputs.label(number, ARRIVING), arriving, self._size_of(number))
        return rows[ARRIVING].now

    def _used(self, number: int, rows: dict[str, Row]) -> Formula:
        """Return what goes into other products. A component gets a row for that."""
        factory, needs = self._factory, self._factory.flow.needs
        if needs is None or not needs[number].any():
            return ZERO
        terms = [
            self._inputs.given(
                number, f"units in one {factory.names[other]}", np.full(factory.horizon, needs[number, other])
            ).now
            * self._made[other].now
            for other in np.flatnonzero(needs[number]).tolist()
        ]
        rows[USED] = computed(self._inputs.label(number, USED), reduce(add, terms), self._size_of(number))
        return rows[USED].now

    def _carried_on(self, number: int, text: str, start: float) -> Row:
        """Return a row whose formula, which is still to come, has its own last value in it."""
        return Row(
            self._inputs.label(number, text), FORMULA, np.zeros(self._factory.horizon), self._size_of(number), start
        )

    def _stock_and_unmet(self, number: int, demand: Row, arriving: Formula, used: Formula) -> tuple[Row, Row]:
        """Return the rows of a product's closing stock, and of its backlog or its lost sales."""
        opening, loses = float(self._factory.inventory[number]), self._factory.loses[number]
        stock = self._carried_on(number, STOCK, opening if loses else max(opening, 0.0))
        unmet = self._carried_on(number, LOST if loses else BACKLOG, max(-opening, 0.0))
        if loses:
            unmet.start, unmet.has_total = None, True
        kept = np.where(self._schedule.path.short[number, :, 0] > 0, self._schedule.products["on_hand"][number], 0.0)
        kept_back = self._inputs.given(number, "stock kept back", kept).now if kept.any() else None

        # These are functions, since their values change as the rows' earlier periods are settled.
        def net_stock() -> Formula:
            net: Formula = rules.net_stock(stock.before - (ZERO if loses else unmet.before), arriving, used, demand.now)
            return net

        def on_hand() -> Formula:
            if kept_back is None:
                return larger(net_stock())
            return larger(net_stock(), larger(smaller(kept_back, stock.before + arriving - used)))

        follow({stock: on_hand, unmet: lambda: stock.now - net_stock()})
        return stock, unmet

    def _available_to_promise(self, number: int, rows: dict[str, Row], arriving: Formula, used: Formula) -> Row:
        size, booked = rows[DEMAND].size, rows[BOOKED].now if BOOKED in rows else ZERO
        unpromised = self._carried_on(number, "not yet promised", float(self._factory.inventory[number]))
        follow({unpromised: lambda: rules.net_stock(unpromised.before, arriving, used, booked)})
        self.unpromised.append(unpromised)
        return computed(
            self._inputs.label(number, TO_PROMISE), larger(least_from_now(unpromised)), size, has_total=False
        )
