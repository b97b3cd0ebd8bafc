"""Numbers with a point or a comma for decimals, and any of the usual thousands separators."""

import re
from collections.abc import Sequence

from aggplan.config.fields import LARGEST, shortened
from aggplan.errors import InputError
from aggplan.planning.reading.grid import Cell

_DRESSING = re.compile(r"^['=]|\"|[$€£¥]")  # spreadsheets' text markers, and currency signs


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"([+-]?) ?({grouped}|\d*)(?:[{decimal}](\d*))?([eE][+-]?\d{{1,2}})?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def value_of(cell: Cell, decimal: str) -> float | None:
    if cell.number is not None:
        return cell.number
    text = _DRESSING.sub("", cell.text[:60]).strip().replace("\u2212", "-")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    match = _PATTERNS[decimal].fullmatch(text)
    if not match or not (match[2] or match[3]) or len(cell.text) > 60:
        return None
    whole = "".join(filter(str.isdigit, match[2]))
    return float(f"{match[1]}0{whole}.{match[3] or 0}{match[4] or ''}")


def is_number(cell: Cell) -> bool:
    return any(value_of(cell, decimal) is not None for decimal in _PATTERNS)


def decimal_mark(cells: Sequence[Cell], delimiter: str | None) -> tuple[str, list[str]]:
    """The one mark under which all the numbers can be read, with a note where convention decided it."""
    readings = [(cell, value_of(cell, "point"), value_of(cell, "comma")) for cell in cells]
    only_point = next((cell for cell, point, comma in readings if point is not None and comma is None), None)
    only_comma = next((cell for cell, point, comma in readings if point is None and comma is not None), None)
    if only_point and only_comma:
        raise InputError(
            f"{only_point.place} has {only_point.text!r} but {only_comma.place} has {only_comma.text!r}. "
            "Use one decimal mark throughout, and name it with --decimal."
        )
    doubtful = next((cell for cell, point, comma in readings if point != comma), None)
    if only_point or only_comma or doubtful is None:
        return "comma" if only_comma else "point", []

    # Every separator is followed by exactly three digits. Semicolon files come from decimal-comma countries.
    mark = {(",", True): "point", (",", False): "point", (";", False): "comma", ("\t", True): "point"}.get(
        (delimiter or "", "," in doubtful.text)
    )
    if mark is None:
        raise InputError(
            f"{doubtful.place}: is {doubtful.text!r} {value_of(doubtful, 'point'):g} or "
            f"{value_of(doubtful, 'comma'):g}? Say --decimal point or --decimal comma."
        )
    return mark, [f"Read {doubtful.text!r} ({doubtful.place}) as {value_of(doubtful, mark):g}; --decimal changes that."]


def read_number(cell: Cell, decimal: str, may_be_missing: bool) -> float | None:
    """None for an empty cell, and for text when that may count as missing."""
    value = value_of(cell, decimal)
    if value is None and is_number(cell):
        raise InputError(f"{cell.place}: {cell.text!r} is not a number with --decimal {decimal}")
    if value is None and cell.text and not may_be_missing:
        raise InputError(
            f"{cell.place}: {shortened(cell.text)} is not a number. Correct it, or treat it as missing with "
            "--missing zero or --missing interpolate."
        )
    if value is not None and not abs(value) <= LARGEST / 1000:
        raise InputError(f"{cell.place}: {cell.text} is past the limit of {LARGEST / 1000:g}")
    return value
