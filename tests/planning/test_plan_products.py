"""`plan` for a costs file with `products`."""

import numpy as np
import pytest
import yaml
from factories import policies_of
from helpers import rows_of

import aggplan
from aggplan import InputError

MONTHS = 36
COSTS = {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
COSTS |= {"unit": 45, "holding": 4, "shortage": 60}
pytestmark = pytest.mark.usefixtures("few_paths")


def steady(mean, seed=0):
    return (mean * np.random.default_rng(seed).normal(1, 0.08, MONTHS)).round()


def sales_file(folder, series, header="Month,SKU,Quantity"):
    rows = [
        f'{2023 + t // 12}-{t % 12 + 1:02},"{name}",{values[t]:g}'
        for t in range(MONTHS)
        for name, values in series.items()
        if values[t]
    ]
    (folder / "sales.csv").write_text("\n".join([header, *rows]), "utf-8")
    return folder / "sales.csv"


def costs_for(names, **keys):
    products = {name: {"initial": {"inventory": 50}} for name in names}
    return {"initial": {"workforce": 20}, "costs": COSTS, "products": products} | keys


def plan(folder, series, costs=None, **options):
    return aggplan.plan(
        sales_file(folder, series), costs or costs_for(series), **{"horizon": 4, "backtest": 0} | options
    )


def next_period(result, key):
    return {name: one[key] for name, one in result.summary["next_period"]["products"].items()}


def test_new_ended_and_lumpy_products_do_not_stop_the_rest(tmp_path):
    months = np.arange(MONTHS)
    series = {"usual": steady(500), "new": steady(100) * (months >= 33), "ended": steady(200) * (months < 29)}
    series |= {"lumpy": 90.0 * (months % 5 == 1) * (1 + months % 3)}
    result = plan(tmp_path, series, costs_for([*series, "unsold"]), backtest=4)
    kinds = {name: one["kind"] for name, one in result.summary["forecast"]["products"].items()}
    assert kinds == {"usual": "usual", "new": "new", "ended": "ended", "lumpy": "lumpy", "unsold": "never sold"}
    demand = next_period(result, "demand")
    assert [demand["usual"], demand["new"]] == pytest.approx([500, 100], rel=0.1)
    assert [next_period(result, "production")[name] for name in ("ended", "unsold")] == [0, 0]
    assert set(result.summary["backtest"]["policies"]["two-level"]["products"]) == set(kinds)
    assert all(one["above_hindsight"] > 0 for one in result.summary["backtest"]["policies"].values())

    advice = next(note for note in result.notes if "taken to have ended" in note).rpartition(" ")[2].rstrip(".")
    assert next_period(plan(tmp_path, series, leave_out=advice), "demand")["ended"] == pytest.approx(200, rel=0.1)


def test_names_that_only_one_file_has_are_named(tmp_path):
    series = {"007": steady(300), "Søfa, big": steady(300, 1), "Tables": steady(200, 2)}
    result = plan(tmp_path, series, costs_for(["007", "søfa, big", "Table"]))
    assert result.summary["reading"]["not_in_the_costs_file"] == ["Tables"]
    assert result.summary["reading"]["not_in_the_sales"] == ["Table"]
    assert any("Is 'Table' the same as 'Tables'?" in note for note in result.notes)
    assert next_period(result, "demand")["søfa, big"] == pytest.approx(300, rel=0.1)
    with pytest.raises(InputError, match="no product of the costs file is in the sales"):
        plan(tmp_path, series, costs_for(["x", "y"]))


@pytest.mark.parametrize("includes", [[4210, {4211: 2}], {4210: 1, 4211: 2}, ["4210", "2*4211"], "4210 + 2*4211"])
def test_a_family_adds_up_its_items(tmp_path, includes):
    costs = costs_for(["chairs"])
    costs["products"]["chairs"]["includes"] = includes
    result = plan(tmp_path, {"4210": steady(300), "4211": steady(100, 1)}, costs)
    assert result.summary["forecast"]["products"]["chairs"]["history"] == (steady(300) + 2 * steady(100, 1)).tolist()


def test_the_column_of_products_is_found_by_their_names(tmp_path):
    series = {'1","chairs': steady(300), '2","chairs': steady(100, 1), '3","tables': steady(200, 2)}
    path = sales_file(tmp_path, series, "Month,SKU,Group,Quantity")
    result = aggplan.plan(path, costs_for(["chairs", "tables"]), horizon=2, backtest=0, repeated="sum")
    assert list(next_period(result, "demand").values()) == pytest.approx([400, 200], rel=0.1)


def test_keep_and_leave_out_for_one_product(tmp_path):
    series = {"a": steady(300), "b:c": steady(300, 1)}
    for values in series.values():
        values[30] = 3000
    forecasts = plan(tmp_path, series, keep="b:c:2025-07").summary["forecast"]["products"]
    assert forecasts["b:c"]["sd"][0] > 5 * forecasts["a"]["sd"][0]
    with pytest.raises(InputError, match="there is no product 'x'"):
        plan(tmp_path, series, keep="x:2025-07")


def test_the_first_lines_and_one_screen(tmp_path):
    series = {f"item {number}": steady(30, number) for number in range(30)}
    costs = costs_for(series, machines={"lathe": {"hours": {"default": 2000, "Feb": 100}}, "oven": {"hours": 5000}})
    costs["limits"] = {"inventory": 900}
    for product in costs["products"].values():
        product |= {"initial": {"inventory": 5}, "uses": {"lathe": 1, "oven": 1}}
    result = plan(tmp_path, series, costs)
    text = " ".join(result.text.split())
    assert text.startswith("Next period (2026-01): produce ")
    assert "Bottleneck: lathe, full in 2026-02" in text
    assert "products will miss their level" in text
    assert all("2026-02" in periods for periods in result.summary["misses_service_level"].values())
    lines = result.text.splitlines()
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 100
    assert result.files["report.html"].count("<figure>") == 2 + 2 + 30


def test_its_problem_runs_to_the_same_plan(tmp_path):
    result = plan(tmp_path, {"a": steady(500), "b": steady(300, 1)})
    again = aggplan.run(yaml.safe_load(result.files["problem.yaml"]))
    assert policies_of(again)["two-level"]["mean"] == policies_of(result)["two-level"]["mean"]


@pytest.mark.parametrize("sd", [0, "10%"])
def test_the_users_own_forecast(tmp_path, sd):
    (tmp_path / "f.csv").write_text("Month,a,b\n2030-01,400,200\n2030-02,500,300\n", "utf-8")
    result = aggplan.plan(tmp_path / "f.csv", costs_for("ab"), as_="forecast", sd=sd)
    rows = rows_of(result.files["products.csv"])
    assert [float(row["demand"]) for row in rows] == [400, 200, 500, 300]
    assert float(rows[0]["inventory"]) >= (1.64 * 40 if sd else 0)
    assert result.summary["recommended"] == ("two-level" if sd else "optimal-service")


def test_a_plan_takes_no_defaults(tmp_path):
    costs = costs_for("ab")
    costs["products"]["b"] = {}
    with pytest.raises(InputError, match=r"missing initial.inventory \(for b\)"):
        plan(tmp_path, {"a": steady(500), "b": steady(300, 1)}, costs)


def test_a_later_plan_removes_only_its_own_stale_files(tmp_path):
    series = {"a": steady(500), "b": steady(300, 1)}
    plan(tmp_path, series, costs_for(series, machines={"lathe": {"hours": 1}})).write(tmp_path / "out")
    assert (tmp_path / "out" / "machines.csv").exists()
    plan(tmp_path, series).write(tmp_path / "out")
    assert not (tmp_path / "out" / "machines.csv").exists()


def test_an_item_that_counts_twice_is_named(tmp_path):
    costs = costs_for(["seats", "chair"])
    costs["products"]["seats"]["includes"] = ["chair", "stool"]
    notes = plan(tmp_path, {"chair": steady(300), "stool": steady(100, 1)}, costs).notes
    assert [note for note in notes if note.is_warning and "'chair' count for more than one" in note]


def test_leaving_out_one_products_last_period_keeps_it_for_the_others(tmp_path):
    series = {"a": steady(900) * (np.arange(MONTHS) < 35), "b": steady(100, 1)}
    result = plan(tmp_path, series, leave_out="a:2025-12")
    assert result.summary["next_period"]["period"] == "2026-01"
    assert next_period(result, "demand")["a"] == pytest.approx(900, rel=0.1)


def test_a_product_that_the_users_forecast_lacks_is_named(tmp_path):
    rows = [f"2025-{month:02},{name},100," for month in range(1, 13) for name in "ab"] + [
        "2026-01,b,,90",
        "2026-02,b,,90",
    ]
    (tmp_path / "f.csv").write_text("\n".join(["Month,Product,Actual,Forecast", *rows]), "utf-8")
    result = aggplan.plan(tmp_path / "f.csv", costs_for("ab"), sd="10%")
    assert [note for note in result.notes if "nothing for a," in note]
    assert next_period(result, "demand") == {"a": 100, "b": 90}
