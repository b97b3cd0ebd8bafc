"""The method as it was carried out in 1980. Each stage takes the printed tables of the stage before."""

from dataclasses import dataclass, field, replace

import numpy as np

from aggplan.arrays import Floats, continued
from aggplan.dissertation.printed import Cell, Printed, published
from aggplan.dissertation.scenarios import Scenario
from aggplan.experiment import HMMS
from aggplan.method import Method
from aggplan.policies.decision_rule import Plan, WorkforceRule
from aggplan.policies.hmms import Hmms, LinearRule
from aggplan.problem import Problem
from aggplan.programs import Bounds
from aggplan.report.shapes import expected_exposure
from aggplan.rules import Rule
from aggplan.simulation import Policy

# Misprinted workforces, mended where their tables are inputs. The tables themselves keep the misprints.
MENDED: dict[Cell, float] = {
    (2, "workforce 1", "0.3"): 85.58,
    (3, "workforce 1", "0.3"): 85.07,
    (3, "workforce 1", "0.4"): 85.15,
    (9, "workforce 10", "0.4"): 92.32,
}

# (1.10), with the weight 0.046 that the print leaves out, and (1.11).
HMMS_RULES = (
    LinearRule(
        (0.458, 0.233, 0.111, 0.046, 0.014, -0.001, -0.007, -0.008, -0.008, -0.007, -0.005, -0.004),
        on_workforce=1.005, on_inventory=-0.464, constant=153.0,
    ),
    LinearRule(
        (0.0101, 0.0088, 0.0071, 0.0055, 0.0042, 0.0031, 0.0022, 0.0016, 0.0011, 0.0008, 0.0005, 0.0004),
        on_workforce=0.742, on_inventory=-0.010, constant=2.09,
    ),
)  # fmt: skip


@dataclass(frozen=True)
class Conventions:
    inputs: Printed = field(default_factory=lambda: published().changed(MENDED))
    normal_point: float = 1.64
    workforce_rule: WorkforceRule = field(default_factory=lambda: WorkforceRule(0.016, 0.909, 0.417))
    hmms_rules: tuple[LinearRule, LinearRule] = HMMS_RULES
    hmms_unit_cost: float = 52.2  # every other policy was charged 51.2


class Replay(Method):
    def __init__(self, scenario: Scenario, conventions: Conventions, problem: Problem | None = None) -> None:
        super().__init__(problem or scenario.config.problem)
        self.scenario, self.conventions = scenario, conventions

    def at(self, problem: Problem) -> "Replay":
        relaxed = replace(self.scenario, linear_plans=self.scenario.relaxed_plan or 0)
        return Replay(relaxed, self.conventions, problem)

    def bounds(self, family: str, alpha: float) -> Bounds:
        level = f"{self.problem.service_level[0]:g} " if self.scenario.pattern == "stationary" else ""
        spreads = self.conventions.inputs.column(self.scenario.families[family].spreads, f"{alpha:g}", level)
        if self.scenario.distribution == "normal":
            safety_stock = self.conventions.normal_point * spreads
        else:  # Table 45 has one row for periods 2-10
            safety_stock = continued(spreads, self.problem.horizon) - expected_exposure(self, family, alpha)
        return Bounds(safety_stock, self.rule(family, alpha).least_production(self.problem.demand))

    def inventory_offset(self, rule: Rule) -> Floats:
        """(1.34) takes I_0 plus the adjustments for inventory, though the sales-based rule lags demand."""
        return np.cumsum(self.problem.demand.mean - rule.base)

    def followed_plan(self, family: str, alpha: float, linear: bool) -> Plan:
        inputs, workforce = self.conventions.inputs, None
        if linear:
            adjustment = inputs.column(self.scenario.linear_plans, f"{family}-3 adjustment")
        else:
            table = self.scenario.families[family].plans
            workforce = inputs.column(table, f"{alpha:g}", "workforce")
            adjustment = inputs.column(table, f"{alpha:g}", "adjustment")
        return Plan(adjustment, self.problem.inventory + np.cumsum(adjustment), workforce)

    def workforce_rule(self) -> WorkforceRule:
        return self.conventions.workforce_rule

    def policy(self, name: str, alpha: float | None = None) -> Policy:
        return Hmms(self.problem, self.conventions.hmms_rules) if name == HMMS else super().policy(name, alpha)

    def costed_on(self, name: str) -> Problem:
        if name != HMMS:
            return self.problem
        return replace(self.problem, costs=replace(self.problem.costs, unit=self.conventions.hmms_unit_cost))

    def given_alpha(self, family: str) -> float:
        return self.scenario.families[family].alpha

    def given_best(self) -> str | None:
        return self.scenario.best

    def given_replicate(self, favouring_hmms: bool) -> int | None:
        case = self.scenario.cases.get(favouring_hmms)
        return None if case is None else case[1] - 1
