from dataclasses import replace

import numpy as np
import pytest
from helpers import EXPONENTIAL, FREE_LABOUR, NORMAL, config
from scipy import optimize, stats

from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import Experiment
from aggplan.model.costs import Costs
from aggplan.model.demand.streams import Purpose
from aggplan.model.trace import trace
from aggplan.policies.catalogue import NAMES
from aggplan.policies.decision_rule import WorkforceRule
from aggplan.policies.hmms import derive_rules
from aggplan.policies.optimum import optimum
from aggplan.support.arrays import affine


def test_hmms_rules_of_the_paint_factory():
    production, workforce = derive_rules(config().problem)
    assert production.on_forecasts[:4] == pytest.approx([0.46409, 0.23571, 0.11202, 0.04706], abs=6e-6)
    assert (production.on_workforce, production.on_inventory) == pytest.approx((1.00653, -0.46409), abs=6e-6)
    assert workforce.on_forecasts[:2] == pytest.approx([0.00996, 0.00867], abs=6e-6)
    assert (workforce.on_workforce, workforce.on_inventory) == pytest.approx((0.74215, -0.00996), abs=6e-6)
    assert (production.constant, workforce.constant) == pytest.approx((153.128, 2.0035), abs=5e-4)


def test_hmms_settles_where_the_quadratic_cost_is_least():
    quadratic = {"overtime": 0.5, "target_inventory": 100, "target_per_demand": 0.4}
    source = config(80, {"mean": 700, "sd": 0}, costs={"quadratic": quadratic})
    path = trace(Method(source.problem).policy("HMMS"), source.problem, np.full((80, 1), 700.0))
    assert path.inventory[-1, 0] == pytest.approx(100 + 0.4 * 700)
    assert path.workforce[-1, 0] == pytest.approx((700 - 59 / (2 * 0.5 * 5.67)) / 5.67)


def test_the_workforce_rule_minimises_equation_1_31():
    best = optimize.minimize_scalar(lambda w: 59 * w + 64.3 * (w - 80) ** 2 + 0.2 * (600 - 5.67 * w) ** 2)
    assert WorkforceRule.minimising(Costs())(np.array([600.0]), np.array([80.0])) == pytest.approx(best.x)


@pytest.mark.parametrize("demand", [NORMAL, EXPONENTIAL])
def test_policies_that_take_a_service_level_achieve_it(demand):
    names = ["level", "chase", "HMMS-service", "optimal-service", "FBDRM-3-rolling"]
    run = Experiment(config(demand=demand, replicates=100_000, service_level=0.9, policies=names, alphas=[0.5]))
    assert run.outcomes["level"].service_by_period.min() == pytest.approx(0.9, abs=0.004)
    assert run.outcomes["chase"].service_by_period == pytest.approx(0.9, abs=0.004)
    assert run.outcomes["FBDRM-3-rolling"].service_by_period == pytest.approx(0.9, abs=0.004)
    assert run.outcomes["HMMS-service"].service == pytest.approx(0.9, abs=0.004)
    assert run.outcomes["optimal-service"].service_by_period.min() > 0.896


def test_level_never_changes_and_chase_never_works_overtime():
    source = config()
    method, paths = Method(source.problem), source.sample(Purpose.TESTING).paths()
    level, chase = (trace(method.policy(name), source.problem, paths) for name in ("level", "chase"))
    assert np.ptp(level.production) == np.ptp(level.workforce) == 0
    assert chase.production == pytest.approx(5.67 * chase.workforce)


@pytest.mark.parametrize("name", ["FBDRM-1", "FBDRM-3", "DRM-1", "SBDRM-3"])
@pytest.mark.parametrize(
    "keys",
    [
        {"demand": NORMAL},
        {"demand": EXPONENTIAL},
        {"demand": {"pattern": "custom", "mean": [500, 0, 60, 700, 20], "sd": 150}, "service_level": 0.3},
    ],
)
def test_rolling_models_equal_a_fresh_solve_in_every_state(name, keys):
    source = config(5, replicates=12, **keys)
    problem, (family, kind) = source.problem, name.split("-")
    paths = trace(Method(problem).policy(f"{name}-rolling", 0.6), problem, source.sample(Purpose.TESTING).paths())
    for path in range(12):
        stock, staff = problem.inventory, problem.workforce
        for t in range(5):
            rest = replace(problem.window(t, 5), inventory=stock, workforce=staff)
            fresh = trace(Method(rest).policy(f"{family}-{kind}", 0.6), rest, np.zeros((1, 1)))
            assert paths.production[t, path] == pytest.approx(fresh.production[0, 0], abs=1e-3)
            assert paths.workforce[t, path] == pytest.approx(fresh.workforce[0, 0], abs=1e-3)
            stock, staff = paths.inventory[t, path], paths.workforce[t, path]


@pytest.mark.parametrize(
    ("demand", "reference"), [(NORMAL, stats.norm(500, 100)), (EXPONENTIAL, stats.expon(100, 400))]
)
def test_one_period_is_the_newsvendor(demand, reference):
    source = config(1, demand, costs=FREE_LABOUR | {"unit": 10}, initial={"inventory": 50})
    supply = reference.ppf((100 - 10) / (100 + 20))
    shortage = reference.expect(lambda sales: sales - supply, lb=supply)
    policy = optimum(source.problem)
    assert policy.expected_cost == pytest.approx(10 * (supply - 50) + 20 * (supply - 500) + 120 * shortage, rel=3e-4)
    made = trace(policy, source.problem, np.zeros((1, 1))).production[0, 0]
    assert made == pytest.approx(supply - 50, abs=policy.step)


