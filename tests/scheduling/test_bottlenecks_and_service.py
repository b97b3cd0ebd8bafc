"""What holds a factory back, and that each product is served wherever nothing does."""

import csv
import io
import re

import numpy as np
import pytest
from helpers import some_of
from schedules import MONTHS, planned, random_factory, schedule_of

import aggplan
from aggplan import InputError

COSTS = {"productivity": 100, "payroll": 3000, "hiring": 20_000, "layoff": 20_000, "overtime": 45, "idle": 0}
COSTS |= {"unit": 10, "holding": 1, "shortage": 5}
PEAK = {"a": [400, 400, 400, 1200, 400, 400], "b": [400] * 6}


def factory(limits, a=None, b=None, **others):
    products = {name: {"initial": {"inventory": 100}} | (own or {}) for name, own in (("a", a), ("b", b))}
    return {"initial": {"workforce": 10}, "costs": COSTS, "limits": limits, "products": products} | others


def said(result):
    return " ".join(result.text.split())


def service_of(result, product):
    rows = csv.DictReader(io.StringIO(result.files["products.csv"]))
    return [float(row["service"]) for row in rows if row["product"] == product]


@pytest.mark.parametrize(
    ("costs", "name", "key"),
    [
        (factory({"overtime": 0, "workforce_max": 10}), "labour", "limits.workforce_max"),
        (factory({"inventory": 250}), "the warehouse", "limits.inventory"),
        (
            factory({}, a={"costs": {"subcontract": 20}, "limits": {"subcontract": 600, "production": 0}}),
            "the supplier of a",
            "products.a.limits.subcontract",
        ),
    ],
)
def test_labour_the_warehouse_and_a_supplier_are_bottlenecks(tmp_path, costs, name, key):
    result = planned(tmp_path, costs, PEAK, "5%")
    assert f"Bottleneck: {name}, full in " in said(result)
    assert key in result.summary["full"][0]["keys"]
    assert result.summary["bottlenecks"] == []  # which lists machines alone


@pytest.mark.parametrize(("overtime_cost", "first"), [(0.01, "the warehouse"), (500, "lathe")])
def test_the_bottleneck_is_what_costs_most(tmp_path, overtime_cost, first):
    machines = {"lathe": {"hours": 300, "overtime_hours": 2000, "overtime_cost": overtime_cost}}
    result = planned(tmp_path, factory({"inventory": 250}, b={"uses": {"lathe": 1}}, machines=machines), PEAK, "5%")
    assert f"Bottleneck: {first}, full in " in said(result)
    assert len(result.summary["full"]) == 2


@pytest.mark.parametrize("cheap", ["a", "b"])
def test_the_warning_names_the_product_that_the_schedule_is_short_of(tmp_path, cheap):
    own = {name: {"uses": {"lathe": 1}, "costs": {"shortage": 20 if name == cheap else 900}} for name in "ab"}
    costs = factory({}, **own, machines={"lathe": {"hours": 800}})
    result = planned(tmp_path, costs, {"a": [400, 400, 700, 100], "b": [400, 400, 700, 100]}, "0")
    [warning] = [note for note in result.notes if "no plan can meet" in note]
    assert re.findall(r"in (\S+), (\w) is (\d+) units short", warning) == [(MONTHS[2], cheap, "400")]
    assert schedule_of(result)[cheap]["backlog"] == [0, 0, 400, 0]
    assert f"short of {cheap} in 2030-03, by 400, as lathe runs out of hours; 42% of the demand" in said(result)


def test_a_warehouse_that_keeps_a_product_from_being_built_ahead_is_named(tmp_path):
    costs = factory({"inventory": 250}, a={"uses": {"lathe": 1}}, machines={"lathe": {"hours": 700}})
    assert "as lathe runs out of hours, and the warehouse is too full to build ahead" in said(
        planned(tmp_path, costs, PEAK, "5%")
    )


