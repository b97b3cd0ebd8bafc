"""One period label, in any of the usual spellings."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# English, German, French, Spanish, Italian, Dutch and Portuguese. Any unambiguous start of a name counts.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(r"(?<=\d)[t ]\d{1,2}:\d\d.*")
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b|\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,")
_COUNTERS = ("", "p", "t", "m", "w", "wk", "period", "month", "week", "monat", "mois", "mes", "periode")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Label(NamedTuple):
    kind: str  # month, quarter, week, count, or name for a month without a year
    year: int
    number: int  # of the month, quarter or week, or the count
    day: int = 0  # 0 where none is given
    year_digits: int = 4


@lru_cache(maxsize=1000)
def _month(word: str) -> int | None:
    months = [n for n, names in enumerate(_MONTH_NAMES, start=1) if f" {word}" in f" {names}" and len(word) > 2]
    return months[0] if len(months) == 1 else None


def _dated(year: str, month: int | str, day: int | str = 0) -> Label | None:
    try:
        datetime.date(int(year) if len(year) == 4 else 2000, int(month), int(day) or 1)
    except ValueError:
        return None
    plausible = len(year) < 3 or 1800 <= int(year) <= 2200
    return Label("month", int(year), int(month), int(day), len(year)) if plausible and day not in ("0", "00") else None


@lru_cache(maxsize=50_000)
def read_label(text: str, order: str) -> Label | None:
    """`order` (ymd, dmy or mdy) decides only what the label itself leaves open."""
    if len(text) > 50:
        return None
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    plain = _FILLER.sub(" ", _TIME.sub("", re.sub("[年月日]", "-", plain)))
    words, digits = re.findall(r"[^\W\d_]+", plain), re.findall(r"[0-9]+", plain)
    if any(len(number) > 8 for number in digits):
        return None
    if len(words) == 1 and (month := _month(words[0])):
        return _with_month_name(month, digits, order)
    word = " ".join(words)
    if len(digits) == 1 and word in _COUNTERS:
        return _single_number(digits[0], bare=not word)
    if len(digits) == 2 and word in ("q", "w", "wk", "week", "kw"):
        year, number = digits if len(digits[0]) == 4 or (plain[0].isdigit() and len(digits[1]) < 2) else digits[::-1]
        kind, most = ("quarter", 4) if word == "q" else ("week", 53)
        valid = 1 <= int(number) <= most and len(year) in (2, 4)
        return Label(kind, int(year), int(number), year_digits=len(year)) if valid else None
    if len(digits) == 2 and word in ("", "m", "y m"):
        year_first = len(digits[0]) == 4 or (len(digits[1]) != 4 and (order == "ymd" or bool(word)))
        return _dated(*digits) if year_first else _dated(digits[1], digits[0])
    if len(digits) == 3 and not word:
        parts = dict(zip("ymd" if len(digits[0]) == 4 else order, digits, strict=True))
        return _dated(parts["y"], parts["m"], parts["d"])
    return None


def _with_month_name(month: int, digits: list[str], order: str) -> Label | None:
    if not digits:
        return Label("name", 0, month)
    if len(digits) == 1:
        return _dated(digits[0], month)
    year_first = len(digits[0]) == 4 or (len(digits[1]) != 4 and order == "ymd")
    year, day = digits[:2] if year_first else digits[1::-1]
    return _dated(year, month, day) if len(digits) == 2 else None


def _single_number(digits: str, bare: bool) -> Label | None:
    if bare and len(digits) in (6, 8):
        return _dated(digits[:4], digits[4:6], digits[6:] or 0)
    if bare and len(digits) == 5:  # a spreadsheet's date that lost its format
        date = _EXCEL_EPOCH + datetime.timedelta(days=int(digits))
        return Label("month", date.year, date.month, date.day)
    return Label("count", 0, int(digits))
