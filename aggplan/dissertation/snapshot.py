"""Our own pinned results, against which `verify` looks for drift. They are not the printed values."""

import math
from dataclasses import dataclass
from pathlib import Path

from aggplan.dissertation.printed import parsed, read_csv
from aggplan.report.numbers import rounded, to_csv
from aggplan.report.table import Value
from aggplan.support.files import write_files

PIN_TOLERANCE = 1e-6  # relative; it allows for solver and library versions, and nothing else
Pins = dict[tuple[str, str, str], tuple[Value, ...]]  # by table or scenario, and two more names


def _same(pinned: Value, now: Value) -> bool:
    if isinstance(pinned, str) or isinstance(now, str):
        return pinned == (parsed(now) if isinstance(now, str) else now)
    return math.isclose(pinned, now, rel_tol=PIN_TOLERANCE, abs_tol=1e-4)


@dataclass(frozen=True)
class Snapshot:
    file: str
    keys: tuple[str, str, str]  # the names of the columns that identify a line
    pinned: tuple[str, ...]  # and of those that hold its values

    def drift(self, now: Pins) -> list[str]:
        source, row, column = self.keys
        old: Pins = {
            (line[source], line[row], line[column]): tuple(parsed(line[name]) for name in self.pinned)
            for line in read_csv(self.file)
        }
        drift = [f"{key} is in only one of the snapshot and the results" for key in sorted(old.keys() ^ now.keys())]
        for key in (key for key in now if key in old):
            place = f"{'Table ' if key[0].isdigit() else ''}{', '.join(filter(None, key))}"
            drift += [
                f"{place}: {name} is {rounded(value)!r}; our snapshot has {was!r}"
                for name, was, value in zip(self.pinned, old[key], now[key], strict=True)
                if not _same(was, value)
            ]
        return drift

    def write(self, pins: Pins) -> None:
        rows = [(*self.keys, *self.pinned), *((*key, *values) for key, values in pins.items())]
        write_files(Path(__file__).parent / "data", {self.file: to_csv(rows)})


CELLS_SNAPSHOT = Snapshot(
    "snapshot.csv", ("source", "row", "column"), ("status", "cause", "kind", "replay", "corrected")
)
CORRECTIONS_SNAPSHOT = Snapshot(
    "snapshot_corrections.csv",
    ("scenario", "state", "correction"),
    ("best_rule", "alpha", "difference", "T", "verdict"),
)
