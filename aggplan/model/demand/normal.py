"""Normal demand. Negative draws are kept, as returns, so that the quantiles stay exact."""

import math
from statistics import NormalDist

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats


def upper_tail(z: Floats) -> Floats:
    """Return P(Z > z) from the standard library, since importing scipy's version would slow every command."""
    return np.array([math.erfc(value) / 2 for value in (z / math.sqrt(2)).tolist()])


class Normal(Distribution):
    parameter_key = "sd"

    @property
    def sd(self) -> Floats:
        return self.parameter

    @property
    def lowest(self) -> Floats:
        return self.mean - 3 * self.spread  # as in (1.29)

    @property
    def spread(self) -> Floats:
        """The sd of each period's demand as seen from the start, drift included."""
        return self.deviation(np.eye(1, len(self.mean))[0]) if self.persistence else self.sd

    def draw(self, stream: Stream, period: int, out: Floats) -> None:
        stream.normal(out)
        out *= self.sd[period]
        out += self.mean[period]

    def deviation(self, exposure: Floats) -> Floats:
        """Return the standard deviation of each period's closing inventory, which is Dev_t of Appendix B."""
        exposure = exposure + self.persistence * (np.cumsum(exposure) - exposure)  # a surprise returns in later demands
        return np.sqrt(np.convolve(exposure**2, self.sd**2)[: len(self.mean)])

    def safety_stock(self, exposure: Floats, service_level: Floats) -> Floats:
        point = NormalDist().inv_cdf
        points: Floats = np.array([point(level) for level in service_level])
        return self.deviation(exposure) * points

    def expected_shortage(self, period: int, supply: Floats) -> Floats:
        gap, sd = supply - float(self.mean[period]), float(self.sd[period])
        if sd == 0:
            return (-gap).clip(0)
        z = gap / sd
        density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        shortage: Floats = sd * density - gap * self.chance_above(period, supply)
        return shortage

    def chance_above(self, period: int, supply: Floats) -> Floats:
        from scipy.special import ndtr  # slow to import, and no numbered table needs it

        gap, sd = float(self.mean[period]) - supply, float(self.sd[period])
        return np.asarray(ndtr(gap / sd) if sd else gap > 0, dtype=np.float64)

    def negative_share(self) -> float:
        varying = (spread := self.spread) > 0
        return float(upper_tail(self.mean[varying] / spread[varying]).sum()) / len(self.mean)
