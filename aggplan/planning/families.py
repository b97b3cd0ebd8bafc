"""Which items of the sales file make up each product of the costs file."""

import difflib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aggplan.config.factory_entries import named_blocks
from aggplan.config.flow_entries import components_in
from aggplan.documents.fields import Block, Field, suggestion
from aggplan.errors import InputError
from aggplan.sales import Sales
from aggplan.sales.values.cells import comparable
from aggplan.support.arrays import Floats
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


def weights_of(families: Mapping[str, Family], names: Sequence[str]) -> Floats:
    """Return what a unit of each named item counts for in each product, by product and item."""
    weights, alike = np.zeros((len(families), len(names))), defaultdict(list)
    for column, name in enumerate(names):
        alike[comparable(name)].append(column)
    items = {item for family in families.values() for item in family}
    for product, family in enumerate(families.values()):
        for item, weight in family.items():
            # Spellings of one name count together, unless the costs file tells them apart.
            columns = [at for at in alike[comparable(item)] if names[at] == item or names[at] not in items]
            weights[product, columns] = weight
    return weights


def borrowed_histories(top: Block, as_read: Sales, own: Sales) -> dict[int, Floats]:
    """Return the history that each product with `like` borrows: that of products, or of items in the sales file."""
    names = map(comparable, [*as_read.products, *own.products])
    histories = dict(zip(names, [*as_read.histories, *own.histories], strict=True))
    borrowed = {}
    for product, (_, field) in enumerate(named_blocks(top, "products")):
        if like := _key_of(field, "like"):
            family = _family(like)
            for name in family:
                if comparable(name) not in histories:
                    like.fail(f"names {shortened(name)}, which is no product. {suggestion(name, own.products[:30])}")
                if comparable(name) == comparable(own.products[product]) or not histories[comparable(name)].any():
                    like.fail(f"names {shortened(name)}, which has no other history to lend")
            borrowed[product] = np.sum(
                [weight * histories[comparable(name)] for name, weight in family.items()], axis=0
            )
    return borrowed


def with_demand_of_their_own(top: Block) -> set[str]:
    """Return the products that need no sales: components, and those whose demand the costs file gives."""
    keys, products = ("like", "forecast", "orders"), named_blocks(top, "products")
    parts = {part for _, field in products if (needs := _key_of(field, "needs")) for part in components_in(needs)}
    return parts | {name for name, field in products if any(_key_of(field, key) for key in keys)}


def _key_of(product: Field, key: str) -> Field | None:
    entry = product.entry.value.get(key) if isinstance(product.entry.value, dict) else None
    return Field(f"{product.key}.{key}", entry) if entry and entry.value is not None else None


def by_product(
    sales: Sales, families: Mapping[str, Family], spread: tuple[float, bool] | None, new: Collection[str] = ()
) -> tuple[Sales, list[Note], dict[str, list[str]]]:
    """Return the sales with a row for each product of the costs file, the notes on that, and the names that only
    one of the files has. `spread` is --sd, for a forecast without its own. The `new` products need no sales."""
    weights, sold = weights_of(families, sales.products), set(map(comparable, sales.products))
    items = {item for family in families.values() for item in family}
    expected = (item for name, family in families.items() if name not in new for item in family)
    unsold = [item for item in expected if comparable(item) not in sold]
    named = set(map(comparable, items))
    unplanned = [name for name in dict.fromkeys(sales.products) if comparable(name) not in named]
    if len(unplanned) == len(sales.products) and not set(families) <= set(new):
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
