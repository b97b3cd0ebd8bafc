"""The user's costs file, read once, and the configs that it makes together with forecasts."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from aggplan.config import Config
from aggplan.config.durations import YEAR
from aggplan.config.factory_entries import FactoryEntries, read_entries
from aggplan.config.flow_entries import ONLY_IN_A_PRODUCT
from aggplan.config.key_table import PLAN, keys_in
from aggplan.config.model import DEFAULT_LOOK_AHEAD
from aggplan.config.notes import notes_on_products
from aggplan.config.quadratic import FITTED
from aggplan.config.schedules import Item, Listed, Timed
from aggplan.config.schema import DEFAULT_SERVICE_LEVEL
from aggplan.config.specs import DemandSpec, Simulation, TotalSpread
from aggplan.documents.entries import from_python
from aggplan.documents.fields import SMALLEST, Block, Field, collapsed
from aggplan.errors import InputError
from aggplan.forecasting import Forecast
from aggplan.model.demand.patterns import Pattern
from aggplan.planning.by_calendar import CalendarKeys
from aggplan.planning.forecasts import Demands
from aggplan.planning.unit_names import units_in
from aggplan.policies.catalogue import FOR_SEVERAL, models_in
from aggplan.sales import Sales
from aggplan.scheduling.units import Units
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note

POLICIES = (
    *("optimal", "optimal-service", "HMMS", "HMMS-service", "FBDRM", "FBDRM-1-rolling"),
    *("level", "level-rolling", "chase"),
)
REPLICATES = 10_000
# In the linear engine each path takes a program in every period. The more products, the more of their luck cancels out.
MOST_PATHS, FEWEST_PATHS, PATHS_FOR_ONE_PRODUCT = 200, 30, 800
USED_KEYS = (*keys_in(PLAN), *ONLY_IN_A_PRODUCT)


@dataclass(frozen=True)
class CostsFile:
    entries: FactoryEntries
    service_levels: list[float]  # by product
    start: int  # the position of the first sale in the calendar
    look_ahead: int
    units: Units
    notes: list[Note]

    @property
    def labour(self) -> Floats:
        return np.array([product.uses["labour"] for product in self.entries.products])

    @property
    def fixed(self) -> list[Timed]:
        of_products = (timed for product in self.entries.products for timed in product.fixed.values())
        return [*self.entries.fixed.values(), *of_products]

    def opening_with(self, stock: Floats, workforce: float, arriving: Floats) -> "CostsFile":
        products = [
            replace(product, inventory=inventory, flow=replace(product.flow, arriving=Listed(tuple(on_its_way))))
            for product, inventory, on_its_way in zip(
                self.entries.products, stock.tolist(), arriving.tolist(), strict=True
            )
        ]
        return replace(self, entries=replace(self.entries, products=products, workforce=workforce))

    def covers(self, first: int, periods: int) -> bool:
        """Say whether every cost and every machine has a value in these periods."""
        entries = self.entries
        blocks = [entries.costs, *entries.machines.values(), *(product.costs for product in entries.products)]
        try:
            for timed in (timed for block in blocks for timed in block.values()):
                timed.over(range(self.start + first, self.start + first + periods))
        except InputError:
            return False
        return True

    def config_for(self, name: str, demands: Demands, horizon: int, first: int) -> Config:
        """Return the config for the periods from `first` on, counted from the start of the sales. Forecast periods
        past the horizon are planned for, so that the plan does not wind the factory down."""
        forecasts = [one.forecast for one in demands.products]
        periods = len(forecasts[0].mean)
        positions = range(self.start + first, self.start + first + periods)
        products = [
            entry.over(positions, _demand_of(forecast), (level,))
            for entry, forecast, level in zip(self.entries.products, forecasts, self.service_levels, strict=True)
        ]
        config = self.entries.config(
            positions,
            products,
            name=name,
            horizon=horizon,
            plan_beyond=periods - horizon,
            policies=models_in(POLICIES),
            simulation=Simulation(REPLICATES, "pcg64", seeds=(0,)),
            # Where all periods are looked at anyway, the default keeps the key out of problem.yaml.
            look_ahead=self.look_ahead if periods > self.look_ahead else DEFAULT_LOOK_AHEAD,
            correlation=demands.correlation,
            total=_total_spread(demands),
        )
        choice = config.quadratic_choice
        if choice.missing and not choice.source:  # a planner's factory is never the paint factory, whatever its costs
            config = replace(config, quadratic_choice=replace(choice, source=FITTED))
        return _for_the_linear_engine(config) if config.needs_linear_engine else config


def read_costs_file(
    top: Block,
    sales: Sales,
    service_level: float | str | None,
    lengths: set[int],
    look_ahead: int = DEFAULT_LOOK_AHEAD,
    optional: Collection[str] = (),
) -> CostsFile:
    """Read a costs file. `service_level` overrides that at its top. A list must have one of the `lengths`.

    The `optional` keys of `initial` have another source.
    """
    unused = [key for key in top.entries if key not in USED_KEYS]
    top = Block(top.field, {key: entry for key, entry in top.entries.items() if key not in unused})
    has_a_length = sales.calendar.season > 1 or sales.calendar.period == "year"
    period_days = YEAR / sales.calendar.season if has_a_length else None
    entries = read_entries(top, _reader_of_values(sales, lengths), max(lengths), period_days)
    if missing := ", ".join(entries.missing(but=optional)):
        raise InputError(f"{top.field.entry.where}: missing {missing}. A plan takes no default costs.")
    level = top.get("service_level", DEFAULT_SERVICE_LEVEL)
    if service_level is not None:
        level = Field("the service level", from_python(service_level, "--service-level"))
    notes = list(notes_on_products(entries))
    if unused:
        notes.insert(0, Note(f"A plan does not use these keys of the costs file: {', '.join(unused)}."))
    if any(product.name and "demand" in product.block for product in entries.products):
        notes.append(Note("A plan takes each product's demand from the sales, and not from the costs file."))
    levels = [product.service_level(level).probability() for product in entries.products]
    return CostsFile(entries, levels, sales.start, min(look_ahead, DEFAULT_LOOK_AHEAD), units_in(entries), notes)


def _for_the_linear_engine(config: Config) -> Config:
    """Return the config with the policies that the linear engine has, and as many paths as it can afford."""
    policies: tuple[str, ...] = FOR_SEVERAL
    if not any(any(product.demand.parameter) for product in config.products):
        may_ration = any({"price", "lost_sale"} <= product.costs.keys() for product in config.products)
        policies = ("optimal",) if may_ration else ("optimal-service",)
    paths = min(round(PATHS_FOR_ONE_PRODUCT / math.sqrt(len(config.products))), MOST_PATHS)
    if config.flow_keys and config.factory.sets_up.any():  # each decision then takes several solves
        paths //= 2
    paths = max(paths, FEWEST_PATHS)
    return replace(config, policies=policies, simulation=replace(config.simulation, replicates=paths))


def _reader_of_values(sales: Sales, lengths: set[int]) -> Callable[[Item], Timed]:
    """Return a function that reads a cost or limit: one value, values by the calendar, or with a forecast a list."""
    keys = CalendarKeys(sales.calendar, now=sales.start + len(sales.history))

    def read(item: Item) -> Timed:
        given = item.field.entry.value
        if isinstance(given, dict) and item.name != "closing_inventory":
            return keys.read(item)
        if isinstance(given, list) and not len(sales.forecast):
            example = "{default: 40, Aug: 20}" if item.goes_on else f"{{{sales.labels(len(sales.history), 1)[0]}: 40}}"
            item.field.fail(f"is a list, which would shift as the months pass. Name them: {example}.")
        return Listed(item.schedule(lengths))

    return read


def _demand_of(forecast: Forecast) -> DemandSpec:
    """Return a forecast as a config's demand."""
    pattern = Pattern("custom", _as_written(forecast.mean))
    spread = collapsed(_as_written(forecast.surprise))
    return DemandSpec(forecast.distribution, pattern, spread, round(forecast.persistence, 6))


def _total_spread(demands: Demands) -> TotalSpread | None:
    """Return the spread of the forecast for all products together, if there is one that the upper level can use."""
    total = demands.total
    if total is None or total.distribution != "normal":
        return None
    return TotalSpread(collapsed(_as_written(total.surprise)), round(total.persistence, 6))


def _as_written(values: Floats) -> tuple[float, ...]:
    """Round the values as problem.yaml will have them, so that running that file gives the same plan."""
    return tuple(float(f"{value:.6g}") if value >= SMALLEST else 0.0 for value in values.tolist())
