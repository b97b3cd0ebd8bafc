"""A table as one row for each period's label: without totals and footnotes, and with a grid's years stacked."""

import difflib
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aggplan.sales.account import Account
from aggplan.sales.cells import Cell, refuse_unsaved
from aggplan.sales.labels import Year, any_stamp, year_in, years_among
from aggplan.sales.marks import LETTERS
from aggplan.sales.numbers import is_number, rough_value
from aggplan.sales.period_columns import Periods
from aggplan.sales.table import SECTION, Column, is_total
from aggplan.sales.words import OTHER_MEASURE, TOTAL, says_forecast, words

NO_PERIOD = "not a period"
_FINENESS = {"half": 1, "quarter": 2}  # a year is 0, and anything shorter than a quarter 3


@dataclass(frozen=True)
class Records:
    labels: list[Cell]  # with empty text where the file has none
    columns: list[Column]  # all but those of periods

    def only(self, rows: Sequence[int]) -> "Records":
        return Records([self.labels[row] for row in rows], [column.only(rows) for column in self.columns])


def adds_up(total: float | None, parts: Sequence[float | None]) -> bool:
    known = [part for part in parts if part]
    return total is not None and len(known) > 1 and math.isclose(total, sum(known), rel_tol=1e-4)


def records_of(columns: list[Column], periods: Periods, account: Account) -> Records:
    others = [column for column in columns if column not in (*periods.columns, *periods.spare)]
    labels = periods.labels or [replace(cell, text="") for cell in columns[0].cells]
    records = Records(labels, others)
    kept = _period_rows(records, [c for c in columns if c.number != SECTION], periods, account)
    return _stacked(records.only(kept), account) if periods.labels else records.only(kept)


def _fineness(texts: list[str]) -> list[int | None]:
    pairs = zip(years_among(texts), map(any_stamp, texts), strict=True)
    return [0 if year else _FINENESS.get(stamp.unit, 3) if stamp else None for year, stamp in pairs]


def _period_rows(records: Records, columns: list[Column], periods: Periods, account: Account) -> list[int]:
    """Leaves out what is plainly no period. A row in doubt stays, so that reading its label refuses it."""
    texts = [label.text for label in records.labels]
    numeric = [column for column in records.columns if column.is_numeric]
    stamps = [any_stamp(text) if periods.known else None for text in texts]
    fineness = _fineness(texts if periods.known else [""] * len(texts))
    usual = Counter(level for level in fineness if level is not None).most_common(1)
    dated_months = {(stamp.year, stamp.number) for stamp in stamps if stamp and stamp.day}
    valued = [any(is_number(column.cells[row]) for column in numeric) for row in range(len(texts))]
    is_period = [
        level is not None or (bool(text) and not periods.known and has) or (not periods.labels and has)
        for level, text, has in zip(fineness, texts, valued, strict=True)
    ]
    rows = [row for row, flag in enumerate(is_period) if flag]
    first, last = (rows[0], rows[-1]) if rows else (0, len(texts))
    values = [rough_value(cell) for cell in numeric[-1].cells] if numeric else []

    def why_not(row: int, cells: list[Cell], run: list[int]) -> str | None:
        stamp, level = stamps[row], fineness[row]
        if level is not None:
            among_days = stamp and not stamp.day and (stamp.year, stamp.number) in dated_months
            return "longer than the other periods" if level < usual[0][0] or among_days else None
        own = [column.cells[row] for column in periods.columns] if not periods.known else cells
        if valued[row] and is_total(own):
            return "totals"
        if not valued[row]:
            return None if not periods.labels and row < last else "no period and no number"
        at_the_end = row == last and len(run) > 2
        if (not texts[row] and periods.labels) or at_the_end:
            if adds_up(values[row], [values[r] for r in run]) or adds_up(values[row], [values[r] for r in kept]):
                return "totals"
            return None
        refuse_unsaved([records.labels[row]])
        if periods.known and texts[row] and not first <= row <= last:
            return None if _resembles(records, periods, row, first if row < first else last) else NO_PERIOD
        return None

    kept: list[int] = []
    run: list[int] = []  # the periods since the last total
    for row in range(len(texts)):
        cells = [column.cells[row] for column in columns]
        shown = next((cell for cell in cells if cell.text), None)
        if shown is None and periods.labels:
            continue
        if shown and (why := why_not(row, cells, run)):
            account.leave_row(shown, why)
            run = []
        else:
            kept.append(row)
            run.append(row)
    return kept


def _resembles(records: Records, periods: Periods, row: int, neighbour: int) -> bool:
    """Whether a label that cannot be read may be a period with a slip in it, as `Price` is not."""
    text, other = (periods.columns[-1].cells[index].text for index in (row, neighbour))
    if 2 * sum(map(str.isdigit, text)) >= len(text) or any(any_stamp(word[:3]) for word in words(text) if word[2:]):
        return True
    shape, usual = ("".join("0" if c.isdigit() else c for c in label.lower()) for label in (text, other))
    return difflib.SequenceMatcher(None, shape, usual).ratio() >= 0.5


def _stacked(records: Records, account: Account) -> Records:
    """Periods without years take them from the columns' headings: Jan to Dec down, and 2023 to 2025 across."""
    stamps = [any_stamp(label.text) for label in records.labels]
    if any(years_among([label.text for label in records.labels])) or any(stamp and stamp.year for stamp in stamps):
        return records
    by_name: dict[str, dict[Year, Column]] = {}
    headed = {column: found for column in records.columns if column.is_numeric and (found := year_in(column.name))}
    once_each = len({year for year, _ in headed.values()}) == len(headed)  # or else a letter is a product
    for column, (year, name) in headed.items():
        name = LETTERS.get(name.lower(), name) if once_each else name
        by_name.setdefault(f"{name} ({column.number})" if year in by_name.get(name, {}) else name, {})[year] = column
    if not by_name or any(stamp and (stamp.number or 0) > 53 for stamp in stamps):
        return records
    series = _merged(by_name)
    years = sorted({year for columns in series.values() for year in columns})
    used = [column for columns in series.values() for column in columns.values()]
    for column in records.columns:
        if column.is_numeric and column not in used:
            account.leave_column(column.number, column.name, "not a year")

    blank = [replace(label, text="", number=None) for label in records.labels]
    stacked = [
        Column(
            (name,) if name else (),
            min(column.number for column in columns.values()),
            [cell for year in years for cell in (columns[year].cells if year in columns else blank)],
            tuple(columns.values()),
        )
        for name, columns in series.items()
    ]
    texts = [replace(column, cells=column.cells * len(years)) for column in records.columns if not column.is_numeric]
    labels = [
        replace(label, text=f"{year.prefix} {label.text}", number=None) for year in years for label in records.labels
    ]
    return Records(labels, [*stacked, *texts])


def _merged(by_name: dict[str, dict[Year, Column]]) -> dict[str, dict[Year, Column]]:
    """`2025 so far` goes on from `2023` and `2024`, but `2026 budget` does not."""
    series: dict[str, dict[Year, Column]] = {}
    for name, columns in by_name.items():
        alike = (
            other
            for other in series
            if says_forecast(other) == says_forecast(name)
            and not series[other].keys() & columns.keys()
            and not (words(name) ^ words(other)) & (OTHER_MEASURE - TOTAL)
        )
        series.setdefault(next(alike, name), {}).update(columns)
    return series
