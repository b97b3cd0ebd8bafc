"""One schedule: it adds up, keeps the limits, is the same wherever it is shown, and can be fixed as shown."""

import csv
import io
from itertools import accumulate

import pytest
from helpers import some_of
from plans import COSTS, SALES
from schedules import MONTHS, broken_limits, planned, random_factory, schedule_of
from workbooks import cell, shown

import aggplan
from aggplan import InputError

PEOPLE = {"productivity": 100, "payroll": 3000, "hiring": 2000, "layoff": 4000, "overtime": 45, "idle": 0}
STOCK = {"unit": 10, "holding": 1, "shortage": 50}


def factory(products, limits=None, **others):
    costs = {"initial": {"workforce": 10}, "costs": PEOPLE | STOCK, "limits": limits or {}}
    return costs | {"products": {name: {"initial": {"inventory": 0}} | own for name, own in products.items()}} | others


@pytest.fixture(scope="module", params=some_of([0, 1, 3, 7, 10, 13, 14, 30]))
def at_random(request, tmp_path_factory):
    folder, (costs, forecast, sd) = tmp_path_factory.mktemp("plan"), random_factory(request.param)
    try:
        return folder, costs, forecast, sd, planned(folder, costs, forecast, sd)
    except InputError as error:
        assert "no plan can keep to the limits" in str(error)
        pytest.skip("its limits contradict each other")


def test_it_adds_up_and_keeps_the_limits(at_random):
    _, costs, forecast, _, result = at_random
    schedule = schedule_of(result)
    assert not list(broken_limits(costs, schedule))
    for name, own in schedule.items():
        stock = costs["products"][name]["initial"]["inventory"]
        for t in range(len(MONTHS)):
            assert own["arriving"][t] == pytest.approx(own["production"][t] + own["bought"][t])
            stock += own["arriving"][t] - own["demand"][t] + own["lost"][t]
            assert own["inventory"][t] == pytest.approx(stock, abs=1e-4)
            assert (own["on_hand"][t], own["backlog"][t]) == pytest.approx((max(stock, 0), max(-stock, 0)), abs=1e-4)
        assert own["demand"] == pytest.approx(forecast[name], abs=0.5)
        if min(forecast[name]) > 10:
            assert all(amount.is_integer() for amount in (*own["production"], *own["bought"]))


def test_it_is_the_same_wherever_it_is_shown(at_random):
    folder, _, _, _, result = at_random
    result.write(folder / "out")
    sheet, decision = shown(folder / "out" / "plan.xlsx"), result.summary["next_period"]
    means = {row["product"]: row for row in reversed(list(csv.DictReader(io.StringIO(result.files["products.csv"]))))}
    labels = {"production": "production", "demand": "demand", "on_hand": "closing stock"}
    for name, own in schedule_of(result).items():
        for column, label in (labels | {"available_to_promise": "available to promise"}).items():
            assert [cell(sheet, f"{name}: {label}", month).value for month in MONTHS] == pytest.approx(
                own[column], abs=1e-4
            )
        assert own["production"][0] == decision["products"][name]["production"] == float(means[name]["production"])
        assert [cell(sheet, "Workforce", month).value for month in MONTHS] == pytest.approx(own["workforce"])
    in_the_summary = result.summary["schedule"]
    assert [cell(sheet, "Overtime", month).value for month in MONTHS] == pytest.approx(
        in_the_summary["overtime"], abs=1e-4
    )
    assert cell(sheet, "Total cost", "Total").value == pytest.approx(in_the_summary["cost"], rel=1e-6)


def test_it_can_be_fixed_as_shown(at_random):
    folder, costs, forecast, sd, result = at_random
    schedule = schedule_of(result)
    overrides = {"fixed.workforce": next(iter(schedule.values()))["workforce"]}
    for name, own in schedule.items():
        overrides |= {f"products.{name}.fixed.{kind}": own[kind] for kind in ("production", "bought")}
    again = schedule_of(planned(folder, costs, forecast, sd, overrides=overrides))
    for name, own in schedule.items():
        for column in ("production", "bought", "inventory", "workforce"):
            assert again[name][column] == pytest.approx(own[column], abs=1e-3)


def test_rounding_at_a_full_machine_is_made_up_for_earlier(tmp_path):
    """The lathe can make 333.33 a month, and April needs all of three months' output, less 0.5."""
    costs = factory({"a": {"uses": {"lathe": 0.3}}}, machines={"lathe": {"hours": 100}})
    costs["costs"] |= {"payroll": 0}
    own = schedule_of(planned(tmp_path, costs, {"a": [100, 100, 100, 899.5]}, "0"))["a"]
    assert own["production"] == [201, 333, 333, 333]
    assert own["backlog"] == [0] * 4


