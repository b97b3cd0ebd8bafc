"""Gamma demand, given by its mean and sd. Its skew is 2 sd / mean: none in the normal limit, 2 for the exponential."""

from functools import lru_cache

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.running_sums import safety_stocks
from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats

THREE_SIGMA = 0.00135  # the normal's chance below the lowest demand of (1.29)
_LOG_EXPONENTIALS = np.linspace(-25.0, 4.0, 6000)


@lru_cache(maxsize=256)
def _log_quantiles(shape: float) -> Floats:
    """Of the unit gamma, at the same probabilities as those exponentials."""
    from scipy.special import gammainccinv, gammaincinv

    exponentials = np.exp(_LOG_EXPONENTIALS)
    low, high = gammaincinv(shape, -np.expm1(-exponentials)), gammainccinv(shape, np.exp(-exponentials))
    return np.log(np.maximum(np.where(exponentials < 1, low, high), 1e-300))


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
        """By its quantile function, so that every skew meets the same random numbers."""
        stream.exponential(out)
        shape, scale = self._of(period)
        logs = np.interp(np.log(np.maximum(out, 1e-300)), _LOG_EXPONENTIALS, _log_quantiles(shape))
        out[:] = scale * np.exp(logs) if scale else self.mean[period]

    def safety_stock(self, exposure: Floats, service_level: Floats) -> Floats:
        shapes, scales = self._shapes_and_scales()
        return safety_stocks(exposure, scales, shapes, service_level)

    def expected_shortage(self, period: int, supply: Floats) -> Floats:
        return float(self.mean[period]) * self._above(period, supply, 1) - supply * self._above(period, supply, 0)

    def chance_above(self, period: int, supply: Floats) -> Floats:
        return self._above(period, supply, 0)

    def _above(self, period: int, supply: Floats, more_shape: int) -> Floats:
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
