"""What the commands share: errors without tracebacks, a progress bar, and writing results."""

from __future__ import annotations

import io
import shutil
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aggplan.errors import AggplanError, InputError, SolverError
from aggplan.progress import listening

if TYPE_CHECKING:
    from aggplan.results import Result

PATIENCE = 0.5  # seconds of work before a bar appears
BAR_WIDTH = 30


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


def say(text: str, err: bool = False) -> None:
    if sys.stderr.isatty():
        _overwrite("")
    click.echo(text.removesuffix("\n"), err=err)


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a user's text may not fit the console's code page
                stream.reconfigure(errors="backslashreplace")
        try:
            with listening(ProgressBar() if sys.stderr.isatty() else None):
                return super().invoke(ctx)
        except AggplanError as error:
            say(f"Error: {error}", err=True)
            ctx.exit(1 if isinstance(error, SolverError) else 2)
        except OSError as error:  # such as a full disk behind standard output
            if isinstance(error, BrokenPipeError):
                raise  # click ends quietly when the reader has gone
            say(f"Error: {error}", err=True)
            ctx.exit(2)
        except MemoryError:
            say("Error: out of memory. Use fewer replicates or policies.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            resumable = ctx.invoked_subcommand == "sweep"
            say("Interrupted." + " Finished cells are kept: run the same command to go on." * resumable, err=True)
            ctx.exit(130)


def assignments(option: str, texts: Iterable[str], as_list: bool = False) -> dict[str, Any]:
    """KEY=VALUE options as YAML values. With `as_list`, VALUE is a list without its brackets."""
    from aggplan.config.document import read_value

    values = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{option} takes KEY=VALUE, not {text!r}")
        if key in values:
            raise InputError(f"{option} {key} is given twice")
        values[key] = read_value(f"[{value}]" if as_list else value, f"{option} {key}")
    return values


def output_folder(out: Path | None, name: str = "") -> Path:
    from aggplan.files import check_writable, safe_name

    folder = out or Path("results", name and safe_name(name))
    check_writable(folder)
    return folder


def deliver(result: Result, folder: Path, inputs: Iterable[Path] = ()) -> None:
    for path in inputs:
        if path.resolve() in {(folder / name).resolve() for name in result.files}:
            raise InputError(f"the results would overwrite {path}. Choose another folder with --out.")
    for note in result.notes:
        say(note, err=True)
    say(result.text)  # first, so that a full disk does not also cost the verdict
    result.write(folder)
    say(f"Wrote {len(result.files)} files to {folder}")
    if not result.ok:
        sys.exit(1)
