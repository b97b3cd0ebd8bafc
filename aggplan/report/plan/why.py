"""The reasons for the decision, as sentences and as data."""

from collections.abc import Callable, Iterable

import numpy as np

from aggplan.report.schedule.words import quantity, used_up
from aggplan.report.summary import Data
from aggplan.scheduling import parts
from aggplan.scheduling.causes import CHANGING_COST, COMPONENT, FIXED, SETUPS, STAFFING, Cause
from aggplan.scheduling.reasons import Place, Reasons
from aggplan.support.digits import as_it_is
from aggplan.support.wording import joined, short, when

SURPRISING = (parts.BUILT_AHEAD, parts.CANNOT_BE_MADE, parts.LEFT_UNMADE, "backlog", "filling_a_batch")
NOT_MADE = 0.5  # periods of demand. So surprising is it that nothing is made of a product which sells
ALWAYS_SAID = ("demand", "needed_now", "less_workforce")
WORDS = {
    "demand": "for {period}",
    "for_other_products": "for making other products",
    "backlog": "owed from before",
    "safety_stock": "of safety stock",
    "minimum_stock": "to reach your least stock",
    "extra_safety_stock": "of extra safety stock",
    "filling_a_batch": "to fill a batch",
    parts.BUILT_AHEAD: "built ahead",
    "less_stock": "in stock",
    "less_arriving": "that will arrive meanwhile",
    parts.CANNOT_BE_MADE: "that cannot be made",
    parts.LEFT_UNMADE: "that the policy leaves unmade",
    parts.ROUNDED: "for rounding",
    "needed_now": "people for what {period} needs",
    parts.BUILDING_AHEAD: "to build ahead",
    parts.IDLE: "who will stand idle",
    "less_overtime": "whose work is done on overtime",
    "less_workforce": "that you have",
}


def for_a_product(reasons: Reasons, product: int) -> str:
    """Say what a product's supply is for, as in "1,295: 260 for August and 1,235 built ahead; less 200 in stock."."""
    schedule, amounts = reasons.schedule, reasons.of_product(product)
    on_hand = float(schedule.factory.inventory[product])
    if amounts["for_other_products"] and not amounts["demand"]:
        del amounts["demand"]

    def said(name: str, value: float) -> str:
        words = WORDS[name].format(period=when(reasons.needed_for(product), schedule.experiment.labels))
        if name == "less_stock" and not np.isclose(-value, on_hand):
            words = f"from a stock of {quantity(schedule, product, on_hand)}"
        elif name == parts.LEFT_UNMADE and reasons.draws_on_safety_stock(product):
            words = "that will come out of that safety stock"
        elif name == parts.BUILT_AHEAD and (periods := reasons.built_for(product)):
            words += f" for {when(periods, schedule.experiment.labels)}"
        return f"{quantity(schedule, product, abs(value))} {words}{_because(reasons, (name, product))}"

    return f"{quantity(schedule, product, sum(amounts.values()))}: {_added_up(amounts, said)}."


def for_the_people(reasons: Reasons) -> list[str]:
    """Say what a hire or a layoff is for, if there is one."""
    if not reasons.moves_people:
        return []
    change = sum(reasons.of_people.values())
    amounts = {name: round(count, 1) for name, count in reasons.of_people.items()}
    amounts["less_workforce"] = reasons.of_people["less_workforce"]
    largest = max(amounts, key=lambda name: amounts[name])
    amounts[largest] += change - sum(amounts.values())  # so that they add up as they are shown

    def said(name: str, value: float) -> str:
        words = WORDS[name].format(period=reasons.schedule.labels[0])
        count = as_it_is(abs(value), like=1)
        return f"{'the ' if name == 'less_workforce' else ''}{count} {words}{_because(reasons, (name, None))}"

    total = as_it_is(abs(change), like=1)
    if change > 0:
        return [f"Hire {total}: {_added_up(amounts, said)}."]
    those_you_have = said("less_workforce", amounts.pop("less_workforce"))
    return [f"Lay off {total}: of {those_you_have}, keep {_added_up(amounts, said)}."]


