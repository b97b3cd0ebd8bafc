"""Which column holds a forecast's spread."""

from collections.abc import Sequence

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records.columns import Column, as_sum
from aggplan.sales.values.numbers import rough_values
from aggplan.sales.values.words import FORECAST, OTHER_MEASURE, QUANTITY, spread_subject, words
from aggplan.support.wording import joined


def spreads_among(numeric: Sequence[Column]) -> list[Column]:
    """Their other words, if any, must name another column: `sd North` beside `North`, but not `Std cost`."""
    others = [words(column.name) for column in numeric if spread_subject(column.name) is None]

    def is_spread(column: Column) -> bool:
        subject = spread_subject(column.name)
        if subject is None or subject & OTHER_MEASURE:
            return False
        return not subject or any(subject <= found for found in others)

    return list(filter(is_spread, numeric))


def spreads_of(
    means: Sequence[Column], spreads: list[Column], has_rivals: bool, options: ReadingOptions, account: Account
) -> dict[Column, Column]:
    """A spread for each of the means, or for none."""
    if not spreads or options.spread:
        return {}
    found = {}
    for column in means:
        own = [s for s in spreads if (subject := spread_subject(s.name)) and subject <= words(column.name)]
        own = [spread for spread in own if set(spread.levels) & set(column.levels)] or own
        unnamed = [spread for spread in spreads if not spread_subject(spread.name)] if len(means) == 1 else []
        fitting = own or unnamed
        if not fitting and (len(means) == 1 or options.as_ == "history"):
            return {}
        if len(fitting) != 1:
            raise InputError(
                f"cannot tell which of {joined(list(map(str, spreads)))} is the spread of {account.column} {column}. "
                "Give one with --sd; for past sales, say --as history."
            )
        is_doubtful = has_rivals or _typical(fitting[0]) > _typical(column) / 2  # such as products called HD and SD
        may_be_name = words(fitting[0].name) == {"std"} or (is_doubtful and words(fitting[0].name) == {"sd"})
        is_called_a_mean = words(column.name) & (QUANTITY | FORECAST | {"mean"})
        if (is_doubtful or may_be_name) and not own and not options.as_ and not is_called_a_mean:
            both = [column, fitting[0]]
            as_product = (
                f"If it is a product, say --column {as_sum(both, both)}. " if may_be_name and not has_rivals else ""
            )
            raise InputError(
                f"is {account.column} {fitting[0]} the spread of {account.column} {column}? {as_product}If it is the "
                "spread, say --as forecast; to leave it out of past sales, say --as history."
            )
        found[column] = fitting[0]
    return found


def _typical(column: Column) -> float:
    values = rough_values(column.cells.only(column.cells.filled))
    return float(np.median(np.nan_to_num(values))) if len(values) else 0.0
