"""How numbers are written for programs, in CSV and JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping

DIGITS = 8  # far more than any result is good for, and few enough that other machines write the same
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def stable(value: float) -> float:
    # Two steps, so that rounding noise cannot tip a value that ends in an exact 5.
    return float(f"{float(f'{value:.{DIGITS + 3}g}'):.{DIGITS}g}") + 0.0


def rounded(data: object) -> object:
    """Return a copy as plain data that any format can hold, with its floats rounded to their stable digits."""
    if isinstance(data, str):
        return str(data)  # a note is more than its text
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
    return as_text_in_csv(value) if isinstance(value, str) else value


def as_text_in_csv(text: str) -> str:
    """Mark a cell as text where a spreadsheet would run it as a formula."""
    is_formula = text.lstrip().startswith(tuple("=+-@")) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
