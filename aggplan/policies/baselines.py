"""The two pure strategies of the textbooks, with the safety stock that the service level asks for."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import Problem
from aggplan.model.reach import best_service, flat_out
from aggplan.model.service import misses
from aggplan.model.trace import State, trace
from aggplan.support.arrays import NOTHING, Flags, Floats
from aggplan.support.search import narrowed

BISECTIONS, PATHS = 30, 500
YEAR = 12  # periods that `level-rolling` looks ahead


class Level:
    """One workforce throughout, on regular hours: the smallest that meets every service level. What the limits do not
    let it make so, it makes on overtime or buys."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._workforce = _level_workforce(problem)

    def decide(self, state: State) -> tuple[Floats, ...]:
        return _Steady(self._problem, self._workforce).decide(state)


class RollingLevel:
    """`level` as a planner runs it: each period, the steady workforce is set again for the year ahead."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._needs = [_Needs.of(problem.window(start, start + YEAR)) for start in range(problem.horizon)]
        self._for_limits = self._allowances_for_limits()

    def decide(self, state: State) -> tuple[Floats, ...]:
        staff = self._needs[state.period].workforce(state.inventory, state.drift) + self._for_limits[state.period]
        return _Steady(self._problem, staff).decide(state)

    def _allowances_for_limits(self) -> Floats:
        """What `level` adds to its rate because of the limits. That takes a search, so it is found at mean demand."""
        problem, allowances = self._problem, np.zeros(self._problem.horizon)
        stock, people = problem.inventory, problem.workforce
        for start in range(problem.horizon if problem.all_limits else 0):
            window = problem.window(start, start + YEAR).opening_with(stock, people)
            staff = _level_workforce(window)
            allowances[start] = (staff - self._needs[start].workforce(np.array([stock]))).item()
            first_period = trace(_Steady(window, staff), window, window.demand.mean[:1, None])
            stock, people = first_period.inventory.item(), first_period.workforce.item()
        return allowances


@dataclass(frozen=True, eq=False)
class _Needs:
    """What must be made, and what one worker can make, by the end of each period."""

    stock: Floats  # to be left at mean demand
    units: Floats  # that and all demand so far
    worked: Floats

    @classmethod
    def of(cls, problem: Problem) -> "_Needs":
        # Production does not react, so inventory carries every forecast error so far.
        safety_stock = problem.demand.safety_stock(np.ones(problem.horizon), problem.service_level)
        stock = np.maximum(safety_stock, [period.limits.least_stock for period in problem.periods])
        worked = np.cumsum([period.costs.productivity for period in problem.periods])
        return cls(stock, np.cumsum(problem.demand.mean) + stock, worked)

    def workforce(self, inventory: Floats, drift: Floats = NOTHING) -> Floats:
        """The smallest that makes enough by every period, on each path."""
        staff = NOTHING
        for t in np.flatnonzero(self.worked > 0).tolist():
            needed = self.units[t] + (t + 1) * drift - inventory
            staff = np.maximum(staff, needed / self.worked[t])
        return staff


@dataclass(frozen=True, eq=False)
class _Steady:
    """Makes what this workforce makes in regular time, or comes as near to it as the limits allow."""

    problem: Problem
    staff: Floats

    def decide(self, state: State) -> tuple[Floats, ...]:
        rules = self.problem.periods[state.period].drifted(state.drift)
        production = self.staff * rules.costs.productivity
        if self.problem.is_plain:
            return production, self.staff
        supply = state.inventory + production
        return rules.aiming_at(state.inventory, state.workforce, rules.rounded(self.staff, "up"), supply)


def _level_workforce(problem: Problem) -> Floats:
    """Under limits the rate is raised until, at mean demand, each period has its stock, if any rate can give it."""
    needs = _Needs.of(problem)
    least = needs.workforce(np.array([problem.inventory]))

    def has_its_stock(workforce: float) -> Flags:
        paths = trace(_Steady(problem, np.array([workforce])), problem, problem.demand.mean[:, None])
        return np.asarray(paths.net_stock[:, 0] >= needs.stock - problem.noise)

    if not problem.all_limits or has_its_stock(least.item()).all():
        return least
    plenty = max(least.item(), problem.scale / problem.costs.productivity) * 2 * problem.horizon
    best = best_service(problem, calibration_paths(problem.demand, PATHS))
    within_reach = has_its_stock(plenty) & ~misses(best.chance, problem.service_level, leeway=0.0)

    def is_enough(workforce: float) -> bool:
        return bool(has_its_stock(workforce)[within_reach].all())

    if is_enough(least.item()):
        return least
    return np.array([narrowed(is_enough, least.item(), plenty, BISECTIONS).enough])


class Chase:
    """Tops stock up to each period's demand quantile, with exactly the workers that this takes. It builds ahead only
    what the limits will not let a later period make, and keeps on those whom it could not hire again in time."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._supply = problem, problem.required_supply.copy()
        self._keep = np.zeros(problem.horizon)
        if problem.all_limits:
            staff = flat_out(problem, problem.demand.mean[:, None]).workforce
            later = -math.inf
            for t, period in reversed(list(enumerate(problem.periods))):
                self._supply[t] = max(self._supply[t], period.floor, later + period.mean)
                later = self._supply[t] - period.production_range(staff[t])[1].item() - period.most_bought
            output = np.diff(self._supply) + problem.demand.mean[:-1]  # from period 2 on, at mean demand
            for t, period in reversed(list(enumerate(problem.periods[1:]))):
                needed = output[t] / period.costs.productivity if period.costs.productivity else 0.0
                self._keep[t] = max(min(needed, staff[t + 1].item()), self._keep[t + 1]) - period.limits.hires

    def decide(self, state: State) -> tuple[Floats, ...]:
        period, inventory, workforce, _, drift = state
        supply, rules = float(self._supply[period]) + drift, self._problem.periods[period].drifted(drift)
        if self._problem.is_plain:
            return supply - inventory, (supply - inventory) / rules.costs.productivity
        to_make = np.minimum(np.minimum(supply, rules.supply_range[1]) - inventory, rules.limits.production)
        staff = to_make / rules.costs.productivity if rules.costs.productivity else workforce  # kept through a shutdown
        return rules.aiming_at(inventory, workforce, rules.rounded(np.maximum(staff, self._keep[period]), "up"), supply)
