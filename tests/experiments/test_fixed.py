"""Decisions that are already made, and `plan --set`."""

import copy
import random

import numpy as np
import pytest
from factories import UNCERTAIN, WORKSHOP, naive_optimum, policies_of, random_products
from helpers import ROOT, random_factory, rows_of

import aggplan
from aggplan import InputError

FACTORY = ROOT / "configs" / "factory.yaml"
SALES, COSTS = ROOT / "examples" / "synthetic_sales.csv", ROOT / "examples" / "costs.yaml"


def test_a_whole_given_plan_is_costed():
    made = [1100, 900, 1050, 1050, 1100, 1000]
    for changes in ({}, {"limits": {}, "fixed.production": made, "policies": ["optimal", "level", "HMMS"]}):
        result = aggplan.run(ROOT / "configs" / "textbook" / "roofing.yaml", changes)
        assert {policy["mean"] for policy in policies_of(result).values()} == {108_450}


@pytest.mark.parametrize("seed", range(60))
def test_random_fixed_decisions_against_a_naive_formulation(seed):
    rng, config = random.Random(seed), random_products(seed)
    free = naive_optimum(config)
    if free is None:
        with pytest.raises(InputError, match="no plan"):
            aggplan.run(config, {"fixed.workforce": 5})
        return
    held, horizon = copy.deepcopy(config), config["horizon"]

    def hold(owner, naive_owner, kind, floor, ceiling, value):
        period = rng.randrange(horizon)
        owner["fixed"] = {kind: [value if t == period else None for t in range(horizon)]}
        for name, absent, tighter in ((floor, 0, max), (ceiling, np.inf, min)):
            values = np.broadcast_to(naive_owner["limits"].get(name, absent), horizon).astype(float).tolist()
            values[period] = tighter(values[period], value)
            naive_owner["limits"][name] = values

    hold(config, held, "workforce", "workforce_min", "workforce_max", rng.randint(3, 15))
    hold(
        config["products"]["A"],
        held["products"]["A"],
        "production",
        "production_min",
        "production",
        rng.randint(0, 250),
    )
    expected = naive_optimum(held)
    if expected is None:
        with pytest.raises(InputError, match=r"fixed\.\w+ is \d+ in period \d, which breaks .*(limits|machines)\."):
            aggplan.run(config)
    else:
        assert aggplan.run(config).summary["fixed"]["extra_cost"] == pytest.approx(expected - free, abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_fixing_the_optimums_own_decisions_costs_nothing(seed):
    config = random_factory(seed, sd=0)
    rows = rows_of(aggplan.run(config).files["plan.csv"])
    fixed = {
        kind: [float(rows[0][kind]), *[None] * (len(rows) - 1)]
        for kind in ("workforce", "production", "bought")
        if kind in rows[0]
    }
    assert aggplan.run(config, {"fixed": fixed}).summary["fixed"]["extra_cost"] == pytest.approx(0, abs=0.05)


def test_every_policy_keeps_them_on_every_path():
    fixed = {
        "workforce": [None, 33, *[None] * 6],
        "production": [1300, *[None] * 7],
        "bought": [None, None, 70, *[None] * 5],
    }
    policies = ["optimal", "optimal-service", "level-rolling", "chase", "HMMS", "FBDRM-1"]
    result = aggplan.run(FACTORY, {"fixed": fixed, "policies": policies, "simulation.replicates": 20}, each_path=True)
    rows = rows_of(result.files["paths.csv"])
    for kind, period, value in (("production", "1", 1300), ("workforce", "2", 33), ("bought", "3", 70)):
        assert [float(row[kind]) for row in rows if row["period"] == period] == pytest.approx([value] * 120)
    optimal = policies_of(result)["optimal"]
    assert optimal["interval"][0] < optimal["expected_cost"] < optimal["interval"][1]


def test_two_level_keeps_them_and_says_where_service_falls():
    changes = {"products.chair.fixed.production": [None, 0, *[None] * 4], "fixed.workforce": [22, *[None] * 5]}
    result = aggplan.run(WORKSHOP, UNCERTAIN | changes | {"simulation.replicates": 8}, each_path=True)
    rows = [row for row in rows_of(result.files["paths.csv"]) if row["product"] == "chair"]
    assert {row["production"] for row in rows if row["period"] == "2"} == {"0"}
    assert {row["workforce"] for row in rows if row["period"] == "1"} == {"22"}
    free = aggplan.run(WORKSHOP, UNCERTAIN | {"simulation.replicates": 8})
    extra = policies_of(result)["two-level"]["mean"] - policies_of(free)["two-level"]["mean"]
    assert result.summary["fixed"]["extra_cost"] == pytest.approx(extra, abs=0.1)


def test_a_list_for_the_horizon_leaves_later_periods_free():
    config = aggplan.load_config(FACTORY, {"plan_beyond": 2, "fixed.workforce": [30] * 8})
    assert config.to_dict()["fixed"] == {"workforce": [*[30] * 8, None, None]}
    assert aggplan.load_config(config.to_dict()) == config


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fixed.workforce": 30, "limits": {"workforce_max": 28}}, "fixed.workforce is 30 in period 1.*workforce_max"),
        ({"fixed.workforce": 40, "limits": {"hires": 2}}, "which breaks limits.hires. It can be at most"),
        ({"fixed.workforce": 30.5}, "limits.whole_workers"),
        ({"fixed": {"workforce": 10, "production": 900}, "limits": {"overtime": 100}}, "limits.overtime.*at most 500"),
        ({"fixed.production": 3000, "limits": {"inventory": 100}}, "fixed.production.*limits.inventory"),
        ({"fixed.production": 0, "limits": {"production_min": 5}}, "limits.production_min. It can be at least 5"),
        ({"fixed.bought": 5, "costs.subcontract": None}, "needs a costs.subcontract"),
        ({"fixed.bought": 5, "limits": {"subcontract": 0}}, "breaks limits.subcontract"),
    ],
)
def test_one_that_breaks_a_limit_is_refused_with_both_named(changes, words):
    with pytest.raises(InputError, match=words):
        aggplan.run(FACTORY, changes)


