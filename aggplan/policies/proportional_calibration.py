"""Chooses the targets and the constants of `proportional`, on demand paths that no tuning or testing sample shares."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import State
from aggplan.policies.proportional import Constants, Proportional, proportional_decision
from aggplan.support.arrays import Floats

BETAS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
BANDS = (0.0, 0.2, 0.4, 0.6, 1.0, 1.5)
SHARES = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
FIRST_GUESSES = tuple(Constants(beta=0.6, band=0.4, share=1.0, build_ahead=ahead) for ahead in (False, True))
SEARCH_PATHS, SEARCH_PERIODS = 2000, 24
FINAL_DRAWS, FEWEST_PATHS, MOST_PATHS = 1_000_000, 2000, 50_000
PRECISION = 1e-7  # of a target, as a share of a period's demand


class Calibrated(NamedTuple):
    policy: Proportional
    shortfall: float  # by which its service misses the levels, added up over the periods
    cost: float


def calibrated_proportional(problem: Problem) -> Proportional:
    constants = _cheapest_constants(problem.window(0, SEARCH_PERIODS))
    paths = min(max(FINAL_DRAWS // problem.horizon, FEWEST_PATHS), MOST_PATHS)
    return with_targets(problem, constants, _paths_for(problem, paths)).policy


def _paths_for(problem: Problem, count: int) -> Floats:
    return calibration_paths(problem.demand, 2 if problem.is_certain else count)


def _cheapest_constants(problem: Problem) -> Constants:
    """Step to the best neighbour until none gains. Meeting the service levels comes before the cost."""
    demand = _paths_for(problem, SEARCH_PATHS)

    @cache
    def score(constants: Constants) -> tuple[float, float]:
        calibrated = with_targets(problem, constants, demand)
        return round(calibrated.shortfall, 2), calibrated.cost

    def improved(constants: Constants) -> Constants:
        best = min([constants, *_neighbours(constants)], key=score)
        return best if best == constants else improved(best)

    return min(map(improved, FIRST_GUESSES), key=score)


def _neighbours(constants: Constants) -> list[Constants]:
    """Beta and the band step together, since a higher beta needs a wider band."""

    def around(value: float, values: tuple[float, ...]) -> tuple[float, ...]:
        place = values.index(value)
        return values[max(place - 1, 0) : place + 2]

    pairs = product(around(constants.beta, BETAS), around(constants.band, BANDS))
    return [
        *(replace(constants, beta=beta, band=band) for beta, band in pairs),
        *(replace(constants, share=share) for share in SHARES),
    ]


def with_targets(problem: Problem, constants: Constants, demand: Floats) -> Calibrated:
    """Give each period the lowest target that meets its service level, or more where the rule builds ahead."""
    lowest = _TargetFinder(problem, constants, _floors(problem)).run(demand)
    if not constants.build_ahead:
        return lowest
    # What is wanted with no stock is evened out, and not the target alone, so that a peak in the forecast counts too.
    mean = problem.demand.mean
    wanted = mean + constants.beta * lowest.policy.targets
    floors = (_mean_with_neighbours(wanted) - mean) / constants.beta
    return _TargetFinder(problem, constants, floors).run(demand)


def _floors(problem: Problem) -> Floats:
    """Return targets low enough never to matter, except where the stock meets the level with nothing made."""
    safety_stock = problem.required_supply - problem.demand.mean
    return np.minimum(safety_stock, 0.0) - 3 * problem.demand.sd


def _mean_with_neighbours(values: Floats) -> Floats:
    return np.array([values[max(period - 1, 0) : period + 2].mean() for period in range(len(values))])


class _TargetFinder:
    """Follows the rule along the paths, and finds each period's target when it gets there."""

    in_order = True

    def __init__(self, problem: Problem, constants: Constants, floors: Floats) -> None:
        self._problem, self._constants, self._floors = problem, constants, floors
        self._targets = np.zeros(problem.horizon)
        self._shortfall = 0.0

    def run(self, demand: Floats) -> Calibrated:
        [outcome] = simulate([(self, self._problem)], demand)
        return Calibrated(Proportional(self._problem, self._constants, self._targets), self._shortfall, outcome.mean)

    def decide(self, state: State) -> tuple[Floats, ...]:
        target = self._targets[state.period] = self._lowest_target(state)
        return proportional_decision(self._problem, self._constants, target, state)

    def _lowest_target(self, state: State) -> float:
        from scipy.optimize import brentq  # slow to import, and no numbered table needs it

        low = float(self._floors[state.period])
        if self._spare_service(low, state) >= 0:
            return low
        high = max(self._ample_target(state), low)
        if (spare := self._spare_service(high, state)) < 0:  # the limits keep the level out of reach
            self._shortfall -= spare
            return high
        precision = PRECISION * self._problem.scale
        return float(brentq(self._spare_service, low, high, args=(state,), xtol=precision)) + 2 * precision

    def _spare_service(self, target: float, state: State) -> float:
        """Return by how much the period's chance of no backlog exceeds its service level, with this target."""
        decision = proportional_decision(self._problem, self._constants, target, state)
        supply = state.inventory + decision.production + decision.bought - state.drift
        chance = 1 - float(self._problem.demand.chance_above(state.period, supply).mean())
        return chance - float(self._problem.service_level[state.period])

    def _ample_target(self, state: State) -> float:
        """Return a target with which every path asks for well over the period's demand quantile."""
        problem, period = self._problem, state.period
        safety_stock = problem.required_supply[period] - problem.demand.mean[period]
        margin = (self._constants.band + 1) * problem.demand.sd[period] + problem.noise
        return float((state.inventory + (safety_stock + margin - state.inventory) / self._constants.beta).max())
