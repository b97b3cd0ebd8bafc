"""A costs file with `products`, read once, and the configs that it makes together with forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.config.factory import Timed
from aggplan.config.model import Simulation
from aggplan.config.schema import read_workforce_constant
from aggplan.documents.fields import Block, collapsed
from aggplan.errors import InputError
from aggplan.planning.costs_file import (
    USED_KEYS,
    as_written,
    demand_of,
    on_unused_keys,
    reader_of_values,
    service_level_field,
)
from aggplan.planning.several.outlook import Demands
from aggplan.policies.catalogue import FOR_SEVERAL
from aggplan.products.config import FactoryConfig
from aggplan.products.config.entries import FactoryEntries, read_entries
from aggplan.products.config.model import TotalSpread
from aggplan.products.config.schema import read_upper_level, service_level_of
from aggplan.sales import Sales
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note
from aggplan.support.wording import joined

KEYS = (*USED_KEYS, "products", "machines", "upper_level")
# Each path takes a linear program in every period. The more products, the more of their luck cancels out.
MOST_PATHS, FEWEST_PATHS, PATHS_FOR_ONE_PRODUCT = 200, 30, 800


@dataclass(frozen=True)
class FactoryCostsFile:
    entries: FactoryEntries
    service_levels: list[float]
    start: int  # the position of the first sale in the calendar
    notes: list[Note]

    @property
    def labour(self) -> Floats:
        return np.array([product.uses["labour"] for product in self.entries.products])

    @property
    def fixed(self) -> list[Timed]:
        of_products = (timed for product in self.entries.products for timed in product.fixed.values())
        return [*self.entries.fixed.values(), *of_products]

    def config_for(self, name: str, demands: Demands, horizon: int, first: int) -> FactoryConfig:
        """For the periods from `first` on, counted from the start of the sales."""
        forecasts, top = [one.forecast for one in demands.products], self.entries.top
        periods = len(forecasts[0].mean)
        positions = range(self.start + first, self.start + first + periods)
        products = [
            entry.spec(positions, demand_of(forecast), (level,))
            for entry, forecast, level in zip(self.entries.products, forecasts, self.service_levels, strict=True)
        ]
        policies: tuple[str, ...] = FOR_SEVERAL
        if not any(forecast.demand.sd.any() for forecast in forecasts):
            is_only_the_most = any({"price", "lost_sale"} <= product.costs.keys() for product in products)
            policies = ("optimal",) if is_only_the_most else ("optimal-service",)
        paths = min(max(round(PATHS_FOR_ONE_PRODUCT / math.sqrt(len(products))), FEWEST_PATHS), MOST_PATHS)
        return self.entries.config(
            positions,
            products,
            name=name,
            horizon=horizon,
            plan_beyond=periods - horizon,
            correlation=demands.correlation,
            policies=policies,
            simulation=Simulation(paths, "pcg64", seeds=(0,)),
            upper_level=read_upper_level(top),
            total=_total_spread(demands),
            workforce_constant=read_workforce_constant(top),
        )


def _total_spread(demands: Demands) -> TotalSpread | None:
    total = demands.total
    if total is None or total.distribution != "normal":
        return None
    return TotalSpread(collapsed(as_written(total.surprise)), round(total.persistence, 6))


def read_factory_costs_file(
    top: Block, sales: Sales, service_level: float | str | None, lengths: set[int]
) -> FactoryCostsFile:
    """`service_level` overrides the one at the top. A list of values must have one of the `lengths`."""
    entries = read_entries(top, reader_of_values(sales, lengths), max(lengths))
    without_stock = [
        one.name for one in entries.products if "inventory" not in one.block.block("initial", ["inventory"])
    ]
    missing = [*entries.missing, *[f"initial.inventory (for {joined(without_stock)})"] * bool(without_stock)]
    if missing:
        raise InputError(f"{top.field.entry.where}: missing {', '.join(missing)}. A plan takes no defaults for these.")
    level = service_level_field(top, service_level)
    levels = [service_level_of(product, level).probability() for product in entries.products]
    notes = [*on_unused_keys(top, KEYS), *entries.notes()]
    if any("demand" in product.block for product in entries.products):
        notes.append(Note("A plan takes each product's demand from the sales, and not from the costs file."))
    return FactoryCostsFile(entries, levels, sales.start, notes)
