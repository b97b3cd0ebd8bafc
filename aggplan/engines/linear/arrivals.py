"""Judges a decision in the period in which it arrives."""

from dataclasses import dataclass
from math import inf

import numpy as np

from aggplan.optimisation.factory_program import FactoryProgram
from aggplan.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Arrivals:
    rules: FactoryProgram
    safety_stock: Floats  # in the program's periods

    def lacking(self, x: Floats) -> Floats:
        """Return by how much each product is then below its safety stock, as a column."""
        window, net_stock = self.rules.factory, self.rules.stock.at(x) - self.rules.unmet.at(x)
        arrival = window.lead_times.usual[:, None]
        lacking = np.take_along_axis(self.safety_stock - net_stock, np.minimum(arrival, window.horizon - 1), axis=1)
        return np.where(arrival < window.horizon, lacking, -inf)
