"""Which columns name the periods, and the label that they make together."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.calendars import MONTHS
from aggplan.sales.cells import UNSAVED, Cell, filled_on
from aggplan.sales.labels import MOST_IN_A_YEAR, Stamp, Year, any_stamp, as_year, year_in, years_among
from aggplan.sales.numbers import is_number, rough_value
from aggplan.sales.options import listed, terms_of
from aggplan.sales.table import SECTION, Column, runs, the_one_named
from aggplan.sales.words import FISCAL, INDEX, OTHER_MEASURE, QUANTITY, TOTAL, period_unit, words
from aggplan.support.notes import Note

SERIAL_DAYS = (10_000, 80_000)  # a spreadsheet's dates that lost their format
_PREFIXES = {"week": "W", "quarter": "Q", "half": "H", "month": "M"}


class _Part(NamedTuple):
    """A column that says something about the period."""

    role: str  # "whole" with its year, "within" a year, "year", "day" of the month, or "count" for any other run
    column: Column
    texts: list[str]  # in a spelling that can be joined to the other parts


@dataclass(frozen=True)
class Periods:
    columns: list[Column]  # the finest last; none if the file has no labels
    labels: list[Cell]
    known: bool  # or else they can only be taken in the file's order
    spare: list[Column]  # other columns of periods or of row numbers


def find_periods(
    columns: list[Column], wanted: str | Sequence[str] | None, epoch: datetime.date, account: Account
) -> Periods:
    names = [column.name for column in columns]
    terms = [name for text in listed(wanted) for name, _ in terms_of(text, names, "--period-column")]
    asked = [the_one_named(name, columns, "--period-column") for name in terms]
    numeric = [column.cells for column in columns if column.is_numeric]
    data = [row for row, cells in enumerate(zip(*numeric, strict=True)) if any(map(is_number, cells))]
    grid = any(year_in(column.name) for column in columns if column.is_numeric)
    parts = [part for column in columns if (part := _part(column, data, epoch, column in asked, grid))]
    if not asked and not any(column.is_numeric and column not in [p.column for p in parts] for column in columns):
        last = next((column for column in columns[::-1] if column.is_numeric and not period_unit(column.name)), None)
        parts = [part for part in parts if part.column is not last]  # sales that happen to count up
    choices = [choice for choice in _choices(parts) if set(asked) <= {part.column for part in choice}]
    chosen = _best(choices) if choices else ()
    unknown = [] if chosen and chosen[-1].role != "year" else _unknown_labels(columns, asked, parts, chosen)
    if unknown:
        chosen = (*(() if asked else chosen), *(_Part("count", c, [cell.text for cell in c.cells]) for c in unknown))
    used = [part.column for part in chosen]
    spare = [p for p in parts if p.column not in used and (p.role == "whole" or not _may_be_sales(p.column))]
    if chosen and not asked:
        _mention_rivals(chosen[-1], spare, account)
    return Periods(used, _labels(chosen) if chosen else [], not unknown, [part.column for part in spare])


def _may_be_sales(column: Column) -> bool:
    return column.is_numeric and not period_unit(column.name) and not words(column.name) <= INDEX


def _most(flags: Sequence[object]) -> bool:
    return 2 * sum(map(bool, flags)) > len(flags)


def _part(column: Column, data: list[int], epoch: datetime.date, asked: bool, grid: bool) -> _Part | None:
    """Judged by the `data` rows, which have numbers. In the corner of a `grid`, `Year` may head the other way."""
    unit, texts = period_unit(column.headings[-1] if column.headings else ""), [cell.text for cell in column.cells]
    unit = "period" if grid and unit == "year" else unit
    filled = [text for row in data if (text := texts[row]) not in ("", UNSAVED) and not words(text) & TOTAL]
    if column.number == SECTION:
        years = [year_in(text) for text in texts]
        return _Part("year", column, [y[0].prefix if y else "?" for y in years]) if _most(years) else None
    sure = asked or unit is not None or not column.is_numeric
    if not filled or (not sure and (words(column.name) & (QUANTITY | OTHER_MEASURE) or year_in(column.name))):
        return None
    if _are_years(filled, unit, sure):
        return _Part("year", column, _years(texts, column.name))
    if dates := _serial_dates(column, epoch, sure):
        return _Part("whole", column, dates)
    stamps = [any_stamp(text) for text in filled]
    found = [stamp for stamp in stamps if stamp]
    if not _most(stamps) and 3 * sum(bool(stamp.year) for stamp in found) <= len(stamps):
        return None
    if not (sure or runs([_rank(stamp) for stamp in found]) > 1 or _are_rising_dates(found)):
        return None
    prefix = _PREFIXES.get(unit or "", "")
    if _most([stamp.year for stamp in found]):
        weeks = unit == "week" and not any(stamp.unit for stamp in found)
        return _Part("whole", column, list(map(_as_week, texts)) if weeks else texts)
    if unit == "day":
        return _Part("day", column, texts)
    highest = sorted(stamp.number or 0 for stamp in found)[int(0.9 * len(found))]
    prefix = prefix if highest <= MOST_IN_A_YEAR.get(unit or "", 0) or unit in ("week", "month") else ""
    role = "within" if unit or _most([stamp.unit in ("name", "quarter", "week") for stamp in found]) else "count"
    return _Part(role, column, [prefix + text if text.isdecimal() else text for text in texts])


def _as_week(text: str) -> str:
    return re.sub(r"^(\d\d?)\D(?=\d{4}$)", r"W\1 ", re.sub(r"^(\d{4})\D?(?=\d\d?$)", r"\1 W", text))


def _rank(stamp: Stamp) -> int:
    return 100 * (stamp.year.number if stamp.year else 0) + (stamp.number or 0)


def _are_rising_dates(stamps: list[Stamp]) -> bool:
    ranks = [(_rank(stamp), stamp.day) for stamp in stamps]
    return len(stamps) > 5 and all(stamp.year for stamp in stamps) and sorted(ranks) in (ranks, ranks[::-1])


def _are_years(texts: list[str], unit: str | None, sure: bool) -> bool:
    if unit == "year" and _most([text.isdecimal() and len(text) < 3 for text in texts]):
        return True
    years = [year.number for year in years_among(texts) if year]
    if 2 * len(years) <= len(texts):
        return False
    return sure or bool(runs(years)) or (len(set(years)) == 1 and len(texts) > 1)


def _years(texts: list[str], heading: str) -> list[str]:
    """A year that is written only beside its first period goes on down."""
    spelled: list[str] = []
    for text in texts:
        year = as_year(text) or (as_year(f"year {text}") if text.isdecimal() else None)
        if year and not year.style and words(heading) & FISCAL:
            year = Year(year.number, "fiscal")
        spelled.append(year.prefix if year else text)
    return filled_on(spelled)


def _serial_dates(column: Column, epoch: datetime.date, sure: bool) -> list[str] | None:
    values = [rough_value(cell) for cell in column.cells]
    days = [value if value and SERIAL_DAYS[0] <= value < SERIAL_DAYS[1] else None for value in values]
    found = [int(day) for day in days if day]
    steps = {abs(after - before) for before, after in pairwise(sorted(set(found)))}
    in_order = found in (sorted(found), sorted(found, reverse=True)) and len(found) > 2
    daily, even = steps <= {1, 2, 3, 4}, 5 <= 0.75 * max(steps, default=0) <= min(steps, default=0) < 370
    regular = in_order and steps and (daily or even)
    dated = sum(bool(stamp and stamp.day) for cell in column.filled for stamp in [any_stamp(cell.text)])
    if not found or 2 * (len(found) + dated) <= len(column.filled) or not (sure or regular):
        return None
    pairs = zip(days, column.cells, strict=True)
    return [str(epoch + datetime.timedelta(int(day))) if day else cell.text for day, cell in pairs]


def _choices(parts: list[_Part]) -> list[tuple[_Part, ...]]:
    def having(*roles: str) -> list[_Part]:
        return [part for part in parts if part.role in roles]

    choices: list[tuple[_Part, ...]] = [(part,) for part in parts]
    for year in having("year"):
        choices += [(year, part) for part in having("within", "count") if _starts_again_each_year(year, part)]
    for day in having("day"):
        choices += [(*choice, day) for choice in choices if _are_months(choice)]
    return choices


def _starts_again_each_year(year: _Part, inner: _Part) -> bool:
    pairs = [
        (y, stamp.number or 0) for y, text in zip(year.texts, inner.texts, strict=True) if (stamp := any_stamp(text))
    ]
    turns = [after - before for (one, before), (other, after) in pairwise(pairs) if one != other]
    numbers = [number for _, number in pairs]
    counts_on = turns and set(turns) <= {1, -1} and len(set(numbers)) == len(numbers) and inner.column.is_numeric
    if inner.role == "count" and _may_be_sales(inner.column) and not (turns and max(turns) < -2):
        return False
    return _most([number <= 53 for number in numbers]) and max(numbers) < 60 and not counts_on


def _are_months(choice: tuple[_Part, ...]) -> bool:
    stamps = [any_stamp(" ".join(texts)) for texts in zip(*(part.texts for part in choice), strict=True)]
    return _most([s and s.year and s.number and not s.day and s.unit in ("name", "month", "") for s in stamps])


def _best(choices: list[tuple[_Part, ...]]) -> tuple[_Part, ...]:
    """Periods with their years before those without, and then the finest. Of several dates, the first."""

    def merit(choice: tuple[_Part, ...]) -> tuple[int, int]:
        labels, role = list(zip(*(part.texts for part in choice), strict=True)), choice[-1].role
        if (len(choice) > 1 or role == "whole") and (len(set(labels)) > 1 or len(labels) == 1):
            return 4, len(set(labels))
        changes = len(list(groupby(labels)))
        tier = {"within": 3, "year": 2, "count": 1}.get(role, 0) if changes > 1 else 0
        return tier, changes + (not choice[-1].column.is_numeric)

    tier, finest = max(map(merit, choices))
    dates = [c for c in choices if merit(c)[0] == tier == 4 and len(c) == 1 and merit(c)[1] >= 0.8 * finest]
    return dates[0] if dates else max(choices, key=merit)


def _unknown_labels(
    columns: list[Column], asked: list[Column], parts: list[_Part], year: tuple[_Part, ...]
) -> list[Column]:
    """Columns of labels that can only be taken in the file's order."""
    if asked:
        return [] if year else asked
    for column in columns:
        if column.is_numeric or column.number == SECTION or column in [part.column for part in parts]:
            continue
        texts = [cell.text for cell in column.filled]
        varied = len(set(texts)) > 1 and 2 * len(texts) > sum(
            any(c.cells[i].text for c in columns) for i in range(len(column.cells))
        )
        if varied and (not year or period_unit(column.name) or len(set(texts)) == 12):
            headed = [other for other in columns if not other.is_numeric and period_unit(other.name)]
            return [next((other for other in headed if not year or other is not year[0].column), column)]
    return []


