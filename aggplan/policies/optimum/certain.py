"""Under certain demand the optimum is a plan, fixed in advance and exact."""

from aggplan.model.paths import State
from aggplan.model.problem import Problem
from aggplan.optimisation.linear_program import solve_exactly
from aggplan.policies.optimum.base import Optimum
from aggplan.support.arrays import Floats


class CertainOptimum(Optimum):
    def __init__(self, problem: Problem, meet_service: bool, closing_value: float = 0.0) -> None:
        self._plan = solve_exactly(problem, meet_service, closing_value)
        self.expected_cost = self._plan.cost
        self.search_gap = self._plan.gap

    @property
    def grid_error(self) -> float:
        return self._plan.gap

    def decide(self, state: State) -> tuple[Floats, ...]:
        plan, period = self._plan, state.period
        return tuple(values[period : period + 1] for values in (plan.production, plan.workforce, plan.bought))
