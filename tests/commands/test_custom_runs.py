"""A teacher's copy of a config: its folder, its tables and its page."""

import base64
import pickle
import re
from pathlib import Path

import pytest
from helpers import ROOT, TREND, config, hide

import aggplan

PLAIN = "horizon: 3\ndemand: {mean: 500, sd: 100}\npolicies: [HMMS]\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("file", "heading", "folder"),
    [
        ("mine.yaml", "name: normal_trend", "mine"),
        ("mine.yaml", "", "mine"),
        ("class/normal_trend.yaml", "name: normal_trend", "normal_trend_2"),
    ],
)
@pytest.mark.parametrize("sd", [100, 50])
def test_a_copy_of_a_printed_problem_leaves_its_tables_alone(cli, file, heading, folder, sd):
    cli("run", TREND)
    before = contents("results/normal_trend")
    Path(file).parent.mkdir(exist_ok=True)
    copy = TREND.read_text("utf-8").replace("name: normal_trend", heading)
    Path(file).write_text(copy.replace("sd: 100", f"sd: {sd}"), "utf-8")
    if (sd, folder) == (100, "normal_trend_2"):
        folder = "normal_trend"  # the same problem under the same name, so the same files
    for _ in range(2):
        assert cli("run", file).stdout.endswith(f"results/{folder}\n")
    assert contents("results/normal_trend") == before


def test_nor_does_a_changed_setting_remove_them(cli):
    cli("run", TREND)
    done = cli("run", TREND, "--set", "horizon=3")
    assert "go to results/normal_trend_2" in done.stderr
    assert "differ in horizon" in cli("run", TREND, "--set", "horizon=4").stderr
    assert Path("results/normal_trend/table_34.txt").exists()


@pytest.mark.parametrize(("command", "ending"), [(["run"], ""), (["sweep", "--vary", "horizon=2,3"], "_sweep")])
def test_any_two_files_with_one_name_get_a_folder_each(cli, command, ending):
    def folder_of(file):
        return cli(*command, file).stdout.split()[-1].removeprefix("results/").removesuffix(ending)

    for file in ("first.yaml", "second.yaml"):
        Path(file).write_text(f"name: works\n{PLAIN}", "utf-8")
    assert [folder_of(file) for file in ("first.yaml", "second.yaml", "./first.yaml")] == ["works", "second", "works"]
    Path("first.yaml").rename("renamed.yaml")
    assert folder_of("renamed.yaml") == "works"


def test_results_that_were_given_a_folder_are_not_taken_for_a_configs_own(cli):
    cli("run", TREND, "--set", "horizon=3", "--out", "results/mine")
    before = contents("results/mine")
    Path("mine.yaml").write_text(PLAIN, "utf-8")
    assert cli("run", "mine.yaml").stdout.endswith("results/mine_2\n")
    assert contents("results/mine") == before


def test_each_table_names_its_demand_and_service_level():
    files = aggplan.run(config(service_level=[0.9] * 5 + [0.975], relaxed_service_level=0.7)).files
    for name in (name for name in files if name.endswith((".txt", ".csv"))):
        level = "70%" if name.startswith("relaxed") else "90% to 97.5%"
        words = f"normal seasonal demand (mean 500 to 625, sd 100), {level} service"
        assert words in " ".join(files[name].split()), name


def charts_of(result):
    return [base64.b64decode(svg).decode() for svg in re.findall(r'base64,([^"]+)', result.files["report.html"])]


def test_the_page_has_charts_that_name_every_policy():
    class Idle:
        def __init__(self, setting):
            self.decide = lambda *_: (0, 0)

    result = aggplan.run(config(policies=["HMMS", "level"]), policies={"_$a$": Idle})
    charts = charts_of(pickle.loads(pickle.dumps(result)))
    assert [all(name in chart for name in ("HMMS", "level", "_$a$")) for chart in charts] == [True, True]
    [plan] = charts_of(aggplan.run(ROOT / "configs" / "textbook" / "sailco.yaml"))
    assert "Plan of optimal-service" in plan


def test_without_matplotlib_the_page_comes_without_them(monkeypatch):
    hide(monkeypatch, "matplotlib")
    result = aggplan.run(config())
    assert (charts_of(result), 'pip install "matplotlib>=3.9"' in result.notes[-1]) == ([], True)
