"""A table of values in one or more editions, and the formats it can be written in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from aggplan.errors import InputError
from aggplan.model.keys import COMPONENTS
from aggplan.report.numbers import rounded, to_csv, to_json
from aggplan.report.text_table import TextTable
from aggplan.support.digits import fixed

Value = float | str
Key = tuple[str, str]  # row, column
FORMATS = ("text", "csv", "markdown", "latex", "json")
EDITIONS = {
    "published": "the printed values, as the available machine-read text gives them",
    "replay": "computed as in 1980, from the printed inputs and the recovered random numbers",
    "corrected": "computed from the config alone, by the method without the errors of the print",
}
DECIMALS = {"money": 0, "sd": 0, "quantity": 2, "T": 1, "Z": 2, "P": 4}


def unit_of(row: str, column: str) -> str:
    """Say what kind of figure a cell holds, which decides how it is rounded."""
    if column in ("T", "Z", "P", "winner"):
        return column
    if "sd" in (row, column):
        return "sd"
    return "money" if column == "mean" or row in ("mean", "total", *COMPONENTS) else "quantity"


def shown(value: Value, unit: str, extra_decimals: int = 0) -> str:
    return value if isinstance(value, str) else fixed(value, DECIMALS.get(unit, 0) + extra_decimals)


@dataclass(frozen=True)
class TableValues:
    """One edition's values. `captions` says what stands behind a column, such as its model or alpha."""

    cells: dict[Key, Value]
    captions: dict[Key, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # what a reader of these values must also know

    @cached_property
    def rows(self) -> list[str]:
        return list(dict.fromkeys(row for row, _ in self.cells))

    @cached_property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for _, column in self.cells))


@dataclass(frozen=True)
class Table:
    """Stable parts: `number`, `title`, `value()` and `render()`."""

    number: int | None
    title: str
    editions: Mapping[str, TableValues]
    marks: Mapping[Key, str] = field(default_factory=dict)  # footnote letters
    footnotes: tuple[str, ...] = ()
    annotations: Mapping[Key, Mapping[str, object]] = field(default_factory=dict)  # more JSON for a cell

    def value(self, row: str, column: str, edition: str = "corrected") -> Value:
        try:
            return self.editions[edition].cells[row, column]
        except KeyError:
            raise InputError(f"this table has no {edition} cell at row {row!r}, column {column!r}") from None

    def render(self, format: str = "text") -> str:
        if format == "csv":
            return self._csv()
        if format == "json":
            return self._json()
        if format not in FORMATS:
            raise InputError(f"unknown format {format!r}. Choose from: {', '.join(FORMATS)}.")
        text: str = getattr(self.sheet(), format)()
        return text

    def sheet(self, explain_editions: bool = True) -> TextTable:
        columns, rows = self._first.columns, []
        for edition, grid in self.editions.items():
            captions = dict.fromkeys(row for row, _ in grid.captions)
            block = [[row, *(grid.captions.get((row, column), "") for column in columns)] for row in captions]
            block += [[row, *(self._shown(edition, (row, column)) for column in columns)] for row in grid.rows]
            rows += [["" if index else edition, *row] for index, row in enumerate(block)]
        notes = [f"{edition}: {EDITIONS[edition]}." for edition in self.editions if explain_editions]
        notes += [f"{edition}: {warning}" for edition, grid in self.editions.items() for warning in grid.warnings]
        title = self.title if self.number is None else f"Table {self.number}. {self.title}"
        return TextTable(title, ["edition", "", *columns], rows, [*notes, *self.footnotes], text_columns=(0, 1))

    @property
    def _first(self) -> TableValues:
        return next(iter(self.editions.values()))

    @property
    def _marked_edition(self) -> str:
        return "published" if "published" in self.editions else "replay"

    @cached_property
    def _extra_decimals(self) -> int:
        """The further decimals that a problem needs if it is counted in fractions of a unit."""
        size = max(abs(value) for value in (0.0, *self._first.cells.values()) if not isinstance(value, str))
        return 0 if self.number or "T" in self._first.columns else 3 if size < 10 else int(size < 1000)

    def _shown(self, edition: str, key: Key) -> str:
        text = shown(self.editions[edition].cells[key], unit_of(*key), self._extra_decimals)
        # The mark goes first, so that the digits stay aligned.
        return f"[{self.marks[key]}] {text}" if edition == self._marked_edition and key in self.marks else text

    def _csv(self) -> str:
        rows = [
            [edition, row, *(grid.cells[row, column] for column in grid.columns), self._csv_note(edition, row)]
            for edition, grid in self.editions.items()
            for row in grid.rows
        ]
        return to_csv([["edition", "row", *self._first.columns, "note"], *rows])

    def _csv_note(self, edition: str, row: str) -> str:
        """Return a CSV row's note, which has what other formats put around the numbers: edition, captions and marks."""
        grid, parts = self.editions[edition], []
        if row == grid.rows[0]:
            parts = [EDITIONS[edition], *(f"{column}: {name} {text}" for (name, column), text in grid.captions.items())]
            parts += grid.warnings
            if self.number is None:  # nothing else says which problem it is of
                parts.append(self.title)
        if edition == self._marked_edition:
            marked = {column: self.annotations[row, column] for column in grid.columns if (row, column) in self.marks}
            parts += [f"{column}: {about['status']} ({about['cause']})" for column, about in marked.items()]
        return "; ".join(parts)

    def _json(self) -> str:
        cells = [
            {
                "row": key[0],
                "column": key[1],
                **{edition: grid.cells[key] for edition, grid in self.editions.items()},
                **self.annotations.get(key, {}),
            }
            for key in self._first.cells
        ]
        editions = {edition: EDITIONS[edition] for edition in self.editions}
        return to_json({"table": self.number, "title": self.title, "editions": editions, "cells": rounded(cells)})
