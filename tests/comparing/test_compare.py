"""`aggplan compare`."""

import json
import shutil

import pytest
from factories import WORKSHOP
from helpers import ROOT, rows_of

import aggplan
from aggplan import InputError

SALES, COSTS = ROOT / "examples" / "synthetic_sales.csv", ROOT / "examples" / "costs.yaml"
NET_COST = "cost, net of closing stock"
EARLIER = ROOT / "tests" / "earlier_results"


@pytest.fixture(scope="module")
def months(tmp_path_factory):
    """A plan from 2025-11, and one from 2026-01. December sold far more than usual."""
    folder, lines = tmp_path_factory.mktemp("months"), SALES.read_text("utf-8").splitlines()
    (folder / "a.csv").write_text("\n".join(lines[:-2]), "utf-8")
    (folder / "b.csv").write_text("\n".join([*lines[:-1], "2025-12,1500"]), "utf-8")
    aggplan.plan(folder / "a.csv", COSTS, backtest=0).write(folder / "a")
    changes = {"initial.inventory": 120, "costs.productivity.Feb": 30}
    aggplan.plan(folder / "b.csv", COSTS, backtest=0, overrides=changes).write(folder / "b")
    return folder / "a", folder / "b"


def test_a_later_plan_shows_what_happened(months):
    summary = aggplan.compare(*months).summary
    first, second = (rows_of((folder / "schedule.csv").read_text("utf-8")) for folder in months)
    assert [(one["period"], one["actual"], one["within"]) for one in summary["sold"]] == [
        ("2025-11", 1167, True),
        ("2025-12", 1500, False),
    ]
    stated = json.loads((months[0] / "summary.json").read_bytes())["forecast"]
    assert summary["sold"][1]["high"] == pytest.approx(stated["mean"][1] + 1.6449 * stated["sd"][1], rel=1e-4)
    assert (summary["arrived"][0]["planned"], summary["arrived"][0]["actual"]) == (float(first[1]["inventory"]), 120)
    pairs = [(float(a["production"]), float(b["production"])) for a, b in zip(first[2:], second, strict=False)]
    assert summary["moved"]["production"] == pytest.approx(sum(abs(a - b) for a, b in pairs) / sum(a for a, _ in pairs))


def test_values_by_the_calendar_do_not_differ_just_because_a_month_has_passed(months):
    inputs = {one["key"]: one for one in aggplan.compare(*months).summary["inputs"]}
    assert inputs.keys() == {"forecast", "initial.inventory", "costs.productivity"}
    assert [inputs["costs.productivity"][key] for key in ("periods", "first", "second")] == ["2026-02", "40", "30"]


def test_the_same_folder_and_the_wrong_order(months):
    assert "No input differs." in aggplan.compare(months[0], months[0]).text
    assert "B starts before A" in aggplan.compare(*reversed(months)).notes[0]


@pytest.mark.parametrize("release", ["first_plan", "plan"])
def test_plans_of_earlier_releases_open(months, release):
    summary = aggplan.compare(EARLIER / release, months[1]).summary
    assert [one["actual"] for one in summary["sold"]] == [1167, 1500]
    assert aggplan.compare(months[0], EARLIER / release).summary["elapsed"] == 0


def test_two_runs(cli):
    name = "<i>x</i>"
    aggplan.run(WORKSHOP).write("a")
    aggplan.run(WORKSHOP, {"machines.lathe.hours": 420, f"products.{name}": {"demand": {"mean": 1, "sd": 0}}}).write(
        "b"
    )
    done = cli("compare", "a", "b")
    assert "cost goes from 856,446.14 to" in done.stdout
    result = aggplan.compare("a", "b")
    assert [(one["key"], one["periods"]) for one in result.summary["inputs"]][:2] == [
        (f"products.{name}", ""),
        ("machines.lathe.hours", "period 4"),
    ]
    assert name not in result.files["report.html"]
    assert cli("compare", EARLIER / "run", "a").exit_code == 0
    assert cli("compare", "a", "b", "--out", "a").exit_code == 2


def test_an_edited_plan_is_flagged(months, tmp_path):
    shutil.copytree(months[0], tmp_path / "a")
    (tmp_path / "a" / "schedule.csv").write_text("period;demand\nNov-25;1", "utf-8")
    result = aggplan.compare(tmp_path / "a", months[1])
    assert ["edited" in result.notes[0], "unreadable" in result.notes[1], len(result.summary["sold"])] == [
        True,
        True,
        2,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "has no summary.json"),
        ("[", "damaged"),
        ('{"format": 99, "versions": {"aggplan": "9"}}', "later aggplan"),
        ('{"format": 1, "versions": {"aggplan": "1"}, "cells": []}', "sweep"),
        ('{"format": 1, "versions": {"aggplan": "1"}, "editions": {}}', "not as aggplan writes it"),
    ],
)
def test_other_folders_are_refused(months, tmp_path, text, words):
    if text:
        (tmp_path / "summary.json").write_text(text, "utf-8")
    with pytest.raises(InputError, match=words):
        aggplan.compare(tmp_path, months[0])


def test_a_sorted_plan_is_read_by_its_labels(months, tmp_path):
    shutil.copytree(months[0], tmp_path / "a")
    header, *rows = (months[0] / "plan.csv").read_text("utf-8").splitlines()
    (tmp_path / "a" / "plan.csv").write_text("\n".join([header, *reversed(rows)]), "utf-8")
    assert aggplan.compare(tmp_path / "a", months[1]).summary["moved"] == aggplan.compare(*months).summary["moved"]


def test_a_what_if_that_only_leaves_more_stock_is_not_called_dearer_by_its_worth(tmp_path):
    for name, least in (("a", 0), ("b", 2000)):
        changes = {"limits.inventory_min": {"default": 0, "2026-03": least}, "costs.holding": 0.5}
        aggplan.plan(SALES, COSTS, horizon=3, backtest=0, overrides=changes).write(tmp_path / name)
    results = aggplan.compare(tmp_path / "a", tmp_path / "b").summary["results"]
    change = {name: results[name]["second"] - results[name]["first"] for name in ("cost", "closing stock", NET_COST)}
    assert change["closing stock"] > 900
    # A unit in stock is worth its materials, and a fortieth of a person's pay.
    assert change[NET_COST] == pytest.approx(change["cost"] - (45 + 3200 / 40) * change["closing stock"], rel=1e-3)
