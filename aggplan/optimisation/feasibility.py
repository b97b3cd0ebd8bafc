"""Why no plan can keep to a factory's limits or meet its demand: which product or machine, when, and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from aggplan.engines.linear.simulation import TOLERANCE
from aggplan.errors import InputError
from aggplan.model.factory import Factory
from aggplan.model.reach import check_workforce
from aggplan.model.relaxing import allowing_the_opening_stock, opening_stock_left, without_each_limit
from aggplan.optimisation import highs
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.formulation import Sum
from aggplan.optimisation.linear_program import columns_of
from aggplan.support.arrays import Floats
from aggplan.support.digits import counted
from aggplan.support.notes import Note
from aggplan.support.wording import joined

EARLIER = 1e-3  # by how much more a miss weighs in the first period than in the last, so that it comes when it must
FIRMER = 100  # by how much the warehouse weighs more, so that the product which does not fit is named
MOST_NAMED = 3
FACTORY = "the factory"


@dataclass(frozen=True)
class Miss:
    period: int
    who: str
    what: str  # in words that follow the name


def check_factory(factory: Factory, labels: Sequence[str]) -> list[Note]:
    """Refuses limits that no plan can keep, even at mean demand. Returns a warning for an opening stock that is too
    high, which only time can mend."""
    check_workforce(factory.staff, list(labels))
    lenient = allowing_the_opening_stock(factory)
    if _demands_something(factory) and (misses := _Trial(lenient, meet_service=False).misses()):
        blame = _blame(lenient, False, labels)
        raise InputError(f"no plan can keep to the limits: {_in_words(misses, labels)}. {blame}".strip())
    return _on_the_opening_stock(factory, labels)


def unmet_demand_warnings(factory: Factory, free: Factory, labels: Sequence[str]) -> list[Note]:
    """For a factory that has passed `check_factory`. `free` is the same without its fixed decisions."""
    lenient, lenient_and_free = allowing_the_opening_stock(factory), allowing_the_opening_stock(free)
    misses = _Trial(lenient, meet_service=True).misses()
    if not misses:
        return []
    demand = "all demand" if factory.is_certain else "even the mean demand"
    blame = "To blame: the fixed decisions."
    if _Trial(lenient_and_free, meet_service=True).misses():
        blame = _blame(lenient_and_free, True, labels)
    text = f"no plan can meet {demand}: {_in_words(misses, labels)}. {blame}"
    return [Note.warning(text.strip(), "unmet demand")]


def _demands_something(factory: Factory) -> bool:
    """If not, making nothing keeps to every limit."""
    return bool(
        np.isfinite(factory.least_stock).any()
        or factory.limits["production_min"].any()
        or factory.totals.keys() & {"production_min", "inventory_min", "closing_inventory"}
        or "idle" in factory.staff.limits
    )


def _on_the_opening_stock(factory: Factory, labels: Sequence[str]) -> list[Note]:
    left = opening_stock_left(factory)
    too_many = left - factory.limits["inventory"]
    misses = [
        Miss(t, factory.names[product], f"has {counted(too_many[product, t])} too many")
        for product, t in np.argwhere(too_many > factory.noise[:, None]).tolist()
    ]
    over = factory.space @ left.clip(0) - factory.totals.get("inventory", inf)
    for t in np.flatnonzero(over > factory.space @ factory.noise).tolist():
        misses.append(Miss(t, "the warehouse", f"lacks space for {counted(over[t])}"))
    text = f"the opening stock is more than limits.inventory allows: {_in_words(misses, labels)}. That limit gives way."
    return [Note.warning(text)] if misses else []


def _in_words(misses: list[Miss], labels: Sequence[str]) -> str:
    """The first miss of each, for the first few."""
    firsts: dict[str, Miss] = {}
    for miss in sorted(misses, key=lambda miss: miss.period):
        firsts.setdefault(miss.who, miss)
    named = [f"in {labels[miss.period]}, {miss.who} {miss.what}" for miss in list(firsts.values())[:MOST_NAMED]]
    if len(firsts) > MOST_NAMED:
        named.append(f"so it is with {len(firsts) - MOST_NAMED:,} more")
    return "; ".join(named)


class _Trial:
    """The factory's rules without their costs, to find how nearly they can be kept."""

    def __init__(self, factory: Factory, meet_service: bool) -> None:
        self._factory, self._meet_service = factory, meet_service
        self._rules = rules = FactoryProgram(factory, Terms.exact(factory, meet_service))
        self._too_idle = rules.model.variable((factory.horizon,), factory.staff.scale, high=0.0)
        rules.model.at_most(rules.idle - self._too_idle, factory.staff_limit("idle"), factory.staff.scale)
        self._program = rules.model.program().relaxed().with_ceiling(columns_of([rules.idle]), inf)
        self._soft = [rules.past_limit, rules.below_total, rules.overflow, *[rules.short] * meet_service]
        self._hard = [rules.not_made, rules.total_not_made, self._too_idle]

    def misses(self) -> list[Miss]:
        """Demand goes unmet before any limit is passed."""
        x = self._least([self._rules.short] if self._meet_service else [*self._hard, *self._soft])
        return [] if x is None else list(self._misses_in(x))

    def lacking_hours(self) -> Floats | None:
        """By machine and period. None if no number of hours would do."""
        x = self._least([self._rules.lacking_hours])
        return None if x is None else self._rules.lacking_hours.at(x)

    def _least(self, variables: list[Sum]) -> Floats | None:
        program = self._program.with_ceiling(columns_of(self._soft), 0.0)
        prices, weights = np.zeros(len(program.prices)), np.linspace(1 + EARLIER, 1, self._factory.horizon)
        for variable in variables:
            prices[variable.columns] = weights * (FIRMER if variable is self._rules.overflow else 1)
        answer = highs.solve(replace(program.with_ceiling(columns_of(variables), inf), prices=prices))
        return None if answer is None else answer.x

    def _misses_in(self, x: Floats) -> Iterator[Miss]:
        factory, rules = self._factory, self._rules

        def found(variable: Sum) -> Iterator[tuple[int, int, str]]:
            """Each product's number, or 0 for the factory; the period; and the amount."""
            amounts, sizes = np.atleast_2d(variable.at(x)), np.atleast_2d(variable.weights.sum(axis=0))
            for row, t in np.argwhere(amounts > TOLERANCE * sizes).tolist():
                yield row, t, counted(amounts[row, t])

        for row, t, units in found(rules.not_made):
            yield Miss(t, factory.names[row], f"falls {units} short of limits.production_min")
        is_too_high = rules.planned.at(x) > factory.limits["inventory"]
        for row, t, units in found(rules.past_limit):
            floor = _higher_floor(factory.limits["closing_inventory"][row, t], factory.limits["inventory_min"][row, t])
            what = f"is {units} above limits.inventory" if is_too_high[row, t] else f"falls {units} short of {floor}"
            yield Miss(t, factory.names[row], what)
        for row, t, units in found(rules.short) if self._meet_service else ():
            yield Miss(t, factory.names[row], f"is {units} short")
        for _, t, units in found(rules.total_not_made):
            yield Miss(t, FACTORY, f"falls {units} short of limits.production_min")
        for _, t, units in found(rules.below_total):
            floors = (factory.totals[name][t] if name in factory.totals else -inf for name in _STOCK_FLOORS)
            yield Miss(t, FACTORY, f"falls {units} short of {_higher_floor(*floors)}")
        for _, t, units in found(rules.overflow):
            yield Miss(t, "the warehouse", f"is {units} of space above limits.inventory")
        for _, t, units in found(self._too_idle):
            yield Miss(t, FACTORY, f"has {units} of labour idle beyond limits.idle")


