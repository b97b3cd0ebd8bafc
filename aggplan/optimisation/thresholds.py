"""The dynamic program of the dissertation's factory, whose convexity makes it several times quicker.

The state is inventory I and capacity K = c4 W. A period chooses a capacity K' and a supply y >= I,
which is stock plus production:

    V_t(I, K)  = min over K' of  hiring or layoff (K' - K) + payroll K' + H_t(I, K')
    H_t(I, K') = min over y  of  overtime or idle time (y - I - K') + c5 (y - I) + G_t(y, K')
    G_t(y, K') = E [holding or shortage (y - S_t) + V_{t+1}(y - S_t, K')]

All three are convex, and each minimum is over a V-shaped cost plus a convex function. So each decision
is "stay where you are, but within two thresholds", and the policy is four curves for each period.
"""

from dataclasses import dataclass

import numpy as np

from aggplan.model.costs import Costs
from aggplan.model.problem import Problem
from aggplan.optimisation.expectation import expectation
from aggplan.optimisation.minima import Indices
from aggplan.support.arrays import Floats, clipped
from aggplan.support.progress import tracked

STEPS_PER_SD = 20
MOST_STATES = 100_000
MOST_INVENTORY_POINTS = 800


@dataclass(frozen=True)
class StateGrid:
    """The states covered. Inventory and capacity share one step, so that their sum lies on the grid."""

    lowest: float  # inventory and supply
    highest: float
    capacity: float

    @classmethod
    def around(cls, problem: Problem) -> "StateGrid":
        demand, margin = problem.demand, 0.1 * problem.scale
        peak = max(float((demand.mean + 3 * demand.sd).max()), float(problem.required_supply.max()))
        return cls(
            lowest=min(problem.inventory, 0.0) - 4 * float(demand.sd.max()) - margin,
            highest=max(problem.inventory, 1.3 * peak) + margin,
            capacity=max(problem.workforce * problem.costs.productivity, peak) + margin,
        )

    def step(self, problem: Problem, coarseness: int = 1) -> float:
        span = self.highest - self.lowest
        step = coarseness * max(
            float(np.median(problem.demand.sd)) / STEPS_PER_SD,
            float(np.sqrt(span * self.capacity / MOST_STATES)),
            span / MOST_INVENTORY_POINTS,
        )
        opening = problem.workforce * problem.costs.productivity
        return opening / round(opening / step) if opening > step else step  # so that K_0 is a grid point


@dataclass(frozen=True, eq=False)
class Band:
    """A lower and an upper threshold, each a curve given at evenly spaced points."""

    points: Floats
    lower: Floats
    upper: Floats

    def clip(self, wanted: Floats, at: Floats) -> Floats:
        """What is wanted, held between the two curves' values `at` these points."""
        step, last = self.points[1] - self.points[0], len(self.points) - 1
        position = np.clip((at - self.points[0]) / step, 0, last)
        index = np.minimum(position.astype(np.intp), last - 1)
        share = position - index
        low = self.lower[index] + share * np.diff(self.lower)[index]
        high = self.upper[index] + share * np.diff(self.upper)[index]
        return clipped(wanted, low, high)


@dataclass(frozen=True, eq=False)
class ThresholdStage:
    capacity: Band  # by inventory: hire up to the lower curve, lay off down to the upper one
    supply: Band  # by capacity: work overtime up to the lower curve, stand idle above the upper one


def _thresholds(values: Floats, axis: int, up: float, down: float) -> tuple[Indices, Indices]:
    """Between which indices to stay put on a convex function, when a step up costs `up` and a step down
    costs `down`. A move that gains no more than rounding error is not made."""
    slopes, noise = np.diff(values, axis=axis), 1e-12 * abs(float(values[0, 0]))
    rise_to = np.count_nonzero(slopes < -up - noise, axis=axis)
    fall_to = np.count_nonzero(slopes <= down + noise, axis=axis)
    return rise_to, fall_to


