"""A mean and standard deviation that can be found in parts."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.support.arrays import Floats


@dataclass(frozen=True)
class Moments:
    """Those of two samples add up to those of both."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0  # of the differences from the mean

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        mean = float(values.mean())
        gaps = values - mean
        return cls(len(values), mean, float(np.square(gaps, out=gaps).sum()))

    def __add__(self, other: "Moments") -> "Moments":
        count, gap = self.count + other.count, other.mean - self.mean
        between = gap * gap * self.count * other.count / count
        return Moments(count, self.mean + gap * other.count / count, self.squares + other.squares + between)

    @property
    def sd(self) -> float:
        return math.sqrt(self.squares / max(self.count - 1, 1))

    @property
    def standard_error(self) -> float:
        """Of the mean."""
        return self.sd / math.sqrt(self.count)
