"""The steps from one table to its records."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aggplan.errors import InputError, LayoutError
from aggplan.sales.account import Account
from aggplan.sales.conditions import Condition, conditions_of
from aggplan.sales.files import Grid
from aggplan.sales.options import ReadingOptions, listed
from aggplan.sales.records.asked import select_columns
from aggplan.sales.records.columns import ADDED, Column, named
from aggplan.sales.records.credit_notes import find_signed_amounts
from aggplan.sales.records.headings import split_headings
from aggplan.sales.records.label_columns import split_labels_from_numbers
from aggplan.sales.records.marks import MARK, split_off_marks
from aggplan.sales.records.measures import holds_measures
from aggplan.sales.records.melting import melt
from aggplan.sales.records.named_once import filled_in
from aggplan.sales.records.order_columns import split_off_order_columns
from aggplan.sales.records.outlines import YEAR
from aggplan.sales.records.period_columns import SHEETS_PERIOD, Periods, find_periods, side_by_side
from aggplan.sales.records.period_rows import period_rows
from aggplan.sales.records.quantities import Chooser, Line
from aggplan.sales.records.records import Origin, Records
from aggplan.sales.records.table import find_table
from aggplan.sales.records.year_grid import Body, with_years_stacked
from aggplan.sales.values.labels import any_stamp, year_in
from aggplan.sales.values.words import (
    OTHER_MEASURE,
    period_unit,
    says_quantity,
    says_what_is_measured,
    words,
)
from aggplan.support.arrays import Flags

CLEAN_HEADINGS = ("period", "product", "quantity", "forecast", "sd")


def read_table(
    grid: Grid, options: ReadingOptions, account: Account, name: str = "", names: Sequence[str] = ()
) -> Records:
    """`name` is that of its sheet or block, among the `names` of all that are read together."""
    table = find_table(grid, account, options)
    heads = tuple(column.name for column in table.columns)
    is_clean = heads[:2] == CLEAN_HEADINGS[:2] and set(heads) <= set(CLEAN_HEADINGS)
    columns = list(map(_without_text_marks, table.columns)) if is_clean else table.columns
    product = options.product_column or (CLEAN_HEADINGS[1] if is_clean else None)
    given = named(str(product), columns) if product and not account.across else []
    columns = split_off_marks(
        [replace(column, is_product_column=column in given) for column in columns], account.across
    )
    columns, of_orders = split_off_order_columns(columns, options, grid.epoch)
    periods = find_periods([*columns, *_period_in_name(name, names, columns)], options, grid.epoch, account)
    kept = period_rows(columns, periods, account)
    conditions = conditions_of(options.where)
    of_periods = _conditions_on_periods(conditions, periods, kept, account)
    conditions = [condition for condition in conditions if condition not in of_periods]
    if not kept.any():
        raise LayoutError("found no periods with numbers")

    others = [column for column in columns if column not in (*periods.columns, *periods.spare)]
    body = _body(others, periods, kept, conditions, options, account)
    body = _drop_other_measures(body, options, account)
    if periods.columns:
        body = with_years_stacked(body, account)

    headings = split_headings(body.numbers, table.corners, options.product_column)
    asked = select_columns(options.column, body.labels, headings, names, account)
    chooser = Chooser(body, headings, options, account)
    lines = chooser.lines(asked)
    _refuse_two_tables(lines, periods, account)
    used = {column for line in lines for column in (line.column, line.spread)}
    unused = [column for column in body.numbers if column not in used]
    origin = Origin(
        sheets=[grid.sheet] if grid.sheet else [],
        titles=table.titles,
        delimiter=grid.delimiter,
        period_columns=periods.columns,
        periods_known=periods.known,
        lines=lines,
        unused=[*periods.spare, *unused],
        terms=asked.of_rows,
        conditions=conditions,
        is_clean=is_clean,
        amounts=None if account.across or len(lines) > 1 else find_signed_amounts(lines[0].column, unused),
        order_columns=of_orders,
    )
    records = melt(body, origin, headings.names, chooser.peers_of(lines), account)
    if options.is_order_book and (account.across or len(body.periods) != kept.sum()):
        raise InputError("an order book needs a row for each order line, with its dates in columns")
    if of_orders.ordered:
        records = replace(records, ordered=of_orders.ordered.cells.only(kept).only(records.row))
    if of_orders.delivery:
        records = replace(records, delivered=of_orders.delivery.column.cells.only(kept).only(records.row))
    return records


def _without_text_marks(column: Column) -> Column:
    """We write an apostrophe before a name that a spreadsheet would take for a formula."""
    if column.name not in CLEAN_HEADINGS[:2]:
        return column
    return replace(column, cells=column.cells.respelled(lambda text: re.sub(r"^'(?='*[-=+@])", "", text)))


def _period_in_name(name: str, names: Sequence[str], columns: list[Column]) -> list[Column]:
    """For a table for each year, or for each month."""
    if not names:
        return []
    cells = columns[0].cells.with_values([name], np.zeros(len(columns[0].cells), dtype=np.int32))
    stamps = [any_stamp(text) for text in names]
    if all(stamp and stamp.number and (stamp.year or stamp.unit == "name") for stamp in stamps):
        has_own = any(not column.is_numeric and column.cells.sample.where(any_stamp).mean() > 0.5 for column in columns)
        return [] if has_own else [Column((SHEETS_PERIOD,), ADDED, cells)]
    return [Column((YEAR,), ADDED, cells)] if all(map(year_in, names)) else []


def _conditions_on_periods(
    conditions: list[Condition], periods: Periods, kept: Flags, account: Account
) -> list[Condition]:
    """These narrow the calendar itself, so they are applied to `kept` before it is settled."""
    applied = []
    for condition in conditions:
        for column in named(condition.column, [*periods.columns, *periods.spare])[:1]:
            if account.across and not period_unit(condition.column) and not condition.column.isdecimal():
                continue  # the corner, such as `Item`, is meant for the rows
            is_year = column in periods.columns[:-1]
            passing = condition.passed_by(column.cells.filled_down() if is_year else column.cells, account)
            if (kept & ~passing).any():
                account.leave_rows(column.cells.only(kept & ~passing), str(condition))
            kept &= passing
            applied.append(condition)
    return applied


def _body(
    columns: list[Column],
    periods: Periods,
    kept: Flags,
    conditions: list[Condition],
    options: ReadingOptions,
    account: Account,
) -> Body:
    if not kept.all():
        columns = [column.only(kept) for column in columns]
    columns = [column for column in columns if column.cells.filled.any()]
    cells = periods.labels.only(kept)
    wanted = [*listed(options.product_column), *(condition.column for condition in conditions)]
    as_labels = [column for name in wanted for column in named(name, columns)]
    as_numbers = [column for name in listed(options.column) for column in named(name, columns)]
    labels, numbers = split_labels_from_numbers(columns, cells, as_labels, as_numbers, account.across)
    return Body(cells, filled_in(labels, cells, periods.dated[kept]), numbers)


def _drop_other_measures(body: Body, options: ReadingOptions, account: Account) -> Body:
    """Under each period may stand the headings `Qty` and `Amount`, which are told apart as those of columns are."""
    asked = {word for text in listed(options.column) for word in words(text)}
    left = np.zeros(len(body.periods), dtype=bool)
    for label in body.labels:
        if (account.across or label.name == MARK) and holds_measures(label):
            others = {text for text in label.values if words(text) & OTHER_MEASURE or not says_what_is_measured(text)}
            has_quantity = any(map(says_quantity, set(label.values) - others))
            if others and has_quantity and not any(words(text) <= asked for text in others):
                is_other = label.cells.where(others.__contains__)
                account.leave_rows(label.cells.only(is_other & ~left), "not the demand")
                left |= is_other
    if left.all():
        raise LayoutError("found no quantities, only other measures")
    return Body(body.periods.only(~left), *([c.only(~left) for c in own] for own in body[1:])) if left.any() else body


def _refuse_two_tables(lines: list[Line], periods: Periods, account: Account) -> None:
    numbers = [line.column.number for line in lines]
    for rival in periods.rivals:
        if min(numbers) < rival.number < max(numbers):
            raise side_by_side(periods.columns[-1], rival, account)
