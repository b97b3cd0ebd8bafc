"""How the policies for several products would have done on past periods, each planned from its own forecast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.engines.aggregate.method import Method
from aggplan.engines.linear.exact import ExactPlan, exact_plan, with_foresight
from aggplan.engines.linear.replanning import safety_stock, two_level
from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.engines.linear.upper_level import UpperLevel, needs_people, total_config
from aggplan.experiments.experiment import quickly_tuned
from aggplan.model.factory import Factory
from aggplan.model.trace import Policy
from aggplan.policies.catalogue import HINDSIGHT, SAFETY_STOCK, TWO_LEVEL, fixed_form
from aggplan.products.config import FactoryConfig
from aggplan.products.outcome import FactoryOutcome
from aggplan.support.arrays import Floats

MOST_FOR_A_SEARCH = 20  # products. With more, hindsight may have fractions of workers, and is then a little cheaper


@dataclass(frozen=True, eq=False)
class FactoryBacktest:
    configs: list[FactoryConfig]  # each made just before its period
    real: Factory  # the held-out periods, with what was sold as their demand

    @cached_property
    def hindsight(self) -> ExactPlan:
        known = with_foresight(self.real, self.real.mean)
        if len(known.names) > MOST_FOR_A_SEARCH:
            known = replace(known, staff=replace(known.staff, whole_workers=False))
        return exact_plan(known, meet_service=False, closing_value=self.real.stock_value)

    @cached_property
    def outcomes(self) -> dict[str, FactoryOutcome]:
        """The policies', and then that of the best plan in hindsight."""
        outcomes = {name: self.outcome_of(name) for name in (TWO_LEVEL, SAFETY_STOCK)}
        known = self.hindsight.solved.rules.factory
        return outcomes | {HINDSIGHT: FactoryOutcome(known, run_policy(self.hindsight, known, known.mean[..., None]))}

    def outcome_of(self, name: str) -> FactoryOutcome:
        paths = run_policy(
            _FromThePast(name, self.configs), self.real, self.real.mean[..., None], f"Backtest of {name}"
        )
        return FactoryOutcome(self.real, paths)

    @cached_property
    def error_ratio(self) -> float | None:
        """The median over products of the realised forecast error over the predicted spread. The model says 1."""
        errors = self.real.mean - np.transpose([config.factory.mean[:, 0] for config in self.configs])
        predicted = np.linalg.norm([config.factory.sd[:, 0] for config in self.configs], axis=0)
        ratios = np.linalg.norm(errors, axis=1)[predicted > 0] / predicted[predicted > 0]
        return float(np.median(ratios)) if len(ratios) else None

    def net_cost(self, name: str) -> float:
        return float(self.outcomes[name].net_cost(self.real.stock_value)[0])

    def above_hindsight(self, name: str) -> float | None:
        best = self.net_cost(HINDSIGHT)
        return self.net_cost(name) / best - 1 if best > 0 else None


class _FromThePast:
    """Solves each period's own problem from the actual state, and takes its first decision."""

    def __init__(self, name: str, configs: list[FactoryConfig]) -> None:
        self._name, self._configs = name, configs
        self._last_upper: Policy | None = None

    def decide(self, situation: Situation) -> Decisions:
        config = self._configs[situation.period].opening_with(situation.inventory[:, 0], situation.workforce.item())
        if self._name == SAFETY_STOCK:
            policy = safety_stock(config.factory)
        else:
            policy = two_level(config.factory, self._upper_level(config) if needs_people(config.factory) else None)
        no_drift: Floats = 0 * situation.drift  # the new forecast has taken it in
        return policy.decide(situation._replace(period=0, past_demand=situation.past_demand[:, :0], drift=no_drift))

    def _upper_level(self, config: FactoryConfig) -> UpperLevel:
        total, name = total_config(config), fixed_form(config.upper_level)
        tuned = quickly_tuned(replace(total, policies=(name,)))
        self._last_upper = Method(total.problem).quick_policy(name, tuned.alpha(name), self._last_upper)
        return UpperLevel(config.factory, name, self._last_upper)
