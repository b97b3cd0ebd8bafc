"""What the planner knows of demand, and next month's plan in one command."""

import json

import openpyxl
import pytest
import yaml
from helpers import ROOT, rows_of
from workbooks import cell, edited

import aggplan
from aggplan import InputError

SALES = ROOT / "examples" / "synthetic_sales.csv"
FLAT = yaml.safe_load((ROOT / "examples" / "costs.yaml").read_text("utf-8"))
SMALL = ROOT / "tests" / "earlier_results" / "format_1"
SEVERAL = yaml.safe_load((SMALL / "several.yaml").read_text("utf-8"))
QUICK = {"horizon": 3, "backtest": 0}
pytestmark = pytest.mark.usefixtures("few_paths")


def one(overrides=None, sales=SALES, costs=FLAT, **options):
    return aggplan.plan(sales, costs, overrides=overrides, **QUICK | options)


def several(overrides=None, sales=SMALL / "sales.csv", costs=SEVERAL, **options):
    return one(overrides, sales, costs, **options)


def means_of(result):
    return {name: own["mean"] for name, own in result.summary["forecast"]["products"].items()}


def written(result, folder):
    result.write(folder)
    return folder


def a_month_earlier(path, folder):
    (folder / "earlier.csv").write_text("\n".join(path.read_text("utf-8").splitlines()[:-1]), "utf-8")
    return folder / "earlier.csv"


def test_adjust_and_forecast_change_only_their_periods():
    free = one().summary["forecast"]["mean"]
    result = one({"adjust": {"2026-01": "30%", "Feb": -200}, "forecast.2026-03": 900})
    forecast = result.summary["forecast"]
    assert forecast["mean"] == pytest.approx([1.3 * free[0], free[1] - 200, 900], rel=1e-5)
    assert forecast["statistical"] == pytest.approx(free, rel=1e-5)
    assert forecast["adjustment"] == pytest.approx([0.3 * free[0], -200, 900 - free[2]], rel=1e-4)
    assert all(
        part in text for part in ("statistical", "booked") for text in (result.text, result.files["report.html"])
    )


def test_adjust_at_the_top_applies_to_each_product():
    free = means_of(several())
    means = means_of(several({"adjust.2026-02": "10%", "products.Table.adjust.2026-02": 25}))
    assert [means["Chair"][1], means["Table"][1]] == pytest.approx(
        [1.1 * free["Chair"][1], 1.1 * free["Table"][1] + 25], rel=1e-4
    )
    assert means["Chair"][0] == free["Chair"][0]


def test_a_new_product_borrows_a_history():
    result = several({"products.Bench": {"like": "0.3*Chair", "initial": {"inventory": 0}}}, backtest=2)
    means = means_of(result)
    assert means["Bench"] == pytest.approx([0.3 * mean for mean in means["Chair"]], rel=1e-4)
    assert not any("without demand" in note for note in result.notes)
    assert not any(result.summary["forecast"]["products"]["Bench"]["history"])


def test_a_forecast_for_some_products_and_months_leaves_the_rest_to_ours(saved):
    rows = [
        [row["Month"], name, row[name], ""]
        for row in rows_of((SMALL / "sales.csv").read_text("utf-8"))
        for name in ("Chair", "Table")
    ]
    path = saved(
        ["Month", "Product", "Actual", "Forecast"], *rows, ["2026-01", "Chair", "", 700], ["2026-03", "Chair", "", 0]
    )
    free, means = means_of(several()), means_of(several(sales=path))
    assert means == {"Chair": [700, free["Chair"][1], 0], "Table": free["Table"]}
    (path.parent / "clean.csv").write_text(aggplan.read(path).render("csv"), "utf-8")
    assert means_of(several(sales=path.parent / "clean.csv")) == means


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (
            {"products.Chair": {"orders": {"2026-01": 800}, "adjust": "-20%", "initial": {"inventory": 0}}},
            "below the 800 that are booked",
        ),
        ({"products.Chair.adjust.2026-02": -5000}, "for Chair in 2026-02 to -4.*below 0"),
        ({"forecast.2026-01": 5}, "is for one product"),
        ({"products.Table.like": "Chiar"}, "no product.*'Chair'"),
        ({"products.Table.like": "Table"}, "no other history"),
        ({"adjust": [1, 2, 3]}, "is a list"),
        ({"adjust.2026-13": 1}, "fits no period"),
    ],
)
def test_bad_knowledge_is_refused(overrides, words):
    with pytest.raises(InputError, match=words):
        several(overrides)


