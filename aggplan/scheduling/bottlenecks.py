"""Which of a factory's capacities a schedule fills, and which of them holds it back most."""

from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.engines.linear.hour_values import costs_at_the_forecast
from aggplan.experiments.easing import TENTH, eased, with_bounds
from aggplan.model.paths import Paths
from aggplan.scheduling.capacities import LABOUR, Capacity, capacities_of
from aggplan.scheduling.shortfalls import misses_its_level
from aggplan.support.arrays import Floats

MOST_RANKED = 8  # by what they cost, since each takes another solve


@dataclass(frozen=True, eq=False)
class Bottleneck:
    capacity: Capacity
    share: Floats  # of the capacity that the schedule uses, by period. It is NaN where there is none
    full: list[int]  # the periods in which it is full
    busiest: int  # the period in which more of it is worth most, or else the load is highest
    hour_value: float  # in that period, for a machine


def bottlenecks_of(config: Config, schedule: Paths, sample: Paths, hour_values: Floats) -> list[Bottleneck]:
    """List all capacities, the tightest first: by what a tenth more of each would save, and then by load."""
    is_missed, found = misses_its_level(sample), []
    for capacity in capacities_of(config):
        load, is_needed = capacity.load_in(schedule), is_missed[capacity.users].any(axis=0)
        values = np.zeros(len(load.used)) if capacity.machine is None else hour_values[capacity.machine]
        is_there = load.used[:, 0] > 0 if capacity.kind == LABOUR else load.size[:, 0] > 0
        is_full = (load.is_full[:, 0] & (is_there | is_needed)) | (values > 0)
        busiest = int(values.argmax() if values.any() else np.nan_to_num(load.share).round(6).argmax())
        full = np.flatnonzero(is_full).tolist()
        found.append(Bottleneck(capacity, load.share[:, 0], full, busiest, float(values[busiest])))
    found.sort(key=lambda one: (-len(one.full), -np.nan_to_num(one.share).max()))
    rivals = [one for one in found if one.full][:MOST_RANKED]
    if len(rivals) > 1:
        costs = costs_at_the_forecast([_with_more_of(config, one.capacity).factory for one in rivals])
        found[: len(rivals)] = [rivals[rank] for rank in np.argsort(costs, kind="stable")]
    return found


def _with_more_of(config: Config, capacity: Capacity) -> Config:
    """Return the config with a tenth more of a capacity. A machine gets that of its full hours, even when shut."""
    bounds = [
        eased(one, config.factory)
        if one.machine is None
        else one._replace(values=one.values + TENTH * one.values.max())
        for one in capacity.bounds.values()
    ]
    return with_bounds(config, *bounds)
