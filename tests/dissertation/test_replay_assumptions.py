"""What the replay takes that the print does not state, and how the values that need it are counted."""

import json
from collections import Counter
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from helpers import ROOT

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.checks import ON_OWN_TERMS, Checks
from aggplan.dissertation.errata import fitted_numbers
from aggplan.dissertation.evidence import FITTED, FITTED_ONLY, PREDICTED
from aggplan.dissertation.printed import published
from aggplan.dissertation.replay import HMMS_RULES, MENDED, STATED_UNIT_COST, Conventions, MistypedDemand
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.text_results import text_results
from aggplan.dissertation.verification import verify
from aggplan.model.demand.streams import Purpose
from aggplan.policies.decision_rule import WorkforceRule

PAGE = " ".join((ROOT / "docs" / "replication.md").read_text("utf-8").split())
FAMILIES = [(scenario, name, tables) for scenario in SCENARIOS.values() for name, tables in scenario.families.items()]


def cell_of(report):
    return report.table, report.row, report.column


def lost_under(conventions, reports):
    """Returns the cells, of those reported, that a replay under these conventions does not give."""
    edition, checks = Edition(conventions), Checks(published(), conventions)
    return [cell for cell in map(cell_of, reports) if not checks.agrees(cell, edition.value(cell))]


def with_mistyped_demand():
    return Conventions(mistyped_demand=MistypedDemand(**fitted_numbers()["demand-17"].arguments["demand"]))


def test_the_cells_that_need_the_extra_dollar_are_errata_and_no_match_needs_it(verification):
    assert {scenario.config.problem.costs.unit for scenario in SCENARIOS.values()} == {STATED_UNIT_COST}
    stated = Conventions(hmms_unit_cost=STATED_UNIT_COST)
    errata = [cell for cell in verification.cells if cell.cause == "hmms-unit-cost"]
    assert Counter(cell.kind for cell in errata) == {PREDICTED: 12, FITTED: 3}
    assert lost_under(Conventions(), errata) == []
    assert lost_under(stated, errata) == list(map(cell_of, errata))
    assert lost_under(stated, [cell for cell in verification.cells if cell.status == "match"]) == []


def test_the_unit_cost_fitted_again_on_table_39_alone_predicts_the_other_tables(verification):
    cell = 39, "overtime and idle time", "HMMS"
    at_50, at_55 = (Edition(Conventions(hmms_unit_cost=cost)).value(cell) for cost in (50, 55))
    fitted = np.interp(published()[cell], [at_50, at_55], [50, 55])
    others = [one for one in verification.cells if one.cause == "hmms-unit-cost" and one.table != 39]
    assert fitted == pytest.approx(Conventions().hmms_unit_cost, abs=0.001)
    assert (len(others), lost_under(Conventions(hmms_unit_cost=fitted), others)) == (12, [])


@pytest.mark.parametrize("number", [34, 35, 36, 37, 38, 39])
def test_every_format_names_the_extra_dollar(replication, number):
    table = replication.table(number)
    [footnote] = (note for note in table.footnotes if "52.2" in note)
    assert "The replay repeats a slip" in footnote
    assert "differ" not in footnote
    for text in (*map(table.render, ("text", "markdown", "latex")), table.sheet().html()):
        assert "charged 52.2 a unit" in " ".join(text.split())
    assert "erratum (hmms-unit-cost)" in table.render("csv")
    assert "hmms-unit-cost" in {cell["cause"] for cell in json.loads(table.render("json"))["cells"]}


def test_verify_fails_when_either_number_is_wrong(monkeypatch):
    monkeypatch.setitem(fitted_numbers()["unit-cost"].arguments, "unit_cost", 53.2)
    monkeypatch.setitem(fitted_numbers()["demand-17"].arguments["demand"], "replicate", 8)
    drift = "\n".join(verify().drift)
    assert "'hmms-unit-cost' holds for no cell" in drift
    assert "Table 17, mean, 0.5: status is 'open'" in drift
    assert "alpha 0.6 vs 0.7, T: status is 'differs'" in drift


