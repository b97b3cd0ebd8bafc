"""A reason is a promise: the amounts add up, and each falls when the limit that it names is lifted."""

import re

import pytest
from helpers import some_of
from schedules import MONTHS, planned, random_factory

from aggplan import InputError

PEOPLE = {"productivity": 100, "payroll": 3000, "hiring": 0, "layoff": 0, "overtime": 45, "idle": 0}
PEAK = [500, 500, 500, 1400, 500, 500]


def factory(products, limits=None, costs=None, workforce=10, **others):
    return {
        "initial": {"workforce": workforce},
        "costs": PEOPLE | {"unit": 10, "holding": 1, "shortage": 10} | (costs or {}),
        "limits": limits or {},
        "products": {name: {"initial": {"inventory": 0}} | own for name, own in products.items()},
    } | others


def lifting(keys):
    """Returns what a planner would type after --set to lift these keys."""

    def lifted(key):
        if key.startswith("machines."):
            return 1e6
        return {"costs.hiring": 0, "costs.layoff": 0, "limits.whole_workers": False}.get(key, "unlimited")

    return {key: lifted(key) for key in keys}


def reasons_in(result):
    decision = result.summary["next_period"]
    return decision["products"] | {None: decision["people"]}


def numbers_in(text):
    amounts_only = re.sub(r"\d{4}-\d\d|a stock of [\d,.]+", "", text)
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*(?:\.\d+)?", amounts_only)]


def total_and_sum_of_parts(text):
    """Returns the total that a sentence states, and what its amounts come to."""
    total, _, parts = text.partition(": ")
    had, is_a_layoff, rest = parts.rpartition("that you have, keep ")
    added, _, taken_off = rest.partition("; less ")
    balance = sum(numbers_in(added)) - sum(numbers_in(taken_off))
    [said] = numbers_in(total)
    return said, sum(numbers_in(had)) - balance if is_a_layoff else balance


@pytest.mark.parametrize("seed", some_of([1, 0, *range(2, 8)]))  # seed 1 lays people off
def test_on_a_random_factory(tmp_path, seed):
    costs, forecast, sd = random_factory(seed)
    try:
        result = planned(tmp_path, costs, forecast, sd)
    except InputError:
        pytest.skip("its limits contradict each other")
    decision, replanned = result.summary["next_period"], {}
    assert sum(decision["because"].values()) == pytest.approx(decision["production"] + decision.get("bought", 0))
    for name, own in reasons_in(result).items():
        total = own["production"] + own["bought"] if name else decision["hires"] - decision["layoffs"]
        assert sum(own["because"].values()) == pytest.approx(total, abs=1e-4)
        if own["why"]["text"]:
            said, sum_of_parts = total_and_sum_of_parts(own["why"]["text"])
            assert said == pytest.approx(abs(total), abs=0.006)
            assert sum_of_parts == pytest.approx(said, abs=0.021)
        for amount, keys in own["why"]["falls_without"].items():
            if str(keys) not in replanned:
                replanned[str(keys)] = reasons_in(planned(tmp_path, costs, forecast, sd, overrides=lifting(keys)))
            assert abs(replanned[str(keys)][name]["because"][amount]) < abs(own["because"][amount])


def why(tmp_path, costs, forecast, sd="0"):
    return {name: own["why"]["text"] for name, own in reasons_in(planned(tmp_path, costs, forecast, sd)).items()}


@pytest.mark.parametrize(
    ("own", "others", "cause"),
    [
        ({"uses": {"lathe": 1}}, {"machines": {"lathe": {"hours": 750}}}, "when lathe runs out of hours"),
        ({}, {"limits": {"overtime": 0, "workforce_max": 7.5}}, "when people are short"),
        ({"limits": {"production": 750}}, {}, "when the production limit is reached"),
        (
            {"costs": {"subcontract": 20}, "limits": {"production": 0, "subcontract": 750}},
            {},
            "when the supplier can deliver no more",
        ),
    ],
)
def test_what_a_peak_needs_beyond_a_limit_is_built_ahead(tmp_path, own, others, cause):
    """April needs 650 more than its own 750, of which March and February can give 250 each."""
    own = own | {"initial": {"inventory": 120}}
    text = why(tmp_path, factory({"a": own}, workforce=7.5, **others), {"a": PEAK})["a"]
    assert text == f"530: 500 for 2030-01 and 150 built ahead for 2030-04, {cause}; less 120 in stock."


def test_a_cost_that_rises_is_named(tmp_path):
    costs = factory({"a": {"costs": {"unit": [10, 12.5, 12.5, 12.5]}}})
    text = why(tmp_path, costs, {"a": [500] * 4})["a"]
    assert text == "1,500: 500 for 2030-01 and 1,000 built ahead for 2030-02 to 2030-03, as costs.unit changes."


