"""Limits on stock that are given as cover, such as `inventory_min: 15 days`, turned into units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from aggplan.config.building import needs_of
from aggplan.config.model import Config
from aggplan.config.schedules import Schedules, in_force
from aggplan.documents.fields import collapsed
from aggplan.model.flow import with_components
from aggplan.model.keys import LIMITS
from aggplan.support.arrays import Floats

WHOLE_FROM = 100  # units, from which a fraction of one only clutters the plan
Cover = Mapping[str, float]  # periods, by the name of a limit


def with_cover(config: Config, of_the_factory: Cover, of_products: Sequence[Cover]) -> Config:
    """Return the config with each such limit at the demand of so many periods after each period's end."""
    longest = max((periods for cover in (of_the_factory, *of_products) for periods in cover.values()), default=None)
    if longest is None:
        return config
    demand = np.array([one.demand.pattern.means(config.periods + math.ceil(longest) + 1) for one in config.products])
    demand = with_components(needs_of(config), demand)
    space = np.array([one.uses["space"] for one in config.products])

    def in_units(cover: Cover, units: Floats, in_space: Floats) -> Schedules:
        return {
            name: _covered(config, name, periods, in_space if name == "inventory" else units)
            for name, periods in cover.items()
        }

    products = tuple(
        replace(product, limits=in_force(product.limits | in_units(cover, own, own)))
        for product, cover, own in zip(config.products, of_products, demand, strict=True)
    )
    limits = config.limits | in_units(of_the_factory, demand.sum(axis=0), space @ demand)
    return replace(config, products=products, limits=in_force(limits))


def _covered(config: Config, name: str, periods: float, demand: Floats) -> tuple[float, ...]:
    so_far, ends = np.cumsum(demand), np.arange(config.periods)
    units = np.interp(ends + periods, np.arange(len(demand)), so_far) - so_far[ends]
    if LIMITS[name].at_the_end:
        units = units[config.horizon - 1 : config.horizon]
    return collapsed(float(round(amount) if amount >= WHOLE_FROM else f"{amount:.9g}") for amount in units)
