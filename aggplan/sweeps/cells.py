"""One cell of a sweep: computing it, and keeping it so that a stopped sweep can go on."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from aggplan.config import Config
from aggplan.errors import AggplanError
from aggplan.experiments.experiment import Experiment
from aggplan.optimisation.time_limit import time_limit
from aggplan.report.numbers import rounded, to_json
from aggplan.report.summary import edition_summary, under_both_names, versions
from aggplan.support.files import write_files
from aggplan.support.progress import listening

Cell = dict[str, Any]  # an edition's summary, or {"error": why}


class Task(NamedTuple):
    config: Config
    seconds: float  # the time limit for its searches


def compute(key: str, task: Task) -> tuple[str, Cell]:
    try:
        with listening(None), time_limit(task.seconds):  # the sweep's own bar counts cells
            experiment = Experiment(task.config)
            summary = edition_summary(experiment)
            summary["policies"] = under_both_names(experiment, summary["policies"])
        return key, json.loads(to_json(rounded(summary)))  # exactly what a resumed sweep would read back
    except Exception as error:  # whatever went wrong, the other cells are still worth having
        return key, failure(error)


def failure(error: BaseException) -> Cell:
    return {"error": str(error) if isinstance(error, AggplanError) else f"{type(error).__name__}: {error}"}


@cache
def _code_digest() -> str:
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def key_of(config: Config) -> str:
    """Return a digest of all that could change a cell: its whole config, our code and the libraries."""
    settings = {key: value for key, value in config.to_dict().items() if key != "name"}
    grids = {name: dict(tunable.grid) for name, tunable in config.own.items()}
    return hashlib.sha256(json.dumps([settings, grids, versions(), _code_digest()]).encode()).hexdigest()[:32]


class Store:
    """Finished cells, a file each. Without a folder it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / ".cells"

    def load(self, key: str) -> Cell | None:
        try:
            saved = json.loads((self._folder / f"{key}.json").read_bytes()) if self._folder else {}
            cell: Cell | None = saved["cell"] if saved["key"] == key else None
        except (OSError, ValueError, KeyError, TypeError):
            return None  # absent or damaged: compute it again
        return cell

    def save(self, key: str, cell: Cell) -> None:
        """Keep a cell, unless it failed or left a gap, since another try may then do better."""
        is_final = "error" not in cell and not any("search_gap" in policy for policy in cell["policies"].values())
        if self._folder and is_final:
            write_files(self._folder, {f"{key}.json": to_json({"key": key, "cell": cell})})
