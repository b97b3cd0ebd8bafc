"""One product gets the same plan however its file is spelt, and several products get all that one has."""

import copy

import numpy as np
import pytest
import yaml
from factories import policies_of
from helpers import ROOT, random_factory, rows_of

import aggplan
from aggplan import InputError

SALES = ROOT / "examples" / "synthetic_sales.csv"
FLAT = yaml.safe_load((ROOT / "examples" / "costs.yaml").read_text("utf-8"))
SMALL = ROOT / "tests" / "earlier_results" / "format_1"
SLIPS = [
    {"costs.lost_sale": 20},
    {"costs.subcontract": 30},
    {"costs.shortage": 999_999_999},
    {"costs.productivity": 4000},
]
pytestmark = pytest.mark.usefixtures("few_paths")


def listed(flat):
    """Return the same factory with its one product under `products`."""
    file = copy.deepcopy(flat)
    product = {"initial": {"inventory": file["initial"].pop("inventory")}}
    if "demand" in file:
        product["demand"] = file.pop("demand")
    file.pop("relaxed_service_level", None)
    return file | {"products": {"Sales": product}}


def plan(costs, overrides=None, backtest=0):
    return aggplan.plan(SALES, costs, horizon=3, backtest=backtest, overrides=overrides)


def several(overrides=None, sales=SMALL / "sales.csv", **options):
    return aggplan.plan(sales, SMALL / "several.yaml", overrides=overrides, **{"horizon": 3, "backtest": 0} | options)


def warnings_of(result):
    return [str(note) for note in result.notes if note.is_warning]


def test_a_lone_product_has_the_flat_files_decision_and_figures():
    changes = {"limits.hires": 2, "limits.inventory": 500}
    flat, lone = (plan(costs, changes, backtest=3).summary for costs in (FLAT, listed(FLAT)))
    policy = flat["recommended"]
    assert lone["recommended"] == policy
    assert flat["next_period"].items() <= lone["next_period"].items()
    assert flat["savings"].items() <= lone["savings"].items()
    assert flat["limits"] == lone["limits"]
    assert flat["limits"]
    for summary_part in (lambda one: one["editions"]["corrected"], lambda one: one["backtest"]):
        assert summary_part(flat)["policies"][policy].items() <= summary_part(lone)["policies"][policy].items()


@pytest.mark.parametrize("slip", SLIPS)
def test_a_lone_product_has_the_flat_files_warnings(slip):
    flat = warnings_of(plan(FLAT, slip))
    assert any(next(iter(slip)) in warning for warning in flat)
    assert warnings_of(plan(listed(FLAT), slip)) == flat


def test_labour_in_hours_is_the_same_factory():
    changes = {"products.Sales.uses.labour": 4, "costs.productivity": {"default": 160, "Aug": 80}, "costs.overtime": 30}
    flat, in_hours = plan(FLAT), plan(listed(FLAT), changes)
    for key in ("production", "workforce"):
        assert in_hours.summary["next_period"][key] == pytest.approx(flat.summary["next_period"][key])
    assert policies_of(in_hours)["optimal"]["mean"] == pytest.approx(policies_of(flat)["optimal"]["mean"])


@pytest.mark.parametrize("seed", range(6))
def test_a_run_costs_the_same_in_both_spellings(seed):
    flat = random_factory(seed, sd=0 if seed % 2 else None, replicates=30).to_dict()
    line_up = {"policies": ["optimal", "chase", "HMMS"]}
    theirs, ours = (policies_of(aggplan.run(config, line_up)) for config in (flat, listed(flat)))
    for name, figures in theirs.items():
        assert (ours[name]["mean"], ours[name]["service"]) == pytest.approx((figures["mean"], figures["service"]))


@pytest.mark.parametrize("slip", SLIPS[:3])
def test_a_slip_in_one_of_several_products_is_named(slip):
    [(key, value)] = slip.items()
    result = several({f"products.Table.{key}": value})
    assert any(key in warning and "Table" in warning for warning in warnings_of(result))


def test_a_wrong_productivity_is_named_among_several_products():
    assert any("costs.productivity" in warning for warning in warnings_of(several({"costs.productivity": 4000})))
    assert not any("costs." in warning for warning in warnings_of(several()))


def test_a_product_whose_sales_are_mostly_lost_has_no_stock_below_zero():
    rows = rows_of(
        several({"products.Table.costs.lost_sale": 20, "products.Table.limits.production": 9}).files["products.csv"]
    )
    tables = [row for row in rows if row["product"] == "Table"]
    assert all(float(row["lost"]) > 100 for row in tables)
    assert min(float(row["inventory"]) for row in tables) == 0


def test_several_products_have_their_costs_read_back_and_broken_down():
    result = several()
    # Two units of labour at 3,200 for 40, and 45 of materials.
    assert any(note.startswith("Table: a unit costs 205 in regular time, 285 on overtime") for note in result.notes)
    figures = policies_of(result)["two-level"]
    assert sum(figures["components"].values()) == pytest.approx(figures["mean"])
    assert {"level", "chase", "safety-stock"} <= result.summary["savings"].keys()


