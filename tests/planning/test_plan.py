import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, hide, rows_of
from plans import backtested

import aggplan
from aggplan.model.demand.streams import Purpose

SALES, COSTS = ROOT / "examples" / "synthetic_sales.csv", ROOT / "tests" / "format_1_costs.yaml"
OWN_FORECAST = "period,mean,sd\n2027-01,1000,100\n2027-02,1400,120\n2027-03,900,150\n"


@pytest.fixture(scope="module")
def result():
    return aggplan.plan(SALES, COSTS, horizon=6, backtest=3)


@pytest.fixture
def own_forecast(tmp_path):
    (tmp_path / "own.csv").write_text(OWN_FORECAST, "utf-8")
    return tmp_path / "own.csv"


def seasonal(periods, noise, seed=0):
    t = np.arange(periods)
    return 1000 + 5 * t + 200 * np.sin(2 * np.pi * t / 12) + np.random.default_rng(seed).normal(0, noise, periods)


def test_the_plan_balances(result):
    rows = rows_of(result.files["plan.csv"])
    assert list(rows[0]) == ["period", "demand", "production", "workforce", "hires", "layoffs", "overtime", "inventory"]
    assert [row.pop("period") for row in rows] == [f"2026-0{month}" for month in range(1, 7)]
    stock, staff = 300, 30
    for row in ({key: float(value) for key, value in row.items()} for row in rows):
        stock, staff = stock + row["production"] - row["demand"], staff + row["hires"] - row["layoffs"]
        assert (row["inventory"], row["workforce"]) == pytest.approx((stock, staff), abs=1e-2)
        assert row["overtime"] >= row["production"] - 40 * row["workforce"] - 1e-2
    assert result.text.startswith(f"Next period (2026-01): produce {float(rows[0]['production']):,.0f} units")


def test_the_cheapest_policy_that_meets_the_service_level_is_recommended(result):
    policies = result.summary["editions"]["corrected"]["policies"]
    chosen = policies[result.summary["recommended"]]
    assert chosen["service"] > 0.948
    assert all(chosen["mean"] <= policies[name]["mean"] for name in ("level", "chase", "FBDRM-1", "HMMS-service"))
    assert {"level", "chase"} <= set(result.summary["meets_service_level"])
    for name, saving in result.summary["savings"].items():
        assert 0 < saving["interval"][0] < saving["mean"] < saving["interval"][1], name


def test_the_terminal_has_the_few_policies_that_matter_and_the_report_all(result):
    shown = " ".join([result.text, *result.notes])
    assert all(word in shown for word in ("level", "chase", "hindsight"))
    for word in ("HMMS", "fitted to your linear costs"):
        assert (word in shown, word in result.files["report.html"], word in result.files["summary.json"]) == (
            False,
            True,
            True,
        )


def test_the_horizon_does_not_change_the_decision(result):
    short = aggplan.plan(SALES, COSTS, horizon=1, backtest=0).summary
    assert (short["recommended"], short["next_period"]) == (
        result.summary["recommended"],
        result.summary["next_period"],
    )


def test_the_stated_total_is_that_of_the_simulated_demand(result):
    demand = aggplan.load_config(result.summary["config"]).sample(Purpose.TESTING).paths().sum(axis=0)
    total = result.summary["forecast"]["total"]
    assert [total["low"], total["mean"], total["high"]] == pytest.approx(
        np.quantile(demand, [0.05, 0.5, 0.95]), rel=0.003
    )


def test_nothing_beats_hindsight(result):
    tested = result.summary["backtest"]
    assert tested["stock_value"] == 45 + 3200 / 40
    for policy in tested["policies"].values():
        assert policy["net_cost"] == pytest.approx(policy["cost"] - 125 * policy["closing_inventory"])
        assert policy["net_cost"] >= tested["hindsight"]["net_cost"] - 0.01


def test_the_written_problem_runs_and_sweeps(result, tmp_path):
    result.write(tmp_path)
    assert aggplan.run(tmp_path / "problem.yaml").summary["editions"] == result.summary["editions"]
    assert aggplan.sweep(tmp_path / "problem.yaml", {"service_level": [0.8]}, overrides={"policies": "chase"}).ok


