"""The service that is within reach of a factory with one product, and which limit is to blame for the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.model.demand.sample import calibration_paths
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
    """Trace a policy that has as much supply in every period as the limits allow, or more than it needs."""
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


def out_of_reach(problem: Problem) -> Flags:
    """Flag the periods in which even working flat out from the start misses the service level."""
    return misses(best_service(problem, _sample(problem)).chance, problem.service_level)


def best_service(problem: Problem, demand: Floats) -> Service:
    return service_of(problem, flat_out(problem, demand))


def _sample(problem: Problem) -> Floats:
    return calibration_paths(problem.demand, 1 if problem.is_certain else PATHS)


def service_warnings(problem: Problem, labels: list[str]) -> list[Note]:
    """Warn of the periods in which no plan can meet the service level."""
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
        at_most = f"{math.floor(1000 * chance[t]) / 1000:.1%}"
        best = "." if problem.is_certain else f" of the stock that this takes. It can be at most {at_most}."
        goal = "demand" if problem.is_certain else f"{100 * levels[t]:g}% service"
        warnings.append(
            Note.warning(
                f"no plan can meet {goal} in {labels[t]}: working flat out from the start leaves it "
                f"{counted(max(short[t], problem.noise))} short{best} {_blame(problem, t, units_short)}"
            )
        )
    if later := missed[MOST_WARNINGS:]:
        how_many = f"{len(later)} later periods" if later[1:] else "one later period"
        warnings.append(Note.warning(f"the same holds in {how_many}, up to {labels[later[-1]]}."))
    return warnings


def _blame(problem: Problem, period: int, gaps: Callable[[Problem], Floats]) -> str:
    """Name the limits without which the gap would close; failing that, those without which it would narrow."""

    def without(*keys: str) -> float:
        limits = {name: values for name, values in problem.limits.items() if f"limits.{name}" not in keys}
        fixed = {name: values for name, values in problem.fixed.items() if f"fixed.{name}" not in keys}
        return float(gaps(replace(problem, limits=limits, fixed=fixed))[period])

    keys = [f"fixed.{name}" for name in problem.fixed] + [f"limits.{name}" for name in problem.limits]
    now, left = without(), {key: without(key) for key in keys}
    if closing := [key for key in keys if left[key] <= problem.noise]:
        return f"To blame: {' or '.join(closing)}."
    narrowing = (
        [key for key in keys if left[key] < now - problem.noise]
        or [key for key in keys if any(without(key, other) < now - problem.noise for other in keys)]
        or keys
    )
    return f"To blame: {' and '.join(narrowing)}."
