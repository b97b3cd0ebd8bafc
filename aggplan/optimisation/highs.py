"""HiGHS, through scipy: one solve, with a bound on the optimum, and no longer deaf to Ctrl-C than a second."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from aggplan.errors import SolverError
from aggplan.optimisation.quiet import silenced
from aggplan.optimisation.time_limit import allowance
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.progress import report_progress

DEAF_SECONDS = 1.0  # scipy holds Ctrl-C until it returns, so longer work goes to a process that can be killed
PROCESS_START_SECONDS = 0.7
GRACE_SECONDS = 3.0  # for a search to stop by itself, and so hand over its best plan
SECONDS_BETWEEN_REPORTS = 0.25
TOLERANCE, EXACT = 1e-9, 1e-10
GOOD_ENOUGH, MOST_NODES, BRIEF_SECONDS = 0.5, 200, 30.0  # for a brief search. The first is a share of the cost
OPTIMAL, OUT_OF_TIME, INFEASIBLE = 0, 1, 2  # scipy's statuses


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise prices @ x, where rows @ x is at most `sides`, or equal to them, and 0 <= low <= x <= high."""

    prices: Floats
    rows: Any  # a sparse matrix
    sides: Floats
    is_equation: Flags
    low: Floats
    high: Floats
    whole: Flags
    near_enough: float = EXACT  # of the cost. A search stops once it has proved a plan that near the optimum

    def with_row(self, weights: Floats, at_most: float) -> "Program":
        rows = sparse.vstack([self.rows, sparse.csr_matrix(weights)], format="csr")
        sides, is_equation = np.append(self.sides, at_most), np.append(self.is_equation, False)
        return replace(self, rows=rows, sides=sides, is_equation=is_equation)

    def with_ceiling(self, columns: Ints, ceiling: Floats | float) -> "Program":
        high = self.high.copy()
        high[columns] = ceiling
        return replace(self, high=high)

    def relaxed(self) -> "Program":
        return replace(self, whole=np.zeros_like(self.whole))

    def around(self, whole_numbers: Floats) -> "Program":
        """The linear program that is left once the whole numbers are chosen."""
        low, high = (np.where(self.whole, whole_numbers, bound) for bound in (self.low, self.high))
        return replace(self.relaxed(), low=low, high=high)


@dataclass(frozen=True, eq=False)
class Answer:
    x: Floats
    bound: float  # no solution costs less
    out_of_time: bool = False


def solve(program: Program) -> Answer | None:
    """None if the program has no solution. HiGHS's tolerances are absolute, so scale the prices first."""
    return _search(program) if program.whole.any() else _solve_linear(program)


def good_solution(program: Program) -> Floats | None:
    """Search briefly for a solution in whole numbers that need not be the best. None if the search finds none."""
    from scipy.optimize import milp

    options: Any = {"mip_rel_gap": GOOD_ENOUGH, "node_limit": MOST_NODES, "time_limit": BRIEF_SECONDS}
    try:
        with silenced():
            x = milp(**_arguments_of_a_search(program), options=options).x
    finally:
        _release_threads()
    return None if x is None else np.where(program.whole, np.round(x), x)


def _solve_linear(program: Program) -> Answer | None:
    from scipy.optimize import linprog  # slow to import

    equal = program.is_equation
    arguments = {
        "c": program.prices,
        "A_ub": program.rows[~equal],
        "b_ub": program.sides[~equal],
        "A_eq": program.rows[equal],
        "b_eq": program.sides[equal],
        "bounds": np.column_stack([program.low, program.high]),
    }
    options = {"dual_feasibility_tolerance": TOLERANCE}
    result = _run(linprog, arguments, options, seconds=inf)
    if result.status == INFEASIBLE:
        return None
    if result.status != OPTIMAL:
        raise SolverError(f"HiGHS stopped without a plan: {result.message}")
    duals = np.empty(len(equal))
    duals[equal] = result.eqlin.marginals
    duals[~equal] = np.minimum(result.ineqlin.marginals, 0.0)
    return Answer(result.x, _dual_bound(program, duals, result.x))


def _dual_bound(program: Program, duals: Floats, x: Floats) -> float:
    """Worked out without HiGHS. A variable that would gain by rising is taken to reach twice the largest value."""
    reduced_costs = program.prices - program.rows.T @ duals
    ceiling = np.minimum(program.high, 2 * max(float(x.max()), 1.0))
    best = np.where(reduced_costs > 0, program.low, ceiling)
    return float(duals @ program.sides + reduced_costs @ best)


def _arguments_of_a_search(program: Program) -> dict[str, Any]:
    from scipy.optimize import Bounds, LinearConstraint

    floors = np.where(program.is_equation, program.sides, -inf)
    return {
        "c": program.prices,
        "constraints": LinearConstraint(program.rows, floors, program.sides),
        "bounds": Bounds(program.low, program.high),
        "integrality": program.whole,
    }


