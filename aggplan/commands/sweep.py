"""`aggplan sweep`: builds the grid, runs its cells and lays out the results."""

import math
import os
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from aggplan.config import Config, ConfigSource
from aggplan.config.loading import document_of, on_shipped_config, overridden
from aggplan.config.model import FORMAT
from aggplan.config.options import time_limit_option
from aggplan.config.own import OwnPolicies
from aggplan.config.quadratic import KEY as QUADRATIC_KEY
from aggplan.config.quadratic import PAINT_FACTORY
from aggplan.config.schema import resolve
from aggplan.documents.entries import Entry, as_text, from_python
from aggplan.documents.fields import Field
from aggplan.errors import InputError, MissingExtraError
from aggplan.report.charts import load_matplotlib
from aggplan.report.numbers import to_json
from aggplan.report.summary import versions
from aggplan.report.text_table import wrapped
from aggplan.results import Result
from aggplan.setting import PolicyMaker
from aggplan.support.folders import SUMMARY
from aggplan.support.progress import tracked
from aggplan.sweeps.cells import Cell, Store, Task, key_of
from aggplan.sweeps.chart import sweep_chart
from aggplan.sweeps.one_model import default_source, has_mixed_defaults, on_quadratic_costs, on_steps, on_tuned_alphas
from aggplan.sweeps.tables import legend, side_by_side, sweep_csv
from aggplan.sweeps.workers import finished_cells

MAX_CELLS = 10_000


@dataclass(frozen=True)
class Point:
    settings: dict[str, str]
    config: Config
    key: str

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in self.settings.items())


