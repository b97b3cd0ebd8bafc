"""The rows of a plan's sheet: its decisions, what follows from them at the forecast demand, and the inputs."""

from collections.abc import Mapping
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import CHANGES, COSTS, MAKING, PAYROLL
from aggplan.scheduling.rounding import people_step
from aggplan.scheduling.schedule import Schedule
from aggplan.workbook.formulas import (
    FIRST_PERIOD,
    GIVEN,
    ZERO,
    Formula,
    Row,
    computed,
    larger,
    total_of,
    total_of_kind,
    weighted_total,
)
from aggplan.workbook.inputs import MONEY, Inputs
from aggplan.workbook.product_rows import (
    ADDED_UP,
    BACKLOG,
    BOUGHT,
    DEMAND,
    KIND,
    LABOUR,
    MADE,
    SPACE,
    STOCK,
    ProductRows,
)
from aggplan.workbook.record import NOTES

KINDS = {PAYROLL: "Payroll", CHANGES: "Hiring and layoffs", MAKING: "Overtime and idle time"}  # of the people's costs
PARTS = {"statistical": "statistical forecast", "adjustment": "adjustment"}


class Section(NamedTuple):
    title: str
    rows: list[Row]


class PlanRows:
    """`factory` has the periods of the sheet, and the user's own limits without any that hold a fixed decision."""

    def __init__(self, factory: Factory, schedule: Schedule, planners_notes: Mapping[int, str]) -> None:
        self._factory, self._schedule, self._planners_notes = factory, schedule, planners_notes
        self._inputs = Inputs(factory)
        self._people_size = 1000 * people_step(schedule.factory)  # which gives as many decimals as that step has
        self._workings: list[Row] = []
        machines = [f"Hours on {name}" for name in factory.machines.names]
        self.side_headings = [] if self._inputs.is_single else [LABOUR, SPACE, *machines, KIND]

        each = ProductRows(factory, schedule, self._inputs, machines)
        self._products = [each.of(number) for number in range(len(factory.names))]
        self._unpromised = each.unpromised
        self._of_all_products = [row for product in self._products for row in product.rows.values()]
        self.workforce = self._workforce()
        self._people, people_costs = self._people_rows()
        self._machines, machine_costs = self._machine_rows()
        self._totals = {} if self._inputs.is_single else self._total_rows()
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
        work = units.of(0) if self._inputs.is_single else units.labour
        return [
            Section(f"All products, in {units.of_all(len(self._products))}", list(self._totals.values())),
            Section(f"People, and their work in {work}", self._people),
            Section("Machines", self._machines),
            Section(f"Cost, in {units.currency}" if units.currency else "Cost", self._costs),
        ]

    def inputs(self) -> list[Section]:
        parts = [
            Row(self._inputs.label(number, PARTS[name]), GIVEN, values[number], one.rows[DEMAND].size, has_total=True)
            for number, one in enumerate(self._products)
            for name, values in self._schedule.demand_parts.items()
            if name in PARTS
        ]
        return [
            Section("Parts of the demand, as it was planned", parts),
            Section("Supply less booked orders", self._unpromised),
            Section("Cost by product", self._workings),
            Section("Costs and limits, as given", self._inputs.rows),
        ]

    def _workforce(self) -> Row:
        row = self._inputs.decision(
            "workforce", None, "workforce", self._schedule.whole["workforce"], self._people_size
        )
        row.start = float(self._factory.staff.workforce)
        self._inputs.limits(row, None, "workforce")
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
        regular = rules.regular_capacity(self._inputs.cost(None, "productivity"), workforce.now)
        capacity = computed("Regular capacity", regular, size)
        self._inputs.regular_capacity = capacity.now
        work = self._products[0].rows[MADE]
        if not self._inputs.is_single:
            work = computed("Labour used", self._weighted(LABOUR), size)
        overtime = computed("Overtime", larger(rules.net_overtime(work.now, capacity.now)), size)
        idle = computed("Idle time", larger(-rules.net_overtime(work.now, capacity.now)), size)
        by_quantity = {"workforce": workforce, "hires": hires, "layoffs": layoffs, "overtime": overtime, "idle": idle}
        costs = dict.fromkeys(KINDS.values(), ZERO)
        for cost in COSTS.values():
            if cost.quantity in by_quantity and cost.component:
                costs[KINDS[cost.component]] += self._inputs.cost(None, cost.name) * by_quantity[cost.quantity].now
        for quantity, row in by_quantity.items():
            if row is not workforce:
                self._inputs.limits(row, None, quantity)
        return [hires, layoffs, capacity, *([] if self._inputs.is_single else [work]), overtime, idle], costs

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
                most += self._inputs.given(None, f"most overtime hours on {name}", machines.overtime_hours[machine]).now
                price = self._inputs.given(None, f"cost of an overtime hour on {name}", machines.overtime_cost[machine])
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
        self._inputs.limits(rows[MADE], None, "production")
        if BOUGHT in rows:
            self._inputs.limits(rows[BOUGHT], None, "bought")
        if "inventory" in self._factory.totals:
            rows[SPACE] = computed("Space used", self._weighted(SPACE), size, has_total=False)
            self._inputs.limits(rows[SPACE], None, "space")
        self._inputs.limits(
            rows[STOCK], None, "planned", rows[STOCK].now - (rows[BACKLOG].now if BACKLOG in rows else ZERO)
        )
        return rows

    def _cost_rows(self, of_the_factory: dict[str, Formula]) -> list[Row]:
        """Return the rows of the cost by kind and in all, from the factory's costs and each product's."""
        making = "Materials, set-ups and purchases" if self._factory.has("setups") else "Materials and purchases"
        kinds = {
            making: [product.making_cost for product in self._products],
            "Holding and shortage": [product.stock_cost for product in self._products],
        }
        costs = dict(of_the_factory)
        for kind, each in kinds.items():
            if self._inputs.is_single:
                costs[kind] = each[0]
                continue
            rows = [computed(self._inputs.label(number, kind.lower()), cost, MONEY) for number, cost in enumerate(each)]
            self._workings += rows
            costs[kind] = total_of(rows)
        parts = [computed(kind, cost, MONEY) for kind, cost in costs.items()]
        total = computed("Total cost", total_of(parts), MONEY)
        total.is_strong = True
        return [*parts, total]
