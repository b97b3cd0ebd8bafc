"""When a policy within limits counts as meeting the service level."""

import numpy as np

from aggplan.model.feasibility import flat_out
from aggplan.model.paths import Trace
from aggplan.model.problem import Problem
from aggplan.model.service import service_of
from aggplan.support.arrays import Flags, Floats

# As shares of the allowed chance of a backlog.
HEADROOM, UNNOTICED = 0.1, 0.004
NEARLY = 0.02


class ServiceGoal:
    """Each period's level, or where no plan reaches it, nearly as little shortfall as working flat out leaves."""

    def __init__(self, problem: Problem, sample: Floats) -> None:
        self._problem, paths = problem, flat_out(problem, sample)
        self._most_supply, self._best = paths.supply + problem.noise, service_of(problem, paths)
        self._leeway = UNNOTICED * (1 - problem.service_level)
        self._reachable = self._best.chance >= problem.service_level + self._leeway

    def missed(self, paths: Trace) -> Flags:
        problem, ours = self._problem, service_of(self._problem, paths)
        enough = (1 + NEARLY) * self._best.shortfall + NEARLY * problem.demand.sd + problem.noise
        return (ours.chance < problem.service_level - self._leeway) & (self._reachable | (ours.shortfall > enough))

    def aims(self, missed: Flags) -> Floats:
        """Supply that sometimes falls short of a quantile must aim above it on the other paths to meet the level."""
        problem, aims = self._problem, self._problem.required_supply.copy()
        for t in np.flatnonzero(missed & self._reachable).tolist():
            level, low = problem.service_level[t], aims[t]
            goal = level + min(HEADROOM * (1 - level), (self._best.chance[t] - level) / 2)
            high = low + 10 * problem.demand.sd[t]
            for _ in range(16):
                aims[t] = (low + high) / 2
                chance = (
                    1 - problem.demand.chance_above(t, np.minimum(self._most_supply[t], aims[t] + problem.noise)).mean()
                )
                low, high = (low, aims[t]) if chance >= goal else (aims[t], high)
        return aims
