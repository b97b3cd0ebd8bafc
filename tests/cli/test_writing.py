"""Results replace only their own kind, all at once, whatever happens to standard output."""

import errno
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, ROOT, TREND, config

import aggplan
from aggplan.commands.reproduce import reproduce_files
from aggplan.commands.run import run_files
from aggplan.support.folders import claim

COMMANDS = {
    "run": ["run", TREND],
    "sweep": ["sweep", TREND, "--vary", "horizon=2,3"],
    "plan": ["plan", ROOT / "tests/cases/sd_percent.csv", "--costs", ROOT / "examples/costs.yaml", "--horizon", 1],
}


def contents(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def no_work(monkeypatch):
    return lambda: monkeypatch.setattr(
        "aggplan.experiments.experiment.simulate", lambda *_: pytest.fail("the work started")
    )


@pytest.mark.parametrize("first", COMMANDS)
def test_a_command_replaces_its_own_results_and_no_others(cli, first, no_work):
    assert [cli(*COMMANDS[first], "--out", "out").exit_code for _ in range(2)] == [0, 0]
    before = contents()
    no_work()
    for second in COMMANDS.keys() - {first}:
        done = cli(*COMMANDS[second], "--out", "out")
        assert (done.exit_code, f"is from `aggplan {first}`" in done.stderr) == (2, True)
    assert contents() == before


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        (COMMANDS["run"], "summary.json", json.dumps({"files": ["thesis.txt"]})),
        (COMMANDS["run"], "summary.json", "[" * 100_000),
        (COMMANDS["run"], "report.html", "mine"),
        ([*COMMANDS["run"], "--set", "horizon=3"], "costs.csv", "mine"),
        (COMMANDS["plan"], "plan.csv", "mine"),
        (COMMANDS["sweep"], "sweep.csv", "mine"),
        (["reproduce"], "report.html", "mine"),
        (["reproduce"], "normal_trend/summary.json", "{}"),
    ],
    ids=range(8),
)
def test_someone_elses_files_are_refused_before_the_work(cli, no_work, command, name, text):
    for file in (name, "thesis.txt"):
        Path("out", file).parent.mkdir(parents=True, exist_ok=True)
        Path("out", file).write_text(text, "utf-8")
    before = contents()
    no_work()
    done = cli(*command, "--out", "out")
    assert (done.exit_code, name in done.stderr, contents()) == (2, True, before)


def test_the_api_refuses_too(tmp_path):
    (tmp_path / "report.html").write_text("mine", "utf-8")
    with pytest.raises(aggplan.OutputError, match="would be overwritten"):
        aggplan.run(config()).write(tmp_path)


def test_what_was_removed_is_said(cli):
    cli("run", TREND, "--out", "out")
    assert "table_02.csv, table_02.txt" in cli("run", TREND, "--out", "out", "--set", "horizon=3").stdout


def test_the_names_are_known_before_the_work():
    for one in (aggplan.load_config(TREND), config(relaxed_service_level=0.7), config(policies=["level"])):
        assert sorted(run_files(one)) == sorted(aggplan.run(one).files)
    written = [path.relative_to(ROOT / "results").as_posix() for path in contents(ROOT / "results")]
    assert set(reproduce_files()) <= set(written)
    assert claim(ROOT / "results", "reproduce", reproduce_files()) == []


@pytest.mark.parametrize("locked", ["report.html", "summary.json", "table_02.csv"])
@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_is_open_leaves_the_folder_as_it_was(cli, monkeypatch, locked, links):
    def refusing(act, whenever):
        def wrapped(*paths, **options):
            if whenever(paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            return act(*paths, **options)

        return wrapped

    cli("run", TREND, "--out", "out")
    before = contents()
    for name in ("replace", "unlink"):
        monkeypatch.setattr(
            os, name, refusing(getattr(os, name), lambda paths: locked in [Path(p).name for p in paths])
        )
    monkeypatch.setattr(os, "link", refusing(os.link, lambda paths: not links))
    done = cli("run", TREND, "--out", "out", "--set", "horizon=3")
    assert (done.exit_code, "Winner" in done.stdout, contents()) == (2, True, before)


@pytest.mark.parametrize(
    ("redirection", "status"),
    [("| true", 0), ("| head -1", 0), ("2>&1 | true", 0), (">&- 2>&-", 0), ("> /dev/full", 2), ("2> /dev/full", 0)],
)
def test_results_are_written_whoever_reads_the_text(tmp_path, redirection, status):
    command = [*COMMAND, "run", TREND, "--set", "costs.holding=3", "--out", tmp_path]
    done = subprocess.run(["bash", "-o", "pipefail", "-c", f'"$@" {redirection}', "-", *command], capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr, (tmp_path / "summary.json").exists()) == (status, False, True)


@pytest.mark.parametrize(("command", "name"), [("run", "table_02.csv"), ("sweep", "sweep.csv"), ("plan", "plan.xlsx")])
def test_an_edited_result_is_kept_under_another_name(cli, command, name):
    cli(*COMMANDS[command], "--out", "out")
    as_written, path = contents(), Path("out", name)
    for text, copy in (("mine", "edited"), ("mine", "edited"), ("again", "edited-2")):
        path.write_text(text, "utf-8")
        kept = path.with_suffix(f".{copy}{path.suffix}")
        assert f"kept as {kept}" in cli(*COMMANDS[command], "--out", "out").stdout
        as_written[kept] = text.encode()
        assert contents() == as_written
    assert "kept" not in cli(*COMMANDS[command], "--out", "out").stdout


def test_an_edited_file_that_would_be_removed_is_kept_and_no_other(cli):
    cli("run", TREND, "--out", "out")
    Path("out/table_02.csv").write_text("mine", "utf-8")
    cli("run", TREND, "--out", "out", "--set", "horizon=3")
    assert [path.name for path in Path("out").glob("*.e*.*")] == ["table_02.edited.csv"]


def test_an_earlier_release_left_no_way_to_tell_so_its_files_are_kept(cli):
    shutil.copytree(ROOT / "tests" / "earlier_results" / "plan", "out")
    before = Path("out/plan.csv").read_bytes()
    assert "Could not tell" in cli(*COMMANDS["plan"], "--out", "out").stdout
    assert Path("out/plan.earlier.csv").read_bytes() == before


def test_a_figure_keeps_what_it_would_replace(cli):
    Path("mine.svg").write_text("mine", "utf-8")
    cli("figure", 3, "--out", "mine.svg")
    assert "kept" not in cli("figure", 3, "--out", "mine.svg").stdout
    assert {path.name for path in Path().iterdir()} == {"mine.svg", "mine.earlier.svg"}
