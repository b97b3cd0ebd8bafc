"""Why no plan can keep to a factory's limits or meet its demand: which product or machine, when, and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from aggplan.errors import InputError
from aggplan.model.factory import Factory
from aggplan.model.keys import CEILING, FLOOR, limits_on
from aggplan.model.paths import TOLERANCE
from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.model.relaxing import allowing_the_opening_stock, opening_stock_left, without_each_limit
from aggplan.optimisation import highs
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.formulation import Sum
from aggplan.optimisation.linear_program import columns_of
from aggplan.support.arrays import Floats
from aggplan.support.digits import counted
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses, joined

EARLIER = 1e-3  # by how much more a miss weighs in the first period than in the last, so that it comes when it must
FIRMER = 100  # by how much the warehouse weighs more, so that the product which does not fit is named
MOST_NAMED = 3
FACTORY = "the factory"
WORDS = {"production": "production", "planned": "planned stock", "supply": "supply"}  # for a lone product


@dataclass(frozen=True)
class Miss:
    period: int
    who: str  # only the first miss of each is told
    what: str  # a clause
    limit: str = ""  # the one that is broken, and so is not to blame


def check_factory(factory: Factory, labels: Sequence[str]) -> list[Note]:
    """Refuse limits that no plan can keep, even at mean demand. Return a warning for an opening stock that is too
    high, which only time can mend."""
    check_workforce(factory.staff, labels)
    lenient = allowing_the_opening_stock(factory)
    if _demands_something(factory) and (misses := _Trial(lenient, meet_service=False).misses()):
        blame = _blame(lenient, False, labels, misses)
        raise InputError(f"no plan can keep to the limits: {_in_words(misses, labels)}. {blame}".strip())
    return _on_the_opening_stock(factory, labels)


def unmet_demand_warnings(factory: Factory, free: Factory, labels: Sequence[str], short: Floats) -> list[Note]:
    """Warn if no plan can meet the mean demand. `free` is the factory without its fixed decisions.

    Which product goes `short` is a plan's own choice, so the warning has that of the plan which is shown.
    """
    lenient, lenient_and_free = allowing_the_opening_stock(factory), allowing_the_opening_stock(free)
    misses = _Trial(lenient, meet_service=True).misses()
    if not misses:
        return []
    demand = "all demand" if factory.is_certain else "even the mean demand"
    if short.any():
        names = factory.names if len(factory.names) > 1 else [WORDS["supply"]]
        misses = [
            Miss(t, names[product], f"{names[product]} is {counted(short[product, t]).replace('.0 ', ' ')} short")
            for product, t in np.argwhere(short).tolist()
        ]
        demand += ". As scheduled" if len(factory.names) > 1 else ""
    blame = "To blame: the fixed decisions."
    is_too_soon = min(miss.period for miss in misses) < factory.lead_times.with_components.max()
    if is_too_soon and _is_met_without_lead_times(lenient):
        blame = "To blame: the lead times."
    elif _Trial(lenient_and_free, meet_service=True).misses():
        blame = _blame(lenient_and_free, True, labels)
    text = f"no plan can meet {demand}: {_in_words(misses, labels)}. {blame}"
    return [Note.warning(text.strip(), "unmet demand")]


def _is_met_without_lead_times(factory: Factory) -> bool:
    no_time = 0 * factory.flow.making_time
    at_once = replace(factory, flow=replace(factory.flow, making_time=no_time, buying_time=no_time))
    return not _Trial(at_once, meet_service=True).misses()


def check_workforce(problem: Problem, labels: Sequence[str]) -> None:
    """Refuse limits on people that contradict each other, and name those that set each end of the workforce."""
    low, high = (problem.workforce, ["initial.workforce"]), (problem.workforce, ["initial.workforce"])
    for label, period in zip(labels, problem.periods, strict=True):
        limits, (fewest, most) = period.limits, problem.workforce_bounds(period.costs, period.limits)
        ceiling = (
            ["limits.workforce_max"]
            if most >= problem.people(limits.workforce_max)
            else ["limits.production", "limits.idle"]
        )
        floor = "workforce_min" if fewest <= -problem.people(-limits.workforce_min) else "production_min"
        low = max(
            (fewest, [f"limits.{floor}"]),
            (-problem.people(limits.layoffs - low[0]), [*low[1], "limits.layoffs"]),
            key=lambda end: end[0],
        )
        high = min(
            (most, ceiling),
            (problem.people(high[0] + limits.hires), [*high[1], "limits.hires"]),
            key=lambda end: end[0],
        )
        if low[0] > high[0] + WHOLE:
            below, above = (", ".join(dict.fromkeys(names)) for _, names in (low, high))
            raise InputError(
                f"no plan can keep to the limits: in {label}, the workforce must be at least {low[0]:g} ({below}) and "
                f"at most {high[0]:g} ({above}), which is {low[0] - high[0]:g} too few."
            )


def _demands_something(factory: Factory) -> bool:
    """Say whether making nothing could break a limit."""
    limits = [bound.limit for bound in factory.bounds]
    return any((limit.is_floor and limit.is_on_products) or limit.quantity == "idle" for limit in limits)


def _on_the_opening_stock(factory: Factory, labels: Sequence[str]) -> list[Note]:
    left = opening_stock_left(factory)
    too_many = left - factory.tightest("planned", CEILING)
    misses = []
    for product, t in np.argwhere(too_many > factory.noise[:, None]).tolist():
        name = factory.names[product]
        whose = f" of {name}" if len(factory.names) > 1 else ""
        misses.append(Miss(t, name, f"the opening stock{whose} leaves {counted(too_many[product, t])} too many"))
    over = factory.space @ left.clip(0) - factory.tightest("planned", CEILING, in_all=True)
    for t in np.flatnonzero(over > factory.space @ factory.noise).tolist():
        misses.append(Miss(t, "the warehouse", f"the opening stock leaves {counted(over[t])} too many"))
    text = f"no plan can keep to limits.inventory {_in_words(misses, labels, after_period=':')}. That limit gives way."
    return [Note.warning(text)] if misses else []


def _in_words(misses: list[Miss], labels: Sequence[str], after_period: str = ",") -> str:
    """Tell the first miss of each of the first few products."""
    firsts: dict[str, Miss] = {}
    for miss in sorted(misses, key=lambda miss: miss.period):
        firsts.setdefault(miss.who, miss)
    return in_clauses([f"in {labels[miss.period]}{after_period} {miss.what}" for miss in firsts.values()], MOST_NAMED)


class _Trial:
    """The factory's rules without their costs, to find how nearly they can be kept."""

    def __init__(self, factory: Factory, meet_service: bool, spare_hours: float = 0.0) -> None:
        self._factory, self._meet_service = factory, meet_service
        is_small = len(factory.names) == 1 and not factory.machines.names  # enough for a search for whole numbers
        must_sell = factory.loses & ~factory.may_keep_back if is_small else None
        terms = replace(Terms.exact(factory, meet_service, never_ration=must_sell), spare_hours=spare_hours)
        self._rules = rules = FactoryProgram(factory, terms)
        self._too_idle = rules.model.variable((factory.horizon,), factory.staff.scale, high=0.0)
        rules.model.at_most(rules.idle - self._too_idle, factory.staff_limit("idle"), factory.staff.scale)
        self._program = rules.model.program().with_ceiling(columns_of([rules.idle]), inf)
        if not (is_small or factory.has_batches):
            self._program = self._program.relaxed()
        self._soft = [*rules.past_stock_limits, rules.short] if meet_service else rules.past_stock_limits
        self._hard = [rules.not_made, rules.total_not_made, self._too_idle]

    def misses(self) -> list[Miss]:
        """List what the nearest plan misses. Demand goes unmet first, and then the limits on stock give way."""
        if self._least([]) is not None:
            return []
        x = self._least([self._rules.short] if self._meet_service else self._soft)
        if x is None and not self._meet_service:
            x = self._least([*self._hard, *self._soft])
        return [] if x is None else list(self._misses_in(x))

    def lacking_hours(self) -> Floats | None:
        """Return the hours that a plan needs more, by machine and period. None if no number of hours would do."""
        x = self._least([self._rules.lacking_hours])
        return None if x is None else self._rules.lacking_hours.at(x)

    def _least(self, variables: list[Sum]) -> Floats | None:
        """Solve for the plan in which these variables are as small as they can be, and nothing else gives way."""
        program = self._program.with_ceiling(columns_of(self._soft), 0.0)
        prices, weights = np.zeros(len(program.prices)), np.linspace(1 + EARLIER, 1, self._factory.horizon)
        for variable in variables:
            prices[variable.columns] = weights * (FIRMER if variable is self._rules.overflow else 1)
            program = program.with_ceiling(variable.columns.ravel(), inf)
        answer = highs.solve(replace(program, prices=prices))
        return None if answer is None else answer.x

    def _misses_in(self, x: Floats) -> Iterator[Miss]:
        factory, rules = self._factory, self._rules

        def found(variable: Sum) -> Iterator[tuple[int, int, str]]:
            """Yield the row, the period and the amount in words, wherever the variable is not 0."""
            amounts, sizes = np.atleast_2d(variable.at(x)), np.atleast_2d(variable.weights.sum(axis=0))
            for row, t in np.argwhere(amounts > TOLERANCE * sizes).tolist():
                yield row, t, counted(amounts[row, t])

        def miss(product: int | None, t: int, quantity: str, what: str, limit: str = "") -> Miss:
            who = FACTORY if product is None else factory.names[product]
            return Miss(t, who, f"{who if len(factory.names) > 1 else WORDS[quantity]} {what}", limit)

        def below_floor(product: int | None, t: int, quantity: str, units: str) -> Miss:
            given = factory.totals if product is None else {key: one[product] for key, one in factory.limits.items()}
            floors = [limit.name for limit in reversed(limits_on(quantity, FLOOR)) if limit.name in given]
            highest = max(floors, key=lambda name: given[name][t])
            return miss(product, t, quantity, f"falls {units} short of limits.{highest}", highest)

        yield from (below_floor(row, t, "production", units) for row, t, units in found(rules.not_made))
        is_too_high = rules.planned.at(x) > factory.tightest("planned", CEILING)
        for row, t, units in found(rules.past_limit):
            above = miss(row, t, "planned", f"is {units} above limits.inventory", "inventory")
            yield above if is_too_high[row, t] else below_floor(row, t, "planned", units)
        if self._meet_service:
            yield from (miss(row, t, "supply", f"is {units} short") for row, t, units in found(rules.short))
        yield from (below_floor(None, t, "production", units) for _, t, units in found(rules.total_not_made))
        yield from (below_floor(None, t, "planned", units) for _, t, units in found(rules.below_total))
        for _, t, units in found(rules.overflow):
            yield Miss(t, "the warehouse", f"the warehouse is {units} of space above limits.inventory", "inventory")
        for _, t, units in found(self._too_idle):
            yield Miss(t, FACTORY, f"{FACTORY} has {units} of labour idle beyond limits.idle", "idle")


