"""The policy of least expected cost (1.35), by stochastic dynamic programming on a grid.

The state is inventory I and capacity K = c4 W. A period chooses a capacity K' and a supply y >= I,
which is stock plus production:

    V_t(I, K)  = min over K' of  hiring or layoff (K' - K) + payroll K' + H_t(I, K')
    H_t(I, K') = min over y  of  overtime or idle time (y - I - K') + c5 (y - I) + G_t(y, K')
    G_t(y, K') = E [holding or shortage (y - S_t) + V_{t+1}(y - S_t, K')]

All three are convex, and each minimum is over a V-shaped cost plus a convex function. So each decision
is "stay where you are, but within two thresholds", and the policy is four curves for each period.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aggplan.arrays import Floats
from aggplan.demand.sample import Sample
from aggplan.demand.streams import Pcg64, Purpose
from aggplan.problem import Problem
from aggplan.progress import tracked
from aggplan.simulation import trace

STEPS_PER_SD = 20
MOST_STATES = 300_000
MOST_INVENTORY_POINTS = 1200
PROBE_PATHS = 1000
STRAY_SHARE = 0.001  # of probed periods may reach an edge of the grid before it is widened
MOST_WIDENINGS = 12


@dataclass(frozen=True)
class Grid:
    """The states covered. Inventory and capacity share one step, so that their sum lies on the grid."""

    lowest: float  # inventory and supply
    highest: float
    capacity: float
    coarseness: int = 1

    @classmethod
    def around(cls, problem: Problem) -> "Grid":
        demand, margin = problem.demand, 0.1 * problem.scale
        peak = max(float((demand.mean + 3 * demand.sd).max()), float(problem.required_supply.max()))
        return cls(
            lowest=min(problem.inventory, 0.0) - 4 * float(demand.sd.max()) - margin,
            highest=max(problem.inventory, 1.3 * peak) + margin,
            capacity=max(problem.workforce * problem.costs.productivity, peak) + margin,
        )

    def step(self, problem: Problem) -> float:
        span = self.highest - self.lowest
        step = self.coarseness * max(
            float(np.median(problem.demand.sd)) / STEPS_PER_SD,
            (span * self.capacity / MOST_STATES) ** 0.5,
            span / MOST_INVENTORY_POINTS,
        )
        opening = problem.workforce * problem.costs.productivity
        return opening / round(opening / step) if opening > step else step  # so that K_0 is a grid point


@dataclass(frozen=True, eq=False)
class Stage:
    """One period's decisions, as thresholds."""

    inventories: Floats
    hire_up_to: Floats  # capacity, for each inventory
    lay_off_down_to: Floats
    work_up_to: Floats  # supply worth overtime, for each capacity
    idle_above: Floats


