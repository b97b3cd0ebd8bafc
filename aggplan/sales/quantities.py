"""Which columns or rows hold the demand, with what weights, and which holds a forecast's spread."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from aggplan.errors import InputError
from aggplan.sales.account import Account, joined
from aggplan.sales.cells import refuse_unsaved
from aggplan.sales.labels import year_in
from aggplan.sales.numbers import rough_value
from aggplan.sales.options import ReadingOptions, listed, terms_of
from aggplan.sales.records import Records
from aggplan.sales.table import Column, named, the_one_named
from aggplan.sales.words import (
    FORECAST,
    HISTORY,
    INDEX,
    OTHER_MEASURE,
    QUANTITY,
    TOTAL,
    UNITS,
    says_forecast,
    spread_subject,
    words,
)

Terms = list[tuple[Column, float]]  # columns to add up, each with its weight


@dataclass(frozen=True)
class Quantities:
    sales: Terms
    forecast: Terms  # columns that are headed as a forecast
    spreads: Terms
    products: Column | None = None  # where each row is one product, and --column names some
    weights: dict[str, float] = field(default_factory=dict)  # of those, by lower-case name

    @property
    def columns(self) -> list[Column]:
        return [column for column, _ in (*self.sales, *self.forecast, *self.spreads)]


def find_quantities(records: Records, options: ReadingOptions, account: Account) -> Quantities:
    numeric = [column for column in records.columns if column.is_numeric]
    spreads = [column for column in numeric if _is_spread(column, numeric)]
    candidates = [column for column in numeric if column not in spreads] or numeric
    terms, products, weights = _asked_for(records, options.column)
    if not terms:
        refuse_unsaved(cell for column in candidates for cell in column.cells)
        terms = [(column, 1.0) for column in _the_plausible(candidates, options, account)]
    forecast = [term for term in terms if says_forecast(term[0].name)]
    sales = [term for term in terms if term not in forecast]
    if forecast and not sales and len(past := [c for c in _likely(candidates) if not says_forecast(c.name)]) == 1:
        sales = [(past[0], 1.0)] if words(past[0].name) & (HISTORY | QUANTITY) and options.as_ != "history" else []
    spreads = [column for column in spreads if column not in dict(terms)]
    beside = _spreads_of(forecast or sales, spreads, len(candidates) > 1, options, account)
    return Quantities(sales, forecast, beside, products, weights)


def _is_spread(column: Column, numeric: Sequence[Column]) -> bool:
    """Its other words, if any, must name another column: `sd North` beside `North`, but not `Std cost`."""
    subject = spread_subject(column.name)
    if subject is None or subject & OTHER_MEASURE:
        return False
    return not subject or any(subject <= words(other.name) for other in numeric if spread_subject(other.name) is None)


def _likely(candidates: Sequence[Column]) -> list[Column]:
    def measures_something_else(column: Column) -> bool:
        found = words(column.name)
        in_percent = all(cell.text.endswith("%") for cell in column.filled)
        return bool(found & OTHER_MEASURE) or in_percent or (bool(found) and found <= INDEX)

    likely = [column for column in candidates if not measures_something_else(column)]
    # Beside `Revenue` and `Price`, a column such as `Store` is no more likely to be the demand.
    return likely if len(likely) != 1 or words(likely[0].name) & (QUANTITY | HISTORY | FORECAST) else list(candidates)


def _the_plausible(candidates: list[Column], options: ReadingOptions, account: Account) -> list[Column]:
    """The one column of sales, the one of a forecast, or one of each."""
    if not candidates:
        raise InputError("found no numbers beside the periods")
    likely = _likely(candidates) or candidates
    forecasts = [column for column in likely if says_forecast(column.name)]
    sales = [column for column in likely if column not in forecasts]
    if options.as_ == "history" and sales:
        forecasts = []
    elif forecasts:
        # Beside a forecast, sales are headed as such or stop before it does. Working days do neither.
        past = [c for c in sales if words(c.name) & (HISTORY | QUANTITY) or _length(c) < _length(forecasts[0])]
        if past or options.as_ == "forecast" or options.spread:
            sales = past
        else:
            sales, forecasts = [], likely
    if len(likely) == 1 and words(likely[0].name) & INDEX and not words(likely[0].name) & (QUANTITY | {"of"}):
        raise InputError(f"found no quantities: {account.column} {likely[0]} only numbers the {account.row}s")
    for several in (sales, forecasts):
        if len(several) > 1:
            raise InputError(
                f"from {account.row} {account.row_of(several[0].cells[0])} on, several {account.column}s could hold "
                f"the demand: {joined(list(map(str, several)))}. Choose one with --column{_how_to_add(several)}."
            )
    return [*sales, *forecasts]


def _length(column: Column) -> int:
    return max((row for row, cell in enumerate(column.cells) if rough_value(cell)), default=0)


def _how_to_add(columns: list[Column]) -> str:
    """Only products can be added: not years, forecasts, money or totals, nor anything beside a `Quantity`."""
    found = [words(column.name) for column in columns]
    if any(own and (own <= QUANTITY or own & FORECAST) for own in found):
        return ""
    barred = {word for word in UNITS if word[1:]} | OTHER_MEASURE | TOTAL
    products = [c for c, own in zip(columns, found, strict=True) if not own & barred and not year_in(c.name)]
    example = "+".join(str(column.number) for column in products[:2])
    return f"; if they are products, add up those you plan, as in --column {example}" if len(products) > 1 else ""


def _asked_for(records: Records, option: str | Sequence[str] | None) -> tuple[Terms, Column | None, dict[str, float]]:
    """--column names columns, or products that have rows of their own, or both."""
    if not listed(option):
        return [], None, {}
    texts = {c: {cell.text.casefold() for cell in c.filled} for c in records.columns if _may_name_products(c)}
    names = [*(name for column in records.columns for name in (column.name, *column.headings))]
    names += [name for values in texts.values() for name in values]
    terms: Terms = []
    weights: dict[str, float] = {}
    for name, weight in (term for text in listed(option) for term in terms_of(text, names, "--column")):
        if name.casefold() in weights or any(column in dict(terms) for column in named(name, records.columns)):
            raise InputError(f"--column names {name!r} twice")
        by_heading = [column for column in named(name, records.columns) if str(column.number) != name]
        if not by_heading and any(name.casefold() in values for values in texts.values()):
            weights[name.casefold()] = weight
        else:
            terms.append((the_one_named(name, records.columns, "--column"), weight))
    products = next((column for column, values in texts.items() if weights and weights.keys() <= values), None)
    if weights and products is None:
        raise InputError(f"--column names products from different columns: {', '.join(map(repr, weights))}")
    return terms, products, weights


def _may_name_products(column: Column) -> bool:
    return not column.is_numeric or bool(words(column.name) & {"sku", "code", "item", "product", "article"})


def _typical(column: Column) -> float:
    return median(rough_value(cell) or 0.0 for cell in column.filled) if column.filled else 0.0


def _spreads_of(means: Terms, spreads: list[Column], rivals: bool, options: ReadingOptions, account: Account) -> Terms:
    """A spread for each of the means, or none."""
    if not spreads or options.spread or len(means) == 0:
        return []
    found = []
    for column, weight in means:
        own = [s for s in spreads if (subject := spread_subject(s.name)) and subject <= words(column.name)]
        unnamed = [s for s in spreads if not spread_subject(s.name)] if len(means) == 1 else []
        if len(fitting := own or unnamed) != 1:
            if not fitting and len(means) == 1:
                return []
            raise InputError(
                f"cannot tell which of {joined(list(map(str, spreads)))} is the spread of {account.column} {column}. "
                "Give one with --sd."
            )
        doubtful = rivals or _typical(fitting[0]) > _typical(column) / 2  # such as products called HD and SD
        if doubtful and not own and not options.as_ and not words(column.name) & (QUANTITY | FORECAST | {"mean"}):
            raise InputError(
                f"is {account.column} {fitting[0]} the spread of {account.column} {column}? If so, say --as forecast; "
                "for past sales, say --as history."
            )
        found.append((fitting[0], weight))
    return found
