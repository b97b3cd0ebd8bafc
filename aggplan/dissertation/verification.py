"""The regression: every printed cell's status, and our computed values against our own snapshot.

`python -m aggplan.dissertation.verification` writes a new snapshot. Do that only after a deliberate
change, and read the diff.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import partial

from aggplan.dissertation import accounts
from aggplan.dissertation.accounts import CauseAccount, CellReport, NumberAccount, cells_sheet
from aggplan.dissertation.catalogue import CATALOGUE
from aggplan.dissertation.corrections import results
from aggplan.dissertation.corrections.effects import Effect, effects
from aggplan.dissertation.errata import causes
from aggplan.dissertation.evidence import ERRATUM_KINDS, FITTED_ONLY, STATUSES
from aggplan.dissertation.major_errors import MajorError, major_errors
from aggplan.dissertation.printed import MATCH_RULE
from aggplan.dissertation.prose import Claim, claims, claims_sheet, hypotheses_sheet
from aggplan.dissertation.relaxed_verdict import RelaxedVerdict, relaxed_verdict
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.snapshot import CELLS_SNAPSHOT, CORRECTIONS_SNAPSHOT, Pins
from aggplan.errors import InputError
from aggplan.report.numbers import rounded, to_csv, to_json
from aggplan.report.text_table import TextTable, wrapped
from aggplan.support.background import in_the_background

MOST_DRIFT_SHOWN = 20


@dataclass(frozen=True)
class Verification:
    """Stable parts: `ok`, `counts`, `drift`, `cells` and `render()`."""

    cells: list[CellReport]
    claims: list[Claim]
    major_errors: list[MajorError]
    drift: list[str]
    causes: list[CauseAccount]
    numbers: list[NumberAccount]
    effects: list[Effect]  # of the corrections
    relaxed: RelaxedVerdict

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
            f"errata ({'; '.join(f'{kind}: {kinds[kind]}' for kind in ERRATUM_KINDS)}) and {counts['open']} are open "
            f"({kinds[FITTED_ONLY]} of them come back only with a fitted number that predicts nothing else). "
            f"{accounts.causes_in_brief(self.cells)}"
        )

    @property
    def text_headline(self) -> str:
        counts = Counter(claim.status for claim in self.claims)
        return (
            f"Of {len(self.claims)} results given only in the text, {counts['match']} match the replay, "
            f"{counts['erratum']} are errata and {counts['differs']} differ with no cause shown."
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
            sheets = [self.tables_sheet(), accounts.causes_sheet(self.causes), hypotheses_sheet(self.claims)]
            if detail:
                differing = cells_sheet(cell for cell in cells if cell.status != "match")
                sheets += [accounts.numbers_sheet(self.numbers), differing, claims_sheet(self.claims)]
        lines = [
            self.headline,
            f"The matches hold {len({c.published for c in self.cells if c.status == 'match'})} distinct values.",
            f"A match means: {MATCH_RULE}.",
            self.text_headline,
            f"{results.headline(self.effects)} See: aggplan corrections",
            self.relaxed.account,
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
            "causes": [account.to_dict() for account in self.causes],
            "fitted_numbers": [account.to_dict() for account in self.numbers],
            "corrections_that_change_a_verdict": results.moving(self.effects),
            "at_75_percent_service": self.relaxed.to_dict(),
            "major_errors": [asdict(error) for error in self.major_errors],
            "prose": [vars(claim) for claim in self.claims],
            "cells": [vars(cell) for cell in cells],
        }


def _counts(cells: Iterable[CellReport]) -> dict[str, int]:
    counted = Counter(cell.status for cell in cells)
    return {status: counted[status] for status in STATUSES}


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
    pins: Pins = {
        (str(c.table), c.row, c.column): (c.status, c.cause or "", c.kind or "", c.replay, c.corrected) for c in cells
    }
    pins |= {(c.scenario, c.subject, c.quantity): (c.status, c.cause or "", "", c.replay, c.corrected) for c in found}
    return pins


def _effect_pins(switched: list[Effect]) -> Pins:
    """The fresh sample is left out, since numpy does not promise its normal numbers across versions."""
    pins: Pins = {}
    for effect in switched:
        test = effect.recovered.test
        key = effect.problem, effect.state, effect.correction
        pins[key] = test.first, float(effect.rule.alpha or 0), test.difference, test.ranks.t, effect.recovered.verdict
    return pins


def verify(replication: Replication | None = None, switched: list[Effect] | None = None) -> Verification:
    replication = replication or Replication()
    with in_the_background(None if switched else partial(effects, replication, confirmed=False)) as wait_for_effects:
        cells, found, errors = _examine(replication), claims(replication), major_errors(replication)
        switched = switched or wait_for_effects() or []
    examiner = replication.examiner
    explanations = filter(None, (examiner.explanation((cell.table, cell.row, cell.column)) for cell in cells))
    used = {one.cause for one in explanations}
    drift = [f"The check of erratum '{c.id}' holds for no cell" for c in causes() if c.check and c not in used]
    drift += [f"No longer shown: {error.title}" for error in errors if not error.holds]
    drift += CELLS_SNAPSHOT.drift(_pins(cells, found)) + CORRECTIONS_SNAPSHOT.drift(_effect_pins(switched))
    by_cause, by_number = accounts.by_cause(cells, examiner), accounts.by_number(examiner)
    return Verification(cells, found, errors, drift, by_cause, by_number, switched, relaxed_verdict(replication))


if __name__ == "__main__":
    current = verify()
    CELLS_SNAPSHOT.write(_pins(current.cells, current.claims))
    CORRECTIONS_SNAPSHOT.write(_effect_pins(current.effects))
