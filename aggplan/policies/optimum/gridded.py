"""The general dynamic program, on a grid that sets itself from the problem."""

from collections.abc import Sequence

import numpy as np

from aggplan.errors import SolverError
from aggplan.model.paths import State, Trace, trace
from aggplan.model.period import Decision, Period
from aggplan.model.problem import Problem
from aggplan.optimisation.dynamic_program import Box, Prices, Solution, solve
from aggplan.policies.optimum.base import MOST_WIDENINGS, STRAY_SHARE, UNBOUNDED
from aggplan.support.arrays import Floats

STATES, PROBE_COARSENESS = 16_000, 3


class Gridded:
    """A policy that can be solved again and again, at other prices. `paths` shows how it does on its own sample."""

    solution: Solution
    paths: Trace

    def __init__(self, problem: Problem, sample: Floats) -> None:
        self.problem, self.sample, self.box = problem, sample, _first_box(problem)
        self.planned = problem  # as the program sees it
        self.periods: Sequence[Period] = problem.periods
        self.dearest = _dearest_unit(problem)
        self.prices = Prices(past_limit=10 * self.dearest)

    @property
    def step(self) -> float:
        return self.solution.stages[0].stocks.step

    def decide(self, state: State) -> Decision:
        return self.solution.stages[state.period].decide(state.inventory, state.workforce, state.drift)

    def solved_at(self, coarseness: float) -> Solution:
        return solve(self.planned, self.periods, self.box.axes(self.problem, STATES, coarseness), self.prices)

    def solve(self, coarseness: float) -> None:
        """Solves, and widens each side of the grid that the policy runs into."""
        for _ in range(MOST_WIDENINGS):
            self.solution = self.solved_at(coarseness)
            self.paths = paths = trace(self, self.problem, self.sample)
            box, workers, staff, (fewest, most) = (
                self.box,
                self.solution.stages[0].workers,
                self._staff(paths),
                _reach(self.problem),
            )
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
                return
            units, people = (box.highest - box.lowest) / 2, max((box.most - box.fewest) / 2, 2 * workers.step)
            self.box = Box(
                min(box.lowest - units, float(paths.inventory.min())) if below else box.lowest,
                box.highest + above * units,
                max(box.fewest - fewer * people, fewest),
                min(box.most + more * people, most),
            )
        raise SolverError(UNBOUNDED)

    def visited(self, problem: Problem, margins: int = 1) -> Box:
        """The states that the policy visits, with a margin, and the opening state of the problem."""
        paths, staff, (fewest, most) = self.paths, self._staff(self.paths), _reach(problem)
        units = 3 * self.step + margins * float(problem.demand.sd.max())
        people = 2 * self.solution.stages[0].workers.step + 0.1 * margins**2 * float(np.ptp(staff))
        highest = min(float(paths.supply.max()) + units, self.box.highest + (margins - 1) * units)
        return Box(
            min(float(paths.inventory.min()), problem.inventory, 0.0) - units,
            max(highest, problem.inventory + self.step),
            max(min(float(staff.min()), problem.workforce) - people, min(fewest, problem.workforce)),
            min(max(float(staff.max()), problem.workforce) + people, max(most, problem.workforce)),
        )

    def spanning(self, paths: Trace) -> Box:
        staff = self._staff(paths).clip(0)
        return Box(float(paths.inventory.min()), float(paths.supply.max()), float(staff.min()), float(staff.max()))

    def _staff(self, paths: Trace) -> Floats:
        """As the grid counts them: without those who make the drift."""
        return paths.workforce - paths.drift / self.problem.costs.productivity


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
