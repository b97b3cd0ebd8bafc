"""Which files in a folder are ours. A command replaces or removes only what the same command wrote."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from aggplan.errors import OutputError
from aggplan.support.open_files import refuse_held_files

SUMMARY = "summary.json"
CELLS, CELLS_HEADER = "cells.csv", b"table,row,column,published,replay,corrected,"
PLAN_CSV, PRODUCTS_CSV, MACHINES_CSV, WORKBOOK = "plan.csv", "products.csv", "machines.csv", "plan.xlsx"
SCHEDULE_CSV = "schedule.csv"
PLAN_FILES = (PLAN_CSV, "problem.yaml", "report.html", SUMMARY)  # of every plan; a summary lists any others
SWEEP_FILES = ("sweep.csv", "sweep.svg", SUMMARY)
COMPARE_FILES = ("report.html", SUMMARY)
_RUN_FILE = re.compile(r"[A-Za-z0-9_]+\.(txt|csv|html|xlsx)")


def claim(folder: Path, command: str, names: Iterable[str]) -> list[str]:
    """Refuses unless `command` may write these files. Returns those of its earlier ones that they leave stale."""
    names, stale = list(names), []
    # `reproduce` writes a run into each of its subfolders that has a summary.
    runs = {name.rpartition("/")[0] for name in names if name.endswith(f"/{SUMMARY}")}
    for run in sorted(runs):
        inside = [name.partition("/")[2] for name in names if name.startswith(f"{run}/")]
        stale += [f"{run}/{name}" for name in claim(folder / run, "run", inside)]
    names = [name for name in names if name.rpartition("/")[0] not in runs]

    author, written = _author(folder, names)
    for name in sorted(names, key=lambda name: name != SUMMARY):
        path = folder / name
        if (path.exists() or path.is_symlink()) and (author != command or name not in written):
            whose = f"is from `aggplan {author}`" if name in written else f"is not from `aggplan {command}`"
            raise OutputError(
                f"{path} {whose}, and would be overwritten. Move it, or choose another folder with --out."
            )
    if author == command and names:
        stale += [name for name in sorted(written) if name not in names and (folder / name).is_file()]
    refuse_held_files(folder / name for name in (*names, *stale))
    return stale


def _author(folder: Path, names: list[str]) -> tuple[str | None, set[str]]:
    """The command whose results are in the folder, and their files. Every format 1 summary shows both."""
    try:
        if CELLS in names:
            with (folder / CELLS).open("rb") as cells:
                return ("reproduce", set(names)) if cells.read(len(CELLS_HEADER)) == CELLS_HEADER else (None, set())
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] and summary["versions"]["aggplan"]:
            if "recommended" in summary:
                return "plan", {*PLAN_FILES, *filter(_RUN_FILE.fullmatch, summary.get("files", []))}
            if "compared" in summary:
                return "compare", set(COMPARE_FILES)
            if "cells" in summary:
                return "sweep", set(SWEEP_FILES)
            if summary["editions"] and summary["config"]:
                return "run", {SUMMARY, *filter(_RUN_FILE.fullmatch, summary["files"])}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        pass  # absent, damaged or someone else's
    return None, set()