def test_the_same_input_gives_the_same_self_contained_output(result):
    assert aggplan.plan(SALES, COSTS, horizon=6, backtest=3).files == result.files
    assert result.files["report.html"].count('src="data:image/svg+xml') == 2
    assert "http" not in result.files["report.html"]


def test_the_backtest_uses_the_past_alone():
    (ours, first), (theirs, second) = (backtested(np.append(seasonal(30, 40), last), 3, COSTS) for last in (1000, 3000))
    assert np.array_equal(ours.predicted, theirs.predicted)
    del first.outcomes["hindsight"]
    for name, outcome in first.outcomes.items():
        assert np.array_equal(outcome.workforce, second.outcomes[name].workforce)
        assert outcome.closing_inventory - second.outcomes[name].closing_inventory == pytest.approx(2000)


def test_the_backtest_costs_what_really_happened():
    _, tested = backtested(np.append(np.full(10, 1200.0), 1500), 1, COSTS)
    # chase makes 1,200 - 300 units with 22.5 of its 30 people, and ends 300 short.
    assert tested.outcomes["chase"].mean == pytest.approx(22.5 * 3200 + 7.5 * 6000 + 900 * 45 + 300 * 60)
    assert tested.outcomes["chase"].service == 0


def test_an_own_forecast_needs_no_extra(cli, own_forecast, monkeypatch):
    for package in ("xlrd", "matplotlib"):
        hide(monkeypatch, package)
    done = cli("plan", own_forecast, "--costs", COSTS, "--service-level", "99%")
    summary = json.loads(Path("results/own_plan/summary.json").read_text("utf-8"))
    assert done.stdout.startswith("Next period (2027-01)")
    assert (summary["config"]["service_level"], summary["forecast"]["sd"]) == (0.99, [100, 120, 150])
    assert summary["backtest"] is None
    assert '"xlrd>=2.0.1"' in cli("plan", ROOT / "tests/cases/sales.xls", "--costs", COSTS).stderr


def test_a_cheaper_policy_that_misses_the_service_level_is_passed_over(own_forecast):
    summary = aggplan.plan(own_forecast, COSTS, service_level=0.99).summary
    policies = summary["editions"]["corrected"]["policies"]
    assert policies["optimal"]["mean"] < policies[summary["recommended"]]["mean"]
    assert policies["optimal"]["service"] < 0.98 < policies[summary["recommended"]]["service"]


def test_the_reason_never_claims_more_service_than_it_shows(own_forecast):
    for level in np.arange(0.90, 0.96, 0.0137):
        text = " ".join(aggplan.plan(own_forecast, COSTS, service_level=round(level, 4), horizon=1).text.split())
        if claim := re.search(r"that meets ([\d.]+)% service[^(]*\(it achieves ([\d.]+)%", text):
            assert float(claim[2]) >= float(claim[1])
        else:
            assert "within sampling error" in text


def test_heavy_overtime_gets_a_warning(result, own_forecast):
    costs = yaml.safe_load(COSTS.read_text("utf-8"))
    costs["costs"]["overtime"] = 1
    assert any("made on overtime" in note for note in aggplan.plan(own_forecast, costs).notes)
    assert not any("made on overtime" in note for note in result.notes)


def test_no_cost_falls_back_on_the_paint_factory(own_forecast):
    costs = yaml.safe_load(COSTS.read_text("utf-8"))
    del costs["costs"]["idle"], costs["initial"]["workforce"]
    with pytest.raises(aggplan.InputError, match=r"missing initial\.workforce, costs\.idle"):
        aggplan.plan(own_forecast, costs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--horizon", 4], "the forecast has 3 periods"),
        (["--horizon", 0], "--horizon: the value must be a whole number from 1"),
        (["--service-level", 95], "Did you mean 0.95"),
        (["--service-level", "nan"], "between 0 and 1"),
        (["--backtest", 2], "needs a sales history"),
    ],
)
def test_bad_options(cli, own_forecast, arguments, message):
    done = cli("plan", own_forecast, "--costs", COSTS, *arguments)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_a_plan_never_overwrites_its_input(cli):
    Path("plan.csv").write_text(OWN_FORECAST, "utf-8")
    assert "would overwrite" in cli("plan", "plan.csv", "--costs", COSTS, "--out", ".").stderr
    assert Path("plan.csv").read_text("utf-8") == OWN_FORECAST
