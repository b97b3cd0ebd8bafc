"""One period's rules: which decisions are feasible, and what they cost.

The simulator, the dynamic program and the simple policies all ask here. Arguments are arrays that broadcast.

Limits on people and production always hold. Those on planned stock depend on past demand, so they hold as far as the
others allow: the workforce and then the output move to meet them, and the ceiling comes before the floor.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from aggplan.model.costs import Costs
from aggplan.support.arrays import NOTHING, Floats, clipped, difference

WHOLE = 1e-6  # of a person; rounding error below this does not hire one


@dataclass(frozen=True)
class Limits:
    """One period's limits. `model/keys.py` says what each means."""

    overtime: float
    overtime_share: float
    idle: float
    production: float
    production_min: float
    batch_min: float
    batch_multiple: float
    subcontract: float
    subcontract_min: float
    inventory: float
    inventory_min: float
    closing_inventory: float
    workforce_min: float
    workforce_max: float
    hires: float
    layoffs: float

    @property
    def least_stock(self) -> float:
        return max(self.inventory_min, self.closing_inventory)

    def workforce_for_production(self, productivity: float) -> tuple[float, float]:
        """Return the fewest people who can make the least production, and the most who need not stand idle."""
        if not productivity:
            return 0.0, inf
        in_regular_time = max(self.production_min - self.overtime, self.production_min / (1 + self.overtime_share))
        return in_regular_time / productivity, (self.production + self.idle) / productivity


class Decision(NamedTuple):
    production: Floats
    workforce: Floats
    bought: Floats = NOTHING


class UnitSource(NamedTuple):
    """A way to get more units."""

    price: float
    most: Floats | float
    bought: bool


