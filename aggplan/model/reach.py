"""What no plan can do within the limits, and which limit is to blame."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.errors import InputError
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.model.service import Service, misses, service_of
from aggplan.model.trace import State, Trace, trace
from aggplan.support.arrays import Flags, Floats
from aggplan.support.digits import counted
from aggplan.support.notes import Note

PATHS = 4000
MOST_WARNINGS = 3


@dataclass(frozen=True, eq=False)
class _Extreme:
    """Aims at these supplies, with as many or as few workers as the limits allow."""

    problem: Problem
    supplies: Floats

    def decide(self, state: State) -> tuple[Floats, ...]:
        staff = np.array([(self.supplies.max() + self.problem.scale * self.problem.horizon) / self._least_productivity])
        period = self.problem.periods[state.period].drifted(state.drift)
        return period.aiming_at(state.inventory, state.workforce, staff, self.supplies[state.period] + state.drift)

    @cached_property
    def _least_productivity(self) -> float:
        return min(period.costs.productivity or math.inf for period in self.problem.periods)


def flat_out(problem: Problem, demand: Floats) -> Trace:
    """As much supply in every period as its own and later limits allow, or more than could ever be needed."""
    floor = max(0.0, *(period.limits.least_stock for period in problem.periods))
    plenty = (
        float((problem.demand.mean + 40 * problem.demand.sd).sum()) + abs(problem.inventory) + floor + problem.scale
    )
    supplies, later = np.empty(problem.horizon), math.inf
    for t, period in reversed(list(enumerate(problem.periods))):
        later = min(period.ceiling, later + period.mean)
        supplies[t] = min(later, plenty)
    paths = trace(_Extreme(problem, supplies), problem, demand)
    past_limit = np.maximum(paths.supply - np.array([period.ceiling for period in problem.periods])[:, None], 0.0)
    return replace(paths, net_stock=paths.net_stock - past_limit)  # what a limit forbids does not count as service


def check_limits(problem: Problem, labels: list[str]) -> list[Note]:
    """Refuses limits that no plan can keep, even at mean demand. Returns a warning for an opening stock that is too
    high, which only time can mend."""
    _check_production(problem, labels)
    check_workforce(problem, labels)
    mean = problem.demand.mean[:, None]

    def too_little(trial: Problem) -> Floats:
        floors = np.array([period.limits.least_stock for period in problem.periods])
        return np.asarray(floors - (flat_out(trial, mean).supply - mean)[:, 0])

    def too_much(trial: Problem) -> Floats:
        ceilings = np.array([period.limits.inventory for period in problem.periods])
        return np.asarray(
            (trace(_Extreme(trial, np.full(trial.horizon, -math.inf)), trial, mean).supply - mean)[:, 0] - ceilings
        )

    if (t := _first(too_little(problem), problem)) is not None:
        limits = problem.periods[t].limits
        floor = "closing_inventory" if limits.closing_inventory >= limits.inventory_min else "inventory_min"
        raise InputError(
            f"no plan can keep to the limits: in {labels[t]}, planned stock falls {counted(too_little(problem)[t])} "
            f"short of limits.{floor}. {_blame(problem, t, too_little, floor)}"
        )
    excess, unavoidable = too_much(problem), too_much(replace(problem, limits={}))
    if (t := _first(excess - np.maximum(unavoidable, 0), problem)) is not None and unavoidable.max() <= problem.noise:
        raise InputError(
            f"no plan can keep to the limits: in {labels[t]}, planned stock is {counted(excess[t])} above "
            f"limits.inventory. {_blame(problem, t, too_much, 'inventory')}"
        )
    if (t := _first(excess, problem)) is None:
        return []
    return [
        Note.warning(
            f"no plan can keep to limits.inventory in {labels[t]}: the opening stock leaves {counted(excess[t])} "
            "too many. That limit gives way."
        )
    ]


def out_of_reach(problem: Problem) -> Flags:
    """The periods in which even working flat out from the start misses the service level."""
    return misses(best_service(problem, _sample(problem)).chance, problem.service_level)


def best_service(problem: Problem, demand: Floats) -> Service:
    return service_of(problem, flat_out(problem, demand))


def _sample(problem: Problem) -> Floats:
    return calibration_paths(problem.demand, 1 if problem.is_certain else PATHS)


def service_warnings(problem: Problem, labels: list[str]) -> list[Note]:
    """For the periods that are out of reach."""
    sample = _sample(problem)

    def units_short(trial: Problem) -> Floats:
        missing = -flat_out(trial, sample).net_stock
        return np.array([np.quantile(row, level) for row, level in zip(missing, problem.service_level, strict=True)])

    chance, levels = best_service(problem, sample).chance, problem.service_level
    missed = np.flatnonzero(misses(chance, levels)).tolist()
    if not missed:
        return []
    short, warnings = units_short(problem), []
    for t in missed[:MOST_WARNINGS]:
        best = "" if problem.is_certain else f" It can be at most {math.floor(1000 * chance[t]) / 1000:.1%}."
        goal = "demand" if problem.is_certain else f"{100 * levels[t]:g}% service"
        warnings.append(
            Note.warning(
                f"no plan can meet {goal} in {labels[t]}: working flat out from the start leaves it "
                f"{counted(max(short[t], problem.noise))} short.{best} {_blame(problem, t, units_short)}"
            )
        )
    if later := missed[MOST_WARNINGS:]:
        warnings.append(Note.warning(f"the same holds in {len(later)} later periods, up to {labels[later[-1]]}."))
    return warnings


def _first(gaps: Floats, problem: Problem) -> int | None:
    return int(np.argmax(gaps > problem.noise)) if (gaps > problem.noise).any() else None


def _blame(problem: Problem, period: int, gaps: Callable[[Problem], Floats], victim: str = "") -> str:
    """The limits without which the gap would close; failing that, those without which it would narrow."""

    def without(*keys: str) -> float:
        limits = {name: values for name, values in problem.limits.items() if f"limits.{name}" not in keys}
        fixed = {name: values for name, values in problem.fixed.items() if f"fixed.{name}" not in keys}
        return float(gaps(replace(problem, limits=limits, fixed=fixed))[period])

    keys = [f"fixed.{name}" for name in problem.fixed] + [f"limits.{name}" for name in problem.limits if name != victim]
    now, left = without(), {key: without(key) for key in keys}
    if closing := [key for key in keys if left[key] <= problem.noise]:
        return f"To blame: {' or '.join(closing)}."
    narrowing = (
        [key for key in keys if left[key] < now - problem.noise]
        or [key for key in keys if any(without(key, other) < now - problem.noise for other in keys)]
        or keys
    )
    return f"To blame: {' and '.join(narrowing)}."


def _check_production(problem: Problem, labels: list[str]) -> None:
    for label, period in zip(labels, problem.periods, strict=True):
        limits = period.limits
        most, name = limits.production, "production"
        if not period.costs.productivity and limits.overtime_share < math.inf:
            most, name = 0.0, "overtime_share, since costs.productivity is 0"
        elif not period.costs.productivity and limits.overtime < most:
            most, name = limits.overtime, "overtime, since costs.productivity is 0"
        if limits.production_min > most + problem.noise:
            raise InputError(
                f"no plan can keep to the limits: in {label}, production falls {counted(limits.production_min - most)} "
                f"short of limits.production_min. To blame: limits.{name}."
            )


def check_workforce(problem: Problem, labels: list[str]) -> None:
    """Follows the range of workforces that can be reached, and which limits set its two ends."""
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