def test_the_value_of_a_limit_is_what_relaxing_it_saves():
    certain = {"as_": "forecast", "sd": 0, "horizon": 12}
    tight, looser = (several({"products.Chair.limits.production": most}, **certain) for most in (850, 935))
    saved = policies_of(tight)["optimal-service"]["mean"] - policies_of(looser)["optimal-service"]["mean"]
    assert saved > 1000
    assert tight.summary["limits"]["products.Chair.limits.production"]["saving"] == pytest.approx(saved)


def test_a_machine_without_hours_is_said_to_work_overtime():
    machine = {"hours": {"default": 420, "2026-02": 0}, "overtime_hours": 40, "overtime_cost": 10}
    assert any("overtime_hours" in warning for warning in warnings_of(several({"machines.lathe": machine})))


def test_a_figure_that_was_rounded_up_can_be_fixed():
    machine = {"machines.lathe.hours": 200, "products.Chair.uses.lathe": 0}  # 285.7 tables
    result = several(machine | {"products.Table.fixed.production.2026-01": 286})
    assert result.summary["next_period"]["products"]["Table"]["production"] == pytest.approx(200 / 0.7)
    with pytest.raises(InputError, match="lathe"):
        several(machine | {"products.Table.fixed.production.2026-01": 287})


def test_fixed_values_that_contradict_each_other_are_both_named():
    with pytest.raises(InputError) as refusal:
        several({"fixed.production.2026-01": 100, "products.Chair.fixed.production.2026-01": 200})
    assert all(words in str(refusal.value) for words in ("products.Chair.fixed.production", "100", "200"))
    assert "lathe" not in str(refusal.value)


def test_a_huge_fixed_workforce_is_refused():
    with pytest.raises(InputError, match="typing error"):
        several({"fixed.workforce.2026-02": 1e12})


def seasonal_sales(folder, forecast=None):
    """Three years with a peak in February and March that the lathe cannot make in time."""
    tables = np.tile([250, 600, 600, *[250] * 9], 3) + np.random.default_rng(0).integers(-10, 10, 36)
    rows = [f"{2023 + t // 12}-{t % 12 + 1:02},{name},{value}," for t in range(36) for name, value in
            (("Chair", 900 + t % 5), ("Table", tables[t]))]  # fmt: skip
    rows += [f"2026-01,{name},,{value}" for name, value in (forecast or {}).items()]
    header = "Month,Product,Sales,Forecast"
    (folder / "sales.csv").write_text("\n".join([header, *rows]), "utf-8")
    return folder / "sales.csv"


def test_a_short_forecast_of_ones_own_still_builds_for_the_peak_after_it(tmp_path):
    ours = several(sales=seasonal_sales(tmp_path), horizon=1).summary["next_period"]["products"]
    fed_back = seasonal_sales(tmp_path, {name: round(one["demand"]) for name, one in ours.items()})
    theirs = several(sales=fed_back, horizon=1).summary
    assert theirs["forecast"]["products"]["Table"]["kind"] == "own forecast"
    assert ours["Table"]["production"] > 1.2 * ours["Table"]["demand"]
    assert theirs["next_period"]["products"]["Table"]["production"] == pytest.approx(
        ours["Table"]["production"], rel=0.05
    )


def test_the_weights_of_includes_count_in_a_forecast_and_its_spread(tmp_path):
    rows = [
        f"2026-0{month},{item},{mean},{sd}" for month in (1, 2, 3) for item, mean, sd in (("A", 100, 10), ("B", 50, 20))
    ]
    (tmp_path / "forecast.csv").write_text("\n".join(["Month,Product,Forecast,sd", *rows]), "utf-8")
    costs = listed(FLAT) | {"products": {"Set": {"initial": {"inventory": 0}, "includes": {"A": 4, "B": 1.5}}}}
    forecast = aggplan.plan(tmp_path / "forecast.csv", costs).summary["forecast"]["products"]["Set"]
    assert forecast["mean"][0] == pytest.approx(4 * 100 + 1.5 * 50)
    assert forecast["sd"][0] == pytest.approx(np.hypot(4 * 10, 1.5 * 20))


@pytest.mark.parametrize("value", [2, {"default": 2, "Aug": 3}])
def test_a_mistyped_product_is_not_added_by_an_override(value):
    with pytest.raises(InputError, match="no product 'Tabel'"):
        several({"products.Tabel.costs.holding": value})


def test_a_baseline_that_can_only_do_as_the_plan_does_saves_nothing():
    assert "Saving over level: none." in several({"fixed.workforce": 37}).text


def test_a_price_that_is_a_margin_or_the_only_one_is_named():
    warnings = " ".join(warnings_of(several({"products.Table.costs.price": 50})))
    assert "for Table, costs.price is 50" in warnings
    assert "no revenue for Chair" in warnings


def test_the_two_spellings_compare_as_the_same_factory(tmp_path):
    plan(FLAT).write(tmp_path / "flat")
    plan(listed(FLAT), {"costs.holding": 7}).write(tmp_path / "listed")
    assert [one["key"] for one in aggplan.compare(tmp_path / "flat", tmp_path / "listed").summary["inputs"]] == [
        "costs.holding"
    ]
