"""Periods without years take them from the columns' headings: Jan to Dec down, and 2023 to 2025 across."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aggplan.sales.account import Account
from aggplan.sales.records.columns import Column
from aggplan.sales.values.cells import Cells, end_to_end
from aggplan.sales.values.labels import LETTERS, Year, any_stamp, year_in, years_among
from aggplan.sales.values.words import OTHER_MEASURE, TOTAL, only_measures, says_forecast, words

Levels = tuple[str, ...]
Series = dict[Year, Column]


class Body(NamedTuple):
    periods: Cells
    labels: list[Column]
    numbers: list[Column]


def with_years_stacked(body: Body, account: Account) -> Body:
    texts = body.periods.spellings.texts
    stamps = [stamp for stamp in map(any_stamp, texts) if stamp]
    if any(years_among(texts)) or any(stamp.year or (stamp.number or 0) > 53 for stamp in stamps):
        return body
    headed = {column: found for column in body.numbers if (found := _year_and_rest(column))}
    are_codes = any(column.name.isdecimal() and column not in headed for column in body.numbers)
    if not headed or are_codes:
        return body
    for column in body.numbers:
        if column not in headed:
            account.leave_column(column.number, column.name, "not a year")

    series = _series(headed)
    years = sorted({year for year, _ in headed.values()})
    blank = body.periods.blanked(body.periods.filled)
    numbers = [
        Column(
            levels,
            min(column.number for column in columns.values()),
            end_to_end([columns[year].cells if year in columns else blank for year in years]),
            tuple(columns.values()),
        )
        for levels, columns in series
    ]
    rows = np.tile(np.arange(len(body.periods)), len(years))
    periods = end_to_end([_in_year(body.periods, year) for year in years])
    return Body(periods, [replace(label, cells=label.cells.only(rows)) for label in body.labels], numbers)


def _in_year(periods: Cells, year: Year) -> Cells:
    return periods.respelled(lambda text: f"{year.prefix} {text}")


def _year_and_rest(column: Column) -> tuple[Year, Levels] | None:
    """A heading that is only a year goes before a name with a year in it."""
    found = [(index, *pair) for index, level in enumerate(column.levels) if (pair := year_in(level))]
    if not found:
        return None
    index, year, rest = min(reversed(found), key=lambda one: bool(one[2]))
    return year, (*column.levels[:index], rest, *column.levels[index + 1 :])


def _series(headed: dict[Column, tuple[Year, Levels]]) -> list[tuple[Levels, Series]]:
    once_each = len({year for year, _ in headed.values()}) == len(headed)  # or else a letter is a product
    by_levels: dict[tuple[Levels, int], Series] = {}
    for column, (year, levels) in headed.items():
        if once_each:
            levels = tuple(LETTERS.get(level.lower(), level) for level in levels)
        is_again = year in by_levels.get((levels, 0), {})
        by_levels.setdefault((levels, column.number if is_again else 0), {})[year] = column

    series: list[tuple[Levels, Series]] = []
    unnamed: list[tuple[str, Series]] = []  # those that a later year may go on from
    for (levels, _), columns in by_levels.items():
        name = " ".join(filter(None, levels))
        earlier = next((own for other, own in unnamed if _goes_on(other, own, name, columns)), None)
        if earlier is not None:
            earlier.update(columns)
            continue
        series.append((levels, columns))
        if once_each or not name or only_measures(name):
            unnamed.append((name, columns))
    return series


def _goes_on(name: str, columns: Series, later_name: str, later: Series) -> bool:
    """`2025 so far` goes on from `2023` and `2024`, but `2026 budget` does not."""
    measures_another = (words(name) ^ words(later_name)) & (OTHER_MEASURE - TOTAL)
    return (
        says_forecast(name) == says_forecast(later_name) and not measures_another and not columns.keys() & later.keys()
    )
