"""Work on threads. numpy releases the interpreter's lock, so large arrays keep every core busy."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from aggplan.errors import InputError

Result = TypeVar("Result")
VARIABLE, MOST_THREADS = "AGGPLAN_THREADS", 16
WORTH_A_THREAD = 100_000  # numbers
_sharing: ContextVar[int] = ContextVar("sharing", default=1)


def thread_count() -> int:
    """One for each core that this process may use, less those of its fellow workers."""
    if text := os.environ.get(VARIABLE):
        if not (text.isdecimal() and 1 <= int(text[:9]) <= MOST_THREADS):
            raise InputError(f"{VARIABLE} must be a whole number from 1 to {MOST_THREADS}, not {text!r}")
        cores = int(text)
    else:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(max(cores // _sharing.get(), 1), MOST_THREADS)


@contextmanager
def sharing_cores(workers: int) -> Iterator[None]:
    token = _sharing.set(workers)
    try:
        yield
    finally:
        _sharing.reset(token)


def run_all(tasks: Sequence[Callable[[], Result]], size: int, most: int = MOST_THREADS) -> list[Result]:
    """Their results, in order. `size` is about how many numbers each works on."""
    threads = min(thread_count(), len(tasks), most)
    if threads < 2 or size < WORTH_A_THREAD:
        return [task() for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        return [future.result() for future in [pool.submit(task) for task in tasks]]
    finally:
        pool.shutdown(cancel_futures=True)
