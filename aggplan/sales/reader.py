"""The steps from a file's bytes to its sales."""

import io
import sys
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.calendars import Calendar
from aggplan.sales.cells import Grid
from aggplan.sales.marks import forecast_rows, with_marks_apart
from aggplan.sales.numbers import decimal_mark
from aggplan.sales.options import ReadingOptions, listed
from aggplan.sales.period_columns import Periods, find_periods
from aggplan.sales.positions import Timeline
from aggplan.sales.quantities import Quantities, find_quantities
from aggplan.sales.records import Records, records_of
from aggplan.sales.roles import Roles
from aggplan.sales.sales import Sales, Source
from aggplan.sales.series import Assembly
from aggplan.sales.table import SECTION, Column, find_table
from aggplan.sales.text_files import read_text
from aggplan.sales.timeline import in_file_order, read_timeline
from aggplan.sales.words import FORECAST, words
from aggplan.sales.workbooks import is_workbook, read_workbook
from aggplan.support.files import read_limited
from aggplan.support.notes import Note

MAX_BYTES = 5_000_000
STANDARD_INPUT = Path("-")


def read_sales(path: Path, options: ReadingOptions) -> Sales:
    name, piped = str(path), None
    if path == STANDARD_INPUT:
        name, piped = "standard input", sys.stdin.buffer if sys.stdin else io.BytesIO()
    data = read_limited(path, MAX_BYTES, piped)
    try:
        grid = read_workbook(data, options.sheet) if is_workbook(data) else read_text(data, options)
        name += f", sheet {grid.sheet!r}" if grid.sheet else ""
        if not any(cell.text for row in grid.rows for cell in row):
            raise InputError("the file is empty")
        return _read(grid, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _read(grid: Grid, options: ReadingOptions) -> Sales:
    account = Account(notes=list(grid.notes))
    table = find_table(grid.rows, account, down_only=any(map(str.isdecimal, listed(options.period_column))))
    columns = with_marks_apart(table.columns)
    periods = find_periods(columns, options.period_column, grid.epoch, account)
    records = records_of(columns, periods, account)
    quantities = find_quantities(records, options, account)
    if products := quantities.products:
        for cell in products.cells:
            if cell.text.casefold() not in quantities.weights:
                account.leave_row(cell, "not named by --column")
        records = records.only(
            [r for r, cell in enumerate(products.cells) if cell.text.casefold() in quantities.weights]
        )
        quantities = find_quantities(records, options, account)

    texts = [column for column in records.columns if not column.is_numeric or column is quantities.products]
    timeline = _timeline(records, periods, texts, options)
    account.notes += timeline.notes
    decimal = options.decimal
    if decimal is None:
        decimal, remarks = decimal_mark([cell for c in quantities.columns for cell in c.cells], grid.delimiter)
        account.notes += remarks
    for column in texts:
        if words(column.name) & {"uom", "einheit"} and len({cell.text.casefold() for cell in column.filled}) > 1:
            account.notes.append(
                Note.warning(f"{account.column} {column} has several units, which were not converted.")
            )
    products = quantities.products
    weights = [quantities.weights[cell.text.casefold()] for cell in products.cells] if products else 1.0
    assembly = Assembly(timeline, records.labels, texts, options, account, products)
    parts = Roles(assembly, quantities, decimal, np.array(weights), [grid.sheet, *table.titles]).parts()

    for column in (*periods.spare, *records.columns):
        marks_roles = len(parts.history) and len(parts.forecast) and any(forecast_rows(column, timeline.positions))
        if (
            column.filled
            and column.number != SECTION
            and column not in (*quantities.columns, products)
            and not marks_roles
        ):
            for year in column.sources or [column]:
                account.leave_column(year.number, year.name, "not the demand")
    source = _source(grid, periods, quantities, bool(len(parts.forecast)), account)
    notes = (*account.left_out_notes(), *dict.fromkeys(account.notes))
    return Sales(parts.history, parts.forecast, parts.spread, timeline.calendar, parts.start, source, notes)


def _timeline(records: Records, periods: Periods, texts: list[Column], options: ReadingOptions) -> Timeline:
    if not records.labels:
        raise InputError("found no periods with numbers")
    if not periods.labels:
        note = Note("The file has no period labels; took its values as oldest first.")
        return Timeline(Calendar("period", 1, str), range(1, len(records.labels) + 1), notes=[note])
    timeline = read_timeline(records.labels, options.date_order) if periods.known else in_file_order(records.labels)
    if not timeline.restarts:
        return timeline
    # Jan to Dec for one product, and then for the next, is one year and not two.
    season, positions = timeline.calendar.season, timeline.positions
    for column in texts:
        blocks = [[row for row, _ in run] for _, run in groupby(enumerate(column.cells), lambda pair: pair[1].text)]
        names = words(" ".join(column.cells[block[0]].text for block in blocks)) | words(column.name)
        apart = len(blocks) == len({cell.text for cell in column.cells}) > 1 and min(map(len, blocks)) >= season
        if apart and not names & (FORECAST | {"year"}):
            shifts = [(positions[block[0]] // season - positions[0] // season) * season for block in blocks]
            moved = [positions[row] - shift for block, shift in zip(blocks, shifts, strict=True) for row in block]
            return replace(timeline, positions=moved)
    return replace(timeline, notes=[Note("The labels have no years; took each round of them for the next year.")])


def _source(grid: Grid, periods: Periods, quantities: Quantities, with_forecast: bool, account: Account) -> Source:
    def weighted(name: object, weight: float) -> str:
        return f"{name}" if weight == 1 else f"{name} times {weight:g}"

    terms = [*quantities.sales, *(quantities.forecast if with_forecast or not quantities.sales else ())]
    demand = [weighted(source, weight) for column, weight in terms for source in column.sources or [column]]
    if products := quantities.products:
        spelled = {cell.text.casefold(): cell.text for cell in products.cells}
        demand[-1] += f", for {' + '.join(weighted(repr(spelled[key]), w) for key, w in quantities.weights.items())}"
    return Source(
        grid.sheet,
        account.column,
        [str(column) for column in periods.columns if column.number != SECTION],
        demand,
        [str(column) for column, _ in quantities.spreads if with_forecast],
        account.left_out(),
    )
