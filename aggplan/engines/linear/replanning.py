"""Policies that solve a linear program in every period, on every path, and act on its first step."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from aggplan.engines.linear.simulation import Decisions, Situation
from aggplan.engines.linear.step import Step
from aggplan.engines.linear.stock_costs import (
    WIDENING,
    StockCosts,
    expected_overtime_price,
    hiring_charge,
    service_charge,
)
from aggplan.engines.linear.upper_level import UpperLevel
from aggplan.model.factory import Factory
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.threads import WORTH_A_THREAD, run_all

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
    tops_up: bool = False  # a product that the program leaves below its safety stock, as far as the limits allow
    bases: dict[int, object] = field(default_factory=dict)  # the solver's, by period, from which it starts

    def decide(self, situation: Situation) -> Decisions:
        """Solve the period's program on each path, and return its first step."""
        start = situation.period
        stop = min(start + self.look_ahead, self.factory.horizon)
        window = self.factory.window(start, stop).opening_with(situation.inventory[:, 0], situation.workforce[0])
        terms = replace(self.stock_costs.terms(start, stop, self.widening), has_shares=self.factory.has_batches)
        if self.widening and self.upper is None:  # an upper level has allowed for that already
            terms = replace(terms, overtime_price=expected_overtime_price(window))
        step = Step(window, terms, situation, self.upper, self.factory.safety_stock[:, start:stop], self.tops_up)

        count = len(situation.workforce)
        is_alike = start == 0 and (step.wanted is None or np.ptp(step.wanted) == 0)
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
    elif upper:
        stock_costs = StockCosts.expected(factory, service_charge(factory))
    else:  # or the program would put off a small shortfall that it must later hire for
        stock_costs = StockCosts.expected(factory, np.maximum(service_charge(factory), hiring_charge(factory)))
    return Replanning(
        factory, look_ahead, stock_costs, WIDENING, upper, tops_up=True, bases=dict(like.bases) if like else {}
    )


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
