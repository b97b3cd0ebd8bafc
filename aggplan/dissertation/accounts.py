"""The cells that do not match, gathered by cause and by fitted number, with the counts that show their evidence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from aggplan.dissertation.errata import UNEXPLAINED, WRONG_DIGIT, Cause, FittedNumber, causes, fitted_numbers
from aggplan.dissertation.evidence import Counts, Examiner
from aggplan.report.table import Value, shown, unit_of
from aggplan.report.text_table import TextTable

COUNTS_NOTE = (
    "fitted: numbers chosen to fit the print. mend: cells that come back only with them. unseen: those of these cells "
    "that no such number was fitted to."
)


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
class CauseAccount:
    cause: Cause
    cells: list[CellReport]
    numbers: list[FittedNumber]
    counts: Counts

    @property
    def kinds(self) -> Counter[str]:
        return Counter(", ".join(filter(None, [cell.status, cell.kind])) for cell in self.cells)

    @property
    def tables(self) -> str:
        return ", ".join(map(str, sorted({cell.table for cell in self.cells})))

    @property
    def predicted(self) -> str:
        counts = self.counts
        if not counts.cells_mended:
            return ""
        return (
            f"Numbers fitted: {counts.numbers_fitted}. Cells that they mend: {counts.cells_mended}. "
            f"Of those, not fitted to: {counts.not_fitted_to}."
        )

    def to_dict(self) -> dict[str, object]:
        [(commonest, _)] = Counter(cell.kind for cell in self.cells).most_common(1)
        return {
            "id": self.cause.id,
            "kind": commonest,
            "title": self.cause.title,
            "explanation": self.cause.explanation,
            "fitted": " ".join(f"{number.what}." for number in self.numbers),
            "predicted": self.predicted,
            "cells": len(self.cells),
            **asdict(self.counts),
        }


@dataclass(frozen=True)
class NumberAccount:
    number: FittedNumber
    counts: Counts

    def to_dict(self) -> dict[str, object]:
        about = {"id": self.number.id, "what": self.number.what, "fitted_to": self.number.to}
        return about | {"cells_mended": self.counts.cells_mended, "not_fitted_to": self.counts.not_fitted_to}


def by_cause(cells: list[CellReport], examiner: Examiner) -> list[CauseAccount]:
    errata = [cause for cause in causes() if cause.check]
    still_open = [cause for cause in causes() if not cause.check]
    accounts = []
    for cause in (*errata, WRONG_DIGIT, *still_open, UNEXPLAINED):
        own = [cell for cell in cells if cell.cause == cause.id]
        explanations = list(filter(None, (examiner.explanation((one.table, one.row, one.column)) for one in own)))
        numbers = list(dict.fromkeys(number for one in explanations for number in one.needs))
        if own:
            accounts.append(CauseAccount(cause, own, numbers, Counts.of(explanations)))
    return accounts


def by_number(examiner: Examiner) -> list[NumberAccount]:
    return [NumberAccount(number, Counts.of(list(examiner.mended_by(number)))) for number in fitted_numbers().values()]


def causes_sheet(accounts: Iterable[CauseAccount]) -> TextTable:
    rows = []
    for account in accounts:
        statuses = Counter(cell.status for cell in account.cells)
        counts = [statuses["erratum"], statuses["open"], *asdict(account.counts).values()]
        rows.append([account.cause.id, *(str(count) for count in counts), account.tables])
    header = ["cause", "errata", "open", "fitted", "mend", "unseen", "tables"]
    return TextTable("Cells that do not match, by cause", header, rows, [COUNTS_NOTE], text_columns=(0, 6))


def numbers_sheet(accounts: Iterable[NumberAccount]) -> TextTable:
    rows = [
        [one.number.id, one.number.what, str(one.counts.cells_mended), str(one.counts.not_fitted_to)]
        for one in accounts
    ]
    note = "A number that mends no unseen cell is no evidence, and the cells that need it stay open."
    return TextTable("Fitted numbers", ["", "number", "mends", "unseen"], rows, [note], text_columns=(0, 1))


def cells_sheet(cells: Iterable[CellReport]) -> TextTable:
    rows = [
        [
            *(str(cell.table), cell.row, cell.column),
            *(shown(value, unit_of(cell.row, cell.column)) for value in (cell.published, cell.replay)),
            *(cell.status, cell.cause or "", cell.kind or "", cell.evidence or ""),
        ]
        for cell in cells
    ]
    header = ["table", "row", "column", "published", "replay", "status", "cause", "class", "evidence"]
    return TextTable("Cells", header, rows, text_columns=(1, 2, 5, 6, 7, 8))
