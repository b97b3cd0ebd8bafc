"""A peak or a lull that came in the same period of every year. It is a season, even if the rest shows none."""

from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aggplan.support.arrays import Floats

FAR, NEAR = 4.0, 1.5  # robust sds from the level, for a peak and for its shoulders
WIDTH_IN_SDS = 1.35  # of the middle half of a normal distribution
LEAST_MOVE = 0.2  # of the level
SD_FOR_MEDIAN_GAP = 1.48  # of a normal distribution
ROUGH = 0.35  # a scatter, as a share of the level, in which single orders make such peaks


def recurring_peaks(values: Floats, cycle: int) -> dict[int, float]:
    """By their place in the cycle, counted from the first value: sales as a multiple of the level."""
    if cycle < 2 or len(values) <= cycle:
        return {}
    peaks = _standing_out(values, cycle, *_by_medians(values, cycle))
    if len(values) < 2 * cycle:  # a longer history shows a peak of several periods as an ordinary season
        peaks = peaks or _standing_out(values, cycle, *_by_the_quiet_half(values, cycle))
        peaks |= _shoulders(values, cycle, peaks)
    return peaks


def _standing_out(values: Floats, cycle: int, level: Floats, scatter: float) -> dict[int, float]:
    if level.min() <= 0 or scatter > ROUGH:
        return {}
    moves, least = values.clip(0) / level - 1, max(FAR * scatter, LEAST_MOVE)
    peaks = {}
    for place in range(cycle):
        years = moves[place::cycle]
        if len(years) > 1 and ((years > least).all() or (years < -least).all()):
            peaks[place] = 1 + float(years.mean())
    return peaks


def _shoulders(values: Floats, cycle: int, peaks: dict[int, float]) -> dict[int, float]:
    """The periods next to a peak that went the same way belong to it, though they may have been seen only once."""
    level, scatter = _by_the_quiet_half(values, cycle)
    if level.min() <= 0:
        return {}
    moves, least = values.clip(0) / level - 1, max(NEAR * scatter, LEAST_MOVE)
    found = {}
    for peak, direction in product(peaks, (-1, 1)):
        side = np.sign(peaks[peak] - 1)
        for distance in range(cycle // 2):
            place = (peak + direction * distance) % cycle
            if not (side * moves[place::cycle] > least).all():
                break
            found[place] = 1 + float(moves[place::cycle].mean())
    return found


def _by_medians(values: Floats, cycle: int) -> tuple[Floats, float]:
    """The level, and the scatter around it as a share."""
    level = _running_median(values, cycle)
    if level.min() <= 0:
        return level, 0.0
    return level, SD_FOR_MEDIAN_GAP * float(np.median(abs(values.clip(0) / level - 1)))


def _by_the_quiet_half(values: Floats, cycle: int) -> tuple[Floats, float]:
    """The same from the half of the last cycle whose sales lie closest together. A long peak lifts even a median."""
    halves = sliding_window_view(np.sort(values[-cycle:]), cycle // 2 + 1)
    quiet = halves[np.argmin(np.ptp(halves, axis=1))]
    level = float(quiet.mean())
    return np.full(len(values), level), float(np.ptp(quiet)) / WIDTH_IN_SDS / level if level > 0 else 0.0


def _running_median(values: Floats, cycle: int) -> Floats:
    """Over a cycle, held level at both ends. Unlike a mean, it is not lifted by the peaks."""
    medians = np.median(sliding_window_view(values, cycle), axis=1)
    return np.pad(medians, (cycle // 2, (cycle - 1) // 2), mode="edge")
