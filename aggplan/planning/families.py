"""Which items of the sales file make up each product of the costs file."""

import difflib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aggplan.documents.fields import Block, Field
from aggplan.errors import InputError
from aggplan.sales import Sales
from aggplan.sales.values.cells import comparable
from aggplan.support.notes import Note
from aggplan.support.wording import listing, shortened, whole_percent

MOST_ITEMS = 10_000
MOST_NAMED = 6
UNPLANNED, UNSOLD = "not in the costs file", "not in the sales"
Family = dict[str, float]  # each item's weight


def families_in(top: Block) -> dict[str, Family]:
    """Return each product's items. What else is wrong with a product is for the costs file's reader to say."""
    products = top.entries["products"].value
    families = {}
    for name, entry in products.items() if isinstance(products, dict) else ():
        includes = entry.value.get("includes") if isinstance(entry.value, dict) else None
        if includes is None or includes.value is None:
            families[name.strip()] = {name.strip(): 1.0}
        else:
            families[name.strip()] = _family(Field(f"products.{name}.includes", includes))
    return families


def _family(field: Field) -> Family:
    family: Family = {}
    for item, weight in _items(field):
        if item in family:
            field.fail(f"has {shortened(item)} twice")
        family[item] = weight
    return family


def _items(field: Field) -> Iterator[tuple[str, float]]:
    """Yield the items and weights in [A, B], [A, {B: 2}], {A: 1, B: 2}, [A, 2*B], or a table's cell `A + 2*B`."""
    is_one_text = isinstance(field.entry.value, str)
    for item in field.items(MOST_ITEMS):
        if isinstance(item.entry.value, dict):
            for name, entry in item.entry.value.items():
                yield name.strip(), 1.0 if entry.value is None else Field(f"{field.key}.{name}", entry).number(low=0)
            continue
        text = item.text()
        separator = next((mark for mark in "+;," if mark in text), None) if is_one_text else None
        for part in filter(None, map(str.strip, text.split(separator) if separator else [text])):
            weight, star, name = part.partition("*")
            if star and weight.strip().replace(".", "", 1).isdecimal():
                yield name.strip(), float(weight)
            else:
                yield part, 1.0


def by_product(
    sales: Sales, families: Mapping[str, Family], spread: tuple[float, bool] | None
) -> tuple[Sales, list[Note], dict[str, list[str]]]:
    """Return the sales with a row for each product of the costs file, the notes on that, and the names that only
    one of the files has. `spread` is --sd, for a forecast without its own."""
    weights, unsold = np.zeros((len(families), len(sales.products))), []
    alike: dict[str, list[int]] = {}
    for row, name in enumerate(sales.products):
        alike.setdefault(comparable(name), []).append(row)
    items = {item for family in families.values() for item in family}
    for product, family in enumerate(families.values()):
        for item, weight in family.items():
            # Spellings of one name count together, unless the costs file tells them apart.
            spellings = alike.get(comparable(item), [])
            rows = [row for row in spellings if sales.products[row] == item or sales.products[row] not in items]
            weights[product, rows] = weight
            unsold += [] if rows else [item]
    named = set(map(comparable, items))
    unplanned = [name for name in dict.fromkeys(sales.products) if comparable(name) not in named]
    if len(unplanned) == len(sales.products):
        if len(families) > 1 or len(sales.products) > 1 or sales.source.products:
            raise InputError(_nothing_fits(sales, list(items)))
        weights[:], unplanned, unsold = 1.0, [], []  # one series without a name, for one product

    histories, forecasts = weights @ sales.histories, weights @ sales.forecasts
    spreads = None if sales.spreads is None else np.sqrt(weights**2 @ sales.spreads**2)
    if spreads is None and spread and forecasts.size:
        size, is_share = spread
        spreads = size * (forecasts if is_share else np.ones(forecasts.shape))
    own = replace(sales, products=list(families), histories=histories, forecasts=forecasts, spreads=spreads)
    if sales.orders:
        own = replace(own, orders=sales.orders.combined(weights))
    if sales.is_forecast_given is not None:
        own = replace(own, is_forecast_given=weights @ sales.is_forecast_given > 0)
    if len(families) == 1 and histories.any() and sales.history[-1] > 0:  # others sold, so its last zeros are real
        own = replace(own, unsold=len(own.history) - 1 - int(np.flatnonzero(own.history)[-1]))
    return own, list(_notes(sales, families, unplanned, unsold)), {UNPLANNED: unplanned, UNSOLD: unsold}


def _nothing_fits(sales: Sales, items: Sequence[str]) -> str:
    ours, theirs = listing(sorted(items), MOST_NAMED), listing(sales.products, MOST_NAMED)
    return (
        f"no product of the costs file is in the sales. The costs file has {ours}, and the sales have {theirs}. "
        f"{sales.source} Use the same names, or list each product's items under `includes`."
    )


def _notes(sales: Sales, families: Mapping[str, Family], unplanned: list[str], unsold: list[str]) -> Iterator[Note]:
    """Warn where the products of the costs file and the items of the sales do not match one to one."""
    uses = Counter(item for family in families.values() for item in family)
    if twice := [item for item, count in uses.items() if count > 1]:
        yield Note.warning(
            f"the sales of {listing(twice, MOST_NAMED)} count for more than one product. Check `includes`.", "includes"
        )
    if own_names := [name for name in unplanned if name in families]:
        text = f"{listing(own_names, MOST_NAMED)} has sales under its own name."
        yield Note.warning(f"{text} To count them, add that name to its `includes`.", "includes")
    unplanned = [name for name in unplanned if name not in families]
    if unplanned:
        sold = dict(zip(sales.products, np.hstack([sales.histories, sales.forecasts]).clip(0).sum(axis=1), strict=True))
        share = sum(sold[name] for name in unplanned) / (sum(sold.values()) or 1.0)
        largest = listing(sorted(unplanned, key=lambda name: -sold[name]), MOST_NAMED)
        yield Note.warning(
            f"in the sales but not in the costs file, and so not planned: {largest}, with {whole_percent(share)} of "
            "all units. The plan leaves no people or hours for that.",
            UNPLANNED,
        )
    if unsold:
        guesses = ((name, difflib.get_close_matches(name, unplanned[:2000], n=1)) for name in unsold[:20])
        hint = next((f" Is {shortened(name)} the same as {shortened(near[0])}?" for name, near in guesses if near), "")
        yield Note.warning(
            f"in the costs file but not in the sales, and so without demand: {listing(unsold, MOST_NAMED)}.{hint}",
            UNSOLD,
        )
