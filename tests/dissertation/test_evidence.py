"""What each erratum's check accepts, and how far it rests on fitting."""

import json
import math
import re
from collections import Counter

import numpy as np
import pytest
from helpers import ROOT
from scipy.optimize import minimize_scalar

from aggplan.dissertation.accounts import causes_in_brief
from aggplan.dissertation.checks import ON_OWN_TERMS, Checks
from aggplan.dissertation.errata import covers, fitted_numbers
from aggplan.dissertation.evidence import (
    FITTED,
    FITTED_ONLY,
    IN_OUR_TEXT,
    OWN_TERMS,
    PREDICTED,
    RE_ENACTED,
    explain,
    one_digit_apart,
)
from aggplan.dissertation.printed import matches, published
from aggplan.dissertation.replay import MENDED, Conventions
from aggplan.dissertation.replication import Replication
from aggplan.report.table import unit_of


@pytest.fixture(scope="module")
def cells(verification):
    return {(cell.table, cell.row, cell.column): cell for cell in verification.cells}


@pytest.fixture(scope="module")
def counts(verification):
    data = json.loads(verification.render("json"))
    return {one["id"]: (one["numbers_fitted"], one["cells_mended"], one["not_fitted_to"]) for one in data["causes"]}


def explained_cells(verification):
    return [cell for cell in verification.cells if cell.kind]


def explained(checks, report, value):
    """What would be said if the print had this value in that one cell."""
    cell = report.table, report.row, report.column
    checks.printed = published().changed({cell: value})
    return explain(cell, checks)


def test_no_check_condemns_a_right_value(verification):
    """A cell's right value is the replay's; or in a column with other slips, what its own check names."""
    checks = Checks(published(), Conventions())
    for report in explained_cells(verification):
        if report.kind in (OWN_TERMS, IN_OUR_TEXT):
            named = re.search(r"(-?[\d.]+) here", report.evidence)
            right = float(named[1]) if named else report.replay
            assert explained(checks, report, round(right, 2)).cause.check not in ON_OWN_TERMS, report


@pytest.mark.parametrize("shift", [-0.03, 0.011, 0.4])
def test_a_made_up_value_is_accepted_only_where_the_claim_is_true_of_it(verification, shift):
    checks, accepted, lucky = Checks(published(), Conventions()), set(), 0
    for report in explained_cells(verification):
        unit = unit_of(report.row, report.column)
        step = abs(shift * report.published) + 2 * {"T": 3, "money": 5}.get(unit, 0.15)
        value = report.published + math.copysign(step, shift)
        found = explained(checks, report, value)
        if found.proof is None:
            continue
        accepted.add(found.cause.id)
        if found.cause.check not in ON_OWN_TERMS:  # it returns one value, which a made-up one may happen to be
            returned = re.search(r"gives (-?[\d,.]+)", found.proof.text)[1]
            assert matches(value, float(returned.replace(",", "")), unit), report
            lucky += 1
            continue
        assert abs(value - report.replay) > 0.02  # more than rounding
        if found.cause.id == "late-quantiles":
            assert value > report.replay + 100
        if found.cause.id in ("lone-misprint", "misprinted-workforce"):
            assert abs(value - found.proof.right) > 0.03
            if report.kind not in (OWN_TERMS, IN_OUR_TEXT):  # then the printed value was the right one
                assert report.published == pytest.approx(found.proof.right, abs=0.1)
    assert ("lone-misprint" in accepted, lucky < 10) == (True, True)


def test_a_late_quantile_that_is_nearly_right_is_not_called_far_off(verification):
    report = next(cell for cell in verification.cells if cell.cause == "late-quantiles")
    assert explained(Checks(published(), Conventions()), report, report.replay + 0.34).cause.id != "late-quantiles"


def test_one_number_that_mends_one_cell_is_no_evidence(cells):
    column = {row: cell for (table, row, alpha), cell in cells.items() if (table, alpha) == (27, "0.8")}
    assert (column["adjustment 6"].status, column["adjustment 6"].kind) == ("open", FITTED_ONLY)
    assert column["adjustment 5"].kind == PREDICTED


def test_weights_do_not_predict_the_tables_that_they_were_fitted_to(counts, verification):
    assert counts["mistyped-weights"] == (3, 12, 0)
    assert {cell.status for cell in verification.cells if cell.cause == "mistyped-weights"} == {"open"}


def test_a_cell_that_needs_a_number_fitted_elsewhere_is_not_called_plainly_re_enacted(verification, counts):
    kinds = Counter(cell.kind for cell in verification.cells if cell.cause in ("previous-mean", "first-column-plans"))
    assert kinds == {RE_ENACTED: 165, PREDICTED: 58}
    assert counts["swapped-bounds"] == (0, 0, 0)


