"""The sentences about a schedule's machines and service."""

from collections.abc import Sequence

from aggplan.experiments.schedule import Schedule, Shortfall
from aggplan.support.digits import amount, brief, two_digits
from aggplan.support.wording import a_few, in_clauses, short, when

MOST_NAMED = 3


def on_bottleneck_and_service(schedule: Schedule, labels: Sequence[str]) -> list[str]:
    """Say which machine is tightest, if there are any, and which products miss their service level."""
    return [*([_bottleneck(schedule, labels)] if schedule.bottlenecks else []), _service(schedule, labels)]


def _bottleneck(schedule: Schedule, labels: Sequence[str]) -> str:
    names, (tightest, *others) = schedule.factory.machines.names, schedule.bottlenecks
    name, at = short(names[tightest.machine]), (tightest.machine, tightest.busiest)
    if not tightest.full:
        if not schedule.utilisation[at] > 0:
            return "Bottleneck: none. No machine has any load."
        return f"Bottleneck: none. The busiest machine is {name}, at {schedule.utilisation[at]:.0%} in {labels[at[1]]}."
    text = f"Bottleneck: {name}, full in {when(tightest.full, labels)}."
    if value := schedule.hour_values[at]:
        figure = brief(value) if schedule.factory.is_certain else f"about {two_digits(value)}"
        text += f" One more hour in {labels[at[1]]} is worth {figure}."
    if also := [names[other.machine] for other in others if other.full]:
        text += f" Also full at times: {a_few(also)}."
    return text


def _service(schedule: Schedule, labels: Sequence[str]) -> str:
    factory, shortfalls = schedule.factory, schedule.shortfalls
    if not shortfalls:
        return "Service: " + ("all demand is met on time." if factory.is_certain else "every product meets its level.")
    count = f"{len(shortfalls):,} of {len(factory.names):,} products" if len(factory.names) > 1 else "the product"
    are_several = len(shortfalls) > 1
    verb = f"will miss {'their' if are_several else 'its'} level"
    if factory.is_certain:
        verb = f"{'have' if are_several else 'has'} demand unmet"
    named = in_clauses([_shortfall(schedule, one, labels) for one in shortfalls], MOST_NAMED)
    cause = "" if factory.is_certain else _cause(schedule, shortfalls[0])
    return f"Service: {count} {verb}: {named}.{cause}"


def _cause(schedule: Schedule, shortfall: Shortfall) -> str:
    """Say why a product misses its level, unless the sentence on the bottleneck has said so."""
    machine = schedule.machine_that_runs_out(shortfall)
    if machine is not None:
        is_known = any(one.machine == machine and shortfall.worst in one.full for one in schedule.bottlenecks)
        name = short(schedule.factory.machines.names[machine])
        return "" if is_known else f" When demand is high, {name} runs out of hours."
    if schedule.labour_runs_out(shortfall):
        return " Labour runs out: allow more overtime, or keep more people with limits.workforce_min."
    return ""


def _shortfall(schedule: Schedule, shortfall: Shortfall, labels: Sequence[str]) -> str:
    factory, product = schedule.factory, shortfall.product
    text = f"{short(factory.names[product])} in {when(shortfall.periods, labels)}"
    if factory.is_certain:
        return f"{text} (up to {amount(float(schedule.paths.short[product].max()))} units)"
    level = factory.service_level[product, shortfall.worst]
    lowest = "as low as " if len(shortfall.periods) > 1 else ""
    return f"{text} ({lowest}{shortfall.service:.0%}, against {100 * level:g}%)"
