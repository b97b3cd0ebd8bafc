"""Costs, limits and fixed decisions, whose values may change from period to period."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aggplan.documents.fields import Block, Field, collapsed
from aggplan.model.costs import Costs
from aggplan.model.fixed import FREE, KINDS, Fixed
from aggplan.model.keys import DEFAULT_COSTS, LIMITS, NO_LIMIT
from aggplan.support.arrays import Floats, continued

UNSET = ("none", "unlimited", ".inf")
Schedules = dict[str, tuple[float, ...]]  # by key: one value, or one a period


class Timed(Protocol):
    """A value that may change from period to period."""

    def over(self, positions: Sequence[int]) -> tuple[float, ...]:
        """Return one value, or one for each of these periods of the calendar."""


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
        """Read the value of one period."""
        is_unset = field.entry.value is None or str(field.entry.value).lower() in UNSET
        return self.absent if is_unset and self.absent is not None else self.number(field)

    def schedule(self, lengths: Collection[int]) -> tuple[float, ...]:
        """Read one value for all periods, or a list that has one of these lengths."""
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


def cost_item(block: Block, name: str) -> Item:
    """Return a cost as the block gives it, or else the paint factory's."""
    return Item(name, block.get(name, DEFAULT_COSTS.get(name)), amount_of, math.inf if name == "subcontract" else None)


def limit_items(block: Block) -> list[Item]:
    items = []
    for name, limit in LIMITS.items():
        if name in block:
            if limit.at_the_end and isinstance(block.entries[name].value, list):
                block.get(name).fail("takes one value")
            items.append(Item(name, block.get(name), _share_of if limit.share_of else amount_of, limit.absent))
    return items


def fixed_items(block: Block) -> list[Item]:
    return [Item(kind, block.get(kind), amount_of, FREE, goes_on=False) for kind in KINDS if kind in block]


def amount_of(field: Field) -> float:
    return field.number(low=0)


def _share_of(field: Field) -> float:
    share = field.number(low=0, percent=True)
    if share > 3 and not field.text().endswith("%"):
        field.fail(f"is a share of regular capacity, and {share:g} would be {share:.0%}. Did you mean {share:g}%?")
    return share


def by_period(schedules: Schedules, periods: int) -> dict[str, Floats]:
    return {name: continued(values, periods) for name, values in schedules.items()}


def limits_by_period(limits: Schedules, horizon: int, periods: int) -> dict[str, Floats]:
    """Return each limit for every planned period. A limit on the closing stock holds in the horizon's last alone."""
    arrays = by_period(limits, periods)
    for name, values in arrays.items():
        if LIMITS[name].at_the_end:
            values[np.arange(periods) != horizon - 1] = NO_LIMIT[name]
    return arrays


def average_costs(schedules: Schedules, periods: int) -> Costs:
    """Return each linear cost's mean over the periods in which it is on offer."""
    averages = {}
    for name, values in schedules.items():
        offered = [cost for cost in continued(values, periods).tolist() if cost < math.inf]
        if offered:
            averages[name] = offered[0] if len(set(offered)) == 1 else float(np.mean(offered))
    return Costs(**averages)  # type: ignore[arg-type]


def usual_costs(schedules: Schedules, periods: int) -> Costs:
    """Return each cost's median over the periods in which it applies, so that no shutdown or ban colours it."""
    medians = dict(schedules)
    for name, values in by_period(varying(schedules), periods).items():
        if (applies := np.isfinite(values) & (values > 0)).any():
            medians[name] = (float(np.median(values[applies])),)
    return average_costs(medians, periods)


def varying(schedules: Schedules) -> Schedules:
    return {name: values for name, values in schedules.items() if len(values) > 1}


def in_force(limits: Schedules) -> Schedules:
    """Return the limits that limit anything, in the order of the table of keys."""
    return {name: limits[name] for name in LIMITS if name in limits and limits[name] != (NO_LIMIT[name],)}


def only_fixed(schedules: Schedules) -> Schedules:
    """Drop the kinds of decision that are free in every period."""
    return {kind: values for kind, values in schedules.items() if values != (FREE,)}


def decisions_in(fixed: Schedules, periods: int, product: str | None = None) -> list[Fixed]:
    return [
        Fixed(kind, product, period, value)
        for kind, values in by_period(fixed, periods).items()
        for period, value in enumerate(values.tolist())
        if value != FREE
    ]


def schedules_of(decisions: Iterable[Fixed], periods: int) -> Schedules:
    """Return fixed decisions by kind and period. Of two for the same period, the later counts."""
    values = {kind: [FREE] * periods for kind in KINDS}
    for one in decisions:
        values[one.kind][one.period] = one.value
    return only_fixed({kind: collapsed(own) for kind, own in values.items()})


def written(schedules: Mapping[str, tuple[float, ...]]) -> dict[str, object]:
    """Return the schedules as a config has them: one value or a list, with null where there is none."""

    def as_written(name: str, value: float) -> object:
        if math.isinf(value):
            return None
        return f"{100 * value:.15g}%" if name == "overtime_share" and value > 3 else value

    lists = {name: [as_written(name, value) for value in values] for name, values in schedules.items()}
    return {name: values[0] if len(values) == 1 else values for name, values in lists.items()}
