"""What the kinds of workbook share."""

import datetime
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from aggplan.errors import InputError, import_extra
from aggplan.sales.files.grid import BATCH, Grid, Row, check_size, grid_of, in_batches
from aggplan.support.progress import tracked

ERROR = "#ERROR"
MAC_EPOCH = datetime.date(1904, 1, 1)
# Text in quotes or after a backslash is shown as it is, and what follows _ or * only pads.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
Shown = Callable[[float], str]


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    epoch: datetime.date
    batches: Callable[[], Iterable[list[Row]]]

    def grid(self) -> Grid:
        try:
            return replace(grid_of(self.batches()), sheet=self.name, epoch=self.epoch)
        except MemoryError:
            raise
        except Exception as error:  # a damaged cell raises errors of many kinds
            raise InputError(f"cannot read sheet {self} (to pass over it, hide it or name another): {error}") from error

    def __str__(self) -> str:
        return f"{self.name!r} (hidden)" if self.hidden else repr(self.name)


def shown_by(number_format: str) -> Shown | None:
    """For the formats that change what a number means: those of percentages, durations and codes such as 0042."""
    for_positives = re.match(r'("[^"]*"|\\.|[^;])*', number_format)
    section = for_positives[0] if for_positives else ""
    if re.fullmatch("000+", section):
        return lambda value: f"{value:0{len(section)}.0f}" if value.is_integer() else str(value)
    if re.match(r"(\[[^\]]*\])*\[(h+|m+|s+)\]", section, re.IGNORECASE):  # calamine fails on a long one
        return lambda days: str(datetime.timedelta(days))
    if "%" in _LITERAL.sub("", section):
        return partial(as_percent, scale=100)  # `0%` shows 0.1 as 10%
    if "%" in re.sub(r"(?<!\\)[_*].|\[[^\]]*\]", "", section):
        return partial(as_percent, scale=1)  # and `0\%` shows 10 so
    return None


def value_or_error(convert: Callable[[float], object], number: float | bytes) -> object:
    """A cell that makes no sense in its format, such as a barcode shown as a date, matters only where it is needed."""
    try:
        return convert(float(number))
    except (OverflowError, ValueError):
        return ERROR


def as_percent(value: float, scale: int) -> str:
    return f"{scale * value:.10g}%"


def calamine_sheets(file: io.BytesIO, kind: str, epoch: datetime.date) -> list[Sheet]:
    calamine = import_extra("python_calamine", "plan", f"Reading {kind}")
    file.seek(0)
    book, visible = calamine.CalamineWorkbook.from_filelike(file), calamine.SheetVisibleEnum.Visible
    return [
        Sheet(sheet.name, sheet.visible != visible, epoch, partial(_calamine_batches, book, sheet.name))
        for sheet in book.sheets_metadata
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _calamine_batches(book: Any, name: str) -> Iterable[list[Row]]:
    """From the sheet's first cell on, so that rows and columns keep their numbers."""
    sheet = book.get_sheet_by_name(name)
    height, width = (index + 1 for index in sheet.end or (0, 0))
    check_size(height, width)
    rows: Iterable[Row] = sheet.iter_rows() if sheet.start == (0, 0) else sheet.to_python(skip_empty_area=False)
    return map(_flags_as_text, tracked(in_batches(rows), "Reading", height // BATCH + 1))


def _flags_as_text(batch: list[Row]) -> list[Row]:
    """To Python, TRUE is the number 1."""
    if bool not in set(map(type, chain.from_iterable(batch))):
        return batch
    return [[str(value) if isinstance(value, bool) else value for value in row] for row in batch]