def test_free_labour_is_the_textbook_inventory_problem():
    problem = SCENARIOS["normal_trend"].config.problem
    free = replace(problem, costs=replace(problem.costs, **FREE_LABOUR))
    assert optimum(free).expected_cost == pytest.approx(343_434, rel=2e-4)  # stockpyl 1.0.2's finite_horizon_dp


def test_under_certain_demand_the_optimum_is_a_linear_program():
    mean = np.array([500, 700, 300, 900, 400.0])
    costs, eye, zero = Costs(), np.eye(5), np.zeros((5, 5))
    change = eye - np.eye(5, k=-1)
    # production, workforce, hires, layoffs, overtime, idle time, stock, backlog
    balance = np.block(
        [
            [zero, change, -eye, eye, zero, zero, zero, zero],
            [eye, -5.67 * eye, zero, zero, -eye, eye, zero, zero],
            [eye, zero, zero, zero, zero, zero, -change, change],
        ]
    )
    prices = [
        getattr(costs, n) for n in ("unit", "payroll", "hiring", "layoff", "overtime", "idle", "holding", "shortage")
    ]
    sides = np.concatenate([80 * eye[0], np.zeros(5), mean - 200 * eye[0]])
    exact = optimize.linprog(np.repeat(prices, 5), A_eq=balance, b_eq=sides).fun
    policy = optimum(config(5, {"pattern": "custom", "mean": mean, "sd": 0}).problem)
    assert policy.expected_cost == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
def test_simulation_confirms_the_optimum_and_nothing_beats_it(scenario):
    names = [name for name in NAMES if not name.startswith(("SBDRM", "DRM", "optimal-chance"))]
    fresh = replace(scenario.config.simulation, generator="pcg64", replicates=100_000)
    run = Experiment(replace(scenario.config, policies=tuple(names), alphas=(0.6,), simulation=fresh))
    for name in ("optimal", "optimal-service"):
        policy, outcome = run.policy(name), run.outcomes[name]
        assert 0 < policy.grid_error < 0.001 * policy.expected_cost
        assert outcome.mean == pytest.approx(
            policy.expected_cost, abs=4 * outcome.sd / 100_000**0.5 + policy.grid_error
        )
    assert run.cheapest_of(names) == "optimal"
    assert run.cheapest_of(["optimal-service", "chase", "FBDRM-1-rolling", "FBDRM-3-rolling"]) == "optimal-service"


def test_idle_time_and_overtime_each_have_their_own_threshold():
    """One period, with a workforce that cannot change: a newsvendor whose next unit costs unit - idle."""
    costs = {"hiring": 1e6, "layoff": 1e6, "unit": 50, "idle": 10, "overtime": 90}
    source = config(1, NORMAL, costs=costs, initial={"inventory": 0, "workforce": 200})
    policy = optimum(source.problem)
    made = trace(policy, source.problem, np.zeros((1, 1))).production[0, 0]
    assert made == pytest.approx(stats.norm(500, 100).ppf((100 - (50 - 10)) / (100 + 20)), abs=policy.step)


def test_hmms_service_meets_the_mean_of_levels_that_differ():
    run = Experiment(config(replicates=50_000, service_level=[0.6, 0.99] * 3, policies=["HMMS-service"]))
    assert run.outcomes["HMMS-service"].service == pytest.approx(0.795, abs=0.006)


def test_a_rolling_plan_sees_a_peak_that_is_two_years_off():
    demand = {"pattern": "custom", "mean": [500] * 20 + [5000] * 6, "sd": 50}
    problem = config(26, demand, costs={"quadratic": {"workforce_change": 5000}}).problem
    fixed, rolling = (
        trace(Method(problem).policy(name, 0.6), problem, np.zeros((1, 1))) for name in ("FBDRM-1", "FBDRM-1-rolling")
    )
    assert rolling.workforce[0, 0] == pytest.approx(fixed.workforce[0, 0], abs=1e-3)


def test_the_grid_widens_when_a_backlog_is_cheap():
    source = config(8, costs={"shortage": 1, "idle": 0}, replicates=20_000, policies=["optimal"])
    run = Experiment(source)
    assert run.policy("optimal").grid.lowest < -source.problem.demand.mean[:7].sum()
    assert run.outcomes["optimal"].mean == pytest.approx(run.policy("optimal").expected_cost, rel=2e-3)


@pytest.mark.parametrize("a", [0.0, 1e-20, -0.46, 1e9])
@pytest.mark.parametrize("lengths", [(1, 1, 1), (3, 1, 1), (1, 3, 1), (3, 3, 3), (1, 1, 3)])
def test_a_linear_decision_holds_for_any_weight_and_spares_its_inputs(a, lengths):
    x, y, constant = (np.array([200.0, -35.0, 0.0][:length]) + 7 * place for place, length in enumerate(lengths))
    np.testing.assert_allclose(
        *np.broadcast_arrays(affine(a, x, 0.74, y, constant), a * x + 0.74 * y + constant), 1e-14
    )
    assert (x[0], y[0], constant[0]) == (200, 207, 214)
