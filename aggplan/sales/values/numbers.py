"""Numbers with a point or a comma for decimals, any of the usual thousands separators, and a currency or unit."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.values.cells import UNSAVED, Cell, Cells, fail_unsaved
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import shortened

LARGEST = 1e12
MOST_ROUNDING = 0.003  # of a total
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


_PLAIN = re.compile(r"-?\d{1,15}(\.(\d\d?|\d{4,17}))?", re.ASCII)  # most numbers; three decimals may be thousands


def _parsed(text: str, decimal: str) -> tuple[float, str] | None:
    """The value, and the currency or unit that stands with it."""
    if plain := _PLAIN.fullmatch(text):
        return (float(text), "") if decimal == "point" or not plain[1] else None
    return _parsed_in_full(text, decimal)


@lru_cache(maxsize=200_000)
def _parsed_in_full(text: str, decimal: str) -> tuple[float, str] | None:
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


def looks_numeric(text: str) -> bool:
    return bool(text) and bool(_parsed(text, "point") or _parsed(text, "comma"))


def is_number(text: str) -> bool:
    return text == UNSAVED or looks_numeric(text)


def _distinct_values(cells: Cells, decimal: str) -> Floats:
    texts, typed, *_ = cells.spellings
    values = typed.copy()
    for index in np.flatnonzero(np.isnan(typed)).tolist():
        if parsed := _parsed(texts[index], decimal):
            values[index] = parsed[0]
    return values


def values_of(cells: Cells, decimal: str) -> Floats:
    """NaN where a cell holds no number."""
    return _distinct_values(cells, decimal)[cells.spellings.of_cell]


def rough_values(cells: Cells) -> Floats:
    """Under either decimal mark: enough to tell a layout."""
    values = values_of(cells, "point")
    unread = np.isnan(values) & cells.filled
    values[unread] = values_of(cells.only(unread), "comma")
    return values


def unit_of(cells: Cells) -> str:
    """The one currency or unit that is written beside the numbers, if any is."""
    unit, first = "", 0
    for text, row in zip(cells.spellings.texts, cells.spellings.first.tolist(), strict=True):
        own = unit_beside(text)
        if own and not unit:
            unit, first = own, row
        elif own and own.lower().rstrip("s.") != unit.lower().rstrip("s."):
            cells[row].fail(
                f"{text!r} is not in the unit of {cells[first].text!r} ({cells[first].place}). Use one unit."
            )
    return unit


def unit_beside(text: str) -> str:
    parsed = _parsed(text, "point") or _parsed(text, "comma")
    return parsed[1] if parsed else ""


def is_written_as_money(cells: Cells) -> bool:
    """With a currency, or mostly with cents."""
    texts = [text for text in cells.sample.spellings.texts if looks_numeric(text)]
    with_cents = sum(bool(re.search(r"\d[.,]\d\d$", text)) for text in texts)
    return any(re.fullmatch(_CURRENCY, unit_beside(text)) for text in texts) or 2 * with_cents > len(texts)


def are_whole(cells: Cells) -> bool:
    values = rough_values(cells.sample)
    return not np.nansum(values % 1)


def decimal_mark(cells: Cells, delimiter: str | None, others: Sequence[Cells] = ()) -> tuple[str, list[Note]]:
    """The one mark under which all the numbers can be read, with a note where convention or `others` decided."""
    point, comma = _distinct_values(cells, "point"), _distinct_values(cells, "comma")

    def first(flags: Flags) -> Cell | None:
        return cells[cells.spellings.first[flags.argmax()]] if flags.any() else None

    only_point, only_comma = first(~np.isnan(point) & np.isnan(comma)), first(np.isnan(point) & ~np.isnan(comma))
    if only_point and only_comma:
        raise InputError(
            f"{only_point.place} has {only_point.text!r} but {only_comma.place} has {only_comma.text!r}. "
            "Use one decimal mark throughout."
        )
    differs = ~np.isnan(point) & (point != comma)
    doubtful = first(differs)
    if only_point or only_comma or doubtful is None:
        return "comma" if only_comma else "point", []

    # Every separator is followed by exactly three digits. Semicolon files come from decimal-comma countries.
    reading = {"point": point[differs][0], "comma": comma[differs][0]}
    conventions = {(",", True): "point", (",", False): "point", (";", False): "comma", ("\t", True): "point"}
    mark = conventions.get((delimiter or "", "," in doubtful.text))
    if mark and abs(reading[mark]) < 100 and any(re.fullmatch(r"\d{3,}", text) for text in cells.spellings.texts):
        mark = None  # 1.382 among numbers such as 937
    if delimiter != "," and all(text.endswith((",000", ".000")) for text in cells.spellings.texts if text):
        mark = None  # some systems give every quantity three decimals
    if len(shown := {own for other in others for own in _marks_in(other)}) == 1:
        [mark] = shown
    if mark is None:
        doubtful.fail(
            f"is {doubtful.text!r} {reading['point']:g} or {reading['comma']:g}? "
            "Say --decimal point or --decimal comma."
        )
    return mark, [Note(f"Read {doubtful.text!r} ({doubtful.place}) as {reading[mark]:g}; --decimal changes that.")]


def _marks_in(cells: Cells) -> list[str]:
    """Those that some number cannot do without."""
    point, comma = (np.isnan(_distinct_values(cells, mark)) for mark in ("point", "comma"))
    return [mark for mark, speaks in (("point", comma & ~point), ("comma", point & ~comma)) if speaks.any()]


def refuse_unreadable(cells: Cells, values: Floats, decimal: str, may_be_missing: Flags) -> None:
    """Fails at the first cell whose contents would be lost. Mere words may stand for a missing number."""
    is_word = cells.where(lambda text: not is_number(text) and (text[:1] == "#" or not any(map(str.isdigit, text))))
    lost = cells.filled & np.isnan(values) & ~(may_be_missing & cells.where(lambda text: not is_number(text)))
    for row in np.flatnonzero(lost | (abs(values) > LARGEST))[:1]:
        cell = cells[row]
        if cell.text == UNSAVED:
            fail_unsaved(cell)
        if not math.isnan(values[row]):
            cell.fail(f"{cell.text} is past the limit of {LARGEST:g}")
        if is_number(cell.text):
            cell.fail(f"{cell.text!r} is not a number with --decimal {decimal}")
        # Text with digits in it, such as 1.2k, is a number that would be lost.
        advice = ", or treat it as missing with --missing zero or --missing interpolate" if is_word[row] else ""
        cell.fail(f"{shortened(cell.text)} is not a number. Correct it{advice}.")


def is_nonzero(text: str) -> bool:
    return looks_numeric(text) and bool(re.search("[1-9]", text))


def agree(total: Floats | float, added: Floats | float, parts: Ints | int) -> Flags:
    """Whether a total is the sum of that many parts, each of which may have been rounded."""
    size = np.abs(total)
    rounding = np.minimum((np.asarray(parts) + 1) / 2, MOST_ROUNDING * size)
    found: Flags = np.abs(total - added) <= np.maximum(rounding, 1e-4 * size) + 1e-9
    return found
