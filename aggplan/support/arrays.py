"""The array types used throughout, and quick arithmetic on them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[np.signedinteger[Any]]
NOTHING = np.zeros(1)  # zero on every path
ROUNDING = 1e-11  # as a share of the numbers that were added up


def continued(values: "Floats | tuple[float, ...]", length: int) -> Floats:
    """The first `length` values; the last one goes on when there are too few."""
    return np.asarray(values, dtype=np.float64)[np.minimum(np.arange(length), len(values) - 1)]


def padded(values: Floats, periods: int) -> Floats:
    """Return so many periods of values that are by product and period, with zeros where they have no more."""
    result = np.zeros((len(values), periods, *values.shape[2:]))
    result[:, : values.shape[1]] = values[:, :periods]
    return result


def clipped(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """As numpy's clip, which takes several times as long on small arrays."""
    held: Floats = np.minimum(np.maximum(values, low), high)
    return held


def difference(first: Floats, second: Floats) -> Floats:
    """0 where they differ by rounding error alone, which a price of 999999999 would turn into money."""
    gap = first - second
    return np.where(abs(gap) > ROUNDING * abs(first), gap, 0.0)


def not_negative(values: Floats) -> Floats:
    """They seldom are, and looking takes a quarter of the time that raising them does."""
    return values if values.min() > 0 else np.maximum(values, 0.0)


def plus(total: Floats, values: Floats | float) -> Floats:
    """Adds in place, which is quicker, unless the total is one value for all paths."""
    return np.add(total, values, out=total if len(total) > 1 else None)


def affine(a: float, x: Floats, b: float, y: Floats, constant: Floats | float) -> Floats:
    """a x + b y + constant, with one new array instead of two."""
    if not a:
        return b * y + constant
    total = plus(b / a * y, x)
    total *= a
    return plus(total, constant)


@cache
def keep_freed_memory() -> None:
    """glibc gives freed memory back to the system, and then pays to fault it in again, for every temporary array.
    Once it has freed one large array, it keeps up to twice that size. This one is never touched, so it is free."""
    np.empty(30_000_000, np.uint8)


def any_along(array: NDArray[Any], axis: int) -> Flags:
    """Along axis 1, for each row: whether anything in it is true or not 0."""
    return np.asarray(array.any(axis=axis))


def share_of(part: Floats, whole: Floats, otherwise: float = 1.0) -> Floats:
    """Divide one array by another, with the value `otherwise` wherever the second is 0."""
    shape = np.broadcast_shapes(part.shape, whole.shape)
    return np.asarray(np.divide(part, whole, out=np.full(shape, otherwise), where=whole != 0))
