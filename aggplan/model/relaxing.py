"""A factory with some of its limits eased, to find out which of them is to blame."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import FLOOR, NO_LIMIT, limits_on
from aggplan.support.arrays import Floats


def opening_stock_left(factory: Factory) -> Floats:
    """Return each product's stock by period if demand is its mean, and nothing is made or bought.

    A component is taken to be used up by the demand for what is made of it.
    """
    arrived, demand = np.cumsum([factory.flow.on_the_way, factory.flow.with_components(factory.mean)], axis=2)
    return np.asarray(rules.net_stock(factory.inventory[:, None], arrived, 0.0, demand))


def allowing_the_opening_stock(factory: Factory) -> Factory:
    """Return the factory without what its opening stock may force it to break.

    Its ceilings on stock are raised to what is there even if nothing is made. Its floors wait until more can arrive.
    """
    left, totals = opening_stock_left(factory), dict(factory.totals)
    if "inventory" in totals:
        totals["inventory"] = np.maximum(totals["inventory"], factory.space @ left.clip(0))
    limits = dict(factory.limits) | {"inventory": np.maximum(factory.limits["inventory"], left)}
    is_too_soon = np.arange(factory.horizon) < factory.lead_times.with_components[:, None]
    for name in (floor.name for floor in limits_on("planned", FLOOR)):
        limits[name] = np.where(is_too_soon, NO_LIMIT[name], limits[name])
        if name in totals:
            totals[name] = np.where(is_too_soon.any(axis=0), NO_LIMIT[name], totals[name])
    return replace(factory, limits=limits, totals=totals)


def without_each_component(factory: Factory, product: int) -> Iterator[tuple[str, Factory]]:
    """Yield the name of each of a product's components, and the factory in which it does not need that one."""
    if (needs := factory.flow.needs) is not None:
        for component in np.flatnonzero(needs[:, product]).tolist():
            others = needs.copy()
            others[component, product] = 0.0
            yield factory.names[component], replace(factory, flow=replace(factory.flow, needs=others))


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