@dataclass(frozen=True)
class Period:
    costs: Costs
    limits: Limits
    mean: float  # expected demand
    whole_workers: bool
    fewest: float  # workers, so that this period's limits and all later ones can be kept
    most: float
    wanted_supply: float = -inf  # a policy's own floor under stock plus output
    drift: Floats | float = 0.0  # what past surprises add to the mean, on each path

    def drifted(self, drift: Floats) -> "Period":
        return replace(self, drift=drift) if drift.any() else self

    @cached_property
    def floor(self) -> float:
        """The least supply that is allowed. Supply is opening stock plus what is made and bought, before drift."""
        return min(max(self.mean + self.limits.least_stock, self.wanted_supply), self.ceiling)

    @property
    def ceiling(self) -> float:
        return self.mean + self.limits.inventory

    @property
    def supply_range(self) -> tuple[Floats | float, Floats | float]:
        return self.floor + self.drift, self.ceiling + self.drift

    @property
    def most_bought(self) -> float:
        return 0.0 if self.costs.subcontract is None else self.limits.subcontract

    @property
    def least_bought(self) -> float:
        return min(self.limits.subcontract_min, self.most_bought)

    def rounded(self, workforce: Floats, way: str = "nearest") -> Floats:
        if not self.whole_workers:
            return workforce
        rounded: Floats = np.floor(workforce + {"down": WHOLE, "nearest": 0.5, "up": 1 - WHOLE}[way])
        return rounded

    def people_range(self, previous: Floats) -> tuple[Floats, Floats]:
        """Return the fewest and the most workers that the limits on people allow after the `previous` workforce."""
        low = self.rounded(clipped(previous - self.limits.layoffs, self.fewest, self.most), "up")
        high = self.rounded(clipped(previous + self.limits.hires, self.fewest, self.most), "down")
        return low, np.maximum(high, low)

    def workforce_range(self, inventory: Floats, previous: Floats) -> tuple[Floats, Floats]:
        """Return the fewest and the most workers who keep the limits on people and, if they can, those on stock."""
        limits, productivity = self.limits, self.costs.productivity
        low, high = self.people_range(previous)
        floor, ceiling = self.supply_range
        if productivity and self.ceiling + limits.idle < inf:
            allowed = (np.maximum(ceiling - inventory, 0.0) + limits.idle) / productivity
            high = clipped(self.rounded(allowed, "down"), low, high)
        if (
            productivity
            and self.floor > -inf
            and self.most_bought < inf
            and min(limits.overtime, limits.overtime_share) < inf
        ):
            to_make = np.minimum(floor - self.most_bought - inventory, limits.production)
            needed = np.maximum(to_make - limits.overtime, to_make / (1 + limits.overtime_share)) / productivity
            low = clipped(self.rounded(needed, "up"), low, high)
        return low, high

    def production_range(self, workforce: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most that this workforce may make, overtime included."""
        limits, regular = self.limits, self.costs.productivity * workforce
        high = np.minimum(regular + limits.overtime, limits.production)
        if limits.overtime_share < inf:
            high = np.minimum(high, (1 + limits.overtime_share) * regular)
        return clipped(regular - limits.idle, limits.production_min, high), high

    def sources(self, workforce: Floats) -> tuple[Floats, list[UnitSource]]:
        """Return the least that this workforce must make, and the ways to get more units, cheapest first."""
        costs, (least, most) = self.costs, self.production_range(workforce)
        regular = clipped(costs.productivity * workforce, least, most)
        sources = [
            UnitSource(costs.unit - costs.idle, regular - least, False),
            UnitSource(costs.unit + costs.overtime, most - regular, False),
        ]
        if costs.subcontract is not None and self.most_bought:
            sources.append(UnitSource(costs.subcontract, self.most_bought - self.least_bought, True))
        return least, sorted(sources, key=lambda source: source.price)

    def cheapest(self, workforce: Floats, units: Floats) -> Decision:
        """Return the cheapest decision that gets that many units from this workforce, or as near as it can come."""
        made, sources = self.sources(workforce)
        wanted, bought = np.maximum(units - self.least_bought - made, 0.0), NOTHING + self.least_bought
        for source in sources:
            taken = np.minimum(wanted, source.most)
            made, bought = (made, bought + taken) if source.bought else (made + taken, bought)
            wanted = wanted - taken
        return Decision(made, workforce, bought)

    def aiming_at(self, inventory: Floats, previous: Floats, workforce: Floats, supply: Floats | float) -> Decision:
        """Return the feasible decision that is nearest to this workforce, and then to this supply."""
        workforce = clipped(self.rounded(workforce), *self.workforce_range(inventory, previous))
        return self.cheapest(workforce, clipped(np.asarray(supply), *self.supply_range) - inventory)

    def enforced(self, inventory: Floats, previous: Floats, wanted: Decision) -> Decision:
        """Return the wanted decision, changed as little as the limits require."""
        workforce = clipped(self.rounded(wanted.workforce), *self.workforce_range(inventory, previous))
        least, most = self.production_range(workforce)
        made, bought = (
            clipped(wanted.production, least, most),
            clipped(wanted.bought, self.least_bought, self.most_bought),
        )
        floor, ceiling = self.supply_range
        if self.ceiling < inf:
            bought = clipped(ceiling - inventory - made, self.least_bought, bought)
            made = clipped(ceiling - inventory - bought, least, made)
        if self.floor > -inf:
            made = clipped(floor - inventory - bought, made, most)
            bought = clipped(floor - inventory - made, bought, self.most_bought)
        return Decision(made, workforce, bought)

    def decision_costs(
        self, previous: Floats, decision: Decision, exactly: bool = False
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the costs of payroll, hiring and layoff, making and buying. `exactly` forgives rounding error."""
        costs, subtract = self.costs, difference if exactly else np.subtract
        change = subtract(decision.workforce, previous)
        extra = subtract(decision.production, costs.productivity * decision.workforce)
        return (
            costs.payroll * decision.workforce,
            np.maximum(costs.hiring * change, -costs.layoff * change),
            costs.unit * decision.production + np.maximum(costs.overtime * extra, -costs.idle * extra),
            (costs.subcontract or 0.0) * decision.bought,
        )

    def stock_costs(self, on_hand: Floats, unmet: Floats) -> tuple[Floats, Floats]:
        """Return the cost of holding stock, and that of the backlog or the lost sales."""
        return self.costs.holding * on_hand, self.costs.unmet * unmet

    def carried(self, net_stock: Floats) -> Floats:
        """Return the stock that the next period opens with: a backlog is carried on, and lost sales are not."""
        return net_stock if self.costs.lost_sale is None else np.maximum(net_stock, 0.0)
