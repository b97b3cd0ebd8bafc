"""A researcher's own policy."""

from pathlib import Path

import numpy as np
import pytest
from helpers import EXPONENTIAL, ROOT, TREND, config, rows_of

import aggplan
from aggplan.cli.terminal import assignments
from aggplan.config import load_config
from aggplan.model.demand.streams import Purpose

EXAMPLE = f"{ROOT / 'examples' / 'own_policy.py'}:Smoothed"


class MyChase:
    def __init__(self, setting):
        self.setting = setting

    def decide(self, period, inventory, workforce, past_demand):
        assert inventory.shape == workforce.shape == past_demand.shape[1:]
        inventory -= self.setting.quantile[period]  # its own copy
        return -inventory, -inventory / self.setting.costs["productivity"][period]


def test_it_meets_the_same_random_numbers_and_each_cost_can_be_written():
    result = aggplan.run(TREND, {"policies": ["HMMS", "chase"]}, policies={"=mine": MyChase}, each_replicate=True)
    rows, edition = rows_of(result.files["replicates.csv"]), result.summary["editions"]["corrected"]
    assert (len(rows), [row["'=mine"] for row in rows]) == (50, [row["chase"] for row in rows])
    assert np.mean([float(row["HMMS"]) for row in rows]) == pytest.approx(edition["policies"]["HMMS"]["mean"])
    assert ("=mine", "HMMS") in [(test["first"], test["second"]) for test in edition["comparisons"]]
    assert aggplan.load_config(result.summary["config"]).policies == ("HMMS", "chase")


def test_the_example_runs_and_sweeps_on_workers(cli):
    assert "Smoothed vs HMMS" in cli("run", TREND, "--policy", EXAMPLE, "--each-replicate", "--out", "run").stdout
    assert Path("run/replicates.csv").exists()
    for _ in range(2):
        done = cli("sweep", TREND, "--policy", EXAMPLE, "--vary", "horizon=3,4", "--jobs", 2, "--out", "sweep")
        assert (done.exit_code, "Resumed" in done.stderr) == (0, False)
    assert Path("sweep/sweep.csv").read_text("utf-8").count("Smoothed") == 2


def test_the_experiment_at_a_relaxed_level_leaves_it_out():
    relaxed, mine = {"relaxed_service_level": 0.75}, {"mine": MyChase}
    edition = aggplan.run(TREND, relaxed, policies=mine).summary["editions"]["corrected"]
    assert ("mine" in edition["policies"], list(edition["relaxed"]["policies"])) == (True, ["FBDRM-3", "HMMS"])
    assert aggplan.sweep(TREND, {"relaxed_service_level": [0.75, 0.8]}, policies=mine).ok


def test_the_manual_shows_the_example():
    code = (ROOT / "examples" / "own_policy.py").read_text("utf-8").partition("\n\n")[2]
    assert code in (ROOT / "docs" / "own_policy.md").read_text("utf-8")


def test_a_config_never_runs_code(cli):
    Path("evil.py").write_text("open('ran', 'w')", "utf-8")
    assert cli("run", TREND, "--set", "policies=[evil.py:X]").exit_code == 2
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda past: 1 / 0, "raised an error: ZeroDivisionError.*test_own_policy.py"),
        (lambda past: past.fill(0), "read-only"),
        (lambda past: (np.nan, 80), "returned a production that is NaN"),
        (lambda past: (500, np.ones(3)), r"returned a workforce of shape \(3,\)"),
        (lambda past: ("many", 80), "not numbers"),
        (lambda past: (np.array([500j]), 80), "not numbers"),
        (lambda past: (500, 80, 20), "no costs.subcontract"),
        (lambda past: None, "must return"),
    ],
)
def test_a_failure_names_the_policy_and_the_period(decide, message):
    class Faulty(MyChase):
        def decide(self, period, inventory, workforce, past_demand):
            return decide(past_demand) if period == 2 else (500, 80)

    with pytest.raises(aggplan.InputError, match=f"'faulty', in period 3 .*{message}"):
        aggplan.run(config(), policies={"faulty": Faulty})


@pytest.mark.parametrize("name", ["hmms", "FBDRM-9", "tie", "", "a\nb"])
def test_names_that_would_mislead_are_refused(name):
    with pytest.raises(aggplan.InputError, match="name"):
        aggplan.run(config(), policies={name: MyChase})


