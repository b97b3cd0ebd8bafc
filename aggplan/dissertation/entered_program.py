"""The Type 1 program in the dissertation's own variables (W, epsilon), as stated and as it was entered.

Written apart from `aggplan.optimisation.programs`, term by term from Appendix A, so that a printed plan can be costed
and checked directly, and a slip in a single coefficient can be repeated.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from aggplan.dissertation.replay import Replay
from aggplan.model.problem import Problem
from aggplan.optimisation.programs import Bounds
from aggplan.optimisation.solver import Solver
from aggplan.policies.rules import Rule, lagged
from aggplan.support.arrays import Floats

ROUNDING = 0.005  # plans are printed to two decimals
FIRST_ALPHA = 0.3  # of a table's first column


@dataclass(frozen=True, eq=False)
class EnteredProgram:
    """Minimise x'Hx/2 + g'x subject to A x >= lower. A's first rows are the chance constraints."""

    hessian: Floats
    gradient: Floats
    constraints: Floats
    lower: Floats

    def solve(self) -> Floats:
        unit = 100.0  # the solver wants numbers near 1
        solver = Solver(csc_matrix(self.hessian), csc_matrix(self.constraints))
        return unit * solver.solve(self.gradient / unit, self.lower / unit).x

    def miskeyed(self, entry: Mapping[str, Any]) -> "EnteredProgram":
        """With one number changed: a period's chance `bound` by so much, or an entry of the `gradient` or `hessian`
        to a value. Variables are named as the rows of a printed plan."""
        hessian, gradient, lower = self.hessian.copy(), self.gradient.copy(), self.lower.copy()
        if "bound" in entry:
            lower[entry["bound"] - 1] += entry["by"]
        elif "gradient" in entry:
            gradient[self.index(entry["gradient"])] = entry["to"]
        elif "hessian" in entry:
            row, column = map(self.index, entry["hessian"])
            hessian[row, column] = hessian[column, row] = entry["to"]
        return EnteredProgram(hessian, gradient, self.constraints, lower)

    def index(self, row: str) -> int:
        variable, period = row.split()
        return (variable == "adjustment") * len(self.gradient) // 2 + int(period) - 1

    def cost(self, plan: Floats) -> float:
        return float(plan @ self.hessian @ plan / 2 + self.gradient @ plan)

    def shortfalls(self, plan: Floats) -> Floats:
        return self.lower - self.constraints @ plan

    def broken_constraint(self, plan: Floats) -> str | None:
        """The worst violation, if it is more than the rounding of the plan and of its bounds can explain."""
        shortfalls, periods = self.shortfalls(plan), len(self.lower) // 2
        beyond_rounding = shortfalls - ROUNDING * (abs(self.constraints).sum(axis=1) + 2)
        worst = int(beyond_rounding.argmax())
        if beyond_rounding[worst] <= 0:
            return None
        name = "chance" if worst < periods else "non-negativity"
        return f"the plan breaks its period {worst % periods + 1} {name} constraint by {shortfalls[worst]:.2f} units"

    def fault(self, plan: Floats) -> str | None:
        """Proof that nothing which rounds to this plan is the optimum."""
        if broken := self.broken_constraint(plan):
            return broken
        # The cost is convex, so its tangent bounds what un-rounding the plan could save.
        doubt = ROUNDING * float(abs(self.hessian @ plan + self.gradient).sum())
        saving = self.cost(plan) - self.cost(self.solve())
        return f"a feasible plan costs {saving:,.1f} less on the same objective" if saving > doubt else None


def printed_program(replay: Replay, family: str, alpha: float, slips: Collection[str] = ()) -> EnteredProgram:
    """From the printed spreads, and with the slips `previous-mean` and `first-column` if they are named."""
    bounds = replay.bounds(family, alpha)
    if "first-column" in slips:
        bounds = replace(bounds, inventory=replay.bounds(family, FIRST_ALPHA).inventory)
    return program(replay.problem, replay.rule(family, alpha), bounds, alpha if "previous-mean" in slips else None)


def program(problem: Problem, rule: Rule, bounds: Bounds, previous_mean_at: float | None = None) -> EnteredProgram:
    """With an alpha as `previous_mean_at`, the objective has last period's mean where (2.4) has period 1's."""
    costs, quadratic, mean, periods = (problem.costs, problem.costs.quadratic, problem.demand.mean, problem.horizon)
    identity, zeros, running_sum = np.eye(periods), np.zeros((periods, periods)), np.tri(periods)
    unadjusted = problem.inventory + np.cumsum(rule.base - mean)  # expected inventory at epsilon = 0

    in_objective = unadjusted
    if previous_mean_at is not None:
        in_objective = unadjusted + (1 - previous_mean_at) * (lagged(mean, 1, mean[0]) - mean[0])
    squares = [  # weight, matrix, constant
        (quadratic.workforce_change, [identity - np.eye(periods, k=-1), zeros], -problem.workforce * identity[0]),
        (quadratic.overtime, [-costs.productivity * identity, identity], rule.base),
        (quadratic.inventory, [zeros, running_sum], in_objective - quadratic.target_inventory),
    ]
    hessian, gradient = np.zeros((2 * periods, 2 * periods)), np.repeat([costs.payroll, costs.unit], periods)
    for weight, blocks, constant in squares:
        matrix = np.hstack(blocks)
        hessian += 2 * weight * matrix.T @ matrix
        gradient += 2 * weight * matrix.T @ constant
    return EnteredProgram(
        hessian,
        gradient,
        np.block([[zeros, running_sum], [zeros, identity]]),
        np.concatenate([bounds.inventory - unadjusted, bounds.production - rule.base]),
    )