_STOCK_FLOORS = ("closing_inventory", "inventory_min")
_PRODUCT_FLOORS = (*_STOCK_FLOORS, "production_min")


def _higher_floor(closing: float, throughout: float) -> str:
    return "limits.closing_inventory" if closing >= throughout else "limits.inventory_min"


def _blame(factory: Factory, meet_service: bool, labels: Sequence[str]) -> str:
    """The machines, if more hours would do. Or else the limits without which there would be a plan."""
    hours = _Trial(factory, meet_service).lacking_hours() if factory.machines.names else None
    if hours is not None:
        return " ".join(_hours_in_words(factory, hours, labels))
    # A floor that is missed has been named already.
    without = {name: freer for name, freer in without_each_limit(factory) if not name.endswith(_PRODUCT_FLOORS)}
    enough = [name for name, freer in without.items() if not _Trial(freer, meet_service).misses()]
    if enough:
        return f"To blame: {' or '.join(enough)}."
    names = [*without, *["the machines' hours"] * bool(factory.machines.names)]
    return f"No one limit is to blame, but some of these together: {joined(names)}." if names else ""


def _hours_in_words(factory: Factory, hours: Floats, labels: Sequence[str]) -> Iterator[str]:
    machines = factory.machines
    is_lacking = hours > TOLERANCE * (machines.uses @ factory.scale)[:, None]
    for machine in np.flatnonzero(is_lacking.any(axis=1))[:MOST_NAMED].tolist():
        first, *later = np.flatnonzero(is_lacking[machine]).tolist()
        in_all = f", and {counted(hours[machine].sum(), 'hours')} in all by {labels[later[-1]]}" if later else ""
        yield f"{machines.names[machine]} lacks {counted(hours[machine, first], 'hours')} by {labels[first]}{in_all}."
