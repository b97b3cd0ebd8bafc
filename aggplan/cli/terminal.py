"""What the commands share: errors without tracebacks, a progress bar, and writing results."""

from __future__ import annotations

import atexit
import contextlib
import errno
import functools
import gc
import importlib
import io
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aggplan.errors import AggplanError, InputError, OutputError, SolverError
from aggplan.support.folders import claim
from aggplan.support.garbage import no_garbage_collection
from aggplan.support.progress import listening

if TYPE_CHECKING:
    from aggplan.config import Config
    from aggplan.results import Result

PATIENCE = 0.5  # seconds of work before a bar appears
BAR_WIDTH = 30
OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Python's 700 has it search again and again while matplotlib loads


class ProgressBar:
    """One line on standard error that later steps reuse and the results erase. click's bar cannot do that."""

    def __init__(self) -> None:
        self._next_draw = time.monotonic() + PATIENCE

    def __call__(self, label: str, done: int, total: int) -> None:
        if time.monotonic() >= self._next_draw:
            self._next_draw = time.monotonic() + 0.1
            bar = ("#" * (BAR_WIDTH * done // max(total, 1))).ljust(BAR_WIDTH, "-")
            _overwrite(f"{label} [{bar}] {done / max(total, 1):.0%}")


def _overwrite(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    click.echo(f"\r{line[:width]:{width}}\r", nl=False, err=True)


def _on_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def say(text: str, err: bool = False) -> None:
    """A reader that has gone, as `head` does, is no error. Nor is a note that cannot be shown."""
    try:
        if _on_a_terminal():
            _overwrite("")
        click.echo(text.removesuffix("\n"), err=err)
    except OSError as error:
        with contextlib.suppress(OSError, ValueError):  # or Python would fail again, flushing at its exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())
        if not err and not _is_closed_pipe(error):
            raise OutputError(f"cannot write to standard output: {error.strerror}") from error


def _is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


def write_utf8() -> None:
    """For data that goes to a file, whatever the console's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")


class _Stopped(KeyboardInterrupt):
    """A signal that ends the work as Ctrl-C does. Its number is the argument."""


@contextlib.contextmanager
def _stopping_cleanly() -> Iterator[None]:
    def stop(number: int, frame: object) -> None:
        raise _Stopped(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if in_main and signal.getsignal(number) == signal.SIG_DFL]  # not nohup's
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


class _Command(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        _load_libraries()  # only now, so that --help and a mistyped option are answered at once
        from aggplan.optimisation.quiet import owning_all_threads

        with owning_all_threads():
            return super().invoke(ctx)


class Commands(click.Group):
    command_class = _Command

    def invoke(self, ctx: click.Context) -> Any:
        # Our matrices are small, so more threads of linear algebra only spin. This must come before numpy is imported.
        for library in ("OPENBLAS", "MKL", "OMP"):
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a user's text may not fit the console's code page
                stream.reconfigure(errors="backslashreplace")
        try:
            with _stopping_cleanly(), listening(ProgressBar() if _on_a_terminal() else None):
                return super().invoke(ctx)
        except (AggplanError, OSError) as error:
            say(f"Error: {error}", err=True)
            ctx.exit(1 if isinstance(error, SolverError) else 2)
        except MemoryError:
            say("Error: out of memory. Use fewer replicates or policies, or a smaller file.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt as stop:
            resumable = ctx.invoked_subcommand == "sweep"
            advice = " Finished cells are kept: run the same command to go on." if resumable else ""
            say(f"Interrupted.{advice}", err=True)
            ctx.exit(128 + (stop.args[0] if isinstance(stop, _Stopped) else signal.SIGINT))


@functools.cache
def _load_libraries() -> None:
    """What they make lasts to the end. Hiding it from the garbage collector saves a fifth of a short command's time."""
    with no_garbage_collection():
        importlib.import_module("aggplan.report.summary")
        gc.freeze()
        atexit.register(gc.freeze)  # nor is a last search worth its time
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


def assignments(option: str, texts: Iterable[str], as_list: bool = False) -> dict[str, Any]:
    """KEY=VALUE options as YAML values. With `as_list`, VALUE is a list without its brackets."""
    from aggplan.documents.entries import read_value

    values = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{option} takes KEY=VALUE, not {text!r}")
        if key in values:
            raise InputError(f"{option} {key} is given twice")
        values[key] = read_value(f"[{value}]" if as_list else value, f"{option} {key}")
    return values


def own_policies(texts: Sequence[str]) -> dict[str, Any]:
    from aggplan.policies.own.loading import load_policy

    policies = dict(map(load_policy, texts))
    if len(policies) < len(texts):
        raise InputError("--policy gives two policies the same name")
    return policies


def warn_if_long(configs: Iterable[Config]) -> None:
    from aggplan.commands.effort import long_run_warning

    if warning := long_run_warning(configs):
        say(warning, err=True)


class EarlyLines:
    """Shows the start of a result as soon as it is known, and remembers what it has shown."""

    def __init__(self) -> None:
        self.notes: Sequence[str] = ()
        self.text = ""

    def __call__(self, notes: Sequence[str], first_lines: str) -> None:
        if _on_a_terminal() and sys.stdout is not None and sys.stdout.isatty():
            self.notes, self.text = notes, f"{first_lines}\n"
            for note in notes:
                say(note, err=True)
            say(first_lines)


def deliver(result: Result, folder: Path, shown: EarlyLines | None = None) -> None:
    """The files and the text each get their chance, whatever happens to the other."""
    shown = shown or EarlyLines()
    try:
        removed = claim(folder, result.command, result.files)
        kept = result.write(folder)
    finally:
        for note in result.notes[len(shown.notes) :]:
            say(note, err=True)
        say(result.text.removeprefix(shown.text))
    if removed:
        say(f"Removed what an earlier {result.command} left in {folder}: {', '.join(removed)}")
    for note in kept or ():
        say(note)
    say(f"Wrote {len(result.files)} files to {folder}")
    if not result.ok:
        sys.exit(1)
