"""The exact plan under certain demand, and the plans in hindsight that other policies are measured by."""

from dataclasses import replace

import numpy as np

from aggplan.engines.linear.replanning import in_groups
from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.model.keys import NO_LIMIT, ON_STOCK
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.highs import EXACT
from aggplan.optimisation.linear_program import Solved, solve_factory
from aggplan.optimisation.solver import solving
from aggplan.optimisation.warm import WarmSolver
from aggplan.policies.optimum.certain import AGREEMENT
from aggplan.support.arrays import Floats
from aggplan.support.threads import stop_if_unwanted


class ExactPlan:
    def __init__(self, solved: Solved) -> None:
        self.solved, self.expected_cost, self.lower_bound = solved, solved.cost, None
        self.search_gap = self.grid_error = solved.solution.gap
        self.out_of_time = solved.solution.out_of_time

    def decide(self, situation: Situation) -> Decisions:
        rules = self.solved.rules
        stock = self.solved.value(rules.stock)[:, situation.period, None]
        made, workforce, bought = self.solved.decisions_in(situation.period)
        return Decisions(made, workforce, bought, kept=stock * rules.factory.may_keep_back[:, None])


def exact_plan(
    factory: Factory, meet_service: bool, closing_value: Floats | float = 0.0, near_enough: float = EXACT
) -> ExactPlan:
    """Solve for the optimum under certain demand, and check that the simulator costs it as its program does."""
    with solving("the optimum under certain demand"):
        plan = ExactPlan(solve_factory(factory, meet_service, closing_value, near_enough))
        outcome = run_policy(plan, factory, factory.mean[..., None]).outcome
        simulated = outcome.net_cost(closing_value + np.zeros(len(factory.names)))
        credit = outcome.mean - simulated
        if abs(simulated - plan.solved.cost) > AGREEMENT * (outcome.mean + abs(credit)) + 1e-6:
            raise SolverError(f"its program costs it at {plan.solved.cost:,.2f}, and the simulator at {simulated:,.2f}")
    return plan


def in_hindsight(factory: Factory, demand: Floats) -> Factory:
    """Return the factory as if this demand were known. Limits on planned stock are about a forecast, and go."""
    known = factory.with_certain_demand(demand)
    unlimited = {name: np.full(demand.shape, NO_LIMIT[name]) for name in ON_STOCK}
    totals = {name: values for name, values in known.totals.items() if name not in ON_STOCK}
    return replace(known, limits=dict(known.limits) | unlimited, totals=totals)


def hindsight_costs(factory: Factory, demand: Floats, closing_value: Floats) -> Floats:
    """Return each path's least cost had its demand been known, net of closing stock and with fractions of workers."""
    largest_demand = abs(demand).max(axis=2)  # for the bounds that the program takes from it
    known = in_hindsight(factory, largest_demand)
    rules = FactoryProgram(known, Terms.exact(known, closing_value=closing_value))
    program = rules.model.program()

    def cost_on(solver: WarmSolver, path: int) -> float:
        stop_if_unwanted()
        solver.set_sides(
            rules.sides_for(known.inventory, known.staff.workforce, demand[..., path], known.flow.on_the_way)
        )
        x = solver.solve()
        if x is None:
            raise SolverError("found no plan in hindsight")
        return float(program.prices @ x)

    return np.array(in_groups(WarmSolver(program), cost_on, demand.shape[2]))
