"""The method as it was carried out in 1980. Each stage takes the printed tables of the stage before.

Where the replay departs from the print's words, an error is counted once, in the place where it arose. A slip of the
computation makes errata of the values that need it: see `in_replay` in data/errata.yaml. A misprint that the
computation never saw is mended here, and the values that it would have fed can match. So can those that need a detail
which the print leaves open, such as a rounding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aggplan.config import Config
from aggplan.dissertation.errata import fitted_numbers
from aggplan.dissertation.printed import Cell, Printed, published
from aggplan.dissertation.scenarios import Scenario
from aggplan.engines.aggregate.engine import AggregateEngine
from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import Policy
from aggplan.optimisation.programs import Bounds, solve_linear_program
from aggplan.policies.catalogue import family_of, kind_of
from aggplan.policies.decision_rule import DecisionRule, RulePlan, WorkforceRule, adjustment_for
from aggplan.policies.hmms import Hmms, LinearRule
from aggplan.policies.rules import Rule
from aggplan.report.experiment_tables import expected_exposure
from aggplan.support.arrays import Floats, continued

STATED_UNIT_COST = 51.2  # c5 in Table 1

# Misprinted cells, mended where their tables are inputs. Every misprint in a plan is here, unless the print shows that
# the computation of 1980 used it. Each right value comes from its own table's program, and not from the costs that it
# feeds. The tables themselves keep the misprints.
MENDED: dict[Cell, float] = {
    (2, "workforce 1", "0.3"): 85.58,
    (3, "workforce 1", "0.3"): 85.07,
    (3, "workforce 1", "0.4"): 85.15,
    (3, "adjustment 3", "0.9"): 22.89,
    (9, "workforce 10", "0.4"): 92.32,
    (9, "adjustment 6", "0.4"): -28.81,
    (9, "adjustment 1", "0.7"): 57.59,
    (16, "workforce 6", "0.8"): 84.76,
    (16, "workforce 6", "0.9"): 84.72,
    (27, "workforce 4", "0.3"): 185.70,
    (31, "4", "FBDRM-3 adjustment"): 262.52,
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
class MistypedDemand:
    """One demand of a scenario's tuning sample, as it was entered. Replicates and periods count from 1."""

    scenario: str
    replicate: int
    period: int
    entered: float


@dataclass(frozen=True)
class Conventions:
    inputs: Printed = field(default_factory=lambda: published().changed(MENDED))
    normal_point: float = 1.64
    workforce_rule: WorkforceRule = field(default_factory=lambda: WorkforceRule(0.016, 0.909, 0.417))
    hmms_rules: tuple[LinearRule, LinearRule] = HMMS_RULES
    hmms_unit_cost: float = field(default_factory=lambda: fitted_numbers()["unit-cost"].arguments["unit_cost"])
    trend_from_rounded: bool = False  # forecasts past period 10 grow from its rounded mean, and not from the exact one
    mistyped_demand: MistypedDemand | None = None


class Replay(Method):
    def __init__(self, scenario: Scenario, conventions: Conventions, problem: Problem | None = None) -> None:
        super().__init__(problem or scenario.config.problem)
        self.scenario, self.conventions = scenario, conventions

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

    def _solve(self, family: str, alpha: float, linear: bool) -> RulePlan:
        if not linear:
            return super()._solve(family, alpha, linear)
        rule = self.rule(family, alpha)
        offset = self.inventory_offset(rule)
        inventory = solve_linear_program(self.problem, self.bounds(family, alpha), offset)
        return RulePlan(adjustment_for(inventory, rule, self.problem), inventory + offset)

    def policy(self, name: str, alpha: float | None = None) -> Policy:
        """The printed plans are followed, and not those that their programs give."""
        family, kind, inputs = family_of(name), kind_of(name), self.conventions.inputs
        if family is None or alpha is None:
            return Hmms(replace(self.problem, outlook=self._outlook()), self.conventions.hmms_rules)
        table, column = self.scenario.families[family].plans, f"{alpha:g}"
        if kind == "3":
            adjustment = inputs.column(self.scenario.linear_plans, f"{family}-3 adjustment")
        else:
            adjustment = inputs.column(table, column, "adjustment")
        workforce = inputs.column(table, column, "workforce") if kind == "1" else self.conventions.workforce_rule
        return DecisionRule(self.rule(family, alpha), self.problem.demand.mean, adjustment, workforce)

    def _outlook(self) -> Floats:
        outlook = self.problem.outlook
        if not (self.conventions.trend_from_rounded and self.scenario.pattern == "trend"):
            return outlook
        growth = 1 + self.scenario.config.products[0].demand.pattern.growth
        return np.append(outlook[:10], np.round(outlook[9] * growth ** np.arange(1, len(outlook) - 9)))


class ReplayEngine(AggregateEngine):
    """Takes the print's alphas and plans, and charges HMMS as the print did."""

    def __init__(self, config: Config, scenario: Scenario, conventions: Conventions) -> None:
        super().__init__(config, {name: one.alpha for name, one in scenario.families.items()})
        self.scenario, self.conventions = scenario, conventions

    @cached_property
    def method(self) -> Replay:
        return Replay(self.scenario, self.conventions, self.config.problem)

    def _tried(self, trials: Sequence[tuple[str, float]], label: str = "Tuning") -> list[Outcome]:
        mistyped = self.conventions.mistyped_demand
        if mistyped is None or mistyped.scenario != self.scenario.name:
            return super()._tried(trials, label)
        demand = self.config.sample(Purpose.TUNING).paths()
        demand[mistyped.period - 1, mistyped.replicate - 1] = mistyped.entered
        runs = [(self.method.policy(f"{family}-1", alpha), self.config.problem) for family, alpha in trials]
        return simulate(runs, demand)

    def run_of(self, name: str) -> tuple[Policy, Problem]:
        policy, problem = super().run_of(name)
        charged = replace(problem.costs, unit=self.conventions.hmms_unit_cost)
        return policy, replace(problem, costs=charged) if name == HMMS else problem


class ReplayedExperiment(Experiment):
    """Takes the print's choices of best model and replicates."""

    aggregate: ReplayEngine

    def __init__(self, scenario: Scenario, conventions: Conventions, config: Config | None = None) -> None:
        super().__init__(config or scenario.config)
        self.aggregate = ReplayEngine(self.config, scenario, conventions)

    @cached_property
    def best_rule(self) -> str | None:
        printed = self.aggregate.scenario.best
        return printed if printed in self.config.policies else super().best_rule

    def _widest_gaps(self, rule: str) -> dict[bool, int]:
        printed = {side: replicate - 1 for side, (_, replicate) in self.aggregate.scenario.cases.items()}
        return super()._widest_gaps(rule) | printed

    def _variant(self, config: Config) -> Experiment:
        scenario = replace(self.aggregate.scenario, linear_plans=self.aggregate.scenario.relaxed_plan or 0)
        return ReplayedExperiment(scenario, self.aggregate.conventions, config)
