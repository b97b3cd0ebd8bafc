"""Paired comparisons of policies on common demand paths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments

SIGNIFICANCE = 0.05
CONFIDENCE = 0.95
# As shares of the mean cost. Policies this close on every path are one policy, solved twice.
SAME_POLICY = 1e-7
SAME_COST = 1e-10


@dataclass(frozen=True)
class SignedRanks:
    """Wilcoxon's matched-pairs test as in (2.21): one tail, no continuity or tie correction."""

    pairs: int  # N, after dropping pairs that do not differ; 0 is a tie
    t: float
    z: float
    p: float
    first_is_lower: bool


def same_policy(first: Floats, second: Floats) -> bool:
    noise = SAME_POLICY * abs(float(first.mean()))
    return all(abs(first[:paths] - second[:paths]).max() <= noise for paths in (100, None))  # a quick look first


def wilcoxon(first: Floats, second: Floats) -> SignedRanks:
    if same_policy(first, second):
        return SignedRanks(0, 0.0, 0.0, 1.0, first_is_lower=False)
    difference = first - second
    above = difference > 0
    size = np.abs(difference, out=difference)
    too_small = np.count_nonzero(size <= SAME_COST * abs(float(first.mean())))
    # Non-negative floats order like their bits. With the sign as the last bit, a plain sort ranks the
    # differences, several times faster than argsort. All in place, since there may be millions.
    keys = size.view(np.uint64)
    keys <<= np.uint64(1)
    keys |= above
    keys.sort()
    keys = keys[too_small:]
    positive = (keys.astype(np.uint8) & np.uint8(1)).view(bool)
    keys >>= np.uint64(1)

    pairs = len(keys)
    positive_sum = float(np.flatnonzero(positive).sum() + np.count_nonzero(positive))
    # Equal sizes share their mean rank; the sort put the negative ones first.
    mixed = np.flatnonzero((keys[1:] == keys[:-1]) & (positive[1:] != positive[:-1])) + 1
    negatives = mixed - np.searchsorted(keys, keys[mixed], side="left")
    positives = np.searchsorted(keys, keys[mixed], side="right") - mixed
    positive_sum -= float(negatives @ positives) / 2

    total = pairs * (pairs + 1) / 2
    t = min(positive_sum, total - positive_sum)
    z = (t - total / 2) / math.sqrt(total * (2 * pairs + 1) / 12)
    return SignedRanks(pairs, t, z, math.erfc(-z / math.sqrt(2)) / 2, positive_sum < total / 2)


def _student_point(degrees: int) -> float:
    if degrees >= 10_000:  # Cornish and Fisher's series is then exact to the last digits
        z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
        terms = (
            z,
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        )
        return sum(term / degrees**power for power, term in enumerate(terms))
    from scipy.special import stdtrit  # slow to import, and no numbered table needs it

    return float(stdtrit(degrees, (1 + CONFIDENCE) / 2))


def mean_interval(mean: float, sd: float, count: int) -> tuple[float, float]:
    """Return Student's confidence interval for a mean. That of a single value has no width."""
    margin = _student_point(count - 1) * sd / math.sqrt(count) if count > 1 else 0.0
    return mean - margin, mean + margin


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, which bounds the chance of any false finding among the tests."""
    adjusted, running = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values, kind="stable")):
        running = max(running, min(1.0, (len(p_values) - rank) * p_values[index]))
        adjusted[index] = running
    return adjusted


@dataclass(frozen=True)
class Comparison:
    first: str
    second: str
    ranks: SignedRanks
    difference: float  # mean of first - second
    difference_sd: float
    replicates: int

    @property
    def winner(self) -> str:
        """The cheaper policy if the test is significant; "none" if not; "tie" for identical policies."""
        if not self.ranks.pairs:
            return "tie"
        if self.ranks.p > SIGNIFICANCE:
            return "none"
        return self.first if self.ranks.first_is_lower else self.second

    @property
    def interval(self) -> tuple[float, float]:
        return mean_interval(self.difference, self.difference_sd, self.replicates)

    @property
    def cheaper(self) -> str:
        """As `winner`, but by the interval of the mean difference."""
        if not self.ranks.pairs:
            return "tie"
        low, high = self.interval
        if high < 0:
            return self.first
        return self.second if low > 0 else "none"

    @property
    def winner_costs_more(self) -> bool:
        """A policy can win on ranks with many small gains, and lose on the mean with a few large losses."""
        dearer = self.first if self.difference > 0 else self.second
        return self.winner == dearer and self.difference != 0


def compare(first: str, second: str, first_cost: Floats, second_cost: Floats) -> Comparison:
    ranks = wilcoxon(first_cost, second_cost)
    difference = Moments.of(first_cost - second_cost if ranks.pairs else np.zeros(2))
    return Comparison(first, second, ranks, difference.mean, difference.sd, len(first_cost))
