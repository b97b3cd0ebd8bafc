"""A researcher's own policy."""

from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, TREND, config, rows_of

import aggplan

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
