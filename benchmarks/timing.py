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
    one_core: bool = False

    def __call__(self) -> None:
        pin = (lambda: os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})) if self.one_core else None
        subprocess.run(self.arguments, check=True, capture_output=True, preexec_fn=pin)

    def peak_megabytes(self) -> float:
        kilobytes = subprocess.run([sys.executable, "-c", _LAUNCHER, *self.arguments], check=True, capture_output=True)
        return int(kilobytes.stdout) * 1024 / 1e6
