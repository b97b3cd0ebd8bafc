import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, hide, rows_of

import aggplan
from aggplan.planning.backtest import backtest
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.forecast import cautions, forecast
from aggplan.planning.reading import ReadingOptions, read_sales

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


def test_the_forecast_finds_trend_season_and_spread():
    fitted = forecast(seasonal(120, 40), 12, cycle=12)
    assert fitted.form.seasonal
    assert fitted.mean == pytest.approx(seasonal(132, 0)[120:], abs=50)
    assert fitted.sd == pytest.approx(np.full(12, 40), rel=0.35)
    assert cautions(seasonal(120, 40), fitted, 12) == []


def test_the_forecast_invents_no_season_and_widens_for_a_random_walk():
    walk = 1000 + np.cumsum(np.random.default_rng(1).normal(0, 20, 150))
    fitted = forecast(walk, 9, cycle=12)
    assert not fitted.form.seasonal
    assert fitted.sd == pytest.approx(20 * np.sqrt(np.arange(1, 10)), rel=0.25)


def test_cautions():
    def warnings(history, cycle):
        return " ".join(cautions(history, forecast(history, 1, cycle), cycle))

    assert "too short to show a season" in warnings(seasonal(14, 40), 12)
    assert "far from normal" in warnings(np.random.default_rng(0).exponential(100, 100), 1)
    assert "correlated" in warnings(1000 + 300 * (np.arange(100) % 2) + seasonal(100, 20) / 10, 1)
    with pytest.raises(aggplan.InputError, match="too few"):
        forecast(np.arange(5.0), 1, 12)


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
    assert all(policy["mean"] >= chosen["mean"] or policy["service"] < 0.95 for policy in policies.values())
    for name, saving in result.summary["savings"].items():
        assert saving["interval"][0] < policies[name]["mean"] - chosen["mean"] < saving["interval"][1]
    assert any("fitted to your linear costs" in note for note in result.notes)


def test_the_written_problem_runs_and_sweeps(result, tmp_path):
    result.write(tmp_path)
    assert aggplan.run(tmp_path / "problem.yaml").summary["editions"] == result.summary["editions"]
    assert aggplan.sweep(tmp_path / "problem.yaml", {"service_level": [0.8]}, overrides={"policies": "chase"}).ok


def test_the_same_input_gives_the_same_self_contained_output(result):
    assert aggplan.plan(SALES, COSTS, horizon=6, backtest=3).files == result.files
    assert result.files["report.html"].count('src="data:image/svg+xml') == 2
    assert "http" not in result.files["report.html"]


def test_the_backtest_uses_the_past_alone():
    history, factory = seasonal(30, 40), CostsFile(COSTS, None, read_sales(SALES, ReadingOptions()))
    first, second = (backtest(np.append(history, last), 3, 4, 1, factory) for last in (1000, 3000))
    assert np.array_equal(first.predicted, second.predicted)
    for name, outcome in first.outcomes.items():
        assert np.array_equal(outcome.workforce, second.outcomes[name].workforce)
        assert outcome.closing_inventory - second.outcomes[name].closing_inventory == pytest.approx(2000)


def test_the_backtest_costs_what_really_happened():
    tested = backtest(
        np.append(np.full(10, 1200.0), 1500), 1, 3, 1, CostsFile(COSTS, None, read_sales(SALES, ReadingOptions()))
    )
    # chase makes 1,200 - 300 units with 22.5 of its 30 people, and ends 300 short.
    assert tested.outcomes["chase"].mean == pytest.approx(22.5 * 3200 + 7.5 * 6000 + 900 * 45 + 300 * 60)
    assert tested.outcomes["chase"].service == 0


def test_an_own_forecast_needs_no_extra(cli, own_forecast, monkeypatch):
    for package in ("statsmodels", "matplotlib"):
        hide(monkeypatch, package)
    done = cli("plan", own_forecast, "--costs", COSTS, "--service-level", "99%")
    summary = json.loads(Path("results/own_plan/summary.json").read_text("utf-8"))
    assert done.stdout.startswith("Next period (2027-01)")
    assert (summary["config"]["service_level"], summary["forecast"]["sd"]) == (0.99, [100, 120, 150])
    assert summary["backtest"] is None
    assert 'pip install ".[plan]"' in cli("plan", SALES, "--costs", COSTS).stderr


def test_a_cheaper_policy_that_misses_the_service_level_is_passed_over(own_forecast):
    summary = aggplan.plan(own_forecast, COSTS, service_level=0.99).summary
    policies = summary["editions"]["corrected"]["policies"]
    assert policies["optimal"]["mean"] < policies[summary["recommended"]]["mean"]
    assert policies["optimal"]["service"] < 0.98 < policies[summary["recommended"]]["service"]


def test_the_reason_never_claims_more_service_than_it_shows(own_forecast):
    for level in np.arange(0.90, 0.96, 0.0137):
        text = " ".join(aggplan.plan(own_forecast, COSTS, service_level=round(level, 4), horizon=1).text.split())
        if claim := re.search(r"that meets ([\d.]+)% service \(it achieves ([\d.]+)%", text):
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
