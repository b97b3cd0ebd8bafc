"""Marks that say which rows are a forecast: in a column of their own, or after a period's label."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from aggplan.sales.cells import filled_on
from aggplan.sales.labels import any_stamp
from aggplan.sales.table import SECTION, Column
from aggplan.sales.words import ACTUAL, FORECAST, HISTORY, QUANTITY, UNITS, says_forecast, words

LETTERS = {"a": "Actual", "f": "Forecast", "e": "Estimate", "b": "Budget", "p": "Plan"}  # as in 2026F
_LAST_WORD = re.compile(r"(.+?)[ (*_-]*([^\W\d_]+)[.)]*")


def with_marks_apart(columns: Sequence[Column]) -> list[Column]:
    """`2025-01 F` and `Jan 25 (forecast)` as a label, and a mark in a column of its own."""
    split = []
    for column in columns:
        pairs = [(cell.text, "") if column.is_numeric else _label_and_mark(cell.text) for cell in column.cells]
        if column.number == SECTION or not any(mark for _, mark in pairs):
            split.append(column)
            continue
        labels, marks = (
            [replace(c, text=pair[side]) for c, pair in zip(column.cells, pairs, strict=True)] for side in (0, 1)
        )
        split += [replace(column, cells=labels), Column((), SECTION, marks)]
    return split


def _label_and_mark(text: str) -> tuple[str, str]:
    if (match := _LAST_WORD.fullmatch(text[:60])) and not any_stamp(text) and (stamp := any_stamp(match[1])):
        mark = LETTERS.get(match[2].lower(), match[2])
        if (stamp.year or stamp.unit) and words(mark) & (FORECAST | HISTORY):
            return match[1], mark
    return text, ""


def forecast_rows(column: Column, positions: Sequence[int]) -> list[bool]:
    """A remark such as `above forecast` is no mark."""
    texts = [cell.text for cell in column.cells]
    if {text.lower() for text in texts} in ({"a", "f"}, {"", "f"}, {"a", "e"}):
        past, future = (
            [p for p, t in zip(positions, texts, strict=True) if (t.lower() in "a") == side] for side in (True, False)
        )
        if max(past) < min(future):  # or else they are products
            texts = [LETTERS.get(text.lower(), "") for text in texts]
    if words(texts[0]) & HISTORY:  # a merged cell holds its text in the first of its rows
        texts = filled_on(texts)
    marks = {text for text in set(texts) if says_forecast(text) and words(text) <= FORECAST | QUANTITY | UNITS.keys()}
    actual = [position for position, text in zip(positions, texts, strict=True) if text.lower() in ACTUAL]
    after = max(actual, default=math.inf)  # whatever follows `Actual` is not, be it called LE or RF
    return [text in marks or (bool(text) and position > after) for position, text in zip(positions, texts, strict=True)]
