"""Lead times, batches, set-ups and components under uncertain demand, and in `plan`."""

import copy
import math
from statistics import NormalDist

import pytest
from factories import policies_of
from flows import broken_rules, random_flows
from helpers import FREE_LABOUR, ROOT, some_of
from schedules import MONTHS, planned, schedule_of
from workbooks import edited

import aggplan


def optimum_of(demand, costs, replicates, **keys):
    config = {
        "horizon": len(demand["mean"]),
        "demand": {"pattern": "custom"} | demand,
        "initial": {"inventory": 0, "workforce": 0},
        "costs": FREE_LABOUR | {"productivity": 1, "unit": 0} | costs,
        "policies": ["optimal"],
        "simulation": {"replicates": replicates},
    }
    return policies_of(aggplan.run(config | keys))["optimal"]["mean"]


def test_scarfs_recursion_with_a_setup():
    demand = {"mean": [20, 40, 60, 40], "sd": [5, 10, 15, 10]}
    assert optimum_of(demand, {"setup": 100, "holding": 1, "shortage": 10}, 50_000) == pytest.approx(362.6, rel=0.01)


@pytest.mark.parametrize(("lead_time", "shortage"), [(1, 4), (2, 9), (3, 19)])
def test_the_closed_form_with_a_lead_time(lead_time, shortage):
    def cost_over(periods):
        demand, costs = {"mean": [100] * periods, "sd": 20}, {"holding": 1, "shortage": shortage}
        initial = {"inventory": 0, "workforce": 0, "arriving": [100] * lead_time + [0] * (periods - lead_time)}
        return optimum_of(demand, costs, 500_000, lead_time={"production": lead_time}, initial=initial)

    z = NormalDist().inv_cdf(shortage / (shortage + 1))
    each_period = (1 + shortage) * NormalDist().pdf(z) * 20 * math.sqrt(lead_time + 1)
    before_any_arrives = (1 + shortage) * NormalDist().pdf(0) * 20 * sum(map(math.sqrt, range(lead_time + 1)))
    assert cost_over(lead_time + 8) - before_any_arrives == pytest.approx(8 * each_period, rel=0.01)


def as_a_costs_file(config):
    """Returns the costs file and the forecast of a config, with what is arriving keyed by month."""
    costs = copy.deepcopy({key: config[key] for key in ("initial", "costs", "limits", "machines", "products")})
    forecast = {name: own.pop("demand")["mean"] for name, own in costs["products"].items()}
    for initial in (own["initial"] for own in costs["products"].values() if "arriving" in own["initial"]):
        initial["arriving"] = dict(zip(MONTHS, initial["arriving"], strict=False))
    return costs, forecast


@pytest.mark.parametrize("seed", some_of(range(12)))
def test_a_schedule_keeps_its_batches_and_its_reasons_add_up_and_it_can_be_fixed(tmp_path, seed):
    config = random_flows(seed)
    costs, forecast = as_a_costs_file(config)
    sd = "15%" if seed % 4 else "0"
    result = planned(tmp_path, costs, forecast, sd, horizon=4)
    schedule = schedule_of(result)
    assert not list(broken_rules(config["products"], schedule, config["machines"]["saw"]["hours"]))
    for name, own in result.summary["next_period"]["products"].items():
        supplied = schedule[name]["production"][0] + schedule[name]["bought"][0]
        assert sum(own["because"].values()) == pytest.approx(supplied, abs=1e-3)

    overrides = {"fixed.workforce": next(iter(schedule.values()))["workforce"]}
    for name, own in schedule.items():
        overrides |= {f"products.{name}.fixed.{kind}": own[kind] for kind in ("production", "bought")}
    again = schedule_of(planned(tmp_path, costs, forecast, sd, horizon=4, overrides=overrides))
    for name, own in schedule.items():
        assert again[name]["inventory"] == pytest.approx(own["inventory"], abs=2e-3)


def one_product(**keys):
    staff = {"productivity": 40, "payroll": 400, "hiring": 300, "layoff": 600, "overtime": 15, "idle": 0}
    costs = staff | {"unit": 5, "holding": 1, "shortage": 20}
    return {"initial": {"inventory": 330, "workforce": 2.5}, "costs": costs, "lead_time": {"production": 2}} | keys


def test_safety_stock_covers_the_lead_time(tmp_path):
    [own] = schedule_of(planned(tmp_path, one_product(), {"demand": [100] * 6}, "10")).values()
    assert own["safety_stock"][2:] == pytest.approx([NormalDist().inv_cdf(0.95) * 10 * math.sqrt(3)] * 4, abs=0.6)


