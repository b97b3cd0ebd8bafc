"""The dissertation's decision rule models: a production rule, a plan, and a way to set the workforce."""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.model.costs import Costs
from aggplan.model.problem import PRINTED, Problem
from aggplan.model.trace import State
from aggplan.policies.rules import Rule
from aggplan.support.arrays import Floats, affine, not_negative, plus


@dataclass(frozen=True, eq=False)
class RulePlan:
    """What a model fixes before period 1."""

    adjustment: Floats  # epsilon_t, or delta_t
    inventory: Floats  # expected, as the model's objective counts it
    workforce: Floats | None = None  # the quadratic program's


def adjustment_for(inventory: Floats, rule: Rule, problem: Problem) -> Floats:
    """The adjustments that give this expected inventory."""
    adjustment = np.diff(inventory, prepend=problem.inventory) + problem.demand.mean - rule.base
    return np.where(abs(adjustment) < 1e-9 * problem.scale, 0.0, adjustment)


@dataclass(frozen=True)
class WorkforceRule:
    """(1.32): W_t = a1 P_t + a2 W_{t-1} + a3."""

    on_production: float
    on_workforce: float
    constant: float

    @classmethod
    def minimising(cls, costs: Costs) -> "WorkforceRule":
        """The minimiser of (1.31). Its a3 is negative, because payroll is a cost; the print has a plus."""
        change, overtime = costs.quadratic.workforce_change, costs.quadratic.overtime
        divisor = change + overtime * costs.productivity**2
        if not divisor:  # workers are of no use and free to dismiss
            return cls(0.0, 0.0, 0.0)
        return cls(overtime * costs.productivity / divisor, change / divisor, -costs.payroll / (2 * divisor))

    @classmethod
    def of(cls, problem: Problem) -> "WorkforceRule":
        """With the sign of a3 that the problem asks for."""
        rule = cls.minimising(problem.costs)
        return replace(rule, constant=-rule.constant) if problem.workforce_constant == PRINTED else rule

    def __call__(self, production: Floats, workforce: Floats) -> Floats:
        return affine(self.on_production, production, self.on_workforce, workforce, self.constant)


class DecisionRule:
    """Follows a plan. The workforce is a schedule (Type 1) or follows production (Types 2 and 3)."""

    def __init__(self, rule: Rule, mean: Floats, adjustment: Floats, workforce: Floats | WorkforceRule):
        self.adjustment, self.workforce = adjustment, workforce
        self._feedback = rule.feedback
        self._constant = rule.base + adjustment - rule.response(mean)

    def decide(self, state: State) -> tuple[Floats, ...]:
        period, _, workforce, past_demand, _ = state
        production = self._constant[period : period + 1]
        for weight, sales in zip(self._feedback, past_demand[::-1], strict=False):
            production = plus(weight * sales, production)
        if isinstance(self.workforce, WorkforceRule):
            production = not_negative(production)
            return production, self.workforce(production, workforce)
        return production, self.workforce[period : period + 1]
