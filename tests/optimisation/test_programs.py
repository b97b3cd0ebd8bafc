"""The OSQP programs against other solvers, written from the dissertation's equations."""

from types import SimpleNamespace

import numpy as np
import osqp
import pytest
from helpers import EXPONENTIAL, config, configs
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.sparse import csc_matrix

from aggplan import SolverError
from aggplan.engines.aggregate.method import Method
from aggplan.optimisation.solver import Solution, Solver
from aggplan.policies.rules import FAMILIES

families, alphas = st.sampled_from(list(FAMILIES)), st.sampled_from([0, 0.2, 0.5, 0.9, 1])


def production(family, alpha, mean, sales):
    """(1.22), (2.2) and (2.3) before the adjustment."""
    past = [mean[0], mean[0], *sales]
    rules = {
        "DRM": lambda t: alpha * past[t + 1] + (1 - alpha) * past[t],
        "SBDRM": lambda t: sales[t - 1] + alpha * (mean[t] - sales[t - 1]),
        "FBDRM": lambda t: mean[t] + alpha * (sales[t - 1] - mean[t - 1]),
    }
    return np.array([mean[0], *(rules[family](t) for t in range(1, len(mean)))])


def in_adjustments(problem, family, alpha):
    """Expected production and inventory at zero adjustment, and the constraints A @ adjustment >= lower."""
    mean, periods = problem.demand.mean, problem.horizon
    base = production(family, alpha, mean, mean)
    stock = problem.inventory + np.cumsum(base - mean)
    safety = Method(problem).bounds(family, alpha).inventory
    lower = np.concatenate([safety - stock, -production(family, alpha, mean, problem.demand.lowest)])
    return base, stock, np.vstack([np.tri(periods), np.eye(periods)]), lower


@given(configs(), families, alphas)
def test_the_quadratic_program_agrees_with_an_active_set_solver(source, family, alpha):
    problem, periods = source.problem, source.horizon
    costs, quadratic = problem.costs, problem.costs.quadratic
    base, stock, constraints, lower = in_adjustments(problem, family, alpha)
    target = quadratic.target_inventory + quadratic.target_per_demand * problem.demand.mean

    def residuals(x):
        workforce, adjustment = x[:periods], x[periods:]
        return np.concatenate(
            [
                quadratic.workforce_change**0.5 * np.diff(workforce, prepend=problem.workforce),
                quadratic.overtime**0.5 * (base + adjustment - costs.productivity * workforce),
                quadratic.inventory**0.5 * (stock + np.cumsum(adjustment) - target),
            ]
        )

    constant = residuals(np.zeros(2 * periods))
    matrix = np.column_stack([residuals(unit) - constant for unit in np.eye(2 * periods)])
    hessian = 2 * matrix.T @ matrix
    free = -np.linalg.solve(hessian, 2 * matrix.T @ constant + np.repeat([costs.payroll, costs.unit], periods))
    rows = np.block([[0 * constraints, constraints], [np.eye(periods), np.zeros((periods, periods))]])
    # Lawson and Hanson's least-distance form, solved by non-negative least squares.
    root = np.linalg.cholesky(hessian)
    system = np.vstack([np.linalg.solve(root, rows.T), (np.append(lower, np.zeros(periods)) - rows @ free) / 1000])
    last = np.eye(len(system))[-1]
    gap = system @ optimize.nnls(system, last, maxiter=10_000)[0] - last
    expected = free + 1000 * np.linalg.solve(root.T, -gap[:-1] / gap[-1])

    plan = Method(problem).plan(family, alpha, linear=False)
    assert np.concatenate([plan.workforce, plan.adjustment]) == pytest.approx(expected, abs=1e-3)


