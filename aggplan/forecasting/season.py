"""Seasonal indices, shrunk as far as the history leaves them in doubt."""

from dataclasses import dataclass

import numpy as np

from aggplan.forecasting.peaks import recurring_peaks
from aggplan.support.arrays import Floats

MEMORY = 0.85  # a cycle's weight against the next one's
SIGNIFICANCE = 0.02
KEPT_ON_AVERAGE = 0.75  # of the indices' freedom, after shrinking
OWN_SHARE = 0.2  # of a harmonic's weight that rests on its own strength, and not on that of all together


def trend_of(values: Floats, cycle: int) -> Floats:
    """The centred mean over one cycle, held level at both ends."""
    weights = np.ones(cycle) if cycle % 2 else np.r_[0.5, np.ones(cycle - 1), 0.5]
    if len(values) < len(weights):
        return np.full(len(values), values.mean())
    return np.pad(np.convolve(values, weights / cycle, "valid"), len(weights) // 2, mode="edge")


@dataclass(frozen=True, eq=False)
class Season:
    indices: Floats  # one for each period of the cycle, counted from the first value, with a mean of 1
    numbers_fitted: float
    words: str


def season_of(values: Floats, cycle: int) -> Season | None:
    indices = seasonal_indices(values, cycle)
    if indices is not None:
        return Season(indices, KEPT_ON_AVERAGE * (cycle - 1), f"a season of {cycle} periods")
    peaks = recurring_peaks(values, cycle)
    if not peaks:
        return None
    indices = np.array([peaks.get(place, 1.0) for place in range(cycle)])
    words = f"a season of {cycle} periods that has only the peaks or lulls which came in every year"
    return Season(indices / indices.mean(), len(peaks), words)


def seasonal_indices(values: Floats, cycle: int) -> Floats | None:
    """One for each period of the cycle, counted from the first value, with a mean of 1. None if there is no season.

    They are means of sales over trend, taken on square roots so that a dead season weighs little and stays dead. Each
    harmonic then keeps the share of its power that is not noise, which is what lets three years show 52 weeks.
    """
    from scipy.special import fdtrc

    count, trend = len(values), trend_of(values.clip(0), cycle)
    if cycle < 2 or count < cycle + max(4, cycle // 3) or not trend.any():
        return None
    roots = np.sqrt(np.divide(values.clip(0), trend, out=np.ones(count), where=trend > 0))
    place, weights = np.arange(count) % cycle, MEMORY ** (np.arange(count)[::-1] / cycle)
    seen, total = np.bincount(place), np.bincount(place, weights)
    plain, recent = np.bincount(place, roots) / seen, np.bincount(place, weights * roots) / total
    freedom = max(count - cycle - count / cycle, 1)
    variance = max(float(((roots - plain[place]) ** 2).sum()) / freedom, 1e-18)

    harmonics = np.fft.rfft(recent)
    noise = variance * float(np.mean(np.bincount(place, weights**2) / total**2))
    strength = np.maximum(abs(harmonics[1:]) ** 2 / cycle / noise, 1e-9)
    any_shape = fdtrc(cycle - 1, freedom, seen @ (plain - roots.mean()) ** 2 / (cycle - 1) / variance)
    if min(any_shape, fdtrc(2, freedom, strength[0])) > SIGNIFICANCE / 2:
        return None
    slow = max(cycle // 12, 1)  # the first few carry most seasons, and speak for themselves
    own = (1 - 1 / strength).clip(0)
    together = max(1 - 1 / strength[slow:].mean(), 0) if len(strength) > slow else 0.0
    kept = OWN_SHARE * own + (1 - OWN_SHARE) * together
    kept[:slow] = np.maximum(kept[:slow], own[:slow])
    indices = np.fft.irfft(harmonics * np.r_[1.0, kept], cycle).clip(0) ** 2
    return np.asarray(indices / indices.mean())
