"""Each correction as a switch, and the printed sign as a config key."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, config, rows_of

import aggplan
from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.checks import substituted
from aggplan.dissertation.corrections import switches
from aggplan.dissertation.corrections.contest import Contest
from aggplan.dissertation.corrections.switches import ALL_ERRORS, CORRECTIONS
from aggplan.dissertation.errata import causes
from aggplan.dissertation.replay import Conventions
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.verification import verify
from aggplan.experiments.experiment import Experiment
from aggplan.support.statistics import compare

SEASONAL = ROOT / "configs" / "normal_seasonal.yaml"


@pytest.fixture(scope="module")
def corrections():
    return aggplan.corrections()


@pytest.fixture(scope="module")
def rows(corrections):
    return {(row["scenario"], row["state"], row["correction"]): row for row in corrections.rows}


def costs_of(contest, name, alpha, errors):
    return contest.tested(contest._entrant(name, alpha, errors)).cost


@pytest.mark.parametrize("problem", SCENARIOS)
def test_with_every_error_each_policy_is_the_replays_and_with_none_the_corrected_one(replication, problem):
    contest = Contest(problem, replication)
    as_replayed = ALL_ERRORS - {switches.TREND_ADJUSTMENTS}
    for errors, edition in ((as_replayed, replication.replay), (frozenset(), replication.corrected)):
        run = edition[problem]
        best, _ = contest.finalists(errors)
        assert (best.name, best.alpha) == (run.best_rule, run.aggregate.alpha(run.best_rule))
        for name, outcome in run.outcomes.items():
            assert costs_of(contest, name, run.aggregate.alpha(name), errors) == pytest.approx(outcome.cost, rel=1e-7)


def test_the_trend_adjustments_are_the_erratum_of_table_14(replication):
    inputs = next(cause for cause in causes() if cause.id == "trend-adjustments").cells[0]["with"]["inputs"]
    slipped = Edition(substituted(Conventions(), inputs))["normal_seasonal"]
    contest = Contest("normal_seasonal", replication)
    for name, outcome in slipped.outcomes.items():
        assert costs_of(contest, name, slipped.aggregate.alpha(name), ALL_ERRORS) == pytest.approx(
            outcome.cost, rel=1e-7
        )


@pytest.mark.parametrize("correction", CORRECTIONS[:-2], ids=lambda one: one.name)
def test_a_switch_is_wired_to_some_policy(replication, correction):
    def changes(problem, name):
        contest, alpha = Contest(problem, replication), 0.4 if name != "HMMS" else None
        with_it, without = (
            costs_of(contest, name, alpha, errors) for errors in (ALL_ERRORS, ALL_ERRORS - {correction})
        )
        return with_it != pytest.approx(without, rel=1e-8)

    policies = [(problem, name) for problem, scenario in SCENARIOS.items() for name in scenario.config.policies]
    # That one changes the stock that Type 3 counts, but on these problems never the plan that it chooses.
    expected = correction is not switches.TYPE_3_INVENTORY
    assert any(changes(*pair) for pair in policies if correction.touches(*pair)) == expected


def test_a_correction_made_alone_equals_a_replay_with_that_convention(replication, rows):
    rule = Conventions().workforce_rule
    changes = {
        "hmms-unit-cost": {"hmms_unit_cost": 51.2},
        "workforce-sign": {"workforce_rule": replace(rule, constant=-rule.constant)},
    }
    for name, change in changes.items():
        edition = Edition(Conventions(**change))
        for problem, scenario in SCENARIOS.items():
            test = edition[problem].compare(scenario.best, "HMMS")
            row = rows[problem, "made alone", name]
            assert (row["difference"], row["T"]) == pytest.approx((test.difference, test.ranks.t))


def test_the_printed_sign_keeps_hypothesis_3(rows):
    row = rows["normal_seasonal", "undone alone", "workforce-sign"]
    assert (row["best_rule"], round(row["difference"]), row["T"]) == ("FBDRM-3", -5686, 393)
    assert (row["verdict"], row["moves_verdict"], row["fresh_verdict"]) == ("rule cheaper", True, "rule cheaper")
    assert row["fresh_low"] < row["fresh_difference"] < row["fresh_high"] < -8500


@pytest.mark.parametrize("problem", SCENARIOS)
def test_the_config_key_is_the_same_switch(rows, problem):
    result = aggplan.run(ROOT / "configs" / f"{problem}.yaml", {"workforce_constant": "printed"})
    [edition] = result.summary["editions"].values()
    test = next(test for test in edition["comparisons"] if test["second"] == "HMMS")
    row = rows[problem, "undone alone", "workforce-sign"]
    assert (test["first"], test["T"]) == (row["best_rule"], row["T"])
    assert test["difference"] == pytest.approx(row["difference"])
    assert aggplan.load_config(result.summary["config"]).to_dict()["workforce_constant"] == "printed"


def test_the_sign_reaches_every_policy_that_uses_the_rule_and_no_other():
    names = ["DRM-1", "DRM-2", "SBDRM-3", "FBDRM-3-rolling", "FBDRM-1-rolling", "HMMS", "chase"]
    derived, printed = (
        Experiment(config(policies=names, alphas=[0.6], workforce_constant=sign)).outcomes
        for sign in ("derived", "printed")
    )
    more = {name: printed[name].workforce[0] - derived[name].workforce[0] for name in names}
    twice_a3 = 59 / (64.3 + 0.2 * 5.67**2)
    assert more == pytest.approx({name: twice_a3 if re.search("-[23]", name) else 0 for name in names})
    assert "workforce_constant" not in config().to_dict()
    with pytest.raises(aggplan.InputError, match="workforce_constant cannot be"):
        config(workforce_constant="plus")


def test_verify_pins_the_switches(replication, monkeypatch):
    monkeypatch.setattr("aggplan.dissertation.corrections.plans.FIRST_ALPHA", 0.4)
    assert any("normal_seasonal, made alone, first-column" in line for line in verify(replication).drift)


def test_the_command_and_the_committed_file_agree(cli, corrections):
    printed = cli("corrections", "--format", "csv").stdout
    assert printed == (ROOT / "results" / "corrections.csv").read_text("utf-8")
    assert len(rows_of(printed)) == len(SCENARIOS) * (2 + 2 * len(CORRECTIONS))
    assert len(json.loads(corrections.render("json"))["rows"]) == len(rows_of(printed))
    assert max(map(len, corrections.render().splitlines())) <= 100
    assert "cannot be separated" in corrections.render()


def test_the_readmes_findings_agree(rows):
    findings = " ".join((ROOT / "README.md").read_text("utf-8").partition("## Findings")[2].split())
    named = {one.name for one in CORRECTIONS if f"`{one.name}`" in findings}
    assert named == {row["correction"] for row in rows.values() if row["moves_verdict"]}
    assert f"{-rows['normal_seasonal', 'undone alone', 'workforce-sign']['difference']:,.0f}" in findings


def test_a_winner_on_ranks_with_the_higher_mean_is_flagged():
    gains = np.append(-np.arange(1.0, 40), 5000)
    assert compare("a", "b", 1000 + gains, np.full(40, 1000.0)).winner_costs_more
    assert compare("b", "a", np.full(40, 1000.0), 1000 + gains).winner_costs_more
    assert not compare("a", "b", 1000 + gains[:-1], np.full(39, 1000.0)).winner_costs_more


def test_every_output_says_when_ranks_and_means_point_opposite_ways(corrections):
    fresh = {"generator": "pcg64", "seed": 1980, "replicates": 100_000}
    result = aggplan.run(SEASONAL, {"simulation": fresh, "policies": ["FBDRM-1", "HMMS"], "alphas": [0.6]})
    [test] = result.summary["editions"]["corrected"]["comparisons"]
    assert (test["winner"], test["difference"] > 0, test["winner_costs_more"]) == ("FBDRM-1", True, True)
    texts = [result.text, *(result.files[name] for name in ("report.html", "tests.txt", "tests.csv"))]
    assert all("point opposite ways" in " ".join(text.split()) for text in [*texts, corrections.render()])


def test_gupta_and_senguptas_experiment_is_as_the_manual_says():
    edition = aggplan.run(ROOT / "configs" / "gupta_sengupta.yaml").summary["editions"]["corrected"]
    means = {name: policy["mean"] for name, policy in edition["policies"].items()}
    tuning = dict(zip(*(edition["tuning"]["DRM"][key] for key in ("alphas", "mean")), strict=True))
    assert min(tuning, key=tuning.get) == 0.5
    assert tuning[0.7] < tuning[0.8] < tuning[0.9]
    assert sorted(means, key=means.get) == ["DRM-3", "DRM-2", "DRM-1", "HMMS"]


def test_the_draw_at_75_percent_goes_with_hmms_unit_cost_only_if_the_replays_mean_is_right(verification):
    found = json.loads(verification.render("json"))["at_75_percent_service"]
    alone = Edition(Conventions(hmms_unit_cost=51.2))["exponential_stationary"].relaxed.compare("DRM-3", "HMMS")
    assert found["stated_cost"]["T"] == alone.ranks.t
    gap = found["published_mean"] - found["replay_mean"]
    for name, verdict in (("replay", "no difference"), ("stated_cost", "HMMS cheaper"), ("corrected", "HMMS cheaper")):
        plain, shifted = found[name], found[f"{name}_shifted"]
        assert (plain["verdict"], shifted["verdict"]) == (verdict, "no difference")
        assert shifted["difference"] - plain["difference"] == pytest.approx(gap, abs=0.1)
    assert found["replay_shifted"]["T"] == pytest.approx(585, abs=1)  # the printed T, which the shift was not fitted to


def test_verify_and_the_manual_give_the_same_doubt_at_75_percent(verification):
    page = (ROOT / "docs" / "replication.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
    scores = re.findall(r"Z = -[\d.]+\d", verification.render())
    assert len(scores) == 5
    assert [score for score in scores if score not in page] == []
