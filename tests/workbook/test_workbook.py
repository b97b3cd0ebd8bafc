"""The plan as a workbook: its formulas against the simulator, and the planner's edits coming back."""

import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from factories import WORKSHOP, naive_optimum, policies_of, random_products
from helpers import ROOT, hide, random_factory, rows_of
from workbooks import cell, edited, needs_libreoffice, saved_by_libreoffice, shown

import aggplan
from aggplan import InputError
from aggplan.engines.linear.simulation import Decisions, run_policy
from aggplan.model.simulation import simulate

FEASIBLE = [seed for seed in range(16) if naive_optimum(random_products(seed)) is not None]
COSTS = ROOT / "examples" / "costs.yaml"


def written(result, path):
    path.write_bytes(result.files["plan.xlsx"])
    return path


def certain_configs():
    several = [aggplan.load_config(random_products(seed)) for seed in FEASIBLE]
    published = [aggplan.load_config(path) for path in (WORKSHOP, ROOT / "configs" / "textbook" / "steel.yaml")]
    return [*(random_factory(seed, sd=0) for seed in range(6)), *several, *published]


def total_cost(sheet):
    return cell(sheet, "Total cost", "Total").value


def test_its_saved_values_are_the_simulators():
    for config in certain_configs():
        result = aggplan.run(config)
        sheet = shown(io.BytesIO(result.files["plan.xlsx"]))
        assert total_cost(sheet) == pytest.approx(policies_of(result)["optimal"]["mean"], abs=0.011, rel=1e-7)


@needs_libreoffice
def test_libreoffice_calculates_the_same_in_every_cell(tmp_path):
    paths = [written(aggplan.run(one), tmp_path / f"{number}.xlsx") for number, one in enumerate(certain_configs())]
    blank = [edited(path, {}, path.with_name(f"blank{path.name}")) for path in paths]
    for path, calculated in zip(paths, saved_by_libreoffice(blank), strict=True):
        for ours, theirs in zip(shown(path).values, shown(calculated).values, strict=True):
            assert theirs == pytest.approx(ours, abs=1e-5)


class Given:
    def __init__(self, decisions):
        self.decisions = decisions

    def decide(self, state):
        return self.decisions(slice(state.period, state.period + 1))


@needs_libreoffice
def test_after_an_edit_it_agrees_with_the_simulator_to_the_cent(tmp_path):
    rng = random.Random(0)
    single = aggplan.load_config(
        ROOT / "configs" / "factory.yaml", {"demand.sd": 0, "limits": {}, "policies": "optimal"}
    )
    several = aggplan.load_config(WORKSHOP, {"limits": {}})
    people = np.array([rng.randint(18, 30) for _ in range(8)], dtype=float)
    made = np.array([[rng.randint(0, 150) for _ in range(8)] for _ in range(3)], dtype=float)
    made[0] += 450
    made[:, 3] = [700, 40, 30]  # which takes overtime on the lathe
    bought = np.array([[40.0] * 8, [0] * 8, [0] * 8])

    def changes(rows, periods):
        return {(label, str(t + 1)): values[t] for label, values in rows.items() for t in range(periods)}

    of_one = {"Workforce": people, "Production": 2 * made[0], "Bought in": bought[0]}
    of_three = {f"{name}: production": row for name, row in zip(several.factory.names, made, strict=True)}
    of_three |= {"Workforce": people, "chair: bought in": bought[0]}
    paths = [
        edited(written(aggplan.run(single), tmp_path / "one.xlsx"), changes(of_one, 8)),
        edited(written(aggplan.run(several), tmp_path / "three.xlsx"), changes(of_three, 6)),
    ]
    one, three = map(shown, saved_by_libreoffice(paths))

    policy = Given(lambda t: (2 * made[0, t], people[t], bought[0, t]))
    [outcome] = simulate([(policy, single.problem)], single.problem.demand.mean[:8, None])
    assert total_cost(one) == pytest.approx(outcome.mean, abs=0.005)
    policy = Given(lambda t: Decisions(made[:, t], people[t], bought[:, t]))
    course = run_policy(policy, several.factory, several.factory.mean[..., None])
    assert total_cost(three) == pytest.approx(course.outcome.mean, abs=0.005)
    assert cell(three, "lathe: load", "4").value == pytest.approx(course.load[0, 3, 0])
    assert cell(three, "table: backlog", "6").value == pytest.approx(course.backlog[1, 5, 0])
    assert cell(three, "All closing stock", "4").value == pytest.approx(course.stock[:, 3, 0].sum())
    assert cell(three, "All backlog", "6").value == pytest.approx(course.backlog[:, 5, 0].sum())


