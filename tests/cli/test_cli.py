import contextlib
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, ROOT, TREND

import aggplan


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["table", 1], "the tables are 2 to 49"),
        (["figure", 19], "the figures are 1 to 18"),
        (["figure", 1, "--out", "x.gif"], "png or svg"),
        (["run", "absent.yaml"], "cannot read absent.yaml"),
        (["run", "."], "cannot read ."),
        (["run", TREND, "--set", "horizon"], "takes KEY=VALUE"),
        (["run", TREND, "--set", "demand.sdd=1"], "--set demand.sdd: unknown key 'demand.sdd'. Did you mean 'sd'?"),
        (["run", TREND, "--set", "horizon.x=1"], "no such key"),
        (["run", TREND, "--set", "service_level=nan"], "between 0 and 1"),
        (["run", TREND, "--set", "alphas=[0.1"], "not valid YAML"),
        (["run", TREND, "--out", TREND / "x"], "is not a folder"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(cli, arguments, message):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert list(Path().iterdir()) == []


def test_an_unwritable_folder_is_refused_before_the_work(cli, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)  # permissions do not stop root
    result = cli("run", TREND)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "no permission" in result.stderr


def modules_after(code):
    script = f"import sys, aggplan.cli; {code}; print(*sys.modules)"
    return set(
        subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout.split()
    )


def test_commands_import_only_what_they_need():
    assert not {"numpy", "yaml"} & modules_after("aggplan.cli.main(['--help'], standalone_mode=False)")
    assert not {"scipy.stats", "scipy.optimize", "matplotlib", "joblib"} & modules_after("aggplan.verify()")


def test_the_core_knows_nothing_of_the_dissertation_or_the_reports():
    loaded = modules_after("import aggplan.experiments.experiment")
    assert not {"aggplan.dissertation", "aggplan.report", "aggplan.planning", "aggplan.sweeps"} & loaded


def test_the_public_api_is_deliberate():
    functions = {
        "compare",
        "corrections",
        "figure",
        "load_config",
        "plan",
        "read",
        "reproduce",
        "run",
        "sweep",
        "table",
        "verify",
    }
    errors = {"AggplanError", "InputError", "MissingExtraError", "OutputError", "SolverError"}
    assert set(aggplan.__all__) == functions | errors | {"Setting", "__version__"}
    assert all(callable(getattr(aggplan, name)) for name in functions)


def test_a_narrow_code_page_does_not_crash_the_output(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [*COMMAND, "run", TREND, "--set", "name=\u03b1"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert done.stdout.startswith(b"\\u03b1:")


def test_progress_shows_on_a_terminal_and_not_in_a_pipe(tmp_path):
    script = "from aggplan.cli import main, terminal; terminal.PATIENCE = 0; main()"
    command = [sys.executable, "-c", script, "run", TREND]
    reader, writer = pty.openpty()
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=writer) as process:
        os.close(writer)
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that the other side has closed
            while chunk := os.read(reader, 4096):
                shown += chunk
        on_terminal = process.stdout.read()
    os.close(reader)
    piped = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert b"Testing [" in shown
    assert (piped.stderr, piped.stdout) == (b"", on_terminal)


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True, capture_output=True)
    script = "import aggplan; print(aggplan.__file__, aggplan.verify().ok, aggplan.table(34).render())"
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.startswith(f"{site / 'aggplan' / '__init__.py'} True Table 34.")
    subprocess.run([*COMMAND, "init", "new"], cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert (tmp_path / "new/configs/normal_trend.yaml").read_bytes() == TREND.read_bytes()


def test_init_overwrites_nothing(cli):
    Path("examples").mkdir()
    Path("examples/costs.yaml").write_text("mine", "utf-8")
    assert "Kept 1 files" in cli("init").stderr
    assert Path("examples/costs.yaml").read_text("utf-8") == "mine"
    assert cli("run", "configs/textbook/sailco.yaml").exit_code == 0
    assert "Wrote 0 files" in cli("init").stdout


def test_a_run_of_hours_says_so_before_it_starts(cli, monkeypatch):
    def stop(*_, **__):
        raise aggplan.SolverError("started")

    monkeypatch.setattr("aggplan.api.run", stop)
    Path("long.yaml").write_text("{horizon: 2400, demand: {mean: 5, sd: 1}, simulation: {replicates: 2e7}}", "utf-8")
    assert "hours on one core" in cli("run", "long.yaml").stderr.partition("started")[0]
    assert "Warning" not in cli("run", TREND).stderr
