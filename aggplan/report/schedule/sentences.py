"""The sentences about a schedule's bottlenecks and service."""

import numpy as np

from aggplan.report.schedule.words import capacity_name, quantity, used_up
from aggplan.scheduling.schedule import Schedule
from aggplan.scheduling.shortfalls import Shortfall
from aggplan.support.digits import brief, two_digits
from aggplan.support.wording import a_few, joined, short, when


def on_bottleneck_and_service(schedule: Schedule) -> list[str]:
    """Say what holds the factory back, and which products miss their service level.

    The aggregate engine's own lines say when all is well, so it gets these only when something is not.
    """
    has_service = schedule.config.needs_linear_engine or schedule.shortfalls
    return [*_bottleneck(schedule), *([_service(schedule)] if has_service else [])]


def _bottleneck(schedule: Schedule) -> list[str]:
    labels, full = schedule.experiment.labels, [one for one in schedule.bottlenecks if one.full]
    if not full:
        busiest = next((one for one in schedule.bottlenecks if one.capacity.machine is not None), None)
        if busiest is None:
            return []
        if not (share := busiest.share[busiest.busiest]) > 0:
            return ["Bottleneck: none. No machine has any load."]
        name = capacity_name(busiest.capacity)
        return [f"Bottleneck: none. The busiest machine is {name}, at {share:.0%} in {labels[busiest.busiest]}."]
    tightest, *others = full
    text = f"Bottleneck: {capacity_name(tightest.capacity)}, full in {when(tightest.full, labels)}."
    if value := tightest.hour_value:
        figure = brief(value) if schedule.factory.is_certain else f"about {two_digits(value)}"
        text += f" One more hour in {labels[tightest.busiest]} is worth {schedule.units.money(figure)}."
    if others:
        text += f" Also full at times: {joined([capacity_name(one.capacity) for one in others], most=3)}."
    return [text]


def _service(schedule: Schedule) -> str:
    factory, shortfalls = schedule.factory, schedule.shortfalls
    if not shortfalls:
        return "Service: " + ("all demand is met on time." if factory.is_certain else "every product meets its level.")
    count = f"{len(shortfalls):,} of {len(factory.names):,} products" if len(factory.names) > 1 else "the product"
    are_several = len(shortfalls) > 1
    verb = f"will miss {'their' if are_several else 'its'} level"
    if factory.is_certain:
        verb = f"{'have' if are_several else 'has'} demand unmet"
    under = "" if schedule.is_a_plan or factory.is_certain else f"with {schedule.policy}, "
    sentences = [f"Service: {under}{count} {verb}."]
    if are_short := [one for one in shortfalls if one.short_in]:
        sentences.append(_on_shortage(schedule, are_short[0]) + _others("Also short", schedule, are_short[1:]))
    at_risk = [one for one in shortfalls if not one.short_in]
    if at_risk and are_short:
        sentences[-1] += _others("At risk if demand is high", schedule, at_risk)
    elif at_risk:
        sentences.append(_on_risk(schedule, at_risk[0]) + _others("Also at risk", schedule, at_risk[1:]))
    return " ".join(sentences)


def _on_shortage(schedule: Schedule, shortfall: Shortfall) -> str:
    """Say when and by how much the schedule itself is short of a product, and why."""
    product, labels = shortfall.product, schedule.experiment.labels
    unmet, demand = schedule.path.short[product, :, 0], schedule.products["demand"][product]
    name = f" of {short(schedule.factory.names[product])}" if len(schedule.factory.names) > 1 else ""
    most = quantity(schedule, product, unmet.max())
    amount = f"by up to {most}" if len(shortfall.short_in) > 1 else f"by {most}"
    text = f"The schedule is short{name} in {when(shortfall.short_in, labels)}, {amount}{_cause(schedule, shortfall)}"
    if not demand[worst := int(unmet.argmax())] > unmet[worst]:
        return f"{text}."
    on_time = np.floor(100 * (1 - unmet[worst] / demand[worst]))
    return f"{text}; {on_time:.0f}% of the demand of {labels[worst]} ships on time."


def _on_risk(schedule: Schedule, shortfall: Shortfall) -> str:
    """Say when a product may run out though the schedule meets its forecast, and why."""
    factory, product = schedule.factory, shortfall.product
    name = short(factory.names[product]) if len(factory.names) > 1 else "it"
    level = factory.service_level[product, shortfall.worst]
    at_worst = "at worst " if len(shortfall.periods) > 1 else ""
    periods = when(shortfall.periods, schedule.experiment.labels)
    return (
        f"If demand is high, {name} may run out in {periods}{_cause(schedule, shortfall)}: the "
        f"chance of meeting it all is {at_worst}{shortfall.service:.0%}, against {100 * level:g}%."
    )


def _cause(schedule: Schedule, shortfall: Shortfall) -> str:
    if shortfall.worst < schedule.factory.lead_times.soonest[shortfall.product]:
        return ", as that is inside the lead time"
    if shortfall.is_fixed:
        return ", as a decision is fixed"
    if shortfall.lacks:
        return f", for lack of {a_few(shortfall.lacks)}"
    in_the_period = [one for one in shortfall.exhausted if one not in shortfall.full_before]
    clauses = [used_up(in_the_period)] if in_the_period else []
    clauses += [f"{capacity_name(one)} is too full to build ahead" for one in shortfall.full_before[:1]]
    return f", as {', and '.join(clauses)}" if clauses else ""


def _others(words: str, schedule: Schedule, shortfalls: list[Shortfall]) -> str:
    names = [schedule.factory.names[one.product] for one in shortfalls]
    return f" {words}: {a_few(names)}." if names else ""
