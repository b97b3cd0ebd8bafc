"""The exact optimum under certain demand: a linear program, or a mixed-integer one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.formulation import Sum
from aggplan.optimisation.highs import EXACT, TOLERANCE, Program
from aggplan.optimisation.scaling import Minimum, minimise
from aggplan.support.arrays import Floats, Ints

SLACKS = (0.0, 1e-9, 1e-7)  # on the least that gives way. A plan uses up any, but rounding may leave none without it


@dataclass(frozen=True, eq=False)
class Solved:
    rules: FactoryProgram
    program: Program  # as it was solved, with what had to give way
    solution: Minimum

    def value(self, variable: Sum) -> Floats:
        return variable.at(self.solution.x)

    def decisions_in(self, period: int) -> tuple[Floats, ...]:
        """Return what is made, the workforce and what is bought, each with a last axis of length 1."""
        variables = self.rules.made, self.rules.workforce, self.rules.bought
        return tuple(self.value(variable)[..., period : period + 1] for variable in variables)

    @property
    def cost(self) -> float:
        return float(self.program.prices @ self.solution.x)


def solve_factory(
    factory: Factory, meet_service: bool, closing_value: Floats | float = 0.0, near_enough: float = EXACT
) -> Solved:
    """Find the cheapest plan for the mean demand, in which a unit left at the end earns `closing_value`.

    With `meet_service`, all demand is met in its own period. Where no plan can do that, or keep to the limits on
    stock, it finds the cheapest of those that come nearest.
    """
    terms = Terms.exact(factory, meet_service, closing_value)
    solved = _nearest_optimum(FactoryProgram(factory, terms), meet_service, near_enough)
    must_sell = factory.loses & ~factory.may_keep_back
    held_back = np.minimum(solved.value(solved.rules.stock), solved.value(solved.rules.unmet))
    if (held_back > TOLERANCE * factory.scale[:, None])[must_sell].any():
        never_rationing = FactoryProgram(factory, replace(terms, never_ration=must_sell))
        return _nearest_optimum(never_rationing, meet_service, near_enough)
    return solved


def columns_of(variables: Sequence[Sum]) -> Ints:
    return np.concatenate([variable.columns.ravel() for variable in variables])


def _nearest_optimum(rules: FactoryProgram, meet_service: bool, near_enough: float) -> Solved:
    """What gives way is 0 if any plan allows it. Otherwise each kind in turn is as small as it can be."""
    program = replace(rules.tightened().model.program(), near_enough=near_enough)
    giving_way = [columns_of(rules.past_stock_limits)]
    if meet_service:
        giving_way.append(columns_of([rules.short]))
    strict = program.with_ceiling(np.concatenate(giving_way), 0.0)
    if solution := minimise(strict):
        return Solved(rules, strict, solution)
    for slack in SLACKS:
        nearest = _giving_way_least(program, giving_way, slack)
        if solution := minimise(nearest):
            return Solved(rules, nearest, solution)
    raise SolverError("HiGHS found no plan")


def _giving_way_least(program: Program, giving_way: list[Ints], slack: float) -> Program:
    for columns in giving_way:
        total = np.zeros(len(program.prices))
        total[columns] = 1.0
        if nearest := minimise(replace(program, prices=total, near_enough=EXACT)):
            program = program.with_row(total, at_most=float(total @ nearest.x) + slack)
    return program
