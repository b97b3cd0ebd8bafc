"""How a problem's policies are built, costed and chosen."""

from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np

from aggplan.arrays import Floats
from aggplan.policies.catalogue import ROLLING, STANDALONE, family_of, kind_of
from aggplan.policies.decision_rule import DecisionRule, Plan, WorkforceRule, adjustment_for
from aggplan.problem import Problem
from aggplan.programs import Bounds, QuadraticProgram, bounds_of, solve_linear_program
from aggplan.rules import FAMILIES, Rule
from aggplan.simulation import Policy
from aggplan.solver import solving
from aggplan.statistics import SAME_POLICY

Key = TypeVar("Key")


def cheapest(means: Mapping[Key, float]) -> Key:
    """The key with the lowest cost; the first of them where rounding alone sets them apart."""
    least = min(means.values())
    return next(key for key, mean in means.items() if mean <= least + SAME_POLICY * abs(least))


class Method:
    """The method as the mathematics has it. An experiment takes one, and the replay hands it another."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._bounds: dict[tuple[str, float], Bounds] = {}
        self._plans: dict[tuple[str, float, bool], Plan] = {}

    def at(self, problem: Problem) -> "Method":
        """The same method on a variant of its problem."""
        return Method(problem)

    def rule(self, family: str, alpha: float) -> Rule:
        return FAMILIES[family](alpha, self.problem.demand.mean)

    def exact_bounds(self, family: str, alpha: float) -> Bounds:
        if (family, alpha) not in self._bounds:
            self._bounds[family, alpha] = bounds_of(self.rule(family, alpha), self.problem)
        return self._bounds[family, alpha]

    def bounds(self, family: str, alpha: float) -> Bounds:
        """The bounds that the programs are given."""
        return self.exact_bounds(family, alpha)

    def inventory_offset(self, rule: Rule) -> Floats:
        """What the linear program counts as inventory, less the true expected inventory."""
        return np.zeros(self.problem.horizon)

    def plan(self, family: str, alpha: float, linear: bool) -> Plan:
        """The optimum of the quadratic program (Types 1 and 2) or of the linear one (Type 3)."""
        key = family, alpha, linear
        if key not in self._plans:
            with solving(f"{family}-{3 if linear else 1} at alpha {alpha:g}"):
                self._plans[key] = self._solve(*key)
        return self._plans[key]

    def followed_plan(self, family: str, alpha: float, linear: bool) -> Plan:
        """The plan that is simulated."""
        return self.plan(family, alpha, linear)

    def workforce_rule(self) -> WorkforceRule:
        return WorkforceRule.minimising(self.problem.costs)

    def policy(self, name: str, alpha: float | None = None) -> Policy:
        family, kind = family_of(name), kind_of(name)
        if family is None or alpha is None:
            return STANDALONE[name](self.problem)
        if kind in ROLLING:
            return ROLLING[kind](self.problem, family, alpha)
        plan = self.followed_plan(family, alpha, linear=kind == "3")
        workforce = plan.workforce if kind == "1" and plan.workforce is not None else self.workforce_rule()
        return DecisionRule(self.rule(family, alpha), self.problem.demand.mean, plan.adjustment, workforce)

    def costed_on(self, name: str) -> Problem:
        """The problem whose costs a policy is charged."""
        return self.problem

    def given_alpha(self, family: str) -> float | None:
        """An alpha settled beforehand, or None to take the cheapest on the tuning sample."""
        return None

    def given_best(self) -> str | None:
        """A best decision rule model settled beforehand, or None to take the cheapest."""
        return None

    def given_replicate(self, favouring_hmms: bool) -> int | None:
        """A replicate to show in detail, or None to take the one with the widest gap."""
        return None

    @cached_property
    def _quadratic_program(self) -> QuadraticProgram:
        return QuadraticProgram(self.problem)

    def _solve(self, family: str, alpha: float, linear: bool) -> Plan:
        rule, bounds = self.rule(family, alpha), self.bounds(family, alpha)
        if linear:
            offset = self.inventory_offset(rule)
            inventory = solve_linear_program(self.problem, bounds, offset)
            return Plan(adjustment_for(inventory, rule, self.problem), inventory + offset)
        inventory, workforce = self._quadratic_program.solve(bounds)
        return Plan(adjustment_for(inventory, rule, self.problem), inventory, workforce)
