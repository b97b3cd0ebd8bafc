"""What a planner has changed in a plan's workbook. Rows and columns are found by their labels."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from aggplan.errors import InputError, import_extra
from aggplan.support.files import read_limited, unzip_limited
from aggplan.support.wording import shortened
from aggplan.workbook.cells_only import with_cells_only
from aggplan.workbook.formulas import column_name
from aggplan.workbook.record import (
    CORNER,
    NOTES,
    PLAN_SHEET,
    RECORD_SHEET,
    START,
    Content,
    Record,
    WrittenRow,
    shape_of,
)

MAX_BYTES, MAX_UNPACKED_BYTES = 50_000_000, 500_000_000
LEAST_OPENPYXL = "3.1.3"
LARGEST = 1e15
SAME = 1e-12  # of a number. Other programs save 15 digits
SheetCells = list[tuple[object, ...]]


class Edit(NamedTuple):
    kind: str
    product: str | None
    period: int  # of the workbook
    value: float | None  # None where the cell has been cleared
    was: float | None  # None where an earlier edit had fixed it
    place: str  # empty after the last column


@dataclass(frozen=True)
class Edits:
    labels: list[str]  # of the workbook's planned periods
    opening: tuple[float, float]  # all its stock, and its workforce
    decisions: list[Edit]
    unusable: list[str]  # changed cells, in words
    unread: list[str]  # sheets, rows and columns, in words
    notes: dict[int, str]  # the planner's, by period


def edits_in(path: Path) -> Edits:
    """Find what a planner has changed in plan.xlsx, by comparing it with the record in its hidden sheet."""
    typed, shown = _sheets(path)
    try:
        record = Record.from_cells(row[0] for row in shown[RECORD_SHEET][1:] if row and isinstance(row[0], str))
    except Exception as error:  # its sheet is gone, or damaged in one of many ways
        raise InputError(
            f"{path} is not a plan.xlsx that aggplan wrote, or its hidden sheet '{RECORD_SHEET}' is gone or changed. "
            "Edit a copy of the whole workbook."
        ) from error
    plans = [name for name, table in shown.items() if _corner_of(table)]
    if not plans or (len(plans) > 1 and PLAN_SHEET not in plans):
        raise InputError(f"{path}: found no single sheet with the plan's row of headings, '{CORNER}' and '{START}'.")
    name = PLAN_SHEET if PLAN_SHEET in plans else plans[0]
    reader = _Reader(path, record, typed[name], shown[name])
    for row in record.rows:
        if row.label != NOTES:
            reader.read(row)
    copies = [f"the sheet {shortened(other)}, which is a copy of {shortened(name)}" for other in plans if other != name]
    later = [Edit(*one, was=None, place="") for one in record.later_overruled]
    labels = [*record.headings[1 : 1 + record.periods], *record.later_labels]
    return Edits(
        labels, record.opening, [*reader.decisions, *later], reader.unusable, [*copies, *reader.unread], reader.notes()
    )


def _sheets(path: Path) -> tuple[dict[str, SheetCells], dict[str, SheetCells]]:
    """Read a workbook's sheets twice: as they were typed, with their formulas, and as they were last shown."""
    openpyxl = import_extra("openpyxl", "plan", "Reading an edited plan", LEAST_OPENPYXL)
    data = read_limited(path, MAX_BYTES)

    def read(workbook: bytes, as_shown: bool) -> dict[str, SheetCells]:
        sheets = {}
        book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=as_shown)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
        return sheets

    try:
        cells = with_cells_only(unzip_limited(data, MAX_UNPACKED_BYTES))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on parts of a workbook that openpyxl would not write back
            return read(cells, as_shown=False), read(cells, as_shown=True)
    except InputError as error:
        raise InputError(f"{path} {error}") from error
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        cause = error.__cause__ or error  # openpyxl wraps it in general advice
        raise InputError(
            f"{path} is not a readable xlsx workbook ({cause}). Save it as xlsx, without a password. If it is one "
            "already, put your decisions under `fixed` in the costs file."
        ) from error


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _corner_of(table: SheetCells) -> tuple[int, int] | None:
    """Return the row and column at which the plan's headings start, or None if this sheet has none."""
    for row, cells in enumerate(table):
        texts = list(map(_text, cells))
        if CORNER in texts and START in texts:
            return row, texts.index(CORNER)
    return None


def _at(table: SheetCells, row: int, column: int) -> object:
    return table[row][column] if row < len(table) and column < len(table[row]) else None


