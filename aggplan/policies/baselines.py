"""The two pure strategies of the textbooks, with the safety stock that the service level asks for."""

import math

import numpy as np

from aggplan.model.feasibility import flat_out
from aggplan.model.paths import trace
from aggplan.model.problem import Problem
from aggplan.support.arrays import Flags, Floats

BISECTIONS = 45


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

    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, ...]:
        staff = np.array([self._workforce])
        production = staff * self._productivity[period]
        if self._problem.is_plain:
            return production, staff
        rules = self._problem.periods[period]
        return rules.aiming_at(inventory, workforce, rules.rounded(staff, "up"), inventory + production)

    def _make_up_for_limits(self, stock: Floats) -> None:
        """Raises the rate until, at mean demand, each period has its stock, of those that any rate can give it."""
        problem, least = self._problem, self._workforce

        def met(workforce: float) -> Flags:
            self._workforce = workforce
            return np.asarray(
                trace(self, problem, problem.demand.mean[:, None]).net_stock[:, 0] >= stock - problem.noise
            )

        most = max(least, problem.scale / problem.costs.productivity) * 2 * problem.horizon
        within_reach = met(most)
        for _ in range(0 if met(least)[within_reach].all() else BISECTIONS):
            middle = (least + most) / 2
            least, most = (least, middle) if met(middle)[within_reach].all() else (middle, most)
            self._workforce = most


class Chase:
    """Tops stock up to each period's demand quantile, with exactly the workers that this takes. It builds ahead only
    what the limits will not let a later period make."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._supply = problem, problem.required_supply.copy()
        if problem.limits:
            staff = flat_out(problem, problem.demand.mean[:, None]).workforce
            later = -math.inf
            for t, period in reversed(list(enumerate(problem.periods))):
                self._supply[t] = max(self._supply[t], period.supply_range[0], later + period.mean)
                later = self._supply[t] - period.production_range(staff[t])[1].item() - period.most_bought

    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, ...]:
        supply, rules = float(self._supply[period]), self._problem.periods[period]
        if self._problem.is_plain:
            return supply - inventory, (supply - inventory) / rules.costs.productivity
        to_make = np.minimum(min(supply, rules.supply_range[1]) - inventory, rules.limits.production)
        staff = to_make / rules.costs.productivity if rules.costs.productivity else workforce  # kept through a shutdown
        return rules.aiming_at(inventory, workforce, rules.rounded(staff, "up"), supply)
