"""One product or many, which share people, machines and a warehouse.

Arrays have a row for each product or machine, and a column for each period.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aggplan.model.demand import Distribution, Normal
from aggplan.model.flow import Flow
from aggplan.model.keys import (
    BEYOND_AGGREGATE,
    CEILING,
    FLOOR,
    IN_LABOUR,
    IN_PEOPLE,
    LIMITS,
    ON_PRODUCTS,
    Cost,
    Limit,
    limits_on,
)
from aggplan.model.lead_times import LeadTimes, exposed_demand, safety_stock_over
from aggplan.model.lots import stock_for_lots, usual_lots
from aggplan.model.problem import ROUNDING_NOISE, Problem
from aggplan.support.arrays import Flags, Floats


class Bound(NamedTuple):
    """A limit that a factory has set."""

    limit: Limit
    values: Floats  # by period
    product: int | None = None  # None for a limit on the people, or on the sum over products
    machine: int | None = None

    @property
    def is_warehouse(self) -> bool:
        return self.product is None and (self.limit.quantity, self.limit.side) == ("planned", CEILING)


@dataclass(frozen=True, eq=False)
class Machines:
    names: tuple[str, ...]
    uses: Floats  # hours for a unit, by machine and product
    hours: Floats
    overtime_hours: Floats
    overtime_cost: Floats  # of an hour
    setup_uses: Floats  # hours for a set-up, by machine and product

    @classmethod
    def none(cls, products: int, periods: int) -> "Machines":
        by_product, by_period = np.empty((0, products)), np.empty((0, periods))
        return cls((), by_product, by_period, by_period, by_period, by_product)

    @property
    def most_hours(self) -> Floats:
        """The hours of each machine with all its overtime."""
        return self.hours + self.overtime_hours

    def window(self, periods: slice) -> "Machines":
        return replace(
            self,
            hours=self.hours[:, periods],
            overtime_hours=self.overtime_hours[:, periods],
            overtime_cost=self.overtime_cost[:, periods],
        )


@dataclass(frozen=True, eq=False)
class Factory:
    names: tuple[str, ...]
    demands: tuple[Distribution, ...]
    service_level: Floats
    inventory: Floats  # at the start
    costs: Mapping[str, Floats]  # unit, holding, unmet, subcontract, price, setup. `unmet` includes a lost unit's price
    limits: Mapping[str, Floats]  # all of ON_PRODUCTS. That on `subcontract` is 0 where nothing is on offer
    loses: Flags  # its unmet demand is lost, and does not wait
    is_priced: Flags
    labour: Floats  # in a unit
    space: Floats
    scale: Floats  # a typical quantity of each, in which solvers and tolerances work
    staff: Problem  # the people's costs and limits, in units of labour
    machines: Machines
    flow: Flow
    setup_labour: Floats
    totals: Mapping[str, Floats] = field(default_factory=dict)  # limits on the sum over products, by period
    correlation: float = 0.0

    @classmethod
    def of(cls, problem: Problem) -> "Factory":
        """Return the factory of a problem, whose product's unit is also that of labour."""
        periods = problem.periods

        def row(values: list[float]) -> Floats:
            return np.array([values], dtype=np.float64)

        costs = {
            key: row([getattr(period.costs, key) or 0.0 for period in periods])
            for key in ("unit", "holding", "unmet", "subcontract")
        }
        limits = {key: row([getattr(period.limits, key) for period in periods]) for key in ON_PRODUCTS}
        return cls(
            names=("",),
            demands=(problem.demand,),
            service_level=problem.service_level[None],
            inventory=np.array([problem.inventory], dtype=np.float64),
            costs=costs | {name: np.zeros((1, problem.horizon)) for name in BEYOND_AGGREGATE},
            limits=limits | {"subcontract": row([period.most_bought for period in periods])},
            loses=np.array([problem.costs.lost_sale is not None]),
            is_priced=np.array([False]),
            labour=np.ones(1),
            space=np.ones(1),
            scale=np.array([problem.scale]),
            staff=problem,
            machines=Machines.none(1, problem.horizon),
            flow=Flow.at_once(1, problem.horizon),
            setup_labour=np.zeros(1),
        )

    @property
    def horizon(self) -> int:
        return self.staff.horizon

    @property
    def counted(self) -> int:
        return self.staff.counted

    @cached_property
    def mean(self) -> Floats:
        return np.array([demand.mean for demand in self.demands])

    @cached_property
    def sd(self) -> Floats:
        return np.array([demand.sd for demand in self.demands])

    @cached_property
    def persistence(self) -> Floats:
        return np.array([demand.persistence for demand in self.demands])

    @property
    def opening(self) -> tuple[float, float]:
        """The stock of all products at the start, and the workforce."""
        return float(self.inventory.sum()), float(self.staff.workforce)

    @property
    def is_certain(self) -> bool:
        return not self.sd.any()

    @property
    def noise(self) -> Floats:
        return ROUNDING_NOISE * self.scale

    @property
    def may_ration(self) -> Flags:
        """The products whose demand is only the most that can be sold, so that a plan may keep stock back."""
        return self.loses & self.is_priced

    @cached_property
    def sets_up(self) -> Flags:
        """The products for which it matters whether any are made in a period, and not just how many."""
        takes_time = (self.setup_labour > 0) | self.machines.setup_uses.any(axis=0)
        return np.asarray(takes_time | self.costs["setup"].any(axis=1) | self.limits["batch_min"].any(axis=1))

    @property
    def has_batches(self) -> bool:
        """Whether what is made takes a search for whole numbers, of set-ups or of batches."""
        return bool(self.sets_up.any() or self.limits["batch_multiple"].any())

    @cached_property
    def may_keep_back(self) -> Flags:
        """The products of which a plan may hold stock while customers go without: for a better price, or as parts."""
        return np.asarray(self.may_ration | self.flow.is_component)

    @property
    def needs_people(self) -> bool:
        return bool((self.labour @ self.mean).any())

    @property
    def limits_overtime(self) -> bool:
        return any(bound.limit.quantity == "overtime" for bound in self.bounds)

    def has(self, quantity: str) -> bool:
        """Say whether the quantity can be other than 0. Only some factories buy in, lose sales, or set up."""
        is_possible = {"bought": self.limits["subcontract"].any(), "lost": self.loses.any()}
        is_possible["setups"] = self.costs["setup"].any()
        return bool(is_possible.get(quantity, True))

    def price_of(self, cost: Cost) -> Floats:
        """Return a cost by period, and by product if each has its own."""
        if not cost.is_on_products:
            return self.staff_cost(cost.name)
        return self.costs["unmet" if cost.quantity in ("backlog", "lost") else cost.name]

    @cached_property
    def bounds(self) -> list[Bound]:
        """The limits that are set: on the people, on the sum over products, and on each product."""
        on_people = {name: values for name, values in self.staff.all_limits.items() if name not in ON_PRODUCTS}
        bounds = [Bound(LIMITS[name], values) for name, values in (on_people | dict(self.totals)).items()]
        for name, values in self.limits.items():
            products = np.flatnonzero((values != LIMITS[name].absent).any(axis=1)).tolist()
            bounds += [Bound(LIMITS[name], values[product], product) for product in products]
        return bounds

    def typical_amount(self, bound: Bound) -> float:
        """Return a usual size of what the bound limits, by which to judge a small gap."""
        if bound.limit.quantity in IN_PEOPLE:
            return 1.0
        if bound.limit.quantity in IN_LABOUR:
            return self.staff.scale
        if bound.machine is not None:
            return float(self.machines.uses[bound.machine] @ self.scale) or 1.0
        if bound.product is not None:
            return float(self.scale[bound.product])
        return float(self.space @ self.scale if bound.is_warehouse else self.scale.sum()) or 1.0

    def tightest(self, quantity: str, side: str, in_all: bool = False) -> Floats:
        """Return the ceiling or floor on each product's quantity or, with `in_all`, that on their sum."""
        given = self.totals if in_all else self.limits
        values = [given.get(key.name, np.full(self.horizon, key.absent)) for key in limits_on(quantity, side)]
        return np.asarray(np.max(values, axis=0) if side == FLOOR else np.min(values, axis=0))

    @cached_property
    def least_stock(self) -> Floats:
        return self.tightest("planned", FLOOR)

    @cached_property
    def lead_times(self) -> LeadTimes:
        return LeadTimes.of(self.flow, self.limits)

    @cached_property
    def exposed(self) -> tuple[Distribution, ...]:
        return tuple(map(exposed_demand, self.demands, self.lead_times.with_components.tolist()))

    @cached_property
    def exposed_sd(self) -> Floats:
        return np.array([demand.sd for demand in self.exposed])

    @cached_property
    def safety_stock(self) -> Floats:
        """What a period's supply needs beyond its mean demand to meet the service level, lead times included."""
        waits = self.lead_times.with_components.tolist()
        stocks = list(map(safety_stock_over, self.demands, waits, self.service_level))
        return np.asarray(np.array(stocks) + stock_for_lots(self))

    @cached_property
    def lots(self) -> Floats:
        return usual_lots(self)

    @property
    def regular_labour_price(self) -> Floats:
        """What a unit of labour costs in regular time, by period. A holiday does not make it dearer."""
        productivity = np.maximum(self.staff_cost("productivity"), self.staff.costs.productivity)
        return np.asarray(self.staff_cost("payroll") / productivity)

    @cached_property
    def stock_value(self) -> Floats:
        """The worth of each product's unit that is left at the end, or still owed: the least that one can cost."""
        labour_price = np.array([min(one.costs.labour, one.costs.overtime) for one in self.staff.periods])
        making = self.costs["unit"] + self.labour[:, None] * labour_price
        buying = np.where(self.limits["subcontract"] > 0, self.costs["subcontract"], np.inf)
        value = np.minimum(making, buying).min(axis=1)
        while self.flow.needs is not None:  # each pass settles one more level of components
            settled, value = value, np.minimum(making + (value @ self.flow.needs)[:, None], buying).min(axis=1)
            if np.array_equal(value, settled):
                break
        return np.asarray(value)

    def staff_cost(self, name: str) -> Floats:
        return np.array([getattr(period.costs, name) for period in self.staff.periods], dtype=np.float64)

    def staff_limit(self, name: str) -> Floats:
        return np.array([getattr(period.limits, name) for period in self.staff.periods], dtype=np.float64)

    def opening_with(self, inventory: Floats, workforce: float) -> "Factory":
        return replace(self, inventory=inventory, staff=replace(self.staff, workforce=workforce))

    def with_certain_demand(self, demand: Floats) -> "Factory":
        """Return the factory over the periods of this demand, which is by product and period."""
        first = self.window(0, demand.shape[1])
        demands = tuple(Normal(row, 0 * row) for row in demand)
        return replace(first, demands=demands, staff=replace(first.staff, uncounted=0))

    def window(self, start: int, stop: int) -> "Factory":
        """Return the same factory over the periods from `start` to before `stop`."""
        periods = slice(start, stop)
        return replace(
            self,
            demands=tuple(demand.window(start, stop) for demand in self.demands),
            service_level=self.service_level[:, periods],
            costs={name: values[:, periods] for name, values in self.costs.items()},
            limits={name: values[:, periods] for name, values in self.limits.items()},
            staff=self.staff.window(start, stop),
            machines=self.machines.window(periods),
            flow=self.flow.window(periods),
            totals={name: values[periods] for name, values in self.totals.items()},
        )
