"""Builds the policies for a factory with several products, machines or prices, and runs them path by path."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from aggplan.config import Config
from aggplan.engines.aggregate.engine import AggregateEngine
from aggplan.engines.linear.demand import demand_paths
from aggplan.engines.linear.exact import exact_plan
from aggplan.engines.linear.position import PositionOptimum
from aggplan.engines.linear.replanning import Replanning, safety_stock, two_level
from aggplan.engines.linear.simulation import FactoryPolicy, Replaying, check_limits_kept, run_policy
from aggplan.engines.linear.upper_level import UpperLevel
from aggplan.model.outcome import Outcome
from aggplan.model.paths import Paths
from aggplan.optimisation.warm import load_highspy
from aggplan.policies.catalogue import OPTIMA, OPTIMAL, SAFETY_STOCK, TWO_LEVEL, TWO_LEVEL_OVER
from aggplan.support.arrays import Floats


class LinearEngine:
    """Any policy for one product runs here as an upper level, which sets the workforce."""

    def __init__(self, config: Config, aggregate: AggregateEngine) -> None:
        """Set up the engine, with the aggregate one that builds its upper levels."""
        self.config, self._aggregate = config, aggregate
        self._policies: dict[str, FactoryPolicy] = {}
        self.like: Replanning | None = None  # a policy that has run, from which those built later get a quick start
        self._paths: dict[str, Paths] = {}

    def upper_level_of(self, name: str) -> str | None:
        """Return the name of the policy that sets this one's workforce, if it has one."""
        if name == SAFETY_STOCK or self._is_exact(name) or not self.config.has_an_upper_level:
            return None
        return self.config.upper_level if name == TWO_LEVEL else name.removeprefix(TWO_LEVEL_OVER)

    def policy(self, name: str) -> FactoryPolicy:
        if name not in self._policies:
            self._policies[name] = self._build(name)
        return self._policies[name]

    def outcomes(self, names: Sequence[str], paths: int | None = None) -> list[Outcome]:
        """Run the policies on the testing sample, or on its first `paths`."""
        outcomes = [self.paths(name, paths).outcome for name in names]
        if isinstance(first := self.policy(names[0]), Replanning) and first.upper:
            self.like = first
        return outcomes

    def paths(self, name: str, count: int | None = None) -> Paths:
        """Return what a policy does on the testing sample, or on its first `count` paths."""
        demand = self.demand(count)
        if name not in self._paths or self._paths[name].count < demand.shape[2]:
            self._paths[name] = run_policy(self.policy(name), self.config.factory, demand, f"Testing {name}")
            check_limits_kept(self._paths[name])
        known = self._paths[name]
        return known if known.count == demand.shape[2] else known.first(demand.shape[2])

    def path_on(self, name: str, demand: Floats) -> Paths:
        """Return what a policy does on one more path of demand, which is by product and period."""
        policy = self.policy(name)
        if isinstance(policy, Replanning) and name in self._paths:
            # Of two equally good first decisions, another solve might pick the other.
            policy = Replaying(self._paths[name].first(1).until(1), then=replace(policy, bases=dict(policy.bases)))
        return run_policy(policy, self.config.factory, demand[..., None])

    def demand(self, count: int | None = None) -> Floats:
        """Return the testing sample or its first `count` paths, by product, period and path."""
        return self._demand[..., :count]

    @cached_property
    def _demand(self) -> Floats:
        factory, simulation = self.config.factory, self.config.simulation
        if factory.is_certain and self.config.needs_linear_engine:
            return factory.mean[:, : factory.counted, None]
        return demand_paths(factory, simulation.seeds[0], simulation.replicates)

    def _is_exact(self, name: str) -> bool:
        return name in OPTIMA and self.config.factory.is_certain

    def _build(self, name: str) -> FactoryPolicy:
        factory, look_ahead = self.config.factory, self.config.look_ahead
        if self._is_exact(name):
            return exact_plan(factory, meet_service=name != "optimal")
        if name in OPTIMAL and self.config.flow_keys:
            return PositionOptimum(factory, meet_service=OPTIMAL[name])
        load_highspy()  # so that its absence is told before any work
        if name == SAFETY_STOCK:
            return safety_stock(factory, look_ahead)
        upper = self.upper_level_of(name)
        upper_level = UpperLevel(factory, upper, self._aggregate.policy(upper)) if upper else None
        return two_level(factory, look_ahead, upper_level, self.like)
