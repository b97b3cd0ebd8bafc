"""`plan` for a factory whose costs and limits go by the calendar."""

import numpy as np
import pytest
import yaml
from helpers import ROOT, rows_of
from plans import backtested, config_on, costs_file_of

import aggplan
from aggplan.forecasting import Forecast
from aggplan.sales import ReadingOptions, read_sales

CASES = ROOT / "tests" / "cases"


def costs_with(limits=None, **costs):
    document = yaml.safe_load((ROOT / "tests" / "format_1_costs.yaml").read_text("utf-8"))
    return document | {"costs": document["costs"] | costs, "limits": limits or {}}


def productivity(name, keyed, periods=13):
    sales = read_sales(CASES / name, ReadingOptions())
    costs_file = costs_file_of(costs_with(productivity=keyed), sales)
    flat = Forecast(np.ones(periods), np.ones(periods), "flat")
    config = config_on(flat, costs_file, periods, len(sales.history))
    return config.to_dict()["costs"]["productivity"]


@pytest.mark.parametrize(
    ("name", "keyed", "expected"),
    [
        (
            "std_cost_column.csv",
            {"August": 2, "Dec": 3, "2026-12": 4, "2019-01": 5, "Q1": 6},
            [6, 6, 6, 1, 1, 1, 1, 2, 1, 1, 1, 4, 6],
        ),
        ("fiscal_grid.csv", {"aug": 2, "FY27 Apr": 3}, [1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 3]),
        ("thirteen_periods.csv", {"P1": 2, "2025 P12": 3}, [1, 3, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1]),
        ("one_late_week.csv", {"Nov": 2, "2025-12-22": 3}, [1, 1, 1, 2, 2, 2, 2, 1, 1, 1, 3, 1, 1]),
        ("space_separated.txt", {38: 2}, [1, 2, *[1] * 11]),
    ],
)
def test_keys_go_by_the_calendar(name, keyed, expected):
    assert productivity(name, {"default": 1} | keyed) == expected


@pytest.mark.parametrize(
    ("name", "keyed", "message"),
    [
        ("std_cost_column.csv", {"Aug": 20}, "no value for 2026-01"),
        ("std_cost_column.csv", {"default": 1, 8: 20}, "fits no period"),
        ("std_cost_column.csv", {"default": 1, "Aug": 1, "August": 2}, "Aug twice"),
        ("std_cost_column.csv", [40] * 12, "would shift"),
        ("space_separated.txt", {"default": 1, "Aug": 20}, "fits no period"),
        ("one_late_week.csv", {"default": 1, "2025-12-23": 20}, "fits no period"),
    ],
)
def test_keys_that_cannot_apply_are_refused(name, keyed, message):
    with pytest.raises(aggplan.InputError, match=message):
        productivity(name, keyed)


def test_the_backtest_gets_the_right_months():
    sales = read_sales(CASES / "std_cost_column.csv", ReadingOptions())
    costs = costs_with({"workforce_max": {"Nov": 7}}, subcontract=150)
    _, tested = backtested(sales.history, 3, costs, horizon=4, sales=sales)
    for outcome in tested.outcomes.values():
        assert outcome.workforce[1] <= 7 < outcome.workforce[0]


def test_what_is_bought_and_lost_is_shown_and_the_plan_balances():
    limits = {"whole_workers": True, "production": 900, "subcontract": {"default": 300, "Mar": 0}}
    costs = costs_with(limits, subcontract=110, lost_sale=250)
    del costs["costs"]["shortage"]
    result = aggplan.plan(CASES / "sd_percent.csv", costs, horizon=4)
    rows, stock = rows_of(result.files["plan.csv"]), 300
    assert list(rows[0])[1:] == [
        "demand",
        "production",
        "workforce",
        "hires",
        "layoffs",
        "overtime",
        "inventory",
        "bought",
        "lost",
    ]
    for row in rows:
        stock += sum(float(row[key]) for key in ("production", "bought", "lost")) - float(row["demand"])
        assert float(row["inventory"]) == pytest.approx(stock, abs=0.01)
    assert (rows[2]["bought"], float(rows[2]["lost"]) > 100) == ("0", True)
    assert "and buy in 300" in result.text.splitlines()[0]
    assert any("no plan can meet 95% service in 2026-03" in note for note in result.notes)
    assert (result.summary["recommended"], result.summary["meets_service_level"]) == ("optimal-service", [])
    assert all(words in result.files["report.html"] for words in ("subcontracting", "lost sales", "would save"))
    assert result.summary["limits"]["production"]["saving"] > 0
