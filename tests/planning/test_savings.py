"""What a plan says that it saves, and how precisely it says things."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yaml
from helpers import NORMAL, ROOT, config, random_factory, rows_of
from plans import backtested

import aggplan
from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import Experiment
from aggplan.model.demand.streams import Purpose
from aggplan.model.trace import State, trace
from aggplan.planning import recommendation
from aggplan.policies.baselines import Level, RollingLevel
from aggplan.support.digits import about, to_within

SALES, COSTS = ROOT / "examples" / "synthetic_sales.csv", ROOT / "tests" / "format_1_costs.yaml"


@pytest.fixture(scope="module")
def result():
    return aggplan.plan(SALES, ROOT / "examples" / "costs.yaml", backtest=4)


def test_a_saving_is_net_of_closing_stock_and_has_the_backtests_beside_it(result):
    summary = result.summary
    policies, tested = summary["editions"]["corrected"]["policies"], summary["backtest"]["policies"]
    net = {name: policy["mean"] - 125 * policy["closing_inventory"] for name, policy in policies.items()}
    for name, stands_for in (("level", "level-rolling"), ("chase", "chase")):
        saving = summary["savings"][name]
        assert saving["mean"] == pytest.approx(net[stands_for] - net["optimal-service"], abs=1)
        assert saving["backtest"] == pytest.approx(
            tested[name]["net_cost"] - tested["optimal-service"]["net_cost"], abs=1
        )
    assert 40_000 < summary["savings"]["level"]["mean"] < 70_000
    assert re.search(r"Saving over level: about [\d,]+ \(in the backtest's 4 periods, about", result.text)


def test_a_summary_is_plain_data(result):
    warned = aggplan.run(ROOT / "configs" / "factory.yaml", {"policies": ["chase"], "limits.production": 900})
    for summary in (result.summary, warned.summary):
        assert yaml.safe_load(yaml.safe_dump(summary))["notes"] == summary["notes"] != []


def test_estimates_are_rounded_for_people_and_not_for_programs(result):
    page = re.sub(r'src="[^"]*"', "", result.files["report.html"])
    for text in (result.text, page):
        assert "about 2,170,000" in text
        assert [figure for figure in re.findall(r"\d+,\d{3},\d{3}|\d{3},\d{3}", text) if figure[-3:] != "000"] == []
    assert float(rows_of(result.files["plan.csv"])[1]["demand"]) % 1
    assert result.summary["editions"]["corrected"]["policies"]["optimal-service"]["mean"] % 10


@pytest.mark.parametrize(
    ("value", "error", "table", "sentence"),
    [
        (2_165_150, 85_000, "2,170,000", "about 2,170,000"),
        (416_743, 131, "416,740", "about 416,740"),
        (0.004321, 0.0005, "0.0043", "about 0.0043"),
        (-3_400, 40_000, "0", "about -3,000"),
        (1234.5, 0, "1,234", "1,234"),
    ],
)
def test_the_last_digit_is_worth_a_little_less_than_the_error(value, error, table, sentence):
    assert (to_within(value, error), about(value, error)) == (table, sentence)


def test_rolling_level_is_level_planned_again_on_each_path():
    source = config(5, NORMAL | {"persistence": 0.4}, replicates=4, plan_beyond=11)
    problem, demand = source.problem, source.sample(Purpose.TESTING).paths()
    paths = trace(RollingLevel(problem), problem, demand)
    for t, path in np.ndindex(4, 4):
        window = problem.window(t + 1, t + 13)
        drifted = replace(window.demand, mean=window.demand.mean + paths.drift[t + 1, path])
        afresh = Level(replace(window, demand=drifted, inventory=paths.inventory[t, path]))
        made, _ = afresh.decide(State(0, np.zeros(1), np.zeros(1), demand[:0]))
        assert paths.production[t + 1, path] == pytest.approx(made.item())


@pytest.mark.parametrize("seed", range(12))
def test_under_limits_its_first_decision_is_levels(seed):
    problem = random_factory(seed).problem
    first, second = (trace(kind(problem), problem, problem.demand.mean[:1, None]) for kind in (Level, RollingLevel))
    assert (second.supply, second.workforce) == (pytest.approx(first.supply), pytest.approx(first.workforce))


@pytest.mark.parametrize(
    ("rival", "chosen"),
    [((90, 0), ("level", None)), ((110, 1), ("optimal-service", "level")), ((90, -1), ("optimal-service", "level"))],
)
def test_closing_stock_alone_never_decides_the_recommendation(rival, chosen):
    run = Experiment(config(3, policies=["optimal-service", "level"]))
    for name, (cost, stock) in {"optimal-service": (100, 0), "level": rival}.items():
        run.outcomes[name] = replace(run.outcomes[name], mean=cost, closing=np.array([[stock]]))
    assert recommendation._choice(run, list(run.outcomes)) == chosen


@pytest.mark.parametrize(("costs", "value"), [({}, 125), ({"overtime": 70}, 115), ({"subcontract": 100}, 100)])
def test_closing_stock_is_worth_the_cheapest_way_to_get_a_unit(costs, value):
    file = yaml.safe_load(COSTS.read_text("utf-8"))
    summary = aggplan.plan(SALES, file | {"costs": file["costs"] | costs}, horizon=1, backtest=1).summary
    assert (summary["stock_value"], summary["backtest"]["stock_value"]) == (value, value)


def test_the_backtests_alpha_is_tuned_before_the_periods_that_it_is_tested_on(monkeypatch):
    paint = {"initial": {"inventory": 200, "workforce": 175}, "costs": config().to_dict()["costs"]}
    alphas, honest = {}, Method.quick_policy

    def alpha_used(history, held_out):
        backtested(history, held_out, paint, horizon=12, periods=12, names=["FBDRM-1"])
        return alphas.pop("FBDRM-1")

    monkeypatch.setattr(Method, "quick_policy", lambda *given: alphas.update([given[1:3]]) or honest(*given))
    steady = 1000 + np.random.default_rng(0).normal(0, 60, 30)
    climbing = np.append(steady, 1000 + 150 * np.arange(1, 9))
    assert alpha_used(np.append(steady, steady[:8]), 8) == alpha_used(climbing, 8) != alpha_used(climbing, 1)


@pytest.mark.parametrize("sd", [0, "5%"])
def test_a_plan_that_pays_a_prohibitive_cost_says_so_and_states_no_saving(tmp_path, sd):
    (tmp_path / "own.csv").write_text("period,mean\n2027-01,1000\n2027-02,2500\n2027-03,900\n", "utf-8")
    file = yaml.safe_load(COSTS.read_text("utf-8"))
    costs = file | {"costs": file["costs"] | {"hiring": 999999999, "overtime": 999999999}}
    result = aggplan.plan(tmp_path / "own.csv", costs, as_="forecast", sd=sd)
    assert any("costs.hiring is prohibitive, but this plan may pay it" in note for note in result.notes)
    assert ("No saving over level is stated" in result.text, "Saving over" in result.text) == (True, False)
    assert re.search(r"^optimal +[1-9][\d,]{6} ", result.text, re.M)
