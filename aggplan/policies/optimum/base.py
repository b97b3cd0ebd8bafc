"""What the optimal policies share: an expected cost, and an estimate of its error."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.factory import Factory
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import State
from aggplan.optimisation.linear_program import solve_factory
from aggplan.support.arrays import Floats

SAME_COST = 1e-9
CHECK_PATHS = 4000
QUICK_HORIZON = 24  # for a mixed-integer program


class Optimum(ABC):
    problem: Problem  # as it was solved
    expected_cost: float  # over all planned periods
    lower_bound: float | None = None  # on the cost of any policy that meets the service levels, where one is known
    search_gap: float = 0.0  # by which a cheaper plan may exist, under certain demand
    out_of_time: bool = False  # which is the usual cause of such a gap

    @property
    @abstractmethod
    def grid_error(self) -> float: ...

    @abstractmethod
    def decide(self, state: State) -> tuple[Floats, ...]: ...


class GridOptimum(Optimum):
    meet_service: bool
    step: float  # of the grid, in units

    @abstractmethod
    def change_at_twice_the_step(self) -> float: ...

    @cached_property
    def grid_error(self) -> float:
        """How far the expected cost moves when the step is doubled, and more where that can miss the error."""
        problem, error = self.problem, abs(self.change_at_twice_the_step())
        is_smooth = problem.demand.sd > 2 * self.step  # demand's spread evens out a step of the grid
        if is_smooth.all() and not problem.demand.persistence and not problem.prohibitive:
            is_by_chance = error < SAME_COST * self.expected_cost  # both grids have the same best stocks
            return self._half_a_step_off() if is_by_chance else error
        [run] = simulate([(self, problem)], calibration_paths(problem.demand, CHECK_PATHS))
        off_simulation, sampling_error = abs(run.mean - self.expected_cost), 3 * run.sd / CHECK_PATHS**0.5
        if is_smooth.any():
            return error + off_simulation if off_simulation > sampling_error else error
        return max(error + off_simulation + sampling_error, self._off_certain_demand())

    def _half_a_step_off(self) -> float:
        """Return about the most that it costs to miss the best stock by half a step in every period."""
        at_stake = np.array([period.costs.holding + period.costs.unmet for period in self.problem.periods])
        curvature = at_stake / (np.sqrt(2 * np.pi) * self.problem.demand.sd)  # of a period's expected cost
        return float(curvature.sum() * (self.step / 2) ** 2 / 2)

    def _off_certain_demand(self) -> float:
        """Demand is then all but certain, and so is its exact optimum nearly ours."""
        problem = self.problem
        whole = problem.whole_workers and problem.horizon <= QUICK_HORIZON  # without, the bound is looser
        certain = replace(problem, demand=Normal(problem.demand.mean, np.zeros(problem.horizon)), whole_workers=whole)
        exact = solve_factory(Factory.of(certain), self.meet_service)
        return abs(self.expected_cost - exact.cost) + exact.solution.gap
