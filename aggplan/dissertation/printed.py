"""The 1,992 printed cells of Tables 2-49, and the rule by which a computed value matches one."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import yaml

from aggplan.documents.entries import LOADER
from aggplan.report.table import Key, Value
from aggplan.support.arrays import Floats

Cell = tuple[int, str, str]  # table, row, column
ABSOLUTE_TOLERANCE = {"quantity": 0.1, "T": 3.0, "Z": 0.03, "P": 0.01, "count": 0.0}
MATCH_RULE = (
    "quantities within 0.1; money within 0.02% or $5; standard deviations within 0.2%; "
    "T within 3, Z within 0.03 and P within 0.01; the same winner"
)


def matches(printed: Value, computed: Value, unit: str) -> bool:
    if isinstance(printed, str) or isinstance(computed, str):
        return printed == computed
    relative = {"money": max(0.0002 * abs(printed), 5.0), "sd": 0.002 * abs(printed)}
    return abs(computed - printed) <= (relative | ABSOLUTE_TOLERANCE)[unit]


def read_csv(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(files(__package__).joinpath("data", name).read_text("utf-8").splitlines()))


def read_yaml(name: str) -> Any:
    return yaml.load(files(__package__).joinpath("data", name).read_bytes(), LOADER)


def parsed(text: str) -> Value:
    try:
        return float(text)
    except ValueError:
        return text


@dataclass(frozen=True)
class Printed:
    tables: Mapping[int, Mapping[Key, Value]]

    def __getitem__(self, cell: Cell) -> Value:
        return self.tables[cell[0]][cell[1], cell[2]]

    def column(self, table: int, column: str, rows: str = "") -> Floats:
        """The numbers of a column, from the rows whose names start with `rows`."""
        cells = self.tables[table].items()
        return np.array([value for (row, name), value in cells if name == column and row.startswith(rows)])

    def changed(self, cells: Mapping[Cell, Value]) -> "Printed":
        tables = dict(self.tables)
        for (table, row, column), value in cells.items():
            tables[table] = {**tables[table], (row, column): value}
        return Printed(tables)


@cache
def published() -> Printed:
    tables: dict[int, dict[Key, Value]] = {}
    for line in read_csv("published.csv"):
        tables.setdefault(int(line["table"]), {})[line["row"], line["column"]] = parsed(line["value"])
    return Printed(tables)