def test_a_share_without_its_sign_gets_a_warning():
    assert any(note.is_warning and "30%" in note for note in one({"adjust.2026-01": 0.3}).notes)


def test_typed_over_demand_comes_back_and_stays(tmp_path):
    workbook = edited(written(several(), tmp_path / "a") / "plan.xlsx", {("Table: demand", "2026-02"): 444})
    second = several(fix=workbook)
    assert means_of(second)["Table"][1] == 444
    assert "fixed" not in second.summary
    again = written(second, tmp_path / "b") / "plan.xlsx"
    assert means_of(several(fix=again))["Table"][1] == 444
    assert means_of(several(fix=edited(again, {("Table: demand", "2026-02"): None}))) == means_of(several())
    with pytest.raises(InputError, match=r"\(Table: demand, 2026-02\).*below the 500"):
        several({"products.Table.orders.2026-02": 500}, fix=workbook)


@pytest.mark.parametrize(("share_of_the_miss", "verdict"), [(0.5, "better"), (-1, "worse")])
def test_compare_judges_an_adjustment(tmp_path, share_of_the_miss, verdict):
    earlier = a_month_earlier(SALES, tmp_path)
    miss = 989 - one(sales=earlier).summary["forecast"]["mean"][0]
    first = written(one({"adjust.2025-12": share_of_the_miss * miss}, earlier), tmp_path / "a")
    text = aggplan.compare(first, written(one(), tmp_path / "b")).text
    assert f"adjustment made the forecast {verdict}" in " ".join(text.split())


def test_a_stock_export_is_added_up_by_product(tmp_path):
    rows = "Item;Warehouse;On hand;Reserved;Value\nChair;A;100;5;9\nchair;B;10,5;0;1\nGlue;A;7;0;2\nTotal;;117,5;5;12"
    (tmp_path / "erp.csv").write_text(rows, "utf-8")
    costs = SEVERAL | {"products": {name: {"uses": own["uses"]} for name, own in SEVERAL["products"].items()}}
    result = several(costs=costs, stock=tmp_path / "erp.csv")
    assert result.summary["opening"]["on_hand"] == {"Chair": 110.5, "Table": 0}
    assert any(note.is_warning and "no row for Table" in note for note in result.notes)
    assert any(note.startswith("Opening stock, from --stock: Chair 110") for note in result.notes)
    overridden = several({"products.Table.initial.inventory": 9}, stock=tmp_path / "erp.csv")
    assert overridden.summary["opening"]["on_hand"] == {"Chair": 110.5, "Table": 9}


@pytest.fixture(params=["one", "several"])
def december(request, tmp_path):
    """Last month's folder, and a function that plans this month."""
    plan, sales = (one, SALES) if request.param == "one" else (several, SMALL / "sales.csv")
    changes = {"fixed.workforce.2026-02": 39, "adjust.2026-01": "10%"}
    return written(plan(changes, a_month_earlier(sales, tmp_path)), tmp_path / "december"), plan


def test_next_month_goes_on_from_the_last(december):
    folder, plan = december
    result, then = plan(from_=folder), rows_of((folder / "plan.csv").read_text("utf-8"))[0]
    summary, sold = result.summary, result.summary["reading"]["history"]["values"][-1]
    assert summary["config"]["initial"]["workforce"] == float(then["workforce"])
    expected = float(then["inventory"]) + float(then["demand"]) - sold
    assert sum(summary["opening"]["on_hand"].values()) == pytest.approx(expected, abs=0.01)
    assert any(note.is_warning and "is an estimate" in note for note in result.notes)
    assert [(own["period"], own["value"]) for own in summary["fixed"]["decisions"]] == [("2026-02", 39)]
    assert summary["forecast"]["mean"][0] == pytest.approx(1.1 * summary["forecast"]["statistical"][0], rel=1e-4)
    # An adjustment that the costs file still has is not made twice, and a new one takes its place.
    for share in (0.1, 0.2):
        forecast = plan({"adjust.2026-01": f"{share:.0%}"}, from_=folder).summary["forecast"]
        assert forecast["mean"][0] == pytest.approx((1 + share) * forecast["statistical"][0], rel=1e-4)


