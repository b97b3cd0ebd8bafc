"""How far a forecast is likely to be wrong: in one period, and over a year."""

import numpy as np

from aggplan.forecasting.peaks import SD_FOR_MEDIAN_GAP
from aggplan.model.demand import Normal
from aggplan.support.arrays import Floats

ERROR_MEMORY = 0.97  # an error's weight against the next one's
HISTORY_SHARE = 0.2  # in the variance of a year's total; chosen on the series of `make field`
POWERS = (0.5, 0.0, 1.0)  # errors may grow with the square root of expected sales, or not at all, or in proportion
LEAST_EXPECTED = 0.02  # of the mean, so that a dead season does not divide by 0
FAR_OFF = 3  # sds


def one_period_sd(errors: Floats, expected: Floats, ahead: Floats, numbers_fitted: float) -> Floats:
    """For each coming period, given those before it. `expected` is what the past `errors` are errors of."""
    count, least = len(errors), LEAST_EXPECTED * float(expected.mean()) or 1.0
    past, future = np.maximum(expected, least), np.maximum(ahead, least)

    def negative_log_likelihood(power: float) -> float:
        variance = np.mean((errors / past**power) ** 2) + 1e-300
        return float(np.log(variance) / 2 + power * np.log(past).mean())

    power = min(POWERS, key=negative_log_likelihood)
    weights = ERROR_MEMORY ** np.arange(count)[::-1]
    sd = np.sqrt(np.average((errors / past**power) ** 2, weights=weights)) * future**power
    # Errors on the history itself are too small by what was fitted to it.
    return np.asarray(sd * np.sqrt((count + numbers_fitted) / max(count - numbers_fitted, count / 2)))


def allowing_for_one_year(sd: Floats, history: Floats, ahead: Floats) -> Floats:
    """With under two years, most of a season is a copy of one year's sales, and its errors on them are nearly 0. The
    noise then shows only in how each period stands between its neighbours."""
    before, now, after = history[:-2], history[1:-1], history[2:]
    local_mean = (before + now + after) / 3
    is_selling = local_mean > 0
    if not is_selling.any():
        return sd
    bends = abs(before - 2 * now + after)[is_selling] / local_mean[is_selling]
    noise = SD_FOR_MEDIAN_GAP * float(np.median(bends)) / np.sqrt(6)  # a bend has 1 + 4 + 1 times its variance
    return np.asarray(np.maximum(sd, np.sqrt(2) * noise * ahead))  # last year's noise, and the coming year's


def allowing_for_a_shift(sd: Floats, last_gaps: Floats) -> Floats:
    """Where the last two sales both lie far to one side of the forecast, either they or it may be right."""
    smaller_gap = float(abs(last_gaps).min())
    is_shift = last_gaps.prod() > 0 and smaller_gap > FAR_OFF * sd[0]
    return np.maximum(sd, smaller_gap if is_shift else 0.0)


def variance_of_total(history: Floats, year_ahead: Normal) -> float:
    """Of the coming year's demand. The smoothing model's own is too small, since it takes itself to be right, so it is
    blended with how far whole years have differed from the year before."""
    span = len(year_ahead.mean)
    by_model = float(year_ahead.deviation(np.ones(span))[-1] ** 2)
    if len(history) < 2 * span:
        return by_model * (1 + span / len(history))  # for the error of the level itself
    totals = np.convolve(history, np.ones(span), "valid")
    by_history = float(np.mean((totals[span:] - totals[:-span]) ** 2))
    return max((1 - HISTORY_SHARE) * by_model + HISTORY_SHARE * by_history, by_model)


def persistence_for(sd: Floats, variance: float) -> tuple[float, float]:
    """The persistence p at which the total has this variance; and if 1 is too little, by what to widen the sds.

    A surprise with n periods after it counts 1 + p n times in the total, so the variance is a p^2 + 2 b p + c.
    """
    periods_after, squares = np.arange(len(sd))[::-1], sd**2
    a = float(squares @ periods_after**2)
    b = float(squares @ periods_after)
    c = float(squares.sum())
    if not a or variance <= c:
        return 0.0, 1.0
    needed = float((np.sqrt(b * b + a * (variance - c)) - b) / a)
    if needed <= 1:
        return needed, 1.0
    return 1.0, float(np.sqrt(variance / (a + 2 * b + c)))
