"""When a policy within limits counts as meeting the service level."""

import numpy as np

from aggplan.model.problem import Problem
from aggplan.model.reach import flat_out
from aggplan.model.service import misses, service_of
from aggplan.model.trace import Trace
from aggplan.support.arrays import Flags, Floats
from aggplan.support.search import narrowed

# As shares of the allowed chance of a backlog: by how much to aim above the level, and what miss is forgiven.
HEADROOM, FORGIVEN = 0.1, 0.004
NEARLY = 0.02  # of the least shortfall, and of demand's sd
HIGHEST_AIM = 10  # sds above the quantile
BISECTIONS = 16


class ServiceGoal:
    """Each period's level, or where no plan reaches it, nearly as little shortfall as working flat out leaves."""

    def __init__(self, problem: Problem, sample: Floats) -> None:
        paths = flat_out(problem, sample)
        self._problem = problem
        self._most_supply = paths.supply + problem.noise
        self._best = service_of(problem, paths)
        self._leeway = FORGIVEN * (1 - problem.service_level)
        self._is_reachable = ~misses(self._best.chance, problem.service_level, -self._leeway)

    def missed(self, paths: Trace) -> Flags:
        problem, ours = self._problem, service_of(self._problem, paths)
        near_the_least = (1 + NEARLY) * self._best.shortfall + NEARLY * problem.demand.sd + problem.noise
        could_do_better = self._is_reachable | (ours.shortfall > near_the_least)
        return misses(ours.chance, problem.service_level, self._leeway) & could_do_better

    def aims(self, missed: Flags) -> Floats:
        """Supply that sometimes falls short of a quantile must aim above it on the other paths to meet the level."""
        aims = self._problem.required_supply.copy()
        for period in np.flatnonzero(missed & self._is_reachable).tolist():
            aims[period] = self._aim(period)
        return aims

    def _aim(self, period: int) -> float:
        """The supply that gives a little more than the level, if every path gets as near to it as it can."""
        problem = self._problem
        level, quantile = problem.service_level[period], problem.required_supply[period]
        goal = level + min(HEADROOM * (1 - level), (self._best.chance[period] - level) / 2)

        def is_enough(aim: float) -> bool:
            supply = np.minimum(self._most_supply[period], aim + problem.noise)
            return bool(1 - problem.demand.chance_above(period, supply).mean() >= goal)

        return narrowed(is_enough, quantile, quantile + HIGHEST_AIM * problem.demand.sd[period], BISECTIONS).tried
