"""A CSV, TSV or xlsx file as rows of text cells that know their place."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from aggplan.errors import InputError, import_extra
from aggplan.files import read_limited
from aggplan.planning.reading.options import ReadingOptions

MAX_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_ROWS = 100_000
MAX_CELLS = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Invisible marks go, and full-width digits and letters become plain ones.
_PLAIN = dict.fromkeys([*range(0x200B, 0x2010), 0xFEFF, 0x1A]) | {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    row: int  # from 1, as a spreadsheet shows it
    column: int
    number: float | None = None  # set where the file itself says that this is a number

    @property
    def place(self) -> str:
        return f"row {self.row}, column {self.column}"


Rows = list[list[Cell]]


@dataclass(frozen=True)
class Grid:
    rows: Rows  # all of one length
    delimiter: str | None
    notes: tuple[str, ...] = ()


def read_grids(path: Path, options: ReadingOptions) -> dict[str, Grid]:
    """The file's sheets that hold anything, by name. A text file has one."""
    data = read_limited(path, MAX_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old .xls or a password-protected workbook. Save it as plain xlsx or CSV.")
    try:
        grids = _workbook(data, options.sheet) if data.startswith(b"PK\x03\x04") else {"": _text(data, options)}
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return {name: grid for name, grid in grids.items() if any(cell.text for row in grid.rows for cell in row)}


def _decode(data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), ()
    except LookupError as error:
        raise InputError(f"unknown --encoding {encoding!r}") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} text. Name its encoding with --encoding.") from error
    # Digits and separators are the same in every Windows code page, so at worst a heading looks odd.
    return data.decode("cp1252", "replace"), ("The file is not UTF-8; read it as Windows-1252 (see --encoding).",)


def _text(data: bytes, options: ReadingOptions) -> Grid:
    text, notes = _decode(data, options.encoding)
    if "\0" in text:
        raise InputError("not a CSV, TSV or xlsx file")
    if declared := re.match(r'\ufeff?"?sep=(.)"?(?=[\r\n])', text):  # Excel's own hint
        delimiter, text = declared[1], text[declared.end() :]
    else:
        lines = [re.sub(r'"[^"]*"', "0", line) for line in text[:200_000].splitlines() if re.search(r"\d", line)]
        # A comma comes last because it may be a decimal mark in a file split by any of the others.
        delimiter = next((mark for mark in "\t;|" if 2 * sum(mark in line for line in lines) >= len(lines) > 0), ",")
        if delimiter == "," and options.decimal == "comma" and "," not in text.lstrip().partition("\n")[0]:
            delimiter = ";"  # a single column
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(_cells(reader), delimiter, notes)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}") from error


def _workbook(data: bytes, sheet: str | None) -> dict[str, Grid]:
    openpyxl = import_extra("openpyxl", "plan", "Reading xlsx")
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            chosen = [one for one in sheets if sheet is None or one.title.casefold() == sheet.casefold()]
            if not chosen:
                raise InputError(f"no sheet {sheet!r}. It has: {', '.join(one.title for one in sheets)}")
            for one in chosen:
                one.reset_dimensions()  # some programs write a wrong size, which would cut rows off
            return {one.title: Grid(_cells(one.iter_rows(values_only=True)), None) for one in chosen}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise InputError(f"not a readable xlsx workbook ({error}). Save it again, or as CSV.") from error


def _cell(value: object, row: int, column: int) -> Cell:
    if isinstance(value, datetime.date):
        return Cell(value.isoformat()[:10], row, column)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(str(value).removesuffix(".0"), row, column, float(value))
    return Cell("" if value is None else " ".join(str(value).translate(_PLAIN).split()), row, column)


def _cells(records: Iterable[Sequence[object]]) -> Rows:
    filled: dict[int, Sequence[object]] = {}
    width = 0
    for number, record in enumerate(records, start=1):
        if used := [column for column, value in enumerate(record, start=1) if value not in (None, "")]:
            filled[number], width = record, max(width, used[-1])
            if number > MAX_ROWS or number * width > MAX_CELLS:
                raise InputError(f"more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
    rows = []
    for number in range(1, max(filled, default=0) + 1):
        values = [*filled.get(number, ()), *[None] * width][:width]
        rows.append([_cell(value, number, column) for column, value in enumerate(values, start=1)])
    return rows
