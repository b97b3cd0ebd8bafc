"""Files that are open in a spreadsheet, and what else Windows does in its own way. Windows itself is mocked."""

import errno
import os
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from helpers import ROOT

from aggplan import OutputError
from aggplan.cli import terminal
from aggplan.support.files import write_files
from aggplan.sweeps import workers

PLAN = ["plan", ROOT / "tests/cases/sd_percent.csv", "--costs", ROOT / "examples/costs.yaml", "--horizon", 1]
COMMANDS = {
    "plan": [*PLAN, "--out", "out"],
    "run": ["run", ROOT / "configs/textbook/sailco.yaml", "--out", "out"],
    "run for products": ["run", ROOT / "configs/textbook/factory_planning.yaml", "--out", "out"],
}


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*")}


def open_in_excel(monkeypatch, path):
    """As on Windows, the file can be read, but not written, replaced or deleted, under any of its names."""
    held = path.stat()

    def is_held(name):
        return Path(name).exists() and os.path.samestat(Path(name).stat(), held)

    def refusing(act, whenever):
        def wrapped(*arguments, **options):
            if whenever(*arguments, **options):
                raise PermissionError(errno.EACCES, "Permission denied")
            return act(*arguments, **options)

        return wrapped

    def writes_to_it(name, mode="r", *_, **__):
        return mode not in ("r", "rb") and is_held(name)

    monkeypatch.setattr(os, "replace", refusing(os.replace, lambda *names: any(map(is_held, names))))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink, lambda name, **_: is_held(name)))
    monkeypatch.setattr(Path, "open", refusing(Path.open, writes_to_it))


def test_a_file_that_is_opened_at_the_last_moment_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(Path("out"), {"plan.csv": "old", "plan.xlsx": "old"})
    before = contents()
    open_in_excel(monkeypatch, Path("out/plan.xlsx"))
    with pytest.raises(OutputError, match="open in another program"):
        write_files(Path("out"), {"plan.edited.xlsx": "old", "plan.csv": "new", "plan.xlsx": "new"})
    assert contents() == before


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("name", "program"), [("plan.xlsx", "Excel"), ("summary.json", "another program")])
def test_a_file_that_is_held_is_refused_before_the_work(cli, monkeypatch, command, name, program):
    cli(*COMMANDS[command])
    Path("out/~$plan.xlsx").touch()
    before = contents()
    open_in_excel(monkeypatch, Path("out", name))
    monkeypatch.setattr(f"aggplan.api.{COMMANDS[command][0]}", lambda *_, **__: pytest.fail("the work started"))
    done = cli(*COMMANDS[command])
    assert (done.exit_code, contents()) == (2, before)
    assert f"{name} seems to be open in {program}, and cannot be replaced. Save and close it" in done.stderr


@pytest.mark.parametrize(("lock", "program"), [("~$plan.xlsx", "Excel"), (".~lock.plan.xlsx#", "LibreOffice")])
def test_a_lock_file_alone_gets_a_warning_and_stays(cli, lock, program):
    cli(*COMMANDS["plan"])
    Path("out", lock).touch()
    done = cli(*COMMANDS["plan"], "--fix", "out/plan.xlsx")
    assert (done.exit_code, Path("out", lock).exists()) == (0, True)
    assert done.stderr.startswith(f"Warning: out/plan.xlsx seems to be open in {program}.")
    assert f"delete out/{lock}" in done.stderr


def test_a_closed_pipe_is_no_error_on_windows_either(monkeypatch):
    monkeypatch.setattr(terminal, "click", Mock(echo=Mock(side_effect=OSError(errno.EINVAL, "Invalid argument"))))
    monkeypatch.setattr(terminal, "os", Mock())
    with pytest.raises(OutputError, match="Invalid argument"):
        terminal.say("text")
    monkeypatch.setattr(terminal, "sys", Mock(platform="win32", stderr=None))
    terminal.say("text")


def test_on_windows_a_worker_waits_on_the_sweeps_process(monkeypatch):
    windows = Mock()
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(workers, "sys", Mock(platform="win32"))
    workers._wait_for_end_of(1234)
    windows.OpenProcess.assert_called_once_with(windows.SYNCHRONIZE, False, 1234)
    windows.WaitForSingleObject.assert_called_once_with(windows.OpenProcess.return_value, windows.INFINITE)
