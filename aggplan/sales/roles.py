"""Which of the numbers are history and which are a forecast."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aggplan.errors import InputError
from aggplan.sales.cells import Cell
from aggplan.sales.marks import forecast_rows
from aggplan.sales.numbers import is_number, read_number, unit_of
from aggplan.sales.quantities import Quantities, Terms
from aggplan.sales.series import Assembly, Track
from aggplan.sales.words import HISTORY, OTHER_MEASURE, says_forecast, words
from aggplan.support.arrays import Flags, Floats
from aggplan.support.notes import Note

FEWEST_ERRORS = 6  # of past forecasts, to take a spread from them
HOW_TO_PLAN = "say --as forecast with a spread such as --sd 10% (--sd 0 is certain demand)"


@dataclass(frozen=True, eq=False)
class Parts:
    start: int
    history: Floats
    forecast: Floats
    spread: Floats | None


@dataclass(frozen=True, eq=False)
class Roles:
    assembly: Assembly
    quantities: Quantities
    decimal: str
    row_weights: Floats
    titles: Sequence[str]  # the sheet's name, and the text above the table

    def parts(self) -> Parts:
        options, account = self.assembly.options, self.assembly.account
        past, future = self._split()
        if options.as_ == "history":
            self._leave(future & ~past, "a forecast")
            future = np.zeros_like(future)
        self._leave(~(self._has(self._sales) | self._has(self._means)), "no number")

        start, history = self._added(self._sales or self._means, past)
        end = start + len(history)
        if len(history):
            self._warn_unless_over(end - 1)
            self._leave(future & ~self._has(self._sales) & (self._positions < end), "a forecast of the past")
            self._leave(
                future & ~past & (self._positions < end) & (self._means is self._sales), "a forecast of the past"
            )
            future &= self._positions >= end
        if not future.any():
            if options.as_ == "forecast" or options.spread:
                raise InputError("no forecast follows the history. To plan from the history, leave out --as and --sd.")
            for column, _ in (*(self.quantities.forecast if self._sales else ()), *self.quantities.spreads):
                account.leave_column(column.number, column.name, "no part of the history")
            return Parts(start, history, history[:0], None)

        first, rows = self.assembly.series([*self._means, *self._spreads], np.flatnonzero(future).tolist())
        for track in (*self._means, *self._spreads):
            for row in np.flatnonzero(future & (track.values < 0)).tolist():
                track.cells[row].fail("a forecast's mean and spread cannot be negative")
        if len(history) and first != end:
            if options.as_ != "forecast":
                label = self.assembly.timeline.calendar.label
                raise InputError(
                    f"the history ends in {label(end - 1)}, but the forecast starts in {label(first)}. Add the periods "
                    f"between, or plan from {label(end)} with --as history."
                )
            self._leave(past, "history that ends before the forecast starts")
            history = history[:0]
        mean = rows[: len(self._means)].sum(axis=0)
        spread = np.linalg.norm(rows[len(self._means) :], axis=0) if self._spreads else self._other_spread(mean, past)
        return Parts(first - len(history), history, mean, spread)

    @cached_property
    def _positions(self) -> NDArray[np.int64]:
        return np.array(self.assembly.timeline.positions, dtype=np.int64)

    @cached_property
    def _sales(self) -> list[Track]:
        return self._tracks(self.quantities.sales)

    @cached_property
    def _means(self) -> list[Track]:
        return self._tracks(self.quantities.forecast) or self._sales

    @cached_property
    def _spreads(self) -> list[Track]:
        """In units, though the file may give them as percentages of the mean."""
        tracks = []
        for (column, weight), mean in zip(self.quantities.spreads, self._means, strict=False):
            values = self._numbers(column.cells)
            with_sign = unit_of(column.cells) == "%"
            if with_sign or words(column.name) & {"%", "percent", "pct", "relative", "cv"}:
                shares = not with_sign and 0 < np.nanmax(values, initial=0) <= 1
                if shares and "cv" not in words(column.name):
                    cell = column.cells[int(np.nanargmax(values))]
                    cell.fail(f"is {cell.text} under {column.name!r} a share or a percentage? Write it with a % sign.")
                values = values * mean.values / (1 if shares else 100)
            else:
                values = values * weight * self.row_weights
            tracks.append(Track(values, column.cells, is_spread=True))
        return tracks

    def _numbers(self, cells: Sequence[Cell]) -> Floats:
        missing = self.assembly.options.missing is not None
        texts = [cell.text for cell in cells]
        numbers = [index for index, text in enumerate(texts) if any(map(str.isdigit, text))] or [0]
        # A dash or "n/a" before the first number or after the last is a period without one.
        return np.array(
            [
                read_number(cell, self.decimal, missing or not numbers[0] <= i <= numbers[-1])
                for i, cell in enumerate(cells)
            ],
            dtype=np.float64,
        )

    def _tracks(self, terms: Terms) -> list[Track]:
        for column, _ in terms:
            if (unit := unit_of(column.cells)) == "%":
                raise InputError(f"{self.assembly.account.column} {column} holds percentages, not demand")
            if words(column.name) & OTHER_MEASURE:
                self.assembly.account.notes.append(
                    Note.warning(f"took {column.name!r} for the units demanded in each period.")
                )
            if re.search(r"\b000s?\b|thousand|million|\btsd\b", column.name, re.IGNORECASE):
                unit = f"of {column.name!r}"
                self.assembly.account.notes.append(Note.warning(f"the costs file must count in the unit {unit} too."))
            elif unit:
                self.assembly.account.notes.append(
                    Note(f"The demand is in {unit}, so a unit of the costs file is 1 {unit}.")
                )
        return [Track(self._numbers(c.cells) * weight * self.row_weights, c.cells) for c, weight in terms]

    def _has(self, tracks: Sequence[Track]) -> Flags:
        found = np.zeros(len(self._positions), dtype=bool)
        for track in tracks:
            found |= ~np.isnan(track.values)
        return found

    def _leave(self, rows: Flags, why: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.assembly.account.leave_row(self.assembly.labels[row], why)

    def _added(self, tracks: list[Track], rows: Flags) -> tuple[int, Floats]:
        if not rows.any():
            return 0, np.empty(0)
        start, series = self.assembly.series(tracks, np.flatnonzero(rows).tolist())
        negative = [track.cells[row] for track in tracks for row in np.flatnonzero(rows & (track.values < 0)).tolist()]
        if negative:
            note = Note.warning(f"negative sales, first at {negative[0].place}, were kept as returns.")
            self.assembly.account.notes.append(note)
        return start, series.sum(axis=0)

    def _split(self) -> tuple[Flags, Flags]:
        """The rows that hold history, and those that hold a forecast."""
        sold, expected = self._has(self._sales), self._has(self._means)
        if not (sold | expected).any():
            raise InputError(f"found no numbers from {self._means[0].cells[0].place} on")
        if self._sales and self._means is not self._sales:
            selling = sold & np.any([np.nan_to_num(track.values) != 0 for track in self._sales], axis=0)
            last = self._positions[selling].max() if selling.any() else self._positions.min() - 1
            return sold & ~(expected & (self._positions > last)), expected  # a 0 may stand for "not yet"
        marked = np.zeros_like(sold)
        for column in self.assembly.texts:
            marked |= forecast_rows(column, self.assembly.timeline.positions)
        spread = np.zeros_like(sold)
        for column, _ in self.quantities.spreads:
            spread |= list(map(is_number, column.cells))
        if spread.any() and not (self.assembly.options.as_ == "history" and spread[expected].all()):
            marked |= self._positions >= self._positions[spread].min()
            expected |= spread
        if (marked & expected).any() and (~marked & expected).any():
            return expected & ~marked, expected & marked
        nothing = np.zeros_like(sold)
        return (nothing, expected) if self._is_forecast(bool(spread.any()), bool(marked.any())) else (expected, nothing)

    def _warn_unless_over(self, position: int) -> None:
        calendar = self.assembly.timeline.calendar
        # A date may be its period's last day, so only whole months are known to be running.
        if calendar.day and calendar.day(position + (calendar.period == "month")) > datetime.date.today():
            note = Note.warning(
                f"took {calendar.label(position)} for a whole period's sales, though it is not over yet."
            )
            self.assembly.account.notes.append(note)

    def _is_forecast(self, has_spread: bool, marked: bool) -> bool:
        """For a file that is all one or the other."""
        options, account, timeline = self.assembly.options, self.assembly.account, self.assembly.timeline
        name = " ".join(column.name for column, _ in self.quantities.sales or self.quantities.forecast)
        called_history = bool(words(name) & HISTORY)
        if options.as_ or options.spread or (has_spread and not called_history):
            return options.as_ != "history"
        day, today = timeline.calendar.day, datetime.date.today()
        known = self._positions[self._has(self._means)]
        hint = next((text for text in (name, *self.titles) if says_forecast(text) and not called_history), None)
        if day and day(int(known.min()) + 1) > today:
            doubt = f"no period from {timeline.calendar.label(int(known.min()))} on is over yet"
        elif has_spread or marked:
            doubt = "the rows are marked as a forecast" if marked else f"{name!r} has a spread beside it"
        elif hint and not options.column:
            doubt = f"{hint!r} looks like a forecast"
        else:
            if hint:
                account.notes.append(
                    Note.warning(f"took {hint!r} for past sales. To plan those periods, {HOW_TO_PLAN}.")
                )
            return False
        how = "say --as forecast" if has_spread else HOW_TO_PLAN
        raise InputError(
            f"history or forecast? {doubt[0].upper() + doubt[1:]}. To plan these periods, {how}. "
            "If they are past sales, say --as history."
        )

    def _other_spread(self, mean: Floats, past: Flags) -> Floats | None:
        """--sd, or else the errors of the file's own past forecasts."""
        if given := self.assembly.options.spread:
            size, is_share = given
            return size * mean if is_share else np.full(len(mean), size)
        both = past & self._has(self._means) if self._means is not self._sales else past & False
        errors: dict[int, float] = {}
        for row in np.flatnonzero(both):
            error = np.nansum([t.values[row] for t in self._sales]) - np.nansum([t.values[row] for t in self._means])
            errors[self._positions[row]] = errors.get(self._positions[row], 0.0) + float(error)
        size = float(np.sqrt(np.mean(np.square(list(errors.values()))))) if len(errors) >= FEWEST_ERRORS else 0.0
        if not size:  # forecasts that equal the sales were written over afterwards
            return None
        note = Note(
            f"The forecast has no spread, so it has that of its own last {len(errors)} errors: {size:,.4g} (see --sd)."
        )
        self.assembly.account.notes.append(note)
        return np.full(len(mean), size)
