"""What each period of a history would usually have sold, going by the trend and by the other years."""

from typing import NamedTuple

import numpy as np

from aggplan.forecasting.season import trend_of
from aggplan.support.arrays import Floats

YEAR = 12  # periods of a trend, where the cycle is too short to give one
WEEKLY = 24  # a longer cycle is of weeks, in which a holiday may come one period earlier or later
STRONG_SEASON = 0.5  # the sd of sales over trend


class Usual(NamedTuple):
    sales: Floats  # by the median of the other years
    nearest: Floats  # by the other year that came nearest
    trend: Floats


def usual_in(values: Floats, cycle: int) -> Usual:
    above_zero = 1e-9 * float(abs(values).max()) or 1.0
    trend = np.maximum(trend_of(values.clip(0), cycle if cycle > 3 else YEAR), above_zero)
    if cycle < 2 or len(values) <= cycle:
        return Usual(trend, trend, trend)
    ratios = values.clip(0) / trend
    own, others = _own_and_other_years(ratios, cycle)
    median = _median(others).ravel()[: len(values)]
    if cycle > WEEKLY:
        others = np.concatenate([np.roll(others, shift, axis=2) for shift in (-1, 0, 1)], axis=1)
    nearest = _nearest(others, own).ravel()[: len(values)]
    # A period that no other year has is measured against the trend, unless the season is too strong for that.
    by_itself = ratios if np.nanstd(median) > STRONG_SEASON else 1.0
    return Usual(
        sales=trend * np.where(np.isnan(median), by_itself, median),
        nearest=trend * np.where(np.isnan(nearest), by_itself, nearest),
        trend=trend,
    )


def _own_and_other_years(ratios: Floats, cycle: int) -> tuple[Floats, Floats]:
    """Both by (year, other year, period of the cycle). NaN stands for a year's own value among the others, and for
    what lies past the history's end."""
    years = -(-len(ratios) // cycle)
    padded = np.full(years * cycle, np.nan)
    padded[: len(ratios)] = ratios
    is_own_year = np.eye(years, dtype=bool)[:, :, None]
    return padded.reshape(years, 1, cycle), np.where(is_own_year, np.nan, padded.reshape(1, years, cycle))


def _median(others: Floats) -> Floats:
    """Over the other years. numpy's nanmedian is much slower, and warns where there is none."""
    ordered = np.sort(others, axis=1)  # NaN goes last
    known = np.count_nonzero(~np.isnan(others), axis=1, keepdims=True)
    lower = np.take_along_axis(ordered, (known - 1) // 2, axis=1)
    upper = np.take_along_axis(ordered, known // 2, axis=1)
    return (lower + upper) / 2


def _nearest(others: Floats, own: Floats) -> Floats:
    distance = np.nan_to_num(abs(others - own), nan=np.inf)
    return np.take_along_axis(others, distance.argmin(axis=1, keepdims=True), axis=1)
