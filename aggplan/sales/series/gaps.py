"""Periods without a number. A product that lacks one sold nothing; if the whole file lacks it, we ask."""

from dataclasses import dataclass
from itertools import groupby
from typing import NoReturn

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.records import Records
from aggplan.sales.records.period_rows import NO_PERIOD
from aggplan.sales.series.repeats import find_misplaced_row
from aggplan.support.arrays import Flags, Floats, any_along
from aggplan.support.notes import Note
from aggplan.support.wording import joined, listing, shortened


@dataclass(frozen=True, eq=False)
class Gaps:
    records: Records  # with a number or without
    start: int
    has_taken_place: Flags  # for each period: some product in the file has a number there
    missing: str | None
    account: Account

    def filled(self, table: Floats, is_blank: Flags, is_forecast: bool) -> Floats:
        """The table has a row for each product. `is_blank` where one has a cell that holds no number."""
        absent = np.isnan(table)
        in_all = absent.all(axis=0)
        lacking = in_all & ~self.has_taken_place
        if lacking.any() and (self.missing is None or lacking.all()):
            self.refuse(lacking)
        guessed = absent & (is_blank | in_all) if self.missing == "interpolate" else absent & lacking
        table = np.where(absent & ~guessed, 0.0, table)
        for row, gaps, own in zip(table, guessed, ~absent, strict=True):
            known = np.flatnonzero(~gaps)
            if self.missing == "interpolate" and gaps.any() and own.any():
                if not is_forecast:  # before its first sale and after its last, there is nothing to go by
                    gaps &= np.logical_or.accumulate(own) & np.logical_or.accumulate(own[::-1])[::-1]
                row[gaps] = np.interp(np.flatnonzero(gaps), known, row[known])
        has_started = np.logical_or.accumulate(~absent, axis=1)
        self._note(any_along(guessed, 0), int((absent & ~guessed & has_started).sum()), is_forecast)
        return np.nan_to_num(table)

    def _name(self, period: int | np.integer) -> str:
        return self.records.calendar.label(self.start + int(period))

    def _note(self, guessed: Flags, unsold: int, is_forecast: bool) -> None:
        if guessed.any():
            text = f"{joined(list(map(self._name, np.flatnonzero(guessed))))} (--missing {self.missing})."
            is_much = guessed.mean() > 0.25
            self.account.notes.append(Note.warning(f"filled {text}") if is_much else Note(f"Filled {text}"))
        if unsold:
            times = "once" if unsold == 1 else f"{unsold:,} times"
            text = f"Where a product has no number ({times}), took it for no sale."
            if is_forecast:
                text = "Where the forecast has no number for a product, a plan forecasts it from any history."
            self.account.notes.append(Note(text))

    def refuse(self, gaps: Flags, is_spread: bool = False) -> NoReturn:
        records, numbered = self.records, self.records.only(self.records.has_number)
        if len(numbered) and (row := find_misplaced_row(numbered)) is not None:
            cell = numbered.periods[row]
            cell.fail(f"{shortened(cell.text)} is out of order, where a period is missing.")
        is_unlisted = gaps & ~np.isin(self.start + np.arange(len(gaps)), records.positions)
        longest = max((len(list(run)) for gap, run in groupby(is_unlisted) if gap), default=0)
        by_date = records.are_days
        if is_unlisted.mean() > 0.5 or (longest > max(3, records.calendar.season / 4) and not by_date):
            advice = f"So are {gaps.sum() - 1} more: check the labels, or add the periods, with 0 if nothing was sold."
        elif unread := self.account.labels_left(NO_PERIOD):
            advice = f"If it is {listing(unread)}, correct that label; otherwise add it."
        elif by_date:
            advice = "If nothing was sold, say --missing zero."
        elif is_spread or gaps.all():
            advice = "Add it."
        else:
            advice = "Add it, or fill it with --missing zero or --missing interpolate."

        position = self.start + int(gaps.argmax())
        cells = records.spreads if is_spread else records.values
        nearest = records.positions[records.positions <= position].max()
        place = cells[np.flatnonzero(records.positions == nearest)[-1]].place
        where = place if nearest == position else f"next to {place}"
        raise InputError(f"{where}: a number for {records.calendar.label(position)} is missing. {advice}")
