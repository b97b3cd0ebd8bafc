"""Values that are valid, but probably not what was meant. They keep their meaning, and get a warning."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aggplan.config.factory import LINEAR_COSTS, OPTIONAL_COSTS
from aggplan.documents.entries import Entry
from aggplan.documents.fields import Block
from aggplan.model.costs import Costs
from aggplan.model.problem import Problem
from aggplan.support.digits import brief
from aggplan.support.notes import Note

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
IN_UNITS = (
    *("initial.inventory", "limits.production", "limits.inventory", "limits.closing_inventory"),
    *("limits.overtime", "limits.idle", "limits.subcontract", "limits.production_min", "limits.inventory_min"),
    *("fixed.production", "fixed.bought"),
)
TINY_QUANTITY = 0.02  # of a period's demand
NONE_COULD_BE_ZERO = ("hires", "layoffs", "overtime", "overtime_share", "idle", "subcontract", "inventory")

# Overtime against the labour in a unit made in regular time. The paint factory's is 8.6 times as dear.
CHEAP_OVERTIME, DEAR_OVERTIME = 0.75, 20
MULTIPLIERS, DEAR_FOR_A_MULTIPLIER = (1.25, 1.5, 1.75, 2.0), 4
# Hiring or laying off a person against a period's pay. Two years of weekly pay is 104.
CHEAP_CHANGE, DEAR_CHANGE = 0.01, 110


def slips_in(top: Block, problem: Problem) -> list[Note]:
    """One warning for a key is enough."""
    by_key: dict[str, Note] = {}
    for note in (*slips_in_writing(top, problem.scale), *_in_labour(problem), *_in_limits(problem)):
        by_key.setdefault(note.subject, note)
    return list(by_key.values())


def slips_in_writing(block: Block, scale: float) -> list[Note]:
    return [*_thousands(block, scale), *_nones(block)]


def usual_costs(problem: Problem) -> Costs:
    """Each cost's median over the periods in which it applies, so that a shutdown or a ban does not colour it."""
    medians = {}
    for name in (*LINEAR_COSTS, *OPTIONAL_COSTS):
        values = problem.varying_costs.get(name)
        if values is not None and (applies := np.isfinite(values) & (values > 0)).any():
            medians[name] = float(np.median(values[applies]))
    return replace(problem.costs, **medians)  # type: ignore[arg-type]


def is_meant_to_forbid(cost: float) -> bool:
    """Such as 9999, or 1e9."""
    return bool(re.fullmatch(r"9{3,}|10{6,}", f"{cost:.0f}"))


def _texts(entry: Entry) -> Iterator[Entry]:
    """The single values in it."""
    if isinstance(entry.value, str):
        yield entry
    elif entry.value:
        for item in entry.value.values() if isinstance(entry.value, dict) else entry.value:
            yield from _texts(item)


def _keys(top: Block, *blocks: str) -> Iterator[tuple[str, Entry]]:
    for block in blocks:
        entries = top.entries[block].value if block in top else None
        if isinstance(entries, dict):
            yield from ((f"{block}.{name}", entry) for name, entry in entries.items() if name != "quadratic")


def _thousands(top: Block, scale: float) -> Iterator[Note]:
    """2.500 is 2,500 in much of the world. Few write a decimal with its last zero, or count a few units to three."""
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


def _nones(top: Block) -> Iterator[Note]:
    for key, entry in _keys(top, "limits"):
        texts = [str(one.value).strip().lower() for one in _texts(entry)]
        knows_the_difference = "0" in texts
        if key.removeprefix("limits.") in NONE_COULD_BE_ZERO and "none" in texts and not knows_the_difference:
            yield Note.warning(
                f"{key} is none, which means no limit. To forbid it, write 0; for no limit, write unlimited "
                f"({entry.where}).",
                key,
            )


def _in_labour(problem: Problem) -> Iterator[Note]:
    costs = usual_costs(problem)
    if not costs.payroll:
        return
    overtime = {"overtime": costs.overtime} if _allows_overtime(problem) else {}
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
        yield Note.warning(
            f"costs.overtime is {brief(costs.overtime)}, though the labour in a unit is {brief(costs.labour)} in "
            "regular time. It is all the labour in one unit, not a multiplier, a premium or an hourly rate. If it is "
            "right, check that costs.payroll and costs.productivity are for one period, not an hour or a year.",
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


def _in_limits(problem: Problem) -> Iterator[Note]:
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
