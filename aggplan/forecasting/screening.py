"""Periods that say nothing about ordinary demand: before a launch, not filled in yet, one-off orders and shutdowns."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggplan.forecasting.forecast import SHORTEST_HISTORY
from aggplan.forecasting.odd_periods import HIGH, LOW, MENDING_ROUNDS, last_is_rather_low, odd_periods
from aggplan.forecasting.usual import YEAR, usual_in
from aggplan.support.arrays import Floats

IMPROBABLE = 0.05  # the chance of a run of zeros, going by the rest of the history
DEAD_SEASON = 0.1  # of mean sales
BEFORE_LAUNCH, UNFILLED, INCOMPLETE, ODD, SHIFT, ASKED = "launch", "unfilled", "incomplete", "odd", "shift", "asked"


class Suspect(NamedTuple):
    period: int  # counted from the start of the history
    why: str
    usual: float
    kept: bool


@dataclass(frozen=True, eq=False)
class Screened:
    values: Floats  # what to forecast from: without its suspect ends, and with usual values for odd periods
    first: int
    suspects: list[Suspect]

    @property
    def stop(self) -> int:
        return self.first + len(self.values)


def screen(
    history: Floats, cycle: int, keep: Collection[int] = (), leave_out: Collection[int] = (), is_complete: bool = False
) -> Screened:
    """Find a history's odd periods. The user has ruled on those in `keep` and `leave_out`.

    If the history `is_complete`, its last periods are over however little was sold in them, and none is cut.
    """
    screening = _Screening(history, cycle, keep, is_complete)
    screening.cut_ends_as_asked(leave_out)
    screening.cut_zeros_at_the_ends()
    already_judged = {suspect.period for suspect in screening.suspects}
    screening.mend_as_asked(leave_out, already_judged)
    screening.mend_odd_periods(already_judged)
    if not is_complete:
        screening.note_a_low_last_period()
    return Screened(screening.values, screening.first, sorted(screening.suspects))


class _Screening:
    """A history while it is screened. Periods count from its start, and `values` holds those from `first` to `stop`."""

    def __init__(self, history: Floats, cycle: int, keep: Collection[int], is_complete: bool) -> None:
        self._is_complete = is_complete
        self._history, self._cycle, self._keep = history.copy(), cycle, keep
        self.first, self.stop = 0, len(history)
        self.suspects: list[Suspect] = []

    @property
    def values(self) -> Floats:
        return self._history[self.first : self.stop]

    def cut_ends_as_asked(self, leave_out: Collection[int]) -> None:
        """A last period that is too high is over, and so is not cut, but mended like any other."""
        too_high = HIGH * np.median(self._history[-YEAR - 1 :])
        while not self._is_complete and self.stop - 1 in leave_out and self._history[self.stop - 1] <= too_high:
            if not self._cut(range(self.stop - 1, self.stop), ASKED):
                break
        while self.first in leave_out:
            if not self._cut(range(self.first, self.first + 1), ASKED):
                break

    def cut_zeros_at_the_ends(self) -> None:
        if opening := odd_zeros(self.values, self._cycle):
            self._cut(range(self.first, self.first + opening), BEFORE_LAUNCH)
        closing = odd_zeros(self.values[::-1], self._cycle)
        if closing and not self._is_complete and not _fades(self.values[:-closing], self._cycle):
            self._cut(range(self.stop - closing, self.stop), UNFILLED)

    def mend_as_asked(self, leave_out: Collection[int], already_judged: set[int]) -> None:
        periods = sorted(period for period in leave_out if self.first <= period < self.stop)
        for _ in range(MENDING_ROUNDS):
            for period in periods:
                self._history[period] = self._usual(period)
        for period in set(periods) - already_judged:
            self.suspects.append(Suspect(period, ASKED, self._history[period], kept=False))

    def mend_odd_periods(self, already_judged: set[int]) -> None:
        found = {self.first + index: usual for index, usual in odd_periods(self.values, self._cycle).items()}
        odd = {period: usual for period, usual in sorted(found.items()) if period not in already_judged}
        closing_run = self.stop  # where the odd periods start that end the history
        while closing_run - 1 in odd:
            closing_run -= 1
        several_at_the_end = self.stop - closing_run > 1
        for period, usual in odd.items():
            if period < closing_run:
                self._mend(period, usual)
            elif not (several_at_the_end or self._is_complete) and self._history[period] < usual:
                self._cut(range(period, period + 1), INCOMPLETE, usual)
            elif several_at_the_end or self._history[period - 1] > HIGH * usual:  # this may be the new level
                self.suspects.append(Suspect(period, SHIFT, usual, kept=True))
            else:
                self._mend(period, usual)

    def note_a_low_last_period(self) -> None:
        last = self.stop - 1
        is_judged = any(suspect.period == last for suspect in self.suspects)
        if not is_judged and last_is_rather_low(self.values, self._cycle):
            self.suspects.append(Suspect(last, INCOMPLETE, self._usual(last), kept=True))

    def _usual(self, period: int) -> float:
        return float(usual_in(self.values, self._cycle).sales[period - self.first])

    def _mend(self, period: int, usual: float) -> None:
        kept = period in self._keep
        self.suspects.append(Suspect(period, ODD, usual, kept))
        if not kept:
            self._history[period] = usual

    def _cut(self, periods: range, why: str, usual: float = 0.0) -> bool:
        """Takes them off one end, unless the user keeps one or too few would remain. Returns whether it did."""
        kept = any(period in self._keep for period in periods) or len(self.values) - len(periods) < SHORTEST_HISTORY
        self.suspects += [Suspect(period, why, usual, kept) for period in periods]
        if kept:
            return False
        if periods.start == self.first:
            self.first = periods.stop
        else:
            self.stop = periods.start
        return True


def _fades(values: Floats, cycle: int) -> bool:
    """Whether the last two periods are far below those of a year before. Zeros that follow such a fall are real."""
    has_last_year = cycle > 1 and len(values) >= cycle + 2
    before = values[-2 - cycle : -cycle] if has_last_year else values[-2 - YEAR : -2]
    return len(before) > 0 and bool((values[-2:] < LOW * before.mean()).all())


def odd_zeros(values: Floats, cycle: int, improbable: float = IMPROBABLE) -> int:
    """How many zeros the values start with, unless the rest has so many, or has them in the same season."""
    run = int(np.argmax(values != 0))
    rest = values[run:]
    chance_of_zero = (np.count_nonzero(rest == 0) + 0.25) / (len(rest) + 1)  # never quite 0
    if not run or chance_of_zero**run > improbable:
        return 0
    same_season = [values[period] for period in range(run, len(values)) if period % cycle < run]
    is_dead_season = cycle > run and same_season and np.mean(same_season) < DEAD_SEASON * rest.mean()
    return 0 if is_dead_season else run
