"""What a planner should check before acting on a plan."""

from collections.abc import Iterator

import numpy as np

from aggplan.config import Config
from aggplan.config.as_one import costs_of_a_unit
from aggplan.config.schedules import usual_costs
from aggplan.config.specs import Product
from aggplan.config.warnings import is_meant_to_forbid
from aggplan.model.paths import Paths
from aggplan.planning.outlook import Outlook
from aggplan.planning.past import PastForecasts
from aggplan.planning.savings import prohibitive_costs_paid
from aggplan.sales import HOW_TO_PLAN, Sales
from aggplan.sales.periods.calendars import Calendar
from aggplan.scheduling.schedule import Schedule
from aggplan.support.digits import amount, brief, two_digits
from aggplan.support.notes import Note, one_for_each_subject
from aggplan.support.wording import a_few, in_clauses

SHORT_ENOUGH_TO_PLAN = 12  # periods. So few may have been meant as the demand to plan for
SURPRISING_ERROR = 1.5  # times the predicted spread
HEAVY_OVERTIME = 1 / 3  # of production, which is half as much again as regular hours
UPHEAVAL = 1 / 3  # of the workforce, hired or laid off at once
FAR_FROM_DEMAND = 3.5  # times as much capacity, or as little; a month is over four weeks
ABOVE_THE_PEAK = 1.5  # since a seasonal business may well keep staff for it
MOST_OF_THE_WORK = 0.8
CHEAP_HOLDING = 0.03  # of a unit's cost, for a year; less than interest alone
DEAR_HOLDING = 0.35  # of it, for a month or a longer period. The paint factory's is 0.32
WHOLE_COSTS = {
    "lost_sale": "It is all that a lost sale forgoes, its price included, and not the margin alone.",
    "subcontract": "It is the whole price of a unit bought in, and not what that adds.",
}


def on_reading(sales: Sales, taken_as: str | None, season: int | None) -> list[Note]:
    """Say where numbers were taken as a history, or as having no season, for want of an option."""
    if len(sales.forecast) or sales.orders:
        return []
    notes = []
    is_undated = sales.calendar.season == 1 and sales.calendar.period != "year"
    is_short = len(sales.history) <= min(SHORT_ENOUGH_TO_PLAN, sales.calendar.season)
    if taken_as is None and (is_short or is_undated):
        first, *_, last = sales.labels(0, len(sales.history))
        notes.append(Note(f"Took the numbers as history. To plan periods {first} to {last} themselves, {HOW_TO_PLAN}."))
    if season is None and is_undated:
        notes.append(Note("The periods are not dates, so no season was tried; --season 12 tries one of 12 periods."))
    return notes


def on_implausible_values(config: Config, calendar: Calendar) -> Iterator[Note]:
    """Warn of what is implausible in a real factory, though a textbook or a researcher may well assume it."""
    factory, machines = config.factory, config.factory.machines
    capacity, need = (
        config.workforce * usual_costs(config.costs, config.periods).productivity,
        factory.staff.demand.mean,
    )
    is_too_low = 0 < capacity < need.mean() / FAR_FROM_DEMAND
    is_too_high = capacity > max(FAR_FROM_DEMAND * need.mean(), ABOVE_THE_PEAK * need.max()) > 0
    if is_too_low or is_too_high:
        counts_units = len(config.products) == 1 and factory.labour[0] == 1
        unit, whose = ("units", "your sales") if counts_units else ("units of labour", "the labour under `uses`")
        yield Note.warning(
            f"initial.workforce times costs.productivity is {brief(capacity)} {unit}, against a demand of about "
            f"{two_digits(need.mean())}. Productivity is for one person and a whole period, in the unit of {whose}."
            + _most_work(config),
            "costs.productivity",
        )
    if factory.is_priced.any() and (unpriced := np.flatnonzero(~factory.is_priced & factory.mean.any(axis=1))).size:
        names = a_few([factory.names[product] for product in unpriced])
        yield Note.warning(f"the profit counts no revenue for {names}, for want of a costs.price.", "costs.price")
    needed = factory.flow.with_components(factory.mean)
    loads, hours = (machines.uses @ needed).sum(axis=1), machines.most_hours.sum(axis=1)
    if overrun := [machines.names[machine] for machine in np.flatnonzero(loads > FAR_FROM_DEMAND * hours)]:
        yield Note.warning(
            f"demand would take over {FAR_FROM_DEMAND:g} times the hours of {a_few(overrun)}. A machine's hours are "
            "for a whole period, and `uses` is in hours for one unit.",
            "machines",
        )
    yield from one_for_each_subject({one.name: _on_a_products_costs(config, one, calendar) for one in config.products})


def _most_work(config: Config) -> str:
    """Name the one of several products that takes nearly all the labour, as it does if its `uses` are in minutes."""
    work = config.factory.labour * config.factory.mean.sum(axis=1)
    if len(work) == 1 or work.max() < MOST_OF_THE_WORK * work.sum():
        return ""
    return f" {work.max() / work.sum():.0%} of the work is for {config.factory.names[int(work.argmax())]}."


