"""Lead times, batches, set-ups and components under certain demand, and their configs."""

import io

import pytest
from factories import policies_of
from flows import JOINERY, broken_rules, naive_flow_optimum, random_flows
from helpers import FREE_LABOUR, ROOT
from schedules import schedule_of
from workbooks import cell, edited, needs_libreoffice, saved_by_libreoffice, shown

import aggplan
from aggplan import InputError

WAGNER_WHITIN = ROOT / "configs" / "textbook" / "wagner_whitin.yaml"


@pytest.mark.parametrize(
    ("path", "changes", "cost"),
    [
        (WAGNER_WHITIN, {}, 864),
        (ROOT / "configs" / "textbook" / "bicycles.yaml", {}, 736_000),
        (JOINERY, {}, 114_168),
        (JOINERY, {"limits.whole_workers": False}, 112_604),
    ],
)
def test_known_costs(path, changes, cost):
    assert policies_of(aggplan.run(path, changes))["optimal-service"]["mean"] == pytest.approx(cost, abs=0.5)


@pytest.mark.parametrize("seed", range(50))
def test_random_factories_against_a_naive_formulation(seed):
    config = random_flows(seed)
    result = aggplan.run(config)
    cost = policies_of(result)["optimal"]["mean"]
    assert cost == pytest.approx(naive_flow_optimum(config), rel=1e-6, abs=0.01)
    assert not list(broken_rules(config["products"], schedule_of(result), config["machines"]["saw"]["hours"]))
    sheet = shown(io.BytesIO(result.files["plan.xlsx"]))
    assert cell(sheet, "Total cost", "Total").value == pytest.approx(cost, abs=0.011)
    loaded = aggplan.load_config(config)
    assert aggplan.load_config(loaded.to_dict()).to_dict() == loaded.to_dict()


@needs_libreoffice
def test_libreoffice_calculates_the_same_in_every_cell(tmp_path):
    paths = []
    for number, config in enumerate([JOINERY, WAGNER_WHITIN, *map(random_flows, range(8))]):
        paths.append(tmp_path / f"{number}.xlsx")
        paths[-1].write_bytes(aggplan.run(config).files["plan.xlsx"])
    blank = [edited(path, {}, path.with_name(f"blank{path.name}")) for path in paths]
    for path, calculated in zip(paths, saved_by_libreoffice(blank), strict=True):
        for ours, theirs in zip(shown(path).values, shown(calculated).values, strict=True):
            assert theirs == pytest.approx(ours, abs=1e-5)


def test_a_sweep_over_the_cost_of_a_setup():
    free, dear = aggplan.sweep(WAGNER_WHITIN, {"costs.setup": [0, 100_000]}).summary["cells"]
    demand = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    costs = [one["policies"]["optimal-service"]["mean"] for one in (free, dear)]
    assert costs == pytest.approx([0, 100_000 + sum(t * amount for t, amount in enumerate(demand))])


@pytest.mark.parametrize(("cover", "stock"), [("1 month", [200, 300]), ("0.5 periods", [100, 150])])
def test_a_floor_can_be_cover_of_the_coming_demand(cover, stock):
    config = {
        "horizon": 3,
        "demand": {"pattern": "custom", "mean": [100, 200, 300], "sd": 0},
        "initial": {"inventory": 0, "workforce": 0},
        "costs": FREE_LABOUR | {"productivity": 1, "unit": 1, "holding": 1, "shortage": 9},
        "limits": {"inventory_min": cover},
        "policies": ["optimal"],
    }
    [own] = schedule_of(aggplan.run(config)).values()
    assert own["inventory"][:2] == pytest.approx(stock)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"products.leg.needs": {"desk": 1}}, "circle: (desk needs leg needs desk|leg needs desk needs leg)"),
        ({"products.desk.needs": {"desk": 1}}, "circle: desk needs desk"),
        ({"products.desk.needs": {"legs": 4}}, "legs.*none of `products`. Did you mean 'leg'"),
        ({"products.stool.limits.batch_min": 500}, "batch of stool is 500, but no period can make over 480"),
        ({"products.desk.lead_time.production": "10 days"}, "whole number of periods of about 30 days. Write 0 or 1"),
        ({"products.desk.lead_time.production": 1.5}, "Write 1 or 2"),
        ({"products.desk.initial.arriving": 100}, "must say when the goods arrive"),
        ({"products.desk.fixed.production": 130}, "130.*limits.batch_multiple. It can be 120 or 140"),
        ({"products.stool.fixed.production": 30}, "30.*limits.batch_min. It can be 0, or 100"),
        ({"products.stool.fixed.production": [400, *[None] * 5]}, "needs more leg than.*at most 333"),
        ({"policies": ["HMMS"]}, "HMMS"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(InputError, match=words):
        aggplan.run(JOINERY, changes)


@pytest.mark.parametrize("policy", ["HMMS", "FBDRM", "level", "chase", "proportional"])
def test_a_policy_that_cannot_handle_a_key_says_so(policy):
    with pytest.raises(InputError, match=f"{policy}.* cannot handle costs.setup"):
        aggplan.run(ROOT / "configs" / "normal_trend.yaml", {"costs.setup": 100, "policies": [policy]})


def test_demand_inside_a_lead_time_is_named_with_its_amount():
    notes = aggplan.run(JOINERY, {"products.desk.initial.arriving": [0, 0, 0, 0, 0, 0]}).notes
    assert any("inside the lead time" in note and "20 units of desk by period 1" in note for note in notes)


def test_a_floor_gives_way_inside_the_lead_time_and_holds_after_it():
    result = aggplan.run(JOINERY, {"products.desk.limits.inventory_min": 90})
    assert any("that limit gives way: 10 units of desk by period 1" in note for note in result.notes)
    first, *later = schedule_of(result)["desk"]["inventory"]
    assert first == 80
    assert min(later) >= 90


def with_a_full_saw(hours):
    """Returns a config in which the saw cannot make all of period 3's demand, even by building ahead."""
    desk = {
        "demand": {"pattern": "custom", "mean": [0, 50, 500], "sd": 0},
        "costs": {"unit": 0, "holding": 1, "shortage": 30, "setup": 20},
        "uses": {"saw": 1},
        "setup_uses": {"saw": 10},
        "lead_time": {"production": 1},
    }
    costs, machines = FREE_LABOUR | {"productivity": 1}, {"saw": {"hours": hours}}
    return {"horizon": 3, "costs": costs, "machines": machines, "products": {"desk": desk}}


def test_an_hour_of_a_machine_that_one_run_fills_is_worth_what_it_saves():
    result, with_an_hour = (aggplan.run(with_a_full_saw(hours)) for hours in ([200] * 3, [201, 200, 200]))
    saving = policies_of(result)["optimal"]["mean"] - policies_of(with_an_hour)["optimal"]["mean"]
    assert float(result.files["machines.csv"].splitlines()[1].split(",")[-1]) == pytest.approx(saving) == 29


def test_a_shortage_after_the_lead_time_is_blamed_on_the_machine():
    notes = aggplan.run(with_a_full_saw(200), {"policies": ["optimal-service"]}).notes
    [warning] = [note for note in notes if "no plan can meet" in note]
    assert "saw lacks 170 hours by period 2" in warning