@given(configs(), families, alphas)
def test_the_linear_program_agrees_with_highs(source, family, alpha):
    problem, periods, costs = source.problem, source.horizon, source.problem.costs
    _, stock, constraints, lower = in_adjustments(problem, family, alpha)
    expected = optimize.linprog(
        np.repeat([0, costs.holding, costs.shortage], periods),
        A_ub=np.hstack([-constraints, np.zeros((2 * periods, 2 * periods))]),
        b_ub=-lower,
        A_eq=np.hstack([-np.tri(periods), np.eye(periods), -np.eye(periods)]),
        b_eq=stock,
        bounds=[(None, None)] * periods + [(0, None)] * 2 * periods,
    )
    adjustment = Method(problem).plan(family, alpha, linear=True).adjustment
    inventory = stock + np.cumsum(adjustment)
    assert (constraints @ adjustment >= lower - 1e-4).all()
    cost = np.maximum(costs.holding * inventory, -costs.shortage * inventory).sum()
    assert cost == pytest.approx(expected.fun, rel=1e-6, abs=1e-2)


def test_normal_bounds_are_equations_2_14_and_2_16():
    source = config(3, {"mean": 500, "sd": [100, 50, 20]}, service_level=[0.9, 0.95, 0.99])
    bounds = Method(source.problem).bounds("FBDRM", 0.6)
    deviation = np.sqrt([100**2, 50**2 + 0.4**2 * 100**2, 20**2 + 0.4**2 * (100**2 + 50**2)])
    assert bounds.inventory == pytest.approx(deviation * stats.norm.ppf([0.9, 0.95, 0.99]))
    assert bounds.production == pytest.approx([0, 3 * 0.6 * 100, 3 * 0.6 * 50])


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize(
    "keys",
    [
        {"horizon": 1200},
        {"horizon": 1200, "demand": EXPONENTIAL | {"growth": 0}},
        {"horizon": 60, "initial": {"inventory": 20_000}},
        {"horizon": 25, "demand": {"mean": 20, "sd": 30}, "costs": {"holding": 0, "shortage": 1}},
        {"horizon": 12, "demand": {"mean": 500, "sd": 600}, "service_level": 0.3, "costs": {"holding": 0}},
    ],
)
def test_long_and_awkward_problems_solve(keys, linear):
    method = Method(config(**keys).problem)
    plan, bounds = method.plan("DRM", 0.5, linear), method.bounds("DRM", 0.5)
    assert (plan.inventory >= bounds.inventory).all()
    assert (method.rule("DRM", 0.5).base + plan.adjustment >= bounds.production - 1e-3).all()


def two_variables():
    return Solver(csc_matrix([[2.0, 1.0], [1.0, 2.0]]), csc_matrix([[1.0, 0.0], [-1.0, 0.0]]))


def test_the_solver_uses_the_whole_hessian_and_prints_nothing(capfd):
    assert two_variables().solve(np.array([-3.0, 0.0]), np.array([-9.0, -9.0])).x == pytest.approx([2, -1])
    assert capfd.readouterr() == ("", "")


def test_an_infeasible_update_is_an_error_and_not_the_old_answer():
    solver = two_variables()
    solver.solve(np.zeros(2), np.array([1.0, -2.0]))
    with pytest.raises(SolverError, match="OSQP stopped"):
        solver.solve(np.zeros(2), np.array([3.0, -2.0]))


def test_the_residual_catches_a_wrong_point():
    solver, linear, lower = two_variables(), np.zeros(2), np.array([1.0, -2.0])
    solution = solver.solve(linear, lower)
    assert solver.residual(solution, linear, lower) < 1e-9
    assert solver.residual(Solution(solution.x + 0.01, solution.multipliers), linear, lower) > 1e-3


@pytest.mark.parametrize(
    ("status", "error", "message"),
    [("OSQP_SIGINT", KeyboardInterrupt, None), ("OSQP_SOLVED", SolverError, "FBDRM-1 at alpha 0.5.*optimality")],
)
def test_osqp_is_not_taken_at_its_word(monkeypatch, status, error, message):
    def solve(self, raise_error):
        info = SimpleNamespace(status_val=osqp.SolverStatus[status], status=status)
        return SimpleNamespace(x=np.full(self.n, 2e9), y=np.zeros(self.m), info=info)

    monkeypatch.setattr(osqp.OSQP, "solve", solve)
    with pytest.raises(error, match=message):
        Method(config().problem).plan("FBDRM", 0.5, linear=False)