@needs_libreoffice
def test_a_cell_that_breaks_a_limit_turns_red(tmp_path):
    changes = {"machines.lathe.overtime_hours": 400, "limits.whole_workers": True, "policies": "optimal-service"}
    path = written(aggplan.run(WORKSHOP, changes), tmp_path / "plan.xlsx")
    edits = {
        "same": ({}, set()),
        "short": ({("table: production", "6"): 0}, {"table: closing stock", "table: backlog"}),
        "lost": ({("stool: production", "1"): 0}, {"stool: closing stock", "stool: lost sales"}),
        "heavy": ({("table: production", "6"): 1500}, {"Overtime", "lathe: load", "Space used"}),
        "bought": ({("chair: bought in", "6"): 101}, {"chair: bought in"}),
        "half": ({("Workforce", "6"): 30.5}, {"Workforce"}),
    }
    paths = [edited(path, cells, tmp_path / f"{name}.xlsx") for name, (cells, _) in edits.items()]
    for (_, red_rows), page in zip(edits.values(), saved_by_libreoffice(paths, "html"), strict=True):
        rows = [row for row in page.read_text("utf-8").split("<tr")[1:] if "#FFC7CE" in row.upper()]
        assert {re.sub("<[^>]*>", "", row.split("</td>")[0]).strip(">\n\t ") for row in rows} == red_rows


def test_names_stay_text_and_a_rerun_leaves_no_diff():
    products = {name: {"demand": {"mean": 5, "sd": 0}} for name in ("=1+1", "007", "<r>x</r>", "http://a.b")}
    first, second = (aggplan.run(WORKSHOP, {"products": products, "name": "=A1"}).files["plan.xlsx"] for _ in range(2))
    assert first == second
    sheet = openpyxl.load_workbook(io.BytesIO(first))["Plan"]
    labels = {one.value: one.data_type for one in sheet["A"] if one.value}
    assert {labels[f"{name}: production"] for name in products} == {"s"}
    assert not sheet._hyperlinks
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(io.BytesIO(first)).namelist()


def test_without_xlsxwriter_the_rest_is_written(monkeypatch):
    hide(monkeypatch, "xlsxwriter")
    result = aggplan.run(WORKSHOP)
    assert ("plan.xlsx" in result.files, "plan.csv" in result.files) == (False, True)
    assert any("Skipped plan.xlsx" in note and '"xlsxwriter>=' in note for note in result.notes)


@pytest.fixture
def plan(tmp_path):
    def plan(first=1, **options):
        rows = "".join(f"2030-{month:02},{1000 + 50 * month}\n" for month in range(first, 7))
        (tmp_path / "forecast.csv").write_text(f"Month,Forecast\n{rows}", "utf-8")
        return aggplan.plan(tmp_path / "forecast.csv", COSTS, sd=0, **options)

    return plan


@pytest.fixture
def workbook(plan, tmp_path):
    return written(plan(), tmp_path / "plan.xlsx")


def fixed_in(result):
    return {(one["kind"], one["period"]): one["value"] for one in result.summary.get("fixed", {}).get("decisions", [])}


def test_changed_decisions_come_back_as_fixed(plan, workbook):
    result = plan(fix=edited(workbook, {("Production", "2030-02"): 1400, ("Workforce", "2030-03"): "33"}))
    assert fixed_in(result) == {("production", "2030-02"): 1400, ("workforce", "2030-03"): 33}
    rows = rows_of(result.files["plan.csv"])
    assert (rows[1]["production"], rows[2]["workforce"]) == ("1400", "33")
    assert [note for note in result.notes if "production in 2030-02 at 1,400 (was" in note]
    assert not [note for note in result.notes if "not used" in note]


def test_an_edit_stands_in_the_next_workbook_until_it_is_cleared_or_has_passed(plan, workbook):
    changes = {("Production", "2030-01"): 900, ("Production", "2030-02"): 1400}
    written(plan(fix=edited(workbook, changes)), workbook)
    edited(workbook, {("Workforce", "2030-04"): 35})
    assert len(fixed_in(plan(fix=workbook))) == 3
    later = plan(first=2, fix=edited(workbook, {("Production", "2030-02"): None}))
    assert fixed_in(later) == {("workforce", "2030-04"): 35}
    assert [note for note in later.notes if "2030-01, which has passed" in note]


def with_rows_and_notes(workbook):
    book = openpyxl.load_workbook(workbook)
    sheet = book["Plan"]
    cell(sheet, "Production", "2030-02").value = 1400
    sheet.insert_rows(7)
    sheet.insert_cols(4)
    sheet["A7"], sheet["C7"], sheet["D8"], sheet["P2"], sheet["A90"] = "Promised", 77, "ask", "draft", "Production"
    book.create_sheet("Notes", 0)["A1"] = "Met on Monday"
    book.save(workbook)
    return workbook


def test_it_survives_added_rows_columns_and_notes(plan, workbook):
    result = plan(fix=with_rows_and_notes(workbook))
    assert fixed_in(result) == {("production", "2030-02"): 1400}
    assert not [note for note in result.notes if "not used" in note]