class _Tables:
    """Works on tables with a row for each stock or supply, and a column for each capacity. Both count in steps, so a
    stock's row plus a capacity's column is the row of the supply that regular hours give."""

    def __init__(self, costs: Costs, grid: StateGrid, step: float) -> None:
        self.rows = np.arange(int(np.ceil((grid.highest - grid.lowest) / step)) + 2)[:, None]
        self.columns = np.arange(int(np.ceil(grid.capacity / step)) + 1)
        self._regular = self.rows + self.columns
        # What one step costs.
        self._unit = step * costs.unit
        self._overtime = step * costs.overtime
        self._idle = step * costs.idle
        self._payroll = step * costs.payroll / costs.productivity
        self._hiring = step * costs.hiring / costs.productivity
        self._layoff = step * costs.layoff / costs.productivity

    def best_supply(self, future: Floats, stock_cost: Floats, least_row: int) -> tuple[Floats, Indices, Indices]:
        """H with the payroll, and for each capacity the rows to work overtime up to and to stand idle above."""
        future += stock_cost[:, None] + self._unit * self.rows  # as if made from the lowest stock; put right below
        work_up_to, idle_above = _thresholds(future, 0, self._overtime, self._idle)
        work_up_to, idle_above = np.maximum(work_up_to, least_row), np.maximum(idle_above, least_row)
        within_band = np.minimum(np.maximum(self._regular, work_up_to), idle_above)
        supply = np.maximum(within_band, self.rows)  # stock cannot be unmade
        value: Floats = future.take(supply * len(self.columns) + self.columns)
        excess = supply - self._regular
        value += np.maximum(self._overtime * excess, -self._idle * excess)
        value += self._payroll * self.columns
        value -= self._unit * self.rows
        return value, work_up_to, idle_above

    def best_capacity(self, value: Floats) -> tuple[Indices, Indices]:
        """Turns H into V, in place. For each stock, it returns the columns to hire up to and to lay off down to."""
        hire_up_to, lay_off_to = _thresholds(value, 1, self._hiring, self._layoff)
        lower, upper = hire_up_to[:, None], lay_off_to[:, None]
        after_hiring = value[self.rows, lower] + self._hiring * lower
        after_layoffs = value[self.rows, upper] - self._layoff * upper
        np.subtract(after_hiring, self._hiring * self.columns, out=value, where=self.columns < lower)
        np.add(after_layoffs, self._layoff * self.columns, out=value, where=self.columns > upper)
        return hire_up_to, lay_off_to


def solve(
    problem: Problem, grid: StateGrid, step: float, least_supply: Floats | None
) -> tuple[float, list[ThresholdStage]]:
    """Backward induction: the expected cost, and each period's thresholds."""
    costs, demand = problem.costs, problem.demand
    tables = _Tables(costs, grid, step)
    offsets = step * tables.rows[:, 0].astype(float)
    capacities = step * tables.columns.astype(float)
    stocks, value = offsets, np.zeros((len(offsets), len(capacities)))
    stages: list[ThresholdStage] = []

    for period in tracked(reversed(range(problem.horizon)), "Solving for the optimum", problem.horizon):
        # The grid shifts so that the period's sharpest kink is one of its points.
        kink = float((demand.mean if least_supply is None else least_supply)[period])
        kink_row = int(np.ceil((kink - grid.lowest) / step))
        supplies = kink - step * kink_row + offsets
        shortage = demand.expected_shortage(period, supplies)
        stock_cost = costs.holding * (supplies - demand.mean[period] + shortage) + costs.shortage * shortage
        future = expectation(demand, period, supplies, stocks, value)

        least_row = 0 if least_supply is None else kink_row
        value, work_up_to, idle_above = tables.best_supply(future, stock_cost, least_row)
        hire_up_to, lay_off_to = tables.best_capacity(value)
        stocks = supplies
        staffing = Band(stocks, capacities[hire_up_to], capacities[lay_off_to])
        supplying = Band(capacities, supplies[work_up_to], supplies[idle_above])
        stages.append(ThresholdStage(staffing, supplying))

    opening = problem.workforce * costs.productivity
    at_opening_capacity = [np.interp(opening, capacities, row) for row in value]
    return float(np.interp(problem.inventory, stocks, at_opening_capacity)), stages[::-1]
