"""Work on threads. numpy releases the interpreter's lock, so large arrays keep every core busy."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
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
    return list(results_of(tasks, size, len(tasks), min(len(tasks), most)))


def results_of(
    tasks: Iterable[Callable[[], Result]], size: int, ahead: int, most: int = MOST_THREADS
) -> Iterator[Result]:
    """The same as they come. The calling thread meanwhile makes the next tasks, up to `ahead` of them."""
    threads = min(thread_count(), most)
    if threads < 2 or size < WORTH_A_THREAD:
        yield from (task() for task in tasks)
        return
    pool, begun = ThreadPoolExecutor(threads), deque[Future[Result]]()
    try:
        for task in tasks:
            begun.append(pool.submit(task))
            if len(begun) > ahead:
                yield begun.popleft().result()
        yield from (future.result() for future in begun)
    finally:
        pool.shutdown(cancel_futures=True)
