"""Several sheets or blocks as one set of records: one for each product, or for each year."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NoReturn

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.files import Grid
from aggplan.sales.guesses import Question
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records.blocks import blocks_of
from aggplan.sales.records.columns import ADDED, Column
from aggplan.sales.records.outlines import SECTION
from aggplan.sales.records.records import Records
from aggplan.sales.records.sheet import read_table
from aggplan.sales.values.cells import Cells, end_to_end
from aggplan.sales.values.groups import count_distinct
from aggplan.sales.values.labels import year_in
from aggplan.sales.values.words import only_measures, only_totals, words
from aggplan.support.wording import as_argument

SHEET = "Sheet"  # the label that their names become
_PLAIN_ARRAYS = ("positions", "days", "weights", "picks", "is_forecast", "is_live", "is_credit")
_NO_PRODUCT = re.compile(
    r"(sheet|tabelle|feuil|hoja) ?\d+|.*\(\d+\)|.*\b(copy|old|backup|kopie|v\d)\b.*", re.IGNORECASE
)


def read_sheets(grids: Sequence[Grid], options: ReadingOptions, account: Account) -> Records:
    names = [grid.sheet for grid in grids]
    parts, directions = [], set()
    for grid in grids:
        try:
            parts.append(read_table(grid, options, account, grid.sheet, names))
        except InputError as error:
            if options.sheet or isinstance(error, Question):
                raise type(error)(f"sheet {grid.sheet!r}: {error}") from error
            ask_for_sheet(names, f" They were not read together, as {grid.sheet!r} stops at this: {error}")
        directions.add(account.across)
    if len(directions) > 1 or not all(part.origin.period_columns for part in parts):
        ask_for_sheet(names, " Their layouts differ.")
    if not options.sheet and len(set(map(_form_of, parts, names))) > 1:
        ask_for_sheet(names, " Their headings differ.")
    return _stack(parts, SHEET, names, sheets=names)


def read_sheet(grid: Grid, options: ReadingOptions, account: Account) -> Records:
    """Its blocks are read apart if they measure the same, and no option points into one of them."""
    blocks = [] if options.period_column else blocks_of(grid)
    names = [block.name for block in blocks]
    trial = Account()
    parts = [read_table(block.grid, options, trial, block.name, names) for block in blocks]
    if len(set(map(_form_of, parts, names))) != 1 or any(part.picks.any() for part in parts):
        return read_table(grid, options, account)
    parts = [read_table(block.grid, options, account, block.name, names) for block in blocks]
    if all(map(year_in, names)):
        names = [found[1] for name in names if (found := year_in(name))]
    return _stack(parts, SECTION, names, sheets=parts[0].origin.sheets)


def ask_for_sheet(names: Sequence[str], remark: str = "") -> NoReturn:
    raise InputError(f"several sheets hold numbers. Choose one with --sheet: {', '.join(map(repr, names))}.{remark}")


def check_sheets(records: Records) -> None:
    """Sheets that nobody named are read together only if they are products, or have periods of their own."""
    names, sheets = records.origin.sheets, records.labels[-1].cells.codes
    if count_distinct(records.slots, sheets) == count_distinct(records.slots):
        return
    doubtful = [
        name for name in names if _NO_PRODUCT.fullmatch(name) or (only_measures(name) and not only_totals(name))
    ]
    are_products = records.product == len(records.labels) - 1
    have_own_products = count_distinct(records.products, sheets) == count_distinct(records.products)
    if doubtful or not (are_products or have_own_products):
        every = " ".join(f"--sheet {as_argument(name)}" for name in names)
        ask_for_sheet(names, f" If no sale is on two of them, read them all with {every}.")


def _form_of(records: Records, sheet: str) -> tuple[object, ...]:
    """A heading may repeat its sheet's name."""
    measures = frozenset(words(line.measure) - words(sheet) for line in records.origin.lines)
    return measures, tuple(label.name.casefold() for label in records.labels if label.number != ADDED)


def _stack(parts: list[Records], label: str, names: list[str], sheets: list[str]) -> Records:
    def cells_of(part: Records, key: tuple[str, int]) -> Cells:
        own = (label.cells for label in part.labels if _key_of(label) == key)
        return next(own, part.values.blanked(part.values.filled))

    def joined_arrays(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])

    def numbered_on(name: str) -> np.ndarray:
        starts = accumulate((int(getattr(part, name).max()) + 1 for part in parts), initial=0)
        return np.concatenate([getattr(part, name) + start for part, start in zip(parts, starts, strict=False)])

    firsts = {_key_of(own): own for part in parts[::-1] for own in part.labels}
    labels = [replace(own, cells=end_to_end([cells_of(p, key) for p in parts])) for key, own in firsts.items()]
    values = end_to_end([part.values for part in parts])
    part_of = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    origin = replace(
        parts[0].origin,
        sheets=sheets,
        lines=[line for part in parts for line in part.origin.lines],
        is_clean=False,
        amounts=next((part.origin.amounts for part in parts if part.origin.amounts), None),
    )
    return replace(
        parts[0],
        periods=end_to_end([part.periods for part in parts]),
        labels=[*labels, Column((label,), ADDED, values.with_values(names, part_of))],
        values=values,
        spreads=end_to_end([part.spreads for part in parts]),
        ordered=end_to_end([part.ordered for part in parts]),
        delivered=end_to_end([part.delivered for part in parts]),
        line=numbered_on("line"),
        row=numbered_on("row"),
        origin=origin,
        **{name: joined_arrays(name) for name in _PLAIN_ARRAYS},  # type: ignore[arg-type]
    )


def _key_of(label: Column) -> tuple[str, int]:
    return label.name.casefold(), 0 if label.name else label.number
