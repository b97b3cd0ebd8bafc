"""A forecast as the policies take it: means, the sd of each period's surprise, and how much of one persists."""

from dataclasses import dataclass, field, replace

import numpy as np

from aggplan.forecasting.season import season_of
from aggplan.forecasting.smoothing import smooth
from aggplan.forecasting.spread import (
    allowing_for_a_shift,
    allowing_for_one_year,
    one_period_sd,
    persistence_for,
    variance_of_total,
)
from aggplan.model.demand import DISTRIBUTIONS, Distribution, Normal
from aggplan.support.arrays import Floats, share_of

SHORTEST_HISTORY = 6
SPAN = 12  # periods whose total sets the persistence, unless a year has more
LUMPY = 0.7  # of the mean; a larger sd would make normal demand negative too often
SLOW_SMOOTHING = 0.5  # an alpha under which large errors are single orders, and not a level that moves
SMOOTHING_NUMBERS = 2  # that it fits: its weight and its opening level
PERIODS_BEHIND_A_LEVEL = 12  # from which the level of the orders still to come is known, in effect
WIDEST_GAMMA = 2  # times the mean


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats
    surprise: Floats  # the sd of each period's demand, given the periods before it
    description: str
    persistence: float = 0.0
    distribution: str = "normal"
    seasonal: bool = False
    errors: Floats = field(default_factory=lambda: np.empty(0))  # on the history, each one period ahead
    booked: Floats | None = None  # the part of the mean that is ordered already
    # Orders come in before a period is planned. Seen from today, its spread is then so many times its surprise.
    widening: Floats | None = None

    @property
    def demand(self) -> Distribution:
        return DISTRIBUTIONS[self.distribution](self.mean, self.surprise, self.persistence)

    @property
    def sd(self) -> Floats:
        """The sd of each period's demand, as seen from today."""
        return self._simulated_sd if self.widening is None else self.widening * self._simulated_sd

    @property
    def _simulated_sd(self) -> Floats:
        demand = self.demand
        return demand.spread if isinstance(demand, Normal) else self.surprise

    def quantiles(self, probability: float, cumulative: bool = False) -> Floats:
        """Return a quantile of each period's demand, or of the total up to it. None is below what is booked."""
        periods = len(self.mean)
        this_period, levels = np.eye(1, periods)[0], np.full(periods, probability)
        booked = np.zeros(periods) if self.booked is None else self.booked
        mean, booked = (np.cumsum(self.mean), np.cumsum(booked)) if cumulative else (self.mean, booked)
        if self.widening is None:
            gaps = self.demand.safety_stock(np.ones(periods) if cumulative else this_period, levels)
        elif cumulative:  # the total that is still to come is skewed, as one large order can double it
            rest = (mean - booked).clip(0)
            sd = np.minimum(self.sd_of_totals, WIDEST_GAMMA * rest)
            gaps = DISTRIBUTIONS["gamma"](rest, sd).safety_stock(this_period, levels)
        else:
            gaps = Normal(mean, self.sd).safety_stock(this_period, levels)
        return np.maximum(mean + gaps, booked)

    @property
    def sd_of_totals(self) -> Floats:
        """The sd of all demand up to each period, as seen from today."""
        if self.widening is None:
            return self.simulated_sd_of_totals
        scale = np.sqrt(share_of(np.cumsum(self.sd**2), np.cumsum(self._simulated_sd**2)))
        level_in_doubt = np.cumsum(self.sd) / np.sqrt(PERIODS_BEHIND_A_LEVEL)
        return np.asarray(np.hypot(scale * self.simulated_sd_of_totals, level_in_doubt))

    @property
    def simulated_sd_of_totals(self) -> Floats:
        """The same on the paths that a plan is costed on, where no order comes in ahead of its period."""
        return Normal(self.mean, self.surprise, self.persistence).deviation(np.ones(len(self.mean)))

    def after(self, periods: int) -> "Forecast":
        return replace(self, mean=self.mean[periods:], surprise=self.surprise[periods:])


def forecast(history: Floats, periods: int, cycle: int) -> Forecast:
    if np.ptp(history) == 0 or history.max() <= 0:
        return Forecast(np.full(periods, max(history[0], 0.0)), np.zeros(periods), "a constant, as sales never varied")
    year = max(SPAN, cycle)
    ahead = max(periods, year)
    season = season_of(history, cycle)
    indices = np.resize(season.indices if season else np.ones(1), len(history) + ahead)
    past_indices, coming_indices = np.split(indices, [len(history)])
    smoothed = smooth(history, past_indices, ahead)
    mean = smoothed.ahead * coming_indices
    expected = smoothed.levels * past_indices
    errors = history - expected

    sd = one_period_sd(errors, expected, mean, SMOOTHING_NUMBERS + (season.numbers_fitted if season else 0))
    if season and len(history) < 2 * cycle:
        sd = allowing_for_one_year(sd, history, mean)
    sd = allowing_for_a_shift(sd, last_gaps=history[-2:] - smoothed.ahead[0] * past_indices[-2:])
    words = (
        f"the mean of exponential smoothing (ETS) and the Theta method, with {season.words if season else 'no season'}"
    )
    if not season and smoothed.alpha < SLOW_SMOOTHING and sd[0] > LUMPY * mean[0] > 0:
        return _lumpy(history, errors, mean[:periods], year, words)

    variance = variance_of_total(history, Normal(mean[:year], sd[:year], smoothed.alpha))
    persistence, widening = persistence_for(sd[:year], variance)
    sd[1:] *= widening
    sd_from_now = Normal(mean, sd, persistence).spread
    is_too_wide_for_normal = not season and sd_from_now[:year].mean() > LUMPY * mean[:year].mean()
    if is_too_wide_for_normal:  # as for a product on its way out
        spread = np.minimum(sd_from_now, WIDEST_GAMMA * mean)[:periods]
        words += "; its spread is wide beside its level, so gamma"
        return Forecast(mean[:periods], spread, words, distribution="gamma", errors=errors)
    return Forecast(mean[:periods], sd[:periods], words, persistence, seasonal=season is not None, errors=errors)


def _lumpy(history: Floats, errors: Floats, smoothed: Floats, year: int, words: str) -> Forecast:
    """Single orders say little about the level, so the history's own mean counts as much as the smoothing."""
    count = len(history)
    level = (smoothed + max(float(history.mean()), 0.0)) / 2
    sd = np.sqrt(np.mean(errors**2) * (count + 2 * year) / count)  # more than the past's, as the level is in doubt
    spread = sd * level / history.clip(0).mean()
    return Forecast(level, spread, f"{words}; demand is lumpy, so gamma", distribution="gamma", errors=errors)
