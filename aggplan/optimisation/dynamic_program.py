"""The least expected cost of any factory, by stochastic dynamic programming on a grid.

The state is inventory I and workforce W. A period chooses a workforce W' and then a supply y, which is stock plus
what is made and bought, each within the range that the period's limits leave:

    V_t(I, W)  = min over W' of  hiring or layoff (W' - W) + H_t(I, W')
    H_t(I, W') = min over y  of  payroll W' + the cheapest way to get y - I + G_t(y, W')
    G_t(y, W') = E [holding, backlog or lost sales (y - S_t) + V_{t+1}(y - S_t, W')]

Whole workers make these functions bumpy, so each minimum is searched in full. `thresholds` is the quick way for
the dissertation's factory, where they are convex.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aggplan.model.period import Decision, Period
from aggplan.model.problem import Problem
from aggplan.optimisation.expectation import expectation
from aggplan.optimisation.minima import Axis, Moves, cheapest_moves
from aggplan.support.arrays import NOTHING, Floats, clipped
from aggplan.support.progress import tracked

STEPS_PER_SD = 8
MOST_POINTS = 800


@dataclass(frozen=True)
class Box:
    """The states covered."""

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
        """At most about that many states, with a step in workers that makes as much as the step in stock."""
        span, people = self.highest - self.lowest, self.most - self.fewest
        productivity = max(period.costs.productivity for period in problem.periods)
        step = max(float(np.median(problem.demand.sd)) / STEPS_PER_SD, span / MOST_POINTS)
        stride = max(step, math.sqrt(span * people * productivity / states)) / productivity
        stride = max(stride, people / MOST_POINTS)
        if problem.whole_workers:
            stride = max(math.floor(coarseness * stride / 2), 1)  # skipping a count costs more than a wider step
        else:
            stride *= 0.8 * coarseness  # limits put kinks along this axis, and are usually whole numbers
            stride = 1 / round(1 / stride) if stride < 1 else stride
        opening = round(problem.workforce) if problem.whole_workers else problem.workforce
        first = opening - stride * math.ceil((opening - self.fewest) / stride - 1e-9)
        workers = Axis(first, stride, max(math.ceil((self.most - first) / stride - 1e-9), 1) + 1)
        step = max(coarseness * step, span * workers.count * coarseness / states)
        return Axis(self.lowest, step, math.ceil(span / step) + 3), workers


@dataclass(frozen=True, eq=False)
class Prices:
    """What the program is charged beyond the true costs, for each unit."""

    past_limit: float  # of planned stock past a limit that had to give way
    shortfall: float = 0.0  # of supply below the policy's own floor
    backlog: Floats | None = None  # by period, and for each unit of the chance of one


@dataclass(frozen=True, eq=False)
class Stage:
    period: Period
    stocks: Axis
    supplies: Axis
    workers: Axis
    staffing: Moves
    supplying: Moves
    productivity: float  # on average

    def decide(self, inventory: Floats, previous: Floats, drift: Floats) -> Decision:
        """The grids count supply from the drift, and workers from those who would make it. The limits stay real."""
        period, workers, extra = self.period.drifted(drift), self.workers, drift / self.productivity
        rows = self.stocks.nearest(inventory) * workers.count
        edges = _workforce_edges(period, workers, inventory, previous, extra)
        moved = self.staffing.taken(rows + workers.nearest(previous - extra), workers, edges, extra)
        workforce = period.rounded(moved)
        edges = _supply_edges(period, self.supplies, inventory, workforce)[0]
        supply = self.supplying.taken(rows + workers.nearest(workforce - extra), self.supplies, edges, drift)
        return period.cheapest(workforce, supply - inventory)


class Solution(NamedTuple):
    charged_cost: float  # expected, with the prices
    cost: float  # without those for stock and shortfall
    stages: list[Stage]


def _workforce_edges(period: Period, workers: Axis, inventory: Floats, previous: Floats, extra: Floats) -> list[Floats]:
    """The fewest, as many as now, and the most: on the grid, unless the limits lie off it."""
    low, high = period.workforce_range(inventory, previous)
    low, high = clipped(workers.first + extra, low, high), clipped(workers.last + extra, low, high)
    return [low, clipped(period.rounded(previous), low, high), high]


def _supply_edges(
    period: Period, supplies: Axis, inventory: Floats, workforce: Floats
) -> tuple[list[Floats], list[float]]:
    """The supplies at which the price of one more unit changes, and the prices between them."""
    least, sources = period.sources(workforce)
    edges = [inventory + least]
    for source in sources:
        edges.append(edges[-1] + source.most)
    floor, ceiling = period.supply_range
    low = clipped(np.asarray(floor), edges[0], edges[-1])
    high = clipped(np.minimum(ceiling, supplies.last + period.drift), low, edges[-1])
    return [clipped(edge, low, high) for edge in edges], [source.price for source in sources]


def _through(axis: Axis, point: float) -> Axis:
    """Shifted by less than a step, so that the point is one of its own."""
    return replace(axis, first=point - axis.step * math.ceil((point - axis.first) / axis.step))


def solve(problem: Problem, periods: Sequence[Period], axes: tuple[Axis, Axis], prices: Prices) -> Solution:
    """Backward induction."""
    (quantities, workers), demand = axes, problem.demand
    staff = workers.points[None, :]
    stocks, stages = quantities, []
    charged = bool(prices.shortfall or {"inventory", "closing_inventory"} & problem.limits.keys())
    value = np.zeros((stocks.count, (1 + charged) * workers.count))  # with the charges, and beside it without

    for t in tracked(reversed(range(problem.horizon)), "Solving for the optimum", problem.horizon):
        period, costs = periods[t], periods[t].costs
        # The grids shift so that their sharpest kinks are among their points.
        supplies = _through(quantities, period.mean if period.wanted_supply == -math.inf else period.floor)
        unmet = demand.expected_shortage(t, supplies.points)
        capacity_step = workers.step * problem.costs.productivity
        halves = np.hsplit(value, 1 + charged) if demand.persistence else [value]
        future = np.hstack(
            [expectation(demand, t, supplies.points, stocks.points, half, capacity_step) for half in halves]
        )
        future += np.add(*period.stock_costs(supplies.points - period.mean + unmet, unmet))[:, None]
        if prices.backlog is not None:
            future += prices.backlog[t] * demand.chance_above(t, supplies.points + problem.noise)[:, None]

        stocks = _through(quantities, 0.0 if t else problem.inventory)
        inventory = (period.carried(stocks.points) if t else stocks.points)[:, None]
        edges, slopes = _supply_edges(period, supplies, inventory, staff)
        best, supplying = cheapest_moves(np.ascontiguousarray(future[:, : workers.count]), 0, supplies, edges, slopes)
        payroll, _, making, buying = period.decision_costs(staff, period.cheapest(staff, edges[0] - inventory))
        best += payroll + making + buying
        edges = _workforce_edges(period, workers, inventory, staff, NOTHING)
        _, staffing = cheapest_moves(best, 1, workers, edges, [-costs.layoff, costs.hiring])

        stages.append(Stage(period, stocks, supplies, workers, staffing, supplying, problem.costs.productivity))
        if t == 0:
            inventory, staff = np.array([[problem.inventory]]), np.array([[problem.workforce]])
        value = _value_of(stages[-1], inventory, staff, future, prices)
    return Solution(float(value[0, 0]), float(value[0, -1]), stages[::-1])


def _value_of(stage: Stage, inventory: Floats, previous: Floats, future: Floats, prices: Prices) -> Floats:
    """What the stage's own decisions cost from these states on. So the value is that of the policy as it is run."""
    period, decision = stage.period, stage.decide(inventory, previous, NOTHING)
    supply, now = inventory + decision.production + decision.bought, sum(period.decision_costs(previous, decision))
    (row, up), (column, right) = stage.supplies.between(supply), stage.workers.between(decision.workforce)
    width, count = future.shape[1], stage.workers.count
    values = []
    for corner in (row * width + column + offset for offset in range(0, width, count)):
        low, high = future.take(corner), future.take(corner + width)
        low += right * (future.take(corner + 1) - low)
        high += right * (future.take(corner + width + 1) - high)
        values.append(now + low + up * (high - low))
    if len(values) > 1:
        planned, limits = supply - period.mean, period.limits
        past = np.maximum(planned - limits.inventory, limits.closing_inventory - planned)
        lump = period.costs.productivity * period.whole_workers  # or breaking a limit a little could save a person
        values[0] += prices.past_limit * np.where(past > 1e-6 * stage.stocks.step, past + lump, 0.0)
        values[0] += prices.shortfall * np.maximum(period.floor - supply, 0)
    return np.hstack(values)
