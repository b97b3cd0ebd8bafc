"""The rows of a plan's sheet: its decisions, what follows from them at the forecast demand, and the inputs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import CHANGES, COSTS, MAKING, PAYROLL
from aggplan.scheduling.rounding import people_step
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats
from aggplan.workbook.formulas import (
    DECISION,
    FIRST_PERIOD,
    FORMULA,
    GIVEN,
    ZERO,
    Formula,
    Row,
    computed,
    follow,
    larger,
    least_from_now,
    smaller,
    total_of,
    total_of_kind,
    weighted_total,
)
from aggplan.workbook.record import NOTES

MONEY = 1000.0  # a size that gives no decimals
KINDS = {PAYROLL: "Payroll", CHANGES: "Hiring and layoffs", MAKING: "Overtime and idle time"}  # of the people's costs
PARTS = {"statistical": "statistical forecast", "adjustment": "adjustment"}
LABOUR, SPACE, KIND = "Labour a unit", "Space a unit", "Adds up to"  # the headings on the right
DEMAND, BOOKED, MADE, BOUGHT = "demand", "booked", "production", "bought in"  # the kinds of a product's rows
STOCK, BACKLOG, LOST = "closing stock", "backlog", "lost sales"
SAFETY, TO_PROMISE = "safety stock", "available to promise"
ADDED_UP = (DEMAND, MADE, BOUGHT, STOCK, BACKLOG, LOST)


class Section(NamedTuple):
    title: str
    rows: list[Row]


@dataclass(frozen=True, eq=False)
class _Product:
    rows: dict[str, Row]  # by kind, in their order on the sheet
    making_cost: Formula
    stock_cost: Formula


class PlanRows:
    """`factory` has the periods of the sheet, and the user's own limits without any that hold a fixed decision."""

    def __init__(self, factory: Factory, schedule: Schedule, planners_notes: Mapping[int, str]) -> None:
        self._factory, self._schedule, self._planners_notes = factory, schedule, planners_notes
        self._bounds: dict[tuple[int | None, str], list[Bound]] = defaultdict(list)  # by product and quantity
        for bound in factory.bounds:
            self._bounds[bound.product, "space" if bound.is_warehouse else bound.limit.quantity].append(bound)
        self._is_single = factory.names == ("",)
        self._people_size = 1000 * people_step(schedule.factory)  # which gives as many decimals as that step has
        self._inputs: list[Row] = []
        self._workings: list[Row] = []
        self._unpromised: list[Row] = []
        machines = [f"Hours on {name}" for name in factory.machines.names]
        self.side_headings = [] if self._is_single else [LABOUR, SPACE, *machines, KIND]

        self._products = [self._product(number) for number in range(len(factory.names))]
        self._of_all_products = [row for product in self._products for row in product.rows.values()]
        self.workforce = self._workforce()
        self._people, people_costs = self._people_rows()
        self._machines, machine_costs = self._machine_rows()
        self._totals = {} if self._is_single else self._total_rows()
        self._costs = self._cost_rows(people_costs | machine_costs)

    @property
    def charted(self) -> list[Row]:
        """The rows for the chart: demand, production and closing stock."""
        rows = self._totals or self._products[0].rows
        return [rows[DEMAND], rows[MADE], rows[STOCK]]

    def top(self) -> list[Section]:
        notes = Row(NOTES, GIVEN, np.full(self._factory.horizon, np.inf), 0.0, texts=self._planners_notes)
        return [Section("The factory", [self.workforce, notes])]

    def products(self) -> list[Section]:
        """Return a section for each product, which has all that the shop floor needs of it."""
        titles = [name or "The product" for name in self._factory.names]
        return [
            Section(f"{title}, in {self._schedule.units.of(number)}", list(product.rows.values()))
            for number, (title, product) in enumerate(zip(titles, self._products, strict=True))
        ]

    def results(self) -> list[Section]:
        units = self._schedule.units
        return [
            Section(f"All products, in {units.of_all(len(self._products))}", list(self._totals.values())),
            Section(f"People, and their work in {units.of(0) if self._is_single else units.labour}", self._people),
            Section("Machines", self._machines),
            Section(f"Cost, in {units.currency}" if units.currency else "Cost", self._costs),
        ]

    def inputs(self) -> list[Section]:
        parts = [
            Row(self._label(number, PARTS[name]), GIVEN, values[number], one.rows[DEMAND].size, has_total=True)
            for number, one in enumerate(self._products)
            for name, values in self._schedule.demand_parts.items()
            if name in PARTS
        ]
        return [
            Section("Parts of the demand, as it was planned", parts),
            Section("Supply less booked orders", self._unpromised),
            Section("Cost by product", self._workings),
            Section("Costs and limits, as given", self._inputs),
        ]

    def _label(self, product: int | None, text: str) -> str:
        return (
            text[0].upper() + text[1:]
            if product is None or self._is_single
            else f"{self._factory.names[product]}: {text}"
        )

    def _given(self, product: int | None, text: str, values: Floats) -> Row:
        self._inputs.append(Row(self._label(product, text), GIVEN, values, size=0.0))
        return self._inputs[-1]

    def _cost(self, product: int | None, name: str) -> Formula:
        """Add a row for one of the costs as it was given, and return that."""
        values = self._factory.price_of(COSTS[name])
        return self._given(product, COSTS[name].label, values if product is None else values[product]).now

    def _limits(self, row: Row, product: int | None, quantity: str, amount: Formula | None = None) -> None:
        """Add a row for each limit on a quantity, and turn the cells of `row` red where it, or `amount`, breaks one."""
        for limit, values, *_ in self._bounds[product, quantity]:
            given = self._given(product, limit.label, values)
            given.is_share, allowed = bool(limit.share_of), given.now
            if limit.share_of:  # only its text is used, and a blank cell's infinite value must not be multiplied
                allowed = replace(allowed, values=np.zeros(1)) * self._regular.now
            (row.keep_over if limit.is_floor else row.keep_under)(allowed, amount, only_if_set=given)

    def _decision(self, kind: str, product: int | None, text: str, values: Floats, size: float) -> Row:
        """Return a row of yellow cells, which turn red for text or a negative number."""
        name = None if product is None or self._is_single else self._factory.names[product]
        row = Row(
            self._label(product, text), DECISION, values, size, has_total=product is not None, decides=(kind, name)
        )
        row.keep_over(ZERO)
        row.is_wrong.append(lambda t: f"ISTEXT({row.address(t)})")
        return row

    def _product(self, number: int) -> _Product:
        factory, columns, size = self._factory, self._schedule.products, 100 * float(self._factory.scale[number])
        rows = {DEMAND: self._decision("demand", number, DEMAND, columns["demand"][number], size)}
        if self._schedule.demand_parts:
            rows[BOOKED] = Row(self._label(number, BOOKED), GIVEN, self._schedule.booked[number], size, has_total=True)
        made = rows[MADE] = self._decision("production", number, MADE, columns["production"][number], size)
        bought, making_cost = ZERO, self._cost(number, "unit") * made.now
        self._limits(made, number, "production")
        if factory.limits["subcontract"][number].any():
            rows[BOUGHT] = self._decision("bought", number, BOUGHT, columns["bought"][number], size)
            bought = rows[BOUGHT].now
            making_cost += self._cost(number, "subcontract") * bought
            self._limits(rows[BOUGHT], number, "bought")

        loses = factory.loses[number]
        stock, unmet = (self._rows_with_lost_sales if loses else self._rows_with_a_backlog)(number, rows, bought)
        rows |= {STOCK: stock, LOST if loses else BACKLOG: unmet}
        unmet.keep_under(ZERO)
        stock.keep_under(ZERO, unmet.now)
        stock_cost = self._cost(number, "holding") * stock.now
        stock_cost += self._cost(number, "lost_sale" if loses else "shortage") * unmet.now
        self._limits(stock, number, "planned", stock.now if factory.may_ration[number] else stock.now - unmet.now)
        if columns["safety_stock"].any():
            rows[SAFETY] = Row(self._label(number, SAFETY), GIVEN, columns["safety_stock"][number], size)
        rows[TO_PROMISE] = self._available_to_promise(number, rows, bought)
        if not self._is_single:
            hours = zip(self.side_headings[2:-1], factory.machines.uses[:, number].tolist(), strict=True)
            made.factors = {LABOUR: float(factory.labour[number]), **dict(hours)}
            stock.factors = {SPACE: float(factory.space[number])}
            for kind in rows.keys() & ADDED_UP:
                rows[kind].kind = kind
        return _Product(rows, making_cost, stock_cost)

    def _carried_on(self, number: int, text: str, size: float, start: float) -> Row:
        """Return a row whose formula, which is still to come, has its own last value in it."""
        return Row(self._label(number, text), FORMULA, np.zeros(self._factory.horizon), size, start)

    def _rows_with_a_backlog(self, number: int, rows: dict[str, Row], bought: Formula) -> tuple[Row, Row]:
        """Return the rows of a product's closing stock and of its backlog."""
        demand, opening = rows[DEMAND], float(self._factory.inventory[number])
        stock = self._carried_on(number, STOCK, demand.size, max(opening, 0.0))
        backlog = self._carried_on(number, BACKLOG, demand.size, max(-opening, 0.0))

        def net_stock() -> Formula:  # a function, since it changes as the rows' earlier periods are settled
            net: Formula = rules.net_stock(stock.before - backlog.before, rows[MADE].now, bought, demand.now)
            return net

        follow({stock: lambda: larger(net_stock()), backlog: lambda: larger(-net_stock())})
        return stock, backlog

    def _rows_with_lost_sales(self, number: int, rows: dict[str, Row], bought: Formula) -> tuple[Row, Row]:
        """Return the rows of a product's closing stock and of its lost sales."""
        factory, columns, demand, made = self._factory, self._schedule.products, rows[DEMAND], rows[MADE].now
        stock = self._carried_on(number, STOCK, demand.size, float(factory.inventory[number]))

        def net_stock() -> Formula:
            net: Formula = rules.net_stock(stock.before, made, bought, demand.now)
            return net

        kept = np.where(columns["lost"][number] > 0, columns["inventory"][number], 0.0)
        if factory.is_certain and factory.may_ration[number] and kept.any():
            kept_back = self._given(number, "stock kept back", kept).now
            follow({stock: lambda: larger(net_stock(), larger(smaller(kept_back, stock.before + made + bought)))})
        else:
            follow({stock: lambda: larger(net_stock())})
        return stock, computed(self._label(number, LOST), stock.now - net_stock(), demand.size)

    def _available_to_promise(self, number: int, rows: dict[str, Row], bought: Formula) -> Row:
        size, booked = rows[DEMAND].size, rows[BOOKED].now if BOOKED in rows else ZERO
        unpromised = self._carried_on(number, "not yet promised", size, float(self._factory.inventory[number]))
        follow({unpromised: lambda: rules.net_stock(unpromised.before, rows[MADE].now, bought, booked)})
        self._unpromised.append(unpromised)
        return computed(self._label(number, TO_PROMISE), larger(least_from_now(unpromised)), size, has_total=False)

    def _workforce(self) -> Row:
        row = self._decision("workforce", None, "workforce", self._schedule.whole["workforce"], self._people_size)
        row.start = float(self._factory.staff.workforce)
        self._limits(row, None, "workforce")
        return row

    def _side_column(self, heading: str) -> int:
        return FIRST_PERIOD + self._factory.horizon + 1 + self.side_headings.index(heading)

    def _weighted(self, heading: str) -> Formula:
        return weighted_total(self._of_all_products, heading, self._side_column(heading))

    def _people_rows(self) -> tuple[list[Row], dict[str, Formula]]:
        """Return the rows of what the people do, and their costs by kind."""
        workforce, size = self.workforce, 100 * self._factory.staff.scale
        hires = computed("Hires", larger(rules.net_hires(workforce.now, workforce.before)), self._people_size)
        layoffs = computed("Layoffs", larger(-rules.net_hires(workforce.now, workforce.before)), self._people_size)
        regular = rules.regular_capacity(self._cost(None, "productivity"), workforce.now)
        self._regular = computed("Regular capacity", regular, size)
        work = self._products[0].rows[MADE]
        if not self._is_single:
            work = computed("Labour used", self._weighted(LABOUR), size)
        overtime = computed("Overtime", larger(rules.net_overtime(work.now, self._regular.now)), size)
        idle = computed("Idle time", larger(-rules.net_overtime(work.now, self._regular.now)), size)
        by_quantity = {"workforce": workforce, "hires": hires, "layoffs": layoffs, "overtime": overtime, "idle": idle}
        costs = dict.fromkeys(KINDS.values(), ZERO)
        for cost in COSTS.values():
            if cost.quantity in by_quantity and cost.component:
                costs[KINDS[cost.component]] += self._cost(None, cost.name) * by_quantity[cost.quantity].now
        for quantity, row in by_quantity.items():
            if row is not workforce:
                self._limits(row, None, quantity)
        return [hires, layoffs, self._regular, *([] if self._is_single else [work]), overtime, idle], costs

    def _machine_rows(self) -> tuple[list[Row], dict[str, Formula]]:
        machines, rows, costs = self._factory.machines, [], []
        for machine, name in enumerate(machines.names):
            size = 100 * float(machines.hours[machine].max() or 1.0)
            load = computed(f"{name}: load", self._weighted(self.side_headings[2 + machine]), size)
            hours = Row(f"{name}: hours", GIVEN, machines.hours[machine], size, has_total=True)
            rows += [load, hours]
            most = hours.now
            if machines.overtime_hours[machine].any():
                rows.append(computed(f"{name}: overtime hours", larger(load.now - hours.now), size))
                most += self._given(None, f"most overtime hours on {name}", machines.overtime_hours[machine]).now
                price = self._given(None, f"cost of an overtime hour on {name}", machines.overtime_cost[machine])
                costs.append(price.now * rows[-1].now)
            load.keep_under(most)
        return rows, {"Machine overtime": reduce(add, costs)} if costs else {}

    def _total_rows(self) -> dict[str, Row]:
        """Return the rows that add up all products, by kind, with the factory's limits on them."""
        size, every = 100 * float(self._factory.scale.sum()), self._of_all_products
        rows = {
            kind: computed(
                f"All {kind}",
                total_of_kind(every, kind, self._side_column(KIND)),
                size,
                has_total=kind not in (STOCK, BACKLOG),
            )
            for kind in ADDED_UP
            if any(row.kind == kind for row in every)
        }
        self._limits(rows[MADE], None, "production")
        if BOUGHT in rows:
            self._limits(rows[BOUGHT], None, "bought")
        if "inventory" in self._factory.totals:
            rows[SPACE] = computed("Space used", self._weighted(SPACE), size, has_total=False)
            self._limits(rows[SPACE], None, "space")
        self._limits(rows[STOCK], None, "planned", rows[STOCK].now - (rows[BACKLOG].now if BACKLOG in rows else ZERO))
        return rows

    def _cost_rows(self, of_the_factory: dict[str, Formula]) -> list[Row]:
        """Return the rows of the cost by kind and in all, from the factory's costs and each product's."""
        kinds = {
            "Materials and purchases": [product.making_cost for product in self._products],
            "Holding and shortage": [product.stock_cost for product in self._products],
        }
        costs = dict(of_the_factory)
        for kind, each in kinds.items():
            if self._is_single:
                costs[kind] = each[0]
                continue
            rows = [computed(self._label(number, kind.lower()), cost, MONEY) for number, cost in enumerate(each)]
            self._workings += rows
            costs[kind] = total_of(rows)
        parts = [computed(kind, cost, MONEY) for kind, cost in costs.items()]
        total = computed("Total cost", total_of(parts), MONEY)
        total.is_strong = True
        return [*parts, total]
