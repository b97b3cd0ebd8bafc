"""The optimum of any factory under uncertain demand.

Where capacity is finite, the demand quantile is out of reach on some paths. To meet the service level all the same, the
program is charged for each unit of that shortfall, at the least price that does it.
"""

from dataclasses import replace

import numpy as np

from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import State
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.gridded import PROBE_COARSENESS, Gridded
from aggplan.policies.optimum.service_goal import ServiceGoal
from aggplan.support.arrays import Floats
from aggplan.support.search import least_that

PROBE_PATHS, SERVICE_PATHS = 500, 4000
PRICE_PRECISION = 1.25  # a ratio
LOWEST_PRICE, HIGHEST_PRICE = 0.01, 100  # multiples of the dearest unit


class GeneralOptimum(GridOptimum):
    def __init__(self, grid: Gridded, meet_service: bool, coarseness: int, expected_cost: float) -> None:
        """The grid has been solved."""
        self.problem, self.grid, self.step = grid.problem, grid, grid.step
        self.meet_service, self._coarseness = meet_service, coarseness
        self.expected_cost = expected_cost

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self.grid.decide(state)

    def change_at_twice_the_step(self) -> float:
        return self.grid.solved_at(2 * self._coarseness).cost - self.grid.solution.cost


def general_optimum(
    problem: Problem, meet_service: bool, coarseness: int, earlier: GeneralOptimum | None = None
) -> GeneralOptimum:
    """A rough solve finds the states that matter, and a fine one covers just those. An `earlier` optimum has found
    them already."""
    sample = calibration_paths(problem.demand, SERVICE_PATHS // coarseness if meet_service else PROBE_PATHS)
    grid = Gridded(problem, sample)
    pricing = _ShortfallPricing(grid, ServiceGoal(problem, sample)) if meet_service else None
    if pricing:
        pricing.aim_at(problem.required_supply)
    if earlier:
        grid.box = earlier.grid.visited(problem, margins=2)
    grid.solve(coarseness if earlier else PROBE_COARSENESS)

    if pricing and not pricing.serves():
        pricing.solve(coarseness)
    elif not earlier:
        grid.box = grid.visited(problem)
        grid.solve(coarseness)

    cost = grid.solution.cost
    if grid.planned is not problem:  # the program's value is then that of other demand
        cost = simulate([(grid, problem)], sample)[0].mean
    return GeneralOptimum(grid, meet_service, coarseness, cost)


class _ShortfallPricing:
    """Makes a grid's policy meet the service goal, by charging it for each unit that it falls short of its aim."""

    def __init__(self, grid: Gridded, goal: ServiceGoal) -> None:
        self._grid, self._goal = grid, goal

    def aim_at(self, supplies: Floats) -> None:
        pairs = zip(self._grid.problem.periods, supplies.tolist(), strict=True)
        self._grid.periods = [replace(period, wanted_supply=supply) for period, supply in pairs]

    def serves(self) -> bool:
        return not self._goal.missed(self._grid.paths).any()

    def solve(self, coarseness: int) -> None:
        """The price is found on a rough grid. On the fine one it may be just too low, and is then raised."""
        grid = self._grid
        self.aim_at(self._goal.aims(self._goal.missed(grid.paths)))
        if not self._set_the_least_price():
            stand_in = _without_drift(grid.problem)
            if stand_in:
                grid.planned = stand_in
                self._set_the_least_price()
        grid.box = grid.visited(grid.problem)
        grid.solve(coarseness)
        while not self.serves() and grid.prices.shortfall < HIGHEST_PRICE * grid.dearest:
            self._charge(PRICE_PRECISION**2 * grid.prices.shortfall)
            grid.solve(coarseness)

    def _set_the_least_price(self) -> bool:
        """Returns whether any price is enough. If none is, the highest that was tried stays."""

        def serves_at(price: float) -> bool:
            self._charge(price)
            self._grid.solve(PROBE_COARSENESS)
            return self.serves()

        dearest = self._grid.dearest
        price = least_that(
            serves_at,
            start=dearest / 2,
            lowest=LOWEST_PRICE * dearest,
            highest=HIGHEST_PRICE * dearest,
            precision=PRICE_PRECISION,
        )
        if price is not None:
            self._charge(price)
        return price is not None

    def _charge(self, price: float) -> None:
        self._grid.prices = replace(self._grid.prices, shortfall=price)


def _without_drift(problem: Problem) -> Problem | None:
    """The program takes it that capacity can follow the drift, which a fixed cap forbids. There it gets independent
    demands instead, whose running total is as uncertain as the true one."""
    demand = problem.demand
    is_capped = "production" in problem.limits or "workforce_max" in problem.limits
    if not (isinstance(demand, Normal) and demand.persistence and is_capped):
        return None
    variance_of_total = demand.deviation(np.ones(problem.horizon)) ** 2
    sd = np.sqrt(np.diff(variance_of_total, prepend=0.0))
    return replace(problem, demand=Normal(demand.mean, sd))
