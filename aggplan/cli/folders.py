"""Where a command's results go."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.errors import InputError
from aggplan.support.files import check_writable, safe_name
from aggplan.support.folders import SUMMARY, claim

RESULTS = Path("results")
_THE_PRINT = "the dissertation"  # owns the folder of a printed problem, as `reproduce` writes it


def checked_folder(folder: Path, command: str, files: Sequence[str], inputs: Iterable[Path] = ()) -> Path:
    """The folder, refused before the work if the results could not be written there."""
    check_writable(folder)
    for path in inputs:
        if path.resolve() in {(folder / file).resolve() for file in files}:
            raise InputError(f"the results would overwrite {path}. Choose another folder with --out.")
    claim(folder, command, files)
    return folder


def default_folder(name: str) -> Path:
    return RESULTS / safe_name(name)


@dataclass(frozen=True)
class Home:
    folder: Path
    source: str | None = None  # for summary.json, where it marks the folder as this config file's
    note: str | None = None


def home_of(file: Path, name: str, ending: str = "", is_printed: bool = False) -> Home:
    """results/NAME, unless that belongs to another config. A copy of a config keeps its `name`, and must not replace
    the results of the original. `is_printed` is for one of the dissertation's problems, under its own name."""
    source = _relative(file)
    usual = default_folder(name + ending)
    if is_printed and file.stem == name and _owner(usual) in (None, source, _THE_PRINT):
        return Home(usual)
    is_copy_of_printed = name in SCENARIOS and file.stem != name and file.is_file()
    by_file = default_folder(file.stem + ending)
    numbered = (by_file.with_name(f"{by_file.name}_{number}") for number in count(2))
    candidates = chain([by_file] if is_copy_of_printed else [usual, by_file], numbered)
    folder = next(folder for folder in candidates if _owner(folder) in (None, source))
    if folder == usual:
        return Home(folder, source)
    return Home(folder, source, f"{usual} is kept for another config named {name}, so these results go to {folder}.")


def _owner(folder: Path) -> str | None:
    """The config file whose results are there, while that file exists."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if "source" in summary:
            return str(summary["source"]) if Path(summary["source"]).exists() else None
        is_printed = "replay" in summary["editions"] and folder.name in SCENARIOS
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None  # absent, or for `claim` to judge
    return _THE_PRINT if is_printed else None


def _relative(file: Path) -> str:
    try:
        return Path(os.path.relpath(file)).as_posix()
    except ValueError:  # on another drive
        return file.absolute().as_posix()
