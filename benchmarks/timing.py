"""Times pieces of work side by side."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

# Linux hands a process's peak memory on to its children, so the command starts from a small launcher.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def medians(*work: Callable[[], object], rounds: int) -> list[float]:
    """Median seconds of each. They take turns, so that a busy moment slows them all alike."""
    seconds: list[list[float]] = [[] for _ in work]
    for _ in range(rounds):
        for one, taken in zip(work, seconds, strict=True):
            start = time.perf_counter()
            one()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in seconds]


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    core: int | None = None  # pins it to the first (0) or second (1) of our cores

    def __call__(self) -> None:
        together(self)

    def start(self) -> subprocess.Popen[bytes]:
        cores = sorted(os.sched_getaffinity(0))
        pin = [] if self.core is None else ["taskset", "--cpu-list", str(cores[self.core])]
        return subprocess.Popen([*pin, *self.arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)

    def peak_megabytes(self) -> float:
        kilobytes = subprocess.run([sys.executable, "-c", _LAUNCHER, *self.arguments], check=True, capture_output=True)
        return int(kilobytes.stdout) * 1024 / 1e6


def together(*commands: Command) -> None:
    for process in [command.start() for command in commands]:
        _, errors = process.communicate()
        if process.returncode:
            raise RuntimeError(f"{process.args!r} failed: {errors.decode()}")
