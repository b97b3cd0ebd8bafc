"""The second stage: grids as records of a period, labels and a quantity. Every layout ends here."""

from collections.abc import Collection, Sequence

from aggplan.sales.account import Account
from aggplan.sales.files import Grid
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records.ends import drop_incomplete_periods
from aggplan.sales.records.marks import mark_forecasts
from aggplan.sales.records.placing import in_whole_periods, is_readable, on_calendar
from aggplan.sales.records.products import find_products
from aggplan.sales.records.records import Records
from aggplan.sales.records.sheets import check_sheets, read_sheet, read_sheets

__all__ = ["Records", "interpret_records", "is_readable", "read_records"]


def read_records(grids: Sequence[Grid], options: ReadingOptions, account: Account) -> Records:
    """Reads records whose periods are still only labels."""
    if len(grids) == 1:
        return read_sheet(grids[0], options, account)
    return read_sheets(grids, options, account)


def interpret_records(
    records: Records, options: ReadingOptions, account: Account, names: Collection[str] = ()
) -> Records:
    """Finds the calendar, the forecasts and the products, and drops an incomplete first or last period.
    `names` are products that are looked for."""
    records = on_calendar(records, options.date_order, account)
    if options.period or options.is_order_book:
        records = in_whole_periods(records, options.period)
    if not options.is_order_book:
        records = mark_forecasts(records, options, account)
    records = find_products(records, options, names)
    if len(records.origin.sheets) > 1 and not options.sheet:
        check_sheets(records)
    return records if options.is_order_book else drop_incomplete_periods(records, options, account)