def test_the_replicate_that_lost_a_digit_is_not_claimed_to_be_known(cells):
    mean, sd = cells[30, "mean", "0.3"], cells[30, "sd", "0.3"]
    assert (mean.kind, sd.kind) == (FITTED, PREDICTED)
    assert "10 of the 50 replicates" in sd.evidence


def test_a_number_stands_only_on_cells_that_it_was_not_fitted_to(monkeypatch):
    monkeypatch.setitem(fitted_numbers()["neighbour"].to[0], "rows", ["mean", "sd"])
    assert Replication().findings(7)["sd", "FBDRM-1"].kind == FITTED_ONLY


@pytest.mark.parametrize(
    ("name", "others", "as_arguments", "near"),
    [
        ("coefficient", {}, lambda x: {"coefficient": x}, (0.8, 1.1)),
        ("last-bound", {"coefficient": 0.9245}, lambda x: {"entry": {"bound": 10, "by": x}}, (-0.6, 0.5)),
        (
            "cross-term",
            {"coefficient": 0.9245},
            lambda x: {"entry": {"hessian": ["workforce 1", "adjustment 1"], "to": x}},
            (-2.5, -2.0),
        ),
        ("fifth-factor", {}, lambda x: {"fifth_short_by": x}, (0, 1)),
    ],
)
def test_a_number_fitted_again_on_its_own_cells_alone_still_predicts(replication, name, others, as_arguments, near):
    number, checks = fitted_numbers()[name], Checks(published(), Conventions())
    [table] = number.to[0]["tables"]
    own = [(table, *key) for key in published().tables[table] if covers(number.to[0], (table, *key))]
    sound = [cell for cell in own if replication.findings(table)[cell[1:]].kind != OWN_TERMS]

    def misfit(x):
        solved = checks._column(own[0], **others, **as_arguments(x))
        return np.sum([(solved[cell[1]] - published()[cell]) ** 2 for cell in sound])

    fitted = minimize_scalar(misfit, bounds=near, method="bounded").x
    predicted = [one for one in replication.examiner.mended_by(number) if one.is_predicted]
    assert predicted
    for one in predicted:
        arguments = one.cause.scope_of(one.place).get("with", {}) | others
        for needed in one.needs:
            arguments |= needed.arguments
        assert checks.solve_with_slips(one.place, **arguments | as_arguments(fitted)), one.place


def test_each_mended_input_fails_on_its_own_terms_and_the_costs_that_it_feeds_match(cells):
    for cell, right in MENDED.items():
        assert cells[cell].kind == (IN_OUR_TEXT if one_digit_apart(published()[cell], right) else OWN_TERMS)
        assert float(re.search(r"(-?[\d.]+) (here|in this)", cells[cell].evidence)[1]) == pytest.approx(
            right, abs=0.011
        )
    fed = [(5, "mean", "0.9"), (5, "sd", "0.9"), (29, "mean", "0.3"), (32, "mean", "FBDRM-3")]
    assert {cells[cell].status for cell in fed} == {"match"}


@pytest.mark.parametrize(
    ("printed", "right", "apart"),
    [(28.89, 22.893, True), (28.89, 28.08, True), (10.06, 10.5, False), (85.7, 84.76, False)],
)
def test_one_digit(printed, right, apart):
    assert one_digit_apart(printed, right) == apart


def test_the_headline_counts_the_causes_and_the_manual_agrees(verification):
    errata = [cell for cell in verification.cells if cell.status == "erratum"]
    sizes = sorted(Counter(cell.cause for cell in errata).values())
    assert f"The {len(errata)} errata have {len(sizes)} causes" in verification.headline
    assert f"account for {sum(sizes[-3:])} cells" in verification.headline
    page = (ROOT / "docs" / "replication.md").read_text("utf-8")
    assert verification.headline in " ".join(page.split())


def test_a_slip_that_the_replay_repeats_is_not_called_small_for_agreeing_with_it(cells):
    repeated, near, far = cells[39, "percent", "best"], cells[2, "workforce 1", "0.3"], cells[46, "6", "0.4"]
    assert abs(repeated.published - repeated.replay) < 0.01
    assert "and 1 errata are within one unit" in causes_in_brief([repeated, near, far])


def test_type_3_is_not_blamed_on_the_trend_adjustments(cells):
    type_3 = [cell for (table, _, column), cell in cells.items() if table == 14 and column.endswith("-3")]
    assert {cell.cause for cell in [*type_3, cells[15, "FBDRM-3 vs SBDRM-3", "T"]]} == {"small-residual"}