class Sweep:
    """Every cell's config is checked here, before any work. Cells share their seeds, and so their draws."""

    def __init__(
        self,
        source: ConfigSource,
        vary: Mapping[str, object],
        overrides: Mapping[str, object],
        policies: Mapping[str, PolicyMaker] | None = None,
    ):
        own = OwnPolicies(policies)
        config_overrides, parameters = own.split(overrides)
        document = overridden(document_of(source), config_overrides)
        entries = dict(document.value) if isinstance(document.value, dict) else {}
        axes = _axes(entries.pop("vary", Entry(None, document.where)), vary, overrides)
        document = Entry(entries, document.where)

        def point_at(values: tuple[Entry, ...], document: Entry) -> Point:
            changes = dict(zip(axes, values, strict=True))
            config_changes, varied_parameters = own.split(changes)
            config = resolve(overridden(document, config_changes, layer=2))
            config = own.added_to(config, parameters | varied_parameters)
            return Point({key: as_text(entry) for key, entry in changes.items()}, config, key_of(config))

        self.points = [point_at(values, document) for values in product(*axes.values())]
        self._notes = on_shipped_config(source)
        if has_mixed_defaults([point.config for point in self.points]):
            held = overridden(document, {QUADRATIC_KEY: self._source_before_varying(document)}, layer=0)
            self.points = [point_at(values, held) for values in product(*axes.values())]
        self.name = self.points[0].config.name
        self.source: str | None = None  # its file, where that marks a default folder as its own

    def _source_before_varying(self, document: Entry) -> str:
        """Return the source of the config's own quadratic costs. One that lacks a varied key goes by its first cell."""
        try:
            return default_source(resolve(document)) or PAINT_FACTORY
        except InputError:
            return default_source(self.points[0].config) or PAINT_FACTORY

    def run(
        self, jobs: int, scheduler: str | None, folder: str | os.PathLike[str] | None, time_limit: float | None
    ) -> Result:
        seconds = time_limit_option(time_limit)
        # Nothing tells when the code of the user's own policy has changed, so its cells are never kept.
        store = Store(None if folder is None or self.points[0].config.own else Path(folder))
        configs = {point.key: point.config for point in self.points}
        cells = {key: cell for key in configs if (cell := store.load(key))}
        notes: list[str] = [*self._notes]
        if cells:
            notes.append(f"Resumed {len(cells)} of {len(configs)} cells from an earlier sweep.")
        waiting = {key: Task(config, seconds) for key, config in configs.items() if key not in cells}
        with closing(finished_cells(waiting, jobs, scheduler)) as finished:
            for key, cell in tracked(finished, "Sweeping", len(waiting)):
                store.save(key, cell)
                cells[key] = cell
                if len(cells) == len(configs) - 1:  # a core is free while the last cell is computed
                    with suppress(MissingExtraError):
                        load_matplotlib()
        return self._result(cells, notes)

    def _result(self, cells: Mapping[str, Cell], notes: list[str]) -> Result:
        every: list[tuple[Point, Cell]] = [
            (point, cells[point.key] | {QUADRATIC_KEY: point.config.quadratic_source}) for point in self.points
        ]
        done = [(point, cell) for point, cell in every if "error" not in cell]
        notes += self._config_notes()
        notes += [f"{point.label}: {warning}" for point, cell in done for warning in cell.get("warnings", [])]
        notes += [f"Failed: {point.label}: {cell['error']}" for point, cell in every if "error" in cell]
        summary = {
            "format": FORMAT,
            "versions": versions(),
            **({"source": self.source} if self.source else {}),
            "cells": [{"settings": point.settings, "config": point.config.to_dict(), **cell} for point, cell in every],
        }
        finished = [(point.settings, cell) for point, cell in done]
        files: dict[str, str | bytes] = {}
        if done:  # with nothing to show, leave earlier results as they are
            files = {"sweep.csv": sweep_csv(finished), SUMMARY: to_json(summary)}
            try:
                files["sweep.svg"] = sweep_chart(self.name, [(p.settings, p.config.horizon, c) for p, c in done])
            except MissingExtraError as error:
                notes.append(f"Skipped the chart. {error}")
        title = f"{self.name}: {len(done)} of {len(self.points)} cells computed, by the corrected method"
        computed = [cell for _, cell in done]
        footnotes = [*legend(finished), *on_quadratic_costs(computed), *on_tuned_alphas(computed)] if done else []
        footnotes += on_steps([point.config for point in self.points])
        parts = [wrapped(title), "", *(table.text() for table in side_by_side(finished)), *map(wrapped, footnotes)]
        return Result(
            "\n".join(parts) + "\n", summary, files, tuple(notes), ok=len(done) == len(every), command="sweep"
        )

    def _config_notes(self) -> list[str]:
        """Return one note on each subject, with the first cell that it applies to."""
        by_subject: dict[str, str] = {}
        for point in self.points:
            for note in point.config.notes:
                by_subject.setdefault(note.subject or note, f"{note} (first at {point.label})")
        return list(by_subject.values())


def _axes(block: Entry, vary: Mapping[str, object], overrides: Mapping[str, object]) -> dict[str, list[Entry]]:
    """Return the values to try for each key, from the config's `vary` block and from --vary."""
    if not isinstance(block.value, dict | None):
        Field("vary", block).fail("must be a block of 'key: [values]' lines")
    if both := vary.keys() & overrides.keys():
        raise InputError(f"{min(both)} is both set and varied")
    lists = {key: entry for key, entry in (block.value or {}).items() if key not in overrides}
    lists |= {key: from_python(values, f"vary {key}") for key, values in vary.items()}
    if nested := [key for key in lists if key.partition(".")[0] == "vary"]:
        raise InputError(f"{lists[nested[0]].where}: vary is not a setting, and cannot be varied")
    if not lists:
        raise InputError("nothing to vary. Give --vary KEY=A,B,C, or a vary block in the config.")
    axes = {key: [item.entry for item in Field(key, entry).items(MAX_CELLS)] for key, entry in lists.items()}
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise InputError(f"the grid has {size:,} cells; the limit is {MAX_CELLS:,}")
    return axes
