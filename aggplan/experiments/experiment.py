"""The dissertation's procedure: tune on one sample, test on another, and compare pairs of policies.

Everything is computed when first asked for, so a single table costs only what it needs.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from aggplan.config import Config
from aggplan.engines.aggregate.engine import AggregateEngine
from aggplan.engines.aggregate.method import cheapest
from aggplan.engines.linear.engine import LinearEngine
from aggplan.engines.linear.exact import ExactPlan, hindsight_costs
from aggplan.engines.linear.position import PositionOptimum
from aggplan.errors import MissingExtraError
from aggplan.experiments.checks import check_exact_optima, feasible_config
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.model.paths import Paths
from aggplan.model.simulation import simulate
from aggplan.model.trace import Trace, trace
from aggplan.policies.catalogue import (
    OPTIMA,
    SAFETY_STOCK,
    TWO_LEVEL,
    TWO_LEVEL_OVER,
    family_of,
    fixed_form,
    models_of,
)
from aggplan.policies.optimum import Optimum
from aggplan.support.arrays import Floats
from aggplan.support.statistics import Comparison, compare, same_policy

HMMS = "HMMS"
AnyOptimum = Optimum | ExactPlan | PositionOptimum
# A run that only measures a difference takes few paths in the linear engine. With more products, more luck cancels out.
FEW_PATHS_OF_ONE_PRODUCT, FEWEST_PATHS = 50, 5


@dataclass(frozen=True, eq=False)
class Case:
    """The best decision rule model and HMMS on one demand path."""

    replicate: int  # from 0
    outcomes: dict[str, Outcome]
    traces: dict[str, Trace]


class Experiment:
    def __init__(
        self,
        config: Config,
        alphas: Mapping[str, float] | None = None,
        labels: Sequence[str] = (),
        recording: bool = False,
    ) -> None:
        """Set up the experiment, and refuse limits that no plan can keep.

        `labels` name the planned periods. `AggregateEngine` explains the other arguments.
        """
        self.labels = list(labels) or [f"period {period + 1}" for period in range(config.periods)]
        self.config, self.notes_on_limits = feasible_config(config, self.labels)
        self.aggregate = AggregateEngine(self.config, alphas, recording)
        self.linear = LinearEngine(self.config, self.aggregate)
        self._comparisons: dict[tuple[str, str], Comparison] = {}

    @cached_property
    def names(self) -> list[str]:
        """The config's policies, as they are reported."""
        config = self.config
        is_heuristic = config.needs_linear_engine and not (config.factory.is_certain or config.flow_keys)
        return list(
            dict.fromkeys(map(self.as_upper_level, self.config.policies) if is_heuristic else self.config.policies)
        )

    def as_upper_level(self, name: str) -> str:
        """Return the name of `two-level` with this policy as its upper level. A heuristic is never called optimal."""
        if name not in OPTIMA:
            return name
        return TWO_LEVEL if name == self.config.upper_level else TWO_LEVEL_OVER + name

    def is_linear(self, name: str) -> bool:
        """Say whether the policy runs in the linear engine."""
        return self.config.needs_linear_engine or (name == SAFETY_STOCK and name not in self.config.own)

    def engine_for(self, name: str) -> AggregateEngine | LinearEngine:
        return self.linear if self.is_linear(name) else self.aggregate

    def policy(self, name: str) -> object:
        return self.engine_for(name).policy(name)

    def paths(self, name: str, count: int | None = None) -> Paths:
        """Return what any policy does on the testing sample, or on its first `count` paths."""
        return self.engine_for(name).paths(name, count)

    def path_on(self, name: str, demand: Floats) -> Paths:
        """Return what any policy does on one more path of demand, which is by product and period."""
        if self.config.own:  # they may remember and record what they have seen, so this path is kept from them
            return self.trying(name, self.config).engine_for(name).path_on(name, demand)
        return self.engine_for(name).path_on(name, demand)

    def trying(self, name: str, config: Config) -> "Experiment":
        """Return an experiment with one policy on a slightly different config, which starts from the work done here."""
        other = Experiment(replace(config, policies=(name,)), labels=self.labels)
        is_alike = not config.own and replace(config, machines=self.config.machines) == self.config
        if is_alike:  # to the upper level, which knows of no machines
            other.linear = LinearEngine(other.config, self.aggregate)
        other.linear.like = self.linear.like
        return other

    @property
    def few_paths(self) -> int:
        """How many paths suffice to tell the difference that a baseline or a limit makes in the linear engine."""
        wanted = max(round(FEW_PATHS_OF_ONE_PRODUCT / math.sqrt(len(self.config.products))), FEWEST_PATHS)
        return 1 if self.config.factory.is_certain else min(wanted, self.config.simulation.replicates)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """Every policy's outcome on the testing sample."""
        found: dict[str, Outcome] = {}
        for engine in (self.aggregate, self.linear):
            if names := [name for name in self.names if self.engine_for(name) is engine]:
                found |= zip(names, engine.outcomes(names), strict=True)
                if isinstance(engine, AggregateEngine):
                    check_exact_optima(self.config.problem, {name: engine.policy(name) for name in names}, found)
        return {name: found[name] for name in self.names}

    def outcome_of(self, name: str) -> Outcome:
        """Return one policy's outcome. In the linear engine, which is slow, it does not wait for the others'."""
        return self.paths(name).outcome if self.is_linear(name) else self.outcomes[name]

    @cached_property
    def optima(self) -> dict[str, AnyOptimum]:
        """The policies of the line-up that are optimal, by name."""
        policies = {name: self.policy(name) for name in self.names}
        return {name: policy for name, policy in policies.items() if isinstance(policy, AnyOptimum)}

    def search_gap(self, name: str) -> float:
        """Return by how much a cheaper plan may exist, where a search for whole numbers did not finish."""
        return self.optima[name].search_gap if name in self.optima else 0.0

    @property
    def leading(self) -> str:
        """The policy whose plan a run shows: the first optimal one, or else the first or the cheapest."""
        others = self.names[0] if self.config.needs_linear_engine else self.cheapest_of(self.names)
        return next(iter(self.optima), others)

    @property
    def closing_value(self) -> Floats:
        """The worth of a unit of closing stock. It has none where the problem ends with the horizon."""
        return self.config.factory.stock_value if self.config.plan_beyond else np.zeros(len(self.config.products))

    @cached_property
    def hindsight(self) -> Floats | None:
        """Each path's least cost had its demand been known, which is the yardstick of the heuristics."""
        config = self.config
        if not config.lists_products or (config.factory.is_certain and len(self.optima) == len(self.names)):
            return None
        if config.factory.has_batches:  # each path would take a search
            return None
        count = None if config.needs_linear_engine else self.few_paths
        try:
            return hindsight_costs(config.factory, self.linear.demand(count), self.closing_value)
        except MissingExtraError:  # the aggregate engine works without it
            return None

    def cheapest_of(self, names: Sequence[str]) -> str:
        return cheapest({name: self.outcomes[name].mean for name in names})

    def models(self, family: str) -> list[str]:
        """Return the family's fixed-plan models that the config lists."""
        return [name for name in models_of(family) if name in self.config.policies]

    @cached_property
    def best_rule(self) -> str | None:
        """The cheapest of the dissertation's decision rule models."""
        models = [name for family in self.aggregate.families for name in self.models(family)]
        return self.cheapest_of(models) if models and not self.config.needs_linear_engine else None

    def identical(self, first: str, second: str) -> bool:
        return same_policy(self.outcomes[first].cost, self.outcomes[second].cost)

    def compare(self, first: str, second: str) -> Comparison:
        if (first, second) not in self._comparisons:
            costs = self.outcomes[first].cost, self.outcomes[second].cost
            self._comparisons[first, second] = compare(first, second, *costs)
        return self._comparisons[first, second]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The pairs to compare, by Chapter II's scheme: within each family, between the families' best, and against
        HMMS. Then each rolling model against its fixed form, and each newer policy against the cheapest of all."""
        names, pairs, champions = self.names, [], []
        if self.config.needs_linear_engine:
            winner = self.cheapest_of(names)
            return [] if self.config.factory.is_certain else [(name, winner) for name in names if name != winner]
        for models in filter(None, map(self.models, self.aggregate.families)):
            pairs += [(models[0], other) for other in models[1:]]
            champions.append(self.cheapest_of(models))
        pairs += combinations(champions, 2)
        if self.best_rule:
            pairs += [(self.best_rule, name) for name in (HMMS, "HMMS-service") if name in names]
        rolling = [name for name in names if fixed_form(name) != name]
        pairs += [(fixed_form(name), name) for name in rolling if fixed_form(name) in names]
        if newer := [name for name in names if name != HMMS and (name in rolling or not family_of(name))]:
            rivals = [name for name in names if name in (self.best_rule, HMMS, *newer)]
            leader = self.cheapest_of(rivals)
            pairs += [(name, leader) for name in rivals if name != leader and (leader, name) not in pairs]
        for own, rule in product(self.config.own, (name for name in (HMMS, "HMMS-service") if name in names)):
            pairs = [*(pair for pair in pairs if pair != (rule, own)), (own, rule)]
        return list(dict.fromkeys(pairs))

    @property
    def comparisons(self) -> list[Comparison]:
        return [self.compare(*pair) for pair in self.pairs]

    @cached_property
    def cases(self) -> dict[bool, Case]:
        """The paths on which HMMS gains most (True) and loses most (False) against the best rule."""
        if self.best_rule is None or HMMS not in self.config.policies:
            return {}
        replicates = self._widest_gaps(self.best_rule)
        paths = self.config.sample(Purpose.TESTING).pick(list(replicates.values()))
        runs = {name: self.aggregate.run_of(name) for name in (self.best_rule, HMMS)}
        return {
            side: Case(
                replicate,
                dict(zip(runs, simulate(list(runs.values()), path[:, None]), strict=True)),
                {name: trace(*run, path[:, None]) for name, run in runs.items()},
            )
            for (side, replicate), path in zip(replicates.items(), paths.T, strict=True)
        }

    def _widest_gaps(self, rule: str) -> dict[bool, int]:
        """Return the replicates on which HMMS gains most (True) and loses most (False) against the rule."""
        gap = self.outcomes[rule].cost - self.outcomes[HMMS].cost
        return {True: int(np.argmax(gap)), False: int(np.argmin(gap))}

    @cached_property
    def relaxed(self) -> "Experiment | None":
        """The last experiment of Chapter V: the best family's Type 3 at a lower service level, with its alpha kept."""
        level, family = self.config.relaxed_service_level, family_of(self.best_rule or "")
        if level is None or family is None:
            return None
        config = replace(
            self.config.at_service_level(level),
            relaxed_service_level=None,
            alphas=(self.aggregate.family_alpha(family),),
            policies=(models_of(family)[2], HMMS),
            own={},
        )
        return self._variant(config)

    def _variant(self, config: Config) -> "Experiment":
        return Experiment(config)