class _Reader:
    def __init__(self, path: Path, record: Record, typed: SheetCells, shown: SheetCells) -> None:
        self._path, self._record, self._typed, self._shown = path, record, typed, shown
        self.decisions: list[Edit] = []
        self.unread: list[str] = []
        self.unusable: list[str] = []
        top, left = _corner_of(shown) or (0, 0)
        self._top = top
        self._columns = dict(self._find_columns(shown[top]))
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row in range(len(shown)):
            if any(_at(typed, row, column) is not None for column in self._columns.values()):  # or it is a note
                self._rows[_text(_at(shown, row, left))].append(row)

    def _find_columns(self, cells: tuple[object, ...]) -> Iterator[tuple[int, int]]:
        """Yield each heading's number with its column. Labels without a year come round again, and keep their order."""
        columns: dict[str, list[int]] = defaultdict(list)
        for column, cell in enumerate(cells):
            columns[_text(cell)].append(column)
        headings = [heading.strip() for heading in self._record.headings]
        for heading in dict.fromkeys(headings):
            numbers = [number for number, one in enumerate(headings) if one == heading]
            if len(columns[heading]) > len(numbers):
                raise InputError(f"{self._path}: more than one column is headed {shortened(heading)}. Rename the copy.")
            if len(columns[heading]) < len(numbers):
                self.unread.append(f"the column {shortened(heading)}, which is gone or renamed")
            else:
                yield from zip(numbers, columns[heading], strict=True)

    def notes(self) -> dict[int, str]:
        """Return what the planner has typed under each period: in the row for notes, or as text in an added row."""
        ours, found = {row.label.strip() for row in self._record.rows} - {NOTES}, defaultdict(list)
        for label, rows in self._rows.items():
            for row, (number, column) in product(() if label in ours else rows, self._columns.items()):
                typed = _at(self._typed, row, column)
                is_text = isinstance(typed, str) and typed == _at(self._shown, row, column)
                if (
                    row > self._top
                    and 1 <= number <= self._record.periods
                    and _text(typed)
                    and (is_text or label == NOTES)
                ):
                    found[number - 1].append(_text(typed) if label in (NOTES, "") else f"{label}: {_text(typed)}")
        return {period: "; ".join(texts) for period, texts in found.items()}

    def read(self, written: WrittenRow) -> None:
        """Compare one row with how it was written, and collect its edits."""
        rows = self._rows.get(written.label.strip(), [])
        if written.decides and len(rows) > 1:
            places = " and ".join(str(row + 1) for row in rows)
            raise InputError(f"{self._path}: rows {places} have the label {shortened(written.label)}. Rename the copy.")
        if not rows and any(cell is not None for cell in written.cells):
            self.unread.append(f"the row {shortened(written.label)}, which is gone, empty or renamed")
        changed = []
        for number, column in self._columns.items() if rows else ():
            if written.decides and 1 <= number <= self._record.periods:
                self._read_decision(written, number - 1, rows[0], column)
            elif not _is_as_written(_at(self._typed, rows[0], column), written.cells[number]):
                changed.append((number, column))
        if changed:
            number, column = changed[0]
            more = f" and {len(changed) - 1} more in its row" if changed[1:] else ""
            what = "a formula" if isinstance(written.cells[number], str) else "no decision"
            self.unusable.append(f"{self._place(written, number, rows[0], column)}{more}, which was {what}")

    def _place(self, written: WrittenRow, number: int, row: int, column: int) -> str:
        return f"{column_name(column)}{row + 1} ({written.label}, {self._record.headings[number]})"

    def _read_decision(self, written: WrittenRow, period: int, row: int, column: int) -> None:
        assert written.decides
        typed, shown, was = _at(self._typed, row, column), _at(self._shown, row, column), written.cells[period + 1]
        place, is_overruled = self._place(written, period + 1, row, column), period in written.overruled
        assert isinstance(was, float | int)
        if not _text(typed):
            self.decisions.append(Edit(*written.decides, period, None, None if is_overruled else was, place))
            return
        if shown is None:
            advice = "Open the workbook in a spreadsheet, and save it."
            raise InputError(f"{self._path}: {place} has a formula that has not been calculated. {advice}")
        value = _number_in(shown)
        if value is None or not 0 <= value <= LARGEST:
            raise InputError(
                f"{self._path}: {place} has {shortened(str(shown))}. A yellow cell takes a number, from 0 up."
            )
        if not _is_as_written(value, was):
            self.decisions.append(Edit(*written.decides, period, value, was, place))
        elif is_overruled:
            self.decisions.append(Edit(*written.decides, period, value, None, place))


def _number_in(value: object) -> float | None:
    """Return a cell's number, or None. Text counts only where it can be read in one way."""
    if isinstance(value, str) and value.strip().isascii() and value.strip().isdecimal():
        return float(value)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def _is_as_written(now: object, written: Content) -> bool:
    """Say whether a cell still has the number, or the shape of formula, that was written into it."""
    if isinstance(written, str):
        return shape_of(str(getattr(now, "text", now))) == written  # an array formula has its text apart
    if written is None:
        return not isinstance(now, int | float)  # a note may stand in a blank cell
    return isinstance(now, int | float) and math.isclose(now, written, rel_tol=SAME, abs_tol=SAME)
