"""A factory with some of its limits eased, to find out which of them is to blame."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import NO_LIMIT
from aggplan.support.arrays import Floats


def opening_stock_left(factory: Factory) -> Floats:
    """Return each product's stock by period if demand is its mean, and nothing is made or bought."""
    return np.asarray(rules.net_stock(factory.inventory[:, None], 0.0, 0.0, np.cumsum(factory.mean, axis=1)))


def allowing_the_opening_stock(factory: Factory) -> Factory:
    """Return the factory with its ceilings on stock raised to what is there even if nothing is made."""
    left, totals = opening_stock_left(factory), dict(factory.totals)
    if "inventory" in totals:
        totals["inventory"] = np.maximum(totals["inventory"], factory.space @ left.clip(0))
    limits = dict(factory.limits) | {"inventory": np.maximum(factory.limits["inventory"], left)}
    return replace(factory, limits=limits, totals=totals)


def without_each_limit(factory: Factory) -> Iterator[tuple[str, Factory]]:
    """Yield the name of each limit that is set, and the factory without it."""
    staff = factory.staff
    of_the_factory, of_a_product = ("the factory's ", "a product's ") if len(factory.names) > 1 else ("", "")
    for name in staff.limits:
        others = {key: values for key, values in staff.limits.items() if key != name}
        yield f"limits.{name}", replace(factory, staff=replace(staff, limits=others))
    for name in factory.totals:
        totals = {key: values for key, values in factory.totals.items() if key != name}
        yield f"{of_the_factory}limits.{name}", replace(factory, totals=totals)
    for name, values in factory.limits.items():
        unlimited = np.full(values.shape, NO_LIMIT[name])
        if name == "subcontract":
            unlimited[(values == 0) & (factory.costs["subcontract"] == 0)] = 0.0  # nothing is on offer
        if (values != unlimited).any():
            limited = np.flatnonzero((values != unlimited).any(axis=1))
            whose = f"{factory.names[limited[0]]}'s " if of_a_product and len(limited) == 1 else of_a_product
            yield f"{whose}limits.{name}", replace(factory, limits=dict(factory.limits) | {name: unlimited})


def without_each_machine(factory: Factory) -> Iterator[tuple[str, Factory]]:
    """Yield the key of each machine's hours, and the factory in which that machine has no limit.

    That tells which machine a fixed decision breaks. Endless overtime lifts the limit, and leaves the hours finite.
    """
    machines = factory.machines
    for machine, name in enumerate(machines.names):
        overtime_hours = machines.overtime_hours.copy()
        overtime_hours[machine] = inf
        yield f"machines.{name}.hours", replace(factory, machines=replace(machines, overtime_hours=overtime_hours))
