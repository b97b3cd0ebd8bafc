"""Chapter I's programs, whose plans do not react to sales: (1.12) under one of three chance constraints.

    zero order    P_t + I_{t-1} covers the quantile of S_t, (1.13). Nothing ties I_t to production or sales.
    approximate   the same, with I_t = I_{t-1} + P_t - mean_t, (1.18).
    exact         I_0 plus all production so far covers the quantile of all demand so far, (1.17).

In the reliability form the model chooses each u_t, and pays a weight times -ln u_t. The dissertation omits its sources'
penalty, so this one is ours. It is convex, and Newton's method solves it with one OSQP program a step.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from aggplan.errors import SolverError
from aggplan.model.problem import Problem
from aggplan.optimisation.programs import TIE_BREAK
from aggplan.optimisation.solver import Solver
from aggplan.support.arrays import Floats

ZERO_ORDER, APPROXIMATE, EXACT = "zero order", "approximate", "exact"
_LEVELS = 1 / (1 + np.exp(-np.linspace(-4.6, 18.0, 80)))  # from 1%, which is the least that may be chosen
FIRST_GUESS = 0.9  # of the levels
MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class OpenLoopPlan:
    production: Floats
    workforce: Floats
    inventory: Floats  # as the model counts it
    levels: Floats  # u_t, given or chosen
    cost: float  # (1.12), without the penalty


def solve_open_loop(problem: Problem, form: str, weight: float | None) -> OpenLoopPlan:
    """With a `weight`, the reliability form."""
    program = _Program(problem, form)
    if weight is None:
        return program.plan(program.solve(program.margins_for(problem.service_level)), problem.service_level)
    return program.plan(*_choose_levels(program, weight))


class _Affine(NamedTuple):
    """A quantity by period, as rows @ x + constant."""

    rows: Any  # a sparse matrix
    constant: Floats

    def at(self, x: Floats) -> Floats:
        return np.asarray(self.rows @ x + self.constant)


class _Quantities(NamedTuple):
    """In units of the problem's scale."""

    stock: _Affine
    capacity: _Affine
    made: _Affine
    margin: _Affine  # supply less mean demand
    squares: list[tuple[float, _Affine]]  # the terms of (1.12), with their weights


def _quantities(problem: Problem, form: str) -> _Quantities:
    """The variables are inventory and capacity, and in the zero-order form production."""
    count, scale, costs = problem.horizon, problem.scale, problem.costs
    variables = (3 if form == ZERO_ORDER else 2) * count
    mean, nothing, first = problem.demand.mean / scale, np.zeros(count), np.eye(1, count)[0]
    opening_stock = first * problem.inventory / scale
    opening_capacity = first * problem.workforce * costs.productivity / scale
    before = sparse.eye(count, k=-1).tocsr()

    def block(number: int) -> Any:
        return sparse.eye(count, variables, k=number * count).tocsr()

    stock, capacity = block(0), block(1)
    made = _Affine(block(2), nothing) if form == ZERO_ORDER else _Affine(stock - before @ stock, mean - opening_stock)
    quadratic = costs.quadratic
    change = _Affine(capacity - before @ capacity, -opening_capacity)
    overtime = _Affine(made.rows - capacity, made.constant)
    off_target = _Affine(stock, -quadratic.target_inventory / scale - quadratic.target_per_demand * mean)
    return _Quantities(
        stock=_Affine(stock, nothing),
        capacity=_Affine(capacity, nothing),
        made=made,
        margin=_Affine(made.rows + before @ stock, made.constant + opening_stock - mean),
        squares=[
            (quadratic.workforce_change / costs.productivity**2, change),
            (quadratic.overtime, overtime),
            (quadratic.inventory, off_target),
        ],
    )


class _Objective(NamedTuple):
    """(1.12) as x'Hx/2 + linear'x, scaled to about 1 for OSQP."""

    hessian: Any
    linear: Floats
    money: float  # that 1 of it stands for

    def at(self, x: Floats) -> float:
        return float(x @ (self.hessian @ x) / 2 + self.linear @ x)


