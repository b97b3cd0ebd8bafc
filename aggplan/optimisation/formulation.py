"""Builds a linear program from named arrays of variables, so that a model reads as its mathematics.

A model is written in the user's units. Each variable and row names a typical size, in which the solver sees it.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from aggplan.optimisation.highs import Program
from aggplan.support.arrays import Flags, Floats, Ints

Numbers = Floats | Flags | float


@dataclass(frozen=True, eq=False)
class Sum:
    """An array of weighted sums of variables. The first axis runs over the terms, and the last over periods."""

    columns: Ints
    weights: Floats

    __array_ufunc__ = None  # so that an array times a sum comes here

    @property
    def shape(self) -> tuple[int, ...]:
        return self.columns.shape[1:]

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(np.concatenate([self.columns, other.columns]), np.concatenate([self.weights, other.weights]))

    def __rmul__(self, factor: Numbers) -> "Sum":
        return Sum(self.columns, self.weights * factor)

    def __neg__(self) -> "Sum":
        return Sum(self.columns, -self.weights)

    def __sub__(self, other: "Sum") -> "Sum":
        return self + -other

    def __getitem__(self, place: tuple[int, ...]) -> "Sum":
        """Return the sum at one place, such as a product and a period, as an array of one."""
        return Sum(self.columns[:, *place, None], self.weights[:, *place, None])

    @property
    def before(self) -> "Sum":
        """Its value a period earlier, and 0 in the first."""
        return self.later(1)

    def later(self, lags: Ints | int) -> "Sum":
        """Return it moved so many periods later, or each product by its own lag. Periods with no source have 0."""
        periods = self.shape[-1]
        source = np.broadcast_to(np.arange(periods) - np.asarray(lags)[..., None], self.columns.shape)
        is_there, source = (source >= 0) & (source < periods), source.clip(0, periods - 1)
        return Sum(
            np.take_along_axis(self.columns, source, -1), np.take_along_axis(self.weights, source, -1) * is_there
        )

    def mixed(self, factors: Floats) -> "Sum":
        """Return a sum over products for each row of factors, like `total`, with no terms for factors of 0."""
        most = int(np.count_nonzero(factors, axis=1).max())
        chosen = np.argsort(factors == 0, axis=1, kind="stable")[:, :most].T
        weights = self.weights[:, chosen] * np.take_along_axis(factors.T, chosen, 0)[..., None]
        shape = (-1, len(factors), self.shape[-1])
        return Sum(self.columns[:, chosen].reshape(shape), weights.reshape(shape))

    @property
    def first(self) -> "Sum":
        """In the first period alone."""
        return self.in_period(0)

    def in_period(self, period: int) -> "Sum":
        return Sum(self.columns[..., period : period + 1], self.weights[..., period : period + 1])

    def total(self, factors: Floats) -> "Sum":
        """Over products, each times its factor. A row of factors for each machine gives a row of totals for each."""
        periods = self.shape[-1]
        weights = np.einsum("kpt,...p->kp...t", self.weights, factors)
        columns = self.columns.reshape(*self.columns.shape[:2], *[1] * (factors.ndim - 1), periods)
        shape = (weights.shape[0] * weights.shape[1], *weights.shape[2:])
        return Sum(np.broadcast_to(columns, weights.shape).reshape(shape), weights.reshape(shape))

    def at(self, x: Floats) -> Floats:
        """Its value in a solution."""
        values: Floats = (self.weights * x[self.columns]).sum(axis=0)
        return values


@dataclass(frozen=True, eq=False)
class Rows:
    """Where a rule's rows stand, so that a solver can be given other sides for them."""

    numbers: Ints
    is_row: Flags  # an infinite side has none
    unit: Floats

    def scaled(self, sides: Numbers) -> Floats:
        return np.asarray((sides / self.unit)[self.is_row])


class Formulation:
    def __init__(self) -> None:
        self._columns: list[tuple[Floats, ...]] = []  # prices, lows, highs, and 1 for a whole number
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self._sides: list[Floats] = []
        self._are_equations: list[Flags] = []
        self._width = self._height = 0

    def variable(
        self,
        shape: tuple[int, ...],
        unit: Numbers = 1.0,
        price: Numbers = 0.0,
        low: Numbers = 0.0,
        high: Numbers = inf,
        whole: Numbers = False,
        parts: int = 1,
    ) -> Sum:
        """With several `parts`, it is their sum, and each has its own price and bounds."""
        units = np.broadcast_to(unit, (parts, *shape)).astype(np.float64)
        self._columns.append(tuple(one.ravel() for one in (price * units, low / units, high / units, whole * units)))
        columns = self._width + np.arange(units.size).reshape(units.shape)
        self._width += units.size
        return Sum(columns, units)

    def at_most(self, left: Sum, sides: Numbers, unit: Numbers = 1.0) -> Rows:
        return self._rows(left, sides, unit, is_equation=False)

    def at_least(self, left: Sum, sides: Floats, unit: Numbers = 1.0) -> Rows:
        return self.at_most(-left, -sides, unit)

    def equal(self, left: Sum, sides: Numbers, unit: Numbers = 1.0) -> Rows:
        return self._rows(left, sides, unit, is_equation=True)

    def program(self) -> Program:
        prices, low, high, whole = map(np.concatenate, zip(*self._columns, strict=True))
        weights, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_matrix((weights, (rows, columns)), shape=(self._height, self._width))
        sides, is_equation = np.concatenate(self._sides), np.concatenate(self._are_equations)
        return Program(prices, matrix, sides, is_equation, low, high, whole > 0)

    def _rows(self, left: Sum, sides: Numbers, unit: Numbers, is_equation: bool) -> Rows:
        is_row = np.isfinite(np.broadcast_to(sides, left.shape))
        count = int(is_row.sum())
        rows = Rows(self._height + np.arange(count), is_row, np.broadcast_to(unit, left.shape).astype(np.float64))
        weights, columns = (left.weights / rows.unit)[:, is_row], left.columns[:, is_row]
        is_entry = weights != 0
        numbers = np.broadcast_to(rows.numbers, weights.shape)
        self._entries.append((weights[is_entry], numbers[is_entry], columns[is_entry]))
        self._sides.append(rows.scaled(sides))
        self._are_equations.append(np.full(count, is_equation))
        self._height += count
        return rows