def test_two_machines_that_each_ask_for_the_same_are_named_together(tmp_path):
    machines = {"lathe": {"hours": 750}, "oven": {"hours": 750}}
    costs = factory({"a": {"uses": {"lathe": 1, "oven": 1}}}, machines=machines)
    own = reasons_in(planned(tmp_path, costs, {"a": PEAK}, "0"))["a"]
    assert own["why"]["falls_without"] == {"built_ahead": ["machines.lathe.hours", "machines.oven.hours"]}
    assert "when lathe and oven run out of hours" in own["why"]["text"]


def test_a_full_machine_that_is_not_the_cause_is_not_named(tmp_path):
    products = {"a": {"uses": {"lathe": 1}}, "b": {"uses": {"oven": 1}, "limits": {"production": 750}}}
    machines = {"lathe": {"hours": 500}, "oven": {"hours": 755}}
    text = why(tmp_path, factory(products, machines=machines), {"a": [500] * 6, "b": PEAK})
    assert text["a"] == "500: 500 for 2030-01."
    assert "lathe" not in text["b"]
    assert "the limit on making b is reached" in text["b"]


def test_what_cannot_be_made_is_taken_off(tmp_path):
    costs = factory({"a": {"uses": {"lathe": 1}, "initial": {"inventory": -40}}}, machines={"lathe": {"hours": 450}})
    assert why(tmp_path, costs, {"a": [500, 100, 100]})["a"] == (
        "450: 500 for 2030-01 and 40 owed from before; less 90 that cannot be made, as lathe runs out of hours."
    )


def test_stock_that_is_there_already_is_not_built_ahead(tmp_path):
    text = why(tmp_path, factory({"a": {"initial": {"inventory": 2000}}}), {"a": [500] * 6}, "10%")["a"]
    assert text == "0: 500 for 2030-01 and 82 of safety stock; less 582 from a stock of 2,000."


def test_stock_beyond_the_service_level_that_pays_for_itself_is_no_building_ahead(tmp_path):
    """With a shortage 99 times the holding cost, the newsvendor keeps 2.33 sds, where 95% asks for 1.64."""
    result = planned(tmp_path, factory({"a": {}}, costs={"shortage": 99}), {"a": [1000] * 6}, "10%")
    because = result.summary["next_period"]["because"]
    assert because["safety_stock"] == pytest.approx(164.5, abs=1)
    assert because["extra_safety_stock"] == pytest.approx(232.6 - 164.5, abs=6)
    assert because["built_ahead"] == 0


def test_a_hire_that_comes_early_names_the_limit_on_hires(tmp_path):
    costs = factory({"a": {"limits": {"inventory": 0}}}, {"overtime": 0, "hires": 2}, workforce=5)
    own = reasons_in(planned(tmp_path, costs, {"a": [500, 500, 1000]}, "0"))[None]
    assert own["why"]["text"].startswith("Hire 1: 5 people for what 2030-01 needs and 1 who will stand idle, ")
    assert "limits.hires" in own["why"]["falls_without"]["idle"]


def test_a_layoff_is_what_you_have_less_what_is_needed(tmp_path):
    text = why(tmp_path, factory({"a": {}}), {"a": [700] * 3})[None]
    assert text == "Lay off 3: of the 10 that you have, keep 7 people for what 2030-01 needs."


def test_the_terminal_explains_the_surprising_product_and_not_the_largest(tmp_path):
    large = {f"large {number}": [50_000] * 6 for number in range(20)}
    products = {name: {} for name in large} | {"small": {"limits": {"production": 750}}}
    result = planned(tmp_path, factory(products, workforce=10_000), large | {"small": PEAK}, "0")
    below_the_decision = result.text.partition("\n\n")[2]
    assert below_the_decision.startswith(f"small, 650: 500 for {MONTHS[0]} and 150 built ahead for {MONTHS[3]}")
    assert len(result.text.splitlines()) <= 30


def test_the_same_limit_of_many_products_is_named_for_them_all(tmp_path):
    products = {f"p{number}": {"limits": {"production": 750}} for number in range(7)}
    text = why(tmp_path, factory(products, workforce=50), dict.fromkeys(products, PEAK))
    assert (
        text["p3"] == "650: 500 for 2030-01 and 150 built ahead for 2030-04, because of products.*.limits.production."
    )


def test_a_product_that_has_no_source_cannot_be_made(tmp_path):
    text = why(tmp_path, factory({"a": {"limits": {"production": 0}}, "b": {}}), {"a": [50] * 3, "b": [500] * 3})
    assert text["a"] == "0: 50 for 2030-01; less 50 that cannot be made, because of products.a.limits.production."
