"""Plans from an order book, and from a list of open orders."""

import datetime

import numpy as np
import pytest
import yaml
from helpers import ROOT, rows_of
from order_books import DATES, TODAY, due_in, order_lines, saved_book

import aggplan
from aggplan import InputError
from aggplan.planning.forecasts import Forecasters
from aggplan.sales import ReadingOptions, read_sales

SALES = ROOT / "examples" / "synthetic_sales.csv"
COSTS = yaml.safe_load((ROOT / "examples" / "costs.yaml").read_text("utf-8")) | {"limits": {}}
COSTS["initial"] = {"inventory": 0, "workforce": 25}
SMALL = ROOT / "tests" / "earlier_results" / "format_1"
QUICK = {"horizon": 3, "backtest": 0}
pytestmark = pytest.mark.usefixtures("few_paths")


@pytest.fixture
def from_book(tmp_path):
    def from_book(lines, costs=COSTS, **options):
        path = saved_book(tmp_path / "book.csv", lines, today=None)
        return aggplan.plan(path, costs, **QUICK | DATES | {"today": TODAY} | options)

    return from_book


@pytest.fixture
def open_orders(tmp_path):
    def open_orders(text):
        (tmp_path / "open.csv").write_text(text, "utf-8")
        return tmp_path / "open.csv"

    return open_orders


def forecasters_of(path, lines, today=TODAY, period="month"):
    sales = read_sales(saved_book(path, lines, today=None), ReadingOptions(today=today, period=period, **DATES))
    return Forecasters.of(sales, np.ones(1), sales.calendar.season, [], [])


def test_where_all_is_booked_little_safety_stock_is_kept(from_book):
    lines = order_lines(leads=(100, 200))
    summary = from_book(lines).summary
    booked = [due_in(lines, f"2026-0{month}") for month in (1, 2, 3)]
    assert summary["forecast"]["booked"] == booked
    assert summary["forecast"]["mean"] == pytest.approx(booked, abs=1)
    assert max(summary["forecast"]["sd"]) < 15  # against 200 for a month's demand


def test_where_nothing_is_booked_the_plan_is_that_of_the_history(from_book, saved):
    lines = order_lines(leads=(0, 0))
    months = [f"{year}-{month:02}" for year in (2023, 2024, 2025) for month in range(1, 13)]
    history = saved(["Month", "Sales"], *([month, due_in(lines, month)] for month in months))
    ours, theirs = from_book(lines).summary, aggplan.plan(history, COSTS, **QUICK).summary
    assert ours["next_period"] == theirs["next_period"]
    assert ours["forecast"]["sd"] == theirs["forecast"]["sd"]


def test_one_huge_order_comes_on_top_and_teaches_nothing(tmp_path):
    def mean_of(lines):
        return forecasters_of(tmp_path / "book.csv", lines).after(36, 6).products[0].forecast.mean

    lines, day = order_lines(), datetime.date
    usual = mean_of(lines)
    coming = mean_of([*lines, (day(2025, 12, 1), day(2026, 3, 5), "Chair", 20_000)])
    past = mean_of([*lines, (day(2025, 1, 9), day(2025, 9, 5), "Chair", 20_000)])
    assert coming - [0, 0, 20_000, 0, 0, 0] == pytest.approx(usual, rel=0.1)
    assert past == pytest.approx(usual, rel=0.1)


@pytest.mark.parametrize(("period", "leads"), [("month", (0, 120)), ("week", (0, 42))])
def test_a_seasonal_books_ranges_hold_and_its_errors_shrink(tmp_path, period, leads):
    inside, errors, errors_alone = [], [], []
    for seed in range(4):
        forecasters = forecasters_of(tmp_path / "b.csv", order_lines(leads, seed, years=4, season=0.6), period=period)
        sold = forecasters.sales.history
        for origin in np.linspace(0.7 * len(sold), len(sold) - 6, 8).astype(int).tolist():
            forecast, actual = forecasters.after(origin, 6).products[0].forecast, sold[origin : origin + 6]
            inside += ((forecast.quantiles(0.05) <= actual) & (actual <= forecast.quantiles(0.95))).tolist()
            errors.append(actual[0] - forecast.mean[0])
            errors_alone.append(actual[0] - forecasters.for_all.after(sold[:origin], 1).forecast.mean[0])
    assert 0.85 <= np.mean(inside) <= 0.96
    assert np.linalg.norm(errors) < 0.5 * np.linalg.norm(errors_alone)


def test_later_lines_change_nothing_in_the_backtest(from_book):
    lines, cut = order_lines(), datetime.date(2025, 11, 1)
    changed = [(*line[:3], line[3] * (3 if line[0] >= cut else 1)) for line in lines]
    before, after = (from_book(own, backtest=4).summary["backtest"] for own in (lines, changed))
    assert before["periods"][2] == "2025-11"
    assert before["forecast"][:3] == after["forecast"][:3]
    assert before["forecast"][3] < after["forecast"][3]
    assert (
        from_book(lines).summary["next_period"]
        == from_book([one for one in lines if one[0] < TODAY]).summary["next_period"]
    )


def test_a_thin_book_and_a_product_that_only_has_orders(from_book):
    lines = [line for line in order_lines((0, 40)) if line[1] >= datetime.date(2025, 9, 1)]
    lines.append((datetime.date(2025, 12, 2), datetime.date(2026, 2, 2), "Bench", 70))
    products = {name: {"initial": {"inventory": 0}} for name in ("Chair", "Bench")}
    forecast = from_book(lines, COSTS | {"initial": {"workforce": 25}, "products": products}).summary["forecast"]
    assert forecast["products"]["Bench"]["mean"] == forecast["products"]["Bench"]["booked"] == [0, 70, 0]
    assert forecast["products"]["Chair"]["mean"] == pytest.approx([1000] * 3, rel=0.25)


