"""Which columns name the periods, and the label that they make together."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from aggplan.errors import LayoutError
from aggplan.sales.account import Account
from aggplan.sales.options import ReadingOptions, listed, terms_of
from aggplan.sales.periods.calendars import MONTHS
from aggplan.sales.records.columns import ADDED, Column, named, the_one_named
from aggplan.sales.records.direction import SCANNED, runs
from aggplan.sales.records.named_once import is_written_once
from aggplan.sales.records.outlines import YEAR
from aggplan.sales.records.period_parts import Part, find_period_part, most
from aggplan.sales.values.cells import Cells
from aggplan.sales.values.groups import any_of, count_distinct, grouped
from aggplan.sales.values.labels import DATE_ORDERS, any_stamp, read_stamp, year_in
from aggplan.sales.values.numbers import is_number, rough_values
from aggplan.sales.values.words import IDENTIFIER, NOT_SOLD, period_unit, words
from aggplan.support.arrays import Flags
from aggplan.support.notes import Note

SHEETS_PERIOD = "Period of sheet"  # an added column, where the sheets are called by their periods
Choice = tuple[Part, ...]


@dataclass(frozen=True)
class Periods:
    columns: list[Column]  # the finest last; none if the file has no labels
    labels: Cells  # blank if it has none
    dated: Flags  # the rows whose period is written in them, and not only above
    known: bool  # or else they can only be taken in the file's order
    spare: list[Column]  # other columns of periods or of row numbers
    rivals: list[Column]  # those of them that hold other periods of the same kind


def find_periods(columns: list[Column], options: ReadingOptions, epoch: datetime.date, account: Account) -> Periods:
    names = {column.name.casefold() for column in columns}
    terms = [name for text in listed(options.period_column) for name, _ in terms_of(text, names, "--period-column")]
    asked = [the_one_named(name, columns, "--period-column") for name in terms]
    if options.due_column:
        asked = [the_one_named(options.due_column, columns, "--due-column")]
    of_sales = [
        column for text in listed(options.column) for name in text.split("+") for column in named(name, columns)
    ]
    parts = _parts(columns, of_sales, asked, epoch, account.across)
    choices = [choice for choice in _choices(parts) if set(asked) <= {part.column for part in choice}]
    chosen = _best(choices) if choices else ()
    unknown = [] if chosen and chosen[-1].role != "year" else _unknown_labels(columns, asked, parts, chosen)
    if unknown:
        chosen = (*(() if asked else chosen), *(Part("count", column) for column in unknown))
    if not chosen:
        first = columns[0].cells
        return Periods([], first.blanked(first.filled), np.ones(len(first), dtype=bool), True, [], [])

    used = [part.column for part in chosen]
    spare = [part for part in parts if part.column not in used and _is_spare(part, used)]
    rivals = [part for part in spare if part.role == chosen[-1].role and part.texts != chosen[-1].texts]
    if not asked:
        _mention_rivals(chosen[-1], rivals, account)
    labels = _labels(chosen, [column for column in columns if column not in used])
    dated = used[-1].cells.filled | ~labels.filled
    return Periods(used, labels, dated, not unknown, [part.column for part in spare], [part.column for part in rivals])


def _parts(
    columns: list[Column], of_sales: list[Column], asked: list[Column], epoch: datetime.date, across: bool
) -> list[Part]:
    numeric = [column for column in columns if column.is_numeric]
    data = any_of((column.cells.sample.where(is_number) for column in numeric[:SCANNED]), len(columns[0].cells.sample))
    in_grid = any(year_in(column.name) for column in numeric[:SCANNED])

    def may_hold_periods(index: int, column: Column) -> bool:
        if column.number == ADDED:
            return column.name in (YEAR, SHEETS_PERIOD)
        has_a_role = (column.holds_names and not across) or (column in of_sales and column.is_numeric)
        return not has_a_role and (index < SCANNED or not column.is_numeric)

    candidates = [column for index, column in enumerate(columns) if column in asked or may_hold_periods(index, column)]
    parts = [part for column in candidates if (part := find_period_part(column, data, epoch, column in asked, in_grid))]
    if dates := [part.column for part in parts if part.role == "whole" and not part.column.is_numeric]:
        parts = [part for part in parts if part.column in asked or not _only_looks_like_periods(part, dates[0], across)]
    if not asked and set(numeric) <= {part.column for part in parts}:  # sales that happen to count up
        last = next((column for column in numeric[::-1] if not period_unit(column.name)), None)
        return [part for part in parts if part.column is not last]
    return parts


def _only_looks_like_periods(part: Part, dates: Column, across: bool) -> bool:
    """Beside real dates, order numbers may rise as serial dates do, and a column headed M may be a size."""
    name = part.column.name
    if not part.column.is_numeric:
        return False
    if period_unit(name) and len(name) > 1:  # beside a row for each period, a product called Season goes up and down
        values = [int(value) for value in rough_values(part.column.cells.sample) if value > 0]
        is_erratic = not runs(values) and sorted(values) not in (values, values[::-1])
        return is_erratic and dates.variety >= len(dates.cells) - 2
    is_serial = part.role == "whole" and all(len(text) < 6 for text in part.column.cells.sample.spellings.texts)
    return across or is_serial or len(name) == 1 or bool(words(name) & IDENTIFIER and part.role == "whole")


def _is_spare(part: Part, used: list[Column]) -> bool:
    """Otherwise it stays, as sales or as a label. The date of a cancellation is a label."""
    if words(part.column.name) & NOT_SOLD:
        return False
    is_text = not part.column.is_numeric
    if is_text and part.role == "count":
        return False  # codes such as P1 and #1001
    if is_text and part.role == "within" and not period_unit(part.column.name):
        periods = [column.cells.codes for column in used]  # codes such as Q10 and Q23 share their periods
        return count_distinct(*periods, part.column.cells.codes) == count_distinct(*periods)
    return part.role == "whole" or not part.may_be_sales


def _choices(parts: list[Part]) -> list[Choice]:
    def having(*roles: str) -> list[Part]:
        return [part for part in parts if part.role in roles]

    choices: list[Choice] = [(part,) for part in parts]
    for year in having("year"):
        choices += [(year, part) for part in having("within", "count") if _starts_again_each_year(year, part)]
    for day in having("day"):
        choices += [(*choice, day) for choice in choices if _are_months(choice)]
    return choices


def _starts_again_each_year(year: Part, inner: Part) -> bool:
    stamps = zip(year.texts, map(any_stamp, inner.texts), strict=True)
    pairs = [(own_year, stamp.number or 0) for own_year, stamp in stamps if stamp]
    turns = [after - before for (one, before), (other, after) in pairwise(pairs) if one != other]
    numbers = [number for _, number in pairs]
    counts_on = turns and set(turns) <= {1, -1} and len(set(numbers)) == len(numbers) and inner.column.is_numeric
    if inner.role == "count" and inner.may_be_sales and not (turns and max(turns) < -2):
        return False
    return most([number <= 53 for number in numbers]) and max(numbers) < 60 and not counts_on


def _are_months(choice: Choice) -> bool:
    stamps = [any_stamp(" ".join(texts)) for texts in zip(*(part.texts for part in choice), strict=True)]
    return most([s and s.year and s.number and not s.day and s.unit in ("name", "month", "") for s in stamps])


def _best(choices: list[Choice]) -> Choice:
    """Periods with their years before those without, and then the finest. Of several dates, the first full column."""
    with_years = 4

    def merit(choice: Choice) -> tuple[int, int]:
        labels, role = list(zip(*(part.texts for part in choice), strict=True)), choice[-1].role
        is_complete = len(choice) > 1 or role == "whole"
        if is_complete and (len(set(labels)) > 1 or len(labels) == 1 or choice[-1].column.name == SHEETS_PERIOD):
            # A sample of sorted rows has few dates, however fine they are.
            is_sampled = len(choice) == 1 and len(choice[0].column.cells) > len(labels)
            return with_years, choice[0].column.variety if is_sampled else len(set(labels))
        changes = len(list(groupby(labels)))
        tier = {"within": 3, "year": 2, "count": 1}.get(role, 0) if changes > 1 else 0
        return tier, changes + (not choice[-1].column.is_numeric)

    merits = {choice: merit(choice) for choice in choices}
    tier, finest = max(merits.values())
    dates = [c for c in choices if merits[c][0] == with_years and len(c) == 1 and merits[c][1] >= 0.8 * finest]
    if not dates:
        return next(choice for choice in choices if merits[choice] == (tier, finest))
    filled = [int(choice[0].column.cells.filled.sum()) for choice in dates]
    return next(choice for choice, own in zip(dates, filled, strict=True) if own >= 0.98 * max(filled) - 2)


def _unknown_labels(columns: list[Column], asked: list[Column], parts: list[Part], year: Choice) -> list[Column]:
    """Columns of labels that can only be taken in the file's order."""
    if asked:
        return [] if year else asked
    rows = any_of((column.cells.filled for column in columns), len(columns[0].cells)).sum()
    texts = [column for column in columns if not column.is_numeric and column.number != ADDED]
    for column in texts:
        if column in [part.column for part in parts]:
            continue
        filled = column.cells.filled
        variety = column.variety - (not filled.all())
        if variety > 1 and 2 * filled.sum() > rows and (not year or period_unit(column.name) or variety == 12):
            headed = (other for other in texts if period_unit(other.name) and not (year and other is year[0].column))
            if (chosen := next(headed, None)) or not (year and column.holds_products):
                return [chosen or column]
    return []


