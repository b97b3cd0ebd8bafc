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

from aggplan.model.keys import ON_STOCK
from aggplan.model.period import Decision, Period
from aggplan.model.problem import Problem
from aggplan.optimisation.expectation import expectation
from aggplan.optimisation.minima import COLUMNS, ROWS, Axis, Indices, Moves, cheapest_moves
from aggplan.support.arrays import NOTHING, Floats, clipped
from aggplan.support.progress import tracked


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
        period, workers = self.period.drifted(drift), self.workers
        for_drift = drift / self.productivity
        row = self.stocks.nearest(inventory) * workers.count

        edges = _workforce_edges(period, workers, inventory, previous, for_drift)
        state = row + workers.nearest(previous - for_drift)
        workforce = period.rounded(self.staffing.taken(state, workers, edges, for_drift))

        edges, _ = _supply_edges(period, self.supplies, inventory, workforce)
        state = row + workers.nearest(workforce - for_drift)
        supply = self.supplying.taken(state, self.supplies, edges, drift)
        return period.cheapest(workforce, supply - inventory)


class DecisionTables(NamedTuple):
    charged_cost: float  # expected, with the prices
    cost: float  # without those for stock and shortfall
    stages: list[Stage]


def _workforce_edges(
    period: Period, workers: Axis, inventory: Floats, previous: Floats, for_drift: Floats
) -> list[Floats]:
    """The fewest, as many as now, and the most: on the grid, unless the limits lie off it."""
    fewest_allowed, most_allowed = period.workforce_range(inventory, previous)
    fewest = clipped(workers.first + for_drift, fewest_allowed, most_allowed)
    most = clipped(workers.last + for_drift, fewest_allowed, most_allowed)
    return [fewest, clipped(period.rounded(previous), fewest, most), most]


def _supply_edges(
    period: Period, supplies: Axis, inventory: Floats, workforce: Floats
) -> tuple[list[Floats], list[float]]:
    """The supplies at which the price of one more unit changes, and the prices between them."""
    least, sources = period.sources(workforce)
    edges = [inventory + least + period.least_bought]
    for source in sources:
        edges.append(edges[-1] + source.most)
    floor, ceiling = period.supply_range
    low = clipped(np.asarray(floor), edges[0], edges[-1])
    high = clipped(np.minimum(ceiling, supplies.last + period.drift), low, edges[-1])
    return [clipped(edge, low, high) for edge in edges], [source.price for source in sources]


def _through(axis: Axis, point: float) -> Axis:
    """Shifted by less than a step, so that the point is one of its own."""
    return replace(axis, first=point - axis.step * math.ceil((point - axis.first) / axis.step))


def solve(problem: Problem, periods: Sequence[Period], axes: tuple[Axis, Axis], prices: Prices) -> DecisionTables:
    """Backward induction. A table has a row for each stock or supply, and a column for each workforce.

    The policy is chosen on the cost with the charges. If there are any, a second table follows its cost without them.
    """
    quantities, workers = axes
    has_charges = prices.shortfall or any(name in problem.limits for name in ON_STOCK)
    values = [np.zeros((quantities.count, workers.count))] * (2 if has_charges else 1)  # V, from the next period on
    stocks, stages = quantities, []

    for t in tracked(reversed(range(problem.horizon)), "Solving for the optimum", problem.horizon):
        period = periods[t]
        # The grids shift so that their sharpest kinks are among their points.
        supplies = _through(quantities, period.mean if period.wanted_supply == -math.inf else period.floor)
        futures = [  # G
            _expected_future(problem, t, period, (supplies, stocks, workers), value, prices) for value in values
        ]
        stocks = _through(quantities, 0.0 if t else problem.inventory)
        inventory = (period.carried(stocks.points) if t else stocks.points)[:, None]
        staffing, supplying = _best_moves(period, supplies, workers, inventory, futures[0])
        stage = Stage(period, stocks, supplies, workers, staffing, supplying, problem.costs.productivity)
        stages.append(stage)
        if t:
            values = _values_of(stage, inventory, workers.points[None, :], futures, prices)
        else:  # only the opening state is left
            values = _values_of(
                stage, np.array([[problem.inventory]]), np.array([[problem.workforce]]), futures, prices
            )
    return DecisionTables(values[0].item(), values[-1].item(), stages[::-1])


def _expected_future(
    problem: Problem, t: int, period: Period, axes: tuple[Axis, Axis, Axis], value: Floats, prices: Prices
) -> Floats:
    """G: what follows a supply, before this period's demand is known. `value` is on the next period's stocks."""
    (supplies, stocks, workers), demand = axes, problem.demand
    capacity_step = workers.step * problem.costs.productivity
    future = expectation(demand, t, supplies.points, stocks.points, value, capacity_step)
    unmet = demand.expected_shortage(t, supplies.points)
    holding, shortage = period.stock_costs(supplies.points - period.mean + unmet, unmet)
    future += (holding + shortage)[:, None]
    if prices.backlog is not None:
        future += prices.backlog[t] * demand.chance_above(t, supplies.points + problem.noise)[:, None]
    return future


def _best_moves(
    period: Period, supplies: Axis, workers: Axis, inventory: Floats, future: Floats
) -> tuple[Moves, Moves]:
    """The best supply for each stock and new workforce, which gives H; then the best workforce for each old one."""
    staff = workers.points[None, :]
    edges, unit_prices = _supply_edges(period, supplies, inventory, staff)
    best, supplying = cheapest_moves(future, ROWS, supplies, edges, unit_prices)
    least_supply = period.cheapest(staff, edges[0] - inventory)  # the moves are costed from there
    payroll, _, making, buying = period.decision_costs(staff, least_supply)
    best += payroll + making + buying

    edges = _workforce_edges(period, workers, inventory, staff, NOTHING)
    _, staffing = cheapest_moves(best, COLUMNS, workers, edges, [-period.costs.layoff, period.costs.hiring])
    return staffing, supplying


def _values_of(
    stage: Stage, inventory: Floats, previous: Floats, futures: list[Floats], prices: Prices
) -> list[Floats]:
    """What the stage's own decisions cost from these states on. So the value is that of the policy as it is run."""
    period, decision = stage.period, stage.decide(inventory, previous, NOTHING)
    supply = inventory + decision.production + decision.bought
    now = sum(period.decision_costs(previous, decision))
    row, up = stage.supplies.between(supply)
    column, right = stage.workers.between(decision.workforce)
    corner = row * stage.workers.count + column
    values = []
    for future in futures:  # interpolated between the four points around the decision
        below = _along_a_row(future, corner, right)
        above = _along_a_row(future, corner + stage.workers.count, right)
        values.append(now + below + up * (above - below))
    if len(values) > 1:
        values[0] += prices.past_limit * _past_limits(stage, supply)
        values[0] += prices.shortfall * np.maximum(period.floor - supply, 0)
    return values


def _along_a_row(table: Floats, cell: Indices, share: Floats) -> Floats:
    """So far from a cell towards the next one."""
    left: Floats = table.take(cell)
    return left + share * (table.take(cell + 1) - left)


def _past_limits(stage: Stage, supply: Floats) -> Floats:
    """The units of planned stock that are charged for."""
    period = stage.period
    planned, limits = supply - period.mean, period.limits
    past = np.maximum(planned - limits.inventory, limits.least_stock - planned)
    lump = period.costs.productivity if period.whole_workers else 0.0  # or a small breach could save a whole person
    return np.where(past > 1e-6 * stage.stocks.step, past + lump, 0.0)
