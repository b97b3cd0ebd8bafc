"""What the optimal policies share: an expected cost, and an estimate of its error."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.paths import State
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.optimisation.linear_program import solve_exactly
from aggplan.support.arrays import Floats

STRAY_SHARE = 0.001  # of probed periods may reach an edge of the grid before it is widened
MOST_WIDENINGS = 40
UNBOUNDED = "optimal: stock or workforce grows without bound. Check for costs of zero."
CHECK_PATHS = 4000
QUICK_HORIZON = 24  # for a mixed-integer program


class Optimum(ABC):
    expected_cost: float  # over all planned periods
    lower_bound: float | None = None  # on the cost of any policy that meets the service levels, where one is known
    search_gap: float = 0.0  # by which a cheaper plan may exist, where a search ran out of time

    @property
    @abstractmethod
    def grid_error(self) -> float: ...

    @abstractmethod
    def decide(self, state: State) -> tuple[Floats, ...]: ...


class GridOptimum(Optimum):
    problem: Problem
    meet_service: bool
    step: float  # of the grid, in units

    @abstractmethod
    def change_at_twice_the_step(self) -> float: ...

    @cached_property
    def grid_error(self) -> float:
        """How far the expected cost moves when the step is doubled. That can miss the error where demand's sd does
        not smooth over a step, so there the policy is simulated, and compared with certain demand, too. It is also
        simulated under drift, which the programs follow only approximately."""
        problem, error = self.problem, abs(self.change_at_twice_the_step())
        if problem.demand.sd.min() > 2 * self.step and not problem.demand.persistence:
            return error
        [run] = simulate([(self, problem)], calibration_paths(problem.demand, CHECK_PATHS))
        doubt = 3 * run.sd / CHECK_PATHS**0.5
        gap = abs(run.mean - self.expected_cost)
        if problem.demand.sd.max() > 2 * self.step:
            return error + (gap if gap > doubt else 0.0)
        whole = problem.whole_workers and problem.horizon <= QUICK_HORIZON  # without, the bound is looser
        certain = replace(problem, demand=Normal(problem.demand.mean, np.zeros(problem.horizon)), whole_workers=whole)
        return max(error + gap + doubt, abs(self.expected_cost - solve_exactly(certain, self.meet_service).cost))
