"""The rows of a plan's sheet: its decisions, what follows from them at the forecast demand, and the inputs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from aggplan.experiments.schedule import Schedule
from aggplan.model import rules
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import CHANGES, COSTS, MAKING, PAYROLL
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
    larger,
    smaller,
    total_of,
    weighted_total,
)
from aggplan.workbook.record import NOTES

PEOPLE, MONEY = 100.0, 1000.0  # sizes that give one decimal, and none
KINDS = {PAYROLL: "Payroll", CHANGES: "Hiring and layoffs", MAKING: "Overtime and idle time"}  # of the people's costs
PARTS = {"statistical": "statistical forecast", "adjustment": "adjustment", "booked": "booked"}
LABOUR, SPACE = "Labour a unit", "Space a unit"


@dataclass(frozen=True, eq=False)
class _Product:
    made: Row
    bought: Row | None
    demand: Row
    stock: Row
    lost: Row | None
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
        self._inputs: list[Row] = []
        self._workings: list[Row] = []
        machines = [f"Hours on {name}" for name in factory.machines.names]
        self.factor_headings = [] if self._is_single else [LABOUR, SPACE, *machines]

        self._products = [self._product(number) for number in range(len(factory.names))]
        self._made = [product.made for product in self._products]
        self._bought = [product.bought for product in self._products if product.bought]
        self.workforce = self._workforce()
        self._people, people_costs = self._people_rows()
        self._machines, machine_costs = self._machine_rows()
        self._totals = [] if self._is_single else self._total_rows()
        self._costs = self._cost_rows(people_costs | machine_costs)

    @property
    def charted(self) -> list[Row]:
        """The rows for the chart: demand, production and closing stock."""
        product = self._products[0]
        return [product.demand, product.made, product.stock] if self._is_single else self._totals[:3]

    def decisions(self) -> dict[str, list[Row]]:
        """Return the sheet's first sections by title: the decisions, and the demand and stock beside them."""
        products = self._products
        stock = [
            *(one.demand for one in products),
            *(one.stock for one in products),
            *(one.lost for one in products if one.lost),
        ]
        notes = Row(NOTES, GIVEN, np.full(self._factory.horizon, np.inf), 0.0, texts=self._planners_notes)
        parts = [
            Row(self._label(number, PARTS[name]), GIVEN, values[number], one.demand.size, has_total=True)
            for number, one in enumerate(products)
            for name, values in self._schedule.demand_parts.items()
        ]
        decided = [self.workforce, *self._made, *self._bought]
        return {
            "Decisions": decided,
            "Demand and stock": stock,
            "Notes": [notes],
            "Parts of the demand, as it was planned": parts,
        }

    def results(self) -> dict[str, list[Row]]:
        return {"All products": self._totals, "People": self._people, "Machines": self._machines, "Cost": self._costs}

    def inputs(self) -> dict[str, list[Row]]:
        return {"Cost by product": self._workings, "Costs and limits, as given": self._inputs}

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
        for limit, values, _ in self._bounds[product, quantity]:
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
        made = self._decision("production", number, "production", columns["production"][number], size)
        bought, making_cost = None, self._cost(number, "unit") * made.now
        if factory.limits["subcontract"][number].any():
            bought = self._decision("bought", number, "bought in", columns["bought"][number], size)
            making_cost += self._cost(number, "subcontract") * bought.now
            self._limits(bought, number, "bought")

        demand = self._decision("demand", number, "demand", factory.mean[number], size)
        stock, lost = self._stock_rows(number, made.now, bought.now if bought else ZERO, demand)
        holding = self._cost(number, "holding")
        if lost:
            stock_cost = holding * stock.now + self._cost(number, "lost_sale") * lost.now
        else:
            stock_cost = holding * larger(stock.now) - self._cost(number, "shortage") * smaller(stock.now)

        planned = stock.now - lost.now if lost and not factory.may_ration[number] else stock.now
        self._limits(made, number, "production")
        self._limits(stock, number, "planned", planned)
        if not self._is_single:
            hours = zip(self.factor_headings[2:], factory.machines.uses[:, number].tolist(), strict=True)
            made.factors = {LABOUR: float(factory.labour[number]), **dict(hours)}
            stock.factors = {SPACE: float(factory.space[number])}
        return _Product(made, bought, demand, stock, lost, making_cost, stock_cost)

    def _stock_rows(self, number: int, made: Formula, bought: Formula, demand: Row) -> tuple[Row, Row | None]:
        """Return the rows of a product's closing stock and, if it loses them, of its lost sales."""
        factory, columns, opening = self._factory, self._schedule.products, float(self._factory.inventory[number])
        stock = Row(self._label(number, "closing stock"), FORMULA, 0 * demand.values, demand.size, opening)

        def net_stock() -> Formula:  # a function, since it changes as the row's earlier periods are settled
            net: Formula = rules.net_stock(stock.before, made, bought, demand.now)
            return net

        if not factory.loses[number]:
            stock.follow(net_stock)
            stock.keep_over(ZERO)
            return stock, None
        kept = np.where(columns["lost"][number] > 0, columns["inventory"][number], 0.0)
        if factory.is_certain and factory.may_ration[number] and kept.any():
            kept_back = self._given(number, "stock kept back", kept).now
            stock.follow(lambda: larger(net_stock(), larger(smaller(kept_back, stock.before + made + bought))))
        else:
            stock.follow(lambda: larger(net_stock()))
        lost = computed(self._label(number, "lost sales"), stock.now - net_stock(), demand.size)
        lost.keep_under(ZERO)
        stock.keep_under(ZERO, lost.now)
        return stock, lost

    def _workforce(self) -> Row:
        row = self._decision("workforce", None, "workforce", self._schedule.whole["workforce"], PEOPLE)
        row.start = float(self._factory.staff.workforce)
        self._limits(row, None, "workforce")
        return row

    def _weighted(self, rows: Sequence[Row], heading: str, only_above_zero: bool = False) -> Formula:
        column = FIRST_PERIOD + self._factory.horizon + 1 + self.factor_headings.index(heading)
        return weighted_total(rows, heading, column, only_above_zero)

    def _people_rows(self) -> tuple[list[Row], dict[str, Formula]]:
        """Return the rows of what the people do, and their costs by kind."""
        workforce, size = self.workforce, 100 * self._factory.staff.scale
        hires = computed("Hires", larger(rules.net_hires(workforce.now, workforce.before)), PEOPLE)
        layoffs = computed("Layoffs", larger(-rules.net_hires(workforce.now, workforce.before)), PEOPLE)
        regular = rules.regular_capacity(self._cost(None, "productivity"), workforce.now)
        self._regular = computed("Regular capacity", regular, size)
        work = self._made[0] if self._is_single else computed("Labour used", self._weighted(self._made, LABOUR), size)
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
            load = computed(f"{name}: load", self._weighted(self._made, self.factor_headings[2 + machine]), size)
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

    def _total_rows(self) -> list[Row]:
        """Return the rows that add up all products, with the factory's limits on them."""
        factory, products, size = self._factory, self._products, 100 * float(self._factory.scale.sum())
        stocks, losses = [one.stock for one in products], [one.lost for one in products if one.lost]
        made = computed("All production", total_of(self._made), size)
        stock = computed("All closing stock", total_of(stocks), size, has_total=False)
        rows = [computed("All demand", total_of([one.demand for one in products]), size), made, stock]
        self._limits(made, None, "production")
        if self._bought:
            rows.append(computed("All bought in", total_of(self._bought), size))
            self._limits(rows[-1], None, "bought")
        if losses:
            rows.append(computed("All lost sales", total_of(losses), size))
        if "inventory" in factory.totals:
            space = self._weighted(stocks, SPACE, only_above_zero=True)
            rows.append(computed("Space used", space, size, has_total=False))
            self._limits(rows[-1], None, "space")
        self._limits(stock, None, "planned")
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
