"""A peak or a lull that came in the same period of every year. It is a season, even if the rest shows none."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggplan.support.arrays import Floats

FAR = 4.0  # robust sds from the level, which two years reach together by chance about once in a thousand histories
LEAST_MOVE = 0.2  # of the level
SD_FOR_MEDIAN_GAP = 1.48  # of a normal distribution
ROUGH = 0.35  # a scatter, as a share of the level, in which single orders make such peaks


def recurring_peaks(values: Floats, cycle: int) -> dict[int, float]:
    """By their place in the cycle, counted from the first value: sales as a multiple of the level."""
    if cycle < 2 or len(values) <= cycle:
        return {}
    level = _running_median(values, cycle)
    if level.min() <= 0:
        return {}
    moves = values.clip(0) / level - 1
    scatter = SD_FOR_MEDIAN_GAP * float(np.median(abs(moves)))
    if scatter > ROUGH:
        return {}
    least = max(FAR * scatter, LEAST_MOVE)
    peaks = {}
    for place in range(cycle):
        years = moves[place::cycle]
        if len(years) > 1 and ((years > least).all() or (years < -least).all()):
            peaks[place] = 1 + float(years.mean())
    return peaks


def _running_median(values: Floats, cycle: int) -> Floats:
    """Over a cycle, held level at both ends. Unlike a mean, it is not lifted by the peaks."""
    medians = np.median(sliding_window_view(values, cycle), axis=1)
    return np.pad(medians, (cycle // 2, (cycle - 1) // 2), mode="edge")
