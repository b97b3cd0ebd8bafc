"""The optimum of the dissertation's own problem, and Chapter I's other models."""

import numpy as np
import pytest
from helpers import EXPONENTIAL, NORMAL, ROOT, config
from scipy import optimize, stats

import aggplan
from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import Experiment
from aggplan.policies.open_loop import OPEN_LOOP

STATIONARY = {
    "normal": {"mean": 500, "sd": 100},
    "wide normal": {"mean": 500, "sd": 400},
    "exponential": {"distribution": "exponential", "mean": 500, "minimum": 100},
}


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("normal_trend", 440_800),
        ("normal_seasonal", 398_800),
        ("exponential_stationary", 642_800),
        ("exponential_trend", 474_600),
        ("exponential_seasonal", 475_200),
    ],
)
def test_the_chance_optimum_meets_its_levels_at_the_bound_of_a_separate_prototype(name, bound):
    changes = {"policies": ["optimal-chance"], "simulation.replicates": 400_000}
    result = aggplan.run(ROOT / "configs" / "contests" / f"{name}.yaml", changes)
    policy = result.summary["editions"]["corrected"]["policies"]["optimal-chance"]
    assert (policy["lower_bound"], policy["mean"]) == pytest.approx((bound, bound), rel=0.002)
    assert min(policy["service_by_period"]) > 0.9485
    assert "dual bound" in result.text and "did not close" not in " ".join(result.text.split())


@pytest.mark.parametrize(
    "keys",
    [
        {"service_level": [0.99, 0.5, 0.9, 0.97]},
        {"demand": NORMAL | {"persistence": 0.4}},
        {"demand": {"distribution": "gamma", "mean": 500, "sd": 300}},
        {"limits": {"whole_workers": True, "overtime_share": "15%", "hires": 9}},
    ],
    ids=str,
)
def test_the_chance_optimum_lies_between_the_other_two(keys):
    run = Experiment(config(4, replicates=100_000, policies=["optimal", "optimal-chance", "optimal-service"], **keys))
    free, chance, service = run.outcomes.values()
    assert free.mean < chance.mean < 1.001 * service.mean
    assert (chance.service_by_period > run.config.problem.service_level - 0.005).all()
    assert chance.mean == pytest.approx(run.policy("optimal-chance").lower_bound, rel=0.005)


@pytest.mark.parametrize(
    ("horizon", "keys"),
    [
        (1, {}),
        (1, {"service_level": 0.8, "initial": {"inventory": 0}}),
        (4, {"service_level": 0.6, "initial": {"inventory": 0}, "costs": {"shortage": 5}}),
        (4, {"service_level": 0.8, "costs": {"shortage": 5}}),
    ],
    ids=str,
)
def test_the_chance_optimum_keeps_its_levels_where_prices_alone_cannot(horizon, keys):
    run = Experiment(
        config(horizon, NORMAL, replicates=100_000, policies=["optimal-chance", "optimal-service"], **keys)
    )
    chance, service = run.outcomes.values()
    assert (chance.service_by_period > run.config.problem.service_level - 0.005).all()
    assert run.policy("optimal-chance").lower_bound < 1.002 * chance.mean < 1.003 * service.mean


def test_an_open_gap_is_reported():
    cheap_shortage = {"costs": {"shortage": 5}, "initial": {"inventory": 0}, "service_level": 0.6}
    result = aggplan.run({"horizon": 4, "demand": NORMAL, "policies": ["optimal-chance"], **cheap_shortage})
    assert "The gap did not close" in " ".join(result.text.split())


def plan_of(name, demand, horizon=10, **keys):
    return Method(config(horizon, demand, **keys).problem).policy(name).plan


@pytest.mark.parametrize("name", OPEN_LOOP)
def test_each_model_equals_its_equations_on_another_solver(name):
    mean, weight = np.array([500, 625, 550, 500.0]), 30_000
    spread = 100 * (np.sqrt(np.arange(1, 5)) if "exact" in name else np.ones(4))

    def parts(x):
        made, staff, stock = 100 * x.reshape(3, 4)
        stock = stock if name.startswith("SPC") else 200 + np.cumsum(made - mean)
        cost = 59 * staff + 64.3 * np.diff(staff, prepend=80) ** 2 + 0.2 * (made - 5.67 * staff) ** 2 + 51.2 * made
        return (cost + 0.0825 * (stock - 320) ** 2).sum(), (made + np.append(200, stock[:-1]) - mean) / spread

    chooses = name.endswith("reliability")
    best = optimize.minimize(
        lambda x: (parts(x)[0] - chooses * weight * stats.norm.logcdf(parts(x)[1]).sum()) / 1e4,
        np.repeat([5.5, 0.8, 3.0], 4),
        method="SLSQP",
        bounds=[(0, None)] * 12,
        constraints={"type": "ineq", "fun": lambda x: parts(x)[1] - stats.norm.ppf(0.01 if chooses else 0.95)},
        options={"ftol": 1e-12, "maxiter": 500},
    ).x
    plan = plan_of(name, NORMAL, 4, reliability_weight=weight)
    assert plan.production == pytest.approx(100 * best[:4], abs=0.1)
    assert plan.cost == pytest.approx(parts(best)[0], rel=1e-4)
    assert plan.levels == pytest.approx(stats.norm.cdf(parts(best)[1]) if chooses else 0.95, abs=1e-3)


@pytest.mark.parametrize(
    "demand", [EXPONENTIAL, NORMAL | {"persistence": 0.3}, NORMAL | {"distribution": "gamma"}, NORMAL | {"sd": 0}]
)
def test_the_exact_model_delivers_the_levels_that_it_was_given_or_chose(demand):
    run = Experiment(config(demand=demand, replicates=100_000, policies=list(OPEN_LOOP)))
    assert run.outcomes["GS-exact"].service_by_period.min() > 0.947
    chosen = run.policy("GS-exact-reliability").plan.levels
    assert run.outcomes["GS-exact-reliability"].service_by_period == pytest.approx(chosen, abs=0.005)


@pytest.mark.parametrize("name", ["SPC", "GS-exact", "GS-approximate"])
def test_normal_demand_costs_less_than_exponential_even_with_the_same_sd(name):
    narrow, wide, exponential = (plan_of(name, demand).cost for demand in STATIONARY.values())
    assert narrow < wide < exponential


def test_the_zero_order_model_makes_too_little_and_counts_on_stock_that_is_not_there():
    zero_order, approximate = (plan_of(name, STATIONARY["normal"]) for name in ("SPC", "GS-approximate"))
    assert zero_order.production[3:].max() < 500 - 3 * 100 < approximate.production.min()
    assert (zero_order.inventory[:-1] > 1.5 * approximate.inventory[:-1]).all()
    # Under exponential demand its high quantile keeps production above the minimum; the stock is still not there.
    skewed = plan_of("SPC", STATIONARY["exponential"])
    assert skewed.production.min() > 100
    assert zero_order.inventory[-2] > 0 > 200 + (zero_order.production - 500)[:-1].sum()
