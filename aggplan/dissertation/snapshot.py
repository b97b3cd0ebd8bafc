"""Our own pinned results, against which `verify` looks for drift. They are not the printed values."""

import math
from pathlib import Path

from aggplan.dissertation.printed import parsed, read_csv
from aggplan.report.numbers import rounded, to_csv
from aggplan.report.table import Value
from aggplan.support.files import write_files

SNAPSHOT = "snapshot.csv"
PINNED = ("status", "cause", "replay", "corrected")
PIN_TOLERANCE = 1e-6  # relative; it allows for solver and library versions, and nothing else
Pins = dict[tuple[str, str, str], tuple[Value, ...]]  # by table or scenario, row and column


def _same(pinned: Value, now: Value) -> bool:
    if isinstance(pinned, str) or isinstance(now, str):
        return pinned == (parsed(now) if isinstance(now, str) else now)
    return math.isclose(pinned, now, rel_tol=PIN_TOLERANCE, abs_tol=1e-4)


def drift_from_snapshot(now: Pins) -> list[str]:
    pinned: Pins = {
        (line["source"], line["row"], line["column"]): tuple(parsed(line[name]) for name in PINNED)
        for line in read_csv(SNAPSHOT)
    }
    drift = [f"{key} is in only one of the snapshot and the results" for key in sorted(pinned.keys() ^ now.keys())]
    for key in (key for key in now if key in pinned):
        place = f"{'Table ' if key[0].isdigit() else ''}{', '.join(key)}"
        drift += [
            f"{place}: {name} is {rounded(value)!r}; our snapshot has {old!r}"
            for name, old, value in zip(PINNED, pinned[key], now[key], strict=True)
            if not _same(old, value)
        ]
    return drift


def write_snapshot(pins: Pins) -> None:
    rows = [("source", "row", "column", *PINNED), *((*key, *values) for key, values in pins.items())]
    write_files(Path(__file__).parent / "data", {SNAPSHOT: to_csv(rows)})
