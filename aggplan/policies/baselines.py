"""The two pure strategies of the textbooks, with the safety stock that the service level asks for."""

import math

import numpy as np

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.feasibility import flat_out, service_of
from aggplan.model.paths import State, trace
from aggplan.model.problem import Problem
from aggplan.support.arrays import Flags, Floats

BISECTIONS, PATHS = 30, 500


class Level:
    """One workforce throughout, on regular hours: the smallest that meets every service level. What the limits do not
    let it make so, it makes on overtime or buys."""

    def __init__(self, problem: Problem) -> None:
        self._problem, demand = problem, problem.demand
        self._productivity = np.array([period.costs.productivity for period in problem.periods])
        # Production never reacts, so inventory carries every forecast error so far.
        stock = demand.safety_stock(np.ones(problem.horizon), problem.service_level)
        stock = np.maximum(stock, [period.limits.closing_inventory for period in problem.periods])
        needed, worked = np.cumsum(demand.mean) + stock - problem.inventory, np.cumsum(self._productivity)
        self._workforce = max(float(np.max(needed[worked > 0] / worked[worked > 0])), 0.0)
        if problem.limits:
            self._make_up_for_limits(stock)

    def decide(self, state: State) -> tuple[Floats, ...]:
        staff = np.array([self._workforce])
        production = staff * self._productivity[state.period]
        if self._problem.is_plain:
            return production, staff
        rules = self._problem.periods[state.period].drifted(state.drift)
        return rules.aiming_at(
            state.inventory, state.workforce, rules.rounded(staff, "up"), state.inventory + production
        )

    def _make_up_for_limits(self, stock: Floats) -> None:
        """Raises the rate until, at mean demand, each period has its stock, of those that any rate can give it."""
        problem, least = self._problem, self._workforce

        def met(workforce: float) -> Flags:
            self._workforce = workforce
            return np.asarray(
                trace(self, problem, problem.demand.mean[:, None]).net_stock[:, 0] >= stock - problem.noise
            )

        most = max(least, problem.scale / problem.costs.productivity) * 2 * problem.horizon
        if met(least).all():
            return
        best = service_of(problem, flat_out(problem, calibration_paths(problem.demand, PATHS)))
        within_reach = met(most) & (best.chance >= problem.service_level)
        for _ in range(0 if met(least)[within_reach].all() else BISECTIONS):
            middle = (least + most) / 2
            least, most = (least, middle) if met(middle)[within_reach].all() else (middle, most)
            self._workforce = most


class Chase:
    """Tops stock up to each period's demand quantile, with exactly the workers that this takes. It builds ahead only
    what the limits will not let a later period make, and keeps on those whom it could not hire again in time."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._supply = problem, problem.required_supply.copy()
        self._keep = np.zeros(problem.horizon)
        if problem.limits:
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
