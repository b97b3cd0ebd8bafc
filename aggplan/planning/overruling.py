"""`plan --fix`: the decisions that a planner changed in the workbook, as fixed ones of the new plan."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from aggplan.errors import InputError
from aggplan.model.factory import Factory
from aggplan.model.fixed import Fixed
from aggplan.optimisation.fixed_check import FixedError
from aggplan.planning.knowledge import DEMAND, Adjustment
from aggplan.support.digits import brief, in_full
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses, joined, shortened
from aggplan.workbook.edits import Edit, Edits, edits_in

KINDS = {"workforce": "the workforce", "production": "production", "bought": "purchases", DEMAND: "the demand"}
NO_EDITS = Edits([], (0.0, 0.0), [], [], [], {})


@dataclass(frozen=True, eq=False)
class Overruling:
    file: str
    edits: Edits
    periods: dict[int, int]  # the workbook's, with their numbers in this plan

    @classmethod
    def read(cls, path: Path | None, labels: Sequence[str], products: Sequence[str]) -> "Overruling":
        """Read the edits in a workbook, if there is one. `labels` are those of the planned periods."""
        if path is None:
            return cls("", NO_EDITS, {})
        edits = edits_in(path)
        periods = _periods_now(edits.labels, labels)
        if not periods:
            raise InputError(
                f"{path} plans from {edits.labels[0]}, and this plan from {labels[0]}. They have no period in common."
            )
        for edit in edits.decisions:
            if edit.kind != "workforce" and (edit.product or "") not in products:
                which = f"the product {shortened(edit.product)}" if edit.product else "a single product"
                raise InputError(f"{path} has a decision for {which}, unlike the costs file. Is it from another plan?")
        return cls(path.name, edits, periods)

    @cached_property
    def _used(self) -> dict[Fixed, Edit]:
        """The workbook's decisions that fall in the planned periods, each with the edit that made it."""
        return {
            Fixed(edit.kind, edit.product, self.periods[edit.period], edit.value): edit
            for edit in self.edits.decisions
            if edit.value is not None and edit.period in self.periods
        }

    @property
    def decisions(self) -> list[Fixed]:
        return [one for one in self._used if one.kind != DEMAND]

    @property
    def demands(self) -> list[Fixed]:
        return [one for one in self._used if one.kind == DEMAND]

    def adjustments(self, products: Sequence[str]) -> list[Adjustment]:
        """Return the demand that was typed over. One from an earlier round gives way to orders that came since."""
        return [
            Adjustment(
                DEMAND,
                products.index(one.product or ""),
                one.period,
                one.value,
                f"{self.file} {edit.place}",
                edit.was is None,
            )
            for one, edit in self._used.items()
            if one.kind == DEMAND
        ]

    @property
    def _blanks(self) -> list[Edit]:
        return [edit for edit in self.edits.decisions if edit.value is None and edit.period in self.periods]

    @property
    def cleared(self) -> list[tuple[str, str | None, int]]:
        """The kind, product and period of each cell that was left blank."""
        return [(edit.kind, edit.product, self.periods[edit.period]) for edit in self._blanks]

    @property
    def planners_notes(self) -> dict[int, str]:
        return {self.periods[period]: text for period, text in self.edits.notes.items() if period in self.periods}

    @contextmanager
    def naming_cells(self) -> Iterator[None]:
        """Add the workbook's cell to the error, if one of its decisions is refused in this block."""
        try:
            yield
        except FixedError as error:
            if error.decision not in self._used:
                raise
            raise InputError(f"{self.file} {self._used[error.decision].place}: {error}") from error

    def notes(self, free: Factory, already_fixed: Sequence[Fixed]) -> list[Note]:
        """Say what was taken from the workbook, and what not. `already_fixed` is from the costs file and --set."""
        if not self.file:
            return []
        others = {one[:3]: one.value for one in already_fixed}
        return [*self._on_decisions(others), *self._on_blanks(others), *self._on_periods(), *self._on_the_rest(free)]

    def _what(self, edit: Edit) -> str:
        product = f" of {edit.product}" if edit.product else ""
        return f"{KINDS[edit.kind]}{product} in {self.edits.labels[edit.period]}"

    def _on_decisions(self, others: dict[tuple[str, str | None, int], float]) -> Iterator[Note]:
        """List the decisions taken from the workbook, and warn where `others`, fixed elsewhere, differ."""
        listed, clashes = [], []
        for one, edit in self._used.items():
            was = "as before" if edit.was is None else f"was {brief(edit.was)}"
            listed.append(f"{self._what(edit)} at {in_full(one.value)} ({was})")
            if others.get(one[:3], one.value) != one.value:
                clashes.append(f"{self._what(edit)} is {in_full(one.value)} and not {in_full(others[one[:3]])}")
        if listed:
            yield Note(f"Fixed from {self.file}: {in_clauses(listed)}.", "fixed")
        if clashes:
            advice = "Clear the cell to let that count."
            yield Note.warning(
                f"{self.file} overrules `fixed` in the costs file or --set: {in_clauses(clashes)}. {advice}"
            )
        if not (self.edits.decisions or self.edits.unusable or self.edits.unread or self.edits.notes):
            yield Note.warning(f"no decision has been changed in {self.file}. Was it saved?", "fixed")

    def _on_blanks(self, others: dict[tuple[str, str | None, int], float]) -> Iterator[Note]:
        """Say what becomes of the decisions whose cells were cleared. `others` are those fixed elsewhere."""
        blanks = self._blanks
        held = [edit for edit in blanks if (edit.kind, edit.product, self.periods[edit.period]) in others]
        if held:
            places = in_clauses([edit.place for edit in held])
            yield Note.warning(f"blank in {self.file}, but still held by `fixed` in the costs file or --set: {places}.")
        if released := [edit.place for edit in blanks if edit.was is None and edit not in held]:
            yield Note(f"Planned freely again: {in_clauses(released)}.", "fixed")
        if emptied := [edit.place for edit in blanks if edit.was is not None and edit not in held]:
            yield Note.warning(
                f"now blank in {self.file}, and so planned freely: {in_clauses(emptied)}. For none, write 0."
            )

    def _on_periods(self) -> Iterator[Note]:
        ignored = {edit.period for edit in self.edits.decisions if edit.value is not None} - self.periods.keys()
        for is_past, why in ((True, "which has passed"), (False, "which lies beyond the planned periods")):
            if labels := [self.edits.labels[t] for t in sorted(ignored) if (t < min(self.periods)) == is_past]:
                yield Note(f"Ignored what {self.file} fixes for {joined(labels)}, {why}.", "fixed")

    def _on_the_rest(self, free: Factory) -> Iterator[Note]:
        """Warn of edits that cannot be used, and of a workbook that opens with another stock or workforce."""
        if self.edits.unread:
            advice = "Changes there are not used. Make them on the sheet 'Plan', with its labels as they were."
            yield Note.warning(f"could not read all of {self.file}: {in_clauses(self.edits.unread)}. {advice}", "fixed")
        if self.edits.unusable:
            advice = "Only the yellow cells are read; change stock, costs and limits in the costs file or with --set."
            yield Note.warning(
                f"these changes in {self.file} are not used: {in_clauses(self.edits.unusable)}. {advice}"
            )
        if self.periods.get(0) == 0 and self.edits.opening != free.opening:
            theirs, ours = (" and ".join(map(in_full, opening)) for opening in (self.edits.opening, free.opening))
            text = f"{self.file} opens with a stock and a workforce of {theirs}, and this plan with {ours}."
            yield Note.warning(f"{text} Is a --set missing?", "initial")


def _periods_now(theirs: Sequence[str], ours: Sequence[str]) -> dict[int, int]:
    """Map the numbers of the workbook's periods to those of this plan, which may start later or earlier."""
    if ours[0] in theirs:
        shift = -theirs.index(ours[0])
    elif theirs[0] in ours:
        shift = ours.index(theirs[0])
    else:
        return {}
    return {period: period + shift for period in range(len(theirs)) if 0 <= period + shift < len(ours)}
