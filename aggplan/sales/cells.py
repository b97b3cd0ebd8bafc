"""A sheet as rows of cells that know their place."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from aggplan.errors import InputError
from aggplan.support.notes import Note

MAX_ROWS = 100_000
MAX_CELLS = 1_000_000
EPOCH = datetime.date(1899, 12, 30)  # day 0 of most spreadsheets
UNSAVED = "=(no saved value)"  # stands for a formula that was never calculated
# Invisible marks and control characters go, and full-width digits and letters become plain ones.
_PLAIN = dict.fromkeys([*range(9), *range(14, 28), *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x7F, 0xFEFF]) | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    row: int  # from 1, as a spreadsheet shows it
    column: int
    number: float | None = None  # set where the file itself says that this is a number

    @property
    def place(self) -> str:
        return f"row {self.row}, column {self.column}"

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.place}: {message}")


Rows = list[list[Cell]]


@dataclass(frozen=True)
class Grid:
    rows: Rows  # all of one length
    sheet: str = ""
    delimiter: str | None = None
    epoch: datetime.date = EPOCH
    notes: tuple[Note, ...] = ()


def filled_on(texts: Iterable[str]) -> list[str]:
    """Each blank takes the text before it, as the rest of a merged cell does."""
    filled = list(texts)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def refuse_unsaved(cells: Iterable[Cell]) -> None:
    for cell in cells:
        if UNSAVED in cell.text:
            cell.fail("a formula has no saved value. Open the workbook, let it calculate, and save it as xlsx.")


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(f"more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def rows_of(records: Iterable[Sequence[object]]) -> Rows:
    filled: dict[int, Sequence[object]] = {}
    width = 0
    for number, record in enumerate(records, start=1):
        if used := [column for column, value in enumerate(record, start=1) if value not in (None, "")]:
            filled[number], width = record, max(width, used[-1])
            check_size(number, width)
    rows = []
    for number in range(1, max(filled, default=0) + 1):
        values = [*filled.get(number, ()), *[None] * width][:width]
        rows.append([_cell(value, number, column) for column, value in enumerate(values, start=1)])
    return rows


def _cell(value: object, row: int, column: int) -> Cell:
    if isinstance(value, datetime.date):
        return Cell(value.isoformat()[:19].removesuffix("T00:00:00"), row, column)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(str(value).removesuffix(".0"), row, column, float(value))
    return Cell("" if value is None else " ".join(str(value).translate(_PLAIN).split()), row, column)