def test_the_stated_range_of_cost_allows_for_orders_still_to_come(from_book):
    summary = from_book(order_lines(leads=(35, 60)), horizon=12).summary
    policy, total = summary["editions"]["corrected"]["policies"][summary["recommended"]], summary["forecast"]["total"]
    assert policy["p95"] - policy["mean"] > 0.9 * 125 * (total["high"] - total["mean"])


def test_open_orders_use_up_the_forecast(open_orders):
    path = open_orders("Order,Due date,Qty\n1,2025-12-20,50\n2,2026-01-20,400\n3,2026-02-01,1500\n4,2026-02-27,500\n")
    free, result = aggplan.plan(SALES, COSTS, **QUICK).summary, aggplan.plan(SALES, COSTS, orders=path, **QUICK)
    forecast = result.summary["forecast"]
    assert forecast["booked"] == [400, 2000, 0]
    assert forecast["mean"] == [free["forecast"]["mean"][0], 2000, free["forecast"]["mean"][2]]
    assert result.summary["config"]["initial"]["inventory"] == -50
    assert [float(row["booked"]) for row in rows_of(result.files["plan.csv"])] == [400, 2000, 0]
    by_key = aggplan.plan(SALES, COSTS | {"orders": {"2025-12": 50, "2026-01": 400, "Feb 2026": 2000}}, **QUICK)
    assert by_key.summary["next_period"] == result.summary["next_period"]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Due,Quantity\nchair,2026-02-03,30\nChair,2026-02-10,12",
        "Open orders\n\nOrder no.;Order date;Delivery date;Article;Ordered;Delivered;Price\n"
        "7;13.11.2025;13.02.2026;Chair;50;8;9,5",
        "Status,Period,Product,Open qty,Qty\nOpen,2026-02,Chair,42,60\nCancelled,2026-02,Chair,9,9\nTotal,,,51,69",
        "2026-02-11,Chair,42",
    ],
)
def test_lists_of_open_orders(open_orders, text):
    result = aggplan.plan(SMALL / "sales.csv", SMALL / "several.yaml", orders=open_orders(text), **QUICK)
    assert {name: one["booked"] for name, one in result.summary["forecast"]["products"].items()} == {
        "Chair": [0, 42, 0],
        "Table": [0, 0, 0],
    }


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        ("Product,Due,Qty\nChair,2026-02-03,3\nTabel,2026-02-03,3", {}, "row 3.*no product 'Tabel'.*'Table'"),
        ("Due,Qty\n2026-02-03,3", {}, "no column names the products"),
        ("Product,Due,Qty\nChair,2026-02-03,3", {"products.Chair.orders.2026-02": 3}, "given twice"),
        ("Product,Due,Qty\n" + "Chair,2026-02-03,3\nTable,2026-02-03,3\n" * 2, {}, "given twice"),
        ("Product,Due,Qty\nChair,03/02/2026,3", {}, "--date-order"),
        ("Product,Due,Qty\nChair,2026-02-03,3\nChair,soon,3", {}, "row 3.*'soon'"),
        ("Product,Due,Qty\nChair,2026-02-03,n/a\nChair,2026-02-04,3", {}, "row 2.*not a number. Correct it.$"),
        ("Product,Due,Qty\nChair,2026-02-03,\nChair,2026-02-04,3", {}, "row 2.*no quantity"),
        ("Product,Order date,Due,Qty\nChair,2026-02-03,2025-12-02,3", {}, "row 2.*before it was ordered"),
        ("Product,Due,Qty\nChair,2026-02-03,-3", {}, "negative"),
        ("Product,Due,Qty\nChair,2026-02-03,3", {"products.Table.orders.Q1": 3}, "due in one period"),
    ],
)
def test_bad_orders_are_refused(open_orders, text, overrides, words):
    with pytest.raises(InputError, match=words):
        aggplan.plan(
            SMALL / "sales.csv", SMALL / "several.yaml", orders=open_orders(text), overrides=overrides, **QUICK
        )


def test_orders_beside_an_order_book_are_refused(from_book, open_orders):
    with pytest.raises(InputError, match="given twice: the sales file and open"):
        from_book(order_lines(), orders=open_orders("Due,Qty\n2026-01-15,30"))


def test_a_book_of_one_month_plans_and_one_of_none_is_refused(from_book):
    lines = order_lines()
    assert from_book([line for line in lines if line[1] >= datetime.date(2025, 12, 1)]).summary["forecast"]["booked"][0]
    with pytest.raises(InputError, match="--orders"):
        from_book([line for line in lines if line[1] >= TODAY])


def test_an_old_export_gets_a_warning(from_book):
    lines = [line for line in order_lines() if line[0] < datetime.date(2025, 10, 1)]
    assert any(note.is_warning and "nothing was ordered between" in note for note in from_book(lines).notes)


def test_a_list_may_be_empty_but_not_of_another_product(from_book, open_orders):
    result = aggplan.plan(SMALL / "sales.csv", SMALL / "several.yaml", orders=open_orders("Item,Due,Qty\n"), **QUICK)
    assert result.summary["forecast"]["booked"] == [0, 0, 0]
    with pytest.raises(InputError, match="none of the plan's products"):
        from_book(order_lines(), stock=open_orders("Item,Qty\nTable,4"))
