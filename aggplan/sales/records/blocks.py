"""A sheet that holds several tables, one under another: for each product, each year or each measure."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aggplan.sales.files import Grid
from aggplan.sales.records.direction import direction_of, holds_periods
from aggplan.sales.values.labels import any_stamp, as_year
from aggplan.sales.values.numbers import is_number
from aggplan.sales.values.words import heads_labels, heads_products, period_unit

MOST_CELLS = 200_000  # such sheets are kept by hand
Rows = list[list[str]]


class RowBlock(NamedTuple):
    grid: Grid
    name: str  # its title, or else its corner; blank if it has neither


def blocks_of(grid: Grid) -> list[RowBlock]:
    """None, unless each has headings of its own."""
    if grid.codes.size > MOST_CELLS:
        return []
    across, anchor = direction_of(grid, down_only=False)
    if anchor is None:
        return []
    rows = grid.texts(grid.height, grid.width)
    headings = _with_numbers_below(_rows_of_periods(rows) if across else _rows_of_headings(rows, anchor), rows)
    if len(headings) < 2:
        return []
    starts = [0, *(_top_of_block(rows, heading) for heading in headings[1:]), len(rows)]
    return [
        RowBlock(grid.only(slice(start, stop)), _name_of(rows[start:heading], rows[heading]))
        for (start, stop), heading in zip(pairwise(starts), headings, strict=True)
    ]


def _rows_of_periods(rows: Rows) -> list[int]:
    return [index for index, row in enumerate(rows) if holds_periods(row)]


def _rows_of_headings(rows: Rows, anchor: int) -> list[int]:
    """They have the first one's corner. The same headings again, as on each printed page, start no other table."""
    first_period = next((index for index, row in enumerate(rows) if any_stamp(row[anchor])), 0)
    first = next((index for index in range(first_period - 1, -1, -1) if any(rows[index][anchor + 1 :])), None)
    if first is None:
        return []

    def is_alike(row: list[str]) -> bool:
        beside = [text for text in row[anchor + 1 :] if text]
        is_a_total = not row[anchor] and any(is_number(text) and not as_year(text) for text in beside)
        return row[anchor] == rows[first][anchor] and bool(beside) and not is_a_total

    headings = [index for index in range(first, len(rows)) if is_alike(rows[index])]
    follows_data = all(any_stamp(rows[index + 1][anchor]) for index in headings if index + 1 < len(rows))
    return headings if follows_data and any(rows[index] != rows[first] for index in headings) else []


def _with_numbers_below(headings: list[int], rows: Rows) -> list[int]:
    has_numbers = np.array([any(map(is_number, row)) for row in rows])
    return [one for one, other in pairwise([*headings, len(rows)]) if has_numbers[one + 1 : other].any()]


def _top_of_block(rows: Rows, heading: int) -> int:
    """Above its headings may stand a title, and a row of years."""
    top = heading
    while (
        top
        and all(not is_number(text) or as_year(text) for text in rows[top - 1][1:])
        and not holds_periods(rows[top - 1])
    ):
        if any_stamp(rows[top - 1][0]) and any(rows[top - 1][1:]):
            break
        top -= 1
        if not any(rows[top]) and any(map(any, rows[top:heading])):
            break
    return top


def _name_of(above: Rows, headings: list[str]) -> str:
    corner = headings[0]
    if corner and not (period_unit(corner) or heads_labels(corner) or heads_products(corner)):
        return corner
    titles = [texts[0] for row in above if len(texts := list(filter(None, row))) == 1]
    return titles[-1] if titles else ""
