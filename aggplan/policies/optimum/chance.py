"""The dissertation's own problem: the least expected cost with P(no backlog in t) >= u_t, as seen from the start.

Each period's chance of a backlog gets a price, and the prices move until the levels are met. At any prices, the
program's value less what the allowed chances would pay is a lower bound on every policy that meets the levels.

Where a small change of price turns serving into giving up, no prices meet the levels closely, and a gap stays. The
`cautious` optimum, which meets them from every state, is then followed if it is the better of the two.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import Problem
from aggplan.model.reach import best_service
from aggplan.model.service import service_of
from aggplan.model.simulation import simulate
from aggplan.model.trace import Policy, State, trace
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.gridded import PROBE_COARSENESS, Gridded
from aggplan.policies.optimum.trimmed import SLIGHT_MISS, Trimmed
from aggplan.support.arrays import Floats
from aggplan.support.progress import listening, tracked


class Round(NamedTuple):
    """Of moving the prices."""

    moves: int
    coarseness: float
    draws: int  # of demand, in the sample that shows the service
    first_gain: float  # the share of a miss that the first move tries to make good


ROUNDS = (Round(12, PROBE_COARSENESS, 30_000, 1.0), Round(6, 1, 100_000, 0.5), Round(5, 0.5, 200_000, 0.5))
TRIMMING_DRAWS, FEWEST_PATHS = 1_000_000, 2000
BARELY_REACHABLE = 1e-4  # a level that working flat out beats by less counts as out of reach
NEAR_THE_BEST = 0.005  # the service that is then asked for, below the best possible
HIGHEST_GAIN, GAIN_GROWTH = 2, 1.2


class Merit(NamedTuple):
    """Less is better, and the miss counts first."""

    worst_miss: float  # of a level; all slight ones count alike
    cost: float


class ChanceOptimum(GridOptimum):
    meet_service = True

    def __init__(self, grid: Gridded, policy: Policy, expected_cost: float, lower_bound: float) -> None:
        self.problem, self._grid, self.step = grid.problem, grid, grid.step
        self._policy = policy
        self.expected_cost, self.lower_bound = expected_cost, lower_bound

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self._policy.decide(state)

    def change_at_twice_the_step(self) -> float:
        return self._grid.solved_at(2 * ROUNDS[-1].coarseness).charged_cost - self._grid.solution.charged_cost


def priced_optimum(problem: Problem, cautious: Policy) -> ChanceOptimum:
    grid = Gridded(problem, _paths(problem, ROUNDS[0].draws))
    allowed = _allowed_chances(problem, grid.sample)
    # Shortage already costs about this much for a chance of 1, so a price works on top of it.
    base = (problem.costs.unmet + grid.dearest / 10) * np.maximum(problem.demand.sd, 0.01 * problem.scale)
    grid.prices = replace(grid.prices, backlog=base)
    serving = grid.spanning(trace(cautious, problem, grid.sample))  # or the grid could shut out every way to serve
    grid.box |= serving
    for one in ROUNDS:
        grid.sample = _paths(problem, one.draws)
        lower_bound = _move_the_prices(grid, one, allowed, base)
        if one.coarseness > 1:
            grid.box = grid.visited(problem) | serving

    trimmed, sample = Trimmed(grid, allowed), _paths(problem, TRIMMING_DRAWS)
    own = _merit(trimmed, problem, allowed, sample)
    other = _merit(cautious, problem, allowed, sample)
    if other < own:
        return ChanceOptimum(grid, cautious, other.cost, lower_bound)
    return ChanceOptimum(grid, trimmed, own.cost, lower_bound)


def _paths(problem: Problem, draws: int) -> Floats:
    return calibration_paths(problem.demand, max(draws // problem.horizon, FEWEST_PATHS))


def _allowed_chances(problem: Problem, sample: Floats) -> Floats:
    """Of a backlog, by period."""
    asked = 1 - problem.service_level
    if not problem.all_limits:
        return asked
    least = 1 - best_service(problem, sample).chance
    return np.where(least > asked - BARELY_REACHABLE, np.minimum(least + NEAR_THE_BEST, 1), asked)


def _move_the_prices(grid: Gridded, round_: Round, allowed: Floats, base: Floats) -> float:
    """Leaves the grid at the prices that came nearest to the levels, and returns the best lower bound that was seen.

    A chance falls about in proportion as its price rises. A price that overshoots takes smaller steps.
    """
    gain, last_miss = np.full(len(allowed), round_.first_gain), np.zeros(len(allowed))
    lower_bound, least_error, nearest = -math.inf, math.inf, None
    for _ in tracked(range(round_.moves), "Pricing the chance of a backlog", round_.moves):
        with listening(None):
            grid.solve(round_.coarseness)
        prices = np.asarray(grid.prices.backlog)
        lower_bound = max(lower_bound, grid.solution.charged_cost - float(prices @ allowed))
        miss = _log_misses(grid, allowed)
        error = float(miss @ miss)
        if error < least_error:
            least_error = error
            nearest = grid.prices, grid.solution, grid.paths

        overshot = miss * last_miss < 0
        gain *= np.where(overshot, 0.5, np.where(gain < HIGHEST_GAIN, GAIN_GROWTH, 1))
        last_miss = miss
        moved = (prices + base) * np.exp(gain * miss) - base
        grid.prices = replace(grid.prices, backlog=moved.clip(0))
    assert nearest
    grid.prices, grid.solution, grid.paths = nearest
    return lower_bound


def _log_misses(grid: Gridded, allowed: Floats) -> Floats:
    """Each period's chance of a backlog over the allowed one. Too much service is no miss where it is free."""
    chance = np.maximum(1 - service_of(grid.problem, grid.paths).chance, 1e-9)
    miss: Floats = np.log(chance / allowed).clip(-1, 1)
    miss[(grid.prices.backlog == 0) & (miss < 0)] = 0
    return miss


def _merit(policy: Policy, problem: Problem, allowed: Floats, sample: Floats) -> Merit:
    miss = 1 - service_of(problem, trace(policy, problem, sample)).chance - allowed
    [outcome] = simulate([(policy, problem)], sample)
    return Merit(max(float(miss.max()), SLIGHT_MISS), outcome.mean)
