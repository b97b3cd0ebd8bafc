"""Finds the periods and the values in a grid: down the rows, across the columns, or months by years."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from aggplan.config.fields import shortened
from aggplan.errors import InputError
from aggplan.planning.reading.grid import Cell, Rows
from aggplan.planning.reading.labels import Label, read_label
from aggplan.planning.reading.numbers import is_number
from aggplan.planning.reading.options import DATE_ORDERS, ReadingOptions

SCANNED = 150  # rows and columns looked at to tell the layout
_TOTAL = re.compile(r"\b((sub|grand)?tota+l[es]?|sum|summe|gesamt\w*|somme|suma|average|avg|mean|ytd)\b", re.I)
_UNIT = re.compile(r"|-+|\(.*\)|\[.*\]|units?|pcs", re.I)  # a row of these sits under the headings
_YEAR = re.compile(r"(18|19|20|21)\d\d")


@dataclass(frozen=True)
class Column:
    name: str
    number: int  # from 1
    cells: list[Cell]


@dataclass(frozen=True)
class Layout:
    periods: list[Cell]  # empty when the file has no labels
    columns: list[Column]  # all the others, with a cell for each period
    notes: list[str]


def _label(cell: Cell) -> Label | None:
    return next(filter(None, (read_label(cell.text, order) for order in DATE_ORDERS)), None) if cell.text else None


def _period_score(cells: Sequence[Cell]) -> float:
    """About how many of the cells are period labels. Plain numbers count only when they run in sequence."""
    labelled = [(cell, label) for cell in cells[:SCANNED] if (label := _label(cell))]
    months = [12 * label.year + label.number for _, label in labelled]
    in_sequence = sum(abs(after - before) == 1 for before, after in pairwise(months))
    spelled = sum(not is_number(cell) for cell, _ in labelled)
    return max(spelled if spelled > 1 else 0, 0.8 * in_sequence if in_sequence >= 0.6 * (len(months) - 1) else 0)


def _best_column(rows: Rows) -> tuple[float, int]:
    scores = [_period_score(cells) for cells in list(zip(*rows[:SCANNED], strict=True))[:SCANNED]]
    return max(scores), scores.index(max(scores))


def _only_month_names(cells: Sequence[Cell]) -> bool:
    return sum((label := _label(cell)) is not None and label.kind == "name" for cell in cells[:SCANNED]) > 5


def named(wanted: str, names: Sequence[str], option: str) -> int:
    """The index of a column that an option gives by name or by number."""
    found = [index for index, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    if len(found) == 1:
        return found[0]
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted) - 1
    listed = ", ".join(map(shortened, filter(None, names[:20])))
    raise InputError(f"{option} {wanted!r} names {len(found)} columns. Give a column's number, or one of: {listed}")


def find_layout(rows: Rows, options: ReadingOptions) -> Layout:
    rows = [[replace(cell, text="") for cell in row] if row[0].text.startswith("# ") else row for row in rows]
    if options.period_column:
        wanted = options.period_column.strip().casefold()
        header = next((row for row in rows[:SCANNED] if wanted in [c.text.casefold() for c in row]), rows[0])
        return _by_periods(rows, named(options.period_column, [cell.text for cell in header], "--period-column"))
    turned = [list(column) for column in zip(*rows, strict=True)]
    (down, column), (across, row) = _best_column(rows), _best_column(turned)
    single = sum(any(map(is_number, cells[:SCANNED])) for cells in turned[:SCANNED]) == 1
    if max(down, across) < 1 or (single and is_number(rows[-1][column]) and down >= across):
        return _without_periods(rows, turned)
    if (across > down and not _only_month_names(turned[column])) or _only_month_names(rows[row]):
        return _by_periods(turned, row)
    return _by_periods(rows, column)


def _is_total(row: list[Cell]) -> bool:
    return any(_TOTAL.search(cell.text) for cell in row[:3])


def _by_periods(rows: Rows, at: int) -> Layout:
    def has_values(row: list[Cell]) -> bool:
        return any(is_number(cell) for index, cell in enumerate(row) if index != at)

    rows = [row for row in rows if any(cell.text for cell in row)]
    data = [index for index, row in enumerate(rows) if _label(row[at]) and has_values(row)]
    if not data:
        raise InputError(f"found periods from {rows[0][at].place} on, but no numbers beside them")
    start = data[0]
    while start and _label(rows[start - 1][at]) and (start > 1 or sum(bool(c.text) for c in rows[0]) > 1):
        start -= 1  # periods without a number yet
    notes, body = [], []
    while start and _is_total(rows[start - 1]) and has_values(rows[start - 1]):
        notes.append(f"Left out the total at {rows[start - 1][at].place}.")
        del rows[start - 1]
        start, data = start - 1, [index - 1 for index in data]
    header = rows[start - 1] if start else [replace(cell, text="") for cell in rows[0]]
    if start > 1 and all(_UNIT.fullmatch(cell.text) for cell in header):
        header = rows[start - 2]
    if any(is_number(cell) and not _YEAR.fullmatch(cell.text) for cell in header):
        body.append(header)  # a period with a bad label, not a header; reading its label will say so
    for index, row in enumerate(rows[start:], start=start):
        if _label(row[at]):
            body.append(row)
        elif _is_total(row) and has_values(row):
            notes.append(f"Left out the total at {row[at].place}.")
        elif not has_values(row) and (index > data[-1] or [c.text for c in row] == [c.text for c in header]):
            notes.append(f"Left out the text at {next(cell for cell in row if cell.text).place}.")
        else:
            body.append(row)

    periods = [row[at] for row in body]
    columns = [Column(cell.text, i + 1, [row[i] for row in body]) for i, cell in enumerate(header) if i != at]
    _refuse_spilled_cells(header, columns)
    return _joined_with_years(Layout(periods, columns, notes))


def _refuse_spilled_cells(header: list[Cell], columns: list[Column]) -> None:
    last = max((index + 1 for index, cell in enumerate(header) if cell.text), default=0)
    for before, column in pairwise(columns):
        spilled = next((cell for cell in column.cells if cell.text[:1].isdigit()), None)
        if spilled and before.number == last and before.name:
            raise InputError(
                f"{spilled.place}: {shortened(spilled.text)} has no heading. If a comma split a number in two, put "
                "such numbers in quotes or save the file with semicolons; otherwise give the column a heading."
            )


def _joined_with_years(layout: Layout) -> Layout:
    """Months or quarters without years take them from a year column, or from years as column headings."""
    labels = [_label(cell) for cell in layout.periods]
    quarters = all(re.fullmatch(r"[qQ][1-4]", cell.text) for cell in layout.periods)
    if not quarters and not all(label and label.kind in ("name", "count") and label.number <= 12 for label in labels):
        return layout
    years = [column for column in layout.columns if _YEAR.fullmatch(column.name)]
    others = [column for column in layout.columns if column not in years and not _TOTAL.search(column.name)]
    if years and not any(is_number(cell) for column in others for cell in column.cells):
        periods = [replace(cell, text=f"{year.name} {cell.text}") for year in years for cell in layout.periods]
        return Layout(periods, [Column("", 2, [cell for year in years for cell in year.cells])], layout.notes)
    for column in layout.columns:
        texts = [cell.text for cell in column.cells]
        filled = [int(text) for text in texts if _YEAR.fullmatch(text)]
        if _YEAR.fullmatch(texts[0]) and len(filled) == len(list(filter(None, texts))) and _like_years(filled):
            for index in range(1, len(texts)):
                texts[index] = texts[index] or texts[index - 1]  # a year written only beside its first month
            periods = [replace(c, text=f"{year} {c.text}") for year, c in zip(texts, layout.periods, strict=True)]
            return Layout(periods, [other for other in layout.columns if other is not column], layout.notes)
    return layout


def _like_years(values: list[int]) -> bool:
    return all(abs(after - before) <= 1 for before, after in pairwise(values))


def _without_periods(rows: Rows, turned: Rows) -> Layout:
    if sum(any(map(is_number, row)) for row in rows[:SCANNED]) == 1:
        rows = turned  # a single row of values
    filled = [index for index, row in enumerate(rows) if any(map(is_number, row))]
    if not filled:
        raise InputError("found no numbers. Expected a column of periods and a column of sales.")
    above = [row for row in rows[: filled[0]] if any(cell.text for cell in row)]
    header = above[-1] if above else [replace(cell, text="") for cell in rows[0]]
    end = max(index for index, row in enumerate(rows) if any(cell.text for cell in row))
    columns = [Column(c.text, i + 1, [row[i] for row in rows[filled[0] : end + 1]]) for i, c in enumerate(header)]
    _refuse_spilled_cells(header, columns)
    for column in columns:
        texts = [cell for cell in column.cells if cell.text]
        if 2 * sum(map(is_number, texts)) < len(texts):
            raise InputError(
                f"{texts[0].place}: cannot read {shortened(texts[0].text)} as a period. Use dates such as 2024-01, "
                "or the numbers 1, 2, 3, or see --period-column."
            )
    return Layout([], columns, ["The file has no period labels; took its values as oldest first."])
