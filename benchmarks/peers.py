"""The same models in other libraries."""

import warnings
from collections.abc import Sequence

import cvxpy
import numpy as np
from stockpyl.finite_horizon import finite_horizon_dp

from aggplan.model.problem import Problem
from aggplan.optimisation.solver import SETTINGS
from aggplan.policies.rules import bounds_of, forecast_based
from aggplan.support.arrays import Floats


def type_1_in_cvxpy(problem: Problem, alphas: Sequence[float], parametrised: bool) -> list[Floats]:
    """FBDRM-1's workforce for each alpha. `parametrised` builds the model once and changes its bounds."""

    def model(least_inventory: object, least_production: object) -> tuple[cvxpy.Problem, cvxpy.Variable]:
        costs, quadratic = problem.costs, problem.costs.quadratic
        inventory, workforce = cvxpy.Variable(problem.horizon), cvxpy.Variable(problem.horizon, nonneg=True)
        production = cvxpy.diff(cvxpy.hstack([problem.inventory, inventory])) + problem.demand.mean
        cost = (
            cvxpy.sum(costs.payroll * workforce + costs.unit * production)
            + quadratic.workforce_change * cvxpy.sum_squares(cvxpy.diff(cvxpy.hstack([problem.workforce, workforce])))
            + quadratic.overtime * cvxpy.sum_squares(production - costs.productivity * workforce)
            + quadratic.inventory * cvxpy.sum_squares(inventory - quadratic.target_inventory)
        )
        constraints = [inventory >= least_inventory, production >= least_production]
        return cvxpy.Problem(cvxpy.Minimize(cost), constraints), workforce

    parameters = cvxpy.Parameter(problem.horizon), cvxpy.Parameter(problem.horizon)
    shared = model(*parameters) if parametrised else None
    plans = []
    for alpha in alphas:
        bounds = bounds_of(forecast_based(alpha, problem.demand.mean), problem)
        if shared:
            parameters[0].value, parameters[1].value = bounds.inventory, bounds.production
        program, workforce = shared or model(bounds.inventory, bounds.production)
        program.solve(solver=cvxpy.OSQP, **SETTINGS)
        plans.append(np.array(workforce.value))
    return plans


def inventory_optimum_in_stockpyl(problem: Problem) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = finite_horizon_dp(
            num_periods=problem.horizon,
            holding_cost=problem.costs.holding,
            stockout_cost=problem.costs.shortage,
            terminal_holding_cost=0,
            terminal_stockout_cost=0,
            purchase_cost=problem.costs.unit,
            fixed_cost=0,
            demand_mean=problem.demand.mean.tolist(),
            demand_sd=problem.demand.sd.tolist(),
            initial_inventory_level=problem.inventory,
        )
    return float(result[2])
