"""OSQP, set up so that what it returns can be trusted."""

import contextlib
import io
from dataclasses import dataclass

import numpy as np
import osqp
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from aggplan.arrays import Floats
from aggplan.errors import SolverError

ACCEPTED_RESIDUAL = 1e-6
SETTINGS = {
    "eps_abs": 1e-9,
    "eps_rel": 1e-9,
    "eps_prim_inf": 1e-12,
    "eps_dual_inf": 1e-12,
    "polishing": True,
    "max_iter": 400_000,
    "verbose": False,
}

Entries = tuple[NDArray[np.intp], NDArray[np.intp], float]  # rows, columns, and the value at each


def sparse(shape: tuple[int, int], *entries: Entries) -> csc_matrix:
    """A matrix from runs of equal entries; entries at one place add up."""
    rows = np.concatenate([entry[0] for entry in entries])
    columns = np.concatenate([entry[1] for entry in entries])
    values = np.repeat([entry[2] for entry in entries], [len(entry[0]) for entry in entries])
    return csc_matrix((values.astype(np.float64), (rows, columns)), shape=shape)


@dataclass(frozen=True, eq=False)
class Solution:
    x: Floats
    multipliers: Floats  # one for each constraint, non-negative


class Solver:
    """Minimises x'Hx/2 + q'x subject to A x >= lower, for any q and lower with one factorisation.

    The Hessian is given whole, not as a triangle. Scale the problem to about 1 first.
    """

    def __init__(self, hessian: csc_matrix, constraints: csc_matrix) -> None:
        self.hessian, self.constraints = hessian, constraints
        self._transposed = constraints.T
        self._osqp: osqp.OSQP | None = None

    def solve(self, linear: Floats, lower: Floats) -> Solution:
        if self._osqp is None:
            self._osqp = osqp.OSQP(algebra="builtin")
            upper = np.full(len(lower), np.inf)
            self._osqp.setup(self.hessian, linear, self.constraints, lower, upper, **SETTINGS)
        else:
            self._osqp.update(q=linear, l=lower)
        with contextlib.redirect_stdout(io.StringIO()):  # it reports on polishing despite verbose=False
            result = self._osqp.solve(raise_error=False)
        if result.info.status_val == osqp.SolverStatus.OSQP_SIGINT:
            raise KeyboardInterrupt
        if result.info.status_val != osqp.SolverStatus.OSQP_SOLVED:
            raise SolverError(f"OSQP stopped with the status '{result.info.status}'")
        solution = Solution(result.x.copy(), -result.y)
        residual = self.residual(solution, linear, lower)
        if not residual <= ACCEPTED_RESIDUAL:
            raise SolverError(f"OSQP's solution misses the optimality conditions by {residual:.1e}")
        return solution

    def residual(self, solution: Solution, linear: Floats, lower: Floats) -> float:
        """The worst relative miss among the KKT conditions, computed without OSQP."""
        x, multipliers = solution.x, solution.multipliers
        curvature, pull = self.hessian @ x, self._transposed @ multipliers
        slack = (self.constraints @ x - lower) / max(1.0, abs(x).max())
        force = max(1.0, abs(linear).max(), abs(curvature).max(), abs(pull).max())
        stationarity = abs(curvature + linear - pull) / force
        complementarity = abs(np.minimum(slack, multipliers / force))  # also catches either being negative
        return float(np.concatenate([stationarity, complementarity]).max())
