"""Two-parameter exponential demand, (1.14): a minimum S_0 plus an exponential."""

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.running_sums import safety_stocks
from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats


class Exponential(Distribution):
    parameter_key = "minimum"

    @property
    def sd(self) -> Floats:
        return self.mean - self.parameter

    @property
    def lowest(self) -> Floats:
        return self.parameter

    def draw(self, stream: Stream, period: int, out: Floats) -> None:
        stream.exponential(out)
        out *= self.mean[period] - self.parameter[period]
        out += self.parameter[period]

    def safety_stock(self, exposure: Floats, service_level: Floats) -> Floats:
        return safety_stocks(exposure, self.sd, np.ones(len(self.mean)), service_level)

    def expected_shortage(self, period: int, supply: Floats) -> Floats:
        gap, sd = supply - float(self.lowest[period]), float(self.sd[period])
        certain = np.maximum(-gap, 0.0)
        return certain + sd * np.exp(-np.maximum(gap, 0.0) / sd) if sd > 0 else certain

    def chance_above(self, period: int, supply: Floats) -> Floats:
        gap, sd = supply - float(self.lowest[period]), float(self.sd[period])
        return np.asarray(np.exp(-np.maximum(gap, 0.0) / sd) if sd else gap < 0, dtype=np.float64)