def test_what_last_month_started_is_arriving_this_month(tmp_path):
    sales = [100, 96, 108, 91, 103, 99, 110, 94, 101, 97, 105, 92, 100]
    months = [f"2019-{month:02}" for month in range(1, 13)] + ["2020-01"]

    def plan_after(count, folder, **options):
        rows = [f"{month},{sold}" for month, sold in zip(months[:count], sales, strict=False)]
        (tmp_path / "sales.csv").write_text("\n".join(["month,sales", *rows]), "utf-8")
        costs = one_product(initial={"inventory": 230, "workforce": 2.5, "arriving": {"2020-02": 40}})
        result = aggplan.plan(tmp_path / "sales.csv", costs, backtest=0, horizon=4, **options)
        result.write(tmp_path / folder)
        return next(iter(schedule_of(result).values()))

    first = plan_after(12, "first")
    second = plan_after(13, "second", from_=tmp_path / "first")
    assert first["production"][0] > 0
    assert second["arriving"][:2] == pytest.approx([40, first["production"][0]])
    assert second["inventory"][0] == pytest.approx(230 - 100 + 40 - second["demand"][0], abs=1e-3)
    assert "initial.arriving" in aggplan.compare(tmp_path / "first", tmp_path / "second").text
    slipped = {"initial.arriving": {"2020-02": 0, "2020-04": 40}}
    late = plan_after(13, "late", from_=tmp_path / "first", overrides=slipped)
    assert late["arriving"][:3] == pytest.approx([0, first["production"][0], 40 + late["production"][0]])


def test_an_arrival_that_is_overdue_gets_a_warning(tmp_path):
    costs = one_product(initial={"inventory": 330, "workforce": 2.5, "arriving": {"2029-12": 40}})
    notes = planned(tmp_path, costs, {"demand": [100] * 6}, "0").notes
    assert any(note.is_warning and "initial.arriving for 2029-12, which has passed" in note for note in notes)


def test_a_table_of_products_takes_these_keys(tmp_path):
    table = ["product,inventory,unit,setup,batch_multiple,lead_time,arriving,needs,saw,setup_uses.saw"]
    table += ["desk,60,40,300,20,1,{2030-01: 50},4*leg + top,1,15", "leg,900,2,,,,,,0,", "top,200,9,,,,,,0,"]
    (tmp_path / "items.csv").write_text("\n".join(table), "utf-8")
    costs = one_product(
        initial={"workforce": 9}, machines={"saw": {"hours": 300}}, products=str(tmp_path / "items.csv")
    )
    del costs["lead_time"]
    desk = planned(tmp_path, costs, {"desk": [80, 90, 70]}, "0").summary["config"]["products"]["desk"]
    assert desk["needs"] == {"leg": 4, "top": 1}
    assert (desk["lead_time"], desk["setup_uses"]) == ({"production": 1}, {"saw": 15})
    assert (desk["costs"]["setup"], desk["limits"]["batch_multiple"]) == (300, 20)
    assert desk["initial"]["arriving"][0] == 50


def test_remarks_under_a_heading_that_became_a_key_are_still_ignored(tmp_path):
    def planned_with(needs):
        table = ["product,inventory,unit,setup,needs", f"desk,60,40,by hand,{needs}", "leg,900,2,quick,"]
        (tmp_path / "items.csv").write_text("\n".join(table), "utf-8")
        costs = one_product(initial={"workforce": 9}, products=str(tmp_path / "items.csv"))
        del costs["lead_time"]
        return planned(tmp_path, costs, {"desk": [80, 90, 70], "leg": [5, 5, 5]}, "0")

    result = planned_with("polishing")
    assert "needs" not in result.summary["config"]["products"]["desk"]
    assert sum(note.is_warning and "so it is ignored" in note for note in result.notes) == 2
    assert planned_with("leg").summary["config"]["products"]["desk"]["needs"] == {"leg": 1}
    with pytest.raises(aggplan.InputError, match="Did you mean 'leg'"):
        planned_with("legs")


def test_a_whole_key_as_a_heading_may_be_in_any_case(tmp_path):
    (tmp_path / "items.csv").write_text("Product,Mean,SD,LIMITS.PRODUCTION,Lead Time.Bought\nleg,5,0,7,1", "utf-8")
    config = aggplan.load_config({"horizon": 3, "products": str(tmp_path / "items.csv"), "costs": {"subcontract": 3}})
    leg = config.to_dict()["products"]["leg"]
    assert (leg["limits"]["production"], leg["lead_time"]["bought"]) == (7, 1)