def test_freezing_holds_the_first_period_for_one_month_only(december, tmp_path):
    folder, plan = december
    then, result = json.loads((folder / "summary.json").read_bytes())["schedule"], plan(from_=folder, freeze=1)
    assert result.summary["next_period"]["production"] == then["production"][1]
    assert result.summary["next_period"]["workforce"] == then["workforce"][1]
    assert len(plan(from_=written(result, tmp_path / "january")).summary["fixed"]["decisions"]) == 1
    with pytest.raises(InputError, match="at most 2"):
        plan(from_=folder, freeze=3)


def test_the_planners_notes_are_carried_on(december, tmp_path):
    folder, plan = december
    edited(folder / "plan.xlsx", {("Your notes", "2026-02"): "audit <week>", ("Your notes", "2025-12"): "gone"})
    result = plan(from_=folder)
    assert result.summary["planners_notes"] == {"2026-02": "audit <week>"}
    assert "audit &lt;week&gt;" in result.files["report.html"]
    sheet = openpyxl.load_workbook(written(result, tmp_path / "january") / "plan.xlsx")["Plan"]
    assert cell(sheet, "Your notes", "2026-02").value == "audit <week>"


def test_stock_that_is_given_counts_and_last_months_is_questioned(tmp_path):
    folder = written(one(sales=a_month_earlier(SALES, tmp_path)), tmp_path / "december")
    updated = one(costs=FLAT | {"initial": {"inventory": 123, "workforce": 31}}, from_=folder)
    assert updated.summary["config"]["initial"] == {"inventory": 123, "workforce": 31}
    assert not any("estimate" in note or "unchanged" in note for note in updated.notes)
    assert any(note.is_warning and "unchanged" in note for note in one({"initial.inventory": 300}, from_=folder).notes)


@pytest.mark.parametrize("name", ["flat", "lone", "several"])
def test_a_released_folder_can_be_gone_on_from(name, tmp_path):
    (tmp_path / "sales.csv").write_text((SMALL / "sales.csv").read_text("utf-8") + "2026-01,1000,300\n", "utf-8")
    result = one(sales=tmp_path / "sales.csv", costs=SMALL / f"{name}.yaml", from_=SMALL / name, freeze=1)
    assert set(result.summary["opening"]["stock_from"].values()) == {"estimate"}


def test_a_plan_that_does_not_lead_up_to_this_one_is_refused(tmp_path):
    with pytest.raises(InputError, match="plans 2026-01 to 2026-03, and this plan starts with 2025-12"):
        one(sales=a_month_earlier(SALES, tmp_path), from_=SMALL / "flat")
    with pytest.raises(InputError, match="--from"):
        one(freeze=1)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("Product,Store,On hand\nChair,A,100\nChair,B,70\nChair,Total,170", None),
        ("Product,Status,On hand\nChair,Free,170\nChair,Blocked,900", None),
        ("Date,Product,On hand\n2025-11-30,Chair,500\n2025-12-31,Chair,170", "of lots"),
        ("Date,Product,On hand\n2025-08-31,Chair,170", "Is it today's"),
        ("Product,UoM,On hand\nChair,EA,100\nChair,CS,70", "several units"),
    ],
)
def test_only_todays_usable_stock_counts(tmp_path, rows, warning):
    (tmp_path / "erp.csv").write_text(rows, "utf-8")
    result = aggplan.plan(SMALL / "sales.csv", SMALL / "lone.yaml", stock=tmp_path / "erp.csv", **QUICK)
    assert result.summary["opening"]["on_hand"] == {"Chair": 170}
    assert [warning in note for note in result.notes if note.is_warning and "erp.csv" in note] == (
        [True] if warning else []
    )


def test_a_forecast_in_the_sales_file_is_carried_on_and_missing_orders_are_asked_for(tmp_path, saved):
    history = [[row["Month"], row["Chair"], ""] for row in rows_of((SMALL / "sales.csv").read_text("utf-8"))]
    path = saved(["Month", "Actual", "Forecast"], *history[:-1], ["2025-12", "", 950], ["2026-01", "", 777])
    folder = written(one({"orders.2026-02": 5}, sales=path), tmp_path / "december")
    result = one(sales=saved(["Month", "Actual"], *(row[:2] for row in history)), from_=folder)
    assert result.summary["forecast"]["mean"][0] == 777
    assert any("--orders missing" in note for note in result.notes)
