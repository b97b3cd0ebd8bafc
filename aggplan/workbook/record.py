"""The sheet as it was written, kept in the workbook itself so that a planner's edits can be told from the rest."""

import base64
import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from aggplan.model.fixed import Fixed

PLAN_SHEET, RECORD_SHEET = "Plan", "aggplan"
CORNER, START, TOTAL = "Period", "Start", "Total"
NOTES = "Your notes"  # the label of a row
FORMAT = 1
LONGEST_CELL = 30_000
MAX_BYTES = 100_000_000
Content = float | str | None  # a number, the shape of a formula, or nothing


@dataclass(frozen=True)
class WrittenRow:
    label: str
    cells: list[Content]  # under each heading
    decides: tuple[str, str | None] | None  # the kind of decision, and its product
    overruled: list[int]  # the periods that an earlier edit has fixed


@dataclass(frozen=True)
class Record:
    headings: list[str]  # the start, the periods, the total and any factors
    periods: int
    opening: tuple[float, float]  # all stock, and the workforce
    rows: list[WrittenRow]
    later_labels: list[str]  # of the periods that are planned for, but not shown
    later_overruled: list[Fixed]  # what earlier edits have fixed in those

    def as_cells(self) -> list[str]:
        """Pack the record into texts, so that no spreadsheet takes any of it for a number, a date or a formula."""
        data = {"format": FORMAT} | asdict(self)
        text = base64.b32encode(zlib.compress(json.dumps(data).encode())).decode()
        return [f"x{text[start : start + LONGEST_CELL]}" for start in range(0, len(text), LONGEST_CELL)]

    @classmethod
    def from_cells(cls, cells: Iterable[str]) -> "Record":
        packed = base64.b32decode("".join(cell[1:] for cell in cells))
        data = json.loads(zlib.decompressobj().decompress(packed, MAX_BYTES))
        if data["format"] > FORMAT:
            raise ValueError("it is from a later aggplan")
        rows, later = [WrittenRow(**row) for row in data["rows"]], [Fixed(*one) for one in data["later_overruled"]]
        return cls(data["headings"], data["periods"], tuple(data["opening"]), rows, data["later_labels"], later)


def shape_of(formula: str) -> str:
    """Return a formula without its cell addresses, which change when rows are added or another program saves it."""
    return re.sub(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?", "@", formula.upper().replace(" ", ""))
