"""Periods that say nothing about ordinary demand: before a launch, not filled in yet, one-off orders and shutdowns."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aggplan.forecasting.forecast import SHORTEST_HISTORY
from aggplan.forecasting.season import trend_of
from aggplan.support.arrays import Flags, Floats

IMPROBABLE = 0.05
MOST_ODD, LUMPY_SCATTER, STRONG_SEASON = 30, 0.3, 0.5
# An odd period is this many robust sds from the usual, and that many times as high or as low.
FAR, HIGH, LOW = 5.0, 1.8, 0.5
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


def screen(history: Floats, cycle: int, keep: Collection[int] = (), leave_out: Collection[int] = ()) -> Screened:
    first, stop, suspects = 0, len(history), list[Suspect]()

    def may_cut(periods: range, why: str) -> bool:
        kept = any(period in keep for period in periods) or stop - first - len(periods) < SHORTEST_HISTORY
        suspects.extend(Suspect(period, why, 0.0, kept) for period in periods)
        return not kept

    # A last period that is too high is over, and so is mended like any other.
    while (
        stop - 1 in leave_out
        and history[stop - 1] < HIGH * np.median(history[-13:]) + 1e-300
        and may_cut(range(stop - 1, stop), ASKED)
    ):
        stop -= 1
    while first in leave_out and may_cut(range(first, first + 1), ASKED):
        first += 1
    if (zeros := _odd_zeros(history[first:stop], cycle)) and may_cut(range(first, first + zeros), BEFORE_LAUNCH):
        first += zeros
    if (zeros := _odd_zeros(history[first:stop][::-1], cycle)) and not _fades(history[first : stop - zeros], cycle):
        stop -= zeros * may_cut(range(stop - zeros, stop), UNFILLED)

    values, window = history[first:stop].copy(), cycle if cycle > 3 else 12
    settled = {suspect.period - first for suspect in suspects}
    for period in sorted(period - first for period in leave_out if first <= period < stop) * 3:
        values[period] = _usual(values, cycle, window)[0][period]  # in a few rounds, as neighbours lean on each other
    suspects += [
        Suspect(p, ASKED, values[p - first], False) for p in leave_out if first <= p < stop and p - first not in settled
    ]
    odd = {period: usual for period, usual in _odd_periods(values, cycle, window).items() if period not in settled}
    ending = next(count for count in range(len(values) + 1) if len(values) - 1 - count not in odd)
    for period, usual in sorted(odd.items()):
        at_the_end = period >= len(values) - ending
        if at_the_end and ending == 1 and values[period] < usual:
            kept = first + period in keep or len(values) <= SHORTEST_HISTORY
            suspects.append(Suspect(first + period, INCOMPLETE, usual, kept))
            values = values if kept else values[:-1]
            continue
        shift = at_the_end and (ending > 1 or values[-2] > HIGH * usual)  # several in a row may be the new level
        suspects.append(Suspect(first + period, SHIFT if shift else ODD, usual, shift or first + period in keep))
        values[period] = values[period] if suspects[-1].kept else usual
    last, usual = first + len(values) - 1, float(_usual(values, cycle, window)[0][-1])
    if last not in [suspect.period for suspect in suspects] and _is_rather_low(values, cycle, window):
        suspects.append(Suspect(last, INCOMPLETE, usual, kept=True))
    return Screened(values, first, sorted(suspects))


def _fades(values: Floats, cycle: int) -> bool:
    """Zeros that follow a steep fall are real."""
    before = values[-2 - cycle : -cycle] if len(values) >= cycle + 2 > 3 else values[-14:-2]
    return len(before) > 0 and bool((values[-2:] < LOW * before.mean()).all())


def _is_rather_low(values: Floats, cycle: int, window: int) -> bool:
    """Whether the last period is not low enough to leave out, but too low to pass in silence."""
    gaps = values - _usual(values, cycle, window)[0]
    return bool(-gaps[-1] > max((FAR - 1) * np.quantile(abs(gaps), 0.7), values[-1] / 3, 0.2 * values.mean()))


def _odd_zeros(values: Floats, cycle: int) -> int:
    """How many zeros the values start with, unless the rest has so many, or has them in the same season."""
    run = int(np.argmax(values != 0))
    rest = values[run:]
    if not run or ((np.count_nonzero(rest == 0) + 0.25) / (len(rest) + 1)) ** run > IMPROBABLE:
        return 0
    same_season = [values[period] for period in range(run, len(values)) if period % cycle < run] if cycle > run else []
    return 0 if same_season and np.mean(same_season) < 0.1 * rest.mean() else run


def _usual(values: Floats, cycle: int, window: int) -> tuple[Floats, Floats, Floats]:
    """What the trend and the other years lead one to expect; the nearest that any other year came; and the trend."""
    trend = np.maximum(trend_of(values.clip(0), window), 1e-9 * float(abs(values).max()) or 1.0)
    years = -(-len(values) // cycle)
    if cycle < 2 or len(values) <= cycle:
        return trend, trend, trend
    ratios = np.full(years * cycle, np.nan)
    ratios[: len(values)] = values.clip(0) / trend
    own = ratios.reshape(years, 1, cycle)
    others = np.where(np.eye(years, dtype=bool)[:, :, None], np.nan, ratios.reshape(1, years, cycle))
    ordered, known = np.sort(others, axis=1), np.count_nonzero(~np.isnan(others), axis=1, keepdims=True)
    middle = sum(np.take_along_axis(ordered, index, axis=1) for index in ((known - 1) // 2, known // 2)) / 2
    if cycle > 24:  # a holiday may fall a week earlier or later
        others = np.concatenate([np.roll(others, shift, axis=2) for shift in (-1, 0, 1)], axis=1)
    nearest = np.take_along_axis(
        others, np.nan_to_num(abs(others - own), nan=np.inf).argmin(axis=1, keepdims=True), axis=1
    )
    usual, closest = (np.ravel(one)[: len(values)] for one in (middle, nearest))
    # A period that no other year has is measured against the trend, unless the season is too strong for that.
    alone = ratios[: len(values)] if np.nanstd(usual) > STRONG_SEASON else 1.0
    usual, closest = (trend * np.where(np.isnan(usual), alone, one) for one in (usual, closest))
    return usual, closest, trend


def _odd_periods(history: Floats, cycle: int, window: int) -> dict[int, float]:
    """With their usual values. Odd periods distort what is usual, so the likeliest are mended on trial, oddest first,
    and only then is each measured against the scatter of all."""

    def unlike(values: Floats, usual: Floats, nearest: Floats, trend: Floats) -> Flags:
        beyond = (values > HIGH * np.maximum(usual, nearest)) | (values < LOW * np.minimum(usual, nearest))
        return np.asarray(beyond & (abs(values - usual) > 0.4 * trend))

    if np.mean(history <= 0) > 0.6:
        return {}  # each of a few orders would look odd
    values, tried = history.copy(), list[int]()
    usual, nearest, trend = _usual(values, cycle, window)
    while (likely := unlike(values, usual, nearest, trend) & ~np.isin(np.arange(len(values)), tried)).any():
        if len(tried) >= min(max(4, len(values) // 10), MOST_ODD):
            if np.mean(history <= 0) > 0.25:
                return {}  # intermittent demand, in which every order looks odd
            break
        tried.append(int(np.argmax(likely * (abs(values - usual) / trend + abs(values / trend - 1)))))
        for _ in range(3):
            values[tried] = usual[tried]
            usual, nearest, trend = _usual(values, cycle, window)
    gaps = abs(np.sqrt(history.clip(0)) - np.sqrt(usual)) / np.sqrt(trend)
    scatter = float(np.quantile(gaps, 0.7))  # about one sd; lumpy demand has far longer tails than that suggests
    odd = unlike(history, usual, nearest, trend) & (gaps > FAR * scatter * (1 + (scatter > LUMPY_SCATTER)))
    return {period: float(usual[period]) for period in tried if odd[period]}
