"""A config's policies for several products, each run on the same demand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from aggplan.engines.aggregate.method import cheapest
from aggplan.engines.linear.demand import demand_paths
from aggplan.engines.linear.exact import ExactPlan, exact_plan, foresight_costs
from aggplan.engines.linear.hour_values import hour_values_at_the_forecast, hour_values_of
from aggplan.engines.linear.replanning import safety_stock, two_level
from aggplan.engines.linear.simulation import FactoryPolicy, run_policy
from aggplan.engines.linear.upper_level import UpperLevel, needs_people, total_config
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.fixed_effect import FixedEffect
from aggplan.experiments.optimality import gap_warning
from aggplan.model.trace import Policy
from aggplan.optimisation.feasibility import check_factory, unmet_demand_warnings
from aggplan.optimisation.fixed_check import check_fixed
from aggplan.optimisation.warm import load_highspy
from aggplan.policies.catalogue import FOR_SEVERAL, OPTIMA, SAFETY_STOCK, TWO_LEVEL
from aggplan.products.config import FactoryConfig
from aggplan.products.outcome import FactoryOutcome
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments
from aggplan.support.notes import Note

OFTEN = 0.01  # of paths


class FactoryExperiment:
    def __init__(self, config: FactoryConfig, labels: Sequence[str] = ()) -> None:
        """`labels` name the planned periods."""
        self.config, self.factory = config, config.factory
        self.labels = list(labels) or [f"period {period + 1}" for period in range(config.periods)]
        self.upper_policies: dict[str, Policy] = {}  # by the upper level's name, once they are built

    @cached_property
    def free_config(self) -> FactoryConfig:
        return self.config.with_fixed([])

    @cached_property
    def line_up(self) -> dict[str, str]:
        """The config's policies, by the names under which they are reported. A heuristic is never called optimal."""
        if taken := sorted(self.config.own.keys() & set(FOR_SEVERAL)):
            raise InputError(f"with `products`, {taken[0]!r} is the name of one of aggplan's policies. Rename yours.")
        names = {}
        for name in self.config.policies:
            if name not in OPTIMA or self.factory.is_certain:
                names[name] = name
            elif name == self.config.upper_level:
                names[TWO_LEVEL] = TWO_LEVEL
            else:
                names[f"{TWO_LEVEL} over {name}"] = name
        return names

    def upper_level_of(self, reported: str) -> str | None:
        name = self.line_up[reported]
        if name == SAFETY_STOCK or self._is_exact(name) or not needs_people(self.factory):
            return None
        return self.config.upper_level if name == TWO_LEVEL else name

    @cached_property
    def total(self) -> Experiment:
        """Of the products as one."""
        names = dict.fromkeys(filter(None, map(self.upper_level_of, self.line_up)))
        return Experiment(replace(total_config(self.config), policies=tuple(names)))

    @cached_property
    def policies(self) -> dict[str, FactoryPolicy]:
        if not all(map(self._is_exact, self.line_up.values())):
            load_highspy()  # so that its absence is told before any work
        _ = self._limit_warnings
        return {reported: self._policy(reported) for reported in self.line_up}

    @cached_property
    def exact(self) -> dict[str, ExactPlan]:
        return {name: policy for name, policy in self.policies.items() if isinstance(policy, ExactPlan)}

    @cached_property
    def demand(self) -> Floats:
        if self.factory.is_certain:
            return self.factory.mean[:, : self.factory.counted, None]
        return demand_paths(self.factory, self.config.simulation.seeds[0], self.config.simulation.replicates)

    @cached_property
    def outcomes(self) -> dict[str, FactoryOutcome]:
        return {
            name: FactoryOutcome(self.factory, run_policy(policy, self.factory, self.demand, f"Testing {name}"))
            for name, policy in self.policies.items()
        }

    @property
    def winner(self) -> str:
        return cheapest({name: outcome.moments.mean for name, outcome in self.outcomes.items()})

    @property
    def closing_value(self) -> Floats:
        """Stock that is left is worth nothing where the problem ends with the horizon."""
        return self.factory.stock_value if self.config.plan_beyond else np.zeros(len(self.factory.names))

    @cached_property
    def foresight(self) -> Floats | None:
        """Each path's cost with perfect foresight, where some policy is a heuristic."""
        if len(self.exact) == len(self.policies):
            return None
        return foresight_costs(self.factory, self.demand, self.closing_value)

    def fixed_effect(self, name: str) -> FixedEffect | None:
        """The same policy is run on the same demand without the fixed decisions."""
        if not self.config.fixed_decisions:
            return None
        free = FactoryExperiment(replace(self.free_config, policies=(self.line_up[name],)), self.labels)
        ours, theirs = self.outcomes[name], free.outcomes[name]
        extra = Moments.of(ours.net_cost(free.closing_value) - theirs.net_cost(free.closing_value))
        gaps = [one.exact[name].search_gap for one in (self, free) if name in one.exact]
        return FixedEffect(
            decisions=self.config.fixed_decisions,
            policy=name,
            extra_cost=extra.mean,
            error=max([2 * extra.standard_error, *gaps]),
            free_cost=theirs.moments.mean,
            is_net=bool(self.config.plan_beyond),
            products=self.factory.names,
            service=ours.chances.mean(axis=2),
            free_service=theirs.chances.mean(axis=2),
        )

    def hour_values(self, name: str) -> Floats:
        return (
            hour_values_of(self.exact[name].solved) if name in self.exact else hour_values_at_the_forecast(self.factory)
        )

    @cached_property
    def warnings(self) -> list[Note]:
        gaps = [gap_warning(name, plan) for name, plan in self.exact.items() if plan.search_gap]
        on_tuning = self.total.tuning_warnings() if self.upper_policies else []
        return [*self._limit_warnings, *self._on_unmet_demand(), *gaps, *self._on_giving_way(), *on_tuning]

    @cached_property
    def _limit_warnings(self) -> list[Note]:
        warnings = check_factory(self.free_config.factory, self.labels)
        if decisions := self.config.fixed_decisions:
            check_fixed(self.free_config.factory, decisions, self.labels)
        return warnings

    def _on_unmet_demand(self) -> list[Note]:
        """The plans that try to meet demand show whether there is anything to explain."""
        counted = self.factory.window(0, self.factory.counted)
        serving = [outcome for name, outcome in self.outcomes.items() if name != "optimal"]
        is_ever_short = any(
            (one.paths.supply < counted.mean[..., None] - counted.noise[:, None, None]).any() for one in serving
        )
        free = self.free_config.factory.window(0, self.factory.counted)
        return unmet_demand_warnings(counted, free, self.labels) if is_ever_short else []

    def _on_giving_way(self) -> list[Note]:
        if self.factory.is_certain and self._limit_warnings:
            return []
        shares = [
            f"{name} ({outcome.gave_way.mean():.1%})"
            for name, outcome in self.outcomes.items()
            if outcome.gave_way.any(axis=0).mean() >= OFTEN
        ]
        text = f"a limit on planned stock gave way in some decisions of {', '.join(shares)}."
        return [Note.warning(text, "gave way")] if shares else []

    def _is_exact(self, name: str) -> bool:
        return name in OPTIMA and self.factory.is_certain

    def _policy(self, reported: str) -> FactoryPolicy:
        name, upper = self.line_up[reported], self.upper_level_of(reported)
        if self._is_exact(name):
            return exact_plan(self.factory, meet_service=name != "optimal")
        if name == SAFETY_STOCK:
            return safety_stock(self.factory)
        if upper is None:
            return two_level(self.factory, None)
        self.upper_policies[upper] = self.total.policy(upper)
        return two_level(self.factory, UpperLevel(self.factory, upper, self.upper_policies[upper]))
