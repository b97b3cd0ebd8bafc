"""The third stage: records as a series for each product. It filters, picks and adds, and knows nothing of layouts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.options import ReadingOptions
from aggplan.sales.order_book import OrderBook
from aggplan.sales.records import Records
from aggplan.sales.records.products import check_for_merged_products
from aggplan.sales.records.quantities import Line
from aggplan.sales.series.booking import split_at_today
from aggplan.sales.series.counting import records_that_count
from aggplan.sales.series.numbers import parse_numbers
from aggplan.sales.series.repeats import check_products_add_up
from aggplan.sales.series.roles import HOW_TO_PLAN, Roles
from aggplan.sales.series.selection import Selection, select_records
from aggplan.sales.series.shares import Shares, notes_on, on_mixed_units, shares_of
from aggplan.sales.series.tables import SalesMatrix, Tabulator
from aggplan.sales.values.groups import count_distinct
from aggplan.support.arrays import Floats, Ints, any_along
from aggplan.support.notes import Note

__all__ = ["HOW_TO_PLAN", "Selection", "Series", "build_series", "select_records"]


@dataclass(frozen=True, eq=False)
class Series:
    products: list[str]
    history: SalesMatrix
    forecast: SalesMatrix
    lines: list[Line]  # whose numbers are in them
    shares: Shares
    unsold: int  # periods at the end of the history in which only other products were sold
    orders: OrderBook | None = None


def build_series(selection: Selection, options: ReadingOptions, account: Account, as_one: bool) -> Series:
    """With `as_one`, the products are added up."""
    records = records_that_count(selection, options, account)
    numbers = parse_numbers(records, options, account)
    if options.is_order_book:
        return _series_of_orders(records, numbers.values, selection, options, account, as_one)
    roles = Roles(Tabulator(records, numbers, options, account, as_one), *_live(selection.records))
    try:
        history, forecast = roles.tables()
    except InputError as error:
        serious = [guess for guess in account.guesses if guess.is_question(for_a_plan=True)]
        if serious and "--repeated" in str(error):  # that advice alone would count what is in doubt
            raise serious[0].question() from error
        raise

    shares: Shares = {}
    used = (records.is_forecast == (not history.values.size)) | ~records.is_forecast.any()
    if count_distinct(records.slots) < len(records) and options.repeated != "last":
        shares = shares_of(records.only(used), numbers.values[used])
        account.notes += [*notes_on(shares), *on_mixed_units(records)]
        if _may_merge_products(records, options, as_one):
            check_for_merged_products(records, selection.settled, options, account)

    products = records.product_names
    if records.are_days:  # order lines name their products in no order of their own
        order = _alphabetical_order(products)
        products, history, forecast = [products[index] for index in order], history.only(order), forecast.only(order)
    if as_one:
        products, history, forecast = [" + ".join(products)], _added(history), _added(forecast)
    if forecast.values.size and forecast.spreads is None and len(products) == 1:
        forecast = replace(forecast, spreads=roles.spread_of(forecast.values))
    history, unsold = _count_unsold_periods(history, selection, records, account) if as_one else (history, 0)
    return Series(products, history, forecast, records.lines_in_use, shares, unsold)


def _series_of_orders(
    records: Records, quantities: Floats, selection: Selection, options: ReadingOptions, account: Account, as_one: bool
) -> Series:
    """Build the series of an order book, whose lines always add up and whose empty periods had no orders."""
    shares = shares_of(records, quantities)
    account.notes += [*notes_on(shares), *on_mixed_units(records)]
    if as_one and options.repeated != "sum":
        check_products_add_up(records, account)
    if _may_merge_products(records, options, as_one):
        check_for_merged_products(records, selection.settled, options, account)
    records, history, book = split_at_today(records, quantities, options, account)
    names = records.product_names
    order = _alphabetical_order(names)
    products, history, book = [names[index] for index in order], history.only(order), book.only(order)
    if as_one:
        products, history, book = [" + ".join(products)], _added(history), book.combined(np.ones((1, len(order))))
    no_forecast = SalesMatrix(history.stop, history.values[:, :0])
    return Series(products, history, no_forecast, records.lines_in_use, shares, unsold=0, orders=book)


def _may_merge_products(records: Records, options: ReadingOptions, as_one: bool) -> bool:
    """Say whether all rows are taken for one product, though no option asked for that."""
    return not (records.products.any() or (as_one and options.repeated) or options.product_column)


def _alphabetical_order(names: list[str]) -> list[int]:
    return sorted(range(len(names)), key=lambda index: names[index].casefold())


def _live(records: Records) -> tuple[Ints, Ints]:
    """The periods in which anything was sold, and those for which anything is expected."""
    past, future = (records.positions[records.is_live & (records.is_forecast == side)] for side in (False, True))
    return np.unique(past), np.unique(future)


def _added(table: SalesMatrix) -> SalesMatrix:
    sums: Floats = np.array([[math.fsum(column) for column in table.values.T.tolist()]])
    spreads = None if table.spreads is None else np.linalg.norm(table.spreads, axis=0)[None]
    return SalesMatrix(
        table.start, sums, spreads, None if table.is_given is None else any_along(table.is_given, 0)[None]
    )


def _count_unsold_periods(
    history: SalesMatrix, selection: Selection, kept: Records, account: Account
) -> tuple[SalesMatrix, int]:
    """Zeros at the end of a history are often months that were not filled in, but not where other products sold."""
    sold = np.flatnonzero(history.values[0])
    everything = selection.records
    if not len(sold) or everything.product is None:
        return history, 0
    if kept.origin.is_clean and everything.products.any():  # its zeros stand for the rows that the export lacked
        history = SalesMatrix(history.start + int(sold[0]), history.values[:, sold[0] :])
        sold = sold - sold[0]
    unsold = history.values.shape[1] - 1 - int(sold[-1])
    is_last = everything.is_live & ~everything.is_forecast & (everything.positions == history.stop - 1)
    if not unsold or not (kept.origin.is_clean or (is_last & selection.kept_but_for_products).any()):
        return history, 0
    last = everything.calendar.label(history.start + int(sold[-1]))
    text = (
        f"nothing was sold after {last}. Took the {everything.calendar.counted(unsold)} to the file's end for no sales."
    )
    account.notes.append(Note.warning(text))
    return history, unsold
