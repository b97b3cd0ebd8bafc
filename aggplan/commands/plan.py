"""`aggplan plan`: read, forecast, recommend, backtest."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aggplan.comparing.carrying import earlier_plan
from aggplan.config.factory_entries import lists_products
from aggplan.config.notes import notes_on_labour
from aggplan.config.warnings import factory_warnings, negative_demand_warnings
from aggplan.documents.fields import Block
from aggplan.experiments.backtest import Backtest
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.limit_values import limit_values
from aggplan.experiments.warnings import feasibility_warnings, gave_way_warnings, optimality_warnings
from aggplan.forecasting import SHORTEST_HISTORY
from aggplan.planning import warnings
from aggplan.planning.by_calendar import on_unused_fixed
from aggplan.planning.costs_file import CostsFile, read_costs_file
from aggplan.planning.demand_parts import parts_of
from aggplan.planning.families import borrowed_histories, by_product, families_in, with_demand_of_their_own
from aggplan.planning.forecasts import Forecasters
from aggplan.planning.items import Items
from aggplan.planning.known import Commitments, Known
from aggplan.planning.opening import OpeningSources
from aggplan.planning.options import PlanOptions, held_out_for, name_of, periods_for
from aggplan.planning.outlook import Outlook, our_outlook, their_outlook
from aggplan.planning.past import PastForecasts
from aggplan.planning.plan import Plan
from aggplan.planning.recommendation import effect_of_fixed, policy_to_value_limits, recommend
from aggplan.planning.sales_block import Source, read_sales_block
from aggplan.planning.savings import baselines_for
from aggplan.planning.settings import costs_as_set
from aggplan.policies.catalogue import SAFETY_STOCK, TWO_LEVEL, fixed_form
from aggplan.report.plan.read_back import read_back
from aggplan.report.plan.result import result_of
from aggplan.results import Result
from aggplan.sales import ReadingOptions, Sales, read_named_products, read_sales
from aggplan.sales.options import listed
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats
from aggplan.support.background import in_the_background
from aggplan.support.notes import Note


def plan(file: str | os.PathLike[str], costs: Source, options: PlanOptions, reading: ReadingOptions) -> Result:
    path, options = Path(file), options.checked()
    top = costs_as_set(costs, options.overrides or {})
    sales_block = read_sales_block(top)
    options = options.over(sales_block)
    reading, on_options = sales_block.under(reading)
    sales, what_was_read, (description, *on_sales), items, borrowed = _read_sales(path, top, reading)
    cycle = options.season or sales.calendar.season
    periods = periods_for(path, sales, options.horizon, cycle)
    list_lengths = {periods.shown, periods.planned, len(sales.forecast)}
    optional = ["inventory", "workforce"] if options.earlier else ["inventory"] if options.stock else []
    costs_file = read_costs_file(top, sales, options.service_level, list_lengths, periods.look_ahead, optional)

    forecasters = Forecasters.of(sales, costs_file.labour, cycle, listed(options.keep), listed(options.leave_out))
    forecasters = replace(forecasters, borrowed=borrowed)
    outlook = _outlook(forecasters, costs_file, periods.planned, periods.shown)
    held_out = held_out_for(path, sales, outlook.screened, options.backtest)
    labels = sales.labels(outlook.first, len(outlook.demands.products[0].forecast.mean))
    sources = _opening_sources(costs, costs_file, options, sales, outlook.first, labels)
    known = Known.of(sources, costs_file, outlook, items, options, reading)
    outlook, opening, overruled = known.outlook, known.opening, known.overruling
    costs_file = costs_file.opening_with(opening.on_hand, opening.workforce, opening.arriving)
    less_overdue = costs_file.opening_with(opening.on_hand - opening.owed, opening.workforce, opening.arriving)
    config = less_overdue.config_for(name_of(path), outlook.demands, periods.shown, outlook.first)
    commitments = Commitments.of(known, config, labels, options.freeze or 0)
    fixed = [*commitments.frozen, *commitments.carried, *config.fixed_decisions, *overruled.decisions]
    with commitments.naming_the_option(), overruled.naming_cells():
        experiment = Experiment(config.with_fixed(fixed), labels=labels)
    baselines, skipped = baselines_for(experiment)

    def on_the_past() -> tuple[PastForecasts, Backtest]:
        past = PastForecasts.of(forecasters, range(outlook.first - held_out, outlook.first), periods.in_backtest)
        # Planned afresh each period, a rolling policy is the same as its fixed form.
        names = [*map(fixed_form, config.policies), *baselines, *([TWO_LEVEL] if SAFETY_STOCK in baselines else [])]
        return past, past.backtest(list(dict.fromkeys(names)), costs_file, periods.shown)

    is_exact = config.needs_linear_engine and config.factory.is_certain
    with in_the_background(on_the_past if held_out and not is_exact else None) as tested:
        choice, free = recommend(experiment), config.with_fixed([])
        schedule = _schedule(experiment, choice.policy, outlook, sales, costs_file)
        notes = [
            *(description, *on_options, *on_sales),
            *warnings.on_reading(sales, reading.as_, options.season),
            *costs_file.notes,
            *notes_on_labour(free, costs_file.entries),
            *read_back(free, sales.calendar, costs_file.units),
            *known.notes,
            *commitments.notes,
            *on_unused_fixed(costs_file.fixed, sales.positions(outlook.first, len(labels))),
            *overruled.notes(config.factory, config.fixed_decisions),
            *factory_warnings(free, costs_file.entries),
            *warnings.on_implausible_values(free, sales.calendar),
            *outlook.notes,
            *(negative_demand_warnings(config) if len(sales.forecast) else []),  # ours are no concern of the user's
            *feasibility_warnings(experiment, schedule.path),
            *gave_way_warnings(experiment, [choice.policy]),
            *optimality_warnings(experiment),
            *warnings.on_prohibitive_costs(config, schedule.sample, labels),
            *warnings.on_late_orders(schedule),
            *warnings.on_decision(schedule, sales),
            *skipped,
        ]
        effect = effect_of_fixed(experiment, choice.policy)
        found = (sales, what_was_read, known, experiment, choice, schedule, baselines, effect, commitments.frozen)
        valued_by = policy_to_value_limits(experiment, choice.policy)
        with in_the_background(lambda: limit_values(experiment, valued_by, with_machines=True)) as valued:
            return result_of(Plan(*found, wait_for_the_past=tested, wait_for_limit_values=valued, notes=notes))


def _schedule(experiment: Experiment, policy: str, outlook: Outlook, sales: Sales, costs_file: CostsFile) -> Schedule:
    horizon = experiment.config.horizon
    parts = parts_of(outlook.demands, horizon)
    if not (parts["adjustment"].any() or parts["booked"].any()):
        parts = {}
    quantities = np.hstack([sales.histories, sales.forecasts])
    sold_whole = (quantities % 1 == 0).all(axis=1) & quantities.any(axis=1)
    labels, units = experiment.labels[:horizon], costs_file.units
    return Schedule(experiment, policy, labels, is_a_plan=True, demand_parts=parts, sold_whole=sold_whole, units=units)


def _opening_sources(
    costs: Source, costs_file: CostsFile, options: PlanOptions, sales: Sales, first: int, labels: list[str]
) -> OpeningSources:
    """Gather what may give the opening stock and workforce: the costs file as saved and as set, and an earlier plan."""
    entries, earlier = costs_file.entries, None
    if options.earlier:
        names = [product.name for product in entries.products]
        earlier = earlier_plan(options.earlier, sales, first, labels, names, options.fix)
    as_saved = costs_as_set(costs, {}) if options.overrides else entries.top
    return OpeningSources(entries, as_saved.field.entry, sales, first, earlier)


class _SalesRead(NamedTuple):
    sales: Sales  # with a row for each product of the costs file
    summary: dict[str, object]
    notes: list[Note]  # the first describes the file
    items: Items
    borrowed: dict[int, Floats]  # the histories of products that are `like` others


def _read_sales(path: Path, top: Block, reading: ReadingOptions) -> _SalesRead:
    if not lists_products(top.field.entry):
        sales = read_sales(path, reading)
        notes = [Note(sales.description()), *sales.notes]
        return _SalesRead(sales, sales.summary(), notes, Items.of_one_series(sales, reading), {})
    families = families_in(top)
    as_read = read_named_products(path, reading, [item for family in families.values() for item in family])
    sales, on_names, unmatched = by_product(as_read, families, reading.spread, with_demand_of_their_own(top))
    summary = as_read.summary() | {key.replace(" ", "_"): names for key, names in unmatched.items()}
    notes = [Note(as_read.description()), *as_read.notes, *on_names]
    return _SalesRead(sales, summary, notes, Items(families, as_read.products), borrowed_histories(top, as_read, sales))


def _outlook(forecasters: Forecasters, costs_file: CostsFile, periods: int, horizon: int) -> Outlook:
    """Forecast the planned periods. The user's own forecast may be shorter, and is then continued if that can be."""
    sales = forecasters.sales
    first, given = len(sales.history), len(sales.forecast)
    if not given:
        return our_outlook(forecasters, periods)
    if given >= periods:
        return their_outlook(forecasters, periods)
    ends = f"Your forecast ends with {sales.labels(first + given - 1, 1)[0]}"
    if first >= SHORTEST_HISTORY and costs_file.covers(first, periods):
        text = f"{ends}. So that the plan prepares for what follows, ours continues it for {periods - given} periods."
    else:
        lacking = "the sales history" if first < SHORTEST_HISTORY else "a `default` for each cost"
        text = f"{ends}, so the plan prepares for nothing after that. Add later periods, or {lacking}."
        periods = max(given, horizon)
    outlook = their_outlook(forecasters, periods)
    return replace(outlook, notes=[*outlook.notes, Note(text, "forecast")])
