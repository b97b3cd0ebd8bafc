"""`sales:` in the costs file: the options for the sales file, so that the monthly command needs no flags."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from aggplan.config.key_table import PLAN, keys_in
from aggplan.config.schema import KEYS, top_block
from aggplan.documents.entries import from_python, read_file
from aggplan.documents.fields import Block, Field
from aggplan.errors import InputError
from aggplan.sales import ReadingOptions
from aggplan.sales.conditions import conditions_of
from aggplan.sales.options import CHOICES, REPEATABLE
from aggplan.support.notes import Note

Source = str | os.PathLike[str] | Mapping[str, object]
PLAN_KEYS = tuple(dict.fromkeys([*keys_in(PLAN), *KEYS]))  # so that a config can serve as a costs file
MOST_VALUES = 10_000
MAX_SEASON = 366
_READING_KEYS = [field.name.rstrip("_") for field in fields(ReadingOptions)]
_PLANNING_KEYS = ["season", "keep", "leave_out"]


@dataclass(frozen=True)
class SalesBlock:
    reading: ReadingOptions
    season: int | None
    keep: list[str]
    leave_out: list[str]

    def under(self, flags: ReadingOptions) -> tuple[ReadingOptions, list[Note]]:
        """Return the file's reading options overruled by the flags, and a warning for each condition that is lost."""
        given = {condition.column.casefold() for condition in conditions_of(flags.where)}
        lost = [one for one in conditions_of(self.reading.where) if given and one.column.casefold() not in given]
        notes = [Note.warning(f"--where replaces that of the costs file. To keep it, add {one}.") for one in lost]
        return flags.over(self.reading), notes


def open_costs_file(source: Source) -> Block:
    document = from_python(source, "costs") if isinstance(source, Mapping) else read_file(Path(source))
    return top_block(document, PLAN_KEYS)


def read_sales_block(top: Block) -> SalesBlock:
    keys = [*_READING_KEYS, *_PLANNING_KEYS]
    written = top.block("sales", list(dict.fromkeys([*keys, *(key.replace("_", "-") for key in keys)])))
    block = Block(written.field, {key.replace("-", "_"): entry for key, entry in written.entries.items()})
    if len(block.entries) < len(written.entries):
        written.field.fail("has a key twice, once with - and once with _")
    options = {"as_" if key == "as" else key: _option(key, block.get(key)) for key in _READING_KEYS if key in block}
    try:
        reading = ReadingOptions(**options)
        conditions_of(reading.where)
    except InputError as error:
        raise InputError(f"{block.field.entry.where}: under sales, {error}") from error
    season = block.get("season").integer(1, MAX_SEASON) if "season" in block else None
    keep, leave_out = (_texts(block.get(key)) if key in block else [] for key in ("keep", "leave_out"))
    return SalesBlock(reading, season, keep, leave_out)


def _option(key: str, field: Field) -> Any:
    if key == "cumulative":
        return "yes" if field.flag() else "no"
    if choices := CHOICES.get("as_" if key == "as" else key):
        return field.choice(choices)
    if key == "where":
        return [text for item in field.items(MOST_VALUES) for text in _conditions(item)]
    return _texts(field) if key in REPEATABLE else field.text()


def _texts(field: Field) -> list[str]:
    return [item.text() for item in field.items(MOST_VALUES)]


def _conditions(field: Field) -> list[str]:
    """Read `where` as it is on the command line, or in the form `{Status: [Shipped, Invoiced]}`."""
    if not isinstance(field.entry.value, dict):
        return [field.text()]
    return [f"{name}={','.join(_texts(Field(field.key, entry)))}" for name, entry in field.entry.value.items()]
