"""The one schedule: what a policy does if demand comes as forecast. Its first period is the decision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from aggplan.config import Config
from aggplan.engines.linear.exact import ExactPlan
from aggplan.engines.linear.hour_values import hour_values_at_the_forecast, hour_values_of
from aggplan.experiments.experiment import Experiment
from aggplan.model.factory import Factory
from aggplan.model.keys import IN_PEOPLE
from aggplan.model.paths import ROUNDING, Paths
from aggplan.scheduling.bottlenecks import Bottleneck, bottlenecks_of
from aggplan.scheduling.means import Means
from aggplan.scheduling.rounding import rounded, steps_of, to_enough, to_nearest
from aggplan.scheduling.shortfalls import Shortfall, shortfalls_of
from aggplan.scheduling.units import Units
from aggplan.support.arrays import Flags, Floats

MOST_DRAWS = 5_000_000  # of demand, on which the aggregate engine's means are taken


@dataclass(frozen=True, eq=False)
class Schedule:
    experiment: Experiment
    policy: str
    labels: Sequence[str]  # of the horizon's periods
    # A run leaves the rest as they are. Under certain demand it is after the exact optimum, and so keeps every digit.
    is_a_plan: bool = False
    demand_parts: Mapping[str, Floats] = field(default_factory=dict)  # by product and period, if a plan's has any
    sold_whole: Flags | None = None  # products that are made in whole units, however few
    units: Units = field(default_factory=Units)

    @property
    def config(self) -> Config:
        return self.experiment.config

    @property
    def factory(self) -> Factory:
        return self.config.factory

    @property
    def is_rounded(self) -> bool:
        return self.is_a_plan or not self.factory.is_certain

    @cached_property
    def steps(self) -> Floats:
        """What each product's decisions are rounded to, as a column."""
        steps = steps_of(self.factory)
        return steps if self.sold_whole is None else np.where(self.sold_whole[:, None], 1.0, steps)

    @cached_property
    def sample(self) -> Paths:
        """What the policy does on the testing sample, from which all means and ranges come."""
        factory, replicates = self.factory, self.config.simulation.replicates
        most = replicates if self.experiment.is_linear(self.policy) else MOST_DRAWS // factory.counted
        return self.experiment.paths(self.policy, 1 if factory.is_certain else min(replicates, most))

    @cached_property
    def unrounded(self) -> Paths:
        """What the policy does at the forecast. A plan's goes on past the horizon, to show what stock is built for."""
        factory, sample = self.factory, self.sample
        if factory.is_certain and not self.is_a_plan:
            return sample
        forecast = factory.mean if factory.is_certain else to_nearest(factory.mean, steps_of(factory))
        return self.experiment.path_on(self.policy, forecast[:, : None if self.is_a_plan else factory.counted])

    @cached_property
    def path(self) -> Paths:
        """The schedule itself, as one path over the horizon."""
        exact = self.unrounded.until(self.factory.counted)
        return rounded(exact, self.steps, self.config.prohibitive) if self.is_rounded else exact

    @cached_property
    def means(self) -> Means:
        factory, paths = self.factory, self.path if self.factory.is_certain else self.sample
        if not factory.machines.names:
            hour_values = np.empty((0, factory.counted))
        elif isinstance(plan := self.experiment.policy(self.policy), ExactPlan):
            hour_values = hour_values_of(plan.solved)
        else:
            hour_values = hour_values_at_the_forecast(factory)
        return Means(paths, self.path, hour_values, self.demand_parts)

    @cached_property
    def products(self) -> dict[str, Floats]:
        """The columns of schedule.csv, each by product and period."""
        path = self.path
        quantities = {
            "demand": path.demand,
            "production": path.production,
            "bought": path.bought,
            "arriving": path.arriving,
            "inventory": path.inventory,
        }
        columns = {name: values[..., 0] for name, values in quantities.items()}
        columns["safety_stock"] = self.safety_stock[:, : self.factory.counted]
        columns["available_to_promise"] = self._available_to_promise()
        columns |= {"on_hand": path.stock[..., 0], "backlog": path.backlog[..., 0], "lost": path.lost[..., 0]}
        columns["used"] = path.used[..., 0]
        rounding = ROUNDING * self.factory.scale[:, None]
        return {name: np.where(abs(values) < rounding, 0.0, values) for name, values in columns.items()}

    @cached_property
    def safety_stock(self) -> Floats:
        """The closing stock that the service level asks for, rounded as the supply that leaves it is."""
        factory, steps = self.factory, steps_of(self.factory)
        as_rounded = to_enough(factory.mean + factory.safety_stock, steps, factory) - to_nearest(factory.mean, steps)
        return np.where(factory.safety_stock > 0, to_nearest(as_rounded, steps).clip(0), 0.0)

    def _available_to_promise(self) -> Floats:
        """Return how much more can be promised for delivery by each period, without failing any booked order."""
        return np.asarray(np.minimum.accumulate(self.unpromised[:, ::-1], axis=1)[:, ::-1].clip(0))

    @cached_property
    def unpromised(self) -> Floats:
        """All supply up to each period that is for sale, less the booked orders. Below zero, so much is late."""
        arriving = (self.path.arriving - self.path.used)[..., 0]
        return self.factory.inventory[:, None] + np.cumsum(arriving - self.booked, axis=1)

    @property
    def booked(self) -> Floats:
        return self.demand_parts.get("booked", np.zeros(self.path.demand.shape[:2]))

    @cached_property
    def parts(self) -> dict[str, Floats]:
        """The parts of demand, rounded as demand is."""
        if self.factory.is_certain:
            return dict(self.demand_parts)
        return {name: to_nearest(values, steps_of(self.factory)) for name, values in self.demand_parts.items()}

    @cached_property
    def whole(self) -> dict[str, Floats]:
        """The sums of those columns over the products, and what the people do. Overtime is in labour."""
        people = {name: getattr(self.path, name)[:, 0] for name in (*IN_PEOPLE, "overtime")}
        return {name: values.sum(axis=0) for name, values in (self.products | self.parts).items()} | people

    @property
    def labour_in_a_unit(self) -> float:
        """What overtime is divided by, to count it in a lone product's own units. For several it stays in labour."""
        labour = self.factory.labour
        return float(labour[0] if len(labour) == 1 and labour[0] else 1.0)

    @property
    def overtime(self) -> Floats:
        return self.whole["overtime"] / self.labour_in_a_unit

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        return shortfalls_of(self.config, self.path, self.sample)

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        return bottlenecks_of(self.config, self.path, self.sample, self.means.hour_values)
