"""The dissertation's own problem: the least expected cost with P(no backlog in t) >= u_t, as seen from the start.

Each period's chance of a backlog gets a price, and the prices move until the levels are met. At any prices, the
program's value less what the allowed chances would pay is a lower bound on every policy that meets the levels.

Where a small change of price turns serving into giving up, no prices meet the levels closely, and a gap stays. The
`cautious` optimum, which meets them from every state, is then followed if it is the better of the two.
"""

import math
from dataclasses import replace

import numpy as np

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.feasibility import flat_out
from aggplan.model.paths import Policy, State, trace
from aggplan.model.period import Decision
from aggplan.model.problem import Problem
from aggplan.model.service import service_of
from aggplan.model.simulation import simulate
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.gridded import PROBE_COARSENESS, Gridded
from aggplan.support.arrays import Floats
from aggplan.support.progress import listening, tracked

# Rounds of moving the prices: how many, on how coarse a grid, and on how many demand draws.
ROUNDS = ((12, PROBE_COARSENESS, 30_000), (6, 1, 100_000), (5, 0.5, 200_000))
TRIMMING_DRAWS, FEWEST_PATHS = 1_000_000, 2000
NEAR_THE_BEST = 0.005  # where no plan can meet a level
SLIGHT_MISS = 0.001  # of a level, on the policy's own sample


class ChanceOptimum(GridOptimum):
    meet_service = True
    lower_bound: float

    def __init__(self, problem: Problem, cautious: Policy) -> None:
        self.problem = problem
        self._grid = grid = Gridded(problem, self._paths(ROUNDS[0][2]))
        self._allowed = 1 - problem.service_level
        if problem.limits:
            least = 1 - service_of(problem, flat_out(problem, grid.sample)).chance
            self._allowed = np.where(least > self._allowed - 1e-4, np.minimum(least + NEAR_THE_BEST, 1), self._allowed)
        # Shortage already costs about this much for a chance of 1, so a price works on top of it.
        self._base = (problem.costs.unmet + grid.dearest / 10) * np.maximum(problem.demand.sd, 0.01 * problem.scale)
        grid.prices = replace(grid.prices, backlog=self._base)
        serving = grid.spanning(trace(cautious, problem, grid.sample))  # or the grid could shut out every way to serve
        grid.box |= serving
        for count, coarseness, draws in ROUNDS:
            grid.sample = self._paths(draws)
            self._move_the_prices(count, coarseness)
            grid.box = grid.visited(problem) | serving if coarseness > 1 else grid.box
        self.step = grid.step
        self._trims: dict[int, float] = {}
        self._instead: Policy | None = None
        sample = self._paths(TRIMMING_DRAWS)
        own, other = self._merit(self, sample), self._merit(cautious, sample)
        self._instead, self.expected_cost = (cautious, other[1]) if other < own else (None, own[1])

    def decide(self, state: State) -> tuple[Floats, ...]:
        """On a grid a period's service moves in small jumps. So the policy takes its stock for a few units less or
        more than it is, as set on the first sample that it meets, which is its own."""
        if self._instead:
            return self._instead.decide(state)
        if state.period not in self._trims:
            self._trims[state.period] = self._trim(state)
        return self._trimmed(state, self._trims[state.period])

    def change_at_twice_the_step(self) -> float:
        return self._grid.solved_at(2 * ROUNDS[-1][1]).charged_cost - self._grid.solution.charged_cost

    def _merit(self, policy: Policy, sample: Floats) -> tuple[float, float]:
        """Less is better: first the worst miss of a level, then the cost."""
        miss = 1 - service_of(self.problem, trace(policy, self.problem, sample)).chance - self._allowed
        cost = simulate([(policy, self.problem)], sample)[0].mean
        return max(float(miss.max()), SLIGHT_MISS), cost

    def _paths(self, draws: int) -> Floats:
        return calibration_paths(self.problem.demand, max(draws // self.problem.horizon, FEWEST_PATHS))

    def _move_the_prices(self, count: int, coarseness: float) -> None:
        """A chance falls about in proportion as its price rises. A price that overshoots takes smaller steps."""
        grid, best, last = self._grid, math.inf, np.zeros(self.problem.horizon)
        gain, self.lower_bound = np.full(self.problem.horizon, 1.0 if coarseness > 1 else 0.5), -math.inf
        kept = None
        for _ in tracked(range(count), "Pricing the chance of a backlog", count):
            with listening(None):
                grid.solve(coarseness)
            prices = np.asarray(grid.prices.backlog)
            self.lower_bound = max(self.lower_bound, grid.solution.charged_cost - float(prices @ self._allowed))
            miss = np.log(np.maximum(1 - service_of(self.problem, grid.paths).chance, 1e-9) / self._allowed).clip(-1, 1)
            miss[(prices == 0) & (miss < 0)] = 0
            if miss @ miss < best:
                best, kept = float(miss @ miss), (grid.prices, grid.solution, grid.paths)
            gain *= np.where(miss * last < 0, 0.5, np.where(gain < 2, 1.2, 1))
            last, prices = miss, ((prices + self._base) * np.exp(gain * miss) - self._base).clip(0)
            grid.prices = replace(grid.prices, backlog=prices)
        assert kept
        grid.prices, grid.solution, grid.paths = kept

    def _trimmed(self, state: State, units: float) -> Decision:
        """Past the reach of that, which a kink in the costs can stop, the units are simply added."""
        reach, period = self._reach(state.period), self.problem.periods[state.period].drifted(state.drift)
        decision = self._grid.decide(state._replace(inventory=state.inventory - min(units, reach)))
        if units > reach:
            supply = state.inventory + decision.production + decision.bought + units - reach
            decision = period.aiming_at(state.inventory, state.workforce, decision.workforce, supply)
        return period.enforced(state.inventory, state.workforce, decision)

    def _reach(self, period: int) -> float:
        return 2 * self.step + float(self.problem.demand.sd[period]) / 4

    def _trim(self, state: State) -> float:
        def excess(units: float) -> float:
            made, _, bought = self._trimmed(state, units)
            supply = state.inventory + made + bought - state.drift + self.problem.noise
            return float(self.problem.demand.chance_above(state.period, supply).mean() - self._allowed[state.period])

        reach = self._reach(state.period)
        low, high = -reach * bool(np.asarray(self._grid.prices.backlog)[state.period]), reach
        if excess(low) <= 0:
            return 0.0
        if excess(high) > SLIGHT_MISS:
            low, high = high, 5 * reach
        for _ in range(8):
            middle = (low + high) / 2
            low, high = (middle, high) if excess(middle) > 0 else (low, middle)
        return high
