"""The array type used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def continued(values: "Floats | tuple[float, ...]", length: int) -> Floats:
    """The first `length` values; the last one goes on when there are too few."""
    return np.asarray(values, dtype=np.float64)[np.minimum(np.arange(length), len(values) - 1)]
