"""The mean of two forecasts of the seasonally adjusted level: exponential smoothing (ETS), and the Theta method.

ETS is an average of models with no trend or a damped one, over a grid of smoothing weights, each model weighted by its
likelihood. All of them run in one pass over the history, which is what makes a backtest quick.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggplan.support.arrays import Floats

_ALPHAS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0)
_TRENDS = ((0.0, 0.0), *((share, damping) for share in (0.02, 0.1, 0.25) for damping in (0.85, 0.95)))
ALPHA, BETA, DAMPING = np.array([(a, a * share, damping) for a in _ALPHAS for share, damping in _TRENDS]).T
TREND_PENALTY = 2.0  # on the log-likelihood, for two more parameters, as in Akaike's criterion
WEAK_SEASON = 0.5  # a period with a lower index says that much less about the level
ON_SALES, FROM_ONE = 0, 1  # the two runs of each model


@dataclass(frozen=True, eq=False)
class Smoothed:
    ahead: Floats  # the level in the coming periods
    levels: Floats  # the level expected for each past period, one period before
    alpha: float  # the share of a surprise that the level takes up


class Runs(NamedTuple):
    """The last axis runs over the models."""

    errors: Floats  # by period
    levels: Floats  # by period, as expected one period before
    level: Floats  # after the last period
    slope: Floats


def run_models(values: Floats, indices: Floats) -> Runs:
    """Run each model from its best opening level.

    Everything is linear in that level, so two runs are enough to find it: one on the sales from a level of 0, and one
    on no sales from a level of 1.
    """
    level, slope = np.zeros((2, len(ALPHA))), np.zeros((2, len(ALPHA)))
    level[FROM_ONE] = 1.0
    errors, levels = np.empty((len(values), *level.shape)), np.empty((len(values), *level.shape))
    sales = np.zeros((len(values), 2, 1))
    sales[:, ON_SALES, 0] = values
    for t, index in enumerate(indices.tolist()):
        slope *= DAMPING
        level += slope
        levels[t] = level
        errors[t] = (sales[t] - index * level) / max(index, WEAK_SEASON)
        level += ALPHA * errors[t]
        slope += BETA * errors[t]
    on_sales, from_one = errors[:, ON_SALES], errors[:, FROM_ONE]
    opening = -(on_sales * from_one).sum(axis=0) / (from_one**2).sum(axis=0)  # by least squares

    def joined(both: Floats) -> Floats:
        return np.asarray(both[..., ON_SALES, :] + opening * both[..., FROM_ONE, :])

    return Runs(joined(errors), joined(levels), joined(level), joined(slope))


def smooth(values: Floats, indices: Floats, periods: int) -> Smoothed:
    runs, lead = run_models(values, indices), np.arange(1, periods + 1)
    rounding = 1e-24 * float(np.mean(values**2))  # so that a perfect fit has a logarithm
    squares = np.maximum((runs.errors**2).mean(axis=0), rounding)
    has_trend = BETA > 0
    log_likelihood = -len(values) / 2 * np.log(squares) - TREND_PENALTY * has_trend

    weights = _normalised(log_likelihood)
    damped_steps = np.cumsum(DAMPING[:, None] ** lead, axis=1)
    ets = weights @ (runs.level[:, None] + runs.slope[:, None] * damped_steps)

    # Theta is simple smoothing plus half the slope of the straight line through the history.
    simple = _normalised(np.where(has_trend, -np.inf, log_likelihood))
    lag = simple @ ((1 - (1 - ALPHA) ** len(values)) / ALPHA)  # by which simple smoothing trails a line
    theta = simple @ runs.level + _slope_of_line(values, indices) / 2 * (lead - 1 + lag)

    ahead = ((ets + theta) / 2).clip(0)
    return Smoothed(ahead, levels=(runs.levels @ weights).clip(0), alpha=float(weights @ ALPHA))


def _slope_of_line(values: Floats, indices: Floats) -> float:
    """Through the seasonally adjusted sales."""
    scale = np.maximum(indices, WEAK_SEASON)
    regressors = np.column_stack([indices, indices * np.arange(len(values))]) / scale[:, None]
    _, slope = np.linalg.lstsq(regressors, values / scale)[0]
    return float(slope)


def _normalised(logs: Floats) -> Floats:
    weights: Floats = np.exp(logs - logs.max())
    return weights / float(weights.sum())