def test_people_are_hired_for_one_product_though_the_total_is_in_stock(tmp_path):
    """b's stock makes the total look ample, and a hire costs far more than the shortage that it prevents."""
    costs = factory({"overtime": 0}, a={"initial": {"inventory": 0}}, b={"initial": {"inventory": 2400}})
    costs["initial"]["workforce"] = 3
    result = planned(tmp_path, costs, {"a": [400] * 6, "b": [400] * 6}, "10%")
    assert min(service_of(result, "a")) > 0.949
    assert result.summary["next_period"]["workforce"] == pytest.approx((400 + 1.645 * 40) / 100, abs=0.011)
    assert result.summary["misses_service_level"] == {}
    cheapest = planned(tmp_path, costs | {"upper_level": "optimal"}, {"a": [400] * 6, "b": [400] * 6}, "10%")
    assert cheapest.summary["next_period"]["workforce"] < 4


def test_people_are_hired_early_where_the_limit_on_hires_would_bind(tmp_path):
    costs = factory({"overtime": 0, "hires": 1}, a={"limits": {"inventory": 100}}, b={"initial": {"inventory": 2400}})
    costs |= {"initial": {"workforce": 4}, "costs": COSTS | {"hiring": 500, "layoff": 500, "shortage": 200}}
    result = planned(tmp_path, costs, {"a": [400, 400, 400, 400, 780, 780], "b": [400] * 6}, "2%")
    assert min(service_of(result, "a")) > 0.945


def test_a_product_whose_lost_sales_are_cheap_is_served_all_the_same(tmp_path):
    result = planned(tmp_path, factory({}, a={"costs": {"lost_sale": 11}}), PEAK, "10%")
    assert min(service_of(result, "a")) > 0.949


@pytest.mark.parametrize("seed", some_of(range(20, 28)))
def test_a_product_misses_its_level_only_where_a_limit_is_reached(seed):
    """On every path and in every period, by the test's own arithmetic."""
    costs, forecast, _ = random_factory(seed)
    costs["products"]["Z"] = {"initial": {"inventory": 900}, "uses": {"labour": 0.1, "space": 0}}
    for name, product in costs["products"].items():
        means = forecast.get(name, [200] * 6)
        product |= {"demand": {"pattern": "custom", "mean": means, "sd": 0.15 * means[0]}, "limits": {}}
    costs["limits"].pop("inventory", None)
    config = costs | {"horizon": 6, "policies": ["two-level"], "simulation": {"replicates": 8}}
    try:
        rows = list(csv.DictReader(io.StringIO(aggplan.run(config, each_path=True).files["paths.csv"])))
    except InputError:
        pytest.skip("its limits contradict each other")
    products, limits = costs["products"].values(), costs["limits"]
    made, people, stock, demand, bought = (
        np.array([float(row[name]) for row in rows]).reshape(8, 6, -1)
        for name in ("production", "workforce", "inventory", "demand", "bought")
    )
    before = np.concatenate([np.tile([one["initial"]["inventory"] for one in products], (8, 1, 1)), stock[:, :-1]], 1)
    needed = np.array([np.add(one["demand"]["mean"], 1.6448 * one["demand"]["sd"]) for one in products]).T
    is_missed = before + made + bought < 0.9999 * needed

    def used(resource):
        return made @ [one["uses"].get(resource, 0) for one in products]

    people = people[..., 0]
    previous = np.hstack([np.full((8, 1), costs["initial"]["workforce"]), people[:, :-1]])
    most_people = np.minimum(previous + limits.get("hires", np.inf), limits.get("workforce_max", np.inf))
    most_work = costs["costs"]["productivity"] * people * (1 + limits.get("overtime_share", np.inf))
    is_reached = (people > most_people - 1e-6) & (used("labour") > 0.9999 * most_work)
    for name, machine in costs["machines"].items():
        is_reached |= used(name) > 0.9999 * machine["hours"]
    assert demand.std() > 0
    assert not (is_missed.any(axis=2) & ~is_reached).any()
