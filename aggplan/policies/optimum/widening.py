"""A grid must cover the states that its own policy reaches, so it is widened until it does."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from aggplan.errors import SolverError
from aggplan.support.arrays import Flags

Extent = TypeVar("Extent")
STRAY_SHARE = 0.001  # of probed periods may reach an edge of the grid before it is widened
MOST_WIDENINGS = 40


def wide_enough(first: Extent, wider: Callable[[Extent], Extent | None]) -> Extent:
    """`wider` solves on a grid of that extent. It returns a wider one, or None if the policy stays inside."""
    extent = first
    for _ in range(MOST_WIDENINGS):
        following = wider(extent)
        if following is None:
            return extent
        extent = following
    raise SolverError("optimal: stock or workforce grows without bound. Check for costs of zero.")


def too_often(strays: Flags, periods_probed: int) -> bool:
    return bool(np.count_nonzero(strays) > STRAY_SHARE * periods_probed)
