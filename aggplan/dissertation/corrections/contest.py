"""The dissertation's contest, its best rule against HMMS, with any of the print's errors left in."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from aggplan.dissertation.corrections import switches
from aggplan.dissertation.corrections.plans import Plans
from aggplan.dissertation.corrections.switches import Errors
from aggplan.dissertation.replay import Replay
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.engines.aggregate.method import cheapest
from aggplan.experiments.experiment import HMMS
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import Policy
from aggplan.policies.catalogue import family_of, kind_of
from aggplan.policies.decision_rule import DecisionRule, WorkforceRule
from aggplan.support.arrays import Floats

_CHOICES = frozenset({switches.ALPHA, switches.BEST_MODEL})  # they pick a policy, and change none


@dataclass(frozen=True)
class Entrant:
    """A policy, with just the errors that change it. So equal entrants need simulating only once."""

    name: str
    alpha: float | None
    errors: Errors


class Contest:
    def __init__(self, problem: str, replication: Replication) -> None:
        self.scenario, self._replication = SCENARIOS[problem], replication
        self._replay = Replay(self.scenario, replication.conventions)
        self._corrected = replication.corrected[problem]
        self._plans = cache(self._plans_of)
        self._sample = cache(lambda purpose: self.scenario.config.sample(purpose).paths())
        self._tuned_alpha = cache(self._tune)
        self.tested = cache(lambda entrant: self.outcome(entrant, self._sample(Purpose.TESTING)))

    def finalists(self, errors: Errors) -> tuple[Entrant, Entrant]:
        """The best rule and HMMS."""
        models = [name for name in self.scenario.config.policies if name != HMMS]
        if switches.BEST_MODEL in errors:
            models = [self.scenario.best]
        rules = [self._entrant(model, self._alpha(str(family_of(model)), errors), errors) for model in models]
        best = cheapest({rule: self.tested(rule).mean for rule in rules})
        return best, self._entrant(HMMS, None, errors)

    def outcome(self, entrant: Entrant, demand: Floats) -> Outcome:
        return simulate([self._run(entrant)], demand)[0]

    def _entrant(self, name: str, alpha: float | None, errors: Errors) -> Entrant:
        return Entrant(name, alpha, self._plans(self.scenario.name).touching(name, errors - _CHOICES))

    def _alpha(self, family: str, errors: Errors) -> float:
        if switches.ALPHA in errors:
            return self.scenario.families[family].alpha
        # The trend plans were followed on the testing sample alone.
        in_tuning = self._entrant(f"{family}-1", None, errors - {switches.TREND_ADJUSTMENTS})
        return self._tuned_alpha(in_tuning) if in_tuning.errors else self._corrected.aggregate.family_alpha(family)

    def _tune(self, type_1: Entrant) -> float:
        alphas = self.scenario.config.alphas
        runs = [self._run(replace(type_1, alpha=alpha)) for alpha in alphas]
        outcomes = simulate(runs, self._sample(Purpose.TUNING))
        return cheapest({alpha: outcome.mean for alpha, outcome in zip(alphas, outcomes, strict=True)})

    def _run(self, entrant: Entrant) -> tuple[Policy, Problem]:
        problem, errors = self.scenario.config.problem, entrant.errors
        if entrant.alpha is not None:
            return self._rule(entrant.name, entrant.alpha, errors), problem
        hmms = self._replay.policy(HMMS) if switches.HMMS_WEIGHTS in errors else self._corrected.aggregate.policy(HMMS)
        if switches.HMMS_UNIT_COST in errors:
            charged = replace(problem.costs, unit=self._replay.conventions.hmms_unit_cost)
            problem = replace(problem, costs=charged)
        return hmms, problem

    def _rule(self, model: str, alpha: float, errors: Errors) -> Policy:
        plan = self._plans(self.scenario.name).of(model, alpha, errors)
        adjustments = plan[0]
        if switches.TREND_ADJUSTMENTS in errors:
            adjustments = self._plans("normal_trend").of(model, alpha, errors)[0]
        workforce = plan[1] if kind_of(model) == "1" else self._workforce_rule(errors)
        rule = self._replay.rule(str(family_of(model)), alpha)
        return DecisionRule(rule, self._replay.problem.demand.mean, adjustments, workforce)

    def _workforce_rule(self, errors: Errors) -> WorkforceRule:
        rule = WorkforceRule.minimising(self._replay.problem.costs)
        if switches.WORKFORCE_ROUNDING in errors:
            rule = self._replay.conventions.workforce_rule
        sign = 1 if switches.WORKFORCE_SIGN in errors else -1
        return replace(rule, constant=float(np.copysign(rule.constant, sign)))

    def _plans_of(self, problem: str) -> Plans:
        replay = Replay(SCENARIOS[problem], self._replication.conventions)
        return Plans(replay, self._replication.corrected[problem].aggregate.method)
