"""The expectation over one period's demand that both dynamic programs take."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggplan.model.demand import Distribution
from aggplan.support.arrays import Floats


def expectation(demand: Distribution, period: int, supplies: Floats, stocks: Floats, value: Floats) -> Floats:
    """E value(supply - S) for each supply, where `value` is given at as many `stocks`, one step apart like them.

    It is exact for the linear interpolant, continued straight past both ends. That interpolant is a
    line plus a hinge at each inner point, and a hinge's expectation is an expected shortage.
    """
    count, step = len(stocks), stocks[1] - stocks[0]
    gaps = supplies[0] - stocks[0] + step * np.arange(count - 1, -count, -1)
    shortage = sliding_window_view(demand.expected_shortage(period, gaps), count)[::-1, 1:-1]
    slopes = np.diff(value, axis=0) / step
    expected: Floats = np.ascontiguousarray(shortage) @ np.diff(slopes, axis=0)
    expected += value[-1] + np.outer(supplies - demand.mean[period] - stocks[-1], slopes[-1])
    return expected
