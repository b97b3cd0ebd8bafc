"""One-off orders and shutdowns: periods that are far from their usual sales."""

import numpy as np

from aggplan.forecasting.usual import Usual, usual_in
from aggplan.support.arrays import Flags, Floats

# An odd period is this many robust sds from the usual, and that many times as high or as low.
FAR, HIGH, LOW = 5.0, 1.8, 0.5
LEAST_GAP = 0.4  # of the trend, so that a dead season has no odd periods
ABOUT_ONE_SD = 0.7  # the quantile of the gaps that is
LUMPY_SCATTER = 0.3  # above it the tails are far longer than that suggests, and an odd period must be twice as far
FEW_ORDERS, INTERMITTENT = 0.6, 0.25  # shares of periods without a sale
FEWEST_TRIED, MOST_TRIED = 4, 30  # otherwise a tenth of the history
MENDING_ROUNDS = 3  # mended periods lean on each other


def odd_periods(history: Floats, cycle: int) -> dict[int, float]:
    """With their usual values. Odd periods distort what is usual, so the likeliest are mended on trial, oddest first,
    and only then is each measured against the scatter of all."""
    share_of_zeros = np.mean(history <= 0)
    if share_of_zeros > FEW_ORDERS:
        return {}  # each of them would look odd
    tried, usual, more_remain = _mended_on_trial(history, cycle)
    if more_remain and share_of_zeros > INTERMITTENT:
        return {}
    gaps = abs(np.sqrt(history.clip(0)) - np.sqrt(usual.sales)) / np.sqrt(usual.trend)
    scatter = float(np.quantile(gaps, ABOUT_ONE_SD))
    far = FAR * scatter * (2 if scatter > LUMPY_SCATTER else 1)
    is_odd = _is_unlike(history, usual) & (gaps > far)
    return {period: float(usual.sales[period]) for period in tried if is_odd[period]}


def last_is_rather_low(values: Floats, cycle: int) -> bool:
    """Not low enough to be odd, but too low to pass in silence."""
    gaps = values - usual_in(values, cycle).sales
    by_scatter = (FAR - 1) * np.quantile(abs(gaps), ABOUT_ONE_SD)
    shortfall = -gaps[-1]
    return bool(shortfall > max(by_scatter, values[-1] / 3, 0.2 * values.mean()))


def _mended_on_trial(history: Floats, cycle: int) -> tuple[list[int], Usual, bool]:
    """The periods that were tried, what is usual without them, and whether there were too many to try."""
    values, usual = history.copy(), usual_in(history, cycle)
    tried: list[int] = []
    most = min(max(FEWEST_TRIED, len(values) // 10), MOST_TRIED)
    while True:
        is_likely = _is_unlike(values, usual)
        is_likely[tried] = False
        if not is_likely.any() or len(tried) >= most:
            return tried, usual, bool(is_likely.any())
        oddness = abs(values - usual.sales) / usual.trend + abs(values / usual.trend - 1)
        tried.append(int(np.argmax(is_likely * oddness)))
        for _ in range(MENDING_ROUNDS):
            values[tried] = usual.sales[tried]
            usual = usual_in(values, cycle)


def _is_unlike(values: Floats, usual: Usual) -> Flags:
    """Unlike that season in every other year."""
    too_high = values > HIGH * np.maximum(usual.sales, usual.nearest)
    too_low = values < LOW * np.minimum(usual.sales, usual.nearest)
    return np.asarray((too_high | too_low) & (abs(values - usual.sales) > LEAST_GAP * usual.trend))
