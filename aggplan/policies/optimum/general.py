"""The optimum of any factory under uncertain demand, on a grid that sets itself from the problem.

Where capacity is finite, the demand quantile is out of reach on some paths. To meet the service level all the same, the
program is charged for each unit of that shortfall, at the least price that does it.
"""

import math
from dataclasses import replace

import numpy as np

from aggplan.errors import SolverError
from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.paths import State, Trace, trace
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.optimisation.dynamic_program import Box, Prices, Stage, solve
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.service_goal import ServiceGoal
from aggplan.support.arrays import Floats

STATES, PROBE_COARSENESS = 16_000, 3
PROBE_PATHS, SERVICE_PATHS = 500, 4000
STRAY_SHARE = 0.001  # of probed periods may reach an edge of the grid before it is widened
MOST_WIDENINGS = 40
PRICE_PRECISION, HIGHEST_PRICE = 1.25, 100  # a ratio, and a multiple of the dearest unit


class GeneralOptimum(GridOptimum):
    _paths: Trace  # of the final policy, on its own sample

    def __init__(
        self, problem: Problem, meet_service: bool, coarseness: int, earlier: "GeneralOptimum | None" = None
    ) -> None:
        self.problem, self.meet_service, self._coarseness = problem, meet_service, coarseness
        self._dearest = _dearest_unit(problem)
        self._prices, self._periods = Prices(past_limit=10 * self._dearest), problem.periods
        self._planned = problem  # as the program sees it
        self._box, self._stages = _first_box(problem), list[Stage]()
        self._sample = calibration_paths(problem.demand, SERVICE_PATHS // coarseness if meet_service else PROBE_PATHS)
        if meet_service:
            self._goal = ServiceGoal(problem, self._sample)
            self._aim_at(problem.required_supply)
        if earlier:
            self._box = earlier._around(earlier._paths, problem, margins=2)
        paths = self._solve_inside(coarseness if earlier else PROBE_COARSENESS)
        searched = meet_service and not self._serves(paths)
        if searched:
            self._aim_at(self._goal.aims(self._goal.missed(paths)))
            paths = self._find_the_least_price()
            if not self._serves(paths) and (wary := _wary_of_drift(problem)):
                self._planned = wary
                paths = self._find_the_least_price()
        if searched or not earlier:
            self._box = self._around(paths, problem)
            paths = self._solve_inside(coarseness)
        while self._prices.shortfall and not self._serves(paths) and self.price < HIGHEST_PRICE * self._dearest:
            self._prices = replace(self._prices, shortfall=PRICE_PRECISION**2 * self.price)
            paths = self._solve_inside(coarseness)
        self._paths = paths
        true_cost = (
            self.expected_cost
            if self._planned is problem
            else simulate([(self, problem)], [self._sample], self._sample.shape[1])[0].mean
        )
        self._correction, self.expected_cost = true_cost - self.expected_cost, true_cost

    @property
    def price(self) -> float:
        """Of a unit's shortfall."""
        return self._prices.shortfall

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self._stages[state.period].decide(state.inventory, state.workforce, state.drift)

    def cost_at_twice_the_step(self) -> float:
        axes = self._box.axes(self.problem, STATES, 2 * self._coarseness)
        return solve(self._planned, self._periods, axes, self._prices)[0] + self._correction

    def _aim_at(self, supplies: Floats) -> None:
        pairs = zip(self.problem.periods, supplies.tolist(), strict=True)
        self._periods = [replace(period, wanted_supply=supply) for period, supply in pairs]

    def _serves(self, paths: Trace) -> bool:
        return not self._goal.missed(paths).any()

    def _find_the_least_price(self) -> Trace:
        too_low, enough, price = 0.0, math.inf, self._dearest / 2
        while True:
            self._prices = replace(self._prices, shortfall=price)
            tried = self._solve_inside(PROBE_COARSENESS)
            if self._serves(tried) or price >= HIGHEST_PRICE * self._dearest:
                enough, paths = price, tried
            else:
                too_low = price
            if enough <= max(PRICE_PRECISION * too_low, self._dearest / 100):
                self._prices = replace(self._prices, shortfall=enough)
                return paths
            price = 4 * price if enough == math.inf else math.sqrt(too_low * enough) if too_low else price / 4

    def _solve_inside(self, coarseness: int) -> Trace:
        """Solves, and widens each side of the grid that the policy runs into."""
        problem = self.problem
        for _ in range(MOST_WIDENINGS):
            box, (stocks, workers) = self._box, (axes := self._box.axes(problem, STATES, coarseness))
            self.step = stocks.step
            self.expected_cost, self._stages = solve(self._planned, self._periods, axes, self._prices)
            paths, (fewest, most) = trace(self, problem, self._sample), _reach(problem)
            staff = self._staff(paths)
            below, above, fewer, more = (
                bool(np.count_nonzero(strays) > STRAY_SHARE * strays.size)
                for strays in (
                    paths.inventory[:-1] < box.lowest,
                    paths.supply > box.highest,
                    (staff < workers.first + workers.step / 2) & (workers.first > fewest),
                    (staff > workers.last - workers.step / 2) & (workers.last < most),
                )
            )
            if not (below or above or fewer or more):
                return paths
            units, people = (box.highest - box.lowest) / 2, max((box.most - box.fewest) / 2, 2 * workers.step)
            self._box = Box(
                min(box.lowest - units, float(paths.inventory.min())) if below else box.lowest,
                box.highest + above * units,
                max(box.fewest - fewer * people, fewest),
                min(box.most + more * people, most),
            )
        raise SolverError("optimal: stock or workforce grows without bound. Check for costs of zero.")

    def _staff(self, paths: Trace) -> Floats:
        """As the grid counts them: without those who make the drift."""
        return paths.workforce - paths.drift / self.problem.costs.productivity

    def _around(self, paths: Trace, problem: Problem, margins: int = 1) -> Box:
        """The states that a rough policy visits, with a margin, and the opening state of the problem."""
        box, (fewest, most) = self._box, _reach(problem)
        staff = self._staff(paths)
        units = 3 * self.step + margins * float(problem.demand.sd.max())
        people = 2 * self._stages[0].workers.step + 0.1 * margins**2 * float(np.ptp(staff))
        return Box(
            min(float(paths.inventory.min()), problem.inventory, 0.0) - units,
            max(
                min(float(paths.supply.max()) + units, box.highest + (margins - 1) * units),
                problem.inventory + self.step,
            ),
            max(min(float(staff.min()), problem.workforce) - people, min(fewest, problem.workforce)),
            min(max(float(staff.max()), problem.workforce) + people, max(most, problem.workforce)),
        )


def _wary_of_drift(problem: Problem) -> Problem | None:
    """The program takes it that capacity can follow the drift, which a fixed cap forbids. There it gets independent
    demands instead, whose running total is as uncertain as the true one."""
    demand = problem.demand
    if not (
        isinstance(demand, Normal) and demand.persistence and {"production", "workforce_max"} & problem.limits.keys()
    ):
        return None
    variance = np.diff(demand.deviation(np.ones(problem.horizon)) ** 2, prepend=0.0)
    return replace(problem, demand=Normal(demand.mean, np.sqrt(variance)))


def _reach(problem: Problem) -> tuple[float, float]:
    """The fewest and the most workers that any plan can have."""
    periods, opening = problem.periods, problem.workforce
    demand = problem.demand
    drift = 4 * demand.persistence * float(np.linalg.norm(demand.sd)) / problem.costs.productivity
    fewest = max(min(period.fewest for period in periods), opening - sum(period.limits.layoffs for period in periods))
    most = min(max(period.most for period in periods), opening + sum(period.limits.hires for period in periods))
    return max(min(fewest, opening) - drift, 0.0), max(most, opening) + drift


def _first_box(problem: Problem) -> Box:
    demand, margin, (fewest, most) = problem.demand, 0.1 * problem.scale, _reach(problem)
    peak = max(float((demand.mean + 3 * demand.sd).max()), float(problem.required_supply.max()))
    floor = max(period.floor for period in problem.periods)
    return Box(
        min(problem.inventory, 0.0) - 4 * float(demand.sd.max()) * (problem.costs.lost_sale is None) - margin,
        max(problem.inventory, 1.5 * peak, floor) + margin,
        fewest,
        max(
            min((peak + margin) / problem.costs.productivity + 1, most),
            problem.workforce,
            *(p.fewest for p in problem.periods),
        ),
    )


def _dearest_unit(problem: Problem) -> float:
    """About the most that one more unit can cost, as a yardstick for prices."""
    costs = [period.costs for period in problem.periods]
    labour = max(one.hiring + one.payroll + one.layoff for one in costs) / problem.costs.productivity
    making = max(max(one.unit + one.overtime, one.subcontract or 0) for one in costs)
    return labour + making + max(one.holding for one in costs) or 1.0
