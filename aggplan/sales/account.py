"""What the reader left out and what it assumed, in the user's own rows and columns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from aggplan.config.fields import shortened
from aggplan.sales.cells import Cell
from aggplan.support.notes import Note

MOST_NAMED = 12  # in a note; summary.json has them all


def joined(items: Sequence[str]) -> str:
    shown = [*items[:MOST_NAMED], f"{len(items) - MOST_NAMED} more"] if len(items) > MOST_NAMED + 1 else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def ranges(numbers: Iterable[int]) -> list[str]:
    runs = ([number for _, number in run] for _, run in groupby(enumerate(sorted(numbers)), lambda p: p[1] - p[0]))
    return [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]


@dataclass
class Account:
    """Tables are read with their periods running down. `across` says that this one was turned to get there."""

    across: bool = False
    notes: list[Note] = field(default_factory=list)
    _left_out: dict[tuple[str, str], dict[int, str]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def row(self) -> str:
        return "column" if self.across else "row"

    @property
    def column(self) -> str:
        return "row" if self.across else "column"

    def row_of(self, cell: Cell) -> int:
        return cell.column if self.across else cell.row

    def leave_row(self, cell: Cell, why: str) -> None:
        self._left_out[self.row, why].setdefault(self.row_of(cell), cell.text)

    def leave_column(self, number: int, name: str, why: str) -> None:
        self._left_out[self.column, why].setdefault(number, name)

    def rows_left(self, why: str) -> dict[int, str]:
        return self._left_out.get((self.row, why), {})

    def left_out(self) -> list[dict[str, object]]:
        return [{f"{axis}s": sorted(lines), "why": why} for (axis, why), lines in self._left_out.items()]

    def left_out_notes(self) -> list[Note]:
        notes = []
        for (axis, why), lines in self._left_out.items():
            if len(lines) <= 3 or axis == self.column:
                items = [
                    f"{number} ({shortened(text)})" if text else str(number) for number, text in sorted(lines.items())
                ]
            else:
                items = ranges(lines)
            notes.append(Note(f"Left out {axis}{'s' * (len(lines) > 1)} {joined(items)}: {why}."))
        return notes
