"""Invented files in forms that planners really save, each with its right result."""

import csv
import json
from pathlib import Path

import pytest
from helpers import ROOT

import aggplan
from aggplan import InputError
from aggplan.sales import ReadingOptions, read_sales

CASES, COSTS = ROOT / "tests" / "cases", ROOT / "tests" / "format_1_costs.yaml"


def read(name, **options):
    return read_sales(CASES / name, ReadingOptions(**options))


def column_of(name, index=-1):
    rows = list(csv.reader((CASES / name).read_text("utf-8").splitlines()))[1:]
    return [float(row[index]) for row in rows if row[index]]


THREE_YEARS = column_of("std_cost_column.csv", 1)


@pytest.mark.parametrize(
    ("name", "values", "following", "season", "said"),
    [
        ("std_cost_column.csv", THREE_YEARS, "2026-01", 12, "Left out column 3 ('Std Cost')"),
        ("fiscal_grid.csv", THREE_YEARS, "FY2026 Apr", 12, "fiscal, from Apr"),
        ("fiscal_long.csv", THREE_YEARS, "FY2026 Apr", 12, "fiscal, from Apr"),
        ("fiscal_labels.csv", THREE_YEARS, "FY2026 P01", 12, "36 months"),
        ("utc_timestamps.csv", THREE_YEARS, "2026-01", 12, "local midnights"),
        ("two_date_columns.csv", THREE_YEARS, "2026-02", 12, "from column 2 ('Ship date')"),
        ("pivot_table.csv", THREE_YEARS, "2026-01", 12, "('Grand Total')"),
        ("currency_code.csv", THREE_YEARS, "2026-01", 12, "in EUR"),
        ("thirteen_periods.csv", THREE_YEARS, "2025 P11", 13, "13 a year"),
        ("calendar_445.csv", THREE_YEARS[:24], "2025-01-25", 12, "24 months of whole weeks"),
        ("year_ends.csv", THREE_YEARS[:12], "2026", 1, "12 years"),
        ("weekly_serial_dates.csv", THREE_YEARS[:30], "2025-08-04", 52, "30 weeks"),
        ("space_separated.txt", [value // 2 for value in THREE_YEARS], "37", 1, "column 2 ('Units')"),
        ("year_week.csv", column_of("year_week.csv"), "2025-12-29", 52, "104 weeks"),
        ("yyyyww.csv", column_of("yyyyww.csv"), "2025-12-29", 52, "104 weeks"),
        ("four_weekly.csv", column_of("four_weekly.csv"), "2025-12-29", 13, "26 periods of 4 weeks"),
        ("one_late_week.csv", column_of("one_late_week.csv"), "2025-10-13", 52, "40 weeks"),
        ("day_month_name.csv", [1200] * 23, "2025-12", 12, "Added up 115 rows"),
        ("row_with_price.csv", [900, 950, 1000, 1100, 1200, 1250, 1200, 1100, 1000, 950, 900, 880], "Jan", 12, "Price"),
    ],
    ids=lambda value: value if str(value).endswith(("csv", "txt")) else "",
)
@pytest.mark.parametrize("repeated", [None, "sum"])
def test_histories(name, values, following, season, said, repeated):
    sales = read(name, repeated=repeated)
    assert (sales.history.tolist(), sales.forecast.tolist()) == (values, [])
    assert (sales.labels(len(values), 1), sales.calendar.season) == ([following], season)
    assert said in " ".join([sales.description(), *sales.notes])


def test_the_workbooks_own_epoch_is_used():
    sales = read("serials_1904.xlsx")
    assert (sales.labels(0, 1), len(sales.history)) == (["2021-01"], 60)


def test_days_in_three_columns_make_months():
    sales, days = read("year_month_day.csv"), column_of("year_month_day.csv")
    assert sales.labels(0, len(sales.history)) == ["2024-12", *(f"2025-0{month}" for month in range(1, 7))]
    assert (sales.history[0], sales.history.sum()) == (sum(days[:31]), sum(days))


def test_totals_are_not_added_in():
    with pytest.raises(InputError, match="--repeated sum"):
        read("dated_totals.csv")
    assert read("dated_totals.csv", repeated="sum").history.tolist() == [2 * value for value in THREE_YEARS]
    assert read("dated_totals.csv", column="A + 0.5*b").history.tolist() == [1.5 * value for value in THREE_YEARS]


@pytest.mark.parametrize("column", ["A+2*B", "A + B*2", ["A", "2*B"], "2+2*3"])
def test_products_are_added_with_their_weights(column):
    assert read("two_products.csv", column=column).history.tolist() == [3 * value for value in THREE_YEARS]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("open_quote.csv", "row 31: a quote"),
        ("budget.csv", "history or forecast"),
        ("two_products.csv", r"--column 2\+3"),
        ("formula_columns.xlsx", "row 2, column 3: a formula has no saved value. Open the workbook"),
        ("formula_rows.xlsx", "row 50, column 1: a formula has no saved value. Open the workbook"),
        ("hidden_sheet.xlsx", "sheet 'Sales'.*no saved value"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read(name)
    with pytest.raises(InputError, match=message):
        read(name, missing="zero")


def test_a_hidden_sheet_is_read_when_named():
    assert len(read("hidden_sheet.xlsx", sheet="Old").history) == 24


def test_a_spread_in_percent():
    sales = read("sd_percent.csv")
    assert sales.spread == pytest.approx(0.1 * sales.forecast)


@pytest.mark.parametrize(
    "name", ["actual_and_forecast_columns.csv", "actual_and_forecast_rows.csv", "sd_on_future_rows.csv"]
)
def test_history_and_forecast_in_one_sheet(name):
    summary = aggplan.plan(CASES / name, COSTS, horizon=3).summary
    assert (summary["next_period"]["period"], summary["forecast"]["mean"]) == ("2025-01", THREE_YEARS[24:27])
    assert summary["reading"]["history"]["values"] == THREE_YEARS[:24]
    assert min(summary["forecast"]["sd"]) > 0
    alone = read(name, as_="history")
    assert (alone.history.tolist(), len(alone.forecast)) == (THREE_YEARS[:24], 0)
    assert any("Left out" in note for note in alone.notes)


def test_a_budget_is_planned_once_it_has_a_spread():
    with pytest.raises(InputError, match="--sd 10%"):
        aggplan.plan(CASES / "budget.csv", COSTS, as_="forecast")
    summary = aggplan.plan(CASES / "budget.csv", COSTS, sd="10%", horizon=2).summary
    assert (summary["next_period"]["period"], summary["forecast"]["sd"]) == ("2027-01", [121, 132.5])


def test_a_textbook_demand_says_how_to_plan_its_own_periods(cli):
    arguments = ("plan", CASES / "textbook_demand.csv", "--costs", COSTS)
    assert "as history. To plan periods 1 to 6 themselves, say --as forecast" in cli(*arguments).stderr
    assert cli(*arguments, "--as", "forecast", "--sd", "0").stdout.startswith("Next period (1)")


@pytest.mark.parametrize("options", [[], ["--repeated", "sum"]])
def test_an_incomplete_month_is_left_out_and_what_was_read_stands_above_the_decision(cli, options):
    done = cli("plan", CASES / "orders_to_mid_month.csv", "--costs", COSTS, "--backtest", 0, "--out", "out", *options)
    for text in (done.output, Path("out/report.html").read_text("utf-8")):
        order = [text.index(words) for words in ("history of 35 months", "2025-12 is incomplete", "Next period")]
        assert order == sorted(order)
    summary = json.loads(Path("out/summary.json").read_bytes())
    assert summary["next_period"]["period"] == "2025-12"
    assert summary["next_period"]["layoffs"] < 3