def test_a_plan_ignores_what_has_passed_and_its_backtest_ignores_all():
    free = aggplan.plan(SALES, COSTS, horizon=3, backtest=2)
    fixed = {"workforce": {"2025-12": 99, "2026-01": 30, "Nov": 31}, "production": {"2026-01": 700}}
    result = aggplan.plan(SALES, COSTS, horizon=3, backtest=2, overrides={"fixed": fixed})
    assert result.text.startswith("Next period (2026-01): produce 700 units with 30 people (no change).\nThe ")
    assert "Service falls in 2026-01" in " ".join(result.text.split())
    assert "Ignored what is fixed for 2025-12, which has passed." in result.notes
    assert result.summary["backtest"] == free.summary["backtest"]

    def net_cost(plan):
        policy = policies_of(plan)[plan.summary["recommended"]]
        return policy["mean"] - plan.summary["stock_value"] * policy["closing_inventory"]

    assert result.summary["fixed"]["extra_cost"] == pytest.approx(net_cost(result) - net_cost(free), abs=0.1)


def test_set_changes_the_costs_file(cli):
    settings = ["initial.inventory=900", "costs.payroll.Feb=4000", "fixed.workforce.2026-01=31"]
    done = cli("plan", SALES, "--costs", COSTS, "--horizon=2", "--backtest=0", *(f"--set={one}" for one in settings))
    assert "with 31 people (hire 1)" in done.stdout
    config = aggplan.load_config("results/synthetic_sales_plan/problem.yaml").to_dict()
    assert (config["initial"]["inventory"], config["costs"]["payroll"][:3]) == (900, [3200, 4000, 3200])


@pytest.mark.parametrize(
    ("key", "words"),
    [("horizon", "Use --horizon"), ("demand.sd", "does not use"), ("products.Char.costs.unit", "'Chair'")],
)
def test_a_setting_that_would_do_nothing_is_refused(key, words):
    with pytest.raises(InputError, match=words):
        aggplan.plan(SALES, ROOT / "examples" / "items_costs.yaml", overrides={key: 3})
