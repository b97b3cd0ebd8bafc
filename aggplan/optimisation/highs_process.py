"""Runs one of scipy's solvers in a process of its own. `highs` starts this file as a script."""

import pickle
import signal
import sys

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # so that Ctrl-C ends it at once, and in silence
    solver, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(solver(**arguments), sys.stdout.buffer)
