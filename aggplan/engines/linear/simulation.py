"""Runs a policy along demand paths one decision at a time, and checks that it keeps to the limits."""

from typing import NamedTuple, Protocol

import numpy as np

from aggplan.errors import SolverError
from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.flow import Flow
from aggplan.model.paths import TOLERANCE, Paths
from aggplan.support.arrays import NOTHING, Flags, Floats, any_along, padded
from aggplan.support.progress import tracked


class Situation(NamedTuple):
    """All that is known when a period is decided. The last axis runs over paths."""

    period: int
    inventory: Floats  # by product
    workforce: Floats
    past_demand: Floats  # by product and period
    drift: Floats  # by product: what past surprises add to every later mean
    on_the_way: Floats  # by product and period, from this one on, as far as anything is due


class Decisions(NamedTuple):
    made: Floats
    workforce: Floats
    bought: Floats
    kept: Floats = NOTHING  # stock that is not for sale in this period


class FactoryPolicy(Protocol):
    def decide(self, situation: Situation) -> Decisions: ...


class Replaying(NamedTuple):
    """Takes the decisions of some paths again, and leaves any later periods to another policy."""

    paths: Paths
    then: FactoryPolicy

    def decide(self, situation: Situation) -> Decisions:
        paths, t = self.paths, situation.period
        if t >= len(paths.workforce):
            return self.then.decide(situation)
        return Decisions(paths.production[:, t], paths.workforce[t], paths.bought[:, t])


class _Pipeline:
    """The goods that are on their way on each path."""

    def __init__(self, flow: Flow, paths: int) -> None:
        last_due = np.flatnonzero(flow.on_the_way.any(axis=0)).max(initial=0)
        reach = 1 + max(last_due, flow.making_time.max(), flow.buying_time.max())
        self._flow, self.due = flow, np.repeat(padded(flow.on_the_way, reach)[..., None], paths, axis=2)

    def advance(self, made: Floats, bought: Floats) -> Floats:
        """Start these goods, and return all that arrives in the period."""
        due, products = self.due.copy(), np.arange(len(made))
        due[products, self._flow.making_time] += made
        due[products, self._flow.buying_time] += bought
        self.due = padded(due[:, 1:], due.shape[1])
        return due[:, 0]


def run_policy(policy: FactoryPolicy, factory: Factory, demand: Floats, label: str = "") -> Paths:
    """Run a policy along demand paths, by product, period and path. With a `label`, progress is reported."""
    (products, periods, count), flow = demand.shape, factory.flow
    production, bought, stock, unmet, drift = np.zeros((5, *demand.shape))
    workforce = np.zeros((periods, count))
    opening = np.repeat(factory.inventory[:, None], count, axis=1)
    people, surprises = np.full(count, float(factory.staff.workforce)), np.zeros((products, count))
    pipeline = _Pipeline(flow, count)
    for t in tracked(range(periods), label, periods) if label else range(periods):
        decided = policy.decide(Situation(t, opening, people, demand[:, :t], surprises, pipeline.due))
        production[:, t], bought[:, t], workforce[t] = decided.made, decided.bought, decided.workforce
        arriving = pipeline.advance(production[:, t], bought[:, t])
        left = rules.net_stock(opening, arriving, flow.used(production[:, t]), demand[:, t])
        stock[:, t] = np.maximum(left, decided.kept)
        unmet[:, t], drift[:, t] = stock[:, t] - left, surprises
        opening, people = np.where(factory.loses[:, None], stock[:, t], left), workforce[t]
        surprises = surprises + factory.persistence[:, None] * (demand[:, t] - factory.mean[:, t, None] - surprises)
    return Paths(factory, demand, production, bought, stock, unmet, drift, workforce)


def check_limits_kept(paths: Paths) -> None:
    """Raise an error if a decision breaks a limit. Those on stock may give way, since past demand is beyond control.

    So may the least production of a product whose components that demand has used up.
    """
    factory, machines = paths.factory, paths.factory.machines
    most_hours = machines.most_hours[:, : len(paths.workforce), None]
    usual_load = (machines.uses @ factory.scale)[:, None, None]
    is_broken: dict[str, Flags] = {
        "a machine's hours": any_along(paths.load > most_hours + TOLERANCE * (usual_load + paths.load), 0),
        "whole workers": abs(paths.workforce - factory.staff.periods[0].rounded(paths.workforce)) > TOLERANCE,
    }
    if factory.flow.needs is not None:
        is_broken["the components that are there"] = any_along(paths.lacks_components, 0)
    for bound in factory.bounds:
        waits_for_components = bound.product is not None and factory.flow.is_assembled[bound.product]
        is_least_production = bound.limit.is_floor and bound.limit.quantity == "production"
        if bound.limit.quantity != "planned" and not (waits_for_components and is_least_production):
            size = 1 + abs(np.nan_to_num(bound.values, posinf=0)).max() / factory.typical_amount(bound)
            key = f"limits.{bound.limit.name}"
            is_broken[key] = is_broken.get(key, False) | (paths.room_under(bound) < -TOLERANCE * size)
    for name, flags in is_broken.items():
        if flags.any():
            period = int(any_along(flags, 1).argmax()) + 1
            raise SolverError(f"in period {period}, the plan failed its check: it breaks the limit on {name}")
