"""Finds the table in a sheet: which way its periods run, where its headings end, and its sections."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Self

from aggplan.config.fields import shortened
from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.cells import Cell, Rows, filled_on
from aggplan.sales.labels import any_stamp, as_year, year_in, years_among
from aggplan.sales.numbers import is_number, looks_numeric
from aggplan.sales.words import INDEX, QUANTITY, TOTAL, period_unit, words

SCANNED = 150  # rows and columns looked at to tell the layout
SECTION = 0  # the number of the column that we add for headings inside the table
_UNIT = re.compile(r"|[-=]+|\(.*\)|\[.*\]")  # a row of these sits under the headings
# How sure a line of cells is to hold periods.
_NONE, _ONE_DATE, _RUN, _YEARS, _COUNTER, _SPELLED = range(6)


@dataclass(frozen=True, eq=False)
class Column:
    headings: tuple[str, ...]  # from the top
    number: int  # from 1
    cells: list[Cell]
    sources: tuple["Column", ...] = ()  # the years of a grid that were stacked to make it

    @property
    def name(self) -> str:
        return " ".join(self.headings)

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.text]

    @cached_property
    def is_numeric(self) -> bool:
        """Mostly numbers, not counting marks such as `-` and `n/a` that stand for none."""
        numbers = sum(map(is_number, self.filled))
        texts = {cell.text for cell in self.filled if not is_number(cell)}
        return 2 * numbers >= max(len(self.filled), 1) or (numbers > 2 and len(texts) <= 2)

    def only(self, rows: Sequence[int]) -> Self:
        return replace(self, cells=[self.cells[row] for row in rows])

    def __str__(self) -> str:
        return f"{self.number} ({shortened(self.name)})" if self.name else str(self.number)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    titles: list[str]  # the text above the headings


def named(wanted: str, columns: Sequence[Column]) -> list[Column]:
    """The columns that an option gives by name, by one of their headings, or by number."""
    wanted = wanted.strip().casefold()
    return (
        [column for column in columns if column.name.casefold() == wanted]
        or [column for column in columns if wanted in map(str.casefold, column.headings)]
        or [column for column in columns if str(column.number) == wanted and column.number != SECTION]
    )


def the_one_named(wanted: str, columns: Sequence[Column], option: str) -> Column:
    if len(found := named(wanted, columns)) != 1:
        listed = ", ".join(str(column) for column in (found or columns)[:20] if column.number != SECTION)
        raise InputError(f"{option} {wanted!r} fits {len(found) or 'none'} of these. Give a name or number: {listed}")
    return found[0]


def is_total(row: Sequence[Cell]) -> bool:
    return any(words(cell.text) & TOTAL for cell in row)


def runs(numbers: Sequence[int]) -> int:
    """How many steps of 1 the numbers take, or 0 unless most of their steps are such."""
    steps = [abs(after - before) for before, after in pairwise(number for number, _ in groupby(numbers))]
    return steps.count(1) if steps.count(1) >= 0.6 * len(steps) else 0


def _likeness(line: Sequence[Cell]) -> tuple[int, int]:
    """How sure a row or column is to hold periods, and about how many."""
    texts = [cell.text for cell in line[:SCANNED] if cell.text]
    stamped = [(text, stamp) for text in texts if (stamp := any_stamp(text))]
    years = {text: year.number for text, year in zip(texts, years_among(texts), strict=True) if year}
    spelled = [
        stamp
        for text, stamp in stamped
        if text not in years and not looks_numeric(text) and (stamp.year or stamp.unit in ("name", "quarter", "week"))
    ]
    if len(spelled) > max(1, min(len(texts) / 3, 12)):
        return _SPELLED, len(spelled)
    first = next((index for index, text in enumerate(texts) if text in years or any_stamp(text)), 0)
    heading = texts[first - 1] if first else ""
    if runs([years[text] for text in texts if text in years]) and all(text in years for text, _ in stamped):
        return _NONE if words(heading) & QUANTITY else _YEARS, len(years)
    steps = runs([12 * (s.year.number if s.year else 0) + (s.number or 0) for _, s in stamped if s.number is not None])
    if len(stamped) > 1 and (period_unit(heading) or (steps > 1 and words(heading) <= INDEX)):
        return _COUNTER if steps or period_unit(heading) == "date" else _RUN, len(stamped)
    return (
        (_RUN, steps)
        if steps > 1 and not words(heading) & QUANTITY
        else (_ONE_DATE * (len(spelled) == 1 and len(texts) < 4), 0)
    )


def _best_line(lines: Rows) -> tuple[tuple[int, int], int]:
    """Among the lines that have numbers beside them."""
    numeric = [any(map(is_number, line[:SCANNED])) for line in lines[:SCANNED]]
    scores = [_likeness(line) if sum(numeric) > own else (_NONE, 0) for line, own in zip(lines, numeric, strict=False)]
    rank, most = max(scores)
    return (rank, most), next(i for i, (own, count) in enumerate(scores) if own == rank and 2 * count >= most)


def find_table(rows: Rows, account: Account, down_only: bool) -> Table:
    for row in rows:
        if row[0].text.startswith("# ") and not any(map(is_number, row)) and not all(cell.text for cell in row[1:2]):
            account.leave_row(row[0], "a comment")
            row[:] = [replace(cell, text="") for cell in row]
    turned = [list(column) for column in zip(*rows, strict=True)]
    (down, column), (across, row_index) = _best_line(turned), _best_line(rows)
    holding = [index for index, row in enumerate(rows[:SCANNED]) if any(map(is_number, row))]
    wide = sum(any(map(is_number, line[:SCANNED])) for line in turned[:SCANNED]) > max(2 * len(holding), 5)
    if across > down and across[0] > _ONE_DATE and not down_only:
        account.across, rows, anchor = True, turned, row_index
    elif down[0] > (_ONE_DATE if wide else _NONE):
        anchor = column
    else:
        headed = holding and holding[0] and sum(bool(cell.text) for cell in rows[holding[0] - 1]) > 1
        if (wide or (len(holding) == 1 and not headed)) and not down_only:
            account.across, rows = True, turned
        return _table(rows, _first_with_number(rows), None, account)
    rows = [row for row in rows if any(cell.text for cell in row)]
    return _table(rows, _first_period(rows, anchor), anchor, account)


def _first_with_number(rows: Rows) -> int:
    holding = [index for index, row in enumerate(rows) if any(map(is_number, row))]
    if not holding:
        raise InputError("found no numbers. Expected a column of periods and a column of sales.")
    # Years may head the columns.
    first = [cell for cell in rows[holding[0]] if is_number(cell)]
    heads = len(holding) > 1 and len(first) > 1 and _are_years_in_a_row(rows[holding[0]], first)
    return holding[1] if heads else holding[0]


def _are_years_in_a_row(row: Sequence[Cell], numbers: Sequence[Cell]) -> bool:
    """Headings, and not sales of about 2,000."""
    years = [year.number for cell in numbers if (year := as_year(cell.text))]
    in_a_row = len(years) == len(numbers) and all(abs(after - before) <= 1 for before, after in pairwise(years))
    return in_a_row and (len(years) > 1 or not any(map(str.isdigit, row[0].text)) or row[0] in numbers)


def _has_values(row: Sequence[Cell], anchor: int) -> bool:
    return any(is_number(cell) for index, cell in enumerate(row) if index != anchor)


def _has_label(row: Sequence[Cell], anchor: int) -> bool:
    return any_stamp(row[anchor].text) is not None or as_year(row[anchor].text) is not None


def _first_period(rows: Rows, anchor: int) -> int:
    def is_heading(row: list[Cell]) -> bool:
        numbers = [cell for index, cell in enumerate(row) if is_number(cell) and index != anchor]
        return not _has_label(row, anchor) and (not numbers or _are_years_in_a_row(row, numbers))

    start = next((i for i, row in enumerate(rows) if _has_label(row, anchor) and _has_values(row, anchor)), None)
    if start is None:
        raise InputError(f"found periods from {rows[0][anchor].place} on, but no numbers beside them")
    # Above it may be totals, periods without a number yet, or a period with a bad label.
    while start and not is_heading(above := rows[start - 1]):
        if not _has_values(above, anchor):
            alone = not any(cell.text for index, cell in enumerate(above) if index != anchor)
            if start == 1 if alone else as_year(above[anchor].text):
                break  # a title, or headings with a year in their corner
        start -= 1
    return start


def _table(rows: Rows, start: int, anchor: int | None, account: Account) -> Table:
    above, body = [row for row in rows[:start] if any(cell.text for cell in row)], rows[start:]
    while not any(cell.text for cell in body[-1]):
        body.pop()
    plain = [Column((), index + 1, list(cells)) for index, cells in enumerate(zip(*body, strict=True))]
    numeric = [index for index, column in enumerate(plain) if column.is_numeric and index != anchor]
    count = _heading_rows(above, numeric)
    titles, header = above[: len(above) - count], above[len(above) - count :]
    sections: list[Cell] = []
    if anchor is not None:
        body, sections = _sections(body, anchor, above, account)
    for row in titles:
        if not (sections and sections[0].text == _text_of(row)):
            account.leave_row(next(cell for cell in row if cell.text), "above the table")

    headings = [_spread_out(row) if row is not header[-1] else [cell.text for cell in row] for row in header]
    columns = [
        Column(
            tuple(row[index] for row in headings if not _UNIT.fullmatch(row[index]) or "%" in row[index]),
            index + 1,
            list(cells),
        )
        for index, cells in enumerate(zip(*body, strict=True))
    ]
    _refuse_spilled_cells(columns, account)
    extra = [Column((), SECTION, sections)] if sections else []
    return Table([column for column in (*columns, *extra) if column.filled], list(map(_text_of, titles)))


def _text_of(row: Sequence[Cell]) -> str:
    return " ".join(cell.text for cell in row if cell.text)


def _heading_rows(above: Rows, numeric: list[int]) -> int:
    """How many of the last rows above the body are headings. Titles have nothing over most of the numbers."""
    count = 0
    for row in reversed(above):
        over = [row[index].text for index in numeric if row[index].text]
        lone = sum(bool(cell.text) for cell in row) == 1
        lower_says_something = any(
            not _UNIT.fullmatch(lower[i].text) for lower in above[len(above) - count :] for i in numeric
        )
        groups = 2 * len(over) > len(numeric) > 1 or any(map(as_year, over)) or (len(over) > 1)
        if (count and lower_says_something and not groups) or (not over and lone and len(row) > 1 and numeric != [0]):
            break
        count += 1
    return count


def _spread_out(row: Sequence[Cell]) -> list[str]:
    """An upper heading goes on over the columns to its right, as a merged cell does."""
    return filled_on(cell.text for cell in row)


def _sections(body: Rows, anchor: int, above: Rows, account: Account) -> tuple[Rows, list[Cell]]:
    """Takes headings out of the body, such as a pivot table's years. Gives each row the one that it is under."""
    stamps = [stamp for row in body[:SCANNED] if (stamp := any_stamp(row[anchor].text))]
    yearless = 2 * sum(not stamp.year and (stamp.number or 0) < 1000 for stamp in stamps) > len(stamps)
    header = [cell.text for cell in above[-1]] if above else []

    def opens(row: list[Cell]) -> bool:
        if yearless and as_year(row[anchor].text):
            return True
        return not _has_label(row, anchor) and not _has_values(row, anchor)

    last = max(index for index, row in enumerate(body) if not opens(row))
    kept, under, current = [], [], replace(body[0][anchor], text="", number=None)
    for index, row in enumerate(body):
        texts = [cell.text for cell in row]
        if not opens(row) or index > last:
            kept.append(row)
            under.append(current)
        elif texts == header:
            account.leave_row(next(cell for cell in row if cell.text), "the headings again")
        elif any(text and text in header and text != header[i] for i, text in enumerate(texts)):
            row[anchor].fail("another table starts here, with its columns in another order. Keep one table.")
        else:
            with_total = _has_values(row, anchor)
            current = replace(row[anchor], text=row[anchor].text if with_total else _text_of(row), number=None)
            account.leave_row(current, "totals of years" if with_total else "headings inside the table")
    if not (later := {cell.text for cell in under} - {""}):
        return kept, []
    if not under[0].text:  # the first heading stands above the table
        years = all(map(year_in, later))
        fitting = (
            row for row in above[::-1] if (year_in(_text_of(row)) if years else sum(bool(c.text) for c in row) == 1)
        )
        text = next(map(_text_of, fitting), "")
        under = [cell if cell.text else replace(cell, text=text) for cell in under]
    return kept, under


def _refuse_spilled_cells(columns: list[Column], account: Account) -> None:
    last = max((column.number for column in columns if column.name), default=0)
    if 0 < last < len(columns) and not account.across:
        for cell in columns[last].cells:
            if cell.text[:1].isdigit() and cell.number is None:
                cell.fail(
                    f"{shortened(cell.text)} has no heading. If a comma split a number in two, put such numbers in "
                    "quotes or save the file with semicolons; otherwise give the column a heading."
                )
