"""A planning problem: everything that a policy may know before demand arrives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.model.costs import Costs
from aggplan.model.demand import Distribution
from aggplan.support.arrays import Floats

FORECASTS = 12  # periods of expected demand in one HMMS decision, as in (1.10)


@dataclass(frozen=True, eq=False)
class Problem:
    demand: Distribution
    outlook: Floats  # expected demand for FORECASTS - 1 periods past the horizon, too
    service_level: Floats  # u_t
    costs: Costs
    inventory: float  # I_0; negative is a backlog
    workforce: float  # W_0
    uncounted: int = 0  # last periods that are planned for, but neither simulated nor costed

    @property
    def horizon(self) -> int:
        return len(self.demand.mean)

    @cached_property
    def scale(self) -> float:
        """A typical quantity. Solvers and tolerances work in this unit, so the user's does not matter."""
        without_demand = abs(self.inventory) + self.workforce * self.costs.productivity
        return float(np.mean(self.demand.mean + self.demand.sd)) or without_demand or 1.0

    @cached_property
    def required_supply(self) -> Floats:
        """Each period's demand quantile: the stock plus production that meets its service level."""
        this_period_only = np.eye(1, self.horizon)[0]
        return self.demand.mean + self.demand.safety_stock(this_period_only, self.service_level)

    def window(self, start: int, stop: int) -> "Problem":
        """The same problem over some of its periods."""
        return replace(
            self,
            demand=self.demand.window(start, stop),
            outlook=self.outlook[start:],
            service_level=self.service_level[start:stop],
        )
