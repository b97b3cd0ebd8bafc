"""Rows as one number for each period: repeated periods combined, and missing ones filled or refused."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median
from typing import NoReturn

import numpy as np

from aggplan.config.fields import shortened
from aggplan.errors import InputError
from aggplan.sales.account import Account, joined
from aggplan.sales.cells import Cell
from aggplan.sales.dates import month_bounds, month_of
from aggplan.sales.labels import any_stamp, year_in
from aggplan.sales.options import ReadingOptions
from aggplan.sales.positions import Timeline
from aggplan.sales.records import NO_PERIOD, adds_up
from aggplan.sales.table import Column
from aggplan.sales.words import ACTUAL, FORECAST, NOT_SOLD, OTHER_MEASURE, TOTAL, UNITS, words
from aggplan.support.arrays import Flags, Floats
from aggplan.support.notes import Note

MAX_PERIODS = 3000
_NOT_ADDED = ACTUAL | FORECAST | NOT_SOLD | OTHER_MEASURE | {"year"}
_ALL = frozenset(
    {"grand", "sub", "of", "for", "products", "items", "regions", "customers", "sales", "units", "monthly"}
)


@dataclass(frozen=True, eq=False)
class Track:
    """One column's numbers, with NaN where it has none."""

    values: Floats
    cells: Sequence[Cell]
    is_spread: bool = False  # spreads add in squares


