"""A policy's plan by period, for the factory, its products and its machines: what it does on average."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from aggplan.engines.linear.exact import ExactPlan
from aggplan.engines.linear.hour_values import hour_values_at_the_forecast, hour_values_of
from aggplan.experiments.experiment import Experiment
from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import IN_PEOPLE
from aggplan.model.paths import ROUNDING, Paths
from aggplan.support.arrays import Flags, Floats

MOST_DRAWS = 5_000_000  # of demand, on which the aggregate engine's means are taken
FULL = 0.98  # of a machine's hours
SLIGHT_MISS = 0.005  # of service
STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Bottleneck:
    machine: int
    full: list[int]  # the periods in which it is full
    busiest: int  # the period in which an hour is worth most, or else the load is highest


@dataclass(frozen=True)
class Shortfall:
    """A product that misses its service level."""

    product: int
    periods: list[int]
    worst: int
    service: float  # in that period


@dataclass(frozen=True, eq=False)
class Schedule:
    paths: Paths
    hour_values: Floats  # what one more hour would save, by machine and period
    demand_parts: Mapping[str, Floats] = field(default_factory=dict)  # by product and period, if a plan's has any

    @classmethod
    def of(cls, experiment: Experiment, name: str) -> "Schedule":
        """Run a policy on the testing sample, and value the machines' hours."""
        factory, replicates = experiment.config.factory, experiment.config.simulation.replicates
        most = replicates if experiment.is_linear(name) else MOST_DRAWS // factory.counted
        paths = experiment.paths(name, 1 if factory.is_certain else min(replicates, most))
        if not factory.machines.names:
            return cls(paths, np.empty((0, factory.counted)))
        if isinstance(plan := experiment.policy(name), ExactPlan):
            return cls(paths, hour_values_of(plan.solved))
        return cls(paths, hour_values_at_the_forecast(factory))

    @property
    def factory(self) -> Factory:
        return self.paths.factory

    @cached_property
    def products(self) -> dict[str, Floats]:
        """The columns of products.csv, each by product and period."""
        paths, factory = self.paths, self.factory
        demand = factory.mean[:, : factory.counted]
        production, bought = paths.production.mean(axis=2), paths.bought.mean(axis=2)
        lost, inventory = self._balanced_stock(production, bought, demand)
        columns = {"demand": demand, "production": production, "bought": bought, "lost": lost, "inventory": inventory}
        rounding = ROUNDING * factory.scale[:, None]
        cleaned = {name: np.where(abs(values) < rounding, 0.0, values) for name, values in columns.items()}
        return cleaned | {"service": paths.chances.mean(axis=2), **self.demand_parts}

    def _balanced_stock(self, production: Floats, bought: Floats, demand: Floats) -> tuple[Floats, Floats]:
        """Return the lost sales and the closing stock with which the columns add up exactly.

        The sample's demand is a little off the mean. Where sales are lost, that gap goes to them if it would take the
        stock outside what any path has.
        """
        paths, loses = self.paths, self.factory.loses
        lost, inventory, opening = paths.lost.mean(axis=2), np.empty_like(demand), self.factory.inventory
        lowest, highest = paths.stock.min(axis=2), paths.stock.max(axis=2)
        for t in range(demand.shape[1]):
            left = rules.net_stock(opening, production[:, t], bought[:, t], demand[:, t])
            within_reach = np.clip(left + lost[:, t], lowest[:, t], highest[:, t])
            may_lose = loses & ((lost[:, t] > 0) | (left < 0))
            lost[:, t] = np.where(may_lose, (within_reach - left).clip(0), 0.0)
            opening = inventory[:, t] = left + lost[:, t]
        return lost, inventory

    @cached_property
    def whole(self) -> dict[str, Floats]:
        """The columns of plan.csv. Overtime is in labour, and the others are in units or people."""
        totals = {name: values.sum(axis=0) for name, values in self.products.items()}
        return {
            "demand": totals["demand"],
            "production": totals["production"],
            **{name: getattr(self.paths, name).mean(axis=1) for name in (*IN_PEOPLE, "overtime")},
            "inventory": totals["inventory"],
            **{name: totals[name] for name in ("bought", "lost") if self.factory.has(name)},
            **{name: totals[name] for name in self.demand_parts},
        }

    @property
    def in_units(self) -> dict[str, Floats]:
        """The same columns, with a lone product's overtime counted in its own units."""
        labour = self.factory.labour
        return self.whole | {"overtime": self.whole["overtime"] / (labour[0] if len(labour) == 1 and labour[0] else 1)}

    @cached_property
    def machines(self) -> dict[str, Floats]:
        """The columns of machines.csv, each by machine and period."""
        return {
            "load": self.paths.load.mean(axis=2),
            "hours": self.factory.machines.hours[:, : self.factory.counted],
            "overtime": self.paths.machine_overtime.mean(axis=2),
            "value": self.hour_values,
        }

    @cached_property
    def utilisation(self) -> Floats:
        """Load as a share of the regular hours. It is NaN where there are none."""
        load, hours = self.machines["load"], self.machines["hours"]
        return load / np.where(hours > 0, hours, np.nan)

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        """The machines, the tightest first: by what more of their hours would save, and then by load."""
        shares, values = np.nan_to_num(self.utilisation), self.hour_values
        machines, level = self.factory.machines, self.factory.service_level[:, : values.shape[1]]
        is_missed = self.products["service"] < level - SLIGHT_MISS
        is_down_when_needed = (self.machines["hours"] == 0) & (machines.uses @ is_missed > 0)
        is_full = (shares >= FULL) | (values > 0) | is_down_when_needed
        order = np.lexsort((-shares.max(axis=1), -is_full.sum(axis=1), -values.sum(axis=1)))
        busiest = np.where(values.any(axis=1), values.argmax(axis=1), shares.round(6).argmax(axis=1))
        return [Bottleneck(m, np.flatnonzero(is_full[m]).tolist(), int(busiest[m])) for m in order.tolist()]

    def machine_that_runs_out(self, shortfall: Shortfall) -> int | None:
        """Return a machine that the product needs, and that is full on most of the paths which serve it badly."""
        machines, t = self.factory.machines, shortfall.worst
        is_full = self.paths.load[:, t] >= FULL * (machines.hours + machines.overtime_hours)[:, t, None]
        needed = np.flatnonzero(machines.uses[:, shortfall.product]).tolist()
        return next((machine for machine in needed if self._on_most_bad_paths(is_full[machine], shortfall)), None)

    def labour_runs_out(self, shortfall: Shortfall) -> bool:
        """Say whether the people are at their limit on most paths on which the product misses its level."""
        factory, paths, t = self.factory, self.paths, shortfall.worst
        _, most_work = factory.staff.periods[t].production_range(paths.workforce[t])
        all_are_busy = paths.labour_used[t] >= FULL * most_work
        return bool(factory.labour[shortfall.product]) and self._on_most_bad_paths(all_are_busy, shortfall)

    def _on_most_bad_paths(self, holds: Flags, shortfall: Shortfall) -> bool:
        """Say whether something holds on most of the paths that serve the product badly in its worst period."""
        at = shortfall.product, shortfall.worst
        is_bad = self.paths.chances[at] < self.factory.service_level[at] - SLIGHT_MISS
        return bool(2 * holds[is_bad].sum() > is_bad.sum())

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        """The products that miss their service level by more than sampling explains, the worst first."""
        paths, service = self.paths, self.products["service"]
        level = self.factory.service_level[:, : service.shape[1]]
        leeway = np.maximum(STANDARD_ERRORS * paths.standard_error(paths.chances), SLIGHT_MISS)
        gaps = np.where(service < level - leeway, level - service, 0.0)
        found = []
        for product in np.argsort(-gaps.sum(axis=1), kind="stable").tolist():
            if gaps[product].any():
                worst, periods = int(gaps[product].argmax()), np.flatnonzero(gaps[product]).tolist()
                found.append(Shortfall(product, periods, worst, float(service[product, worst])))
        return found
