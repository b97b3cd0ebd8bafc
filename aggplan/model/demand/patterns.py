"""How expected demand moves from period to period, inside the horizon and beyond it."""

from dataclasses import dataclass

import numpy as np

from aggplan.support.arrays import Floats, continued

PATTERNS = ("stationary", "trend", "seasonal", "custom")


@dataclass(frozen=True)
class Pattern:
    kind: str
    values: tuple[float, ...]  # the level, the first mean, one cycle, or every mean
    growth: float = 0.0
    rounded: bool = False

    def means(self, periods: int) -> Floats:
        if self.kind == "seasonal":
            means = np.resize(np.array(self.values, dtype=np.float64), periods)
        else:
            with np.errstate(over="ignore", invalid="ignore"):  # a config refuses means that are too large
                means = continued(self.values, periods) * (1 + self.growth) ** np.arange(periods)
        return np.floor(means + 0.5) if self.rounded else means
