import json
from pathlib import Path

import pytest
from helpers import ROOT, TREND, rows_of

import aggplan

PLAIN = {"horizon": 4, "demand": {"mean": 500, "sd": 100}, "policies": ["HMMS"]}
PAINT = {
    "workforce_change": 64.3,
    "overtime": 0.2,
    "inventory": 0.0825,
    "target_inventory": 320,
    "target_per_demand": 0,
}
PRODUCT = {"horizon": 3, "products": {"paint": {"demand": {"mean": 500, "sd": 100}}}, "policies": ["HMMS"]}


def coefficients(source, overrides=None):
    return aggplan.load_config(source, overrides).to_dict()["costs"]["quadratic"]


def test_a_config_can_choose_either_source():
    dearer = PLAIN | {"costs": {"hiring": 500}}
    assert coefficients(PLAIN) == coefficients(dearer | {"quadratic_costs": "paint-factory"}) == PAINT
    assert coefficients(dearer) == coefficients(dearer | {"quadratic_costs": "fitted"})
    # Slopes of 90 and 60 under a normal weight of spread 100.
    assert coefficients(PLAIN | {"quadratic_costs": "fitted"})["overtime"] == pytest.approx(150 * 0.3989423 / 200)


def test_an_override_replaces_the_files_coefficients_but_not_those_set_with_it():
    fitted = coefficients(TREND, {"quadratic_costs": "fitted", "costs.quadratic.inventory": 0.5})
    assert (fitted["inventory"], fitted["overtime"] == PAINT["overtime"]) == (0.5, False)


def test_a_choice_that_can_have_no_effect_is_named():
    config = aggplan.load_config(PLAIN | {"quadratic_costs": "fitted", "costs": {"quadratic": PAINT}})
    assert any("quadratic_costs has no effect" in note for note in config.notes)


@pytest.mark.parametrize(
    ("config", "hiring", "source"),
    [
        (PLAIN, [180, 181], "paint-factory"),
        (PLAIN, [181, 180], "paint-factory"),
        (PLAIN | {"costs": {"hiring": 200}}, [180, 181], "fitted"),
        (PLAIN | {"quadratic_costs": "fitted"}, [180, 181], "fitted"),
        (PLAIN, [181, 182], "fitted"),
        (PRODUCT, [180, 181], "paint-factory"),
    ],
)
def test_a_sweep_holds_the_source_and_records_it(config, hiring, source):
    result = aggplan.sweep(config, {"costs.hiring": hiring})
    rows = rows_of(result.files["sweep.csv"])
    assert [row["quadratic_costs"] for row in rows] == [source] * 2
    assert float(rows[0]["mean"]) == pytest.approx(float(rows[1]["mean"]), rel=1e-3)
    assert "in every cell" in " ".join(result.text.split())


def test_the_source_itself_can_be_varied():
    result = aggplan.sweep(TREND, {"quadratic_costs": ["paint-factory", "fitted"]}, overrides={"policies": ["HMMS"]})
    assert [cell["quadratic_costs"] for cell in result.summary["cells"]] == ["paint-factory", "fitted"]
    assert result.files["sweep.csv"].count("quadratic_costs") == 1
    assert "differ between cells" in result.text


@pytest.mark.parametrize("was_recorded", [True, False])
def test_compare_names_another_source(tmp_path, was_recorded):
    for name, overrides in {"a": {}, "b": {"costs.hiring": 181}, "c": {"costs.hiring": 182}}.items():
        aggplan.run(PLAIN, overrides).write(tmp_path / name)
        if not was_recorded:
            summary = json.loads((tmp_path / name / "summary.json").read_bytes())
            del summary["quadratic_costs"]
            (tmp_path / name / "summary.json").write_text(json.dumps(summary), "utf-8")
    differing, alike = aggplan.compare(tmp_path / "a", tmp_path / "b"), aggplan.compare(tmp_path / "b", tmp_path / "c")
    first = differing.summary["inputs"][0]
    assert (first["key"], first["first"], first["second"]) == ("quadratic_costs", "paint-factory", "fitted")
    assert any("not the same models" in note for note in differing.notes)
    assert "quadratic_costs" not in " ".join([alike.text, *alike.notes])


def test_a_fitted_run_repeats_from_its_summary_and_compares_as_the_same(tmp_path):
    first = aggplan.run(PLAIN | {"quadratic_costs": "fitted"})
    first.write(tmp_path / "a")
    aggplan.run(first.summary["config"]).write(tmp_path / "b")
    assert "No input differs" in aggplan.compare(tmp_path / "a", tmp_path / "b").text


def test_a_costs_file_can_choose_too():
    sales, costs = (Path(ROOT, "examples", name) for name in ("synthetic_sales.csv", "costs.yaml"))
    plan = aggplan.plan(sales, costs, horizon=2, backtest=0, overrides={"quadratic_costs": "paint-factory"})
    assert (plan.summary["quadratic_costs"], plan.summary["config"]["costs"]["quadratic"]) == ("paint-factory", PAINT)
