"""The `costs` and `limits` blocks, whose values may change from period to period."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, fields, replace

import numpy as np

from aggplan.config.fields import LARGEST, Block, Field
from aggplan.model.costs import Costs, Quadratic, fit_quadratic
from aggplan.model.demand import Distribution
from aggplan.model.limits import NO_LIMIT
from aggplan.support.arrays import continued

OPTIONAL_COSTS = ("subcontract", "lost_sale")
LINEAR_COSTS = tuple(field.name for field in fields(Costs) if field.name not in ("quadratic", *OPTIONAL_COSTS))
COST_KEYS = (*LINEAR_COSTS, *OPTIONAL_COSTS, "quadratic")
QUADRATIC_COSTS = tuple(field.name for field in fields(Quadratic))
LIMIT_KEYS = (*NO_LIMIT, "whole_workers")
ONE_VALUE = ("closing_inventory", "whole_workers", "quadratic")
Schedules = dict[str, tuple[float, ...]]  # one value, or one a period


def _schedule(
    field: Field, lengths: Collection[int], read: Callable[[Field], float], absent: float | None
) -> tuple[float, ...]:
    """`absent` is what a period without a value gets, if it may lack one."""
    if isinstance(field.entry.value, dict):
        field.fail("takes one value, or a list with one a period. Only the costs file of `plan` can name months.")

    if field.entry.value is None and ", line " in field.entry.where:  # in a file, more likely a slip than a choice
        field.fail("has no value" + ". Write `none` if there is none." * (absent is not None))

    def one(item: Field) -> float:
        unset = item.entry.value is None or str(item.entry.value).lower() in ("none", ".inf")
        return absent if unset and absent is not None else read(item)

    return field.per_period(lengths, one)


def read_costs(top: Block, demand: Distribution, periods: int, always_fit: bool) -> tuple[Costs, Schedules, list[str]]:
    """The costs, as averages where they vary; those that vary; and the quadratic costs that were fitted."""
    block, paint, lengths = top.block("costs", COST_KEYS), Costs(), {len(demand.mean), periods}
    given = {name: block.get(name, getattr(paint, name)) for name in LINEAR_COSTS}
    given |= {
        name: block.get(name) for name in OPTIONAL_COSTS if name in block and block.entries[name].value is not None
    }
    schedules = {
        name: _schedule(field, lengths, lambda item: item.number(low=0), math.inf if name == "subcontract" else None)
        for name, field in given.items()
    }
    if not any(schedules["productivity"]):
        block.get("productivity").fail(
            "must be more than 0" + " in some period" * isinstance(given["productivity"].entry.value, list)
        )
    offered = {
        name: [cost for cost in continued(values, periods).tolist() if cost < math.inf]
        for name, values in schedules.items()
    }
    averages = {
        name: costs[0] if len(set(costs)) == 1 else float(np.mean(costs)) for name, costs in offered.items() if costs
    }
    costs = Costs(**averages, quadratic=paint.quadratic)

    quadratic = block.block("quadratic", QUADRATIC_COSTS)
    fitted = [name for name in QUADRATIC_COSTS if name not in quadratic and (always_fit or costs.plain != paint)]
    values = asdict(fit_quadratic(costs.plain, demand) if fitted else paint.quadratic)
    for name in quadratic.entries:
        values[name] = quadratic.get(name).number(-LARGEST if name.startswith("target") else 0)
    listed = [f"{name} {values[name]:.4g}" for name in fitted if name != "target_per_demand"]
    varying = {name: schedule for name, schedule in schedules.items() if len(schedule) > 1}
    return replace(costs, quadratic=Quadratic(**values)), varying, listed


def read_limits(top: Block, lengths: Collection[int]) -> tuple[Schedules, bool]:
    """The limits that are set, and whether workers are whole."""
    block, limits = top.block("limits", LIMIT_KEYS), {}
    for name in (name for name in NO_LIMIT if name in block):
        if name in ONE_VALUE and isinstance(block.entries[name].value, list):
            block.get(name).fail("takes one value")
        schedule = _schedule(block.get(name), lengths, _share if name == "overtime_share" else _amount, NO_LIMIT[name])
        if schedule != (NO_LIMIT[name],):
            limits[name] = schedule
    return limits, block.get("whole_workers", False).flag()


def _amount(field: Field) -> float:
    return field.number(low=0)


def _share(field: Field) -> float:
    share = field.number(low=0, percent=True)
    if share > 3 and not field.text().endswith("%"):
        field.fail(f"is a share of regular capacity, and {share:g} would be {share:.0%}. Did you mean {share:g}%?")
    return share


def written(schedules: Mapping[str, tuple[float, ...]]) -> dict[str, object]:
    """As a config has them: one value or a list, with null where there is none."""

    def one(name: str, value: float) -> object:
        return (
            None if math.isinf(value) else f"{100 * value:.15g}%" if name == "overtime_share" and value > 3 else value
        )

    lists = {name: [one(name, value) for value in values] for name, values in schedules.items()}
    return {name: values[0] if len(values) == 1 else values for name, values in lists.items()}
