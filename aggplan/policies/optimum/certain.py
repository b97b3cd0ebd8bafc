"""Under certain demand the optimum is a plan, fixed in advance and exact."""

from collections.abc import Mapping

import numpy as np

from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import State
from aggplan.optimisation.linear_program import Solved, solve_factory
from aggplan.optimisation.solver import solving
from aggplan.policies.optimum.base import Optimum
from aggplan.support.arrays import Floats

AGREEMENT = 1e-6  # of the cost. The simulator forgives a backlog of a tenth of that share of demand


class CertainOptimum(Optimum):
    def __init__(self, problem: Problem, plan: Solved, meet_service: bool, closing_value: float) -> None:
        self.problem, self._plan = problem, plan
        self._meet_service, self._closing_value = meet_service, np.array([closing_value])
        self.expected_cost = plan.cost
        self.search_gap, self.out_of_time = plan.solution.gap, plan.solution.out_of_time

    @property
    def grid_error(self) -> float:
        return self.search_gap

    def decide(self, state: State) -> tuple[Floats, ...]:
        return tuple(values.ravel() for values in self._plan.decisions_in(state.period))

    def check(self, rivals: Mapping[str, Outcome]) -> None:
        """Raise an error if the simulator costs the plan otherwise, or if a feasible rival costs less.

        The rivals have met the same demand, over all planned periods.
        """
        [ours] = simulate([(self, self.problem)], self.problem.demand.mean[:, None])
        cost = ours.net_cost(self._closing_value)
        tolerance = AGREEMENT * (ours.mean + self._closing_value.item() * abs(ours.closing_inventory)) + 1e-9
        with solving("the optimum under certain demand failed its check"):
            if cost > self.expected_cost + tolerance:
                raise SolverError(
                    f"its program costs it at {self.expected_cost:,.2f}, and the simulator at {cost:,.2f}"
                )
            for name, rival in rivals.items():
                is_feasible = not rival.gave_way and (rival.service == 1 or not self._meet_service)
                theirs = rival.net_cost(self._closing_value)
                if is_feasible and theirs < cost - self.search_gap - tolerance:
                    raise SolverError(f"it costs {cost:,.2f}, but {name} costs {theirs:,.2f}")


def certain_optimum(problem: Problem, meet_service: bool, closing_value: float = 0.0) -> CertainOptimum:
    with solving("the optimum under certain demand"):
        plan = solve_factory(Factory.of(problem), meet_service, closing_value)
    return CertainOptimum(problem, plan, meet_service, closing_value)
