"""The three stages from a file to its sales: to grids, to records, and to a series for each product."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from aggplan.errors import InputError, LayoutError
from aggplan.sales.account import Account
from aggplan.sales.files import STANDARD_INPUT, Grid, contents_of, grids_of
from aggplan.sales.guesses import Guess
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records import Records, interpret_records, is_readable, read_records
from aggplan.sales.records.columns import ADDED, Column
from aggplan.sales.records.direction import Lines, lines_that_may_name_months
from aggplan.sales.records.marks import find_forecast_rows
from aggplan.sales.records.plain_table import way_out
from aggplan.sales.sales import Sales, Source
from aggplan.sales.series import Selection, Series, build_series, select_records
from aggplan.sales.series.selection import weighted
from aggplan.sales.values.months import ENGLISH, known_months, month_names_of
from aggplan.support.notes import Note, notes_if_skipped


def read_products(path: Path, options: ReadingOptions) -> Sales:
    """Reads a series for each product."""
    return _read_file(path, options, Account())


def read_named_products(path: Path, options: ReadingOptions, names: Collection[str]) -> Sales:
    """Reads the products of a plan. They are in the column that has most of these names."""
    return _read_file(path, options, Account(is_for_a_plan=True), names)


def read_sales(path: Path, options: ReadingOptions) -> Sales:
    """Reads the one series of a plan. Products are added up only where the options say so."""
    return _read_file(path, options, Account(is_for_a_plan=True), as_one=True)


def _read_file(
    path: Path, options: ReadingOptions, account: Account, names: Collection[str] = (), as_one: bool = False
) -> Sales:
    name = "standard input" if path == STANDARD_INPUT else str(path)
    data = contents_of(path)
    grids: list[Grid] = []
    lines: Lines = []
    try:
        grids, account.notes = grids_of(data, options)
        lines = lines_that_may_name_months(grids)
        with month_names_of(lines):
            if known_months.get() != ENGLISH and grids[0].delimiter == " ":  # the space in `Mai 2024` divides no cells
                grids, account.notes = grids_of(data, options)
            del data  # it may be large
            if len(grids) == 1 and grids[0].sheet:
                name += f", sheet {grids[0].sheet!r}"
            sales = _read(grids, options, account, names, as_one)
        has_unknown_labels = lines and sales.calendar.period == "period"
        return replace(sales, notes=(*sales.notes, *_hint_at_babel())) if has_unknown_labels else sales
    except LayoutError as error:
        advice = _hint_at_babel() if lines else []
        if grids and not options.names_all_columns:
            advice.append(Note(way_out(grids[0], options)))
        raise InputError(" ".join([f"{name}: {str(error).rstrip('.')}.", *advice])) from error
    except InputError as error:
        raise InputError(f"{name}: {error}{account.offer}") from error


def _hint_at_babel() -> list[Note]:
    return notes_if_skipped("names of months other than English", "babel", "plan", "Reading them")


def _read(grids: list[Grid], options: ReadingOptions, account: Account, names: Collection[str], as_one: bool) -> Sales:
    records = _drop_excluded_bad_dates(read_records(grids, options, account), account)
    selection = select_records(interpret_records(records, options, account, names), account)
    series = build_series(selection, options, account, as_one)
    _leave_unused_columns(selection, series, account)
    return Sales(
        products=series.products,
        histories=series.history.values,
        forecasts=series.forecast.values,
        spreads=series.forecast.spreads,
        calendar=selection.records.calendar,
        start=series.history.start,
        unsold=series.unsold,
        shares=series.shares,
        source=_source(selection, series, account),
        notes=(*account.left_out_notes(), *dict.fromkeys([*account.notes, *map(Guess.note, account.guesses)])),
        is_forecast_given=series.forecast.is_given,
        orders=series.orders,
    )


def _drop_excluded_bad_dates(records: Records, account: Account) -> Records:
    """The calendar is settled on all rows. But an undated quotation that --where leaves out need not stop it."""
    unreadable = ~is_readable(records)
    if not unreadable.any() or not (records.origin.conditions or records.origin.terms):
        return records
    selection = select_records(records, Account())
    for why, left in selection.left_out.items():
        records.report(left & unreadable, why, account)
    return records.only(selection.kept | ~unreadable)


def _leave_unused_columns(selection: Selection, series: Series, account: Account) -> None:
    records = selection.records
    has_both = series.history.values.size and series.forecast.values.size and not records.origin.has_forecast_lines

    def is_used(index: int, label: Column) -> bool:
        is_heading = account.across and label.variety == 1
        if index in (records.product, *selection.settled) or records.name_of(index) in series.shares or is_heading:
            return True
        return bool(has_both and find_forecast_rows(label, records.positions).any())

    unused = [label for index, label in enumerate(records.labels) if not is_used(index, label)]
    for column in (*records.origin.unused, *unused):
        for own in column.sources or [column]:
            if own.number != ADDED:
                account.leave_column(own.number, own.name, "not the demand")


def _source(selection: Selection, series: Series, account: Account) -> Source:
    with_forecast = bool(series.forecast.values.size)
    records, origin = selection.records, selection.records.origin
    lines = [line for line in series.lines if with_forecast or not (line.is_forecast and origin.has_forecast_lines)]
    demand = [weighted(own, line.weight) for line in lines for own in line.column.sources or [line.column]]
    product = records.labels[records.product] if records.product is not None else None
    return Source(
        sheets=origin.sheets,
        axis=account.column,
        periods=[str(column) for column in origin.period_columns if column.number != ADDED],
        products=[str(product)] if product and product.number != ADDED else [],
        demand=list(dict.fromkeys(demand)),
        picked=selection.picked,
        ordered=[str(column)] if (column := origin.order_columns.ordered) else [],
        spread=list(dict.fromkeys(str(line.spread) for line in lines if line.spread and with_forecast)),
        left_out=account.left_out(),
    )
