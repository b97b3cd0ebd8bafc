"""What a policy does on average over its demand paths, by period: for the factory, its products and its machines."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import IN_PEOPLE
from aggplan.model.paths import ROUNDING, Paths
from aggplan.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Means:
    paths: Paths
    decided: Paths  # its first period is the decision, which all paths share but for its rounding
    hour_values: Floats  # what one more hour would save, by machine and period
    demand_parts: Mapping[str, Floats]  # by product and period, if a plan's has any

    @property
    def factory(self) -> Factory:
        return self.paths.factory

    @cached_property
    def products(self) -> dict[str, Floats]:
        """The columns of products.csv, each by product and period."""
        paths, factory = self.paths, self.factory
        demand = factory.mean[:, : factory.counted]
        production, bought = self._mean_of("production"), self._mean_of("bought")
        lost, inventory = self._balanced_stock(production, bought, demand)
        columns = {"demand": demand, "production": production, "bought": bought, "lost": lost, "inventory": inventory}
        rounding = ROUNDING * factory.scale[:, None]
        cleaned = {name: np.where(abs(values) < rounding, 0.0, values) for name, values in columns.items()}
        return cleaned | {"service": paths.chances.mean(axis=2), **self.demand_parts}

    def _mean_of(self, quantity: str) -> Floats:
        """Return a decision's mean over the paths. The first period has the decision as the schedule shows it."""
        means: Floats = getattr(self.paths, quantity).mean(axis=-1)
        means[..., 0] = getattr(self.decided, quantity)[..., 0, 0]
        return means

    def _balanced_stock(self, production: Floats, bought: Floats, demand: Floats) -> tuple[Floats, Floats]:
        """Return the lost sales and the closing stock with which the columns add up exactly.

        The sample's demand is a little off the mean. Where sales are lost, that gap goes to them if it would take the
        stock outside what any path has.
        """
        paths, loses = self.paths, self.factory.loses
        lost, inventory, opening = paths.lost.mean(axis=2), np.empty_like(demand), self.factory.inventory
        lowest, highest = paths.stock.min(axis=2), paths.stock.max(axis=2)
        flow = self.factory.flow
        arriving, used = flow.arriving(production[..., None], bought[..., None])[..., 0], flow.used(production)
        for t in range(demand.shape[1]):
            left = rules.net_stock(opening, arriving[:, t], used[:, t], demand[:, t])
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
            **{name: self._mean_of(name) for name in (*IN_PEOPLE, "overtime")},
            "inventory": totals["inventory"],
            **{name: totals[name] for name in ("bought", "lost") if self.factory.has(name)},
            **{name: totals[name] for name in self.demand_parts},
        }

    @cached_property
    def machines(self) -> dict[str, Floats]:
        """The columns of machines.csv, each by machine and period."""
        return {
            "load": self._mean_of("load"),
            "hours": self.factory.machines.hours[:, : self.factory.counted],
            "overtime": self._mean_of("machine_overtime"),
            "value": self.hour_values,
        }