@pytest.mark.parametrize(
    ("text", "message"),
    [("x.py", "FILE.py:NAME"), ("x.py:B", "does not define"), ("y.py:A", "SyntaxError"), ("x.py:A", "failed to start")],
)
def test_bad_policy_files(cli, text, message):
    Path("x.py").write_text("class A: pass", "utf-8")
    Path("y.py").write_text("class", "utf-8")
    done = cli("run", TREND, "--policy", text)
    assert (done.exit_code, message in done.stderr) == (2, True)


class Padded:
    """Chase, with `extra` more stock."""

    grid = {"extra": [-300, -50, 400], "staffed": np.array([1.0, 0.5])}

    def __init__(self, setting, extra, staffed=1.0):
        self.target, self.workers_a_unit = setting.quantile + extra, staffed / setting.costs["productivity"]

    def decide(self, period, inventory, workforce, past_demand):
        production = np.maximum(self.target[period] - inventory, 0)
        return production, production * self.workers_a_unit[period]


def edition_of(source, maker, overrides=None, **options):
    return aggplan.run(source, overrides, policies={"mine": maker}, **options).summary["editions"]["corrected"]


def test_parameters_are_chosen_on_the_tuning_sample_alone():
    seeds = {"generator": "randu", "tuning_seed": 11111, "testing_seed": 33333}
    source = config(policies=["HMMS"], simulation=seeds)
    swapped = {"simulation.tuning_seed": 33333, "simulation.testing_seed": 11111}
    edition = edition_of(source, Padded)
    tuning = edition["tuning"]["mine"]
    on_that_sample = [
        edition_of(source, Padded, swapped | {f"mine.{key}": value for key, value in tried.items()})
        for tried in tuning["parameters"]
    ]
    assert tuning["mean"] == pytest.approx([one["policies"]["mine"]["mean"] for one in on_that_sample])
    assert len(tuning["mean"]) == 6
    assert edition["policies"]["mine"]["parameters"] == tuning["parameters"][np.argmin(tuning["mean"])]
    assert edition["policies"]["mine"]["parameters"] == {"extra": -50, "staffed": 1.0}


def test_a_sweep_varies_one_parameter_and_tunes_the_other(cli):
    result = aggplan.sweep(config(policies=["HMMS"]), {"mine.extra": [0, 250.5]}, policies={"mine": Padded})
    chosen = [cell["policies"]["mine"]["parameters"] for cell in result.summary["cells"]]
    assert chosen == [{"extra": 0, "staffed": 1.0}, {"extra": 250.5, "staffed": 1.0}]
    assert rows_of(result.files["sweep.csv"])[3]["parameters"] == "extra=250.5, staffed=1.0"
    tuned = EXAMPLE.replace("Smoothed", "Tuned")
    assert cli("sweep", TREND, "--policy", tuned, "--vary", "Tuned.share=0.1,0.9", "--jobs", 2).exit_code == 0
    assert "share=0.25." in cli("run", TREND, "--policy", tuned, "--set", "Tuned.share=0.25").stdout
    assert "write Tuned.share" in cli("sweep", TREND, "--policy", tuned, "--vary", "share=0.1,0.9").stderr


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"extra": []}, "no values"),
        ({"extra": 3}, "needs a list"),
        ({"extra": "abc"}, "needs a list"),
        ({"extra": [np.nan]}, "finite numbers"),
        ({"extra": [len]}, "not a builtin"),
        ({"extar": [1]}, r"not one of its keywords \(extra, staffed\)"),
        ({"extra": range(10**12)}, "limit of 1,000"),
        ({"extra": range(40), "staffed": range(40)}, "1,000 combinations"),
        ({"staffed": [1, 2]}, "with staffed=1 failed to start"),
    ],
    ids=range(9),
)
def test_a_bad_grid_is_refused_with_its_cause(grid, message):
    with pytest.raises(aggplan.InputError, match=message):
        edition_of(config(), type("Bad", (Padded,), {"grid": grid}))


@pytest.mark.parametrize(("grid", "warned"), [(np.arange(5), False), ({"low": 1}, True)])
def test_a_policy_may_keep_a_grid_for_its_own_purposes(grid, warned):
    result = aggplan.run(config(), policies={"mine": type("Own", (MyChase,), {"grid": grid})})
    assert result.summary["editions"]["corrected"]["policies"]["mine"]["parameters"] == {}
    assert any("not tuned" in note for note in result.notes) == warned


