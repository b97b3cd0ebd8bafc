"""Values that are valid, but probably not what was meant. They keep their meaning, and get a warning."""

import re
from collections.abc import Iterator

import numpy as np

from aggplan.config.factory_entries import FactoryEntries, ProductEntry, named_blocks
from aggplan.config.model import Config
from aggplan.config.schedules import usual_costs
from aggplan.config.specs import MACHINE_KEYS, Product
from aggplan.documents.entries import Entry
from aggplan.documents.fields import Block
from aggplan.model.costs import Costs
from aggplan.model.keys import IN_PEOPLE, LIMITS
from aggplan.model.problem import Problem
from aggplan.support.digits import brief
from aggplan.support.notes import NEGATIVE_DEMAND, Note, one_for_each_subject
from aggplan.support.wording import joined

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
IN_UNITS = (
    *("initial.inventory", "fixed.production", "fixed.bought"),
    *(f"limits.{name}" for name, limit in LIMITS.items() if limit.quantity not in IN_PEOPLE and not limit.share_of),
)
TINY_QUANTITY = 0.02  # of a period's demand
NONE_COULD_BE_ZERO = ("hires", "layoffs", "overtime", "overtime_share", "idle", "subcontract", "inventory")
MOST_NEGATIVE_DRAWS = 0.002  # a little above the share that the three-sigma bound of (1.29) allows

# Overtime against the labour in a unit made in regular time. The paint factory's is 8.6 times as dear.
CHEAP_OVERTIME, DEAR_OVERTIME = 0.75, 20
MULTIPLIERS, DEAR_FOR_A_MULTIPLIER = (1.25, 1.5, 1.75, 2.0), 4
# Hiring or laying off a person against a period's pay. Two years of weekly pay is 104.
CHEAP_CHANGE, DEAR_CHANGE = 0.01, 110


def factory_warnings(config: Config, entries: FactoryEntries) -> list[Note]:
    """Warn once for each key whose value is probably not what was meant."""
    factory = config.factory
    at_the_top = [*_on_thousands(entries.top, float(factory.scale.sum())), *_on_none_as_a_limit(entries.top)]
    if factory.labour.any():
        costs, counts_units = usual_costs(config.costs, config.periods), bool((factory.labour == 1).all())
        at_the_top += _on_labour_costs(costs, _allows_overtime(factory.staff), counts_units)
        at_the_top += _on_overtime_limits(factory.staff if config.lists_products else config.problem)
    of_products = {
        product.name: _on_a_product(entry, product, config, scale)
        for entry, product, scale in zip(entries.products, config.products, factory.scale.tolist(), strict=True)
    }
    return [*one_for_each_subject({"": at_the_top}), *one_for_each_subject(of_products), *_on_machines(config, entries)]


def negative_demand_warnings(config: Config) -> list[Note]:
    def warnings_on(product: Product) -> Iterator[Note]:
        if (share := product.demand.over(config.horizon).negative_share()) > MOST_NEGATIVE_DRAWS:
            text = f"{share:.1%} of demand draws are negative. They are kept and count as returns."
            yield Note.warning(text, NEGATIVE_DEMAND)

    return one_for_each_subject({product.name: warnings_on(product) for product in config.products})


def _on_a_product(entry: ProductEntry, product: Product, config: Config, scale: float) -> Iterator[Note]:
    if product.name:
        yield from (*_on_thousands(entry.block, scale), *_on_none_as_a_limit(entry.block))
    is_limited = "subcontract" in product.limits or ("subcontract" in config.limits and len(config.products) == 1)
    if is_limited and min(product.costs.get("subcontract", (np.inf,))) == np.inf:
        text = "nothing is bought in, since limits.subcontract is set but costs.subcontract is not."
        yield Note.warning(text, "limits.subcontract")
    if "lost_sale" in product.costs and entry.gives("costs", "shortage") and not entry.gives("costs", "lost_sale"):
        text = "sales are lost, by costs.lost_sale at the top. For orders that wait, set its own lost_sale to none."
        yield Note.warning(text, "costs.lost_sale")


def _on_machines(config: Config, entries: FactoryEntries) -> Iterator[Note]:
    machines = config.factory.machines
    if unused := [name for name, uses in zip(machines.names, machines.uses, strict=True) if not uses.any()]:
        yield Note.warning(f"no product has {joined(unused)} under `uses`, so that limits nothing.", "machines")
    for machine, (name, field) in enumerate(named_blocks(entries.top, "machines")):
        block = field.block(MACHINE_KEYS)
        if ("overtime_hours" in block) != ("overtime_cost" in block):
            what = "is free: it has no overtime_cost" if "overtime_hours" in block else "has no overtime_hours"
            yield Note.warning(f"overtime on {name} {what}.", f"machines.{name}")
        overtime_when_down = machines.overtime_hours[machine, machines.hours[machine] == 0]
        if overtime_when_down.any():
            key = f"machines.{name}.overtime_hours"
            text = f"{name} can work {brief(overtime_when_down.max())} hours of overtime where its hours are 0."
            yield Note.warning(f"{text} If it is down then, set {key} to 0 in those periods too.", key)


def is_meant_to_forbid(cost: float) -> bool:
    """Say whether a cost is a round or a repeated figure that means "never", such as 9999 or 1e9."""
    return bool(re.fullmatch(r"9{3,}|10{6,}", f"{cost:.0f}"))


