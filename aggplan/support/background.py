"""Work in a second process, for when Python's lock would keep two threads on one core."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from aggplan.errors import SolverError
from aggplan.support.context import set_to
from aggplan.support.progress import listening, report_progress
from aggplan.support.threads import thread_count

Result = TypeVar("Result")
PROGRESS, RESULT, ERROR = range(3)
SECONDS_BETWEEN_REPORTS = 0.5  # so that the pipe does not fill while nobody reads it
_is_allowed: ContextVar[bool] = ContextVar("is_allowed", default=False)


def owning_the_process() -> AbstractContextManager[None]:
    """For the command line. A caller's own program may not expect to be forked."""
    return set_to(_is_allowed, True)


def is_process_ours() -> bool:
    return _is_allowed.get()


@contextmanager
def in_the_background(task: Callable[[], Result] | None) -> Iterator[Callable[[], Result | None]]:
    """Starts any task, if it can. Yields a function that waits for its result, or else works it out."""
    if task is None or not _can_fork():
        yield cache(task or (lambda: None))
        return
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=_work, args=(task, ours, theirs))
    process.start()
    theirs.close()
    try:
        yield cache(lambda: _wait(ours))
    finally:
        process.terminate()
        ours.close()
        process.join()


def _can_fork() -> bool:
    """A copy of a process has none of its other threads, and a library may wait for them for ever."""
    threads = Path("/proc/self/task")
    return is_process_ours() and thread_count() > 1 and threads.is_dir() and len(list(threads.iterdir())) == 1


def _work(task: Callable[[], object], unused_end: Connection, pipe: Connection) -> None:
    unused_end.close()
    parent, next_report = os.getppid(), 0.0

    def tell(label: str, done: int, total: int) -> None:
        nonlocal next_report
        if os.getppid() != parent:
            raise SystemExit  # it was killed, and nobody wants the result
        if time.monotonic() >= next_report:
            next_report = time.monotonic() + SECONDS_BETWEEN_REPORTS
            pipe.send((PROGRESS, (label, done, total)))

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    with suppress(KeyboardInterrupt, BrokenPipeError):
        try:
            with listening(tell):
                pipe.send((RESULT, task()))
        except Exception as error:
            pipe.send((ERROR, error))


def _wait(pipe: Connection) -> Any:
    while True:
        try:
            kind, content = pipe.recv()
        except EOFError:
            raise SolverError("a second process ended without its result, perhaps for lack of memory") from None
        if kind == RESULT:
            return content
        if kind == ERROR:
            raise content
        report_progress(*content)
