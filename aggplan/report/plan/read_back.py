"""The factory as it was read, for the planner to check at a glance."""

import numpy as np

from aggplan.config import Config
from aggplan.config.as_one import costs_of_a_unit, limits_of_the_lone_product
from aggplan.config.building import only_bought
from aggplan.config.schedules import Schedules, in_force, limits_by_period, usual_costs, varying
from aggplan.config.specs import Product
from aggplan.model.keys import IN_LABOUR, LIMITS
from aggplan.planning.opening import MOST_READ_BACK
from aggplan.sales.periods.calendars import Calendar
from aggplan.scheduling.units import Units
from aggplan.support.digits import brief, two_digits
from aggplan.support.notes import Note
from aggplan.support.wording import joined


def read_back(config: Config, calendar: Calendar, units: Units) -> list[Note]:
    """Say what a unit costs, what the people can do, and what the limits are."""
    period = calendar.period.partition(" ")[0]
    is_lone = len(config.products) == 1 and bool(config.products[0].uses["labour"])
    people = usual_costs(costs_of_a_unit(config, config.products[0]) if is_lone else config.costs, config.periods)
    changes = f"A hire costs {brief(people.hiring)} and a layoff {brief(people.layoff)}."
    each = f"in a usual {period}" if "productivity" in varying(config.costs) else f"a {period}"
    capacity = brief(config.workforce * people.productivity)
    if is_lone:
        [product] = config.products
        limits = _limits(config, in_force(config.limits | limits_of_the_lone_product(config)[0]), config.whole_workers)
        stock = f"the stock is {brief(product.inventory)}"
        return [
            Note(
                f"A {_unit_costs(config, product, period)}. {changes}{_flow(product)}{_which_vary(config, product)}",
                "costs",
            ),
            Note(
                f"Your {brief(config.workforce)} people make {capacity} {each}, and {stock}. Limits: {limits}.",
                "limits",
            ),
        ]
    notes = read_back_products(config, calendar, MOST_READ_BACK)
    if left_out := len(config.products) - len(notes):
        others = f"the other {left_out:,} products" if left_out > 1 else config.products[-1].name
        notes.append(Note(f"The report has the same for {others}.", "costs"))
    staff = ""
    if config.factory.labour.any():
        need = f"the forecast takes about {two_digits(config.factory.staff.demand.mean.mean())}"
        staff = (
            f"Your {brief(config.workforce)} people can work {capacity} {units.labour} {each}, and {need}. {changes} "
        )
    limits = _limits(config, config.limits, config.whole_workers)
    return [*notes, Note(f"{staff}The factory's limits: {limits}.", "limits")]


def read_back_products(config: Config, calendar: Calendar, most: int | None = None) -> list[Note]:
    """Give the costs, stock and limits of each product, or of the first `most`."""
    notes, period = [], calendar.period.partition(" ")[0]
    for product in config.products[:most]:
        limits = f" Limits: {_limits(config, product.limits)}." if product.limits else ""
        stock = f"The stock is {brief(product.inventory)}."
        text = (
            f"a {_unit_costs(config, product, period)}. {stock}{limits}{_flow(product)}{_which_vary(config, product)}"
        )
        notes.append(Note(text, "costs").about(product.name))
    return notes


def _unit_costs(config: Config, product: Product, period: str) -> str:
    costs = usual_costs(costs_of_a_unit(config, product), config.periods)
    prices = [
        f"{brief(costs.unit + costs.labour)} in regular time",
        f"{brief(costs.unit + costs.overtime)} on overtime",
    ]
    if only_bought(config, product):
        prices = []
    if costs.subcontract is not None:
        prices.append(f"{brief(costs.subcontract)} bought in")
    unmet = f"{brief(costs.shortage)} to owe"
    if costs.lost_sale is not None:
        unmet = f"{brief(costs.lost_sale)} {'beside its price ' if 'price' in product.costs else ''}if a sale is lost"
    return f"unit costs {', '.join(prices)}, {brief(costs.holding)} to hold for a {period}, and {unmet}"


def _flow(product: Product) -> str:
    """Put a product's lead times, goods on their way, set-up and components into words."""
    flow, verbs = product.flow, {"production": "Making", "bought": "Buying"}
    sentences = [
        f"{verbs[source]} it takes {periods} {'period' if periods == 1 else 'periods'}."
        for source, periods in flow.lead_time.items()
    ]
    if flow.arriving:
        sentences.append(f"{brief(sum(flow.arriving))} are on their way.")
    setup = [
        f"{brief(used)} {'of labour' if name == 'labour' else f'hours of {name}'}"
        for name, used in flow.setup_uses.items()
    ]
    if any(money := product.costs.get("setup", ())):
        sentences.append(f"A set-up costs {brief(float(np.median(money)))}.")
    if setup:
        sentences.append(f"A set-up takes {joined(setup)}.")
    if flow.needs:
        components = joined([f"{brief(count)} x {name}" for name, count in flow.needs.items()])
        sentences.append(f"A unit also takes {components}.")
    return "".join(f" {sentence}" for sentence in sentences)


def _which_vary(config: Config, product: Product) -> str:
    keys = [f"costs.{name}" for name in varying(config.costs | product.costs) if name != "productivity"]
    return f" These are usual values of {', '.join(keys)}." if keys else ""


def _limits(config: Config, limits: Schedules, whole_workers: bool = False) -> str:
    """Put limits into words, each with the range of its values."""
    parts = ["whole workers"] if whole_workers else []
    for name, values in limits_by_period(limits, config.horizon, config.periods).items():
        limit = LIMITS[name]
        given = values[np.isfinite(values)] * (100 if limit.share_of else 1)
        span = "-".join(dict.fromkeys(map(brief, (given.min(), given.max()))))
        is_always = len(given) == len(values) or limit.at_the_end
        words = limit.words.format(span)
        if limit.quantity in IN_LABOUR and (config.factory.labour != 1).any():
            words = words.replace("units of capacity", "units").replace("units", "units of labour")
        parts.append(words + ("" if is_always else " in some periods"))
    return "; ".join(parts) or "none"