def _search(program: Program) -> Answer | None:
    from scipy.optimize import milp

    with allowance() as seconds:
        result = _run(milp, _arguments_of_a_search(program), {"mip_rel_gap": program.near_enough}, seconds)
    if result.status == INFEASIBLE:
        return None
    if result.status == OUT_OF_TIME:
        return _best_so_far(program, result)
    if result.x is None:
        raise SolverError(f"HiGHS stopped without a plan: {result.message}")
    # They are whole only to a tolerance, so the rest is solved again around the exact numbers.
    whole_numbers = np.round(result.x)
    exact = _solve_linear(program.around(whole_numbers))
    x = exact.x if exact else np.where(program.whole, whole_numbers, result.x)
    return Answer(x, float(result.mip_dual_bound))


def _best_so_far(program: Program, result: Any) -> Answer | None:
    """A search that was stopped early may have a poor plan, or none, so the plan with fractions is rounded too."""
    relaxed = _solve_linear(program.relaxed())
    if relaxed is None:
        return None
    fractions = np.where(program.whole, relaxed.x, 0.0)
    candidates = [np.diff(np.round(np.cumsum(fractions)), prepend=0.0)]  # so that the running total stays right
    if result.x is None:
        candidates += [np.ceil(fractions - TOLERANCE), np.floor(fractions + TOLERANCE)]
    else:
        candidates.append(np.round(result.x))
    within_bounds = (np.clip(numbers, program.low, program.high) for numbers in candidates)
    plans = [found.x for numbers in within_bounds if (found := _solve_linear(program.around(numbers)))]
    if not plans:
        raise SolverError("the search for whole numbers found no plan within the time limit. Raise --time-limit")
    bound = relaxed.bound if result.mip_dual_bound is None else max(relaxed.bound, result.mip_dual_bound)
    return Answer(min(plans, key=lambda x: float(program.prices @ x)), bound, out_of_time=True)


def _run(solver: Callable[..., Any], arguments: dict[str, Any], options: dict[str, float], seconds: float) -> Any:
    """Most solves end within a moment. The others start again in a process of their own, if there is time for that."""
    try:
        with silenced():
            result = solver(**arguments, options=options | {"time_limit": min(seconds, DEAF_SECONDS)})
    finally:
        _release_threads()
    if result.status not in (OPTIMAL, OUT_OF_TIME, INFEASIBLE) and options.get("presolve", True):
        return _run(solver, arguments, options | {"presolve": False}, seconds)  # it can trip on very unequal prices
    seconds_left = seconds - DEAF_SECONDS - PROCESS_START_SECONDS
    if result.status != OUT_OF_TIME or seconds_left < DEAF_SECONDS:
        return result
    try:
        return _in_a_process(solver, arguments | {"options": options | {"time_limit": seconds_left}}, seconds_left)
    except subprocess.TimeoutExpired:
        return result


def _release_threads() -> None:
    """Ends the pool of threads in scipy's copy of HiGHS, which would fail a caller's model that wants another size."""
    core = sys.modules.get("scipy.optimize._highspy._core")  # private, and absent before scipy 1.15
    if reset := getattr(getattr(core, "_Highs", None), "resetGlobalScheduler", None):
        reset(True)


def _in_a_process(solver: Callable[..., Any], arguments: dict[str, Any], seconds: float) -> Any:
    """HiGHS may go minutes without a look at the clock. It is then killed, as it is on Ctrl-C."""
    with tempfile.TemporaryDirectory(prefix="aggplan-", ignore_cleanup_errors=True) as folder:
        question, answer = Path(folder, "question"), Path(folder, "answer")  # HiGHS may print on standard output
        question.write_bytes(pickle.dumps((solver, arguments)))
        process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("highs_process.py")), str(question), str(answer)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        try:
            _wait_for(process, seconds)
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            raise SolverError(f"HiGHS's process ended with status {process.returncode}, perhaps for lack of memory")
        return pickle.loads(answer.read_bytes())


def _wait_for(process: subprocess.Popen[bytes], seconds: float) -> None:
    """Wait for the solver, and report how much of its time has gone. Raise `TimeoutExpired` if it overruns."""
    start = time.monotonic()
    while True:
        try:
            process.wait(SECONDS_BETWEEN_REPORTS)
            return
        except subprocess.TimeoutExpired:
            gone = time.monotonic() - start
            if gone > seconds + PROCESS_START_SECONDS + GRACE_SECONDS:
                raise
            label = "Solving" if seconds == inf else f"Searching for up to {seconds:.0f} s"
            report_progress(label, round(100 * min(gone / seconds, 1)), 100)
