"""The array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def continued(values: "Floats | tuple[float, ...]", length: int) -> Floats:
    """The first `length` values; the last one goes on when there are too few."""
    return np.asarray(values, dtype=np.float64)[np.minimum(np.arange(length), len(values) - 1)]


def clipped(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """As numpy's clip, which takes several times as long on small arrays."""
    held: Floats = np.minimum(np.maximum(values, low), high)
    return held