@needs_libreoffice
def test_it_survives_a_save_by_libreoffice(plan, workbook):
    [saved] = saved_by_libreoffice([edited(workbook, {("Production", "2030-02"): "=700*2"})])
    result = plan(fix=saved)
    assert fixed_in(result) == {("production", "2030-02"): 1400}
    assert not [note for note in result.notes if "not used" in note]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({("Closing stock", "2030-02"): 500}, r"D11 .Closing stock, 2030-02., which was a formula"),
        ({("Overtime", "2030-01"): "=C7+5"}, r"Overtime, 2030-01., which was a formula"),
        ({("Closing stock", "Start"): 5}, "Closing stock, Start"),
        ({("Cost of a hire", "2030-01"): 5}, "Cost of a hire"),
        ({("Production", "2030-01"): None}, "now blank"),
        ({("Production", "Period"): "Output"}, "the row 'Production', which is gone"),
        ({("Period", "2030-02"): "February"}, "the column '2030-02', which is gone"),
    ],
)
def test_an_edit_that_cannot_be_used_is_named(plan, workbook, change, words):
    result = plan(fix=edited(workbook, change))
    assert [note for note in result.notes if note.is_warning and re.search(words, note)]
    assert not fixed_in(result)


@pytest.mark.parametrize("value", ["1.400", "more", -5, "=2*700", True])
def test_a_decision_that_is_no_number_is_refused(plan, workbook, value):
    with pytest.raises(InputError, match=r"D10 .Production, 2030-02. has"):
        plan(fix=edited(workbook, {("Production", "2030-02"): value}))


def test_other_files_are_refused(plan, tmp_path):
    with pytest.raises(InputError, match="not a readable xlsx"):
        plan(fix=COSTS)
    with pytest.raises(InputError, match=r"not a plan\.xlsx that aggplan wrote"):
        plan(fix=ROOT / "tests" / "cases" / "qty_amount_pairs.xlsx")
    with pytest.raises(InputError, match="no period in common"):
        plan(fix=written(aggplan.run(WORKSHOP), tmp_path / "run.xlsx"))


def test_a_products_decision_comes_back(tmp_path):
    (tmp_path / "f.csv").write_text("Month,Chair,Table,Stool\n2030-01,600,300,200\n2030-02,650,300,200\n", "utf-8")
    options = {"as_": "forecast", "sd": "10%", "overrides": {"sales": None}}
    costs = ROOT / "examples" / "items_costs.yaml"
    path = written(aggplan.plan(tmp_path / "f.csv", costs, **options), tmp_path / "plan.xlsx")
    result = aggplan.plan(
        tmp_path / "f.csv", costs, fix=edited(path, {("Table: production", "2030-01"): 100}), **options
    )
    assert result.summary["next_period"]["products"]["Table"]["production"] == pytest.approx(100)
    assert "Service falls for Table in 2030-01" in " ".join(result.text.split())


def test_a_workbook_that_opened_with_other_stock_is_pointed_out(plan, workbook):
    result = plan(fix=edited(workbook, {("Production", "2030-02"): 1400}), overrides={"initial.inventory": 5})
    assert [note for note in result.notes if "of 300 and 30, and this plan with 5 and 30" in note]


def test_a_clash_with_fixed_is_named(plan, workbook):
    edited(workbook, {("Production", "2030-02"): 1400, ("Production", "2030-03"): None})
    result = plan(fix=workbook, overrides={"fixed.production": {"2030-02": 1300, "2030-03": 1200}})
    assert fixed_in(result) == {("production", "2030-02"): 1400, ("production", "2030-03"): 1200}
    assert [note for note in result.notes if "is 1,400 and not 1,300" in note]
    assert [note for note in result.notes if "still held" in note and "2030-03" in note]


def test_a_refusal_names_the_cell(plan, workbook):
    with pytest.raises(InputError, match=r"plan\.xlsx D6 .Workforce, 2030-02.: .*whole number"):
        plan(fix=edited(workbook, {("Workforce", "2030-02"): 30.5}))


def test_an_edit_after_a_shorter_horizon_is_carried_on_and_not_counted(plan, workbook):
    short = plan(horizon=2, fix=edited(workbook, {("Production", "2030-05"): 1000}))
    assert "What is fixed for 2030-05 lies after the horizon" in short.text
    assert fixed_in(plan(fix=written(short, workbook))) == {("production", "2030-05"): 1000}


def test_planning_over_an_overruled_plan_without_fix_says_so(cli, plan, workbook, tmp_path):
    plan(fix=edited(workbook, {("Production", "2030-02"): 1400})).write("out")
    done = cli("plan", tmp_path / "forecast.csv", "--costs", COSTS, "--sd", 0, "--out", "out")
    assert "free again without --fix: production in 2030-02 at 1,400" in done.stderr
