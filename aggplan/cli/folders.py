"""Where a command's results go."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from aggplan.cli.terminal import say
from aggplan.config import Config
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.errors import InputError
from aggplan.support.files import check_writable, safe_name
from aggplan.support.folders import SUMMARY, claim
from aggplan.support.open_files import warnings_on_lock_files
from aggplan.support.wording import joined

RESULTS = Path("results")


def checked_folder(folder: Path, command: str, files: Sequence[str], inputs: Iterable[Path] = ()) -> Path:
    """The folder, refused before the work if the results could not be written there."""
    check_writable(folder)
    for path in inputs:
        if path.resolve() in {(folder / file).resolve() for file in files}:
            raise InputError(f"the results would overwrite {path}. Choose another folder with --out.")
    stale = claim(folder, command, files)
    for warning in warnings_on_lock_files(folder / name for name in (*files, *stale)):
        say(warning, err=True)
    return folder


def default_folder(name: str) -> Path:
    return RESULTS / safe_name(name)


@dataclass(frozen=True)
class Home:
    folder: Path
    source: str | None = None  # for summary.json, where it marks the folder as this config file's
    note: str | None = None
    is_default: bool = True  # and not named with --out


def home_of(file: Path, name: str, ending: str = "", is_printed: bool = False) -> Home:
    """results/NAME, unless that belongs to another config. A copy of a config keeps its `name`, and must not replace
    the results of the original. `is_printed` is for one of the dissertation's problems, under its own name."""
    source, usual = _relative(file), default_folder(name + ending)
    if is_printed and file.stem == name and _is_free(usual, source, name, is_printed=True):
        return Home(usual)
    is_copy_of_printed = name in SCENARIOS and file.stem != name and file.is_file()
    by_file = default_folder(file.stem + ending)
    numbered = (by_file.with_name(f"{by_file.name}_{number}") for number in count(2))
    candidates = chain([by_file] if is_copy_of_printed else [usual, by_file], numbered)
    folder = next(folder for folder in candidates if _is_free(folder, source, name))
    if folder == usual:
        return Home(folder, source)
    return Home(folder, source, f"{usual} is kept for other results, so these go to {folder}.")


def _is_free(folder: Path, source: str, name: str, is_printed: bool = False) -> bool:
    """Whether it holds nothing but this config file's results. What is no result at all is for `claim` to judge."""
    summary, configs = _earlier(folder)
    if not configs:
        return True
    if "source" in summary:
        return summary["source"] == source or not Path(str(summary["source"])).exists()
    has_printed_tables = "replay" in summary.get("editions", ()) and name in SCENARIOS
    return configs[0].get("name") == name and (is_printed or not has_printed_tables)


def _replacement_note(folder: Path, new: Sequence[Config]) -> str | None:
    """For results that are about to replace those of other settings."""
    configs, earlier = [config.to_dict() for config in new], _earlier(folder)[1]
    if not earlier:
        return None
    keys = dict.fromkeys(key for config in (*configs, *earlier) for key in config)
    changed = [key for key in keys if [one.get(key) for one in configs] != [one.get(key) for one in earlier]]
    if not changed:
        return None
    what = ", ".join(changed) if len(configs) == len(earlier) else "their cells"
    return f"These replace the results in {folder}, which differ in {what}. To keep both, use --out."


def on_forgotten_edits(folder: Path) -> list[str]:
    """For a plan without --fix that is about to replace one which had it."""
    try:
        decisions = [one for one in _earlier(folder)[0]["fixed"]["decisions"] if one["from_workbook"]]
        named = [
            f"{one['product'] or ''} {one['kind']} in {one['period']} at {one['value']:,g}".strip() for one in decisions
        ]
    except (KeyError, TypeError, ValueError):
        return []
    text = "Warning: this replaces a plan with decisions from a workbook, which are free again without --fix"
    return [f"{text}: {joined(named)}."] if named else []


def _earlier(folder: Path) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The summary of a run or sweep in the folder, and its configs."""
    try:
        summary = dict(json.loads((folder / SUMMARY).read_bytes()))
        return summary, [dict(cell["config"]) for cell in summary.get("cells", [summary])]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}, []


def announce(home: Home, configs: Sequence[Config]) -> None:
    """Says where the results go if that is not the usual place, and what they replace in a folder that we chose."""
    replacing = _replacement_note(home.folder, configs) if home.is_default else None
    for note in filter(None, [home.note, replacing]):
        say(note, err=True)


def _relative(file: Path) -> str:
    try:
        return Path(os.path.relpath(file)).as_posix()
    except ValueError:  # on another drive
        return file.absolute().as_posix()