def test_fractions_stay_where_no_whole_number_keeps_the_limits(tmp_path):
    costs = factory({"a": {"uses": {"labour": 3}}}, {"overtime": 0, "idle": 0, "hires": 0, "layoffs": 0})
    own = schedule_of(planned(tmp_path, costs, {"a": [300, 300, 300]}, "5%"))["a"]
    assert own["production"] == pytest.approx([1000 / 3] * 3)


@pytest.mark.parametrize(("sales", "is_whole"), [([3, 2, 4, 3], True), ([3.5, 2.25, 4, 3], False)])
def test_what_is_sold_in_whole_units_is_made_so_however_few(tmp_path, sales, is_whole):
    costs = factory({"a": {"uses": {"labour": 300}, "costs": {"unit": 9000, "holding": 900, "shortage": 3000}}})
    own = schedule_of(planned(tmp_path, costs, {"a": sales}, "20%"))["a"]
    assert all(amount.is_integer() for amount in own["production"]) == is_whole
    assert all(stock >= safety for stock, safety in zip(own["inventory"], own["safety_stock"], strict=True))


def test_what_is_available_to_promise_leaves_every_booked_order_served(tmp_path):
    orders = {MONTHS[0]: 300, MONTHS[2]: 1900}
    costs = factory({"a": {"orders": orders, "initial": {"inventory": 150}}}, {"overtime": 0, "hires": 0})
    own = schedule_of(planned(tmp_path, costs, {"a": [500, 400, 2000, 500]}, "5%"))["a"]

    def serves_all(promised, period):
        due = [booked + promised * (t == period) for t, booked in enumerate(own["booked"])]
        return min(accumulate((a - b for a, b in zip(own["arriving"], due, strict=True)), initial=150)) >= 0

    assert own["booked"] == [300, 0, 1900, 0]
    assert own["available_to_promise"][1] < 150 + sum(own["arriving"][:2]) - 300
    for period, amount in enumerate(own["available_to_promise"]):
        assert serves_all(amount, period)
        assert not serves_all(amount + 1, period)


def test_the_terminal_and_the_page_show_it_and_plan_csv_keeps_its_means():
    result = aggplan.plan(SALES, COSTS, backtest=0)
    [own] = schedule_of(result).values()
    rows = [line.split() for line in result.text.splitlines() if line.startswith("2026-")]
    assert [row[1:4] for row in rows] == [
        [f"{own[name][t]:,.0f}" for name in ("demand", "production", "workforce")] for t in range(12)
    ]
    assert all("0" in (row[4], row[5]) for row in rows)  # nobody is hired while another is laid off
    assert all("".join(f"<td>{text}</td>" for text in row[1:]) in result.files["report.html"] for row in rows)
    means = list(csv.DictReader(io.StringIO(result.files["plan.csv"])))
    assert not float(means[5]["workforce"]).is_integer()
    assert float(means[0]["production"]) == own["production"][0]


def test_a_later_plan_freezes_the_schedule_and_not_the_means(tmp_path):
    first = aggplan.plan(SALES, COSTS, backtest=0)
    first.write(tmp_path / "first")
    [before], [after] = (
        schedule_of(result).values()
        for result in (first, aggplan.plan(SALES, COSTS, backtest=0, from_=tmp_path / "first", freeze=7))
    )
    assert (after["production"][:7], after["workforce"][:7]) == (before["production"][:7], before["workforce"][:7])


def test_a_run_writes_the_exact_optimum_as_its_schedule():
    config = {"horizon": 3, "demand": {"pattern": "custom", "mean": [100, 100, 100.5], "sd": 0}}
    result = aggplan.run(config | {"policies": ["optimal-service"], "initial": {"inventory": 0, "workforce": 17}})
    exact = [float(row["production"]) for row in csv.DictReader(io.StringIO(result.files["plan.csv"]))]
    assert schedule_of(result)[""]["production"] == exact
    assert not all(amount.is_integer() for amount in exact)


def test_rounding_pays_no_cost_that_is_meant_to_forbid(tmp_path):
    costs = factory({"a": {"uses": {"labour": 3}}}, {"whole_workers": True})
    costs["costs"] |= {"overtime": 999_999_999}
    result = planned(tmp_path, costs, {"a": [300, 300, 399, 333]}, "0")
    assert result.summary["schedule"]["overtime"] == [0] * 4
    assert all(amount.is_integer() for amount in schedule_of(result)["a"]["production"])


@pytest.mark.parametrize(("booked", "warnings"), [(2000, []), (2300, ["300 units in 2030-02."])])
def test_a_booked_order_that_cannot_be_delivered_is_named(tmp_path, booked, warnings):
    costs = factory({"a": {"orders": {MONTHS[1]: booked}, "limits": {"production": 1000}}})
    notes = planned(tmp_path, costs, {"a": [500, 500, 500]}, "5%").notes
    assert [note.partition("is sold: ")[2] for note in notes if "will be late" in note] == warnings
