"""Gamma demand, given by its mean and sd. Its skew is 2 sd / mean: none in the normal limit, 2 for the exponential."""

from functools import lru_cache

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.running_sums import safety_stocks
from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats

THREE_SIGMA = 0.00135  # the normal's chance below the lowest demand of (1.29)
MOST_SHAPES = 3000  # more than a config has periods; a smaller cache would lose each table before its next use
_LOG_EXPONENTIALS = np.linspace(-25.0, 4.0, 6000)


@lru_cache(maxsize=MOST_SHAPES)
def _table(shape: float) -> Floats:
    """Return the table for the logs of a unit gamma's quantiles, whose entries are NaN until they are needed."""
    return np.full(len(_LOG_EXPONENTIALS), np.nan)


def _log_quantiles(shape: float, log_exponentials: Floats) -> Floats:
    """Return the logs of the gamma's quantiles that match these exponentials in rank, by interpolating in a table.

    Only the points that are needed are worked out, since a trend has a table for every period.
    """
    from scipy.special import gammainccinv, gammaincinv

    table = _table(shape)
    is_needed = np.isnan(table)
    if len(log_exponentials) < len(table):
        above = np.searchsorted(_LOG_EXPONENTIALS, log_exponentials).clip(1, len(table) - 1)
        is_needed &= np.isin(np.arange(len(table)), [above - 1, above])
    exponentials = np.exp(_LOG_EXPONENTIALS[is_needed])
    # Each tail is exact only when it is found from its own side.
    is_low, quantiles = exponentials < 1, np.empty(len(exponentials))
    quantiles[is_low] = gammaincinv(shape, -np.expm1(-exponentials[is_low]))
    quantiles[~is_low] = gammainccinv(shape, np.exp(-exponentials[~is_low]))
    table[is_needed] = np.log(np.maximum(quantiles, 1e-300))
    return np.interp(log_exponentials, _LOG_EXPONENTIALS, table)


class Gamma(Distribution):
    parameter_key = "sd"

    @property
    def sd(self) -> Floats:
        return np.where(self.mean > 0, self.parameter, 0.0)  # demand with a mean of 0 cannot vary

    @property
    def lowest(self) -> Floats:
        from scipy.special import gammaincinv

        shapes, scales = self._shapes_and_scales()
        return np.where(self.sd > 0, scales * gammaincinv(shapes, THREE_SIGMA), self.mean)

    def draw(self, stream: Stream, period: int, out: Floats) -> None:
        """Draw a period's demand by its quantile function, so that every skew meets the same random numbers."""
        stream.exponential(out)
        shape, scale = self._of(period)
        logs = _log_quantiles(shape, np.log(np.maximum(out, 1e-300)))
        out[:] = scale * np.exp(logs) if scale else self.mean[period]

    def safety_stock(self, exposure: Floats, service_level: Floats) -> Floats:
        shapes, scales = self._shapes_and_scales()
        return safety_stocks(exposure, scales, shapes, service_level)

    def expected_shortage(self, period: int, supply: Floats) -> Floats:
        return float(self.mean[period]) * self._above(period, supply, 1) - supply * self._above(period, supply, 0)

    def chance_above(self, period: int, supply: Floats) -> Floats:
        return self._above(period, supply, 0)

    def _above(self, period: int, supply: Floats, more_shape: int) -> Floats:
        """Return the chance of exceeding the supply, for the period's gamma with its shape raised by `more_shape`."""
        from scipy.special import gammaincc

        shape, scale = self._of(period)
        above = gammaincc(shape + more_shape, np.maximum(supply, 0.0) / scale) if scale else supply < self.mean[period]
        return np.asarray(above, dtype=np.float64)

    def _of(self, period: int) -> tuple[float, float]:
        mean, sd = float(self.mean[period]), float(self.parameter[period])
        return ((mean / sd) ** 2, sd * sd / mean) if mean and sd else (1.0, 0.0)

    def _shapes_and_scales(self) -> tuple[Floats, Floats]:
        shapes, scales = np.array([self._of(period) for period in range(len(self.mean))]).T
        return shapes, scales
