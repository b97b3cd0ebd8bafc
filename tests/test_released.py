"""What the release of format 1 wrote still opens, and all its keys and columns are still written."""

import json

import pytest
from helpers import ROOT, rows_of
from workbooks import edited

import aggplan

RELEASED = ROOT / "tests" / "earlier_results" / "format_1"
OPTIONS = {"horizon": 3, "backtest": 2}


@pytest.fixture(scope="module", params=["flat", "lone", "several"])
def released(request):
    return RELEASED / request.param


@pytest.fixture(scope="module")
def today(released):
    return aggplan.plan(RELEASED / "sales.csv", released.with_suffix(".yaml"), **OPTIONS)


def keys_in(value, path=()):
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in {(*path, key)} | keys_in(inner, (*path, key))}
    return set().union(*(keys_in(inner, path) for inner in value)) if isinstance(value, list) else set()


def test_every_key_and_policy_is_still_in_the_summary(released, today):
    assert keys_in(json.loads((released / "summary.json").read_bytes())) - keys_in(today.summary) == set()


def test_every_column_is_still_in_its_file(released, today):
    for path in released.glob("*.csv"):
        then, now = rows_of(path.read_text("utf-8")), rows_of(today.files[path.name])
        assert then[0].keys() <= now[0].keys()
        assert len(then) == len(now)


def test_only_a_lone_listed_product_has_other_numbers(released, today):
    """The others' decisions are those of the release, rounded to whole units."""
    then, now = json.loads((released / "summary.json").read_bytes())["next_period"], today.summary["next_period"]
    leeway = {"rel": 0.05} if released.name == "lone" else {"abs": 1}
    for name, own in then.get("products", {"": then}).items():
        assert now.get("products", {"": now})[name]["production"] == pytest.approx(own["production"], **leeway)
    assert now["workforce"] == pytest.approx(then["workforce"], rel=leeway.get("rel", 1e-6))


def test_its_folder_compares(released, today, tmp_path):
    today.write(tmp_path / "today")
    result = aggplan.compare(released, tmp_path / "today")
    assert not result.notes
    assert result.summary["moved"]["production"] < 0.05


def test_its_edited_workbook_comes_back(released, tmp_path):
    workbook = edited(released / "plan.xlsx", {("Workforce", "2026-02"): 41}, to=tmp_path / "plan.xlsx")
    result = aggplan.plan(RELEASED / "sales.csv", released.with_suffix(".yaml"), horizon=3, backtest=0, fix=workbook)
    assert [(one["period"], one["value"]) for one in result.summary["fixed"]["decisions"]] == [("2026-02", 41)]
    assert float(rows_of(result.files["plan.csv"])[1]["workforce"]) == 41


def test_its_problem_runs(released):
    then = json.loads((released / "summary.json").read_bytes())
    policy, now = then["recommended"], aggplan.run(released / "problem.yaml").summary
    before, after = (summary["editions"]["corrected"]["policies"][policy]["mean"] for summary in (then, now))
    assert after == pytest.approx(before, rel=0.02 if released.name == "lone" else 1e-6)