def test_an_edited_workbook_fixes_whole_batches_only(tmp_path):
    costs, forecast = one_product(limits={"batch_multiple": 50}), {"demand": [100] * 6}
    costs["costs"]["setup"] = 300
    planned(tmp_path, costs, forecast, "10").write(tmp_path / "free")

    def fixed_at(amount):
        workbook = edited(tmp_path / "free" / "plan.xlsx", {("Production", MONTHS[1]): amount}, tmp_path / "new.xlsx")
        return next(iter(schedule_of(planned(tmp_path, costs, forecast, "10", fix=workbook)).values()))

    own = fixed_at(450)
    assert (own["production"][1], own["arriving"][3]) == (450, 450)
    with pytest.raises(aggplan.InputError, match="It can be 450 or 500"):
        fixed_at(460)


def test_compare_shows_each_products_purchases(tmp_path):
    for folder, desks in (("few", 50), ("many", 80)):
        leg = {"initial": {"inventory": 0}, "costs": {"subcontract": 3}, "limits": {"production": 0}}
        products = {"desk": {"initial": {"inventory": 0}, "needs": {"leg": 4}}, "leg": leg}
        costs = {"initial": {"workforce": 2}, "costs": one_product()["costs"], "products": products}
        planned(tmp_path, costs, {"desk": [desks] * 3}, "0").write(tmp_path / folder)
    [row] = [
        line for line in aggplan.compare(tmp_path / "few", tmp_path / "many").text.splitlines() if line[:4] == "leg "
    ]
    assert row.split()[-4:-2] == ["200", "320"]


