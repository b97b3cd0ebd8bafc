"""`products: items.csv`: a table with a row for each product, read into the entries that YAML would give."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from aggplan.config.factory_entries import IN_A_PRODUCT, MAX_PRODUCTS, PRODUCT_COSTS, PRODUCT_KEYS
from aggplan.config.key_table import FILE_KEYS, PRODUCT
from aggplan.config.specs import USUAL_USES
from aggplan.documents.entries import Entry, read_value, with_override
from aggplan.errors import InputError
from aggplan.sales.files import Grid, grids_of
from aggplan.sales.options import ReadingOptions
from aggplan.sales.values.cells import Cell, Cells, refuse_unsaved
from aggplan.sales.values.numbers import decimal_mark, looks_numeric, values_of
from aggplan.sales.values.words import only_totals
from aggplan.support.files import read_limited
from aggplan.support.notes import Note
from aggplan.support.wording import shortened

MAX_BYTES = 20_000_000
NAME_HEADINGS = ("product", "products", "name", "item", "sku", "code")
TEXTS = ("includes", "like", "units", "needs", "about")  # the keys whose cells are no numbers
# A heading may also be the whole key, as in limits.inventory. Any other with numbers under it is a machine.
KEY_FOR = {
    "inventory": "initial.inventory",
    "service_level": "service_level",
    **{name: name for name in ("includes", "like", "adjust", "units", "needs")},
    "lead_time": "lead_time.production",
    "arriving": "initial.arriving",
    **{name: f"costs.{name}" for name in PRODUCT_COSTS},
    **{name: f"limits.{name}" for name in IN_A_PRODUCT["limits"] if name not in ("inventory", *PRODUCT_COSTS)},
    **{
        name: f"demand.{name}" for name in ("distribution", "pattern", "mean", "growth", "sd", "minimum", "persistence")
    },
    **{name: f"uses.{name}" for name in ("labour", "labor", "space")},
}
WHOLE_KEYS = {key.name for key in FILE_KEYS if key.place & PRODUCT}
# A table in format 1 may have these headings over a machine's hours, or over remarks.
ONCE_FREE = ("setup", "batch_min", "batch_multiple", "lead_time", "arriving", "needs")


def with_table_read(document: Entry, folder: Path) -> Entry:
    """Return the document with the table that it names in the place of its path, which is relative to `folder`."""
    products = document.value.get("products") if isinstance(document.value, dict) else None
    if products is None or not isinstance(products.value, str):
        return document
    path = folder / products.value.strip()
    try:
        data = read_limited(path, MAX_BYTES)
    except InputError as error:
        raise InputError(f"{products.where}: products names a table, but we {error}") from error
    try:
        grids, _ = grids_of(data, ReadingOptions())
        table = _Table(_only_sheet(grids), str(path), _machines_of(document))
        return with_override(document, "products", Entry(table.products(), products.where))
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from error


def _machines_of(document: Entry) -> set[str]:
    machines = document.value.get("machines") if isinstance(document.value, dict) else None
    return {name.casefold() for name in machines.value} if machines and isinstance(machines.value, dict) else set()


def _only_sheet(grids: list[Grid]) -> Grid:
    named = [grid for grid in grids if grid.sheet.strip().casefold() in ("products", "items")]
    if len(grids) > 1 and len(named) != 1:
        raise InputError("several sheets hold numbers. Name the one with the products 'products'.")
    return (named or grids)[0]


def _plain(heading: str) -> str:
    return heading.casefold().replace(" ", "_").replace("-", "_")


class _Table:
    def __init__(self, grid: Grid, file: str, machines: set[str]) -> None:
        self._file, self._machines = file, machines
        top = self._heading_row(grid)
        self._headings = [cell.text for cell in grid.row(top)]
        below = grid.only(slice(top + 1, None))
        self._body = below.only(np.flatnonzero(below.where(_says_something).any(axis=1)))

    def products(self) -> dict[str, Entry]:
        if self._body.height > MAX_PRODUCTS:
            raise InputError(f"has {self._body.height:,} products, and the limit is {MAX_PRODUCTS:,}. Plan families.")
        used = [index for index in range(self._body.width) if self._body.column(index).filled.any()]
        if not used:
            raise InputError("has no product under its headings")
        headed = (index for name in NAME_HEADINGS for index in used if _plain(self._headings[index]) == name)
        name_column = next(headed, used[0])
        if self._known_key(self._headings[name_column]):
            raise InputError("no column names the products. Head one 'product', and put each row's name in it.")
        products = self._named_rows(self._body.column(name_column))
        remarks = [index for index in used if index != name_column and self._holds_remarks(index, list(products))]
        keys = self._keys([index for index in used if index != name_column], remarks)
        numeric = {index: key for index, key in keys.items() if key[0] not in TEXTS}
        decimal, is_guessed = self._decimal(list(numeric))
        for index, key in keys.items():
            for name, entry in zip(products, self._entries(index, key[0], decimal), strict=True):
                if entry:
                    products[name] = _with_entry(products[name], key, entry)
        names = list(products)
        doubts = self._doubtful_numbers(numeric, decimal, is_guessed)
        for row, note in (*doubts, *self._blank_uses(keys), *map(self._on_remarks, remarks)):
            product = products[names[row]]
            products[names[row]] = replace(product, notes=(*product.notes, note))
        return products

    def _heading_row(self, grid: Grid) -> int:
        """Return the first row that has a heading which we know, and more than a title."""
        for index, texts in enumerate(grid.texts(50, grid.width)):
            if sum(map(bool, texts)) > 1 and any(map(self._known_key, texts)):
                return index
        raise InputError("found no row of headings, such as: product, inventory, unit, holding, labour")

    def _known_key(self, heading: str) -> tuple[str, ...] | None:
        """Return the product's key that a heading stands for, such as ("costs", "unit"), or None."""
        if heading.casefold() in self._machines and _plain(heading) in ONCE_FREE:
            return "uses", heading
        plain = _plain(heading)
        key = plain if "." in plain and plain in WHOLE_KEYS else KEY_FOR.get(plain, heading)
        block, _, rest = key.partition(".")
        if block.casefold() in PRODUCT_KEYS and (rest or key in KEY_FOR):
            return tuple(filter(None, (block.casefold(), rest)))
        return ("uses", heading) if heading.casefold() in self._machines else None

    def _named_rows(self, names: Cells) -> dict[str, Entry]:
        """Return an empty entry for each product's name, or refuse a blank, a repeat or a row of totals."""
        rows: dict[str, Entry] = {}
        for cell in names:
            if not cell.text:
                cell.fail("this row has no product's name")
            if only_totals(cell.text) and len(rows) == len(names) - 1 > 0:
                cell.fail(
                    f"{shortened(cell.text)} looks like a row of totals. Remove it, or move it up if it is a product."
                )
            if cell.text in rows:
                cell.fail(f"{shortened(cell.text)} is given twice (first at {rows[cell.text].where})")
            rows[cell.text] = Entry({}, f"{self._file}, row {cell.row}")
        return rows

    def _holds_remarks(self, column: int, names: list[str]) -> bool:
        """Say whether a column such as `setup` or `needs` has only words, none of them like a product's name."""
        if _plain(self._headings[column]) not in ONCE_FREE:
            return False
        text = " + ".join(cell.text for cell in self._body.column(column))
        terms = {term.strip() for term in text.split("+")}
        return not re.search(r"\d", text) and not any(get_close_matches(term, names, 1) for term in terms)

    def _on_remarks(self, column: int) -> tuple[int, Note]:
        heading = self._headings[column]
        where = f"{self._file}, column {self._body.number_of(column)} ({shortened(heading)})"
        return 0, Note.warning(f"{where} has no number and no product's name, so it is ignored.", f"about.{heading}")

    def _keys(self, columns: list[int], remarks: list[int]) -> dict[int, tuple[str, ...]]:
        """Return the product's key for each of these columns, or refuse one of numbers whose heading is unknown."""
        keys: dict[int, tuple[str, ...]] = {}
        for index in columns:
            heading, cells = self._headings[index], self._body.column(index)
            refuse_unsaved(cells)
            key = None if index in remarks else self._known_key(heading)
            if key is None and cells.only(cells.filled).where(looks_numeric).mean() > 0.5:
                raise InputError(
                    f"column {self._body.number_of(index)} ({shortened(heading)}) has numbers, but is none of "
                    f"`machines` and none of these: {', '.join(name for name in KEY_FOR if name != 'labor')}. "
                    f"Rename it, or head it about.{heading or 'note'} to have it ignored."
                )
            key = key or ("about", heading or f"column {self._body.number_of(index)}")
            if key in keys.values():
                raise InputError(f"two columns give {'.'.join(key)}")
            keys[index] = key
        return keys

    def _decimal(self, columns: list[int]) -> tuple[str, bool]:
        """Return the whole table's decimal mark, and whether only the custom of its delimiter speaks for it."""
        body = self._body
        places = body.row_places[:, None] + body.column_places[columns]
        cells = Cells(body.values, body.codes[:, columns].ravel(), places.ravel())
        try:
            mark, notes = decimal_mark(cells, body.delimiter)
        except InputError as error:  # its advice names options that do not reach here
            advice = "Write it without a thousands separator, or with another number of decimals."
            raise InputError(str(error).replace("Say --decimal point or --decimal comma.", advice)) from error
        return mark, bool(notes)

    def _doubtful_numbers(
        self, keys: dict[int, tuple[str, ...]], decimal: str, is_guessed: bool
    ) -> Iterator[tuple[int, Note]]:
        """Yield the row and a note for each number such as 1.125 that may have been meant with the other mark."""
        for column, key in keys.items():
            cells = self._body.column(column)
            taken, other = values_of(cells, decimal), values_of(cells, "comma" if decimal == "point" else "point")
            # Whatever mark other cells show, one unit seldom takes thousands of hours, and a column has one format.
            are_thousands_odd = key[0] == "uses" or cells.where(_is_ungrouped_thousands).any()
            for row in np.flatnonzero(abs(taken - other) > 0).tolist():
                cell, is_thousands = cells[row], abs(taken[row]) > abs(other[row])
                text = f"{self._place(cell)}: {cell.text!r} is read as {taken[row]:g}, not {other[row]:g}."
                if is_thousands and (is_guessed or are_thousands_odd):
                    fraction = f"{other[row]:.4f}".replace(".", "," if decimal == "comma" else ".")
                    yield row, Note.warning(f"{text} Write {taken[row]:g} or {fraction} to settle it.", ".".join(key))
                elif is_guessed:
                    yield row, Note(f"{text} A fourth decimal, or no separator, would settle it.", ".".join(key))

    def _blank_uses(self, keys: dict[int, tuple[str, ...]]) -> Iterator[tuple[int, Note]]:
        """Yield the row and a note for each blank labour or space. It means 1, while a blank machine means 0."""
        for column, heading in enumerate(self._headings):
            key = self._known_key(heading) or ()
            subject = ".".join(key)
            use = subject.casefold().replace("labor", "labour").removeprefix("uses.")
            is_empty_copy = column not in keys and key in keys.values()
            if use in USUAL_USES and not is_empty_copy:
                cells = self._body.column(column)
                text = f"{use} is blank, so a unit takes 1. Write 0 if it takes none."
                for row in np.flatnonzero(~cells.filled).tolist():
                    yield row, Note(f"{self._place(cells[row])}: {text}", subject)

    def _place(self, cell: Cell) -> str:
        return f"{self._file}, row {cell.row}, column {cell.column}"

    def _entries(self, column: int, block: str, decimal: str) -> list[Entry | None]:
        """Return an entry for each cell of a column, and None for a blank one, which leaves the default."""
        cells = self._body.column(column)
        numbers = values_of(cells, decimal).tolist()
        entries = [self._entry(*pair, block) if pair[0].text else None for pair in zip(cells, numbers, strict=True)]
        if decimal == "point" and block != "uses" and cells.where(str.isdecimal).any():
            # Among whole numbers 2.500 stays as it was typed, and so gets the warning that it would in a YAML file.
            for row in np.flatnonzero(cells.where(re.compile(r"\d+\.\d{3}").fullmatch)).tolist():
                entries[row] = Entry(cells[row].text, self._place(cells[row]))
        return entries

    def _entry(self, cell: Cell, number: float, block: str) -> Entry:
        """Return a cell as the entry that a YAML file would have given. `number` is NaN for a cell without one."""
        where = self._place(cell)
        if block != "about" and cell.text.startswith(("[", "{")):  # a list, or values by the calendar
            return read_value(cell.text, where)
        if block in TEXTS or math.isnan(number):
            return Entry(cell.text, where)
        return Entry(f"{number:.15g}%" if cell.text.endswith("%") else f"{number:.15g}", where)


def _says_something(text: str) -> bool:
    """Say whether a cell has more than a rule or a code fence, as a table that was pasted from a page may have."""
    return bool(text.strip("`~-=_ "))


def _is_ungrouped_thousands(text: str) -> bool:
    return text.isdecimal() and len(text) > 3


def _with_entry(product: Entry, key: tuple[str, ...], entry: Entry) -> Entry:
    assert isinstance(product.value, dict)
    name, *rest = key
    inner = _with_entry(product.value.get(name, Entry({}, product.where)), tuple(rest), entry) if rest else entry
    return Entry(product.value | {name: inner}, product.where)
