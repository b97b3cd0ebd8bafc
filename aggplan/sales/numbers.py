"""Numbers with a point or a comma for decimals, any of the usual thousands separators, and a currency or unit."""

import re
from collections.abc import Sequence
from functools import lru_cache

from aggplan.config.fields import LARGEST, shortened
from aggplan.errors import InputError
from aggplan.sales.cells import UNSAVED, Cell, refuse_unsaved
from aggplan.support.notes import Note

_CURRENCY = (
    r"[A-Z]{0,2}[$€£¥₹₩₺₽₪฿]|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|BRL|MXN|ZAR|"
    r"SGD|HKD|KRW|AED|kr\.?|zł|Kč|Rs\.?|Fr\."
)
_MEASURE = r"(?i:units?|pcs?\.?|pieces|ea|each|stk\.?|stück|kg|lbs?|t|tons?|tonnes?|l|litres?|liters?|cases|boxes|h)|%"
_DRESSED = re.compile(rf"([-+(]?) ?({_CURRENCY})? ?(.*?) ?({_CURRENCY}|{_MEASURE})?([-)]?)")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(-?)({grouped}|\d*)(?:[{decimal}](\d*))?([eE][+-]?\d{{1,2}})?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


@lru_cache(maxsize=200_000)
def _parsed(text: str, decimal: str) -> tuple[float, str] | None:
    """The value, and the currency or unit that stands with it."""
    bare = re.sub(r"^['=]|\"", "", text).strip().replace("\u2212", "-")  # without spreadsheets' text markers
    dressed = _DRESSED.fullmatch(bare) if len(text) <= 60 else None
    match = dressed and _PATTERNS[decimal].fullmatch(dressed[3])
    if not dressed or not match or not (match[2] or match[3]):
        return None
    signs = dressed[1] + match[1] + dressed[5]
    if signs not in ("", "+", "-", "()"):
        return None
    value = float(f"0{''.join(filter(str.isdigit, match[2]))}.{match[3] or 0}{match[4] or ''}")
    return -value if signs in ("-", "()") else value, dressed[2] or dressed[4] or ""


def value_of(cell: Cell, decimal: str) -> float | None:
    if cell.number is not None:
        return cell.number
    parsed = _parsed(cell.text, decimal)
    return parsed[0] if parsed else None


def rough_value(cell: Cell) -> float | None:
    """The value under either decimal mark: enough to tell a layout."""
    return next((value for mark in _PATTERNS if (value := value_of(cell, mark)) is not None), None)


def looks_numeric(text: str) -> bool:
    return bool(text) and any(_parsed(text, decimal) for decimal in _PATTERNS)


def is_number(cell: Cell) -> bool:
    return cell.number is not None or cell.text == UNSAVED or looks_numeric(cell.text)


def unit_of(cells: Sequence[Cell]) -> str:
    """The one currency or unit that is written beside the numbers, if any is."""
    first: tuple[Cell, str] | None = None
    for cell in cells:
        parsed = _parsed(cell.text, "point") or _parsed(cell.text, "comma")
        if parsed and parsed[1]:
            first = first or (cell, parsed[1])
            if parsed[1].lower().rstrip("s.") != first[1].lower().rstrip("s."):
                cell.fail(f"{cell.text!r} is not in the unit of {first[0].text!r} ({first[0].place}). Use one unit.")
    return first[1] if first else ""


def decimal_mark(cells: Sequence[Cell], delimiter: str | None) -> tuple[str, list[Note]]:
    """The one mark under which all the numbers can be read, with a note where convention decided it."""
    readings = [(cell, value_of(cell, "point"), value_of(cell, "comma")) for cell in cells]
    only_point = next((cell for cell, point, comma in readings if point is not None and comma is None), None)
    only_comma = next((cell for cell, point, comma in readings if point is None and comma is not None), None)
    if only_point and only_comma:
        raise InputError(
            f"{only_point.place} has {only_point.text!r} but {only_comma.place} has {only_comma.text!r}. "
            "Use one decimal mark throughout."
        )
    doubtful = next((cell for cell, point, comma in readings if point != comma), None)
    if only_point or only_comma or doubtful is None:
        return "comma" if only_comma else "point", []

    # Every separator is followed by exactly three digits. Semicolon files come from decimal-comma countries.
    mark = {(",", True): "point", (",", False): "point", (";", False): "comma", ("\t", True): "point"}.get(
        (delimiter or "", "," in doubtful.text)
    )
    if mark and abs(value_of(doubtful, mark) or 0) < 100 and any(re.fullmatch(r"\d{3,}", cell.text) for cell in cells):
        mark = None  # 1.382 among numbers such as 937
    if mark is None:
        doubtful.fail(
            f"is {doubtful.text!r} {value_of(doubtful, 'point'):g} or {value_of(doubtful, 'comma'):g}? "
            "Say --decimal point or --decimal comma."
        )
    read = f"Read {doubtful.text!r} ({doubtful.place}) as {value_of(doubtful, mark):g}"
    return mark, [Note(f"{read}; --decimal changes that.")]


def read_number(cell: Cell, decimal: str, may_be_missing: bool) -> float | None:
    """None for an empty cell, and for text when that may count as missing."""
    refuse_unsaved([cell])
    value = value_of(cell, decimal)
    if value is None and is_number(cell):
        cell.fail(f"{cell.text!r} is not a number with --decimal {decimal}")
    if value is None and cell.text and not may_be_missing:
        # Text with digits in it, such as 1.2k, is a number that would be lost.
        advice = ", or treat it as missing with --missing zero or --missing interpolate"
        has_digits = any(map(str.isdigit, cell.text)) and not cell.text.startswith("#")
        cell.fail(f"{shortened(cell.text)} is not a number. Correct it{'' if has_digits else advice}.")
    if value is not None and not abs(value) <= LARGEST / 1000:
        cell.fail(f"{cell.text} is past the limit of {LARGEST / 1000:g}")
    return value
