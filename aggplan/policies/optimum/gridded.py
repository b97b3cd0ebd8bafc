"""The general dynamic program, on a grid that sets itself from the problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aggplan.model.period import Decision, Period
from aggplan.model.problem import Problem
from aggplan.model.trace import State, Trace, trace
from aggplan.optimisation.dynamic_program import DecisionTables, Prices, solve
from aggplan.optimisation.state_box import Box
from aggplan.policies.optimum.widening import too_often, wide_enough
from aggplan.support.arrays import Floats

STATES = 16_000
PROBE_COARSENESS = 3  # for solves that only look for the grid or for a price
PAST_LIMIT_PRICE = 10  # times the dearest unit
FAR_OUT = 4  # sds; demand and drift hardly ever go further


class Gridded:
    """A policy that can be solved again and again, at other prices. `paths` shows how it does on its own sample."""

    solution: DecisionTables
    paths: Trace

    def __init__(self, problem: Problem, sample: Floats) -> None:
        self.problem = problem
        self.sample = sample
        self.box = _first_box(problem)
        self.planned = problem  # as the program sees it
        self.periods: Sequence[Period] = problem.periods
        self.dearest = _dearest_unit(problem)
        self.prices = Prices(past_limit=PAST_LIMIT_PRICE * self.dearest)

    @property
    def step(self) -> float:
        return self.solution.stages[0].stocks.step

    def decide(self, state: State) -> Decision:
        return self.solution.stages[state.period].decide(state.inventory, state.workforce, state.drift)

    def solved_at(self, coarseness: float) -> DecisionTables:
        return solve(self.planned, self.periods, self.box.axes(self.problem, STATES, coarseness), self.prices)

    def solve(self, coarseness: float) -> None:
        """Solves, and widens each side of the grid that the policy runs into."""

        def wider(box: Box) -> Box | None:
            self.box = box
            self.solution = self.solved_at(coarseness)
            self.paths = trace(self, self.problem, self.sample)
            widened = self._with_more_workers(self._with_more_stock(box))
            if widened is box:
                return None
            fewest_possible, most_possible = _workforce_reach(self.problem)
            return replace(widened, fewest=max(widened.fewest, fewest_possible), most=min(widened.most, most_possible))

        wide_enough(self.box, wider)

    def visited(self, problem: Problem, margins: int = 1) -> Box:
        """The states that the policy visits, and the opening state of the problem. More `margins` leave more room, for
        a problem that is only like this one."""
        seen, staff = self.spanning(self.paths), self._staff(self.paths)
        units = 3 * self.step + margins * float(problem.demand.sd.max())
        lowest = min(seen.lowest, problem.inventory, 0.0) - units
        highest = min(seen.highest + units, self.box.highest + (margins - 1) * units)

        people = 2 * self.solution.stages[0].workers.step + 0.1 * margins**2 * float(np.ptp(staff))
        fewest_possible, most_possible = _workforce_reach(problem)
        fewest = min(float(staff.min()), problem.workforce) - people
        most = max(float(staff.max()), problem.workforce) + people
        return Box(
            lowest=lowest,
            highest=max(highest, problem.inventory + self.step),
            fewest=max(fewest, min(fewest_possible, problem.workforce)),
            most=min(most, max(most_possible, problem.workforce)),
        )

    def spanning(self, paths: Trace) -> Box:
        staff = self._staff(paths).clip(0)
        return Box(float(paths.inventory.min()), float(paths.supply.max()), float(staff.min()), float(staff.max()))

    def _with_more_stock(self, box: Box) -> Box:
        """The same box if it needs no more."""
        opening_stocks, supply = self.paths.inventory[:-1], self.paths.supply
        widened, units = box, (box.highest - box.lowest) / 2
        if too_often(opening_stocks < box.lowest, opening_stocks.size):
            widened = replace(widened, lowest=min(box.lowest - units, float(self.paths.inventory.min())))
        if too_often(supply > box.highest, supply.size):
            widened = replace(widened, highest=box.highest + units)
        return widened

    def _with_more_workers(self, box: Box) -> Box:
        """The same box if it needs no more. An edge that the limits set is not widened."""
        workers, staff = self.solution.stages[0].workers, self._staff(self.paths)
        fewest_possible, most_possible = _workforce_reach(self.problem)
        widened, people = box, max((box.most - box.fewest) / 2, 2 * workers.step)
        if workers.first > fewest_possible and too_often(staff < workers.first + workers.step / 2, staff.size):
            widened = replace(widened, fewest=box.fewest - people)
        if workers.last < most_possible and too_often(staff > workers.last - workers.step / 2, staff.size):
            widened = replace(widened, most=box.most + people)
        return widened

    def _staff(self, paths: Trace) -> Floats:
        """As the grid counts them: without those who make the drift."""
        return paths.workforce - paths.drift / self.problem.costs.productivity


def _workforce_reach(problem: Problem) -> tuple[float, float]:
    """The fewest and the most workers that any plan can have, as the grid counts them."""
    periods, opening, demand = problem.periods, problem.workforce, problem.demand
    after_all_layoffs = opening - sum(period.limits.layoffs for period in periods)
    after_all_hires = opening + sum(period.limits.hires for period in periods)
    fewest = max(min(period.fewest for period in periods), after_all_layoffs)
    most = min(max(period.most for period in periods), after_all_hires)
    for_drift = FAR_OUT * demand.persistence * float(np.linalg.norm(demand.sd)) / problem.costs.productivity
    return max(min(fewest, opening) - for_drift, 0.0), max(most, opening) + for_drift


def _first_box(problem: Problem) -> Box:
    """A guess, which `Gridded.solve` widens where it must."""
    demand, margin = problem.demand, 0.1 * problem.scale
    fewest_possible, most_possible = _workforce_reach(problem)
    peak = max(float((demand.mean + 3 * demand.sd).max()), float(problem.required_supply.max()))
    backlog = FAR_OUT * float(demand.sd.max()) if problem.costs.lost_sale is None else 0.0
    highest_floor = max(period.floor for period in problem.periods)
    for_the_peak = min((peak + margin) / problem.costs.productivity + 1, most_possible)
    required = max(period.fewest for period in problem.periods)
    return Box(
        lowest=min(problem.inventory, 0.0) - backlog - margin,
        highest=max(problem.inventory, 1.5 * peak, highest_floor) + margin,
        fewest=fewest_possible,
        most=max(for_the_peak, problem.workforce, required),
    )


def _dearest_unit(problem: Problem) -> float:
    """About the most that one more unit can cost, as a yardstick for prices."""
    costs = [period.costs for period in problem.periods]
    labour = max(one.hiring + one.payroll + one.layoff for one in costs) / problem.costs.productivity
    making = max(max(one.unit + one.overtime, one.subcontract or 0) for one in costs)
    holding = max(one.holding for one in costs)
    return labour + making + holding or 1.0
