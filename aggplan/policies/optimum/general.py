"""The optimum of any factory under uncertain demand.

Where capacity is finite, the demand quantile is out of reach on some paths. To meet the service level all the same, the
program is charged for each unit of that shortfall, at the least price that does it.
"""

import math
from dataclasses import replace

import numpy as np

from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.paths import State
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.gridded import PROBE_COARSENESS, Gridded
from aggplan.policies.optimum.service_goal import ServiceGoal
from aggplan.support.arrays import Floats

PROBE_PATHS, SERVICE_PATHS = 500, 4000
PRICE_PRECISION, HIGHEST_PRICE = 1.25, 100  # a ratio, and a multiple of the dearest unit


class GeneralOptimum(GridOptimum):
    def __init__(
        self, problem: Problem, meet_service: bool, coarseness: int, earlier: "GeneralOptimum | None" = None
    ) -> None:
        self.problem, self.meet_service, self._coarseness = problem, meet_service, coarseness
        sample = calibration_paths(problem.demand, SERVICE_PATHS // coarseness if meet_service else PROBE_PATHS)
        self._grid: Gridded = Gridded(problem, sample)
        grid = self._grid
        if meet_service:
            self._goal = ServiceGoal(problem, sample)
            self._aim_at(problem.required_supply)
        if earlier:
            grid.box = earlier._grid.visited(problem, margins=2)
        grid.solve(coarseness if earlier else PROBE_COARSENESS)
        if priced := meet_service and not self._serves():
            self._aim_at(self._goal.aims(self._goal.missed(grid.paths)))
            if not self._find_the_least_price() and (wary := _wary_of_drift(problem)):
                grid.planned = wary
                self._find_the_least_price()
        if priced or not earlier:
            grid.box = grid.visited(problem)
            grid.solve(coarseness)
        while priced and not self._serves() and self.price < HIGHEST_PRICE * grid.dearest:
            self._solve_at(PRICE_PRECISION**2 * self.price, coarseness)
        self.step, self.expected_cost = grid.step, grid.solution.cost
        if grid.planned is not problem:
            self.expected_cost = simulate([(self, problem)], sample)[0].mean

    @property
    def price(self) -> float:
        """Of a unit's shortfall."""
        return self._grid.prices.shortfall

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self._grid.decide(state)

    def change_at_twice_the_step(self) -> float:
        return self._grid.solved_at(2 * self._coarseness).cost - self._grid.solution.cost

    def _aim_at(self, supplies: Floats) -> None:
        pairs = zip(self.problem.periods, supplies.tolist(), strict=True)
        self._grid.periods = [replace(period, wanted_supply=supply) for period, supply in pairs]

    def _serves(self) -> bool:
        return not self._goal.missed(self._grid.paths).any()

    def _solve_at(self, price: float, coarseness: int) -> None:
        self._grid.prices = replace(self._grid.prices, shortfall=price)
        self._grid.solve(coarseness)

    def _find_the_least_price(self) -> bool:
        """Whether any price is enough."""
        dearest = self._grid.dearest
        too_low, enough, price = 0.0, math.inf, dearest / 2
        while enough > max(PRICE_PRECISION * too_low, dearest / 100):
            self._solve_at(price, PROBE_COARSENESS)
            too_low, enough = (too_low, price) if self._serves() else (price, enough)
            if too_low >= HIGHEST_PRICE * dearest:
                return False
            price = 4 * price if enough == math.inf else math.sqrt(too_low * enough) if too_low else price / 4
        self._grid.prices = replace(self._grid.prices, shortfall=enough)
        return True


def _wary_of_drift(problem: Problem) -> Problem | None:
    """The program takes it that capacity can follow the drift, which a fixed cap forbids. There it gets independent
    demands instead, whose running total is as uncertain as the true one."""
    demand, capped = problem.demand, {"production", "workforce_max"} & problem.limits.keys()
    if not (isinstance(demand, Normal) and demand.persistence and capped):
        return None
    variance = np.diff(demand.deviation(np.ones(problem.horizon)) ** 2, prepend=0.0)
    return replace(problem, demand=Normal(demand.mean, np.sqrt(variance)))
