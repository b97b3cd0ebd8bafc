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
from numpy.typing import NDArray

from aggplan.model.problem import Problem
from aggplan.optimisation.expectation import expectation
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked

STEPS_PER_SD = 20
MOST_STATES = 100_000
MOST_INVENTORY_POINTS = 800


@dataclass(frozen=True)
class Grid:
    """The states covered. Inventory and capacity share one step, so that their sum lies on the grid."""

    lowest: float  # inventory and supply
    highest: float
    capacity: float

    @classmethod
    def around(cls, problem: Problem) -> "Grid":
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
        step, last = self.points[1] - self.points[0], len(self.points) - 1
        position = np.clip((at - self.points[0]) / step, 0, last)
        index = np.minimum(position.astype(np.intp), last - 1)
        low, high = (curve[index] + (position - index) * np.diff(curve)[index] for curve in (self.lower, self.upper))
        held: Floats = np.minimum(np.maximum(wanted, low), high)
        return held


@dataclass(frozen=True, eq=False)
class Stage:
    capacity: Band  # by inventory: hire up to the lower curve, lay off down to the upper one
    supply: Band  # by capacity: work overtime up to the lower curve, stand idle above the upper one


def _thresholds(values: Floats, axis: int, up: float, down: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Between which indices to stay put on a convex function, when a step up costs `up` and a step down
    costs `down`. A move that gains no more than rounding error is not made."""
    slopes, noise = np.diff(values, axis=axis), 1e-12 * abs(float(values[0, 0]))
    return np.count_nonzero(slopes < -up - noise, axis=axis), np.count_nonzero(slopes <= down + noise, axis=axis)


def solve(problem: Problem, grid: Grid, step: float, least_supply: Floats | None) -> tuple[float, list[Stage]]:
    """Backward induction: the expected cost, and each period's thresholds."""
    costs, demand = problem.costs, problem.demand
    rows = np.arange(int(np.ceil((grid.highest - grid.lowest) / step)) + 2)[:, None]
    columns = np.arange(int(np.ceil(grid.capacity / step)) + 1)
    offsets, capacities, regular = (step * rows[:, 0].astype(float), step * columns.astype(float), rows + columns)
    payroll, hiring, layoff = (step * c / costs.productivity for c in (costs.payroll, costs.hiring, costs.layoff))
    unit, overtime, idle = (step * c for c in (costs.unit, costs.overtime, costs.idle))  # all are for one step
    stages: list[Stage] = []
    stocks, value = offsets, np.zeros(regular.shape)

    for period in tracked(reversed(range(problem.horizon)), "Solving for the optimum", problem.horizon):
        # The grid shifts so that the period's sharpest kink is one of its points.
        kink = float((demand.mean if least_supply is None else least_supply)[period])
        kink_row = int(np.ceil((kink - grid.lowest) / step))
        supplies = kink - step * kink_row + offsets
        shortage = demand.expected_shortage(period, supplies)
        stock_cost = costs.holding * (supplies - demand.mean[period] + shortage) + costs.shortage * shortage
        future = expectation(demand, period, supplies, stocks, value)
        future += stock_cost[:, None] + unit * rows

        work_up_to, idle_above = _thresholds(future, 0, overtime, idle)
        if least_supply is not None:
            work_up_to, idle_above = np.maximum(work_up_to, kink_row), np.maximum(idle_above, kink_row)
        supply = np.maximum(np.minimum(np.maximum(regular, work_up_to), idle_above), rows)
        value = future.take(supply * len(columns) + columns)
        excess = supply - regular
        value += np.maximum(overtime * excess, -idle * excess)
        value += payroll * columns
        value -= unit * rows

        hire_up_to, lay_off_to = (index[:, None] for index in _thresholds(value, 1, hiring, layoff))
        hired, cut = (value[rows, hire_up_to] + hiring * hire_up_to, value[rows, lay_off_to] - layoff * lay_off_to)
        np.subtract(hired, hiring * columns, out=value, where=columns < hire_up_to)
        np.add(cut, layoff * columns, out=value, where=columns > lay_off_to)

        stocks = supplies
        staffing = Band(stocks, capacities[hire_up_to[:, 0]], capacities[lay_off_to[:, 0]])
        stages.append(Stage(staffing, Band(capacities, supplies[work_up_to], supplies[idle_above])))

    opening = problem.workforce * costs.productivity
    at_opening_capacity = [np.interp(opening, capacities, row) for row in value]
    return float(np.interp(problem.inventory, stocks, at_opening_capacity)), stages[::-1]
