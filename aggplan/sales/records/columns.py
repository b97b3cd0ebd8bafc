"""A table's columns, and how options name them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from aggplan.errors import InputError
from aggplan.sales.values.cells import Cells
from aggplan.sales.values.groups import count_distinct
from aggplan.sales.values.numbers import is_number
from aggplan.sales.values.words import heads_names, heads_products
from aggplan.support.arrays import Flags, Ints
from aggplan.support.wording import as_argument, shortened

ADDED = 0  # the number of a column that we make, from headings or from the names of sheets
MANY = 20_000  # distinct values. A column with more, such as one of order numbers, is not searched for words
BY_NAME, BY_POSITION = "name:", "position:"  # for digits that could be either


@dataclass(frozen=True, eq=False)
class Column:
    levels: tuple[str, ...]  # its text in each row of headings, from the top
    number: int  # from 1
    cells: Cells
    sources: tuple["Column", ...] = ()  # the years of a grid that were stacked to make it
    is_product_column: bool = False  # as the user said, which no word in it can change

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(filter(None, self.levels))

    @property
    def name(self) -> str:
        return " ".join(self.headings)

    @property
    def name_or_number(self) -> str:
        return self.name or str(self.number)

    @property
    def argument(self) -> str:
        """Names it as an option's value, quoted for a shell."""
        return as_argument(self.name_or_number)

    @property
    def holds_products(self) -> bool:
        return self.is_product_column or heads_products(self.name)

    @property
    def holds_names(self) -> bool:
        """Whether its values are proper names, which may be any word: a customer can be called Target."""
        return self.is_product_column or heads_names(self.name)

    @cached_property
    def is_numeric(self) -> bool:
        """Mostly numbers, not counting marks such as `-` and `n/a` that stand for none."""
        if self.number == ADDED:
            return False
        filled = self.cells.only(self.cells.filled).sample
        numbers = int(filled.where(is_number).sum())
        others = [text for text in filled.spellings.texts if not is_number(text)]
        if not any(text.strip("-\u2013\u2014.") for text in others):
            return numbers > 0
        return 2 * numbers >= len(filled) or (numbers > 2 and len(others) <= 2)

    @cached_property
    def variety(self) -> int:
        """How many distinct values it has, a blank among them."""
        return count_distinct(self.cells.codes)

    @property
    def values(self) -> list[str]:
        """The distinct ones, unless there are too many to look at."""
        return self.cells.names.texts if self.variety <= MANY else []

    def only(self, rows: Ints | Flags | slice) -> Self:
        return replace(self, cells=self.cells.only(rows))

    def __str__(self) -> str:
        if self.number == ADDED:
            return shortened(self.name)
        return f"{self.number} ({shortened(self.name)})" if self.name else str(self.number)


def by_name(wanted: str, columns: Sequence[Column]) -> list[Column]:
    """By all its headings together, or else by one of them."""
    wanted = wanted.strip().casefold()
    for name in dict.fromkeys([wanted, wanted.removeprefix(BY_NAME)]):
        found = [column for column in columns if column.name.casefold() == name]
        if found := found or [column for column in columns if name in map(str.casefold, column.headings)]:
            return found
    return []


def by_position(wanted: str, columns: Sequence[Column]) -> list[Column]:
    digits = re.sub(f"^({BY_POSITION}|column |row )", "", wanted.strip().casefold())
    return [column for column in columns if str(column.number) == digits and column.number != ADDED]


def named(wanted: str, columns: Sequence[Column]) -> list[Column]:
    return by_name(wanted, columns) or by_position(wanted, columns)


def the_one_named(wanted: str, columns: Sequence[Column], option: str) -> Column:
    found = named(wanted, columns)
    if len(found) != 1:
        choices = ", ".join(map(str, (found or columns)[:30])) or "the file has no such columns"
        raise InputError(f"{option} {wanted!r} fits {len(found) or 'none'} of these. Give a name or number: {choices}")
    return found[0]


def as_sum(columns: Sequence[Column], among: Sequence[Column]) -> str:
    """As --column takes it. Positions are marked as such where names are digits too."""
    has_codes = any(word.isdecimal() for column in among for word in re.split(r"[\W_]+", column.name))
    mark = BY_POSITION if has_codes else ""
    return "+".join(f"{mark}{column.number}" for column in columns)
