"""A config's limits one by one: where each binds, and the config with it eased or lifted."""

from dataclasses import replace

import numpy as np

from aggplan.config import Config
from aggplan.config.schedules import in_force, limits_by_period
from aggplan.documents.fields import collapsed
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import IN_LABOUR, IN_PEOPLE, LIMITS, MACHINE_HOURS
from aggplan.model.paths import Paths
from aggplan.model.period import WHOLE
from aggplan.support.arrays import Flags

TENTH = 0.1


def limits_of(config: Config) -> dict[str, Bound]:
    """Return each limit that the config sets, by its name. One of several products' is named by its whole key."""
    bounds = {
        name: Bound(LIMITS[name], values)
        for name, values in limits_by_period(config.limits, config.horizon, config.periods).items()
    }
    for number, product in enumerate(config.products):
        for name, values in limits_by_period(product.limits, config.horizon, config.periods).items():
            is_the_only = len(config.products) == 1 and name not in config.limits
            key = name if is_the_only else f"products.{product.name}.limits.{name}"
            bounds[key] = Bound(LIMITS[name], values, number)
    return bounds


def machine_hours_of(factory: Factory) -> dict[str, Bound]:
    """Return each machine's regular hours as a limit, by its key."""
    return {
        f"machines.{name}.hours": Bound(MACHINE_HOURS, factory.machines.hours[number], machine=number)
        for number, name in enumerate(factory.machines.names)
    }


def whole_key(name: str) -> str:
    """Return the name of a limit as --set takes it."""
    return f"limits.{name}" if name in LIMITS else name


def with_bounds(config: Config, *bounds: Bound) -> Config:
    """Return the config with these limits in the place of its own."""
    limits, products, machines = config.limits, list(config.products), dict(config.machines)
    for bound in bounds:
        values = bound.values[config.horizon - 1 : config.horizon] if bound.limit.at_the_end else bound.values
        changed = {bound.limit.name: collapsed(values.tolist())}
        if bound.machine is not None:
            name = list(machines)[bound.machine]
            machines[name] = machines[name] | changed
        elif bound.product is not None:
            product = products[bound.product]
            products[bound.product] = replace(product, limits=in_force(product.limits | changed))
        else:
            limits = in_force(limits | changed)
    return replace(config, limits=limits, products=tuple(products), machines=machines)


def is_at_limit(paths: Paths, bound: Bound) -> Flags:
    """Flag each period of each path in which the limit leaves no room."""
    factory, quantity, room = paths.factory, bound.limit.quantity, paths.room_under(bound)
    staff = factory.staff
    if staff.whole_workers and quantity in IN_PEOPLE:
        room = np.floor(room + WHOLE)
    elif staff.whole_workers and "idle" in staff.limits and quantity in ("planned", "production"):
        room = room - staff.costs.productivity / staff.scale  # people who may not stand idle make output come in lumps
    return (room <= WHOLE) & (paths.regular > 0) if quantity == "idle" else room <= WHOLE


def lifted(bound: Bound, factory: Factory) -> Bound:
    """Take a limit away. A machine must have some hours, so it gets enough for all its work in any one period."""
    if bound.machine is None:
        return bound._replace(values=np.full(factory.horizon, bound.limit.absent))
    batches = (factory.limits["batch_min"] + factory.limits["batch_multiple"]).max(axis=1)
    most_sold = (factory.mean + factory.safety_stock.clip(0)).sum(axis=1) + abs(factory.inventory) + batches
    hours = factory.machines.uses[bound.machine] @ factory.flow.with_components(most_sold)
    return bound._replace(values=bound.values + hours + factory.machines.setup_uses[bound.machine].sum())


def eased(bound: Bound, factory: Factory) -> Bound:
    """Move a limit by a tenth, or by one person at least where workers are whole."""
    limit, now = bound.limit, bound.values
    is_set = np.isfinite(now)
    step = np.where(is_set, TENTH * now, 0.0)
    if not step.any():
        step = is_set * _step_from_zero(bound, factory)
    if factory.staff.whole_workers and limit.quantity in IN_PEOPLE:
        step = np.where(step > 0, np.maximum(np.round(step), 1), 0.0)
    return bound._replace(values=np.where(is_set, np.maximum(now - step, 0), now) if limit.is_floor else now + step)


def _step_from_zero(bound: Bound, factory: Factory) -> float:
    """Return the step for a limit of 0, of which a tenth is nothing: a person, or a tenth of capacity or of demand."""
    if bound.limit.quantity in IN_PEOPLE:
        return 1.0
    if bound.limit.share_of:
        return TENTH
    demand = factory.mean.mean(axis=1)
    if bound.machine is not None:
        return TENTH * float(factory.machines.uses[bound.machine] @ demand)
    if bound.limit.quantity in IN_LABOUR:
        return TENTH * float(factory.labour @ demand)
    return TENTH * float(demand.sum() if bound.product is None else demand[bound.product])
