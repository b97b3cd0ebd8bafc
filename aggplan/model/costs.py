"""Cost coefficients. The defaults are those of the paint factory, Table 1 and (1.9)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from aggplan.model.demand import Distribution
from aggplan.model.keys import BEYOND_AGGREGATE, COSTS, DEFAULT_COSTS, IN_PEOPLE
from aggplan.support.arrays import Flags, Floats

PROHIBITIVE = 1000  # times the cheaper half of a unit's costs together


@dataclass(frozen=True)
class Quadratic:
    """The smooth cost (1.7), on which HMMS and the Type 1 and 2 models are optimised."""

    workforce_change: float = 64.3  # c2
    overtime: float = 0.2  # c3
    inventory: float = 0.0825  # c7
    target_inventory: float = 320.0  # c8
    target_per_demand: float = 0.0  # c9


@dataclass(frozen=True)
class Costs:
    """The piecewise linear cost (1.35), on which every policy is scored."""

    productivity: float = DEFAULT_COSTS["productivity"]  # c4, units a worker makes in a period
    payroll: float = DEFAULT_COSTS["payroll"]  # c1 - c6
    unit: float = DEFAULT_COSTS["unit"]  # c5
    hiring: float = DEFAULT_COSTS["hiring"]
    layoff: float = DEFAULT_COSTS["layoff"]
    overtime: float = DEFAULT_COSTS["overtime"]
    idle: float = DEFAULT_COSTS["idle"]
    holding: float = DEFAULT_COSTS["holding"]
    shortage: float = DEFAULT_COSTS["shortage"]
    subcontract: float | None = None  # for a unit bought in; None where that is not on offer
    lost_sale: float | None = None  # None where unmet demand waits, at the cost of `shortage`
    quadratic: Quadratic = field(default_factory=Quadratic)

    @property
    def labour(self) -> float:
        """The cost of the labour in a unit that is made in regular time."""
        return self.payroll / self.productivity if self.productivity else math.inf

    @property
    def cheapest_making(self) -> float:
        """The least that making a unit costs: its materials, and its labour in regular time or on overtime."""
        return self.unit + min(self.labour, self.overtime)

    @property
    def unmet(self) -> float:
        """The cost of a unit of demand that a period leaves unmet."""
        return self.shortage if self.lost_sale is None else self.lost_sale

    @cached_property
    def plain(self) -> "Costs":
        """The costs that the dissertation knows. A lost sale is a shortage, less the unit that need not be made."""
        shortage = self.shortage if self.lost_sale is None else max(self.lost_sale - self.unit, 0.0)
        return replace(self, shortage=shortage, subcontract=None, lost_sale=None)


def prohibitive_costs(costs: Costs, varying: Mapping[str, Floats], periods: int) -> dict[str, Flags]:
    """Return the costs that dwarf the others, as 999999999 does to forbid something, and in which periods they do.

    Policies may take such a cost as a limit of 0, and no saving is stated where one is paid.
    """
    for_a_unit = {}  # a person's costs are spread over the units that one makes
    unused = "lost_sale" if costs.lost_sale is None else "shortage"
    for name, key in COSTS.items():
        if key.component and name not in (unused, *BEYOND_AGGREGATE):
            values = varying.get(name, np.full(periods, getattr(costs, name) or 0.0))
            units = costs.productivity if key.quantity in IN_PEOPLE else 1.0
            for_a_unit[name] = np.where(np.isfinite(values), values, 0.0) / units
    usual = sorted(filter(None, np.median(list(for_a_unit.values()), axis=1).tolist()))
    cheaper_half = sum(usual[: (len(usual) + 1) // 2]) or math.inf
    flags = {name: values > PROHIBITIVE * cheaper_half for name, values in for_a_unit.items()}
    return {name: is_huge for name, is_huge in flags.items() if is_huge.any()}


def fit_quadratic(costs: Costs, demand: Distribution) -> Quadratic:
    """Fit each parabola of (1.7) to its V-shaped cost in (1.35), over the range that demand puts in play.

    The fit is least squares under a normal weight. For slopes a and b, a weight of spread s centred
    z spreads from the V's tip gives the curvature (a + b) * pdf(z) / (2 s).
    """
    normal = NormalDist()
    least = 0.01 * float(demand.mean.mean()) or 1.0  # certain, constant demand still needs a range
    noise = float(np.mean(demand.sd**2))
    steps = float(np.mean(np.diff(demand.mean, prepend=demand.mean[0]) ** 2))
    inventory_range = max(math.sqrt(noise), least)
    overtime_range = max(math.sqrt(noise + float(demand.mean.var())), least)
    workforce_range = max(math.sqrt(noise + steps), least) / costs.productivity

    # Inventory is centred on the newsvendor stock, where the fitted parabola has its minimum.
    stock_slopes = costs.holding + costs.shortage
    z = normal.inv_cdf(min(max(costs.shortage / stock_slopes, 0.001), 0.999)) if stock_slopes else 0.0
    return Quadratic(
        workforce_change=(costs.hiring + costs.layoff) * normal.pdf(0) / (2 * workforce_range),
        overtime=(costs.overtime + costs.idle) * normal.pdf(0) / (2 * overtime_range),
        inventory=stock_slopes * normal.pdf(z) / (2 * inventory_range),
        target_inventory=z * inventory_range,
    )
