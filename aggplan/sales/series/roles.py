"""Which of the numbers are history and which are a forecast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.guesses import Doubt, Guess
from aggplan.sales.records import Records
from aggplan.sales.series.repeats import find_versions
from aggplan.sales.series.tables import SalesMatrix, Tabulator
from aggplan.sales.values.numbers import is_number
from aggplan.sales.values.words import HISTORY, says_forecast, words
from aggplan.support.arrays import Flags, Floats, Ints
from aggplan.support.notes import Note
from aggplan.support.wording import from_to

FEWEST_ERRORS = 6  # of past forecasts, to take a spread from them
FEWEST_TO_FILL_GAPS = 6  # periods of history, from which a plan can forecast what the file does not
HOW_TO_PLAN = "say --as forecast with a spread such as --sd 10% (--sd 0 is certain demand)"


@dataclass(frozen=True, eq=False)
class Roles:
    tabulator: Tabulator
    live_history: Ints  # the periods in which the whole file has sales, whatever was picked
    live_forecast: Ints

    @property
    def _records(self) -> Records:
        return self.tabulator.records

    @cached_property
    def _is_known(self) -> Flags:
        has_spread = self._records.spreads.where(is_number) & self._records.is_forecast
        found: Flags = ~np.isnan(self.tabulator.numbers.values) | has_spread
        return found

    def tables(self) -> tuple[SalesMatrix, SalesMatrix]:
        """The history and the forecast. Either may be empty."""
        records, options, account = self._records, self.tabulator.options, self.tabulator.account
        known, nothing = self._is_known, self.tabulator.nothing()
        if not known.any():
            raise InputError(f"found no numbers from {records.values[0].place} on")
        self._leave(~known, "no number")
        past, future = self._split()
        if options.as_ == "history":
            self._leave(future & known, "a forecast")
            future = np.zeros_like(future)

        history, past = nothing, self._drop_periods_not_over(past, future)
        if (past & known).any():
            is_marked = records.is_forecast[past & known].all()
            history = self.tabulator.history(past, self.live_forecast if is_marked else self.live_history)
            self._leave(future & known & (records.positions < history.stop), "a forecast of the past")
            future = future & (records.positions >= history.stop)
        if not (future & known).any():
            if options.as_ == "forecast" or options.spread:
                raise InputError("no forecast follows the history. To plan from the history, leave out --as and --sd.")
            for line in records.origin.lines:
                for column in (
                    line.column if line.is_forecast and records.origin.has_forecast_lines else None,
                    line.spread,
                ):
                    if column:
                        account.leave_column(column.number, column.name, "no part of the history")
            return history, replace(nothing, start=history.stop)

        is_marked = records.is_forecast[future & known].all()
        may_have_gaps = history.values.shape[1] >= FEWEST_TO_FILL_GAPS and options.missing is None
        forecast = self.tabulator.forecast(
            future, self.live_forecast if is_marked else self.live_history, may_have_gaps
        )
        if history is not nothing and forecast.start != history.stop:
            if options.as_ != "forecast":
                label = records.calendar.label
                raise InputError(
                    f"the history ends in {label(history.stop - 1)}, but the forecast starts in "
                    f"{label(forecast.start)}. Add the periods between, or plan from {label(history.stop)} with "
                    "--as history. A forecast for single periods can also stand under `forecast` in the costs file."
                )
            self._leave(past & known, "history that ends before the forecast starts")
            history = nothing
        return replace(nothing, start=forecast.start) if history is nothing else history, forecast

    def spread_of(self, mean: Floats) -> Floats | None:
        """A forecast without a spread takes it from --sd, or else from the errors of the file's past forecasts."""
        if given := self.tabulator.options.spread:
            size, is_share = given
            return size * mean if is_share else np.full(mean.shape, size)
        records, values = self._records, self.tabulator.numbers.values
        if not records.origin.has_forecast_lines:
            return None
        known = ~np.isnan(values)
        rows = np.intersect1d(records.row[known & records.is_forecast], records.row[known & ~records.is_forecast])
        both = known & np.isin(records.row, rows)
        has_versions = np.isin(records.positions, records.positions[find_versions(records, known)])
        if (both & ~has_versions).any():  # their sum is no forecast that was ever made
            both &= ~has_versions
        periods, period = np.unique(records.positions[both], return_inverse=True)
        errors = np.bincount(period, np.where(records.is_forecast, -values, values)[both])
        size = float(np.sqrt(np.mean(np.square(errors)))) if len(periods) >= FEWEST_ERRORS else 0.0
        if size < 1e-9:  # forecasts that equal the sales were written over afterwards
            return None
        note = (
            f"The forecast has no spread, so it has that of its own last {len(errors)} errors: {size:,.4g} (see --sd)."
        )
        self.tabulator.account.notes.append(Note(note))
        return np.full(mean.shape, size)

    def _leave(self, left: Flags, why: str) -> None:
        """A row is named only if nothing else in it is used."""
        records = self._records
        whole = left & ~np.isin(records.row, records.row[~left & self._is_known])
        if whole.any():
            self.tabulator.account.leave_rows(records.periods.only(whole), why)

    def _split(self) -> tuple[Flags, Flags]:
        """The records of history, and those of a forecast."""
        marked, everything = self._records.is_forecast, np.ones(len(self._records), dtype=bool)
        is_mixed = len(np.unique(marked[self._is_known])) == 2
        if is_mixed or self._records.origin.has_forecast_lines:
            return ~marked, marked
        return (~everything, everything) if self._is_forecast() else (everything, ~everything)

    def _drop_periods_not_over(self, past: Flags, future: Flags) -> Flags:
        """Their numbers are sales so far, or open orders. They stay if a forecast needs them to join on to."""
        records, options, known = self._records, self.tabulator.options, self._is_known
        periods = np.unique(records.positions[past & known]).tolist()
        running = [position for position in periods if not records.calendar.is_over(position)]
        if not running:
            return past
        left: Flags = past & (records.positions >= running[0])
        span = from_to(records.calendar.label(running[0]), records.calendar.label(running[-1]))
        is_needed = (future & known).any() and records.positions[future & known].min() > running[0]
        stay_unasked = not options.incomplete and (options.as_ == "history" or is_needed)
        if options.keeps_incomplete("last") or stay_unasked or running == periods:
            text = f"took {span} for whole periods' sales, though not over yet"
            undo = "Otherwise say --incomplete drop."
            self.tabulator.account.guess(Guess(Doubt.SLIGHT, text, records.share_of(left), undo))
            return past
        text = f"left {span} out of the history, as not over yet"
        undo = "If all those numbers are final, use --incomplete keep-last."
        if not options.incomplete:
            undo = f"If they are open orders or sales so far, say --incomplete drop. {undo}"
        doubt = Doubt.NONE if options.incomplete else Doubt.SERIOUS
        self.tabulator.account.guess(Guess(doubt, text, records.share_of(left), undo))
        self._leave(left & known, "not over yet")
        return past & ~left

    def _is_forecast(self) -> bool:
        """Decides for a file that is all history or all forecast."""
        records, options, origin = self._records, self.tabulator.options, self._records.origin
        name = " ".join(dict.fromkeys(filter(None, (line.measure for line in origin.lines))))
        has_spread, called_history = not np.isnan(self.tabulator.numbers.spreads).all(), bool(words(name) & HISTORY)
        if options.as_ or options.spread or (has_spread and not called_history):
            return options.as_ != "history"

        calendar, first = records.calendar, int(records.positions[self._is_known].min())
        titles = [*(origin.sheets if len(origin.sheets) == 1 else []), *origin.titles]
        hint = next((text for text in (name, *titles) if says_forecast(text) and not called_history), None)
        if not calendar.is_over(first):
            doubt = f"No period from {calendar.label(first)} on is over yet"
        elif has_spread:
            doubt = f"{name!r} has a spread beside it"
        elif records.is_forecast[self._is_known].any():
            doubt = "The rows are marked as a forecast"
        elif hint and not options.column:
            doubt = f"{hint!r} looks like a forecast"
        else:
            if hint:
                text = f"took {hint!r} for past sales. To plan those periods, {HOW_TO_PLAN}."
                self.tabulator.account.notes.append(Note.warning(text))
            return False
        how = "say --as forecast" if has_spread else HOW_TO_PLAN
        raise InputError(
            f"history or forecast? {doubt}. To plan these periods, {how}. If they are past sales, say --as history."
        )
