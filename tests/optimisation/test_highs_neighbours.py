"""HiGHS shares a process with the caller's own models, and standard output with our results."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from helpers import ROOT
from scipy import sparse
from scipy.optimize import linprog

from aggplan.optimisation import highs
from aggplan.optimisation.quiet import silenced
from aggplan.optimisation.warm import WarmSolver

PROGRAM = highs.Program(
    prices=np.array([-1.0, -2.0]),
    rows=sparse.csr_matrix([[1.0, 1.0]]),
    sides=np.array([3.0]),
    is_equation=np.array([False]),
    low=np.zeros(2),
    high=np.full(2, 2.0),
    whole=np.zeros(2, dtype=bool),
)
OURS = {"warm": lambda: WarmSolver(PROGRAM).solve().tolist(), "scipy": lambda: highs.solve(PROGRAM).x.tolist()}


def users_highspy_model_solves():
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 3)
    model.addVar(0, 1)
    model.run()
    return model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def users_scipy_model_solves():
    return linprog([1], options={"threads": 3}).success


@pytest.mark.filterwarnings("ignore:Unrecognized options")
@pytest.mark.parametrize("ours", OURS)
@pytest.mark.parametrize("theirs", [users_highspy_model_solves, users_scipy_model_solves])
@pytest.mark.parametrize("order", [1, -1])
def test_a_users_model_and_ours_take_turns_on_one_thread(ours, theirs, order):
    turns, expected = [OURS[ours], theirs][::order] * 2, [[1, 2], True][::order] * 2
    with ThreadPoolExecutor(1) as new_thread:
        assert [new_thread.submit(turn).result() for turn in turns] == expected


def test_a_solver_that_prints_still_hands_its_answer_back():
    assert highs._in_a_process(print, {"end": "a stray line", "flush": True}, seconds=60) is None


NOISY_SOLVERS = """
import ctypes, highspy, scipy.optimize
from concurrent.futures import ThreadPoolExecutor
from test_highs_neighbours import OURS
from aggplan.optimisation.quiet import owning_all_threads

def noisy(solve):
    def wrapped(*arguments, **options):
        ctypes.CDLL(None).puts(b"a stray line")
        return solve(*arguments, **options)
    return wrapped

scipy.optimize.linprog, highspy.Highs.run = noisy(scipy.optimize.linprog), noisy(highspy.Highs.run)
ctypes.CDLL(None).puts(b"before")
OURS["scipy"](), OURS["warm"]()
with owning_all_threads(), ThreadPoolExecutor(3) as pool:
    list(pool.map(lambda solve: solve(), [*OURS.values()] * 20))
print("after")
"""


def test_what_highs_prints_stays_off_standard_output():
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests"), str(ROOT / "tests" / "optimisation")])
    }
    done = subprocess.run([sys.executable, "-c", NOISY_SOLVERS], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("before\nafter\n", "")


def test_what_a_callers_other_thread_prints_is_not_lost(capfd):
    with ThreadPoolExecutor(1) as other:
        other.submit(int).result()
        with silenced():
            other.submit(os.write, 1, b"theirs").result()
    assert capfd.readouterr().out == "theirs"