@dataclass(frozen=True, eq=False)
class Assembly:
    timeline: Timeline
    labels: Sequence[Cell]
    texts: Sequence[Column]  # the columns that may tell the rows of a period apart
    options: ReadingOptions
    account: Account
    products: Column | None = None  # rows of different ones add up without being asked

    def series(self, tracks: Sequence[Track], rows: Sequence[int]) -> tuple[int, Floats]:
        """The first position, and each track with one number for each period from there on."""
        groups: dict[int, list[int]] = {}
        for row in sorted(rows, key=lambda row: self.timeline.positions[row]):
            groups.setdefault(self.timeline.positions[row], []).append(row)
        if max(groups) - min(groups) >= MAX_PERIODS:
            ends = f"{self._name(min(groups))} to {self._name(max(groups))}"
            raise InputError(f"the periods run from {ends}, more than the limit of {MAX_PERIODS:,}")
        if self.options.repeated != "last":
            self._leave_out_totals(groups, tracks[0].values)
        how = self._how_to_combine(groups, tracks[0])
        if how:
            self._leave_out_incomplete_ends(groups, how)
            count = sum(map(len, groups.values()))
            verb = "Added up" if how == "sum" else "Took the last in each period of"
            self.account.notes.append(
                Note(f"{verb} {count:,} {self.account.row}s, for {self.timeline.calendar.counted(len(groups))}.")
            )
        start, stop = min(groups), max(groups) + 1
        series = np.full((len(tracks), stop - start), np.nan)
        for values, track in zip(series, tracks, strict=True):
            for position, members in groups.items():
                known = [value for value in track.values[self._counted(members, how)].tolist() if not math.isnan(value)]
                if known:
                    values[position - start] = math.hypot(*known) if track.is_spread else math.fsum(known)
            self._fill(values, start, track, groups, by_date=how is not None and self._are_days(groups))
        return start, series

    def _name(self, position: int) -> str:
        return self.timeline.calendar.label(position)

    def _counted(self, members: list[int], how: str | None) -> list[int]:
        if how != "last":
            return members
        return [max(members, key=lambda row: (self.timeline.days[row] if self.timeline.days else 0, row))]

    def _text(self, row: int) -> tuple[str, ...]:
        return tuple(column.cells[row].text for column in self.texts)

    def _leave_out_totals(self, groups: dict[int, list[int]], values: Floats) -> None:
        """A row among others of its period is a total if it says only that, or if it adds them up: either
        under a name such as `North total`, or under one name in every period."""
        crowded = [members for members in groups.values() if len(members) > 1]
        sums = Counter(
            self._text(row)
            for members in crowded
            for total in [float(np.nansum(values[members]))]
            for row in members
            if values[row] and math.isclose(2 * values[row], total, rel_tol=1e-4) and len(members) > 2
        )
        always = {text for text, count in sums.items() if count >= max(0.9 * len(crowded), 3)}
        for members in crowded:
            totals = [row for row in members if self._text(row) in always and self._adds_others(row, members, values)]
            totals += [row for row in members if row not in totals and self._says_total(row, members, values)]
            if len(totals) < len(members):
                for row in sorted(totals):
                    members.remove(row)
                    self.account.leave_row(self.labels[row], "totals")

    def _adds_others(self, row: int, members: list[int], values: Floats) -> bool:
        return adds_up(values[row], [values[other] for other in members if other != row])

    def _says_total(self, row: int, members: list[int], values: Floats) -> bool:
        for text in self._text(row):
            if (found := words(text)) & TOTAL:
                rest = {word for word in found - TOTAL - _ALL - UNITS.keys() if not any_stamp(word)}
                at = members.index(row)
                runs = [members[at - size : at] for size in range(1, min(at, 200) + 1)]
                runs += [members[at + 1 : at + 1 + size] for size in range(1, min(len(members) - at, 200))]
                runs.append([other for other in members if rest & words(" ".join(self._text(other))) and other != row])
                if not rest or any(math.isclose(values[row], values[run].sum(), rel_tol=1e-4) for run in runs):
                    return True
        return False

    def _are_days(self, groups: dict[int, list[int]]) -> bool:
        """Whether the rows are dated more finely than the periods."""
        days = self.timeline.days
        return bool(days) and 4 * sum(len({days[r] for r in rows}) > 1 for rows in groups.values()) >= len(groups)

    def _how_to_combine(self, groups: dict[int, list[int]], track: Track) -> str | None:
        crowded = {position: members for position, members in groups.items() if len(members) > 1}
        if not crowded or self.options.repeated:
            return self.options.repeated if crowded else None
        days, values = self.timeline.days, track.values
        keys = [
            (days[row] if days else position, self.products.cells[row].text.casefold() if self.products else "")
            for position, members in groups.items()
            for row in members
        ]
        daily = self._are_days(groups) and median(map(len, groups.values())) > 3
        rising = daily and all(
            (np.diff(values[sorted(rows, key=days.__getitem__)]) > 0).all() for rows in groups.values()
        )
        if len(set(keys)) == len(keys) and not rising and (daily or (self.products and not self._are_days(groups))):
            return "sum"
        position, (first, second, *_) = next(iter(crowded.items()))
        raise InputError(
            f"{track.cells[second].place}: {self._name(position)} is repeated from {track.cells[first].place}. "
            + self._advice_on_repeats(groups, crowded, values, rising)
        )

    def _advice_on_repeats(
        self, groups: dict[int, list[int]], crowded: dict[int, list[int]], values: Floats, rising: bool
    ) -> str:
        """An option is named only where it gives a sound series."""
        if rising:
            return "If the numbers are totals so far in each month, say --repeated last."
        if len(crowded) <= len(groups) / 4 and not self._are_days(groups):
            if any(
                {position - 1, position + 1} - groups.keys() - {min(groups) - 1, max(groups) + 1}
                for position in crowded
            ):
                return "A period beside it is missing: correct the label."
            if self._misplaced(groups) is not None:
                return "It is out of order: correct the label."
        contents = ({(values[r], self.labels[r].text, self._text(r)) for r in rows} for rows in crowded.values())
        if all(len(distinct) == 1 for distinct in contents):
            return "The rows are alike: remove one, or say --repeated last."
        telling = [c for c in self.texts if any(len({c.cells[r].text for r in rows}) > 1 for rows in crowded.values())]
        for column in telling:
            names = list(dict.fromkeys(cell.text for cell in column.filled))
            found = words(" ".join(names[:20]))
            if len(names) <= 6 and (found & _NOT_ADDED or all(map(year_in, names))):
                return f"Choose rows with --column: {joined(list(map(shortened, names)))}."
        adjacent = all(members[-1] - members[0] < 2 * len(members) for members in crowded.values())
        if telling or adjacent or (self._are_days(groups) and median(map(len, groups.values())) > 3):
            return "To add up the rows of each period, say --repeated sum."
        return "Keep one row for each period, or add a column of years or products that tells them apart."

    def _leave_out_incomplete_ends(self, groups: dict[int, list[int]], how: str) -> None:
        if len(groups) < 3:
            return
        by_date = self._are_days(groups) and self.timeline.calendar.period == "month"
        positions = list(groups)
        for edge, inner in ((positions[0], positions[1:-1]), (positions[-1], positions[-2:0:-1])):
            if by_date:
                why = self._too_few_days(groups, edge, inner)
            else:
                why = self._too_few_rows(groups, edge, inner) if how == "sum" else None
            if why:
                for row in groups.pop(edge):
                    self.account.leave_row(self.labels[row], f"{self._name(edge)} is incomplete, as {why}")
        usual, count = Counter(map(len, groups.values())).most_common(1)[0]
        odd = [self._name(position) for position, members in groups.items() if len(members) != usual]
        if odd and how == "sum" and not by_date and count >= 0.8 * len(groups):
            self.account.notes.append(
                Note.warning(f"most periods have {usual} {self.account.row}s, but not {joined(odd)}.")
            )

    def _too_few_days(self, groups: dict[int, list[int]], edge: int, inner: list[int]) -> str | None:
        """More of the month is without rows than is usual between two dates, or at that end of other months."""
        days, at_start = self.timeline.days, edge < inner[0]

        def uncovered(position: int) -> int:
            own = [days[row] for row in groups[position]]
            first, last = month_bounds(month_of(own[0]))
            return min(own) - first if at_start else last - max(own)

        dates = sorted({days[row] for members in groups.values() for row in members})
        usual = max(
            float(np.quantile(np.diff(dates), 0.95)) - 1,
            float(np.quantile(list(map(uncovered, inner)), 0.9)),
            *(uncovered(position) for position in inner if (position - edge) % 12 == 0),
        )
        day = (min if at_start else max)(groups[edge], key=days.__getitem__)
        ending = "start" if at_start else "end"
        return f"its dates {ending} at {shortened(self.labels[day].text)}" if uncovered(edge) > usual else None

    def _too_few_rows(self, groups: dict[int, list[int]], edge: int, inner: list[int]) -> str | None:
        nearest, count = [len(groups[position]) for position in inner[:6]], len(groups[edge])
        steady = len(set(nearest)) == 1
        if count < min(nearest) and (steady or 2 * count < median(nearest)):
            return f"it has {count} where the next periods have {'' if steady else 'at least '}{min(nearest)}"
        return None

    def _misplaced(self, groups: dict[int, list[int]]) -> int | None:
        """A row whose neighbours in the file have exactly one period between them, which is not its own."""
        rows = sorted(row for members in groups.values() for row in members)
        places = [self.timeline.positions[row] for row in rows]
        if sum(abs(after - before) > 1 for before, after in pairwise(places)) > max(len(rows) / 4, 2):
            return None
        for row, before, own, after in zip(rows[1:], places, places[1:], places[2:], strict=False):
            if abs(after - before) == 2 and 2 * own != before + after and (before + after) // 2 not in groups:
                return row
        return None

    def _fill(self, values: Floats, start: int, track: Track, groups: dict[int, list[int]], by_date: bool) -> None:
        gaps, missing = np.isnan(values), self.options.missing
        if not gaps.any():
            return
        if missing is None or gaps.all():
            self._refuse_gap(gaps, start, track, groups, by_date)
        known = np.flatnonzero(~gaps)
        values[gaps] = 0.0 if missing == "zero" else np.interp(np.flatnonzero(gaps), known, values[known])
        names = joined([self._name(start + int(gap)) for gap in np.flatnonzero(gaps)])
        filled = f"{names} (--missing {missing})."
        self.account.notes.append(Note.warning(f"filled {filled}") if gaps.mean() > 0.25 else Note(f"Filled {filled}"))

    def _refuse_gap(
        self, gaps: Flags, start: int, track: Track, groups: dict[int, list[int]], by_date: bool
    ) -> NoReturn:
        if (row := self._misplaced(groups)) is not None:
            self.labels[row].fail(f"{shortened(self.labels[row].text)} is out of order, where a period is missing.")
        runs = [(gap, len(list(run))) for gap, run in groupby(gaps)]
        position = start + (0 if runs[0][0] else runs[0][1])
        listed = {place: row for row, place in enumerate(self.timeline.positions)}
        unlisted = [start + index not in listed for index in range(len(gaps))]
        longest = max((len(list(run)) for gap, run in groupby(unlisted) if gap), default=0)
        if sum(unlisted) > len(gaps) / 2 or (longest > max(3, self.timeline.calendar.season / 4) and not by_date):
            advice = f"So are {sum(gaps) - 1} more: check the labels, or add the periods, with 0 if nothing was sold."
        elif unread := self.account.rows_left(NO_PERIOD):
            advice = f"If it is {joined(list(map(shortened, unread.values())))}, correct that label; otherwise add it."
        elif by_date:
            advice = "If nothing was sold, say --missing zero."
        elif track.is_spread or all(gaps):
            advice = "Add it."
        else:
            advice = "Add it, or fill it with --missing zero or --missing interpolate."
        place = track.cells[listed[position]].place if position in listed else None
        place = place or f"next to {track.cells[listed[position - 1]].place}"
        raise InputError(f"{place}: a number for {self._name(position)} is missing. {advice}")
