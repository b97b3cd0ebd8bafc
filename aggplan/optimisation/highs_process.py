"""Runs one of scipy's solvers in its own process. `highs` starts it with the paths of the question and the answer."""

import pickle
import signal
import sys
from pathlib import Path

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # so that Ctrl-C ends it at once, and in silence
    solver, arguments = pickle.loads(Path(sys.argv[1]).read_bytes())
    Path(sys.argv[2]).write_bytes(pickle.dumps(solver(**arguments)))
