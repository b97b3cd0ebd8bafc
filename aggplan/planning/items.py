"""The rows of a list of stock or of orders, counted towards the products of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aggplan.documents.fields import suggestion
from aggplan.errors import InputError
from aggplan.planning.families import Family, weights_of
from aggplan.sales import ReadingOptions, Sales
from aggplan.sales.lists import ItemList
from aggplan.sales.options import listed, terms_of
from aggplan.sales.records.records import UNNAMED
from aggplan.sales.values.cells import comparable
from aggplan.support.arrays import Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import listing, shortened

SKIP = "If it is nothing that you plan, remove its lines."


class RowWeights(NamedTuple):
    by_item: Floats  # what a unit counts for, by product and item
    item_of_row: Ints

    def total_of(self, quantities: Floats) -> Floats:
        """Add up a quantity for each row into one for each product."""
        return self.by_item @ np.bincount(self.item_of_row, quantities, self.by_item.shape[1])


@dataclass(frozen=True)
class Items:
    families: Mapping[str, Family]  # by product
    in_the_sales: Sequence[str]  # all items that the sales file names, planned or not
    knows_all_items: bool = True  # but not where one series was picked from the file

    @classmethod
    def of_one_series(cls, sales: Sales, reading: ReadingOptions) -> "Items":
        """Return the items of a costs file without `products`: those that were added up, or that --column names."""
        [name] = sales.products
        family = dict.fromkeys(name.split(" + "), 1.0)
        for text in listed(reading.column):
            family |= dict(terms_of(text, set(map(str.casefold, family)), "--column"))
        return cls({name: family}, [name], knows_all_items=False)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.families, *(item for family in self.families.values() for item in family)]))

    def weights_in(self, rows: ItemList, path: Path, must_be_known: bool) -> tuple[RowWeights, list[Note]]:
        """Return how the rows count, and a note on those that do not.

        With `must_be_known`, an item is refused that neither the costs file nor the sales have.
        """
        is_lone = len(self.families) == 1
        if rows.items is None:
            if not is_lone and len(rows.quantities):
                raise InputError(f"{path}: no column names the products, such as {listing(self.names[:3])}")
            return RowWeights(np.ones((len(self.families), 1)), np.zeros(len(rows.quantities), dtype=np.int64)), []
        names, item_of_row = rows.items.names
        with_own_names = {product: {product: 1.0} | family for product, family in self.families.items()}
        weights = weights_of(with_own_names, names)
        if is_lone and len(names) == 1 and list(self.in_the_sales) == [UNNAMED] and not weights.any():
            note = Note(f"Took {shortened(names[0])} in {path.name} for the product of the sales, which has no name.")
            return RowWeights(np.ones((1, 1)), item_of_row), [note]
        others = [name for name, own in zip(names, weights.T, strict=True) if not own.any()]
        sold = set(map(comparable, self.in_the_sales))
        if (
            must_be_known
            and self.knows_all_items
            and (unknown := [name for name in others if comparable(name) not in sold])
        ):
            cell = rows.items[int(np.argmax(item_of_row == names.index(unknown[0])))]
            advice = suggestion(unknown[0], self.names[:30])
            raise InputError(f"{path}: {cell.place}: there is no product {shortened(unknown[0])}. {advice} {SKIP}")
        if names and not weights.any():
            raise InputError(f"{path} has {listing(names)}, and none of the plan's products: {listing(self.names)}")
        notes = [Note(f"In {path.name} but not planned, and so left out: {listing(others)}.")] if others else []
        return RowWeights(weights, item_of_row), notes