@pytest.mark.parametrize("keys", [{"costs.setup": 15_000}, {"lead_time.production": 1, "initial.inventory": 1600}])
def test_the_heuristic_is_near_the_optimum_for_one_product(keys):
    staff = {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
    config = {
        "horizon": 12,
        "demand": {"mean": 1000, "sd": 200},
        "initial": {"inventory": 600, "workforce": 25},
        "costs": staff | {"unit": 45, "holding": 5, "shortage": 60},
        "policies": ["optimal-service", "two-level"],
    }
    best, heuristic = (policies_of(aggplan.run(config, keys))[name] for name in config["policies"])
    assert heuristic["mean"] < 1.015 * best["mean"]
    assert min(heuristic["service_by_period"][1:]) > 0.945


def test_with_hardly_any_doubt_the_heuristic_staggers_its_lots_as_the_exact_plan_does():
    def cost_of(policy, sd):
        product = {"demand": {"mean": 400, "sd": sd}, "initial": {"inventory": 120}, "costs": {"setup": 6250}}
        staff = {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
        config = {
            "horizon": 9,
            "initial": {"workforce": 30},
            "costs": staff | {"unit": 45, "holding": 5, "shortage": 60},
            "limits": {"overtime_share": "20%"},
            "products": dict.fromkeys("ABC", product),
            "policies": [policy],
            "simulation": {"replicates": 4},
        }
        return policies_of(aggplan.run(config))[policy]["mean"]

    assert cost_of("two-level", sd=1) == pytest.approx(cost_of("optimal-service", sd=0), rel=0.01)


def test_nothing_is_made_from_components_that_are_only_expected_to_come_back():
    config = random_flows(106) | {"policies": ["two-level"], "simulation": {"replicates": 6}}
    for demand in (own["demand"] for own in config["products"].values()):
        demand |= {"sd": [0.3 * mean + 1 for mean in demand["mean"]], "persistence": 0.3}
    schedule = schedule_of(aggplan.run(config))
    assert not list(broken_rules(config["products"], schedule, config["machines"]["saw"]["hours"]))


def test_what_a_late_component_holds_back_is_blamed_on_it(tmp_path):
    leg = {"initial": {"inventory": 200}, "costs": {"subcontract": 3}, "limits": {"production": 0}}
    desk = {"initial": {"inventory": 0}, "needs": {"leg": 4}, "uses": {"saw": 1}}
    costs = {"initial": {"workforce": 3}, "costs": one_product()["costs"], "machines": {"saw": {"hours": 105}}}
    costs["products"] = {"desk": desk, "leg": leg | {"lead_time": {"bought": 1}}}
    result = planned(tmp_path, costs, {"desk": [100] * 4}, "5")
    own = result.summary["next_period"]["products"]["desk"]
    assert own["production"] == 50
    assert own["why"]["falls_without"]["less_cannot_be_made"] == ["products.leg.initial.inventory"]
    assert "by up to 50, for lack of leg" in " ".join(result.text.split())


def test_a_lot_is_built_for_the_periods_that_sell_it(tmp_path):
    costs = one_product(initial={"inventory": 0, "workforce": 9}, lead_time={})
    costs["costs"] |= {"setup": 800, "payroll": 0}
    result = planned(tmp_path, costs, {"demand": [100] * 12}, "0")
    [own] = schedule_of(result).values()
    next_lot = next(t for t in range(1, 12) if own["production"][t])
    assert next_lot > 2
    assert result.summary["next_period"]["why"]["built_for"] == MONTHS[1:next_lot]


def test_stock_is_built_for_a_shutdown_and_nobody_is_hired_for_that_month_alone():
    keys = {"lead_time.production": 1, "initial.arriving": {"2026-01": 1000}, "limits.batch_multiple": 50}
    examples = ROOT / "examples"
    result = aggplan.plan(examples / "synthetic_sales.csv", examples / "costs.yaml", backtest=0, overrides=keys)
    [own] = schedule_of(result).values()
    july, august = own["workforce"][6:8]
    assert august <= july


def seats_from_bought_frames(folder, setup, **frame):
    seat = {"initial": {"inventory": 130}, "costs": {"setup": setup}, "needs": {"frame": 1}}
    frame |= {"initial": {"inventory": 200}, "costs": {"subcontract": 25}, "limits": {"production": 0}}
    costs = {"initial": {"workforce": 2.5}, "costs": one_product()["costs"], "limits": {"overtime_share": "20%"}}
    costs["products"] = {"seat": seat, "frame": frame | {"lead_time": {"bought": 1}}}
    return planned(folder, costs, {"seat": [100] * 4}, "10")


@pytest.mark.usefixtures("few_paths")
@pytest.mark.parametrize("labour", [0, 1])
def test_a_component_that_is_only_bought_is_worth_its_price_and_takes_no_labour(tmp_path, labour):
    result = seats_from_bought_frames(tmp_path, setup=0, uses={"labour": labour})
    assert aggplan.load_config(result.summary["config"]).factory.stock_value.tolist() == [5 + 400 / 40 + 25, 25]
    assert any("the forecast takes about 100." in note for note in result.notes)
    assert "frame bought" in result.text
    assert "all stock" not in result.text


@pytest.mark.usefixtures("few_paths")
def test_the_note_on_missing_labour_leaves_out_what_is_only_bought(tmp_path):
    stock = {"initial": {"inventory": 200}}
    costs = {"initial": {"workforce": 8}, "costs": one_product()["costs"]}
    costs["products"] = {
        "seat": stock | {"uses": {"labour": 2}, "needs": {"frame": 1, "cushion": 1}},
        "cushion": stock,
        "frame": stock | {"costs": {"subcontract": 25}, "limits": {"production": 0}},
    }
    result = planned(tmp_path, costs, {"seat": [100] * 4}, "10")
    assert "No labour is given for cushion, so a unit takes 1." in result.notes


@pytest.mark.usefixtures("few_paths")
def test_no_components_are_kept_for_a_lot_that_the_people_could_not_make(tmp_path):
    assert max(schedule_of(seats_from_bought_frames(tmp_path, setup=900))["frame"]["safety_stock"]) < 50


def test_the_optimums_expected_cost_is_within_its_stated_errors_of_the_closed_form():
    z = NormalDist().inv_cdf(0.9)
    for lead_time in (0, 1):
        arriving = {"arriving": [100] + [0] * 11} if lead_time else {}
        config = {"horizon": 12, "demand": {"mean": 100, "sd": 20}, "policies": ["optimal"]}
        config["costs"] = FREE_LABOUR | {"productivity": 1, "unit": 0, "holding": 1, "shortage": 9}
        config |= {"initial": {"inventory": 0, "workforce": 0} | arriving, "lead_time": {"production": lead_time}}
        optimum = policies_of(aggplan.run(config))["optimal"]
        each_period = 10 * NormalDist().pdf(z) * 20 * math.sqrt(lead_time + 1)
        exact = (12 - lead_time) * each_period + lead_time * 10 * NormalDist().pdf(0) * 20
        error = optimum["grid_error"] + optimum.get("sampling_error", 0)
        assert abs(optimum["expected_cost"] - exact) <= error < 0.01 * exact
