"""The regression: every printed cell's status, and our computed values against our own snapshot.

`python -m aggplan.dissertation.verification` writes a new snapshot. Do that only after a deliberate
change, and read the diff.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from aggplan.dissertation.catalogue import CATALOGUE
from aggplan.dissertation.errata import STATUSES, UNEXPLAINED, Cause, causes
from aggplan.dissertation.major_errors import MajorError, major_errors
from aggplan.dissertation.printed import MATCH_RULE
from aggplan.dissertation.prose import Claim, claims, claims_sheet, hypotheses_sheet
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.snapshot import Pins, drift_from_snapshot, write_snapshot
from aggplan.errors import InputError
from aggplan.report.numbers import rounded, to_csv, to_json
from aggplan.report.table import Value, shown, unit_of
from aggplan.report.text_table import TextTable, wrapped

MOST_DRIFT_SHOWN = 20


@dataclass(frozen=True)
class CellReport:
    table: int
    row: str
    column: str
    published: Value
    replay: Value
    corrected: Value
    status: str
    cause: str | None
    kind: str | None
    evidence: str | None


@dataclass(frozen=True)
class Verification:
    """Stable parts: `ok`, `counts`, `drift`, `cells` and `render()`."""

    cells: list[CellReport]
    claims: list[Claim]
    major_errors: list[MajorError]
    drift: list[str]

    @property
    def ok(self) -> bool:
        return not self.drift

    @property
    def counts(self) -> dict[str, int]:
        return _counts(self.cells)

    @property
    def headline(self) -> str:
        counts, kinds = self.counts, Counter(cell.kind for cell in self.cells if cell.kind)
        return (
            f"Of {len(self.cells):,} printed cells, {counts['match']:,} match the replay, {counts['erratum']} are "
            f"errata ({'; '.join(f'{kind}: {count}' for kind, count in kinds.items())}) and {counts['open']} are open."
        )

    def render(self, format: str = "text", detail: bool = False, tables: Iterable[int] = ()) -> str:
        """`detail` lists the cells that do not match; `tables` lists every cell of those tables."""
        chosen = set(tables)
        cells = [cell for cell in self.cells if cell.table in chosen] if chosen else self.cells
        if format == "json":
            return to_json(rounded(self._data(cells)))
        if format != "text":
            raise InputError(f"unknown format {format!r}. Choose from: text, json.")
        if chosen:
            sheets = [cells_sheet(cells)]
        else:
            sheets = [self.tables_sheet(), self.causes_sheet(), hypotheses_sheet(self.claims)]
            if detail:
                sheets += [cells_sheet([c for c in cells if c.status != "match"]), claims_sheet(self.claims)]
        agreeing = sum(claim.status == "match" for claim in self.claims)
        lines = [
            self.headline,
            f"The matches hold {len({c.published for c in self.cells if c.status == 'match'})} distinct values.",
            f"A match means: {MATCH_RULE}.",
            f"Of {len(self.claims)} results given only in the text, {agreeing} match the replay.",
            "No drift from our snapshot, and every erratum's check holds." if self.ok else "DRIFT:",
            *self.drift[:MOST_DRIFT_SHOWN],
        ]
        if len(self.drift) > MOST_DRIFT_SHOWN:
            lines.append(f"... and {len(self.drift) - MOST_DRIFT_SHOWN} more; --format json lists them all.")
        return "\n".join([*(sheet.text() for sheet in sheets), *map(wrapped, lines)]) + "\n"

    def tables_sheet(self) -> TextTable:
        rows = [[str(number), *map(str, counts.values())] for number, counts in self._by_table().items()]
        third = len(rows) // 3  # three abreast, to fit a screen
        abreast = [rows[i] + rows[i + third] + rows[i + 2 * third] for i in range(third)]
        labelled = [[f"Table {cell}" if i % 4 == 0 else cell for i, cell in enumerate(row)] for row in abreast]
        return TextTable("Printed cells by table", ["", *STATUSES] * 3, labelled, text_columns=(0, 4, 8))

    def by_cause(self) -> list[tuple[Cause, list[CellReport]]]:
        groups = [
            (cause, [cell for cell in self.cells if cell.cause == cause.id]) for cause in (*causes(), UNEXPLAINED)
        ]
        return [(cause, cells) for cause, cells in groups if cells]

    def causes_sheet(self) -> TextTable:
        rows = [[cause.id, cause.kind or "open", str(len(cells)), tables_in(cells)] for cause, cells in self.by_cause()]
        return TextTable(
            "Cells that do not match, by cause", ["cause", "kind", "cells", "tables"], rows, text_columns=(0, 1, 3)
        )

    def cells_csv(self) -> str:
        rows = [asdict(cell) for cell in self.cells]
        return to_csv([rows[0].keys(), *(row.values() for row in rows)])

    def _by_table(self) -> dict[int, dict[str, int]]:
        return {number: _counts(cell for cell in self.cells if cell.table == number) for number in CATALOGUE}

    def _data(self, cells: list[CellReport]) -> Mapping[str, object]:
        return {
            "ok": self.ok,
            "counts": self.counts,
            "drift": self.drift,
            "tables": self._by_table(),
            "causes": [
                {key: getattr(cause, key) for key in ("id", "kind", "title", "explanation", "fitted", "predicted")}
                for cause in causes()
            ],
            "major_errors": [asdict(error) for error in self.major_errors],
            "prose": [vars(claim) | {"status": claim.status} for claim in self.claims],
            "cells": [vars(cell) for cell in cells],
        }


def _counts(cells: Iterable[CellReport]) -> dict[str, int]:
    counted = Counter(cell.status for cell in cells)
    return {status: counted[status] for status in STATUSES}


def tables_in(cells: Iterable[CellReport]) -> str:
    return ", ".join(map(str, sorted({cell.table for cell in cells})))


def cells_sheet(cells: list[CellReport]) -> TextTable:
    rows = [
        [
            *(str(cell.table), cell.row, cell.column),
            *(shown(value, unit_of(cell.row, cell.column)) for value in (cell.published, cell.replay)),
            *(cell.status, cell.cause or "", cell.evidence or ""),
        ]
        for cell in cells
    ]
    header = ["table", "row", "column", "published", "replay", "status", "cause", "evidence"]
    return TextTable("Cells", header, rows, text_columns=(1, 2, 5, 6, 7))


def _examine(replication: Replication) -> list[CellReport]:
    return [
        CellReport(
            number,
            *key,
            replication.printed.tables[number][key],
            replication.replay.grid(number).cells[key],
            replication.corrected.grid(number).cells[key],
            **finding.to_dict(),
        )
        for number in CATALOGUE
        for key, finding in replication.findings(number).items()
    ]


def _pins(cells: list[CellReport], found: list[Claim]) -> Pins:
    pins: Pins = {(str(c.table), c.row, c.column): (c.status, c.cause or "", c.replay, c.corrected) for c in cells}
    return pins | {(c.scenario, c.subject, c.quantity): (c.status, "", c.replay, c.corrected) for c in found}


def verify(replication: Replication | None = None) -> Verification:
    replication = replication or Replication()
    cells, found, errors = _examine(replication), claims(replication), major_errors(replication)
    used = {cell.cause for cell in cells}
    drift = [f"The check of erratum '{c.id}' holds for no cell" for c in causes() if c.check and c.id not in used]
    drift += [f"No longer shown: {error.title}" for error in errors if not error.holds]
    return Verification(cells, found, errors, drift + drift_from_snapshot(_pins(cells, found)))


if __name__ == "__main__":
    fresh = Replication()
    write_snapshot(_pins(_examine(fresh), claims(fresh)))
