"""A sales history, or the user's own forecast, as one number for each period."""

import contextlib
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aggplan.arrays import Floats
from aggplan.errors import InputError
from aggplan.planning.reading.grid import Cell, Grid, read_grids
from aggplan.planning.reading.layout import Column, Layout, find_layout, named
from aggplan.planning.reading.numbers import decimal_mark, is_number, read_number
from aggplan.planning.reading.options import ReadingOptions
from aggplan.planning.reading.timeline import Timeline, read_timeline

MAX_PERIODS = 3000
_SPREAD = re.compile(
    r"(?<![a-z])(s\.?d|std|st\.?dev|stddev|sigma|spread|standard.(deviation|error))(?![a-z])|^\u03c3$", re.I
)
_FORECAST = re.compile(r"forecast|^mean$|^expected", re.I)
_COUNTER = re.compile(r"|#|no\.?|nr\.?|id|index|row|unnamed.*|period|t|year|month", re.I)
_FILL_ADVICE = "Add it, or fill it with --missing zero or --missing interpolate."


@dataclass(frozen=True, eq=False)
class Sales:
    values: Floats  # sales or forecast means, oldest first
    spread: Floats | None  # standard deviations: only a forecast has them
    timeline: Timeline
    start: int  # position of the first value
    notes: tuple[str, ...]

    def labels(self, first: int, count: int) -> list[str]:
        """Labels from the `first` period, counted from 0. They go on past the last value."""
        return [self.timeline.label(self.start + first + offset) for offset in range(count)]


def read_sales(path: Path, options: ReadingOptions) -> Sales:
    grids = read_grids(path, options)
    if not grids:
        raise InputError(f"{path}: the file is empty")
    if len(grids) == 1:
        [(name, grid)] = grids.items()
        try:
            return _read(grid, options)
        except InputError as error:
            raise InputError(f"{path}{name and f', sheet {name!r}'}: {error}") from error
    # A sheet of notes is no rival, but one full of numbers is, even if it has a fault.
    rivals = [name for name, grid in grids.items() if sum(is_number(c) for row in grid.rows for c in row) > 5]
    if len(rivals) == 1:
        with contextlib.suppress(InputError):  # once it is named with --sheet, its fault is shown
            sales = _read(grids[rivals[0]], options)
            return replace(sales, notes=(*sales.notes, f"Read the sheet {rivals[0]!r}."))
    raise InputError(f"{path}: choose a sheet with --sheet: {', '.join(map(repr, rivals or grids))}")


def _read(grid: Grid, options: ReadingOptions) -> Sales:
    layout = find_layout(grid.rows, options)
    columns = _value_columns(layout, options.column)
    notes = [*grid.notes, *layout.notes]
    decimal = options.decimal
    if decimal is None:
        decimal, remarks = decimal_mark([cell for column in columns for cell in column.cells], grid.delimiter)
        notes += remarks
    numbers = np.array(
        [[read_number(cell, decimal, options.missing is not None) for cell in column.cells] for column in columns],
        dtype=np.float64,
    )  # NaN where there is none

    cells, periods = columns[0].cells, layout.periods
    if _ends_with_total(numbers[0]) and not (periods and periods[-1].text):
        notes.append(f"Left out {cells[-1].place}, which is the total of the others.")
        numbers, cells, periods = numbers[:, :-1], cells[:-1], periods[:-1]
    timeline = (
        read_timeline(periods, options.date_order) if periods else Timeline("count", (*range(1, len(cells) + 1),))
    )
    start, series = _in_order(timeline, numbers, cells, options, notes)

    if (numbers < 0).any():
        column, row = np.argwhere(numbers < 0)[0]
        negative = columns[column].cells[row]
        if len(columns) == 2:
            raise InputError(f"{negative.place}: a forecast's mean and spread cannot be negative")
        notes.append(f"Warning: negative sales, first at {negative.place}, were kept as returns.")
    return Sales(series[0], series[1] if len(columns) == 2 else None, timeline, start, tuple(notes))


def _ends_with_total(values: Floats) -> bool:
    return (
        len(values) > 3
        and values[-1] > np.nan_to_num(values[:-1]).max()
        and math.isclose(values[-1], np.nansum(values[:-1]), rel_tol=1e-4)
    )


def _is_counter(column: Column) -> bool:
    """Row numbers, or a year or month beside a full date: numbers, but not quantities."""
    texts = [cell.text for cell in column.cells]
    if not _COUNTER.fullmatch(column.name) or not all(text.isdecimal() and len(text) < 6 for text in texts):
        return False
    return column.name.lower() in ("year", "month") or set(abs(np.diff(list(map(int, texts))))) == {1}


