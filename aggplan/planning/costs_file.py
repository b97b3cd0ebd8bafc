"""The user's costs file, read once, and the config that it makes together with a forecast."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from aggplan.config import Config, factory
from aggplan.config.factory import Item, Listed, Schedules, Timed
from aggplan.config.fixed import fixed_items, only_fixed
from aggplan.config.model import DemandSpec, Simulation
from aggplan.config.quadratic import FITTED, QuadraticChoice, read_quadratic_choice
from aggplan.config.remarks import notes_on
from aggplan.config.schema import (
    DEFAULT_ALPHAS,
    DEFAULT_SERVICE_LEVEL,
    INITIAL_KEYS,
    read_workforce_constant,
    refuse_keys_for_products,
)
from aggplan.documents.entries import from_python
from aggplan.documents.fields import SMALLEST, Block, Field, collapsed
from aggplan.errors import InputError
from aggplan.forecasting import Forecast
from aggplan.model.demand.patterns import Pattern
from aggplan.planning.by_calendar import CalendarKeys
from aggplan.planning.sales_block import Source, open_costs_file
from aggplan.policies.catalogue import models_in
from aggplan.sales import Sales
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note

POLICIES = (
    *("optimal", "optimal-service", "HMMS", "HMMS-service", "FBDRM", "FBDRM-1-rolling"),
    *("level", "level-rolling", "chase"),
)
REPLICATES = 10_000
USED_KEYS = ("format", "initial", "costs", "limits", "service_level", "workforce_constant", "quadratic_costs", "fixed")


@dataclass(frozen=True)
class CostsFile:
    inventory: float
    workforce: float
    costs: dict[str, Timed]
    quadratic_choice: QuadraticChoice
    limits: dict[str, Timed]
    fixed: dict[str, Timed]
    whole_workers: bool
    workforce_constant: str
    service_level: float
    start: int  # the position of the first sale in the calendar
    as_written: Block  # for messages that quote it
    notes: list[Note]

    def config_for(self, name: str, forecast: Forecast, horizon: int, first: int) -> Config:
        """For the periods from `first` on, counted from the start of the sales. Forecast periods past the horizon are
        planned for, so that the plan does not wind the factory down."""
        periods, demand = len(forecast.mean), demand_of(forecast)
        positions = range(self.start + first, self.start + first + periods)
        schedules: Schedules = {key: cost.over(positions) for key, cost in self.costs.items()}
        factory.check_productivity(self.as_written, schedules["productivity"])
        linear = factory.average_costs(schedules, periods)
        config = Config(
            name=name,
            horizon=horizon,
            plan_beyond=periods - horizon,
            demand=demand,
            service_level=(self.service_level,),
            relaxed_service_level=None,
            alphas=DEFAULT_ALPHAS,
            policies=models_in(POLICIES),
            inventory=self.inventory,
            workforce=self.workforce,
            simulation=Simulation(REPLICATES, "pcg64", seeds=(0,)),
            costs=self.quadratic_choice.added_to(linear, demand.over(horizon)),
            quadratic_choice=self.quadratic_choice,
            varying_costs=factory.varying(schedules),
            limits=factory.in_force({key: limit.over(positions) for key, limit in self.limits.items()}),
            whole_workers=self.whole_workers,
            workforce_constant=self.workforce_constant,
            fixed=only_fixed({kind: timed.over(positions) for kind, timed in self.fixed.items()}),
        )
        return replace(config, notes=tuple(notes_on(config)))


def read_costs_file(
    source: Source | Block, sales: Sales, service_level: float | str | None, lengths: set[int]
) -> CostsFile:
    """`service_level` overrides the file's. A list of values must have one of the `lengths`."""
    top = source if isinstance(source, Block) else open_costs_file(source)
    refuse_keys_for_products(top)
    _check_complete(top)
    read, initial = reader_of_values(sales, lengths), top.block("initial", INITIAL_KEYS)
    return CostsFile(
        inventory=initial.get("inventory").number(),
        workforce=initial.get("workforce").number(low=0),
        costs={item.name: read(item) for item in factory.cost_items(top)},
        quadratic_choice=_fitted_by_default(read_quadratic_choice(top)),
        limits={item.name: read(item) for item in factory.limit_items(top)},
        fixed={item.name: read(item) for item in fixed_items(top)},
        whole_workers=factory.read_whole_workers(top),
        workforce_constant=read_workforce_constant(top),
        service_level=service_level_field(top, service_level).probability(),
        start=sales.start,
        as_written=Block(top.field, {key: top.entries[key] for key in USED_KEYS if key in top}),
        notes=on_unused_keys(top, USED_KEYS),
    )


def _fitted_by_default(choice: QuadraticChoice) -> QuadraticChoice:
    """A planner's factory is never the paint factory, even if its costs are the same."""
    return replace(choice, source=FITTED) if choice.missing and not choice.source else choice


def reader_of_values(sales: Sales, lengths: set[int]) -> Callable[[Item], Timed]:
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


def service_level_field(top: Block, option: float | str | None) -> Field:
    if option is None:
        return top.get("service_level", DEFAULT_SERVICE_LEVEL)
    return Field("the service level", from_python(option, "--service-level"))


def on_unused_keys(top: Block, used: tuple[str, ...]) -> list[Note]:
    unused = [key for key in top.entries if key not in (*used, "sales")]
    return [Note(f"A plan does not use these keys of the costs file: {', '.join(unused)}.")] if unused else []


def _check_complete(top: Block) -> None:
    initial, costs = top.block("initial", INITIAL_KEYS), top.block("costs", factory.COST_KEYS)
    needed = [key for key in factory.LINEAR_COSTS if key != "shortage" or "lost_sale" not in costs]
    missing = [initial.dotted(key) for key in INITIAL_KEYS if key not in initial]
    missing += [costs.dotted(key) for key in needed if key not in costs]
    if missing:
        raise InputError(f"{top.field.entry.where}: missing {', '.join(missing)}. A plan takes no default costs.")


def demand_of(forecast: Forecast) -> DemandSpec:
    pattern = Pattern("custom", as_written(forecast.mean))
    spread = collapsed(as_written(forecast.surprise))
    return DemandSpec(forecast.distribution, pattern, spread, round(forecast.persistence, 6))


def as_written(values: Floats) -> tuple[float, ...]:
    """As problem.yaml will have them, so that running it gives the same plan."""
    return tuple(float(f"{value:.6g}") if value >= SMALLEST else 0.0 for value in values.tolist())
