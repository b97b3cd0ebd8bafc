"""OSQP, set up so that what it returns can be trusted."""

import contextlib
import io
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import osqp
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from aggplan.errors import SolverError
from aggplan.support.arrays import Floats

ACCEPTED_RESIDUAL = 1e-6
LARGEST = 1e29  # OSQP takes 1e30 for infinity
SETTINGS = {
    "eps_abs": 1e-9,
    "eps_rel": 1e-9,
    "eps_prim_inf": 1e-12,
    "eps_dual_inf": 1e-12,
    "polishing": True,
    "max_iter": 50_000,
    "verbose": False,
}
# OSQP's adaptive step size can circle for ever on a nearly linear problem. A fixed one always converges,
# in time, so these are tried in turn.
FALLBACK_STEPS = (1.0, 100.0, 0.01, 10.0, 0.1, 1e4, 1e-4, 1e3, 1e-3)

Entries = tuple[NDArray[np.intp], NDArray[np.intp], float]  # rows, columns, and the value at each


def sparse(shape: tuple[int, int], *entries: Entries) -> csc_matrix:
    """A matrix from runs of equal entries; entries at one place add up."""
    rows = np.concatenate([entry[0] for entry in entries])
    columns = np.concatenate([entry[1] for entry in entries])
    values = np.repeat([entry[2] for entry in entries], [len(entry[0]) for entry in entries])
    return csc_matrix((values.astype(np.float64), (rows, columns)), shape=shape)


@contextlib.contextmanager
def solving(model: str) -> Iterator[None]:
    """Name the model, and the remedy, in a solver's error."""
    try:
        yield
    except SolverError as error:
        remedy = "Check for costs of zero, and for costs or demands that differ by many orders of magnitude."
        raise SolverError(f"{model}: {error}. {remedy}") from error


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
        # Past this, `update` would go on with the old problem, and `setup` raise an error of OSQP's own.
        if not (lower.max() < LARGEST and abs(linear).max() < LARGEST):
            raise SolverError("the problem's numbers are too far apart in size for OSQP")
        if self._osqp is None:
            self._osqp = self._set_up(linear, lower)
        else:
            self._osqp.update(q=linear, l=lower)
        try:
            return self._checked(self._osqp, linear, lower)
        except SolverError:
            self._osqp = None
            for rho in FALLBACK_STEPS:
                with contextlib.suppress(SolverError):
                    return self._checked(self._set_up(linear, lower, rho=rho, adaptive_rho=False), linear, lower)
            raise

    def _set_up(self, linear: Floats, lower: Floats, **settings: float) -> osqp.OSQP:
        solver, upper = osqp.OSQP(algebra="builtin"), np.full(len(lower), np.inf)
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                solver.setup(self.hessian, linear, self.constraints, lower, upper, **SETTINGS, **settings)
        except osqp.OSQPException as error:
            raise SolverError(f"OSQP refused the problem (its error {error})") from error
        return solver

    def _checked(self, solver: osqp.OSQP, linear: Floats, lower: Floats) -> Solution:
        with contextlib.redirect_stdout(io.StringIO()):  # it reports on polishing despite verbose=False
            result = solver.solve(raise_error=False)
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
