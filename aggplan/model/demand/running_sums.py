"""Safety stock under exponential or gamma demand, in a time that grows in line with the horizon.

Each period needs a quantile of a sum over all earlier demands. The logarithm of its transform adds up one smooth
function of each scale, which interpolation reproduces to 13 digits. So a few fixed scales, with signed shapes, can
stand in for the many of a long trend, and each period only adds its own part to those shapes.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from aggplan.model.demand.exponential_sum import ExponentialSum
from aggplan.support.arrays import Floats

_POINTS, _BAND = 24, 1.25  # Chebyshev points in each band of the scales' logarithm
_ORDERS = np.arange(_POINTS)
_ANGLES = np.pi * (_ORDERS + 0.5) / _POINTS
_FROM_MOMENTS = np.cos(np.outer(_ORDERS, _ANGLES)) * np.where(_ORDERS, 2.0, 1.0)[:, None] / _POINTS


def _stand_ins(scales: Floats) -> tuple[Floats, Floats]:
    """Return a few scales, and weights on them that stand in for each given scale. A band with few keeps its own."""
    left, nodes, weights = np.unique(scales[scales > 0]), [np.empty(0)], [np.empty((len(scales), 0))]
    while len(left):
        band, left = np.split(left, [np.searchsorted(left, left[0] * np.exp(_BAND), side="right")])
        low, high = np.log(band[[0, -1]])
        middle, half = (high + low) / 2, (high - low) / 2
        if len(band) <= _POINTS or half < 1e-9:
            nodes.append(band)
            weights.append((scales[:, None] == band).astype(np.float64))
        else:
            inside = (band[0] <= scales) & (scales <= band[-1])
            nodes.append(np.exp(middle + half * np.cos(_ANGLES)))
            weights.append(np.zeros((len(scales), _POINTS)))
            weights[-1][inside] = chebvander((np.log(scales[inside]) - middle) / half, _POINTS - 1) @ _FROM_MOMENTS
    return np.concatenate(nodes), np.hstack(weights)


def safety_stocks(exposure: Floats, scales: Floats, shapes: Floats, service_level: Floats) -> Floats:
    """Return, for each t, the quantile less the mean of sum_j exposure[t - j] G_j, where G_j is period j's gamma.

    `exposure` is the share of a forecast error that is still in the inventory 0, 1, 2, ... periods later.
    """
    lasting = exposure[len(scales) - 1]
    recent = len(np.trim_zeros(exposure[: len(scales)] - lasting, "b"))  # periods until the exposure settles
    nodes, weights = _stand_ins(scales)
    shapes_so_far = np.cumsum(weights * shapes[:, None], axis=0)
    stocks = np.empty(len(scales))
    for t, level in zip(range(len(scales)), service_level, strict=True):
        first = max(t + 1 - recent, 0)
        settled = shapes_so_far[first - 1] if first else 0 * nodes
        total = ExponentialSum(
            np.concatenate([lasting * nodes, exposure[: t + 1 - first][::-1] * scales[first : t + 1]]),
            np.concatenate([settled, shapes[first : t + 1]]),
        )
        stocks[t] = total.quantile(level) - total.mean
    return stocks