def _texts(entry: Entry) -> Iterator[Entry]:
    """Yield the single values in an entry, however deep they lie."""
    if isinstance(entry.value, str):
        yield entry
    elif entry.value:
        for item in entry.value.values() if isinstance(entry.value, dict) else entry.value:
            yield from _texts(item)


def _keys(top: Block, *blocks: str) -> Iterator[tuple[str, Entry]]:
    """Yield each dotted key of these blocks with its entry."""
    for block in blocks:
        entries = top.entries[block].value if block in top else None
        if isinstance(entries, dict):
            yield from ((f"{block}.{name}", entry) for name, entry in entries.items() if name != "quadratic")


def _on_thousands(top: Block, scale: float) -> Iterator[Note]:
    """Warn of a number such as 2.500, which is 2,500 in much of the world. Few write a decimal with a last zero."""
    for key, entry in _keys(top, "initial", "costs", "limits", "demand", "fixed"):
        for one in _texts(entry):
            text = str(one.value).strip()
            if not _THOUSANDS.fullmatch(text):
                continue
            is_tiny = key in IN_UNITS and abs(float(text)) < TINY_QUANTITY * scale
            if text.endswith("0") or is_tiny:
                meanings = f"{key} is {text}, which is read as {float(text):g}"
                yield Note.warning(
                    f"{meanings}. Write {text.replace('.', '')} or {float(text):g} to settle it ({one.where}).", key
                )
                break


def _on_none_as_a_limit(top: Block) -> Iterator[Note]:
    for key, entry in _keys(top, "limits"):
        texts = [str(one.value).strip().lower() for one in _texts(entry)]
        knows_the_difference = "0" in texts
        if key.removeprefix("limits.") in NONE_COULD_BE_ZERO and "none" in texts and not knows_the_difference:
            yield Note.warning(
                f"{key} is none, which means no limit. To forbid it, write 0; for no limit, write unlimited "
                f"({entry.where}).",
                key,
            )


def _on_labour_costs(costs: Costs, allows_overtime: bool, counts_units: bool) -> Iterator[Note]:
    """Warn where the costs of pay, overtime, hiring and layoffs do not fit each other."""
    if not costs.payroll:
        return
    overtime = {"overtime": costs.overtime} if allows_overtime else {}
    changes = {"hiring": costs.hiring, "layoff": costs.layoff}
    priced = {name: cost for name, cost in (overtime | changes).items() if not is_meant_to_forbid(cost)}
    dear = [name for name in changes if priced.get(name, 0) > DEAR_CHANGE * costs.payroll]
    has_dear_overtime = priced.get("overtime", 0) > DEAR_OVERTIME * costs.labour
    # One dear cost may be right, or be the slip itself. Payroll is blamed only if all that could tell agree.
    if dear and (has_dear_overtime or "overtime" not in priced):
        beside = ", ".join(f"costs.{name} at {brief(priced[name])}" for name in dear)
        yield Note.warning(
            f"costs.payroll is {brief(costs.payroll)}, which is very little beside {beside}. It is one person's pay "
            "for a whole period, not an hour's.",
            "costs.payroll",
        )
    elif has_dear_overtime or ("overtime" in priced and _is_odd_overtime(costs)):
        what = "the labour in a unit"
        meaning = "all the labour in one unit, not a multiplier, a premium or an hourly rate"
        if not counts_units:
            what, meaning = "a unit of labour", "the whole pay for a unit of labour, not a multiplier or a premium"
        yield Note.warning(
            f"costs.overtime is {brief(costs.overtime)}, though {what} is {brief(costs.labour)} in regular time. It is "
            f"{meaning}. If it is right, check that costs.payroll and costs.productivity are for one period, not an "
            "hour or a year.",
            "costs.overtime",
        )
    for name, cost in changes.items():
        if 0 < cost < CHEAP_CHANGE * costs.payroll:
            yield Note.warning(
                f"costs.{name} is {brief(cost)}, which is very little beside a period's pay of {brief(costs.payroll)}. "
                "It is money for each person, not a number of months.",
                f"costs.{name}",
            )


def _is_odd_overtime(costs: Costs) -> bool:
    ratio = costs.overtime / costs.labour
    return ratio < CHEAP_OVERTIME or (costs.overtime in MULTIPLIERS and ratio > DEAR_FOR_A_MULTIPLIER)


def _allows_overtime(problem: Problem) -> bool:
    return all(problem.limits[name].any() for name in ("overtime", "overtime_share") if name in problem.limits)


def _on_overtime_limits(problem: Problem) -> Iterator[Note]:
    def largest(name: str) -> float:
        values = problem.limits.get(name, np.zeros(1))
        return float(values[np.isfinite(values)].max(initial=0.0))

    share, units = largest("overtime_share"), largest("overtime")
    if 1 < share <= 2:
        yield Note.warning(
            f"limits.overtime_share lets overtime add {share:.0%} to regular capacity. For {share:.0%} in all, write "
            f"{share - 1:.0%}.",
            "limits.overtime_share",
        )
    if 0 < units < min(1, TINY_QUANTITY * problem.scale):
        yield Note.warning(
            f"limits.overtime is {units:g} units. For a share of regular capacity, use limits.overtime_share.",
            "limits.overtime",
        )
    shutdowns = [period for period in problem.periods if not period.costs.productivity] if problem.varying_costs else []
    if any(period.production_range(np.ones(1))[1] > 0 for period in shutdowns):
        text = "overtime can be worked in a shutdown. To bar that, set limits.overtime_share."
        yield Note.warning(text, "limits.overtime_share")
