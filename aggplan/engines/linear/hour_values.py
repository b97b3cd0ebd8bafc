"""What one more hour of each machine would save, in each period.

The program is solved again with that hour. A dual price would be quicker, but where several limits bind at once it
may be what an hour less would cost.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from aggplan.engines.linear.stock_costs import WIDENING, StockCosts, service_charge
from aggplan.errors import MissingExtraError
from aggplan.model.factory import Factory
from aggplan.model.paths import TOLERANCE
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.highs import Program
from aggplan.optimisation.linear_program import Solved
from aggplan.optimisation.scaling import minimise
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked

ROUNDING = 1e-10  # of the plan's cost


def hour_values_of(solved: Solved) -> Floats:
    """Value the machines' hours in an exact plan, whose whole numbers stay as they are."""
    return _hour_values(solved.rules, solved.program.around(solved.solution.x))


def hour_values_at_the_forecast(factory: Factory) -> Floats:
    """Value the machines' hours in one plan for the mean demand, at the expected costs of its stock."""
    rules = FactoryProgram(factory, _terms_at_the_forecast(factory, charge=0 * factory.mean))
    return _hour_values(rules, rules.model.program().relaxed())


def costs_at_the_forecast(factories: Sequence[Factory]) -> list[float]:
    """Return the cost of such a plan, with its charge for missed service, in factories that differ in their limits."""
    terms, costs = _terms_at_the_forecast(factories[0], service_charge(factories[0])), []
    for factory in factories:
        rules = FactoryProgram(factory, terms)
        program = rules.model.program().relaxed()
        x = _solver(rules, program)(factory.machines.hours)
        costs.append(inf if x is None else float(f"{program.prices @ x:.9g}"))
    return costs


def _terms_at_the_forecast(factory: Factory, charge: Floats) -> Terms:
    return StockCosts.expected(factory, charge).terms(0, factory.horizon, WIDENING)


def _hour_values(rules: FactoryProgram, program: Program) -> Floats:
    """Return what one more hour saves, by machine and period, by solving again wherever a machine is full."""
    factory, hours = rules.factory, rules.factory.machines.hours
    values = np.zeros((len(hours), factory.counted))
    solve_with = _solver(rules, program)
    x = solve_with(hours) if len(hours) else None
    if x is None:
        return values
    is_full = rules.load.at(x) >= hours - TOLERANCE * (factory.machines.uses @ factory.scale)[:, None]
    full = np.argwhere(is_full[:, : factory.counted]).tolist()
    rounding = ROUNDING * float(abs(program.prices) @ x)
    for machine, t in tracked(full, "Valuing machine hours", len(full)):
        more = hours.copy()
        more[machine, t] += 1
        if (better := solve_with(more)) is not None:
            saving = float(program.prices @ (x - better))
            values[machine, t] = saving if saving > rounding else 0.0
    return values


def _solver(rules: FactoryProgram, program: Program) -> Callable[[Floats], Floats | None]:
    """Return a function that solves with other machine hours. It is warm if highspy is there, and works without."""
    rows = rules.machine_hours

    def solve_afresh(hours: Floats) -> Floats | None:
        sides = program.sides.copy()
        sides[rows.numbers] = rows.scaled(hours)
        solution = minimise(replace(program, sides=sides))
        return None if solution is None else solution.x

    def solve_warm(hours: Floats) -> Floats | None:
        solver.set_sides({rows: hours})
        return solver.solve()

    try:
        solver = WarmSolver(program)
    except MissingExtraError:
        return solve_afresh
    return solve_warm
