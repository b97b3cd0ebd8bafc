"""What the reader left out and what it assumed, in the user's own rows and columns."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aggplan.sales.guesses import Guess
from aggplan.sales.values.cells import ROW_STEP, SHEET_STEP, Cell, Cells
from aggplan.sales.values.groups import grouped
from aggplan.support.arrays import Ints
from aggplan.support.notes import Note
from aggplan.support.wording import MOST_NAMED, joined, shortened

MOST_LISTED = 100_000  # rows for one cause in summary.json


class _Cause(NamedTuple):
    axis: str  # "row" or "column"
    why: str
    sheet: str


@dataclass
class _Lines:
    numbers: list[Ints] = field(default_factory=list)
    texts: dict[int, str] = field(default_factory=dict)  # of the first few

    def in_order(self) -> Ints:
        return np.unique(np.concatenate(self.numbers))


@dataclass
class Account:
    """Tables are read with their periods running down. `across` says that this one was turned to get there."""

    across: bool = False
    is_for_a_plan: bool = False
    offer: str = ""  # of other options, which is added to an error too
    notes: list[Note] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    _left_out: dict[_Cause, _Lines] = field(default_factory=lambda: defaultdict(_Lines))

    @property
    def row(self) -> str:
        return "column" if self.across else "row"

    @property
    def column(self) -> str:
        return "row" if self.across else "column"

    def guess(self, guess: Guess) -> None:
        if guess.is_question(self.is_for_a_plan):
            raise guess.question()
        self.guesses.append(guess)

    def row_of(self, cell: Cell) -> int:
        return cell.column if self.across else cell.row

    def leave_column(self, number: int, name: str, why: str) -> None:
        lines = self._left_out[_Cause(self.column, why, "")]
        lines.numbers.append(np.array([number]))
        lines.texts.setdefault(number, name)

    def leave_rows(self, cells: Cells, why: str) -> None:
        sheets, within = np.divmod(cells.places, SHEET_STEP)
        numbers = within % ROW_STEP if self.across else within // ROW_STEP
        for first in grouped(sheets)[0]:
            own = np.flatnonzero(sheets == sheets[first])
            distinct, rows = np.unique(numbers[own], return_index=True)
            lines = self._left_out[_Cause(self.row, why, cells[first].sheet)]
            lines.numbers.append(distinct)
            for row in own[rows[: MOST_NAMED + 1]]:
                lines.texts.setdefault(int(numbers[row]), cells[row].text)

    def labels_left(self, why: str) -> list[str]:
        causes = (cause for cause in self._left_out if (cause.axis, cause.why) == (self.row, why))
        return [text for cause in causes for text in self._left_out[cause].texts.values()]

    def left_out(self) -> list[dict[str, object]]:
        entries = []
        for (axis, why, sheet), lines in self._left_out.items():
            numbers = lines.in_order()
            entry: dict[str, object] = {f"{axis}s": numbers[:MOST_LISTED].tolist(), "why": why}
            if sheet:
                entry["sheet"] = sheet
            if len(numbers) > MOST_LISTED:
                entry["count"] = len(numbers)
            entries.append(entry)
        return entries

    def left_out_notes(self) -> list[Note]:
        """One for all the sheets that lose the same lines."""
        sheets: dict[tuple[str, str], list[str]] = defaultdict(list)
        for cause, lines in self._left_out.items():
            sheets[self._described(cause.axis, lines), cause.why].append(cause.sheet)
        notes = []
        for (lines_in_words, why), names in sheets.items():
            where = f" of sheet{'s' * (len(names) > 1)} {joined(list(map(repr, names)))}" if all(names) else ""
            notes.append(Note(f"Left out {lines_in_words}{where}: {why}."))
        return notes

    def _described(self, axis: str, lines: _Lines) -> str:
        numbers = lines.in_order()
        noun = f"{axis}{'s' * (len(numbers) > 1)}"
        if len(numbers) <= 3 or axis == self.column:
            texts = ((number, lines.texts.get(number)) for number in numbers[: MOST_NAMED + 1].tolist())
            items = [f"{number} ({shortened(text)})" if text else str(number) for number, text in texts]
            return f"{noun} {joined(items, len(numbers))}"
        breaks = np.flatnonzero(np.diff(numbers) > 1) + 1
        runs = np.split(numbers, breaks[: MOST_NAMED + 1])
        ranges = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
        if len(breaks) > MOST_NAMED:
            return f"{len(numbers):,} {noun} ({', '.join(ranges[:3])}, ...)"
        return f"{noun} {joined(ranges)}"
