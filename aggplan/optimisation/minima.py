"""The cheapest move along one axis of a table, whatever the shape of its values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aggplan.support.arrays import Floats, clipped

_INDEX_BITS = np.int64(2**12 - 1)  # an axis has fewer points than this
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Axis:
    """Evenly spaced points, at least two."""

    first: float
    step: float
    count: int

    @property
    def last(self) -> float:
        return self.first + self.step * (self.count - 1)

    @cached_property
    def points(self) -> Floats:
        return self.first + self.step * np.arange(self.count, dtype=np.float64)

    def nearest(self, values: Floats) -> Indices:
        return clipped((values - self.first) / self.step + 0.5, 0, self.count - 1).astype(np.intp)

    def between(self, values: Floats) -> tuple[Indices, Floats]:
        """The point below each value, and how far on the value lies. Past either end, the line goes on."""
        position = (values - self.first) / self.step
        below = clipped(position, 0, self.count - 2).astype(np.intp)
        return below, position - below


@dataclass(frozen=True, eq=False)
class Moves:
    """For each state, a stretch between two edges and the point to aim at within it. A state that is off the grid has
    edges of its own, so "work regular hours" or "keep the workforce" stays exact there."""

    stretch: NDArray[np.int8]
    aim: NDArray[np.int16]  # a point of the axis, or -1 for the stretch's start

    def taken(self, states: Indices, axis: Axis, edges: Sequence[Floats], shift: Floats | float = 0.0) -> Floats:
        stretch, aim = self.stretch.take(states), self.aim.take(states)
        target = np.where(aim < 0, -np.inf, (axis.first + shift) + float(axis.step) * aim)
        taken = edges[0]
        for index, edge in enumerate(edges[1:]):
            taken = np.where(stretch == index, clipped(target, taken, edge), np.where(stretch > index, edge, taken))
        return taken


def cheapest_moves(
    values: Floats, along: int, axis: Axis, edges: Sequence[Floats], prices: Sequence[float]
) -> tuple[Floats, Moves]:
    """For each cell of the table, the least of `values` plus a cost over the positions from edges[0] to edges[-1].

    The cost is 0 at edges[0], and rises by prices[k] a unit between edges k and k + 1. Between its points the table is
    linear, so the least lies at an edge or at a point. No convexity is assumed.
    """
    rows, columns = values.shape
    stride = columns if along == 0 else 1
    line = np.arange(columns)[None, :] if along == 0 else columns * np.arange(rows)[:, None]
    points = axis.points[:, None] if along == 0 else axis.points[None, :]
    noise = 1e-11 * float(abs(values).max())  # a move that gains no more than rounding error is not made
    best, paid = np.full(values.shape, np.inf), np.zeros(1)
    stretches, aims = np.zeros(values.shape, np.int8), np.zeros(values.shape, np.int16)

    def offer(cost: Floats, stretch: int, aim: Indices | int, bias: float) -> None:
        better = cost < best - bias
        np.copyto(best, cost, where=better)
        np.copyto(stretches, stretch, where=better)
        np.copyto(aims, aim, where=better, casting="unsafe")

    for stretch, edge in enumerate(edges):
        below, share = axis.between(edge)
        at = line + stride * below
        here = values.take(at)
        # An inner edge, such as keeping the workforce, wins a tie.
        offer(
            paid + here + share * (values.take(at + stride) - here),
            stretch,
            -1,
            noise if stretch == len(prices) else -noise,
        )
        if stretch < len(prices):
            price, end = prices[stretch], edges[stretch + 1]
            first = np.maximum(np.ceil((edge - axis.first) / axis.step), 0).astype(np.intp)
            last = np.minimum(np.floor((end - axis.first) / axis.step), axis.count - 1).astype(np.intp)
            if (last >= first).any():
                least, aim = _least_between(values + price * points, along, line, first, last)
                offer(least + (paid - price * edge), stretch, aim, noise)
            paid = paid + price * (end - edge)
    return best, Moves(stretches, aims)


def _least_between(values: Floats, along: int, line: Indices, first: Indices, last: Indices) -> tuple[Floats, Indices]:
    """Each range's minimum and its index, from a table of the minima of all ranges whose length is a power of two.
    The index rides in the last bits of the value, so that one pass carries both."""
    count, stride = values.shape[along], values.shape[1] if along == 0 else 1
    lengths = np.maximum(last - first + 1, 1)
    level = np.frexp(lengths)[1] - 1
    tables = np.empty((int(level.max()) + 1, values.size))
    lowest = float(values.min())
    indices = np.arange(count)[:, None] if along == 0 else np.arange(count)
    tables[0] = (((values - lowest + 1e-300).view(np.int64) & ~_INDEX_BITS) | indices).view(np.float64).ravel()
    for power in range(1, len(tables)):
        shift = stride << (power - 1)  # what runs past the end of a line is never asked for
        np.minimum(tables[power - 1, :-shift], tables[power - 1, shift:], out=tables[power, :-shift])
        tables[power, -shift:] = np.inf
    start = line + values.size * level + stride * np.minimum(first, count - 1)
    least = np.minimum(tables.take(start), tables.take(start + stride * (lengths - (1 << level))))
    return np.where(last >= first, least + lowest, np.inf), least.view(np.int64) & _INDEX_BITS
