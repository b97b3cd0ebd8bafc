"""How much of each product it pays to make at a time. Arrays are by product and period."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from aggplan.support.arrays import Floats

if TYPE_CHECKING:
    from aggplan.model.factory import Factory

LEAST_DEMAND = 0.2  # of the usual, on which a lot is sized


def demand_for_lots(factory: Factory) -> Floats:
    """Return the demand on which lots are sized, with what other products take of a component."""
    return np.maximum(factory.flow.with_components(factory.mean), LEAST_DEMAND * factory.scale[:, None])


def usual_lots(factory: Factory) -> Floats:
    """Return the economic lot, or a period's demand or the least batch where those are larger."""
    demand, limits = demand_for_lots(factory), factory.limits
    setup = factory.costs["setup"] + factory.setup_labour[:, None] * factory.regular_labour_price
    economic = np.sqrt(2 * setup * demand / np.maximum(factory.costs["holding"], 1e-12))
    economic = np.minimum(economic, demand.sum(axis=1, keepdims=True))
    return np.asarray(np.max([demand, economic, limits["batch_min"], limits["batch_multiple"]], axis=0))


def stock_for_lots(factory: Factory) -> Floats | float:
    """Return the stock that a component with a lead time needs, since nobody knows just when a lot will call for it."""
    if factory.flow.needs is None or factory.is_certain or not factory.has_batches:
        return 0.0
    multiple = factory.limits["batch_multiple"]
    demand = factory.flow.with_components(factory.mean)
    least = np.max([demand, factory.limits["batch_min"], multiple], axis=0)
    beyond_a_period = np.maximum(np.minimum(factory.lots, _room_for_a_lot(factory)), least) - demand + multiple
    is_in_lots = factory.sets_up | multiple.any(axis=1)
    must_wait = factory.lead_times.with_components > 0
    return np.asarray(must_wait[:, None] * (factory.flow.needs @ (beyond_a_period * is_in_lots[:, None])))


def _room_for_a_lot(factory: Factory) -> Floats:
    """Return how much of each product a period could make if it made nothing else, with a steady workforce."""
    machines = factory.machines
    capacities = list(zip(machines.uses, machines.most_hours, strict=True))
    if factory.staff_cost("payroll").any() and (factory.staff_cost("hiring") + factory.staff_cost("layoff")).any():
        capacities.append((factory.labour, factory.labour @ demand_for_lots(factory)))
    room = factory.limits["production"].copy()
    for uses, capacity in capacities:
        room[uses > 0] = np.minimum(room[uses > 0], capacity / uses[uses > 0, None])
    return room
