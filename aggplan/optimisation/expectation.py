"""The expectation over one period's demand that both dynamic programs take."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggplan.model.demand import Distribution
from aggplan.support.arrays import Floats, clipped


def expectation(
    demand: Distribution, period: int, supplies: Floats, stocks: Floats, value: Floats, capacity_step: float = 1.0
) -> Floats:
    """E value(supply - S, capacity) for each supply and capacity. The rows of `value` are at as many `stocks` as there
    are supplies, one step apart like them.

    Under drift, capacity is counted from the drift, which spares the programs a third state. A surprise then lowers
    capacity by `persistence` times what it takes from stock. So the table is sheared until that move is vertical.
    """
    if not demand.persistence:
        return _down_columns(demand, period, supplies, stocks, value)
    slant = demand.persistence / capacity_step  # columns that a surprise moves, for each unit of stock
    columns = value.shape[1]
    expected_stocks = supplies - demand.mean[period]
    first = math.floor(-slant * expected_stocks[-1])
    last = math.ceil(columns - slant * expected_stocks[0])
    sheared = _along_rows(value, np.arange(first, last + 1) + slant * stocks[:, None])
    expected = _down_columns(demand, period, supplies, stocks, sheared)
    return _along_rows(expected, np.arange(columns) - slant * expected_stocks[:, None] - first)  # sheared back


def _along_rows(table: Floats, positions: Floats) -> Floats:
    """Each row at its own fractional columns. Past either end, the line goes on."""
    below = clipped(positions, 0, table.shape[1] - 2).astype(np.intp)
    share = positions - below
    below += table.shape[1] * np.arange(len(table))[:, None]
    low: Floats = table.take(below)
    return low + share * (table.take(below + 1) - low)


def _down_columns(demand: Distribution, period: int, supplies: Floats, stocks: Floats, value: Floats) -> Floats:
    """Exact for the linear interpolant, continued straight past both ends. That interpolant is a line plus a hinge at
    each inner point, and a hinge's expectation is an expected shortage."""
    count, step = len(stocks), stocks[1] - stocks[0]
    # A supply less a stock takes only 2 count - 1 values, so the table of shortages is windows on one row.
    gaps = supplies[0] - stocks[0] + step * np.arange(count - 1, -count, -1)
    by_supply_and_stock = sliding_window_view(demand.expected_shortage(period, gaps), count)[::-1]
    shortage = by_supply_and_stock[:, 1:-1]
    slopes = np.diff(value, axis=0) / step
    expected: Floats = np.ascontiguousarray(shortage) @ np.diff(slopes, axis=0)
    expected += value[-1] + np.outer(supplies - demand.mean[period] - stocks[-1], slopes[-1])
    return expected
