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
    """None if the history is too short, or if its season may well be noise.

    They are means of sales over trend, taken on square roots so that a dead season weighs little and stays dead. Each
    harmonic then keeps the share of its power that is not noise, which is what lets three years show 52 weeks.
    """
    from scipy.special import fdtrc  # the upper tail of the F distribution

    count, trend = len(values), trend_of(values.clip(0), cycle)
    if cycle < 2 or count < cycle + max(4, cycle // 3) or not trend.any():
        return None
    roots = np.sqrt(np.divide(values.clip(0), trend, out=np.ones(count), where=trend > 0))
    place = np.arange(count) % cycle
    years_seen = np.bincount(place)
    means = np.bincount(place, roots) / years_seen
    freedom = max(count - cycle - count / cycle, 1)  # the trend takes up about one number a year
    variance = max(float(((roots - means[place]) ** 2).sum()) / freedom, 1e-18)

    weights = MEMORY ** (np.arange(count)[::-1] / cycle)
    total_weights = np.bincount(place, weights)
    harmonics = np.fft.rfft(np.bincount(place, weights * roots) / total_weights)
    noise = variance * float(np.mean(np.bincount(place, weights**2) / total_weights**2))  # in such a weighted mean
    strength = np.maximum(abs(harmonics[1:]) ** 2 / cycle / noise, 1e-9)  # about 1 for pure noise

    between_periods = years_seen @ (means - roots.mean()) ** 2 / (cycle - 1)
    p_of_any_shape = fdtrc(cycle - 1, freedom, between_periods / variance)
    p_of_one_wave = fdtrc(2, freedom, strength[0])
    if min(p_of_any_shape, p_of_one_wave) > SIGNIFICANCE / 2:  # halved, since there are two tests
        return None
    kept = np.r_[1.0, _shares_kept(strength, cycle)]  # the first is the mean
    indices = np.fft.irfft(harmonics * kept, cycle).clip(0) ** 2
    return np.asarray(indices / indices.mean())


def _shares_kept(strength: Floats, cycle: int) -> Floats:
    """Of each harmonic. One alone says little of its own worth, so the fast ones are mostly judged together."""
    slow = max(cycle // 12, 1)  # the first few carry most seasons, and speak for themselves
    alone = (1 - 1 / strength).clip(0)
    together = max(1 - 1 / strength[slow:].mean(), 0) if len(strength) > slow else 0.0
    kept: Floats = OWN_SHARE * alone + (1 - OWN_SHARE) * together
    kept[:slow] = np.maximum(kept[:slow], alone[:slow])
    return kept
