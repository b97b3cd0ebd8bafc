"""`plan` as a real process, in which the backtest runs beside the rest."""

import os
import pty
import signal
import subprocess
import sys
import time

import pytest
from helpers import COMMAND, ROOT, listen_for_ctrl_c

PLAN = [*COMMAND, "plan", ROOT / "examples" / "synthetic_sales.csv", "--costs", ROOT / "examples" / "costs.yaml"]
TWO_CORES = {name: value for name, value in os.environ.items() if "THREADS" not in name} | {"AGGPLAN_THREADS": "2"}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a second process")


def test_a_second_process_changes_no_byte(tmp_path):
    for threads in "12":
        options = ["--horizon=3", "--backtest=3", "--out", tmp_path / threads]
        subprocess.run(
            [*PLAN, *options], check=True, capture_output=True, env=os.environ | {"AGGPLAN_THREADS": threads}
        )
    one, two = ({path.name: path.read_bytes() for path in (tmp_path / threads).iterdir()} for threads in "12")
    assert one == two


def group_of(process):
    listed = subprocess.run(["ps", "-o", "pid=", "-g", str(process.pid)], capture_output=True, text=True)
    return listed.stdout.split()


def test_on_a_terminal_the_decision_comes_first_and_ctrl_c_ends_every_process(tmp_path):
    ours, theirs = pty.openpty()
    command = [*PLAN, "--backtest=54", "--horizon=24"]
    streams = {"stdout": theirs, "stderr": theirs, "start_new_session": True, "preexec_fn": listen_for_ctrl_c}
    with subprocess.Popen(command, cwd=tmp_path, env=TWO_CORES, **streams) as process:
        os.close(theirs)
        shown = b""
        while b"Next period" not in shown:
            shown += os.read(ours, 10_000)
        assert (b"A unit costs" in shown, len(group_of(process)) > 1, list(tmp_path.iterdir())) == (True, True, [])
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() == 130
    time.sleep(0.1)
    assert (group_of(process), b"Traceback" in os.read(ours, 100_000)) == ([], False)
    os.close(ours)
