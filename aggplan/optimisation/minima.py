"""The cheapest move along one axis of a table, whatever the shape of its values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aggplan.support.arrays import Floats, clipped

_INDEX_BITS = np.int64(2**12 - 1)  # an axis has fewer points than this
Indices = NDArray[np.intp]
ROWS, COLUMNS = 0, 1  # what a move goes through
AT_THE_START = -1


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
    aim: NDArray[np.int16]  # a point of the axis, or AT_THE_START of the stretch

    def taken(self, states: Indices, axis: Axis, edges: Sequence[Floats], shift: Floats | float = 0.0) -> Floats:
        """Where the moves of these states end, given their own edges."""
        stretch, aim = self.stretch.take(states), self.aim.take(states)
        target = np.where(aim == AT_THE_START, -np.inf, (axis.first + shift) + float(axis.step) * aim)
        position = edges[0]
        for index, end in enumerate(edges[1:]):
            passed_through = np.where(stretch > index, end, position)
            position = np.where(stretch == index, clipped(target, position, end), passed_through)
        return position


class _Lines:
    """A table as the lines that moves go along. Cells are found by their place in the flattened table."""

    def __init__(self, values: Floats, along: int, axis: Axis) -> None:
        rows, columns = values.shape
        self._values, self._axis = values, axis
        self._stride = columns if along == ROWS else 1  # from a point of a line to the next
        self._starts = np.arange(columns)[None, :] if along == ROWS else columns * np.arange(rows)[:, None]
        self._shape = (-1, 1) if along == ROWS else (1, -1)  # of something that changes only along a line

    def at(self, positions: Floats, plus: Floats) -> Floats:
        """For each cell, its line's value at a position between the points, plus something."""
        below, share = self._axis.between(positions)
        cell = self._starts + self._stride * below
        here: Floats = self._values.take(cell)
        return plus + here + share * (self._values.take(cell + self._stride) - here)

    def least_between(self, first: Indices, last: Indices, price: float) -> tuple[Floats, Indices]:
        """For each cell, the least of value + price x position from one point to another, and at which point it is.

        Any range is covered by two whose length is a power of two, and the minima of all those are tabled first.
        """
        values = self._values + price * self._axis.points.reshape(self._shape)
        lowest = float(values.min())
        lengths = np.maximum(last - first + 1, 1)
        power = np.frexp(lengths)[1] - 1  # of the longest such range that fits
        minima = self._tabled_minima(values - lowest, int(power.max()))
        front = self._starts + values.size * power + self._stride * np.minimum(first, self._axis.count - 1)
        back = front + self._stride * (lengths - (1 << power))
        least = np.minimum(minima.take(front), minima.take(back))
        return np.where(last >= first, least + lowest, np.inf), least.view(np.int64) & _INDEX_BITS

    def _tabled_minima(self, values: Floats, highest_power: int) -> Floats:
        """Row p has the minimum of the 2^p points from each cell on. The values must not be negative.

        A point's index replaces the last bits of its value, so that taking minima carries both.
        """
        bits = (values + 1e-300).view(np.int64)
        indices = np.arange(self._axis.count).reshape(self._shape)
        minima = np.empty((highest_power + 1, values.size))
        minima[0] = ((bits & ~_INDEX_BITS) | indices).view(np.float64).ravel()
        for power in range(1, highest_power + 1):
            half = self._stride << (power - 1)  # what runs past the end of a line is never asked for
            np.minimum(minima[power - 1, :-half], minima[power - 1, half:], out=minima[power, :-half])
            minima[power, -half:] = np.inf
        return minima


def cheapest_moves(
    values: Floats, along: int, axis: Axis, edges: Sequence[Floats], prices: Sequence[float]
) -> tuple[Floats, Moves]:
    """For each cell of the table, the least of `values` plus a cost over the positions from edges[0] to edges[-1].

    The cost is 0 at edges[0], and rises by prices[k] a unit between edges k and k + 1. Between its points the table is
    linear, so the least lies at an edge or at a point. No convexity is assumed.
    """
    lines = _Lines(values, along, axis)
    noise = 1e-11 * float(abs(values).max())  # a move that gains no more than rounding error is not made
    best = np.full(values.shape, np.inf)
    moves = Moves(np.zeros(values.shape, np.int8), np.zeros(values.shape, np.int16))

    def offer(cost: Floats, stretch: int, aim: Indices | int, wins_a_tie: bool) -> None:
        is_better = cost < (best + noise if wins_a_tie else best - noise)
        np.copyto(best, cost, where=is_better)
        np.copyto(moves.stretch, stretch, where=is_better)
        np.copyto(moves.aim, aim, where=is_better, casting="unsafe")

    paid = np.zeros(1)  # to get to the start of the stretch
    for stretch, (start, end, price) in enumerate(zip(edges, edges[1:], prices, strict=False)):
        offer(lines.at(start, plus=paid), stretch, AT_THE_START, wins_a_tie=True)  # such as keeping the workforce
        first = np.maximum(np.ceil((start - axis.first) / axis.step), 0).astype(np.intp)
        last = np.minimum(np.floor((end - axis.first) / axis.step), axis.count - 1).astype(np.intp)
        if (last >= first).any():
            least, aim = lines.least_between(first, last, price)
            offer(least + (paid - price * start), stretch, aim, wins_a_tie=False)
        paid = paid + price * (end - start)
    offer(lines.at(edges[-1], plus=paid), len(prices), AT_THE_START, wins_a_tie=False)
    return best, moves