def _value_columns(layout: Layout, wanted: str | None) -> list[Column]:
    """The sales; or a forecast's mean and its spread."""
    numeric = [
        column
        for column in layout.columns
        if 2 * sum(map(is_number, column.cells)) >= max(sum(bool(cell.text) for cell in column.cells), 1)
    ]
    spreads = [column for column in numeric if _SPREAD.search(column.name)]
    if wanted is not None:
        by_number = {column.number: column for column in layout.columns}
        names = [by_number[n].name if n in by_number else "" for n in range(1, max(by_number) + 1)]
        if (chosen := by_number.get(named(wanted, names, "--column") + 1)) is None:
            raise InputError(f"--column {wanted} holds the periods")
        candidates = [chosen]
    else:
        candidates = [column for column in numeric if column not in spreads]
        candidates = [column for column in candidates if not _is_counter(column)] or candidates
    if not candidates:
        raise InputError("found no column of numbers beside the periods. Name one with --column.")
    if len(candidates) > 1 or len(spreads) > 1:
        several = candidates if len(candidates) > 1 else spreads
        listed = ", ".join(f"{c.number} ({c.name[:30]!r})" if c.name else str(c.number) for c in several[:12])
        advice = "Choose one with --column." if several is candidates else "Keep one."
        what = "sales" if several is candidates else "spread"
        raise InputError(
            f"from row {several[0].cells[0].row} on, several columns could hold the {what}: {listed}. {advice}"
        )
    if wanted is None and not spreads and _FORECAST.search(candidates[0].name):
        raise InputError(
            f"the column {candidates[0].name!r} looks like a forecast, which needs a column 'sd' beside it. "
            f"If it holds past sales, say --column {candidates[0].number}."
        )
    return [candidates[0], *(column for column in spreads if column is not candidates[0])]


def _in_order(
    timeline: Timeline, numbers: Floats, cells: list[Cell], options: ReadingOptions, notes: list[str]
) -> tuple[int, Floats]:
    """The first position, and the numbers with exactly one column for each period from there on."""
    positions = np.array(timeline.positions)
    filled = np.flatnonzero(~np.isnan(numbers).all(axis=0))
    if not len(filled):
        raise InputError(f"found no numbers from {cells[0].place} on")
    start, stop = int(positions[filled].min()), int(positions[filled].max()) + 1
    if stop - start > MAX_PERIODS:
        ends = f"{timeline.label(start)} to {timeline.label(stop - 1)}"
        raise InputError(f"the periods run from {ends}, more than the limit of {MAX_PERIODS:,}")
    if outside := [c for c, position in zip(cells, positions, strict=True) if not start <= position < stop]:
        notes.append(f"Left out {len(outside)} periods without a number at the start or end, from {outside[0].place}.")

    series = np.full((len(numbers), stop - start), np.nan)
    seen: dict[int, Cell] = {}
    for index in filled:
        position, values = int(positions[index]), numbers[:, index]
        if position in seen and options.repeated is None:
            raise InputError(
                f"{cells[index].place}: {timeline.label(position)} is repeated from {seen[position].place}. "
                "Remove one, or say --repeated sum or --repeated last."
            )
        if position in seen and options.repeated == "sum":
            so_far = series[:, position - start]
            values = np.append(so_far[0] + values[0], np.hypot(so_far[1:], values[1:]))
        series[:, position - start], seen[position] = values, cells[index]
    if len(seen) < len(filled):
        check = " Check that the first and last periods are complete." if options.repeated == "sum" else ""
        notes.append(f"Combined {len(filled)} rows into {len(seen)} periods (--repeated {options.repeated}).{check}")

    for row in series:
        gaps = np.isnan(row)
        if gaps.any() and (options.missing is None or gaps.all()):
            gap = start + int(gaps.argmax())
            own = [cell for cell, position in zip(cells, positions, strict=True) if position == gap]
            place = own[0].place if own else f"next to {seen[gap - 1].place}"
            raise InputError(f"{place}: a number for {timeline.label(gap)} is missing. {_FILL_ADVICE}")
        if gaps.any():
            known = np.flatnonzero(~gaps)
            row[gaps] = 0.0 if options.missing == "zero" else np.interp(np.flatnonzero(gaps), known, row[known])
            first = timeline.label(start + int(gaps.argmax()))
            notes.append(f"Filled {gaps.sum()} missing periods, from {first} (--missing {options.missing}).")
    return start, series
