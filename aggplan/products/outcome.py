"""What a policy's paths cost, and how well they serve each product."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggplan.engines.linear.simulation import TOLERANCE, Paths
from aggplan.model.factory import Factory
from aggplan.model.tally import BOUGHT, COMPONENTS, LOST
from aggplan.support.arrays import Flags, Floats
from aggplan.support.moments import Moments

MACHINE_OVERTIME = "machine overtime"
ROUNDING = 1e-9  # of a typical quantity. A price of 999999999 would turn less than that into money


@dataclass(frozen=True, eq=False)
class FactoryOutcome:
    factory: Factory
    paths: Paths

    @property
    def count(self) -> int:
        return int(self.paths.demand.shape[2])

    @cached_property
    def work(self) -> dict[str, Floats]:
        """What the people do, by period and path."""
        factory, workforce = self.factory, self.paths.workforce
        change = _without_rounding(np.diff(workforce, axis=0, prepend=factory.staff.workforce), workforce.max())
        regular = self._counted(factory.staff_cost("productivity")) * workforce
        extra = _without_rounding(np.tensordot(factory.labour, self.paths.made, 1) - regular, factory.staff.scale)
        return {
            "workforce": workforce,
            "hires": change.clip(0),
            "layoffs": (-change).clip(0),
            "overtime": extra.clip(0),
            "idle": (-extra).clip(0),
        }

    @cached_property
    def load(self) -> Floats:
        """Hours, by machine, period and path."""
        return np.tensordot(self.factory.machines.uses, self.paths.made, 1)

    @cached_property
    def machine_overtime(self) -> Floats:
        return _without_rounding(self.load - self._counted(self.factory.machines.hours), self.load).clip(0)

    @cached_property
    def unmet(self) -> Floats:
        return np.where(self.paths.unmet > self.factory.noise[:, None, None], self.paths.unmet, 0.0)

    @cached_property
    def lost(self) -> Floats:
        return self.unmet * self.factory.loses[:, None, None]

    @cached_property
    def inventory(self) -> Floats:
        """At the end of each period. Below zero it is a backlog."""
        return self.paths.stock - (self.unmet - self.lost)

    @cached_property
    def costs(self) -> dict[str, Floats]:
        """By kind, each by period and path. They are those of a single product, and machine overtime."""
        factory, paths, work = self.factory, self.paths, self.work

        def of_people(cost: str, name: str) -> Floats:
            return self._counted(factory.staff_cost(cost)) * work[name]

        def of_products(cost: str, amounts: Floats) -> Floats:
            return np.asarray((self._counted(factory.costs[cost]) * amounts).sum(axis=0))

        usual = (
            of_people("payroll", "workforce"),
            of_people("hiring", "hires") + of_people("layoff", "layoffs"),
            of_products("unit", paths.made) + of_people("overtime", "overtime") + of_people("idle", "idle"),
            of_products("holding", paths.stock) + of_products("unmet", self.unmet - self.lost),
        )
        costs = dict(zip(COMPONENTS, usual, strict=True))
        if factory.limits["subcontract"].any():
            costs[BOUGHT] = of_products("subcontract", paths.bought)
        if factory.loses.any():
            costs[LOST] = of_products("unmet", self.lost)
        if factory.machines.overtime_hours.any():
            costs[MACHINE_OVERTIME] = (self._counted(factory.machines.overtime_cost) * self.machine_overtime).sum(0)
        return costs

    @cached_property
    def cost(self) -> Floats:
        """Of each path."""
        return np.asarray(np.sum(list(self.costs.values()), axis=(0, 1)))

    @cached_property
    def moments(self) -> Moments:
        return Moments.of(self.cost)

    def net_cost(self, stock_value: Floats) -> Floats:
        """Of each path, with closing stock credited and a closing backlog charged."""
        return self.cost - stock_value @ self.inventory[:, -1]

    @cached_property
    def revenue(self) -> float:
        return self._worth(self.paths.demand - self.lost)

    @cached_property
    def profit(self) -> float:
        """The cost already has the price of what was lost."""
        return self._worth(self.paths.demand) - self.moments.mean

    @cached_property
    def chances(self) -> Floats:
        """That all of a product's demand is met in a period. Given a path's supply it varies far less than the outcome
        does, which matters on few paths."""
        factory, chances = self.factory, np.where(self.unmet > 0, 0.0, 1.0)
        supply = self.paths.supply + factory.noise[:, None, None]
        for product, t in np.argwhere(factory.sd[:, : supply.shape[1]] > 0).tolist():
            chances[product, t] = 1 - factory.demands[product].chance_above(t, supply[product, t])
        return chances

    @property
    def service(self) -> float:
        """The mean over products and periods."""
        return float(self.chances.mean())

    @property
    def service_error(self) -> float:
        return Moments.of(self.chances.mean(axis=(0, 1))).standard_error

    def standard_error(self, values: Floats) -> Floats:
        """Of their means over paths."""
        return np.asarray(values.std(axis=-1, ddof=min(self.count - 1, 1)) / math.sqrt(self.count))

    def fill_rate(self, products: int | slice = slice(None)) -> float:
        """The share of the units asked for that are there in their own period."""
        orders = self.paths.demand[products].clip(0)  # returns are not orders
        late = np.minimum(orders, self.unmet[products])
        return 1 - float(late.sum() / orders.sum()) if orders.any() else 1.0

    @cached_property
    def gave_way(self) -> Flags:
        """By period and path: whether a limit on planned stock could not be kept."""
        factory, counted = self.factory, self._counted
        planned = self.paths.supply - counted(factory.mean)
        if factory.is_certain:
            planned = planned + self.lost * factory.may_ration[:, None, None]
        else:
            planned = np.where(factory.may_ration[:, None, None], planned.clip(0), planned)
        leeway = TOLERANCE * factory.scale[:, None, None]
        is_past = (planned > counted(factory.limits["inventory"]) + leeway).any(axis=0)
        is_past |= (planned < counted(factory.least_stock) - leeway).any(axis=0)
        if "inventory" in factory.totals:
            is_past |= np.tensordot(factory.space, planned.clip(0) - leeway, 1) > counted(factory.totals["inventory"])
        for name in factory.totals.keys() & {"inventory_min", "closing_inventory"}:
            is_past |= (planned + leeway).sum(axis=0) < counted(factory.totals[name])
        return np.asarray(is_past)

    def _worth(self, units: Floats) -> float:
        return float((self._counted(self.factory.costs["price"]) * units).sum() / self.count)

    def _counted(self, values: Floats) -> Floats:
        """In the periods that were run, with an axis for the paths."""
        return values[..., : len(self.paths.workforce), None]


def _without_rounding(values: Floats, size: Floats | float) -> Floats:
    return np.where(abs(values) > ROUNDING * size, values, 0.0)
