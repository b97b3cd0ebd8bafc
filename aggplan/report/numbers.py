"""How numbers are written: for people in tables, and for programs in CSV and JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping

DIGITS = 8  # far more than any result is good for, and few enough that other machines write the same
KNOWN_EXACTLY = 1e-9  # a smaller error, as a share of the value, is only rounding
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def stable(value: float) -> float:
    # Two steps, so that rounding noise cannot tip a value that ends in an exact 5.
    return float(f"{float(f'{value:.{DIGITS + 3}g}'):.{DIGITS}g}") + 0.0


def fixed(value: float, decimals: int) -> str:
    return f"{round(round(value, decimals + 5), decimals) + 0.0:,.{decimals}f}"


def amount(value: float, like: float | None = None) -> str:
    """Whole units for large values, more decimals for small ones. `like` sets the size for a column."""
    size = abs(value if like is None else like)
    return fixed(value, 0 if size >= 1000 or not size else 1 if size >= 100 else 2 if size >= 1 else 4)


def to_within(value: float, error: float) -> str:
    """An estimate without the digits that mean nothing. Its last is worth a thirtieth to a third of the error."""
    if error <= KNOWN_EXACTLY * abs(value) or not error:
        return amount(value)
    decimals = -math.floor(math.log10(error / 3))
    return fixed(value, decimals) if decimals > 0 else fixed(round(value, decimals), 0)


def about(value: float, error: float) -> str:
    """As `to_within`, for a sentence. It keeps the first digit, however large the error."""
    if error <= KNOWN_EXACTLY * abs(value) or not value:
        return amount(value)
    return f"about {to_within(value, min(error, 3 * abs(value)))}"


def percent(share: float) -> str:
    return f"{fixed(100 * share, 1)}%"


def probability(p: float) -> str:
    return "<0.0001" if p < 0.0001 else fixed(p, 4)


def rounded(data: object) -> object:
    if isinstance(data, Mapping):
        return {key: rounded(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [rounded(value) for value in data]
    return stable(data) if isinstance(data, float) else data


def to_json(data: object) -> str:
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def to_csv(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return out.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return repr(stable(value)).removesuffix(".0")
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) and not _PLAIN_NUMBER.fullmatch(value):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value
