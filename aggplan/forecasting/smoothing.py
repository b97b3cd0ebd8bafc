"""The mean of two forecasts of the seasonally adjusted level: exponential smoothing (ETS), and the Theta method.

ETS is an average of models with no trend or a damped one, over a grid of smoothing weights, each model weighted by its
likelihood. All of them run in one pass over the history, which is what makes a backtest quick.
"""

from dataclasses import dataclass

import numpy as np

from aggplan.support.arrays import Floats

_ALPHAS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0)
_TRENDS = ((0.0, 0.0), *((share, damping) for share in (0.02, 0.1, 0.25) for damping in (0.85, 0.95)))
ALPHA, BETA, DAMPING = np.array([(a, a * share, damping) for a in _ALPHAS for share, damping in _TRENDS]).T
TREND_PENALTY = 2.0  # on the log-likelihood, for two more parameters, as in Akaike's criterion
WEAK_SEASON = 0.5  # a period with a lower index says that much less about the level


@dataclass(frozen=True, eq=False)
class Smoothed:
    ahead: Floats  # the level in the coming periods
    levels: Floats  # the level expected for each past period, one period before
    alpha: float  # the share of a surprise that the level takes up


def run_models(values: Floats, indices: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each model: its errors and expected levels by period, and its last level and slope.

    Everything is linear in the opening level. So one run starts from 0, one has only an opening level of 1, and least
    squares joins them.
    """
    level, slope = np.zeros((2, 2, len(ALPHA)))
    level[1] = 1.0
    errors, levels = np.empty((2, len(values), 2, len(ALPHA)))
    for t, (value, index) in enumerate(zip(values.tolist(), indices.tolist(), strict=True)):
        slope *= DAMPING
        level += slope
        levels[t] = level
        errors[t] = (np.array([[value], [0.0]]) - index * level) / max(index, WEAK_SEASON)
        level += ALPHA * errors[t]
        slope += BETA * errors[t]
    opening = -(errors[:, 0] * errors[:, 1]).sum(axis=0) / (errors[:, 1] ** 2).sum(axis=0)
    joined = [runs[..., 0, :] + opening * runs[..., 1, :] for runs in (errors, levels, level, slope)]
    return joined[0], joined[1], joined[2], joined[3]


def smooth(values: Floats, indices: Floats, periods: int) -> Smoothed:
    count, lead = len(values), np.arange(1, periods + 1)
    errors, levels, level, slope = run_models(values, indices)
    squares = np.maximum((errors**2).mean(axis=0), 1e-24 * float(np.mean(values**2)))
    fit = -count / 2 * np.log(squares) - TREND_PENALTY * (BETA > 0)
    weights, simple = _normalised(fit), _normalised(np.where(BETA > 0, -np.inf, fit))
    ets = weights @ (level[:, None] + slope[:, None] * np.cumsum(DAMPING[:, None] ** lead, axis=1))

    # Theta is simple smoothing plus half the slope of the straight line through the history.
    scale = np.maximum(indices, WEAK_SEASON)
    line = np.linalg.lstsq(np.column_stack([indices, indices * np.arange(count)]) / scale[:, None], values / scale)[0]
    theta = simple @ level + line[1] / 2 * (lead - 1 + simple @ ((1 - (1 - ALPHA) ** count) / ALPHA))
    return Smoothed(((ets + theta) / 2).clip(0), (levels @ weights).clip(0), float(weights @ ALPHA))


def _normalised(logs: Floats) -> Floats:
    weights: Floats = np.exp(logs - logs.max())
    return weights / float(weights.sum())