def _mention_rivals(used: Part, rivals: list[Part], account: Account) -> None:
    for rival in (part.column for part in rivals if part.column.name):
        if rival.name == used.column.name:
            raise side_by_side(used.column, rival, account)
        are_days = all((stamp := any_stamp(one.cells[0].text)) and stamp.day for one in (used.column, rival))
        if used.role == "whole" and (are_days or "date" in (period_unit(used.column.name), period_unit(rival.name))):
            account.offer = _offer_of_an_order_book(used.column, rival) or account.offer
            account.notes.append(
                Note.warning(
                    f"took the periods from {account.column} {used.column}. For those of {account.column} "
                    f"{rival}, say --period-column {rival.number}.{account.offer}"
                )
            )


def _offer_of_an_order_book(one: Column, other: Column) -> str:
    """Offer the options for an order book, if one column's dates are nearly always on or before the other's."""
    texts = zip(one.cells.sample.texts(), other.cells.sample.texts(), strict=True)
    best = (0.0, one, other)
    pairs = [pair for pair in dict.fromkeys(texts) if all(pair)][:200]
    for order in DATE_ORDERS:
        stamps = [(read_stamp(first, order), read_stamp(second, order)) for first, second in pairs]
        gaps = np.array([b.ordinal - a.ordinal for a, b in stamps if a and b and a.day and b.day])
        for count, ordered, due in (((gaps >= 0).sum(), one, other), ((gaps <= 0).sum(), other, one)):
            if count > best[0]:
                best = (count, ordered, due)
    count, ordered, due = best
    if not pairs or count < 0.95 * len(pairs):
        return ""
    return f" To plan from the open orders too, say --ordered-column {ordered.argument} --due-column {due.argument}."


