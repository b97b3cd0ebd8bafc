"""Paths of several products' demand, whose surprises are correlated."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.model.demand.streams import Pcg64, Purpose, Stream
from aggplan.model.factory import Factory
from aggplan.support.arrays import NOTHING, Floats


@dataclass(frozen=True, eq=False)
class _Given:
    """A stream of normal numbers that were drawn beforehand, or the exponential ones of the same rank."""

    normals: Floats

    def normal(self, out: Floats) -> None:
        out[:] = self.normals

    def exponential(self, out: Floats) -> None:
        from scipy.special import log_ndtr

        out[:] = -log_ndtr(-self.normals)


def demand_paths(factory: Factory, seed: int, paths: int) -> Floats:
    """Draw demand by product, counted period and path. The first product meets the numbers that it would alone."""
    demand = np.empty((len(factory.names), factory.counted, paths))
    drifts = [NOTHING] * len(factory.names)
    for t in range(factory.counted):
        for product, stream in enumerate(_streams(factory, seed, t, paths)):
            distribution, row = factory.demands[product], demand[product, t]
            distribution.draw(stream, t, row)
            row += drifts[product]
            drifts[product] = distribution.drift_after(t, drifts[product], row)
    return demand


def _streams(factory: Factory, seed: int, period: int, paths: int) -> list[Stream]:
    """Return each product's random numbers for a period, correlated as the factory says."""
    count = len(factory.names)
    streams = [Pcg64(seed, Purpose.TESTING, product).stream(period, paths) for product in range(count)]
    if count == 1 or not factory.correlation:
        return streams
    normals = np.empty((count, paths))
    for stream, row in zip(streams, normals, strict=True):
        stream.normal(row)
    return [_Given(row) for row in _correlated(normals, factory.correlation)]


def _correlated(normals: Floats, correlation: float) -> Floats:
    """Turn independent rows of normal numbers into rows of which any two have this correlation.

    The rows' mean and what is left of each are independent, so the two parts are scaled separately.
    """
    common = normals.mean(axis=0)
    for_common = math.sqrt(max(1 + (len(normals) - 1) * correlation, 0.0))
    correlated: Floats = for_common * common + math.sqrt(1 - correlation) * (normals - common)
    return correlated
