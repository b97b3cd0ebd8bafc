"""A factory as the aggregate engine sees it: one product, and all that a policy may know before demand arrives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aggplan.model.costs import Costs, prohibitive_costs
from aggplan.model.demand import Distribution
from aggplan.model.fixed import holding
from aggplan.model.keys import NO_LIMIT
from aggplan.model.period import WHOLE, Limits, Period
from aggplan.support.arrays import Flags, Floats

FORECASTS = 12  # periods of expected demand in one HMMS decision, as in (1.10)
ROUNDING_NOISE = 1e-7  # of the problem's scale; a smaller quantity is none
DERIVED, PRINTED = "derived", "printed"


@dataclass(frozen=True, eq=False)
class Problem:
    demand: Distribution
    outlook: Floats  # expected demand for FORECASTS - 1 periods past the horizon, too
    service_level: Floats  # u_t
    costs: Costs  # their averages, where they vary
    inventory: float  # I_0; negative is a backlog
    workforce: float  # W_0
    uncounted: int = 0  # last periods that are planned for, but neither simulated nor costed
    varying_costs: Mapping[str, Floats] = field(default_factory=dict)  # by period; infinite where not on offer
    limits: Mapping[str, Floats] = field(default_factory=dict)  # by period; only those that are set
    whole_workers: bool = False
    reliability_weight: float | None = None  # of -ln u_t, for the models that choose their own u_t
    workforce_constant: str = DERIVED  # the sign of a3 in (1.32)
    fixed: Mapping[str, Floats] = field(default_factory=dict)  # by period; only those that are fixed in some

    @property
    def horizon(self) -> int:
        return len(self.demand.mean)

    @property
    def counted(self) -> int:
        return self.horizon - self.uncounted

    @cached_property
    def all_limits(self) -> Mapping[str, Floats]:
        """The limits that are set, together with those that hold the fixed decisions."""
        return holding(self.limits, self.fixed)

    @property
    def is_limited(self) -> bool:
        return bool(self.all_limits) or self.whole_workers

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is the dissertation's factory: constant costs, no limits, no buying and no lost sales."""
        return not (self.is_limited or self.varying_costs or self.costs != self.costs.plain)

    @cached_property
    def prohibitive(self) -> dict[str, Flags]:
        return prohibitive_costs(self.costs, self.varying_costs, self.horizon)

    @property
    def is_certain(self) -> bool:
        return not self.demand.sd.any()

    @cached_property
    def plain(self) -> "Problem":
        """The same problem with constant costs and no limits, for policies that know of nothing else."""
        if self.is_plain:
            return self
        return replace(self, costs=self.costs.plain, varying_costs={}, limits={}, whole_workers=False, fixed={})

    @cached_property
    def scale(self) -> float:
        """A typical quantity. Solvers and tolerances work in this unit, so the user's does not matter."""
        without_demand = abs(self.inventory) + self.workforce * self.costs.productivity
        return float(np.mean(self.demand.mean + self.demand.sd)) or without_demand or 1.0

    @property
    def noise(self) -> float:
        return ROUNDING_NOISE * self.scale

    @cached_property
    def required_supply(self) -> Floats:
        """Each period's demand quantile: the stock plus production that meets its service level, before drift."""
        this_period_only = np.eye(1, self.horizon)[0]
        return self.demand.mean + replace(self.demand, persistence=0.0).safety_stock(
            this_period_only, self.service_level
        )

    @cached_property
    def periods(self) -> list[Period]:
        """The rules of each period. They are built backwards, so each keeps the workforce in reach of later limits."""
        periods: list[Period] = []
        reach = 0.0, math.inf
        for t in reversed(range(self.horizon)):
            own = {name: float(values[t]) for name, values in self.varying_costs.items()}
            costs = replace(self.costs, **{name: None if cost == math.inf else cost for name, cost in own.items()})  # type: ignore[arg-type]
            limits = Limits(**NO_LIMIT | {name: float(values[t]) for name, values in self.all_limits.items()})
            low, high = self.workforce_bounds(costs, limits)
            fewest, most = (min(max(end, low), max(high, low)) for end in reach)
            periods.append(Period(costs, limits, float(self.demand.mean[t]), self.whole_workers, fewest, most))
            reach = fewest - self.people(limits.hires), most + self.people(limits.layoffs)
        return periods[::-1]

    @property
    def usual_workforce(self) -> float:
        """The people that a usual demand takes, or those who are there if they are more."""
        return max(self.workforce, self.scale / (self.costs.productivity or math.inf))

    def people(self, most: float) -> float:
        """Round a ceiling on people down, if workers are whole."""
        return float(np.floor(most + WHOLE)) if self.whole_workers else most

    def workforce_bounds(self, costs: Costs, limits: Limits) -> tuple[float, float]:
        """Return the fewest and the most people that one period's own limits allow."""
        needed, busy = limits.workforce_for_production(costs.productivity)
        return -self.people(-max(limits.workforce_min, needed)) + 0.0, self.people(min(limits.workforce_max, busy))

    def opening_with(self, inventory: float, workforce: float) -> "Problem":
        """Return the same problem from another state, keeping what has been worked out and does not depend on it."""
        problem = replace(self, inventory=inventory, workforce=workforce)
        vars(problem).update({name: getattr(self, name) for name in ("periods", "required_supply")})
        return problem

    def window(self, start: int, stop: int) -> "Problem":
        """Return the same problem over the periods from `start` to before `stop`."""
        return replace(
            self,
            demand=self.demand.window(start, stop),
            outlook=self.outlook[start:],
            service_level=self.service_level[start:stop],
            varying_costs={name: values[start:stop] for name, values in self.varying_costs.items()},
            limits={name: values[start:stop] for name, values in self.limits.items()},
            fixed={name: values[start:stop] for name, values in self.fixed.items()},
        )
