"""`aggplan plan`: read, forecast, recommend, backtest."""

import os
from functools import partial
from pathlib import Path

from aggplan.config.schema import has_products
from aggplan.config.slips import slips_in
from aggplan.experiments.experiment import Experiment
from aggplan.model.factory import Factory
from aggplan.planning import cautions
from aggplan.planning.backtest import PastForecasts, backtest_on
from aggplan.planning.by_calendar import on_unused_fixed
from aggplan.planning.costs_file import read_costs_file
from aggplan.planning.options import PlanOptions, held_out_for, name_of, periods_for
from aggplan.planning.outlook import Forecaster, our_outlook, own_outlook, periods_named
from aggplan.planning.output import result_of
from aggplan.planning.overruling import Overruling
from aggplan.planning.plan import Plan
from aggplan.planning.read_back import misfits, read_back
from aggplan.planning.recommendation import effect_of_fixed, recommend
from aggplan.planning.sales_block import Source, read_sales_block
from aggplan.planning.settings import costs_as_set
from aggplan.results import Result
from aggplan.sales import ReadingOptions, Sales, read_sales
from aggplan.sales.options import listed
from aggplan.support.background import in_the_background
from aggplan.support.notes import Note


def plan(file: str | os.PathLike[str], costs: Source, options: PlanOptions, reading: ReadingOptions) -> Result:
    path, options = Path(file), options.checked()
    written = costs_as_set(costs, options.overrides or {})
    sales_block = read_sales_block(written)
    options = options.over(sales_block)
    reading, replaced = sales_block.under(reading)
    if has_products(written.field.entry):
        from aggplan.commands.plan_products import plan_products

        return plan_products(path, written, options, reading, replaced)
    sales = read_sales(path, reading)
    forecaster = _forecaster(sales, options)
    periods = periods_for(path, sales, options.horizon, forecaster.cycle)
    list_lengths = {periods.shown, periods.planned, len(sales.forecast)}
    costs_file = read_costs_file(written, sales, options.service_level, list_lengths)

    make_outlook = own_outlook if len(sales.forecast) else our_outlook
    outlook = make_outlook(sales, periods.planned, forecaster)
    held_out = held_out_for(path, sales, outlook.screened, options.backtest)
    config = costs_file.config_for(name_of(path), outlook.forecast, periods.shown, outlook.first)
    labels = sales.labels(outlook.first, config.problem.horizon)
    overruled = Overruling.read(options.fix, labels, products=[""])
    experiment = Experiment(config.with_fixed([*config.fixed_decisions, *overruled.decisions]), labels=labels)
    with overruled.naming_cells():
        _ = experiment.warnings  # which refuses what no plan can do
    past = None
    if held_out:
        past = PastForecasts.of(sales.history[: outlook.first], held_out, periods.in_backtest, forecaster)

    with in_the_background(partial(backtest_on, past, periods.shown, costs_file) if past else None) as backtest:
        choice = recommend(experiment)
        notes = [
            Note(sales.description()),
            *replaced,
            *sales.notes,
            *cautions.on_reading(sales, reading.as_, options.season),
            *costs_file.notes,
            *read_back(config.problem, sales.calendar),
            *on_unused_fixed(costs_file.fixed.values(), sales.positions(outlook.first, len(labels))),
            *overruled.notes(Factory.of(config.problem), config.fixed_decisions),
            *slips_in(costs_file.as_written, config.problem),
            *misfits(config.problem, sales.calendar),
            *outlook.notes,
            *cautions.on_config(config, sales),
            *experiment.warnings,
            *experiment.optimality_warnings(),
            *(cautions.on_past_forecasts(past, outlook) if past else []),
            *cautions.on_prohibitive_costs(choice.paths, config.problem, labels),
            *cautions.on_decision(choice.expected, config.problem, sales),
        ]
        effect = effect_of_fixed(experiment, choice.policy)
        return result_of(Plan(sales, outlook, experiment, choice, effect, overruled.decisions, backtest, notes))


def _forecaster(sales: Sales, options: PlanOptions) -> Forecaster:
    keep = periods_named(listed(options.keep), sales, "--keep")
    keep |= set(range(len(sales.history) - sales.unsold, len(sales.history)))
    leave_out = periods_named(listed(options.leave_out), sales, "--leave-out")
    return Forecaster(options.season or sales.calendar.season, keep - leave_out, leave_out)
