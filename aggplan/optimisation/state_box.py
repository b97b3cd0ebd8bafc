"""The states that the general dynamic program covers, and the grid that is laid over them."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.model.problem import Problem
from aggplan.optimisation.minima import Axis

STEPS_PER_SD = 8
MOST_POINTS = 800  # on an axis
FINER_FOR_PEOPLE = 0.8  # limits put kinks along their axis


@dataclass(frozen=True)
class Box:
    lowest: float  # inventory and supply
    highest: float
    fewest: float  # workers
    most: float

    def __or__(self, other: "Box") -> "Box":
        return Box(
            min(self.lowest, other.lowest),
            max(self.highest, other.highest),
            min(self.fewest, other.fewest),
            max(self.most, other.most),
        )

    def axes(self, problem: Problem, states: int, coarseness: float = 1) -> tuple[Axis, Axis]:
        """For stock and for workers, with at most about so many states."""
        span = self.highest - self.lowest
        finest = max(float(np.median(problem.demand.sd)) / STEPS_PER_SD, span / MOST_POINTS)
        workers = self._workers(problem, self._people_a_step(problem, states, finest, coarseness))
        step = max(coarseness * finest, span * workers.count * coarseness / states)
        spare_points = 3  # each period shifts this axis by up to a step
        return Axis(self.lowest, step, math.ceil(span / step) + spare_points), workers

    def _people_a_step(self, problem: Problem, states: int, finest: float, coarseness: float) -> float:
        """So many that they make about as much as a step in stock."""
        span, people = self.highest - self.lowest, self.most - self.fewest
        productivity = max(period.costs.productivity for period in problem.periods)
        units = max(finest, math.sqrt(span * people * productivity / states))
        step = max(units / productivity, people / MOST_POINTS)
        if problem.whole_workers:
            return max(math.floor(coarseness * step / 2), 1)  # skipping a count costs more than a wider step in stock
        step *= FINER_FOR_PEOPLE * coarseness
        return 1 / round(1 / step) if step < 1 else step  # so that limits, which are usually whole, lie on the grid

    def _workers(self, problem: Problem, step: float) -> Axis:
        """The opening workforce is one of its points."""
        opening = round(problem.workforce) if problem.whole_workers else problem.workforce
        steps_below = math.ceil((opening - self.fewest) / step - 1e-9)
        first = opening - step * steps_below
        steps = max(math.ceil((self.most - first) / step - 1e-9), 1)
        return Axis(first, step, steps + 1)