def test_the_manual_counts_the_matches_that_need_each_assumption(verification):
    production, workforce = HMMS_RULES
    without_weight = tuple(0 if weight == 0.046 else weight for weight in production.on_forecasts)
    derived = WorkforceRule.minimising(SCENARIOS["normal_trend"].config.problem.costs)
    without = {
        "which (1.10) omits": Conventions(hmms_rules=(replace(production, on_forecasts=without_weight), workforce)),
        "misprints in plans, mended": Conventions(inputs=published()),
        "as the normal 95% point": Conventions(normal_point=NormalDist().inv_cdf(0.95)),
        "rounded to three decimals": Conventions(workforce_rule=replace(derived, constant=-derived.constant)),
    }
    matches = [cell for cell in verification.cells if cell.status == "match"]
    for words, conventions in without.items():
        assert f"{words} | {len(lost_under(conventions, matches))} matches |" in PAGE


def test_one_mistyped_demand_returns_table_17_and_predicts_the_tests_of_the_text(verification):
    sample = SCENARIOS["exponential_stationary"].config.sample(Purpose.TUNING).paths()
    assert round(sample[6, 6], 2) == 869.96
    edition = Edition(with_mistyped_demand())
    assert edition.grid(17).cells == pytest.approx(published().tables[17], abs=40)
    stationary = [one for one in text_results() if one.measurement.scenario == "exponential_stationary"]
    tests = [one for one in stationary if (one.measurement.measure, one.quantity) == ("tuning_test", "T")]
    assert [edition.value(one) for one in tests] == [one.published for one in tests] == [455, 248]
    assert [claim.quantity for claim in verification.claims if claim.cause == "mistyped-demand"] == ["T", "Z"] * 2


def test_the_mistyped_demand_is_no_evidence_if_the_text_was_fitted_too(replication, monkeypatch):
    assert replication.findings(17)["mean", "0.6"].kind == FITTED
    monkeypatch.setitem(fitted_numbers()["demand-17"].to[0], "measures", ["tuning_test"])
    assert Replication().findings(17)["mean", "0.6"].kind == FITTED_ONLY


def mean_fed_by(cell):
    """Returns the first mean cost that is computed from this cell of a plan, or None if no table has one."""
    table, _, column = cell
    for scenario, family, tables in FAMILIES:
        if table == tables.plans:
            return tables.tuning, "mean", column
        if table == scenario.linear_plans and column == f"{family}-3 adjustment":
            return scenario.costs, "mean", f"{family}-3"
    return None


def test_the_replay_mends_every_misprint_in_a_plan_unless_the_costs_show_that_it_was_used(replication, verification):
    conventions, verdicts = with_mistyped_demand(), {}
    checks = Checks(published(), conventions)
    for cell in map(cell_of, verification.cells):
        found, mean = replication.examiner.explanation(cell), mean_fed_by(cell)
        if found is None or mean is None or found.cause.check not in ON_OWN_TERMS or found.proof.right is None:
            continue
        means = {
            verdict: Edition(replace(conventions, inputs=conventions.inputs.changed({cell: value}))).value(mean)
            for verdict, value in (("used", published()[cell]), ("never seen", found.proof.right))
        }
        nearer = min(means, key=lambda verdict: abs(means[verdict] - published()[mean]))
        verdicts[cell] = nearer if checks.agrees(mean, means[nearer]) else "unknown"
    assert {cell for cell, verdict in verdicts.items() if verdict != "used"} == set(MENDED)
    assert Counter(verdicts.values()) == {"never seen": 8, "used": 3, "unknown": 3}


def test_no_plan_comes_back_better_with_a_wrong_quantile_put_right(replication):
    inputs, tally = replication.conventions.inputs, Counter()

    def miss(conventions, family, tables, column):
        slips = ["previous-mean"] if family == "SBDRM" else []
        short_by = 0.66 if tables.plans != 16 else 0
        plan = Checks(published(), conventions)._column((tables.plans, "", column), slips, fifth_short_by=short_by)
        return max(abs(value - inputs[tables.plans, row, column]) for row, value in plan.items())

    for _, family, tables in FAMILIES:
        for (row, column), finding in replication.findings(tables.spreads).items():
            if finding.status == "match":
                continue
            cell = tables.spreads, row, column
            put_right = Conventions(inputs=inputs.changed({cell: replication.replay.value(cell)}))
            as_printed, mended = (miss(one, family, tables, column) for one in (Conventions(), put_right))
            tally[as_printed <= 0.1, mended <= 0.1] += 1
    assert tally[False, True] == 0
    assert tally[True, False] > 40
    assert tally.total() == 131