def _blame(factory: Factory, meet_service: bool, labels: Sequence[str], misses: Sequence[Miss] = ()) -> str:
    """Name the machines, if more hours would do, or else the limits without which there would be a plan."""
    hours = _Trial(factory, meet_service, spare_hours=inf).lacking_hours() if factory.machines.names else None
    if hours is not None:
        return " ".join(_hours_in_words(factory, hours, labels))
    missed = tuple(f"limits.{miss.limit}" for miss in misses)
    without = {name: freer for name, freer in without_each_limit(factory) if not name.endswith(missed)}
    enough = [name for name, freer in without.items() if not _Trial(freer, meet_service).misses()]
    if enough:
        return f"To blame: {' or '.join(enough)}."
    names = [*without, "the machines' hours"] if factory.machines.names else list(without)
    if factory.lead_times.usual.any():
        names.append("the lead times")
    return f"No one limit is to blame, but some of these together: {joined(names)}." if names else ""


def _hours_in_words(factory: Factory, hours: Floats, labels: Sequence[str]) -> Iterator[str]:
    machines = factory.machines
    is_lacking = hours > TOLERANCE * (machines.uses @ factory.scale)[:, None]
    for machine in np.flatnonzero(is_lacking.any(axis=1))[:MOST_NAMED].tolist():
        first, *later = np.flatnonzero(is_lacking[machine]).tolist()
        in_all = f", and {counted(hours[machine].sum(), 'hours')} in all by {labels[later[-1]]}" if later else ""
        yield f"{machines.names[machine]} lacks {counted(hours[machine, first], 'hours')} by {labels[first]}{in_all}."
