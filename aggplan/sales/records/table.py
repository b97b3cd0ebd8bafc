"""Finds the table in a sheet: its titles, its headings and its body, with the periods running down."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from aggplan.errors import LayoutError
from aggplan.sales.account import Account
from aggplan.sales.files import Grid
from aggplan.sales.options import ReadingOptions, listed
from aggplan.sales.records.columns import Column
from aggplan.sales.records.direction import direction_of
from aggplan.sales.records.named_once import filled_in
from aggplan.sales.records.outlines import SECTION, without_outline
from aggplan.sales.records.plain_table import find_named_periods
from aggplan.sales.values.cells import Cells, filled_on
from aggplan.sales.values.labels import any_stamp, as_year, label_and_mark
from aggplan.sales.values.numbers import agree, is_number, rough_values
from aggplan.sales.values.words import TOTAL, heads_labels, heads_names, heads_products, only_totals, period_unit, words
from aggplan.support.arrays import Flags, Floats, any_along
from aggplan.support.wording import shortened

_UNIT = re.compile(r"|[-=]+|\([^%]*\)|\[[^%]*\]")  # a row of these sits under the headings
LONGEST_BLOCK = 500  # lines under one name
Texts = Sequence[str]


@dataclass(frozen=True)
class HeadedTable:
    columns: list[Column]
    titles: list[str]  # the text above the headings
    corners: list[str]  # what each row of headings is called, such as `Item`; blank where nothing says


def find_table(grid: Grid, account: Account, options: ReadingOptions) -> HeadedTable:
    named = find_named_periods(grid, options)
    down_only = named is not None or any(map(str.isdecimal, listed(options.period_column)))
    account.across, anchor = direction_of(grid, down_only)
    if named is not None and anchor != named:
        anchor = named if grid.column(named).sample.where(_is_label).mean() > 0.5 else None
    if account.across:
        grid = grid.turned()
    if anchor is None:
        start = _first_with_number(grid)
    else:
        grid = grid.without(~any_along(grid.codes, 1))
        start = _first_period(grid, anchor, account.across)
    above, body = grid.only(slice(start)), grid.only(slice(start, None))
    above = above.without(~any_along(above.codes, 1))
    rows_above = above.texts(above.height, above.width)

    numeric = [i for i in range(body.width) if i != anchor and Column((), i + 1, body.column(i)).is_numeric]
    count = _count_of_headings(rows_above, numeric, account.across and anchor is not None)
    titles = range(above.height - count)
    header = above.only(slice(len(titles), None))
    added: list[Column] = []
    if anchor is not None:
        body, added = without_outline(body, anchor, rows_above, account)
    for row in titles:
        if not any(_text_of(rows_above[row]) == column.cells[0].text for column in added):
            account.leave_rows(above.row(row).only(above.row(row).filled), "above the table")

    if account.across and anchor is not None:
        levels, corners = _labels_as_levels(header, body, anchor, numeric)
    else:
        levels = _headings_as_levels(rows_above[len(titles) :])
        corners = [row[0] * (account.across and heads_labels(row[0])) for row in rows_above[len(titles) :]]
    columns = [
        Column(tuple(level[i] for level in levels), body.number_of(i), body.column(i)) for i in range(body.width)
    ]
    if not account.across:
        _refuse_spilled_cells(columns)
    filled = [column for column in (*columns, *added) if column.cells.filled.any()]
    return HeadedTable(filled, [_text_of(rows_above[row]) for row in titles], corners)


def _text_of(row: Texts) -> str:
    return " ".join(filter(None, row))


def _first_with_number(grid: Grid) -> int:
    holding = (row for row in range(grid.height) if grid.row(row).where(is_number).any())
    first = next(holding, None)
    if first is None:
        raise LayoutError("found no numbers. Expected a column of periods and a column of sales.")
    texts = grid.row(first).texts()
    numbers = list(filter(is_number, texts))
    return next(holding, first) if len(numbers) > 1 and _are_years_in_a_row(texts, numbers) else first


def _are_years_in_a_row(row: Texts, numbers: Texts) -> bool:
    """Headings, and not sales of about 2,000."""
    years = [year.number for text in numbers if (year := as_year(text))]
    in_a_row = len(years) == len(numbers) and all(abs(after - before) <= 1 for before, after in pairwise(years))
    return in_a_row and (len(years) > 1 or not any(map(str.isdigit, row[0])) or row[0] in numbers)


def _is_label(text: str) -> bool:
    return any_stamp(label_and_mark(text)[0]) is not None or as_year(text) is not None


def _first_period(grid: Grid, anchor: int, across: bool) -> int:
    def beside(row: int) -> list[str]:
        return [text for index, text in enumerate(grid.row(row).texts()) if text and index != anchor]

    def has_numbers(row: int) -> bool:
        return any(map(is_number, beside(row)))

    def is_heading(row: int) -> bool:
        corner, numbers = labels[row].text, list(filter(is_number, beside(row)))
        if _is_label(corner):
            return False
        if not numbers:
            is_alone = grid.row(row).filled.sum() == 1
            names_a_block = is_alone and row > 0 and not across and is_under_headings(row)
            return not names_a_block
        is_top = not any(map(beside, range(row)))
        may_be_years = len(numbers) > 1 or is_top or across or not corner or period_unit(corner) is not None
        are_years = may_be_years and _are_years_in_a_row(grid.row(row).texts(), numbers)
        return are_years or _are_codes(corner, beside(row), is_top, across)

    def is_above_names(row: int) -> bool:
        below = row + 1
        return 0 < row < grid.height - 1 and not beside(row) and has_numbers(below) and not is_heading(below)

    def is_under_headings(row: int) -> bool:
        width = np.count_nonzero(grid.codes[row + 1 : row + 4], axis=1).max()
        wider = (above for above in range(row - 1, -1, -1) if grid.row(above).filled.sum() > 1)
        return any(grid.row(above).filled.sum() >= width and not has_numbers(above) for above in wider)

    labels = grid.column(anchor)
    labelled = (row for row in range(grid.height) if _is_label(labels[row].text))
    # In an outline, a period may have its numbers only in the rows below it.
    start = next((row for row in labelled if has_numbers(row) or is_above_names(row)), None)
    if start is None:
        raise LayoutError(f"found periods from {labels[0].place} on, but no numbers beside them")
    # Above it may be totals, names, periods without a number yet, or a period with a bad label.
    while start and not is_heading(start - 1):
        is_title = start == 1 and not beside(0)
        has_year_in_corner = beside(start - 1) and as_year(labels[start - 1].text)
        if not has_numbers(start - 1) and (is_title or has_year_in_corner):
            break
        start -= 1
    return start


def _are_codes(corner: str, texts: Texts, is_top: bool, across: bool) -> bool:
    """Whether a row of digits names products. Its corner shows that, or else its place at the top."""
    if across and (heads_labels(corner) or heads_products(corner) or period_unit(corner) == "year"):
        return True
    if not is_top or words(corner) & TOTAL or any(map(str.isdigit, corner)):
        return False
    are_whole = all(text.isdecimal() or not is_number(text) for text in texts)
    is_a_slip = any(any_stamp(word[:3]) for word in words(corner) if word[2:])
    is_named = period_unit(corner) is not None or heads_labels(corner)
    return is_named or (are_whole and len(set(texts)) == len(texts) > 1 and not is_a_slip)


def _count_of_headings(above: Sequence[Texts], numeric: list[int], across: bool) -> int:
    """How many of the last rows above the body are headings. Titles have nothing over most of the numbers."""
    if across:
        return len(above) - next((i for i, row in enumerate(above) if any(row[n] for n in numeric)), len(above))
    count, lower_says_something = 0, False
    for row in reversed(above):
        over = [row[index] for index in numeric if row[index]]
        is_alone = sum(map(bool, row)) == 1 and len(row) > 1 and numeric != [0]
        heads_groups = len(over) > 1 or any(map(as_year, over))
        if (lower_says_something and not heads_groups) or (is_alone and not over):
            break
        lower_says_something |= not all(map(_UNIT.fullmatch, over))
        count += 1
    return count


def _without_units(level: Texts) -> list[str]:
    return ["" if _UNIT.fullmatch(text) else text for text in level]


def _headings_as_levels(header: Sequence[Texts]) -> list[list[str]]:
    """An upper heading goes on over the columns to its right, as a merged cell does."""
    return list(map(_without_units, [*map(filled_on, header[:-1]), *header[-1:]]))


def _labels_as_levels(header: Grid, body: Grid, anchor: int, numeric: list[int]) -> tuple[list[list[str]], list[str]]:
    """Where the periods run across, the labels at the start of each row are its headings."""
    rows = [header.row(index) for index in range(header.height)]
    has_body = any_along(body.codes, 0)
    first = next((index for index in numeric if index > anchor), body.width)
    has_body[:first] = False
    corners = [_corner_of(row.only(slice(anchor, first)).texts()) for row in rows]
    # A corner such as `Item` says nothing of a row of headings that it happens to stand in.
    is_in_corner = (anchor < np.arange(body.width)) & (np.arange(body.width) < first)
    rows = [row.blanked(is_in_corner & row.where(heads_names)) for row in rows]
    if rows and (is_name := _names_of_blocks(rows, body, has_body, anchor)).any():
        names = rows[0].blanked(~is_name).filled_down().blanked(~has_body | rows[0].where(only_totals))
        # A name's own line, if it has numbers, is then a total without a label.
        rows, corners = [names, rows[0].blanked(is_name), *rows[1:]], [SECTION, *corners]

    lines = np.flatnonzero(has_body)
    labels = [Column((corner,), 0, row.only(lines)) for corner, row in zip(corners, rows, strict=True)]
    levels = []
    for row, label in zip(rows, filled_in(labels), strict=True):
        texts = np.array(row.texts(), dtype=object)
        texts[lines] = label.cells.texts()
        levels.append(_without_units(texts.tolist()))
    return levels, corners


def _corner_of(texts: Texts) -> str:
    known = [text for text in texts if heads_labels(text) or heads_products(text)]
    corner = known[-1] if known else texts[0]
    return "" if period_unit(corner) else corner


def _names_of_blocks(rows: list[Cells], body: Grid, has_body: Flags, anchor: int) -> Flags:
    """Lines that name the block below them, whose labels are the same in other blocks. They are empty, or its total."""
    labels = list(zip(*(row.texts() for row in rows), strict=True))
    repeats = Counter(label for label, counts in zip(labels, has_body, strict=True) if counts)
    if max(repeats.values(), default=0) < 2:
        return np.zeros_like(has_body)
    is_name = rows[0].filled & ~has_body
    is_name[: has_body.argmax() - 1] = False
    is_name[anchor] = False
    if is_name.sum() < 2 and len(rows) == 1:
        lines = np.flatnonzero(has_body & ~rows[0].where(only_totals))
        is_name[lines[_heads_of_sums(np.nan_to_num([rough_values(body.column(line)) for line in lines]))]] = True
    return is_name if is_name.sum() > 1 else np.zeros_like(has_body)


def _heads_of_sums(lines: Floats) -> list[int]:
    """None, unless the lines are all in blocks that start with their total."""
    heads, head = [], 0
    while head < len(lines):
        sums = np.cumsum(lines[head + 1 : head + LONGEST_BLOCK], axis=0)
        fitting = np.flatnonzero(agree(lines[head], sums, len(sums)).all(axis=1))
        if not len(fitting):
            return []
        heads.append(head)
        head += int(fitting[0]) + 2
    return heads


def _refuse_spilled_cells(columns: list[Column]) -> None:
    last = max((column.number for column in columns if column.name), default=0)
    if not 0 < last < len(columns):
        return
    cells = columns[last].cells
    for row in cells.spellings.first:
        if cells[row].text[:1].isdigit() and cells[row].number is None:
            cells[row].fail(
                f"{shortened(cells[row].text)} has no heading. If a comma split a number in two, put such numbers in "
                "quotes or save the file with semicolons; otherwise give the column a heading.",
                LayoutError,
            )
