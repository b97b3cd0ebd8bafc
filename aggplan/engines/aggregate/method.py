"""How a problem's policies are built."""

from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

from aggplan.model.problem import Problem
from aggplan.model.trace import Policy
from aggplan.optimisation.programs import Bounds, QuadraticProgram, solve_linear_program
from aggplan.optimisation.solver import solving
from aggplan.policies.catalogue import OPTIMAL, ROLLING, STANDALONE, family_of, kind_of
from aggplan.policies.decision_rule import DecisionRule, RulePlan, WorkforceRule, adjustment_for
from aggplan.policies.hmms import hmms_at_service_level
from aggplan.policies.optimum import QUICK, optimum
from aggplan.policies.rules import FAMILIES, Rule, bounds_of
from aggplan.support.statistics import SAME_POLICY

Key = TypeVar("Key")
QUICK_DRAWS = 20_000


def cheapest(means: Mapping[Key, float]) -> Key:
    """Return the key with the lowest cost, or the first of those that only rounding sets apart."""
    least = min(means.values())
    return next(key for key, mean in means.items() if mean <= least + SAME_POLICY * abs(least))


class Method:
    """Builds a problem's policies by name, and solves each program once."""

    def __init__(self, problem: Problem) -> None:
        self._with_limits, self.problem = problem, problem.plain  # the decision rules know only the plain problem
        self._bounds: dict[tuple[str, float], Bounds] = {}
        self._plans: dict[tuple[str, float, bool], RulePlan] = {}

    def rule(self, family: str, alpha: float) -> Rule:
        return FAMILIES[family](alpha, self.problem.demand.mean)

    def bounds(self, family: str, alpha: float) -> Bounds:
        """Return the bounds on planned stock that a rule's chance constraints come to."""
        if (family, alpha) not in self._bounds:
            self._bounds[family, alpha] = bounds_of(self.rule(family, alpha), self.problem)
        return self._bounds[family, alpha]

    def plan(self, family: str, alpha: float, linear: bool) -> RulePlan:
        """Return the optimum of a family's quadratic program (Types 1 and 2) or of its linear one (Type 3)."""
        key = family, alpha, linear
        if key not in self._plans:
            with solving(f"{family}-{3 if linear else 1} at alpha {alpha:g}"):
                self._plans[key] = self._solve(*key)
        return self._plans[key]

    def policy(self, name: str, alpha: float | None = None) -> Policy:
        """Build a policy. Only a decision rule has an `alpha`, and its name ends in its type."""
        family, kind = family_of(name), kind_of(name)
        if family is None or alpha is None:
            return STANDALONE[name](self._with_limits)
        if kind in ROLLING:
            return ROLLING[kind](self.problem, family, alpha)
        plan = self.plan(family, alpha, linear=kind == "3")
        follows = WorkforceRule.of(self.problem)
        workforce = plan.workforce if kind == "1" and plan.workforce is not None else follows
        return DecisionRule(self.rule(family, alpha), self.problem.demand.mean, plan.adjustment, workforce)

    def quick_policy(self, name: str, alpha: float | None, earlier: Policy | None) -> Policy:
        """Build a policy for the backtest: on a smaller sample, or a coarser grid that starts from `earlier`."""
        if name in OPTIMAL:
            return optimum(self._with_limits, OPTIMAL[name], QUICK, earlier)
        if name == "HMMS-service":
            return hmms_at_service_level(self.problem, QUICK_DRAWS)
        return self.policy(name, alpha)

    @cached_property
    def _quadratic_program(self) -> QuadraticProgram:
        return QuadraticProgram(self.problem)

    def _solve(self, family: str, alpha: float, linear: bool) -> RulePlan:
        rule, bounds = self.rule(family, alpha), self.bounds(family, alpha)
        if linear:
            inventory = solve_linear_program(self.problem, bounds)
            return RulePlan(adjustment_for(inventory, rule, self.problem), inventory)
        inventory, workforce = self._quadratic_program.solve(bounds)
        return RulePlan(adjustment_for(inventory, rule, self.problem), inventory, workforce)