def side_by_side(used: Column, rival: Column, account: Account) -> LayoutError:
    return LayoutError(
        f"{account.column}s {used} and {rival} hold different periods, as two tables side by side do. "
        "Make them one table."
    )


def _labels(parts: Sequence[Part], others: list[Column]) -> Cells:
    """A row without its finest part has no label, unless that part is written only where it changes."""
    *outer, finest = (part.spell(part.column.cells) for part in parts)
    if others and is_written_once(finest, others):
        finest = finest.filled_down().blanked(_past_the_last_block(finest))
    if not outer:
        return finest

    def label(row: np.integer) -> str:
        before = " ".join(cells[row].text for cells in outer)
        if parts[-1].role == "day":
            before = _month_by_name(before)
        return f"{before} {finest[row].text}".strip() if finest[row].text else ""

    first, of_row = grouped(*(cells.codes for cells in (*outer, finest)))
    return finest.with_values(map(label, first), of_row)


def _past_the_last_block(periods: Cells) -> Flags:
    """Where every period has as many rows, one more such block is no period's. A pivot has its totals there."""
    lengths = np.diff(np.flatnonzero(periods.filled), append=len(periods))
    has_extra_block = len(lengths) > 3 and len(set(lengths[:-1])) == 1 and lengths[-1] == 2 * lengths[0] > 2
    return np.arange(len(periods)) >= len(periods) - (int(lengths[0]) if has_extra_block else 0)


def _month_by_name(text: str) -> str:
    month = any_stamp(text)
    if month and month.year and month.number and month.number <= 12:
        return f"{month.year.number} {MONTHS[month.number - 1]}"
    return "?"
