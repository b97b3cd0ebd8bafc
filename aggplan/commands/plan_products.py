"""`aggplan plan` for a costs file with `products`."""

from functools import partial
from pathlib import Path

from aggplan.documents.fields import Block
from aggplan.planning.by_calendar import on_unused_fixed
from aggplan.planning.cautions import on_reading
from aggplan.planning.families import by_product, families_in
from aggplan.planning.options import PlanOptions, held_out_for, name_of, periods_for
from aggplan.planning.overruling import Overruling
from aggplan.planning.several import cautions
from aggplan.planning.several.backtest import backtest
from aggplan.planning.several.costs_file import read_factory_costs_file
from aggplan.planning.several.outlook import Forecasters, our_outlook, their_outlook
from aggplan.planning.several.output import result_of
from aggplan.planning.several.plan import FactoryPlan
from aggplan.products.config.slips import slips_in_factory
from aggplan.products.experiment import FactoryExperiment
from aggplan.products.schedule import Schedule
from aggplan.results import Result
from aggplan.sales import ReadingOptions, read_named_products
from aggplan.sales.options import listed
from aggplan.support.background import in_the_background
from aggplan.support.notes import Note


def plan_products(path: Path, top: Block, options: PlanOptions, reading: ReadingOptions, notes: list[Note]) -> Result:
    families = families_in(top)
    as_read = read_named_products(path, reading, [item for family in families.values() for item in family])
    cycle = options.season or as_read.calendar.season
    periods = periods_for(path, as_read, options.horizon, cycle)
    list_lengths = {periods.shown, periods.planned, len(as_read.forecast)}
    costs_file = read_factory_costs_file(top, as_read, options.service_level, list_lengths)
    sales, on_names, unmatched = by_product(as_read, families)

    forecasters = Forecasters.of(sales, costs_file.labour, cycle, listed(options.keep), listed(options.leave_out))
    if len(sales.forecast):
        outlook = their_outlook(forecasters, periods.planned, reading)
    else:
        outlook = our_outlook(forecasters, periods.planned)
    held_out = held_out_for(path, sales, outlook.screened, options.backtest)
    config = costs_file.config_for(name_of(path), outlook.demands, periods.shown, outlook.first)
    labels = sales.labels(outlook.first, config.periods)
    overruled = Overruling.read(options.fix, labels, sales.products)
    on_overruling = overruled.notes(config.factory, config.fixed_decisions)
    config = config.with_fixed([*config.fixed_decisions, *overruled.decisions])
    experiment, policy = FactoryExperiment(config, labels), config.policies[0]
    origins = range(outlook.first - held_out, outlook.first)
    on_the_past = partial(backtest, forecasters, costs_file, origins, periods.shown, periods.in_backtest)

    with in_the_background(on_the_past if held_out and not config.factory.is_certain else None) as tested:
        with overruled.naming_cells():
            schedule = Schedule(experiment.outcomes[policy], experiment.hour_values(policy))
        free = experiment.free_config.factory
        notes = [
            Note(as_read.description()),
            *notes,
            *as_read.notes,
            *on_reading(as_read, reading.as_, options.season),
            *cautions.read_back(free, sales.calendar),
            *costs_file.notes,
            *on_unused_fixed(costs_file.fixed, sales.positions(outlook.first, len(labels))),
            *on_overruling,
            *on_names,
            *slips_in_factory(costs_file.entries, free),
            *cautions.misfits(free, sales.calendar),
            *outlook.notes,
            *cautions.on_products(outlook, sales),
            *experiment.warnings,
            *cautions.on_decision(schedule),
        ]
        read = as_read.summary() | {key.replace(" ", "_"): names for key, names in unmatched.items()}
        return result_of(FactoryPlan(sales, read, outlook, experiment, schedule, overruled.decisions, tested, notes))
