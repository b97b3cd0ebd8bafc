"""The `costs` and `limits` blocks, whose values may change from period to period."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from aggplan.documents.fields import Block, Field, collapsed
from aggplan.model.costs import Costs, Quadratic
from aggplan.model.limits import NO_LIMIT
from aggplan.support.arrays import Floats, continued

OPTIONAL_COSTS = ("subcontract", "lost_sale")
LINEAR_COSTS = tuple(field.name for field in fields(Costs) if field.name not in ("quadratic", *OPTIONAL_COSTS))
COST_KEYS = (*LINEAR_COSTS, *OPTIONAL_COSTS, "price", "quadratic")
LIMIT_KEYS = (*(name for name in NO_LIMIT if name != "subcontract_min"), "whole_workers")
UNSET = ("none", "unlimited", ".inf")
Schedules = dict[str, tuple[float, ...]]  # one value, or one a period


class Timed(Protocol):
    """A value that may change from period to period."""

    def over(self, positions: Sequence[int]) -> tuple[float, ...]:
        """One value, or one for each of these periods."""


@dataclass(frozen=True)
class Listed:
    """One value, or one for each period from the first that is planned."""

    values: tuple[float, ...]

    def over(self, positions: Sequence[int]) -> tuple[float, ...]:
        return collapsed(self.values[: len(positions)])


@dataclass(frozen=True)
class Item:
    """One cost or limit, as a file gives it."""

    name: str
    field: Field
    number: Callable[[Field], float]
    absent: float | None  # what a period without a value gets, if it may lack one
    goes_on: bool = True  # a list's last value holds for any later periods. If not, they get `absent`

    def value(self, field: Field) -> float:
        """One period's."""
        is_unset = field.entry.value is None or str(field.entry.value).lower() in UNSET
        return self.absent if is_unset and self.absent is not None else self.number(field)

    def schedule(self, lengths: Collection[int]) -> tuple[float, ...]:
        entry = self.field.entry
        if isinstance(entry.value, dict):
            self.field.fail(
                "takes one value, or a list with one a period. Only the costs file of `plan` can name months."
            )
        if entry.value is None and ", line " in entry.where:  # in a file, more likely a slip than a choice
            self.field.fail("has no value" if self.absent is None else "has no value. Give one, or remove the line.")
        values = self.field.per_period(lengths, self.value)
        if self.goes_on or self.absent is None or not isinstance(entry.value, list):
            return values
        listed = continued(values, len(entry.value)).tolist()
        return collapsed([*listed, *[self.absent] * (max(lengths) - len(listed))])


def cost_items(top: Block) -> list[Item]:
    """The paint factory's stand in for missing linear costs."""
    block = top.block("costs", COST_KEYS)
    offered = [name for name in OPTIONAL_COSTS if name in block and block.entries[name].value is not None]
    return [cost_item(block, name) for name in (*LINEAR_COSTS, *offered)]


def cost_item(block: Block, name: str) -> Item:
    field = block.get(name, getattr(Costs(), name, None))
    return Item(name, field, amount_of, math.inf if name == "subcontract" else None)


def amount_item(block: Block, name: str, default: float | None = None) -> Item:
    return Item(name, block.get(name, default), amount_of, None)


def limit_items(top: Block, keys: Collection[str] = LIMIT_KEYS) -> list[Item]:
    block = top.block("limits", keys)
    if "closing_inventory" in block and isinstance(block.entries["closing_inventory"].value, list):
        block.get("closing_inventory").fail("takes one value")
    return [
        Item(name, block.get(name), _share if name == "overtime_share" else amount_of, absent)
        for name, absent in NO_LIMIT.items()
        if name in block
    ]


def read_whole_workers(top: Block) -> bool:
    return top.block("limits", LIMIT_KEYS).get("whole_workers", False).flag()


def check_productivity(top: Block, values: tuple[float, ...]) -> None:
    if not any(values):
        field = top.block("costs", COST_KEYS).get("productivity")
        field.fail(
            "must be more than 0" if isinstance(field.entry.value, str) else "must be more than 0 in some period"
        )


def average_costs(schedules: Schedules, periods: int) -> Costs:
    """Each over the periods in which it is on offer. The quadratic costs are still the paint factory's."""
    averages = {}
    for name, values in schedules.items():
        offered = [cost for cost in continued(values, periods).tolist() if cost < math.inf]
        if offered:
            averages[name] = offered[0] if len(set(offered)) == 1 else float(np.mean(offered))
    return Costs(**averages, quadratic=Quadratic())


def limits_over(limits: Schedules, horizon: int, periods: int) -> dict[str, Floats]:
    """With a value for every planned period. The closing stock is that of the horizon's last."""
    arrays = {name: continued(values, periods) for name, values in limits.items()}
    if "closing_inventory" in arrays:
        arrays["closing_inventory"][np.arange(periods) != horizon - 1] = -np.inf
    return arrays


def varying(costs: Schedules) -> Schedules:
    return {name: values for name, values in costs.items() if len(values) > 1}


def in_force(limits: Schedules) -> Schedules:
    return {name: values for name, values in limits.items() if values != (NO_LIMIT[name],)}


def amount_of(field: Field) -> float:
    return field.number(low=0)


def _share(field: Field) -> float:
    share = field.number(low=0, percent=True)
    if share > 3 and not field.text().endswith("%"):
        field.fail(f"is a share of regular capacity, and {share:g} would be {share:.0%}. Did you mean {share:g}%?")
    return share


def written(schedules: Mapping[str, tuple[float, ...]]) -> dict[str, object]:
    """As a config has them: one value or a list, with null where there is none."""

    def one(name: str, value: float) -> object:
        if math.isinf(value):
            return None
        return f"{100 * value:.15g}%" if name == "overtime_share" and value > 3 else value

    lists = {name: [one(name, value) for value in values] for name, values in schedules.items()}
    return {name: values[0] if len(values) == 1 else values for name, values in lists.items()}
