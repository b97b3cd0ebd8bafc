"""Chapter I's programs, whose plans do not react to sales: (1.12) under one of three chance constraints.

    zero order    P_t + I_{t-1} covers the quantile of S_t, (1.13). Nothing ties I_t to production or sales.
    approximate   the same, with I_t = I_{t-1} + P_t - mean_t, (1.18).
    exact         I_0 plus all production so far covers the quantile of all demand so far, (1.17).

In the reliability form the model chooses each u_t, and pays a weight times -ln u_t. The dissertation omits its sources'
penalty, so this one is ours. It is convex, and Newton's method solves it with one OSQP program a step.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from aggplan.errors import SolverError
from aggplan.model.problem import Problem
from aggplan.optimisation.programs import TIE_BREAK
from aggplan.optimisation.solver import Solver
from aggplan.support.arrays import Floats

ZERO_ORDER, APPROXIMATE, EXACT = "zero order", "approximate", "exact"
_LEVELS = 1 / (1 + np.exp(-np.linspace(-4.6, 18.0, 80)))  # from 1%, which is the least that may be chosen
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


def _shift(rows: int, columns: int, by: int) -> Any:
    """A sparse matrix that picks the variable so many places on."""
    return sparse.eye(rows, columns, k=by).tocsr()


class _Program:
    """The variables are inventory and capacity, and in the zero-order form production, in units of the scale."""

    def __init__(self, problem: Problem, form: str) -> None:
        self.problem, count, scale = problem, problem.horizon, problem.scale
        costs, quadratic, mean = problem.costs, problem.costs.quadratic, problem.demand.mean / scale
        self._exposure = np.ones(count) if form == EXACT else np.eye(1, count)[0]
        blocks, first, before = 3 if form == ZERO_ORDER else 2, np.eye(1, count)[0], _shift(count, count, -1)
        stock, capacity, *free = (_shift(count, blocks * count, block * count) for block in range(blocks))
        # Each quantity is a matrix and a constant.
        opening = first * problem.inventory / scale
        self.stock, self.capacity = (stock, 0 * mean), (capacity, 0 * mean)
        self.made = (free[0], 0 * mean) if free else (stock - before @ stock, mean - opening)
        self.margin = (self.made[0] + before @ stock, self.made[1] + opening - mean)  # supply less mean demand
        self._squares = [
            (
                quadratic.workforce_change / costs.productivity**2,
                capacity - before @ capacity,
                -first * problem.workforce * costs.productivity / scale,
            ),
            (quadratic.overtime, self.made[0] - capacity, self.made[1]),
            (quadratic.inventory, stock, -quadratic.target_inventory / scale - quadratic.target_per_demand * mean),
        ]
        self._slopes = (
            (costs.payroll / costs.productivity * capacity + costs.unit * self.made[0]).T @ np.ones(count) / scale
        )
        size = max(weight for weight, _, _ in self._squares) or float(abs(self._slopes).max()) or 1.0
        self.unit = size * scale**2  # of money, in the objective that OSQP gets
        weighted = [(2 * max(weight / size, TIE_BREAK), rows, constant) for weight, rows, constant in self._squares]
        self.hessian: Any = sum(weight * rows.T @ rows for weight, rows, _ in weighted)
        self.linear = self._slopes / size + sum(weight * rows.T @ constant for weight, rows, constant in weighted)

    def margins_for(self, levels: Floats) -> Floats:
        return self.problem.demand.safety_stock(self._exposure, levels) / self.problem.scale

    def solve(self, least_margin: Floats, curvature: Floats | None = None, slope: Floats | None = None) -> Floats:
        """Optionally with a quadratic in the margins added, whose slope is given at margins of 0."""
        (rows, constant), hessian, linear = self.margin, self.hessian, self.linear
        if curvature is not None and slope is not None:
            hessian, linear = (
                hessian + rows.T @ sparse.diags(curvature) @ rows,
                linear + rows.T @ (slope + curvature * constant),
            )
        constraints = sparse.vstack([rows, self.made[0], self.capacity[0]])
        lower = np.concatenate([least_margin - constant, -self.made[1], 0 * constant])
        return Solver(sparse.csc_matrix(hessian), sparse.csc_matrix(constraints)).solve(linear, lower).x

    def plan(self, x: Floats, levels: Floats) -> OpenLoopPlan:
        costs, scale = self.problem.costs, self.problem.scale
        made, capacity, stock = (
            scale * (rows @ x + constant) for rows, constant in (self.made, self.capacity, self.stock)
        )
        workforce = capacity.clip(0) / costs.productivity
        squares = sum(
            weight * float(np.sum((scale * (rows @ x + constant)) ** 2)) for weight, rows, constant in self._squares
        )
        return OpenLoopPlan(
            made.clip(0), workforce, stock, levels, squares + costs.payroll * workforce.sum() + costs.unit * made.sum()
        )


def _choose_levels(program: _Program, weight: float) -> tuple[Floats, Floats]:
    from scipy.interpolate import CubicSpline  # slow to import

    count, price = program.problem.horizon, weight / program.unit
    table = np.array([program.margins_for(np.full(count, level)) for level in _LEVELS]).T
    # The log of -ln u is smooth in the margin. A period of certain demand has u = 1 at no charge.
    curves = {
        t: CubicSpline(row, np.log(-np.log(_LEVELS))) for t, row in enumerate(table) if (np.diff(row) > 1e-12).all()
    }

    def penalty(x: Floats) -> Floats:
        """-ln u and its two derivatives, by period."""
        margins, parts = program.margin[0] @ x + program.margin[1], np.zeros((3, count))
        for t, curve in curves.items():
            log, slope, bend = (float(curve(min(margins[t], table[t, -1]), order)) for order in range(3))
            value = np.exp(log + slope * max(margins[t] - table[t, -1], 0.0))
            parts[:, t] = value, value * slope, max(value * (slope**2 + bend), 0.0)
        return parts

    def objective(x: Floats) -> float:
        return float(x @ (program.hessian @ x) / 2 + program.linear @ x + price * penalty(x)[0].sum())

    x = program.solve(program.margins_for(np.full(count, 0.9)))
    for _ in range(MOST_STEPS):
        _, slope, curvature = price * penalty(x)
        margins = program.margin[0] @ x + program.margin[1]
        step, before = program.solve(table[:, 0], curvature, slope - curvature * margins) - x, objective(x)
        while objective(x + step) > before and abs(step).max() > 1e-8:
            step /= 2
        x = x + step
        if abs(step).max() < 1e-6:
            return x, np.exp(-penalty(x)[0])
    raise SolverError("the reliability form did not converge")