@pytest.mark.parametrize("keeps", [False, True])
def test_nothing_that_a_policy_is_handed_reaches_the_future(keeps):
    seen, kept = [], []

    class Prying(MyChase):
        def decide(self, period, inventory, workforce, past_demand):
            arrays = [inventory, workforce, past_demand, self.setting.mean, self.setting.quantile]
            assert all(array.base is None and array.flags.owndata for array in arrays)
            assert len(past_demand) == period
            seen.append(past_demand.copy())
            kept.extend([past_demand[:]] * keeps)
            return 500, 80

    source = config(policies=["HMMS"])
    aggplan.run(source, policies={"mine": Prying})
    demand = source.sample(Purpose.TESTING).paths()
    assert all(np.array_equal(past, demand[:period]) for period, past in enumerate(seen))
    assert all(np.array_equal(view.base, demand[:period]) for period, view in enumerate(kept))


def test_negative_decisions_are_counted_and_reported():
    class Negative(MyChase):
        def decide(self, period, inventory, workforce, past_demand):
            production = np.where(np.arange(len(inventory)) < 7, -1.0, 500.0)
            return production, -3 if period == 0 else 80

    result = aggplan.run(config(horizon=4), policies={"mine": Negative})
    counts = result.summary["editions"]["corrected"]["policies"]["mine"]["raised_to_zero"]
    assert counts == {"production": 28, "workforce": 50, "bought": 0}
    assert "production 28 times (14.0%) and workforce 50 times (25.0%)" in result.notes[-1]
    assert "raised to 0" in result.files["report.html"]


def test_the_setting_has_the_distribution_and_the_quadratic_costs():
    settings = []
    edition_of(config(demand=EXPONENTIAL), lambda setting: settings.append(setting) or MyChase(setting))
    assert settings[0].distribution == "exponential"
    assert settings[0].quadratic == config().to_dict()["costs"]["quadratic"]


@pytest.mark.parametrize("factory", [{}, {"costs": {"lost_sale": 300, "subcontract": 90}, "limits": {"overtime": 20}}])
def test_the_exported_paths_are_those_that_were_scored(monkeypatch, factory):
    class Random(MyChase):
        def decide(self, period, inventory, workforce, past_demand):
            return np.random.default_rng().uniform(-50, 900, len(inventory)), 90

    monkeypatch.setattr("aggplan.model.demand.sample.DRAWS_IN_A_BLOCK", 3 * 8)  # several blocks
    source = config(3, replicates=20, policies=["FBDRM-2", "optimal"], **factory)
    files = aggplan.run(source, policies={"=a,b": Random}, each_replicate=True, each_path=True).files
    rows, totals = rows_of(files["paths.csv"]), rows_of(files["replicates.csv"])
    assert len(rows) == 3 * 20 * 3
    for start in range(0, len(rows), 3):
        path, stock = rows[start : start + 3], 200
        total = totals[int(path[0]["replicate"]) - 1][path[0]["policy"]]
        assert sum(float(row["cost"]) for row in path) == pytest.approx(float(total))
        for row in path:
            stock += float(row["production"]) + float(row["bought"]) + float(row["lost"]) - float(row["demand"])
            assert float(row["inventory"]) == pytest.approx(stock, abs=1e-5)


def test_too_many_paths_are_refused_at_once():
    with pytest.raises(aggplan.InputError, match="5,000,000 rows"):
        aggplan.run(config(replicates=10**6), each_path=True)


@pytest.mark.parametrize(("text", "value"), [("None", None), ("50%", 0.5), ("true", True), ("7", 7), ("a b", "a b")])
def test_a_parameter_on_the_command_line_is_what_it_looks_like(text, value):
    policies = {"mine": Padded}
    assert load_config(TREND, assignments("--set", [f"mine.extra={text}"]), policies).own["mine"].grid["extra"] == (
        value,
    )
    with pytest.raises(aggplan.InputError, match=r"in brackets, as \[1,2\]"):
        load_config(TREND, assignments("--set", ["mine.extra=1,2"]), policies)


def test_a_function_that_returns_no_policy_is_told_what_to_return():
    with pytest.raises(aggplan.InputError, match="must return an object with decide"):
        edition_of(config(), lambda setting: lambda *state: (1, 1))
