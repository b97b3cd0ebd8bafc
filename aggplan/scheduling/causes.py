"""What may be behind a decision: a limit or a cost, each with the config in which it is lifted."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aggplan.config import Config
from aggplan.config.schedules import Schedules, varying
from aggplan.config.specs import Product
from aggplan.experiments.easing import is_at_limit, lifted, limits_of, whole_key, with_bounds
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import IN_PEOPLE, LIMITS
from aggplan.model.paths import Paths
from aggplan.scheduling.capacities import (
    LABOUR,
    MACHINE,
    WAREHOUSE,
    Capacity,
    capacities_of,
    closes_a_source,
    components_left_short,
    with_their_components,
)
from aggplan.support.arrays import Flags

# The kinds of cause, beside those of a capacity.
LIMIT, FIXED, STAFFING, SETUPS, CHANGING_COST = "limit", "fixed", "staffing", "set-ups", "changing cost"
COMPONENT = "component"
AT_TIMES = 0.05  # of the paths. A limit that fewer reach in every period is not tried
ON_SETUPS = {"costs.setup", "setup_uses"}
MOST_ALIKE = 6  # machines, or products with the same limit, that are tried one by one
ON_PEOPLE = [name for name, limit in LIMITS.items() if limit.quantity in IN_PEOPLE]


@dataclass(frozen=True, eq=False)
class Cause:
    kind: str
    keys: list[str]  # as --set takes them
    lift: Callable[[Config], Config]
    users: Flags  # the products that it bears on
    may_add: bool = True  # it may have more made than is needed now
    may_hold_back: bool = False  # it may have less made
    capacity: Capacity | None = None
    component: str = ""  # the one that is lacking

    @property
    def may_keep_idle(self) -> bool:
        """Whether it may be why people without work are kept. A full machine only says why they have none."""
        return (self.capacity is None and self.kind != COMPONENT) or self.kind == LABOUR


def limits_that_bind(config: Config, at_the_forecast: Paths, sample: Paths) -> list[Cause]:
    """List the capacities and other limits that are reached at the forecast or on some paths, and what is fixed."""
    everyone, others = np.ones(len(config.products), dtype=bool), limits_of(config)
    how_often: dict[Cause, float] = {}
    for capacity in capacities_of(config):
        others = {name: bound for name, bound in others.items() if name not in capacity.bounds}
        users = with_their_components(config.factory, capacity.users)
        cause = _lifting(capacity.kind, capacity.bounds, users, config.factory)
        cause = replace(cause, capacity=capacity, may_add=capacity.kind != WAREHOUSE, may_hold_back=True)
        how_often[cause] = _how_often(*(capacity.load_in(paths).is_full for paths in (at_the_forecast, sample)))
    for name, bound in others.items():
        users = everyone if bound.product is None else np.arange(len(everyone)) == bound.product
        cause = _lifting(LIMIT, {name: bound}, users, config.factory)
        if closes_a_source(bound):
            if config.factory.flow.is_component[users].all():
                continue  # that a component is only bought, or only made, explains nothing
            cause = replace(cause, may_add=False, may_hold_back=True)
        how_often[cause] = _how_often(is_at_limit(at_the_forecast, bound), is_at_limit(sample, bound))

    alike: dict[str, list[Cause]] = defaultdict(list)
    for cause in sorted(filter(how_often.get, how_often), key=lambda cause: -how_often[cause]):
        alike[re.sub(r"^(products|machines)\..*?(\.limits\.\w+|\.hours)$", r"\1.*\2", cause.keys[0])].append(cause)
    causes = []
    for key, own in alike.items():
        are_too_many = len(own) > MOST_ALIKE and own[0].kind != MACHINE
        causes += [_as_one(key, own)] if are_too_many else own[:MOST_ALIKE]
    causes += _components_used_up(at_the_forecast)[:MOST_ALIKE]
    if decisions := config.fixed_decisions:
        keys = list(dict.fromkeys(one.key for one in decisions))
        causes.append(Cause(FIXED, keys, lambda config: config.with_fixed([]), everyone, may_hold_back=True))
    return causes


def _components_used_up(paths: Paths) -> list[Cause]:
    """Return a cause for each component that runs out in the first period."""
    factory, causes = paths.factory, []
    if (needs := factory.flow.needs) is None:
        return []
    plenty = needs @ (factory.lots[:, 0] + factory.safety_stock[:, 0].clip(0) + abs(factory.inventory))
    for component in np.flatnonzero(components_left_short(paths)[:, 0]).tolist():
        name, lift = factory.names[component], partial(_with_more_stock, component, float(plenty[component]))
        key, users = f"products.{name}.initial.inventory", needs[component] > 0
        causes.append(Cause(COMPONENT, [key], lift, users, may_add=False, may_hold_back=True, component=name))
    return causes


def _with_more_stock(product: int, more: float, config: Config) -> Config:
    products = list(config.products)
    products[product] = replace(products[product], inventory=products[product].inventory + more)
    return replace(config, products=tuple(products))


def _as_one(key: str, causes: list[Cause]) -> Cause:
    """Join the same limit of many products, so that they take one solve."""
    users = np.any([cause.users for cause in causes], axis=0)
    return replace(causes[0], kind=LIMIT, keys=[key], lift=partial(all_lifted, causes), users=users, capacity=None)


def costs_that_matter(config: Config) -> Iterator[Cause]:
    """Yield the costs that can make it pay to work early: of changing the workforce, of set-ups, and any that vary."""
    everyone = np.ones(len(config.products), dtype=bool)
    takes_people = with_their_components(config.factory, config.factory.labour > 0)
    if takes_people.any():
        keys = ["costs.hiring", "costs.layoff", *(f"limits.{name}" for name in config.limits if name in ON_PEOPLE)]
        keys += ["limits.whole_workers"] if config.whole_workers else []
        yield Cause(STAFFING, keys, _with_free_staffing, takes_people)
    if keys := [key for key in config.flow_keys if key in ON_SETUPS]:
        yield Cause(SETUPS, keys, _without_setups, everyone, may_hold_back=True)
    of_products = (name for product in config.products for name in varying(product.costs))
    for name in dict.fromkeys([*varying(config.costs), *of_products]):
        yield Cause(CHANGING_COST, [f"costs.{name}"], partial(_with_a_steady_cost, name), everyone)


def all_lifted(causes: Sequence[Cause], config: Config) -> Config:
    for cause in causes:
        config = cause.lift(config)
    return config


def _how_often(at_the_forecast: Flags, in_the_sample: Flags) -> float:
    """Return a measure of how often a limit is reached, which is 0 if that is too seldom to try it."""
    is_reached = at_the_forecast.any() or in_the_sample.mean(axis=1).max() >= AT_TIMES
    return float(at_the_forecast.sum() + in_the_sample.mean()) if is_reached else 0.0


def _lifting(kind: str, bounds: dict[str, Bound], users: Flags, factory: Factory) -> Cause:
    def lift(config: Config) -> Config:
        return with_bounds(config, *(lifted(bound, factory) for bound in bounds.values()))

    return Cause(kind, list(map(whole_key, bounds)), lift, users)


def _with_free_staffing(config: Config) -> Config:
    """Return the config in which people, and fractions of them, come and go freely and at no cost."""
    limits = {name: values for name, values in config.limits.items() if name not in ON_PEOPLE}
    costs = config.costs | {"hiring": (0.0,), "layoff": (0.0,)}
    return replace(config, costs=costs, limits=limits, whole_workers=False)


def _without_setups(config: Config) -> Config:
    def free(product: Product) -> Product:
        return replace(product, costs=product.costs | {"setup": (0.0,)}, flow=replace(product.flow, setup_uses={}))

    return replace(config, products=tuple(map(free, config.products)))


def _with_a_steady_cost(name: str, config: Config) -> Config:
    """Return the config in which a cost always has its best value: the lowest, or the highest productivity."""

    def steady(costs: Schedules) -> Schedules:
        best = max if name == "productivity" else min
        return costs | {name: (best(costs[name]),)} if name in costs else costs

    products = tuple(replace(product, costs=steady(product.costs)) for product in config.products)
    return replace(config, costs=steady(config.costs), products=products)