def _on_a_products_costs(config: Config, product: Product, calendar: Calendar) -> Iterator[Note]:
    costs = usual_costs(costs_of_a_unit(config, product), config.periods)
    holding, value = costs.holding, costs.cheapest_making
    is_too_cheap = calendar.season > 1 and holding * calendar.season < CHEAP_HOLDING * value
    is_too_dear = holding * max(calendar.season / 12, 1) > DEAR_HOLDING * value
    if costs.unit and holding and not is_meant_to_forbid(holding) and (is_too_cheap or is_too_dear):
        yield Note.warning(
            f"costs.holding is {brief(holding)}, for a unit that costs {brief(value)} to make. It is money for "
            "one unit and one period, not a rate or a total.",
            "costs.holding",
        )
    if 0 < (price := max(product.costs.get("price", (0.0,)))) < value:
        text = f"costs.price is {brief(price)}, less than the {brief(value)} that a unit costs to make."
        yield Note.warning(f"{text} It is the whole price, and not the margin.", "costs.price")
    for name, meaning in WHOLE_COSTS.items():
        cost, has_price_added = getattr(costs, name), name == "lost_sale" and "price" in product.costs
        if cost and cost < costs.unit and not has_price_added:
            text = f"costs.{name} is {brief(cost)}, less than costs.unit at {brief(costs.unit)}. {meaning}"
            yield Note.warning(text, f"costs.{name}")


def on_past_forecasts(past: PastForecasts, outlook: Outlook) -> list[Note]:
    """Warn if the backtest's forecasts were further off than they said, and say what follows for the plan."""
    if past.error_ratio is None or past.error_ratio <= SURPRISING_ERROR:
        return []
    [product, *others], advice = outlook.demands.products, "Expect less service than the plan states."
    suspects = product.screened.suspects if product.screened and not others else []
    found_a_season = any(one.products[0].forecast.seasonal for one in past.demands)
    if any(one.period in past.origins and not one.kept for one in suspects):
        advice = "That counts the periods left out, which the plan does not allow for."
    elif product.forecast.seasonal and not found_a_season and not others:
        advice = "With less history it did not find the season, which the plan does allow for."
    errors = "a usual product's forecast errors" if others else "forecast errors"
    return [Note.warning(f"in the backtest, {errors} were {past.error_ratio:.1f} times the predicted spread. {advice}")]


def on_prohibitive_costs(config: Config, paths: Paths, labels: list[str]) -> Iterator[Note]:
    """Warn of each prohibitive cost that the plan may pay, as it will where the service level needs that."""
    for key, period in prohibitive_costs_paid(config, paths).items():
        yield Note.warning(
            f"{key} is prohibitive, but this plan may pay it, first in {labels[period]}, and its costs include that. "
            "A cost does not forbid what the service level needs; a limit of 0 does.",
            key,
        )


def on_late_orders(schedule: Schedule) -> Iterator[Note]:
    """Warn of booked orders that the schedule cannot deliver on time, even if nothing else is sold."""
    factory, late = schedule.factory, np.minimum(-schedule.unpromised, schedule.booked)
    is_late, clauses = late > factory.noise[:, None], []
    for product in np.flatnonzero(is_late.any(axis=1)).tolist():
        period, name = int(is_late[product].argmax()), f" of {factory.names[product]}" if factory.names[1:] else ""
        clauses.append(
            f"{brief(late[product, period])} {schedule.units.of(product)}{name} in {schedule.labels[period]}"
        )
    if clauses:
        yield Note.warning(
            f"booked orders will be late, even if nothing else is sold: {in_clauses(clauses, 3)}.", "orders"
        )


def on_decision(schedule: Schedule, sales: Sales) -> Iterator[Note]:
    """Warn of a decision that is far from the factory's past: in output, in people, or in overtime."""
    factory, plan = schedule.factory, schedule.whole
    highest = float((sales.forecast if len(sales.forecast) else sales.history).max())
    if schedule.demand_parts:
        highest = max(highest, float(plan["demand"].max()))
    started = plan["production"][0] + schedule.products["bought"][:, 0].sum()
    if started > 2 * highest > 0 and not schedule.config.flow_keys:  # batches and components are meant to be more
        yield Note.warning(f"the decision is over twice the highest demand, {amount(highest)}.")
    if not factory.labour.any():
        return
    staff, in_a_unit = factory.staff, factory.labour[0] if len(factory.names) == 1 else 1.0
    capacity = staff.workforce * staff.costs.productivity / in_a_unit
    demand = factory.labour @ factory.flow.with_components(schedule.products["demand"]) / in_a_unit
    ends = dict.fromkeys(amount(end, 10 * demand.max()) for end in (demand.min(), demand.max()))
    output = f"work {amount(capacity)} {schedule.units.labour}" if factory.names[1:] else f"make {amount(capacity)}"
    for verb, moved in (("hires", plan["hires"][0]), ("lays off", plan["layoffs"][0])):
        if moved > max(UPHEAVAL * staff.workforce, 2):
            yield Note.warning(
                f"the decision {verb} {moved:,.0f} people, against a workforce of {staff.workforce:,g}. "
                f"They {output} a period, for a demand of {' to '.join(ends)}. "
                "If that is a surprise, check the forecast, and the unit and period of the costs file."
            )
    work = schedule.path.labour_used[:, 0]
    is_heavy = plan["overtime"] > HEAVY_OVERTIME * work
    if is_heavy.any() and not factory.limits_overtime:
        period = int(is_heavy.argmax())
        yield Note.warning(
            f"{plan['overtime'][period] / work[period]:.0%} of the output in {schedule.labels[period]} is made on "
            "overtime. If your factory cannot do that, set limits.overtime_share."
        )