def _objective(problem: Problem, quantities: _Quantities) -> _Objective:
    costs = problem.costs
    by_period = costs.payroll / costs.productivity * quantities.capacity.rows + costs.unit * quantities.made.rows
    slopes = by_period.T @ np.ones(problem.horizon) / problem.scale
    size = max(weight for weight, _ in quantities.squares) or float(abs(slopes).max()) or 1.0
    curved = [(2 * max(weight / size, TIE_BREAK), term) for weight, term in quantities.squares]
    hessian = sum(curvature * term.rows.T @ term.rows for curvature, term in curved)
    linear = slopes / size + sum(curvature * term.rows.T @ term.constant for curvature, term in curved)
    return _Objective(hessian, linear, money=size * problem.scale**2)


class _Program:
    def __init__(self, problem: Problem, form: str) -> None:
        self.problem, self._form = problem, form
        self.quantities = _quantities(problem, form)
        self.objective = _objective(problem, self.quantities)

    def margins_for(self, levels: Floats) -> Floats:
        count = self.problem.horizon
        covered = np.ones(count) if self._form == EXACT else np.eye(1, count)[0]  # all demand so far, or the last
        return self.problem.demand.safety_stock(covered, levels) / self.problem.scale

    def solve(self, least_margin: Floats, curvature: Floats | None = None, slope: Floats | None = None) -> Floats:
        """Optionally with a quadratic in the margins added, whose slope is given at margins of 0."""
        _, capacity, made, margin, _ = self.quantities
        hessian, linear, _ = self.objective
        if curvature is not None and slope is not None:
            hessian = hessian + margin.rows.T @ sparse.diags(curvature) @ margin.rows
            linear = linear + margin.rows.T @ (slope + curvature * margin.constant)
        constraints = sparse.vstack([margin.rows, made.rows, capacity.rows])
        lower = np.concatenate([least_margin - margin.constant, -made.constant, capacity.constant])
        return Solver(sparse.csc_matrix(hessian), sparse.csc_matrix(constraints)).solve(linear, lower).x

    def plan(self, x: Floats, levels: Floats) -> OpenLoopPlan:
        costs, scale, quantities = self.problem.costs, self.problem.scale, self.quantities
        made = scale * quantities.made.at(x)
        workforce = (scale * quantities.capacity.at(x)).clip(0) / costs.productivity
        squares = sum(weight * float(np.sum((scale * term.at(x)) ** 2)) for weight, term in quantities.squares)
        cost = squares + costs.payroll * workforce.sum() + costs.unit * made.sum()
        return OpenLoopPlan(made.clip(0), workforce, scale * quantities.stock.at(x), levels, cost)


class _Penalty:
    """-ln u for each period, as a function of its margin. The logarithm of that is smooth, and so is interpolated."""

    def __init__(self, program: _Program) -> None:
        from scipy.interpolate import CubicSpline  # slow to import

        count = program.problem.horizon
        self.margins = np.array([program.margins_for(np.full(count, level)) for level in _LEVELS]).T
        is_uncertain = (np.diff(self.margins) > 1e-12).all(axis=1)  # other periods have u = 1 at no charge
        logs = np.log(-np.log(_LEVELS))
        self._curves = {t: CubicSpline(self.margins[t], logs) for t in np.flatnonzero(is_uncertain).tolist()}

    def at(self, margins: Floats) -> Floats:
        """Three rows: the penalty, its slope and its curvature."""
        parts = np.zeros((3, len(margins)))
        for t, curve in self._curves.items():
            within = min(margins[t], self.margins[t, -1])  # past the table, the logarithm goes on straight
            log, slope, bend = (float(curve(within, order)) for order in range(3))
            value = np.exp(log + slope * (margins[t] - within))
            parts[:, t] = value, value * slope, max(value * (slope**2 + bend), 0.0)
        return parts


def _choose_levels(program: _Program, weight: float) -> tuple[Floats, Floats]:
    """The solution and its levels, by Newton's method."""
    penalty, margin = _Penalty(program), program.quantities.margin
    price = weight / program.objective.money

    def cost(x: Floats) -> float:
        return program.objective.at(x) + price * float(penalty.at(margin.at(x))[0].sum())

    x = program.solve(program.margins_for(np.full(program.problem.horizon, FIRST_GUESS)))
    for _ in range(MOST_STEPS):
        margins = margin.at(x)
        _, slope, curvature = price * penalty.at(margins)
        step = program.solve(penalty.margins[:, 0], curvature, slope - curvature * margins) - x
        before = cost(x)
        while cost(x + step) > before and abs(step).max() > 1e-8:
            step /= 2
        x = x + step
        if abs(step).max() < 1e-6:
            return x, np.exp(-penalty.at(margin.at(x))[0])
    raise SolverError("the reliability form did not converge")
