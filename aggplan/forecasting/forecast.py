"""A forecast as the policies take it: means, the sd of each period's surprise, and how much of one persists."""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.forecasting.season import season_of
from aggplan.forecasting.smoothing import Smoothed, smooth
from aggplan.model.demand import DISTRIBUTIONS, Distribution, Normal
from aggplan.support.arrays import Floats

SHORTEST_HISTORY = 6
SPAN = 12  # periods whose total sets the persistence, unless a year has more
ERROR_MEMORY = 0.97  # an error's weight against the next one's
LUMPY = 0.7  # of the mean; a larger sd would make normal demand negative too often
HISTORY_SHARE = 0.2  # in the variance of a year's total; chosen on the series of `make field`


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats
    surprise: Floats  # the sd of each period's demand, given the periods before it
    description: str
    persistence: float = 0.0
    distribution: str = "normal"
    seasonal: bool = False

    @property
    def demand(self) -> Distribution:
        return DISTRIBUTIONS[self.distribution](self.mean, self.surprise, self.persistence)

    @property
    def sd(self) -> Floats:
        """At each lead time."""
        return demand.spread if isinstance(demand := self.demand, Normal) else self.surprise

    def quantiles(self, probability: float, cumulative: bool = False) -> Floats:
        """Of each period's demand, or of the total up to it."""
        periods = len(self.mean)
        exposure, mean = (np.ones(periods), np.cumsum(self.mean)) if cumulative else (np.eye(1, periods)[0], self.mean)
        return (mean + self.demand.safety_stock(exposure, np.full(periods, probability))).clip(0)

    def after(self, periods: int) -> "Forecast":
        return replace(self, mean=self.mean[periods:], surprise=self.surprise[periods:])


def forecast(history: Floats, periods: int, cycle: int) -> Forecast:
    if np.ptp(history) == 0 or history.max() <= 0:
        return Forecast(np.full(periods, max(history[0], 0.0)), np.zeros(periods), "a constant, as sales never varied")
    count, span = len(history), max(SPAN, cycle)
    found = season_of(history, cycle)
    indices = np.resize(np.ones(1) if found is None else found.indices, count + max(periods, span))
    smoothed = smooth(history, indices[:count], max(periods, span))
    mean, expected = smoothed.ahead * indices[count:], smoothed.levels * indices[:count]

    # Errors on the history itself are too small by what was fitted to it.
    fitted = 2 + (0 if found is None else found.numbers_fitted)
    surprise = _surprise(history - expected, expected, mean) * np.sqrt(
        (count + fitted) / max(count - fitted, count / 2)
    )
    # Where the last sales all lie far to one side of the forecast, either of the two may be right.
    recent = history[-2:] - smoothed.ahead[0] * indices[count - 2 : count]
    doubt = float(abs(recent).min()) * (recent.prod() > 0)
    surprise = np.maximum(surprise, doubt * (doubt > 3 * surprise[0]))
    total = _variance_of_total(history, indices[:count], smoothed, mean[:span], surprise[:span])
    season = "no season" if found is None else found.words
    words = f"the mean of exponential smoothing (ETS) and the Theta method, with {season}"
    if found is None and smoothed.alpha < 0.5 and surprise[0] > LUMPY * mean[0] > 0:
        # Single orders say little about the level, so the history's own mean counts as much as the smoothing.
        level = (mean[:periods] + max(float(history.mean()), 0.0)) / 2
        spread = (
            np.sqrt(np.mean((history - expected) ** 2) * (count + 2 * span) / count) * level / history.clip(0).mean()
        )
        return Forecast(level, spread, f"{words}; demand is lumpy, so gamma", distribution="gamma")
    persistence, widening = _persistence(surprise[:span], total)
    surprise[1:] *= widening
    spread = Normal(mean, surprise, persistence).spread
    if found is None and spread[:span].mean() > LUMPY * mean[:span].mean():  # a product on its way out
        words += "; little demand is left, so gamma"
        return Forecast(mean[:periods], np.minimum(spread, 2 * mean)[:periods], words, distribution="gamma")
    return Forecast(mean[:periods], surprise[:periods], words, persistence, seasonal=found is not None)


def _surprise(errors: Floats, expected: Floats, ahead: Floats) -> Floats:
    """Errors may grow with the expected sales, or with their square root, or not at all; the likeliest is taken."""
    weights, least = ERROR_MEMORY ** np.arange(len(errors))[::-1], 0.02 * float(expected.mean()) or 1.0
    past, future = np.maximum(expected, least), np.maximum(ahead, least)

    def doubt(power: float) -> float:
        return float(np.log(np.mean((errors / past**power) ** 2) + 1e-300) / 2 + power * np.log(past).mean())

    power = min((0.5, 0.0, 1.0), key=doubt)
    return np.asarray(np.sqrt(np.average((errors / past**power) ** 2, weights=weights)) * future**power)


def _variance_of_total(history: Floats, indices: Floats, smoothed: Smoothed, mean: Floats, surprise: Floats) -> float:
    """Of the coming year's demand. The smoothing model's own is too small, since it takes itself to be right, so it is
    blended with how far whole years have differed from the year before."""
    span = len(mean)
    by_model = float(Normal(mean, surprise, smoothed.alpha).deviation(np.ones(span))[-1] ** 2)
    totals = np.convolve(history, np.ones(span), "valid")
    changes = totals[span:] - totals[:-span] if len(totals) > span else totals[:0]
    if not len(changes):
        return by_model * (1 + span / len(history))
    by_history = float(np.mean(changes**2))
    return max((1 - HISTORY_SHARE) * by_model + HISTORY_SHARE * by_history, by_model)


def _persistence(surprise: Floats, variance: float) -> tuple[float, float]:
    """The persistence at which the total has this variance; and if 1 is too little, by what to widen the surprises."""
    later, squares = np.arange(len(surprise))[::-1], surprise**2
    a, b, c = float(squares @ later**2), float(squares @ later), float(squares.sum())
    if not a or variance <= c:
        return 0.0, 1.0
    needed = (np.sqrt(b * b + a * (variance - c)) - b) / a
    return (float(needed), 1.0) if needed <= 1 else (1.0, float(np.sqrt(variance / (a + 2 * b + c))))