def _flat_bottom(values: Floats, axis: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and last index at which a convex function is least, allowing for rounding."""
    least = values.min(axis=axis, keepdims=True)
    bottom = values <= least + 1e-11 * np.abs(least).max()
    return bottom.argmax(axis=axis), values.shape[axis] - 1 - np.flip(bottom, axis).argmax(axis=axis)


def _v_shape(excess: Floats, above: float, below: float) -> Floats:
    return np.maximum(above * excess, -below * excess)


def _expectation(problem: Problem, period: int, supplies: Floats, stocks: Floats) -> Floats:
    """The matrix that takes a function on `stocks` to E f(supply - S), for each supply.

    It is exact for the function's linear interpolant, continued straight past both ends of the grid.
    """
    count, step = len(stocks), stocks[1] - stocks[0]
    gaps = supplies[0] - stocks[0] + step * np.arange(1 - count, count)
    index = np.arange(count)
    shortage = problem.demand.expected_shortage(period, gaps)[index[:, None] - index + count - 1]
    # E min(max(stock - node, 0), step) / step for each cell; the end cells are not cut off.
    fraction = 1 - np.diff(shortage, axis=1) / step
    surplus = supplies - problem.demand.mean[period]
    fraction[:, 0] -= shortage[:, 0] / step
    fraction[:, -1] += (surplus - stocks[-1] + shortage[:, -1]) / step
    weights: Floats = -np.diff(fraction, axis=1, prepend=1.0, append=0.0)
    return weights


def _solve(problem: Problem, grid: Grid, least_supply: Floats | None) -> tuple[float, Floats, list[Stage]]:
    """Backward induction: the expected cost, the capacity grid and each period's thresholds."""
    costs, demand, step = problem.costs, problem.demand, grid.step(problem)
    capacities = step * np.arange(np.ceil(grid.capacity / step) + 1)
    offsets = step * np.arange(np.ceil((grid.highest - grid.lowest) / step) + 2)
    columns = np.arange(len(capacities))
    payroll, hiring, layoff = (c / costs.productivity for c in (costs.payroll, costs.hiring, costs.layoff))
    stages: list[Stage] = []
    stocks, value = offsets, np.zeros((len(offsets), len(capacities)))

    for period in tracked(reversed(range(problem.horizon)), "Solving for the optimum", problem.horizon):
        # The grid shifts so that the period's sharpest kink is one of its points.
        kink = float((demand.mean if least_supply is None else least_supply)[period])
        supplies = kink - step * np.ceil((kink - grid.lowest) / step) + offsets
        shortage = demand.expected_shortage(period, supplies)
        stock_cost = costs.holding * (supplies - demand.mean[period] + shortage) + costs.shortage * shortage
        future = _expectation(problem, period, supplies, stocks) @ value + stock_cost[:, None]

        work_up_to = supplies[_flat_bottom(future + (costs.unit + costs.overtime) * supplies[:, None], 0)[0]]
        idle_above = supplies[_flat_bottom(future + (costs.unit - costs.idle) * supplies[:, None], 0)[1]]
        if least_supply is not None:
            work_up_to, idle_above = np.maximum(work_up_to, kink), np.maximum(idle_above, kink)

        stocks = supplies if period else np.array([problem.inventory])
        stock = stocks[:, None]
        supply = np.maximum(np.clip(stock + capacities, work_up_to, idle_above), stock)
        position = (supply - supplies[0]) / step
        row = np.minimum(position.astype(np.intp), len(supplies) - 2)
        share = position - row
        staffed = (1 - share) * future[row, columns] + share * future[row + 1, columns]
        staffed += _v_shape(supply - stock - capacities, costs.overtime, costs.idle)
        staffed += costs.unit * (supply - stock) + payroll * capacities

        hire_up_to = _flat_bottom(staffed + hiring * capacities, 1)[0]
        lay_off_down_to = _flat_bottom(staffed - layoff * capacities, 1)[1]
        chosen = np.clip(columns, hire_up_to[:, None], lay_off_down_to[:, None])
        value = np.take_along_axis(staffed, chosen, 1) + _v_shape(step * (chosen - columns), hiring, layoff)
        stages.append(Stage(stocks, step * hire_up_to, step * lay_off_down_to, work_up_to, idle_above))

    expected_cost = float(np.interp(problem.workforce * costs.productivity, capacities, value[0]))
    return expected_cost, capacities, stages[::-1]


class Optimal:
    """With `meet_service`, each period's stock plus production must reach its demand quantile."""

    def __init__(self, problem: Problem, meet_service: bool = False) -> None:
        self._problem = problem
        self._least_supply = problem.required_supply if meet_service else None
        probe = Sample(problem.demand, Pcg64(0, Purpose.CALIBRATION), PROBE_PATHS).paths()
        wider = Grid.around(problem)
        for _ in range(MOST_WIDENINGS):
            self.grid = wider
            self.expected_cost, self._capacities, self._stages = _solve(problem, wider, self._least_supply)
            wider = self._widened(probe)
            if wider == self.grid:
                break

    @cached_property
    def grid_error(self) -> float:
        """How far the expected cost moves when the step is doubled: a cautious estimate of its error."""
        coarse = _solve(self._problem, replace(self.grid, coarseness=2), self._least_supply)[0]
        return abs(coarse - self.expected_cost)

    def decide(
        self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats
    ) -> tuple[Floats, Floats]:
        stage, productivity = self._stages[period], self._problem.costs.productivity
        capacity = _clipped(
            workforce * productivity, inventory, stage.inventories, stage.hire_up_to, stage.lay_off_down_to
        )
        supply = _clipped(
            inventory + capacity, capacity, self._capacities, stage.work_up_to, stage.idle_above
        )
        return supply - inventory, capacity / productivity

    def _widened(self, probe: Floats) -> Grid:
        """The grid, extended on each side that the policy runs into. In a convex problem an edge that is
        never reached changes nothing."""
        grid, paths = self.grid, trace(self, self._problem, probe)
        span, step = grid.highest - grid.lowest, grid.step(self._problem)
        capacity = paths.workforce * self._problem.costs.productivity
        below, above, understaffed = (
            bool(strays.mean() > STRAY_SHARE)
            for strays in (
                paths.inventory[:-1] < grid.lowest if len(probe) > 1 else np.zeros(1),
                paths.inventory + probe > grid.highest - step,
                capacity > grid.capacity - step,
            )
        )
        return Grid(
            grid.lowest - below * span, grid.highest + above * span, grid.capacity * (1 + understaffed)
        )


def _clipped(wanted: Floats, at: Floats, points: Floats, lower: Floats, upper: Floats) -> Floats:
    """`wanted`, held between two curves that are given on evenly spaced points and read at `at`."""
    if len(points) == 1:
        return np.clip(wanted, lower[0], upper[0])
    position = np.clip((at - points[0]) / (points[1] - points[0]), 0, len(points) - 1)
    index = np.minimum(position.astype(np.intp), len(points) - 2)
    share = position - index
    low, high = (curve[index] + share * np.diff(curve)[index] for curve in (lower, upper))
    held: Floats = np.minimum(np.maximum(wanted, low), high)
    return held
