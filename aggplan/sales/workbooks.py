"""Workbooks: xlsx by openpyxl, xls by xlrd and ods by calamine."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from aggplan.errors import AggplanError, InputError, import_extra
from aggplan.sales.cells import EPOCH, UNSAVED, Grid, check_size, rows_of
from aggplan.sales.numbers import is_number
from aggplan.support.notes import Note

MAX_UNPACKED_BYTES = 50_000_000
FEW_NUMBERS = 5  # a sheet of notes may hold this many
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAC_EPOCH = datetime.date(1904, 1, 1)
Records = Iterator[Sequence[object]]


@dataclass(frozen=True)
class _Sheet:
    name: str
    hidden: bool
    epoch: datetime.date
    records: Callable[[], Records]

    def grid(self) -> Grid:
        return Grid(rows_of(self.records()), self.name, epoch=self.epoch)

    def __str__(self) -> str:
        return repr(self.name) + " (hidden)" * self.hidden


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, wanted: str | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            return _chosen(_sheets(data), wanted)
    except AggplanError:
        raise
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise InputError(
            f"not a readable xlsx, xls or ods workbook ({error}). Save it again without a password, or as CSV."
        ) from error


def _chosen(sheets: list[_Sheet], wanted: str | None) -> Grid:
    listed = ", ".join(map(str, sheets))
    if wanted is not None:
        for sheet in sheets:
            if sheet.name.strip().casefold() == wanted.strip().casefold():
                return sheet.grid()
        raise InputError(f"no sheet {wanted!r}. It has: {listed}")
    grids = [sheet.grid() for sheet in sheets if not sheet.hidden]
    numbers = [sum(is_number(cell) for row in grid.rows for cell in row) for grid in grids]
    # A sheet of notes is no rival, but one full of numbers is, even if it has a fault.
    least = FEW_NUMBERS if max(numbers, default=0) > FEW_NUMBERS else 0
    rivals = [grid for grid, count in zip(grids, numbers, strict=True) if count > least]
    if len(rivals) > 1:
        raise InputError(f"choose a sheet with --sheet: {', '.join(repr(grid.sheet) for grid in rivals)}")
    if not rivals:
        raise InputError(f"no visible sheet holds numbers. It has: {listed}")
    [grid], empty = rivals, [grid.sheet for grid in grids if not grid.rows]
    others = [str(sheet) for sheet in sheets if sheet.name not in (grid.sheet, *empty)]
    notes = (Note(f"Left out the other sheets: {', '.join(others)}."),) if others else ()
    return replace(grid, notes=notes)


def _sheets(data: bytes) -> list[_Sheet]:
    if data.startswith(_OLE):
        return _xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
    return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(data)


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _xlsx(data: bytes) -> list[_Sheet]:
    openpyxl = import_extra("openpyxl", "plan", "Reading xlsx")
    saved, typed = (openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
    return [
        _Sheet(sheet.title, sheet.sheet_state != "visible", saved.epoch.date(), partial(_xlsx_records, sheet, twin))
        for sheet, twin in zip(saved.worksheets, typed.worksheets, strict=True)
    ]


def _xlsx_records(saved: Any, typed: Any) -> Records:
    saved.reset_dimensions()  # some programs write a wrong size, which would cut rows off
    typed.reset_dimensions()
    rows: list[list[Any]] = []
    formulas: list[tuple[int, int, Any]] = []
    for number, (row, twins) in enumerate(zip(saved.iter_rows(), typed.iter_rows(), strict=True)):
        used = [index for index, twin in enumerate(twins) if twin.value is not None]
        check_size(number + 1 if used else 0, max(used, default=0) + 1)
        rows.append([_xlsx_value(cell) for cell in row[: max(used, default=-1) + 1]])
        formulas += [(number, index, row[index]) for index in used if twins[index].data_type == "f"]
    # Programs that cannot calculate save nothing for each formula, or 0. Text, even empty, was calculated.
    placeholders = len(formulas) > 1 and all(cell.value == 0 for _, _, cell in formulas)
    for number, index, cell in formulas:
        if placeholders or (cell.value is None and cell.data_type == "n"):
            rows[number][index] = UNSAVED
    return iter(rows)


def _xlsx_value(cell: Any) -> object:
    is_share = cell.data_type == "n" and cell.value is not None and cell.number_format.endswith("%")
    return _percent(cell.value) if is_share else cell.value


def _xls(data: bytes) -> list[_Sheet]:
    xlrd = import_extra("xlrd", "plan", "Reading xls")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return _percent(cell.value) if style.endswith("%") else cell.value
        if cell.ctype == xlrd.XL_CELL_TEXT:  # this format saves a formula that was never calculated as empty text
            return cell.value or UNSAVED
        return {xlrd.XL_CELL_ERROR: "#ERROR", xlrd.XL_CELL_BOOLEAN: bool(cell.value)}.get(cell.ctype)

    def records(sheet: Any) -> Records:
        return (list(map(value, row)) for row in sheet.get_rows())

    epoch = _MAC_EPOCH if book.datemode else EPOCH
    return [_Sheet(sheet.name, bool(sheet.visibility), epoch, partial(records, sheet)) for sheet in book.sheets()]


def _ods(archive: zipfile.ZipFile) -> list[_Sheet]:
    calamine = import_extra("python_calamine", "plan", "Reading ods")
    content, copy = archive.read("content.xml").decode(), io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in ("mimetype", "META-INF/manifest.xml"):
            target.writestr(name, archive.read(name))
        target.writestr("content.xml", re.sub(r"<table:table-cell\b([^<>]*?)(/?)>(?=(</)?)", _ods_cell, content))
    copy.seek(0)
    book = calamine.CalamineWorkbook.from_filelike(copy)

    def records(name: str) -> Records:
        sheet = book.get_sheet_by_name(name)
        check_size(*(index + 1 for index in sheet.end or (0, 0)))
        yield from sheet.to_python(skip_empty_area=False)

    declared = re.search(r'<table:null-date[^<>]*date-value="(\d{4}-\d\d-\d\d)', content)
    epoch = datetime.date.fromisoformat(declared[1]) if declared else EPOCH
    return [
        _Sheet(sheet.name, sheet.visible != calamine.SheetVisibleEnum.Visible, epoch, partial(records, sheet.name))
        for sheet in book.sheets_metadata
    ]


def _ods_cell(tag: re.Match[str]) -> str:
    """calamine gives an error or an uncalculated formula as a blank, and 10% as 0.1. So these become text."""
    attributes = dict(re.findall(r'\s([\w:-]+)="([^"]*)"', tag[1]))
    if attributes.get("calcext:value-type") == "error":
        text = "#ERROR"
    elif attributes.get("office:value-type") == "percentage":
        text = _percent(float(attributes["office:value"]))
    elif "table:formula" in attributes and "office:value" not in attributes and (tag[2] or tag[3]):
        if any(name.startswith("office:") and name.endswith("-value") for name in attributes):
            return tag[0]
        text = UNSAVED
    else:
        return tag[0]
    repeated = f'table:number-columns-repeated="{attributes.get("table:number-columns-repeated", 1)}"'
    return f'<table:table-cell {repeated} office:value-type="string" office:string-value="{text}"{tag[2]}>'
