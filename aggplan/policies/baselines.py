"""The two pure strategies of the textbooks, with the safety stock that the service level asks for."""

import numpy as np

from aggplan.model.problem import Problem
from aggplan.support.arrays import Floats


class Level:
    """One production rate and one workforce throughout: the lowest that meet every service level."""

    def __init__(self, problem: Problem) -> None:
        demand = problem.demand
        # Production never reacts, so inventory carries every forecast error so far.
        safety_stock = demand.safety_stock(np.ones(problem.horizon), problem.service_level)
        needed = np.cumsum(demand.mean) + safety_stock - problem.inventory
        self._production = np.array([np.max(needed / np.arange(1, problem.horizon + 1))])
        self._workforce = self._production / problem.costs.productivity

    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, Floats]:
        return self._production, self._workforce


class Chase:
    """Tops stock up to each period's demand quantile, with exactly the workers that this takes."""

    def __init__(self, problem: Problem) -> None:
        self._supply, self._productivity = problem.required_supply, problem.costs.productivity

    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, Floats]:
        production = float(self._supply[period]) - inventory
        return production, production / self._productivity