def _added_up(amounts: dict[str, float], said: Callable[[str, float], str]) -> str:
    """List the amounts that are added, and then those that are taken off. Any that is 0 goes unsaid."""
    added, taken_off = list[str](), list[str]()
    for name, value in amounts.items():
        if round(value, 6) or name in ALWAYS_SAID:
            (taken_off if value < 0 else added).append(said(name, value))
    return "; less ".join(map(_listed, filter(None, (added, taken_off))))


def _listed(clauses: list[str]) -> str:
    """Join clauses, which may have commas of their own."""
    is_plain = len(clauses) < 3 and not any(", " in clause for clause in clauses[:-1])
    return " and ".join(clauses) if is_plain else f"{', '.join(clauses[:-1])}, and {clauses[-1]}"


def _because(reasons: Reasons, place: Place) -> str:
    """Return the clause that names an amount's causes, with its comma, or nothing if none was found."""
    if place not in reasons.explanations:
        return ""
    (name, product), causes = place, reasons.explanations[place].causes
    of_capacities = [cause for cause in causes if cause.capacity and name != parts.IDLE]
    clauses = [_other_cause(cause) for cause in causes if cause not in of_capacities]
    if of_capacities:
        link = "when" if any(reasons.is_reached_later(cause, product) for cause in of_capacities) else "in case"
        are_used_up = used_up([cause.capacity for cause in of_capacities if cause.capacity])
        clauses.insert(0, f"{'as' if name == parts.CANNOT_BE_MADE else link} {are_used_up}")
    return f", {'partly ' if reasons.explanations[place].is_partial else ''}{joined(clauses)}"


def _other_cause(cause: Cause) -> str:
    words = {
        STAFFING: "to keep the workforce steady",
        CHANGING_COST: f"as {cause.keys[0]} changes",
        SETUPS: "to save a set-up",
        FIXED: "as a decision is fixed",
        COMPONENT: f"for lack of {short(cause.component)}",
    }
    return words.get(cause.kind, f"because of {joined(cause.keys, most=2)}")


def by_surprise(reasons: Reasons) -> list[int]:
    """Sort the products by how far their decision lies from simply making what is lacking, in periods of demand.

    Whatever is short at once comes first. Among products alike in that, those of more worth do.
    """
    schedule = reasons.schedule
    factory, amounts = schedule.factory, list(map(reasons.of_product, range(len(schedule.factory.names))))
    unusual = np.array([sum(abs(own[name]) for name in SURPRISING) for own in amounts])
    is_not_made = (schedule.products["production"][:, 0] + schedule.products["bought"][:, 0] == 0) & (
        schedule.products["demand"][:, 0] > 0
    )
    surprise = unusual / factory.scale + NOT_MADE * is_not_made
    is_short = schedule.path.short[:, 0, 0] > 0
    return list(np.lexsort((-factory.scale * factory.stock_value, -surprise.round(2), ~is_short)).tolist())


def of_one_of_several(reasons: Reasons, product: int) -> str:
    return f"{short(reasons.schedule.factory.names[product])}, {for_a_product(reasons, product)}"


def as_data(reasons: Reasons, product: int) -> Data:
    """Return a product's `because`, and `why`: the sentence, the periods built for, and the keys that it names."""
    amounts = reasons.of_product(product)
    why: Data = {"text": for_a_product(reasons, product), **_keys_named(reasons, amounts, product)}
    if amounts[parts.BUILT_AHEAD]:
        why["built_for"] = [reasons.schedule.experiment.labels[period] for period in reasons.built_for(product)]
    return {"because": amounts, "why": why}


def people_as_data(reasons: Reasons) -> Data:
    why = {"text": "".join(for_the_people(reasons)), **_keys_named(reasons, reasons.of_people, None)}
    return {"because": reasons.of_people, "why": why}


def _keys_named(reasons: Reasons, names: Iterable[str], product: int | None) -> Data:
    """Return, for each amount that has a cause, the keys that make it fall when they are all lifted."""
    causes = {name: found.causes for name in names if (found := reasons.explanations.get((name, product)))}
    keys = {name: (key for cause in own for key in cause.keys) for name, own in causes.items()}
    return {"falls_without": {name: list(dict.fromkeys(own)) for name, own in keys.items()}}
