"""The columns of an order book that say when a line was ordered, and whether it has been delivered."""

import datetime
from typing import NamedTuple

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records.columns import Column, the_one_named
from aggplan.sales.records.period_parts import find_period_part
from aggplan.sales.values.cells import Cells
from aggplan.sales.values.labels import read_stamp
from aggplan.sales.values.words import delivery_role, order_status
from aggplan.support.arrays import Ints

NO_COLUMN = "none"
DATE, DELIVERED, STILL_OPEN, STATUS = "date", "delivered", "open", "status"  # what a column says of a delivery


class Delivery(NamedTuple):
    column: Column
    kind: str


class OrderColumns(NamedTuple):
    ordered: Column | None = None  # with its dates spelled out
    delivery: Delivery | None = None


def split_off_order_columns(
    columns: list[Column], options: ReadingOptions, epoch: datetime.date
) -> tuple[list[Column], OrderColumns]:
    """Return the columns in which to look for periods, labels and quantities, and those of an order book."""
    if not options.is_order_book:
        return columns, OrderColumns()
    due = the_one_named(options.due_column, columns, "--due-column") if options.due_column else None
    ordered = the_one_named(options.ordered_column, columns, "--ordered-column") if options.ordered_column else None
    if ordered and ordered is due:
        raise InputError(f"--ordered-column and --due-column both name column {due}")
    others = [column for column in columns if column is not ordered]
    delivery = _find_delivery([column for column in others if column is not due], options, epoch)
    if delivery and delivery.kind != STATUS:  # a status is still a label for --where
        others = [column for column in others if column.number != delivery.column.number]
    if ordered and not (ordered := as_dates(ordered, epoch)):
        raise InputError(f"--ordered-column {options.ordered_column!r} does not hold dates")
    return others, OrderColumns(ordered, delivery)


def as_dates(column: Column, epoch: datetime.date) -> Column | None:
    """Return the column with a spreadsheet's serial numbers written as dates, or None if it has no dates."""
    filled = column.only(column.cells.filled)
    if not len(filled.cells):
        return None
    part = find_period_part(filled, np.ones(len(filled.cells.sample), dtype=bool), epoch, True, False)
    return Column(column.levels, column.number, part.spell(column.cells)) if part and part.role == "whole" else None


def days_in(cells: Cells, date_order: str) -> Ints:
    """Return the ordinal of each cell's date, and 0 where it has no full date."""
    stamps = (read_stamp(text, date_order) for text in cells.spellings.texts)
    days = [stamp.ordinal if stamp and stamp.day and stamp.year else 0 for stamp in stamps]
    return np.array(days, dtype=np.int64)[cells.spellings.of_cell]


def _find_delivery(columns: list[Column], options: ReadingOptions, epoch: datetime.date) -> Delivery | None:
    """Find the column that says what has been delivered. Quantities tell most, and a status least."""
    asked = options.delivered_column
    if asked and asked.casefold() == NO_COLUMN:
        return None
    candidates = [the_one_named(asked, columns, "--delivered-column")] if asked else columns
    quantities = sum(column.is_numeric for column in columns)
    found = []
    for column in candidates:
        role = delivery_role(column.name) or (DELIVERED if asked else None)
        if role and column.is_numeric and "date" not in column.name.casefold():
            found += [Delivery(column, role)] if quantities > 1 else []  # or it is the only quantity there is
        elif role == DELIVERED and (dates := as_dates(column, epoch)):
            found.append(Delivery(dates, DATE))
        elif not column.holds_names and _is_a_status(column.cells, is_asked=bool(asked)):
            found.append(Delivery(column, STATUS))
    if asked and not found:
        raise InputError(f"--delivered-column {asked!r} holds no quantities, dates, or words such as Open and Shipped")
    return min(found, key=lambda one: (STILL_OPEN, DELIVERED, DATE, STATUS).index(one.kind), default=None)


def _is_a_status(cells: Cells, is_asked: bool) -> bool:
    """Say whether a column marks some lines as delivered and others as open. One will do if it is asked for."""
    marks = set(map(order_status, cells.sample.spellings.texts[:50])) - {None}
    return len(marks) >= (1 if is_asked else 2)
