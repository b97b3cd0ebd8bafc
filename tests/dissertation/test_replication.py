import json
from dataclasses import replace

import numpy as np
import pytest

from aggplan import load_config
from aggplan.dissertation import scenarios
from aggplan.dissertation.catalogue import CATALOGUE, Edition
from aggplan.dissertation.entered_program import printed_program
from aggplan.dissertation.errata import fitted_numbers
from aggplan.dissertation.printed import matches, published
from aggplan.dissertation.replay import Conventions, Replay
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.verification import verify
from aggplan.model.demand import Exponential
from aggplan.policies.decision_rule import WorkforceRule


def test_every_cell_is_accounted_for(verification):
    counts = verification.counts
    assert verification.drift == []
    assert sum(counts.values()) == 1992
    assert counts["match"] >= 1279
    assert sum(cell.status == "open" and not cell.kind for cell in verification.cells) <= 99
    assert all(cell.evidence and cell.kind for cell in verification.cells if cell.status == "erratum")
    whole = {4, 8, 18, 19, 24, 25, 26, 33, 43, 44}
    assert {cell.status for cell in verification.cells if cell.table in whole} == {"match"}
    assert {cell.cause for cell in verification.cells if cell.table in (37, 39)} == {None, "hmms-unit-cost"}


@pytest.mark.parametrize(
    ("name", "family", "means"),
    [
        ("normal_trend", "FBDRM", [512_145, 560_869, 546_818]),
        ("exponential_stationary", "DRM", [725_338, 714_668, 714_668]),
        ("exponential_trend", "FBDRM", [545_600, 548_921, 548_921]),
    ],
)
def test_the_corrected_edition_agrees_with_a_separate_prototype(replication, name, family, means):
    run = replication.corrected[name]
    assert run.aggregate.family_alpha(family) == 0.6
    assert [run.outcomes[model].mean for model in run.models(family)] == pytest.approx(means, abs=0.5)


@pytest.mark.parametrize("number", CATALOGUE)
def test_a_table_has_the_printed_cells_and_its_replay_never_reads_them(replication, number):
    cells = published().tables[number]
    assert list(replication.corrected.grid(number).cells) == list(replication.replay.grid(number).cells)
    assert set(replication.replay.grid(number).cells) == set(cells)
    poisoned = Conventions().inputs.changed({(number, *key): 1.0 for key in cells})
    assert Edition(Conventions(poisoned)).grid(number).cells == pytest.approx(replication.replay.grid(number).cells)


def test_the_replay_chooses_the_printed_replicates_by_itself(replication):
    for name, scenario in SCENARIOS.items():
        outcomes = replication.replay[name].outcomes
        gap = outcomes[scenario.best].cost - outcomes["HMMS"].cost
        for favours_hmms, (_, replicate) in scenario.cases.items():
            order = np.argsort(-gap if favours_hmms else gap) + 1
            assert replicate in order[:3]


@pytest.mark.parametrize(
    ("unit", "printed", "inside", "outside"),
    [
        ("quantity", 85.0, 85.09, 85.11),
        ("money", 500_000.0, 500_099, 500_101),
        ("money", 1000.0, 1004.9, 1005.1),
        ("sd", 10_000.0, 10_019, 10_021),
        ("T", 100.0, 103, 103.5),
        ("Z", -1.0, -1.029, -1.031),
        ("P", 0.1, 0.109, 0.111),
        ("winner", "HMMS", "HMMS", "none"),
    ],
)
def test_the_matching_rule(unit, printed, inside, outside):
    assert matches(printed, inside, unit)
    assert not matches(printed, outside, unit)


def drifted(conventions=None):
    return "\n".join(verify(Replication(conventions)).drift)


def test_a_wrong_cost_is_caught(monkeypatch):
    scenario = replace(SCENARIOS["normal_trend"])
    vars(scenario)["config"] = load_config(scenario.config, {"costs.holding": 20.1})
    monkeypatch.setitem(scenarios.SCENARIOS, "normal_trend", scenario)
    assert "Table 4, mean, 0.3: status is 'open'" in drifted()


def test_a_wrong_seed_is_caught_even_where_every_cell_is_open(monkeypatch):
    monkeypatch.setitem(
        scenarios.SCENARIOS, "exponential_trend", replace(SCENARIOS["exponential_trend"], seeds=(1, 3627789))
    )
    assert "Table 22, mean, 0.3: replay is" in drifted()


def test_a_wrong_quantile_is_caught(monkeypatch):
    assert "Table 6, 1, FBDRM-3 stock: status" in drifted(Conventions(normal_point=1.645))
    exact = Exponential.safety_stock
    monkeypatch.setattr(Exponential, "safety_stock", lambda *arguments: 1.0001 * exact(*arguments))
    assert "Table 46, 6, 0.4: replay is" in drifted()


def test_a_wrong_sign_in_either_edition_is_caught(monkeypatch):
    assert "Table 7, mean, FBDRM-2: status" in drifted(Conventions(workforce_rule=WorkforceRule(0.016, 0.909, -0.417)))
    right = WorkforceRule.minimising
    monkeypatch.setattr(
        WorkforceRule, "minimising", lambda costs: replace(right(costs), constant=-right(costs).constant)
    )
    assert "Table 7, mean, FBDRM-2: corrected is" in drifted()


def test_verify_exits_1_when_an_erratums_check_stops_holding(cli, monkeypatch):
    passing = cli("verify", "--format", "json")
    assert (passing.exit_code, list(json.loads(passing.stdout)["counts"])) == (0, ["match", "erratum", "open"])
    monkeypatch.setitem(fitted_numbers()["coefficient"].arguments, "coefficient", 0.9425)
    failing = cli("verify")
    assert failing.exit_code == 1
    assert "'transposed-digits' holds for no cell" in failing.stdout


def test_the_columns_that_are_called_flawed_are_and_sound_ones_are_not(replication, verification):
    replay = Replay(SCENARIOS["normal_trend"], Conventions())
    flawed = {cell.column for cell in verification.cells if cell.cause == "flawed-column"}
    assert flawed == {"0.3", "0.5", "0.7"}
    for column in flawed:
        stated = printed_program(replay, "SBDRM", float(column))
        assert stated.fault(Conventions().inputs.column(3, column))
        assert stated.fault(stated.solve().round(2)) is None


def test_the_fifth_adjustment_is_short_by_066_of_the_fourth():
    """The factor was read from Table 20's first column."""
    for scenario in (SCENARIOS["exponential_trend"], SCENARIOS["exponential_seasonal"]):
        for family, tables in scenario.families.items():
            for alpha in scenario.config.alphas:
                plan = published().column(tables.plans, f"{alpha:g}")
                shortfall = printed_program(Replay(scenario, Conventions()), family, alpha).shortfalls(plan)[5]
                assert round(shortfall / plan[9], 2) == 0.66


def test_hypotheses_and_the_statistics_of_the_text(verification):
    findings = [claim for claim in verification.claims if claim.quantity == "finding"]
    assert [claim.replay for claim in findings] == [claim.published for claim in findings]
    assert [claim.cause for claim in findings] == ["hmms-unit-cost", None, None, None, None]
    assert [claim.corrected for claim in findings] == ["HMMS cheaper", "no difference", *["HMMS cheaper"] * 3]
    exact = {
        claim.published for claim in verification.claims if claim.quantity == "T" and claim.replay == claim.published
    }
    assert {623, 142, 425, 57} <= exact
