"""The quadratic program of the Type 1 and 2 models and the linear program of Type 3.

The dissertation's variables are the adjustments, whose running sums make every matrix dense. Ours are
expected inventory x_t and capacity k_t = c4 W_t, both in units of the problem's scale, which makes them
banded. Expected production is x_t - x_{t-1} + mean_t. A rule enters through its bounds alone, so one
factorisation serves every rule and every alpha.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aggplan.model.problem import Problem
from aggplan.optimisation.solver import Entries, Solver, sparse
from aggplan.support.arrays import Floats

TIE_BREAK = 1e-6  # a cost of zero leaves many optima; this much curvature picks one


@dataclass(frozen=True, eq=False)
class Bounds:
    inventory: Floats  # least expected inventory: the chance constraints
    production: Floats  # least expected production: the non-negativity constraints


def _shared_constraints(horizon: int) -> list[Entries]:
    """Rows for x_t, for x_t - x_{t-1}, and for the second block of variables."""
    t = np.arange(horizon)
    changes = [(horizon + t, t, 1.0), (horizon + t[1:], t[:-1], -1.0)]
    return [(t, t, 1.0), *changes, (2 * horizon + t, horizon + t, 1.0)]


def lower_bounds(problem: Problem, bounds: Bounds, inventory: float) -> Floats:
    change = bounds.production - problem.demand.mean
    change[0] += inventory
    return np.concatenate([bounds.inventory, change, np.zeros(problem.horizon)]) / problem.scale


class QuadraticProgram:
    """Minimises the cost (1.7) at expected demand, as (1.30) and (2.4) do. Variables: x, then k."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        costs, quadratic, horizon = problem.costs, problem.costs.quadratic, problem.horizon
        curvatures = 2 * np.array(
            [quadratic.workforce_change / costs.productivity**2, quadratic.overtime, quadratic.inventory]
        )
        slopes = np.array([costs.payroll / costs.productivity, costs.unit]) / problem.scale
        size = curvatures.max() or slopes.max() or 1.0
        self._change, self._overtime, self._stock = np.maximum(curvatures / size, TIE_BREAK).tolist()
        self._payroll, self._unit = (slopes / size).tolist()

        x, k = np.arange(horizon), horizon + np.arange(horizon)
        hessian = [
            *_square(self._stock, (x, 1)),
            *_square(self._change, (k, 1), (k[:-1], -1)),
            *_square(self._overtime, (x, 1), (x[:-1], -1), (k, -1)),
        ]
        self.solver = Solver(
            sparse((2 * horizon, 2 * horizon), *hessian),
            sparse((3 * horizon, 2 * horizon), *_shared_constraints(horizon)),
        )

    def linear_term(self, inventory: float, workforce: float, mean: Floats) -> Floats:
        """The objective's gradient at zero, which is affine in the opening state and expected demand."""
        costs, scale = self.problem.costs, self.problem.scale
        target = costs.quadratic.target_inventory + costs.quadratic.target_per_demand * mean
        overtime = self._overtime * mean / scale
        overtime[0] -= self._overtime * inventory / scale
        on_inventory = overtime - np.append(overtime[1:], 0.0) - self._stock * target / scale
        on_inventory[-1] += self._unit  # total production is x_T plus a constant
        on_capacity = self._payroll - overtime
        on_capacity[0] -= self._change * workforce * costs.productivity / scale
        return np.concatenate([on_inventory, on_capacity])

    def solve(self, bounds: Bounds) -> tuple[Floats, Floats]:
        """Expected inventory and workforce in each period."""
        problem = self.problem
        linear = self.linear_term(problem.inventory, problem.workforce, problem.demand.mean)
        solution = self.solver.solve(linear, lower_bounds(problem, bounds, problem.inventory))
        inventory, capacity = (solution.x * problem.scale).reshape(2, -1)
        return _within(inventory, bounds), np.maximum(capacity, 0.0) / problem.costs.productivity


def _square(weight: float, *terms: tuple[NDArray[np.intp], int]) -> list[Entries]:
    """Hessian of weight/2 * sum_t (signed sum of variables)^2. A shorter term starts in a later period."""
    entries = []
    for rows, row_sign in terms:
        for columns, column_sign in terms:
            shared = min(len(rows), len(columns))
            pair = rows[len(rows) - shared :], columns[len(columns) - shared :]
            entries.append((*pair, weight * row_sign * column_sign))
    return entries


def _within(inventory: Floats, bounds: Bounds) -> Floats:
    """Remove the solver's last rounding error, which certain demand would count as a backlog."""
    return np.maximum(inventory, bounds.inventory)


def solve_linear_program(problem: Problem, bounds: Bounds, offset: Floats | float = 0.0) -> Floats:
    """The expected inventory that minimises holding and shortage cost, (1.33).

    The costs fall on expected inventory plus `offset`. The variables are the inventory above the least
    feasible path, then the backlog. Counted from zero, stock that is left to run down makes a long chain
    of binding constraints, on which OSQP often never converges.
    """
    horizon, costs = problem.horizon, problem.costs
    least, spare = _least_path(problem, bounds)
    backlog = np.maximum(-(least + offset), 0.0)
    unit = float(backlog.max()) or problem.scale  # no optimum rises further than the deepest backlog
    # No backlog pays once it costs more than holding through the whole horizon. Capping the ratio there
    # leaves the optimum alone, keeps the program well scaled, and copes with free holding.
    shortage = min(costs.shortage / costs.holding if costs.holding else np.inf, horizon)
    prices = np.repeat([1.0, 1.0 + shortage], horizon)  # in units of holding

    t, zeros = np.arange(horizon), np.zeros(horizon)
    backlog_rows = [(3 * horizon + t, t, 1.0), (3 * horizon + t, horizon + t, 1.0)]
    no_curvature = sparse((2 * horizon, 2 * horizon), (t, t, 0.0))
    solver = Solver(no_curvature, sparse((4 * horizon, 2 * horizon), *_shared_constraints(horizon), *backlog_rows))
    lower = np.concatenate([zeros, -np.minimum(spare, unit), zeros, backlog]) / unit
    above = solver.solve(prices, lower).x[:horizon]
    return _within(least + np.where(above > 1e-9, above, 0.0) * unit, bounds)


def _least_path(problem: Problem, bounds: Bounds) -> tuple[Floats, Floats]:
    """The lowest expected inventory that the bounds allow, and by how much its production is above the least."""
    least_change = bounds.production - problem.demand.mean
    run_down = np.cumsum(least_change)
    least = run_down + np.maximum.accumulate(np.maximum(bounds.inventory - run_down, problem.inventory))
    return least, np.diff(least, prepend=problem.inventory) - least_change
