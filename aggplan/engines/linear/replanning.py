"""Policies that solve a linear program in every period, on every path, and act on its first step."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import TypeVar

import numpy as np

from aggplan.engines.linear.simulation import Decisions, Situation
from aggplan.engines.linear.stock_costs import PAST_LIMIT, WIDENING, StockCosts, service_charge
from aggplan.engines.linear.upper_level import UpperLevel
from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.model.period import WHOLE
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Floats
from aggplan.support.threads import WORTH_A_THREAD, run_all, stop_if_unwanted

GROUPS = 8  # of paths, each with a solver of its own. They do not depend on the threads, so neither do the results
FEWEST_IN_A_GROUP = 5
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Replanning:
    """With an `upper` level, the program has the first period's workforce from there. Without, it chooses its own."""

    factory: Factory
    look_ahead: int  # periods in each program
    stock_costs: StockCosts
    widening: float
    upper: UpperLevel | None = None
    bases: dict[int, object] = field(default_factory=dict)  # the solver's, by period, from which it starts

    def decide(self, situation: Situation) -> Decisions:
        """Solve the period's program on each path, and return its first step."""
        start = situation.period
        stop = min(start + self.look_ahead, self.factory.horizon)
        window = self.factory.window(start, stop).opening_with(situation.inventory[:, 0], situation.workforce[0])
        wanted = self.upper.workforce(situation) if self.upper else None
        may_have_fewer = self.upper is not None and self.upper.is_only_a_ceiling
        step = _Step(window, self.stock_costs.terms(start, stop, self.widening), situation, wanted, may_have_fewer)

        count = len(situation.workforce)
        is_alike = start == 0 and (wanted is None or np.ptp(wanted) == 0)
        leader = WarmSolver(step.program, self.bases.get(start))
        decided = in_groups(leader, step.decide, 1 if is_alike else count)
        self.bases[start] = leader.basis()
        if is_alike:
            decided *= count
        made, workforce, bought = (np.stack(parts, axis=-1) for parts in zip(*decided, strict=True))
        return Decisions(made, workforce, bought)


def two_level(
    factory: Factory, look_ahead: int, upper: UpperLevel | None, like: Replanning | None = None
) -> Replanning:
    """Return the two-level policy. One that has run on a factory much `like` this one gives it a quick start."""
    if like and like.factory.costs is factory.costs:
        stock_costs = like.stock_costs
    else:
        stock_costs = StockCosts.expected(factory, service_charge(factory))
    return Replanning(factory, look_ahead, stock_costs, WIDENING, upper, dict(like.bases) if like else {})


def safety_stock(factory: Factory, look_ahead: int) -> Replanning:
    return Replanning(factory, look_ahead, StockCosts.at_the_forecast(factory, service_charge(factory)), widening=0.0)


def in_groups(leader: WarmSolver, solve: Callable[[WarmSolver, int], Result], paths: int) -> list[Result]:
    """Solve for each path. The `leader` takes the first, and the others, in groups, start from its basis."""
    first = solve(leader, 0)

    def solve_all(basis: object, group: list[int]) -> list[Result]:
        solver = WarmSolver(leader.program, basis)
        return [solve(solver, path) for path in group]

    groups = np.array_split(np.arange(1, paths), min(GROUPS, max(paths // FEWEST_IN_A_GROUP, 1)))
    tasks = [partial(solve_all, leader.basis(), group.tolist()) for group in groups if len(group)]
    return [first, *(result for results in run_all(tasks, WORTH_A_THREAD) for result in results)]


class _Step:
    """One period's program. From path to path, only the sides of some rows change."""

    def __init__(
        self, window: Factory, terms: Terms, situation: Situation, wanted: Floats | None, may_have_fewer: bool
    ) -> None:
        self._window, self._situation, self._wanted = window, situation, wanted
        self._rules = rules = FactoryProgram(window, terms)
        if wanted is not None:
            # The workforce leaves the upper level's only for a limit, and never for cost or service.
            price = _price_of_a_person(window, terms)
            more = rules.model.variable((1,), price=price)
            fewer = rules.model.variable((1,), price=0.0 if may_have_fewer else price)
            self._as_wanted = rules.model.equal(rules.workforce.first - more + fewer, 0.0)
        self.program = rules.model.program()

    def decide(self, solver: WarmSolver, path: int) -> tuple[Floats, Floats, Floats]:
        """Return what is made on one path, its workforce, and what is bought."""
        stop_if_unwanted()
        rules, situation = self._rules, self._situation
        demand = self._window.mean + situation.drift[:, path, None]
        sides = rules.sides_for(situation.inventory[:, path], situation.workforce[path], demand)
        if self._wanted is not None:
            sides[self._as_wanted] = self._wanted[path : path + 1]
        solver.set_sides(sides)
        x = solver.solve()
        if x is not None and self._window.staff.whole_workers:
            x = self._with_whole_workers(solver, x)
        if x is None:
            raise SolverError(f"in period {situation.period + 1}, no decision keeps to the limits on some path")
        workforce = self._window.staff.periods[0].rounded(rules.workforce.first.at(x))
        return rules.made.first.at(x)[:, 0], workforce[0], rules.bought.first.at(x)[:, 0]

    def _with_whole_workers(self, solver: WarmSolver, x: Floats) -> Floats | None:
        """Round the first period's workforce up or down, whichever is cheaper. Later ones may stay fractions."""
        column = self._rules.workforce.first.columns.ravel()
        workforce = x[column]
        if abs(workforce - workforce.round()) < WHOLE:
            return x
        low, high = self.program.low[column], self.program.high[column]
        plans = []
        for whole in (np.floor(workforce), np.ceil(workforce)):
            solver.set_bounds(column, whole, whole)
            if low <= whole <= high and (plan := solver.solve()) is not None:
                plans.append(plan)
        solver.set_bounds(column, low, high)
        return min(plans, key=lambda plan: float(self.program.prices @ plan), default=None)


def _price_of_a_person(window: Factory, terms: Terms) -> float:
    """Return a price above what one person could save in cost and service, and below that of breaking a limit."""
    units_made = window.staff_cost("productivity").max() / np.where(window.labour > 0, window.labour, inf)
    at_stake = np.max(units_made[:, None] * terms.past_limit_price) / PAST_LIMIT
    own_costs = sum(window.staff_cost(name).sum() for name in ("payroll", "hiring", "layoff"))
    return 2 * float(at_stake + own_costs)
