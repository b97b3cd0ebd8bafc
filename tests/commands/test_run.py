import json

import pytest
from helpers import EXPONENTIAL, NORMAL, ROOT, TREND, config, rows_of

import aggplan
from aggplan.dissertation.scenarios import SCENARIOS, scenario_of
from aggplan.engines.aggregate import engine
from aggplan.experiments.experiment import Experiment
from aggplan.policies.catalogue import NAMES

ONE_OF_EACH = [name for name in NAMES if not name.startswith(("SBDRM", "DRM", "SPC", "GS", "optimal-chance"))]


def policies(**keys):
    source = config(**{"policies": ONE_OF_EACH, "alphas": [0.6], "horizon": 4, **keys})
    return aggplan.run(source).summary["editions"]["corrected"]["policies"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_five_configs_are_the_printed_problems_and_the_verdict_fits_a_screen(cli, name):
    result = cli("run", ROOT / "configs" / f"{name}.yaml")
    lines = result.stdout.splitlines()
    assert lines[2].split()[:4] == ["policy", "published", "replay", "corrected"]
    assert "Winner" in result.stdout
    assert lines[-1].endswith(f"results/{name}")
    assert len(lines) <= 25
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize(
    "change",
    [
        {"horizon": 9},
        {"plan_beyond": 1},
        {"demand.sd": 100.001},
        {"demand.round_means": False},
        {"service_level": 0.9},
        {"alphas": [0.4, 0.6]},
        {"policies": ["FBDRM", "HMMS"]},
        {"initial.inventory": 0},
        {"simulation.replicates": 51},
        {"simulation.testing_seed": 5},
        {"costs.holding": 21},
        {"costs.quadratic.overtime": 0.3},
    ],
    ids=str,
)
def test_a_changed_config_never_gets_the_printed_plans(change):
    result = aggplan.run(TREND, change)
    assert list(result.summary["editions"]) == ["corrected"]
    assert not [name for name in result.files if name.startswith("table_")]
    assert f"normal_trend in {next(iter(change)).split('.')[0]}," in " ".join(result.text.split())


def test_the_same_problem_in_other_words_keeps_its_replay():
    changes = {"name": "mine", "demand.sd": [100] * 10, "policies": ["HMMS", "sbdrm", "FBDRM"]}
    assert scenario_of(aggplan.load_config(TREND, changes)) is SCENARIOS["normal_trend"]


def test_a_rerun_leaves_no_diff_and_a_changed_one_no_stale_tables(cli, tmp_path):
    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    cli("run", TREND, "--out", "out")
    first = contents()
    cli("run", TREND, "--out", "out")
    assert contents() == first
    (tmp_path / "out" / "mine.txt").write_text("keep", "utf-8")
    cli("run", TREND, "--out", "out", "--set", "demand.sd=50")
    assert set(first) & set(contents()) == {"summary.json", "report.html", ".aggplan-files.json"}
    assert contents()["mine.txt"] == b"keep"
    assert len(rows_of(contents()["plans_FBDRM.csv"].decode())) == 20


def test_a_saved_summary_runs_again_to_the_same_results():
    first = aggplan.run(config(costs={"holding": 3}))
    saved = json.loads(first.files["summary.json"])
    assert (saved["format"], set(saved["versions"])) == (1, {"aggplan", "numpy", "scipy", "osqp"})
    assert aggplan.run(saved["config"]).summary["editions"] == saved["editions"]


@pytest.mark.parametrize(
    "keys",
    [
        {"horizon": 1},
        {"replicates": 2},
        {"alphas": [0, 1]},
        {"alphas": [1e-9, 1 - 1e-9], "demand": EXPONENTIAL},
        {"demand": {"mean": 20, "sd": 30}},
        {"demand": {"mean": 0, "sd": 0}, "initial": {"inventory": 0, "workforce": 0}},
        {"demand": {"pattern": "custom", "mean": [500, 0, 500], "sd": 0}},
        {"demand": {"distribution": "exponential", "pattern": "custom", "mean": [500, 0], "minimum": 0}},
        {"costs": dict.fromkeys(("payroll", "unit", "hiring", "layoff", "overtime", "idle", "holding", "shortage"), 0)},
        {"costs": {"quadratic": {"workforce_change": 0, "overtime": 0, "inventory": 0}}},
    ],
    ids=str,
)
def test_edge_cases_run_without_nan(keys):
    results = policies(**keys)  # summary.json refuses NaN
    assert all(0 <= policy["service"] <= 1 and policy["mean"] > -1e-6 for policy in results.values())


@pytest.mark.parametrize("stock", [1e15, -1e15])
def test_numbers_too_far_apart_for_osqp_get_a_message(cli, stock):
    settings = ["demand.mean=1e-20", "demand.sd=1e-21", "demand.round_means=false", f"initial.inventory={stock}"]
    done = cli("run", TREND, *(f"--set={setting}" for setting in settings))
    assert (done.exit_code, done.stdout, "orders of magnitude" in done.stderr) == (1, "", True)


def test_certain_demand_is_always_served():
    results = policies(demand=NORMAL | {"sd": 0})
    assert {results[name]["service"] for name in ONE_OF_EACH if name not in ("optimal", "HMMS", "HMMS-service")} == {1}


def test_an_opening_backlog_must_be_made_up():
    empty, behind = (policies(initial={"inventory": stock}, policies=["chase"])["chase"] for stock in (0, -150))
    part = "overtime and idle time"
    assert behind["components"][part] - empty["components"][part] == pytest.approx(150 * 51.2, abs=0.1)


@pytest.mark.parametrize("factor", [1e-3, 1e5])
def test_the_unit_of_demand_does_not_matter(factor):
    def scaled(by):
        per_unit = {"unit": 50, "overtime": 90, "idle": 60, "holding": 20, "shortage": 100}
        return policies(
            demand={"pattern": "seasonal", "mean": [500 * by, 625 * by], "sd": 100 * by},
            initial={"inventory": 200 * by},
            costs={"productivity": 5.67 * by, **{name: cost / by for name, cost in per_unit.items()}},
        )

    base = scaled(1)
    for name, policy in scaled(factor).items():
        assert policy["mean"] == pytest.approx(base[name]["mean"], rel=1e-6)
        assert policy["workforce"] == pytest.approx(base[name]["workforce"], rel=1e-5)
        assert policy["service"] == base[name]["service"]


def test_service_level_and_spread_reach_every_policy_that_uses_them():
    base = policies(service_level=0.99, demand=NORMAL | {"sd": 200})
    for other in (
        policies(service_level=0.999, demand=NORMAL | {"sd": 200}),
        policies(service_level=0.99, demand=NORMAL | {"sd": 2000}),
    ):
        for name in set(ONE_OF_EACH) - {"optimal", "HMMS"}:
            assert other[name]["closing_inventory"] > base[name]["closing_inventory"]


def test_a_cost_reaches_every_policy():
    base, dearer = (policies(), policies(costs={"payroll": 500, "quadratic": config().to_dict()["costs"]["quadratic"]}))
    assert all(dearer[name]["mean"] > base[name]["mean"] for name in ONE_OF_EACH)


def test_planning_beyond_the_horizon_stops_the_run_down():
    short, long = policies(), policies(plan_beyond=8)
    assert len(long["optimal"]["workforce"]) == 4
    assert long["optimal"]["closing_inventory"] > short["optimal"]["closing_inventory"] + 20
    assert long["HMMS"]["mean"] == pytest.approx(short["HMMS"]["mean"])


def test_the_fair_comparison():
    result = aggplan.run(config(policies=["optimal", "FBDRM", "FBDRM-1-rolling", "HMMS", "level"], replicates=500))
    edition = result.summary["editions"]["corrected"]
    level, optimal = edition["policies"]["level"], edition["policies"]["optimal"]
    assert level["interval"][0] < level["mean"] < level["interval"][1] < level["p95"]
    assert level["excess_over_optimal"]["mean"] == pytest.approx(level["mean"] - optimal["mean"], abs=0.1)
    pairs = {(test["first"], test["second"]) for test in edition["comparisons"]}
    assert {("level", "optimal"), ("HMMS", "optimal"), ("FBDRM-1", "FBDRM-1-rolling")} <= pairs
    assert all(test["p"] <= test["p_holm"] for test in edition["comparisons"])
    assert all(word in result.text and word in result.files["report.html"] for word in ("Holm", "excess", "p95"))


def test_tuning_in_batches_changes_nothing(monkeypatch):
    whole = Experiment(config()).aggregate.tunings["FBDRM"]
    monkeypatch.setattr(engine, "TUNING_MEMORY", 1)
    assert Experiment(config()).aggregate.tunings["FBDRM"] == whole


def test_the_relaxed_experiment_runs_on_any_problem():
    relaxed = aggplan.run(config(replicates=20_000, relaxed_service_level=0.7)).summary["editions"]["corrected"][
        "relaxed"
    ]
    assert relaxed["policies"]["FBDRM-3"]["service"] == pytest.approx(0.7, abs=0.01)
    assert relaxed["comparisons"][0]["second"] == "HMMS"