def _mention_rivals(used: _Part, spare: list[_Part], account: Account) -> None:
    for rival in spare:
        differs = rival.role == used.role and rival.texts != used.texts and rival.column.name
        if differs and rival.column.name == used.column.name:
            raise InputError(
                f"{account.column}s {used.column} and {rival.column} hold different periods, as two tables side by "
                "side do. Put one under the other."
            )
        if (
            differs
            and used.role == "whole"
            and "date" in (period_unit(used.column.name), period_unit(rival.column.name))
        ):
            account.notes.append(
                Note.warning(
                    f"took the periods from {account.column} {used.column}. For those of {account.column} "
                    f"{rival.column}, say --period-column {rival.column.number}."
                )
            )


def _labels(parts: Sequence[_Part]) -> list[Cell]:
    """A row without its finest part has no label, unless that part is written only where it changes."""
    finest, texts = parts[-1].column.cells, list(parts[-1].texts)
    if 3 * texts.count("") >= len(texts) and texts[0]:
        lengths = [len(list(run)) for blank, run in groupby(texts, lambda text: not text) if blank]
        if len(lengths) > 2:
            texts = filled_on(texts)
    if parts[-1].role == "day":
        months = [any_stamp(" ".join(row)) for row in zip(*(part.texts for part in parts[:-1]), strict=True)]
        before = [
            f"{s.year.number} {MONTHS[s.number - 1]}" if s and s.year and s.number and s.number <= 12 else "?"
            for s in months
        ]
    else:
        before = [" ".join(part.texts[row] for part in parts[:-1]) for row in range(len(texts))]
    return [
        replace(cell, text=f"{first} {text}".strip() if text else "", number=None if first else cell.number)
        for cell, first, text in zip(finest, before, texts, strict=True)
    ]
