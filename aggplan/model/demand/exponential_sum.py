"""The distribution of a weighted sum of independent exponentials.

Appendix C's partial fractions divide by differences of rates, so they fail when rates are equal or
close; uniformization needs as many terms as the ratio of the rates. We invert the Laplace transform
prod(1 + scale_i s)^-1 instead, by the trapezoid rule on a hyperbola through the integrand's saddle
point. The integrand peaks there and falls off doubly exponentially, so about a hundred nodes give
13 digits whatever the number of terms and whatever their rates.
"""

import math
from statistics import NormalDist

import numpy as np

from aggplan.support.arrays import Floats
from aggplan.support.search import halfway_in_ratio, narrowed

ALL_BUT_CERTAIN = 1e-8  # a variance, in units of the mean
MOST_STEPS, BISECTIONS = 100, 45
_STEP = 0.06
_NODES = np.arange(0.0, 5.5, _STEP)
_CONTOUR = 1j * np.sinh(_NODES) - (np.cosh(_NODES) - 1) / 2
_WEIGHTS = (1j * np.cosh(_NODES) - np.sinh(_NODES) / 2) * np.where(_NODES > 0, 1.0, 0.5) * _STEP / np.pi


class ExponentialSum:
    """Z = sum_i scales[i] * E_i, where the E_i are independent unit exponentials, or gammas of the given shapes."""

    def __init__(self, scales: Floats, shapes: Floats | None = None) -> None:
        """Set up a sum of exponentials with these scales. With `shapes`, of either sign, they are gammas."""
        means = scales if shapes is None else scales * shapes
        self.mean = float(means.sum())
        counted = abs(means) > 1e-16 * self.mean
        distinct, index = np.unique(scales[counted], return_inverse=True)
        self._scales = distinct / self.mean  # in units of the mean
        self._counts = np.bincount(index, None if shapes is None else shapes[counted]).astype(np.float64)
        self._variance = float(self._counts @ self._scales**2)

    def cdf(self, value: float) -> float:
        if not self.mean or value <= 0:
            return float(value >= self.mean)
        return self._cdf_and_density(value / self.mean)[0]

    def quantile(self, probability: float) -> float:
        if not self.mean:
            return 0.0
        is_ordinary = self._counts.sum() >= 1 and self._variance >= ALL_BUT_CERTAIN
        found = self._by_newton(probability) if is_ordinary else None
        return self.mean * (found or self._by_bisection(probability))

    def _by_newton(self, probability: float) -> float | None:
        """Find a quantile by Newton's method on the log of either tail, or return None if that fails.

        It closes in from one side if Z is log-concave, as it is without shapes under 1.
        """
        # Start from the gamma distribution with the same two moments (Wilson and Hilferty).
        ninth = self._variance / 9
        z = max(1 - ninth + NormalDist().inv_cdf(probability) * math.sqrt(ninth), 0.1) ** 3
        for _ in range(MOST_STEPS):
            cdf, density = self._cdf_and_density(z)
            if not (0 < cdf < 1 and density > 0):
                return None
            if probability < 0.5:
                step = math.log(probability / cdf) * cdf / density
            else:
                step = math.log((1 - cdf) / (1 - probability)) * (1 - cdf) / density
            z = max(z + step, z / 10)
            if abs(step) < 1e-7 * z or abs(cdf - probability) < 1e-13 * probability:
                return z
        return None

    def _by_bisection(self, probability: float) -> float:
        from scipy.special import gammaincinv

        variance = self._variance
        if len(self._scales) == 1 or variance < ALL_BUT_CERTAIN:  # a gamma, or as good as one
            return variance * float(gammaincinv(1 / variance, probability))
        reach = math.sqrt(variance / min(probability, 1 - probability))  # Chebyshev's bound
        low, high = max(1 - reach, 1 - 9 * math.sqrt(variance), 1e-30), 1 + reach

        def is_enough(z: float) -> bool:
            return self._cdf_and_density(z)[0] >= probability

        return narrowed(is_enough, low, high, BISECTIONS, halfway_in_ratio).tried

    def _cdf_and_density(self, z: float) -> tuple[float, float]:
        """Return the distribution function and density at z times the mean, by inverting the Laplace transform."""
        saddle, width = self._saddle(z)
        s = saddle + width * _CONTOUR
        real, imaginary = 1 + np.outer(s.real, self._scales), np.outer(s.imag, self._scales)
        # The complex logarithm, in real arithmetic because that is several times faster.
        modulus = np.log(real * real + imaginary * imaginary) @ self._counts / 2
        angle = np.arctan2(imaginary, real) @ self._counts
        terms = np.exp(s * z - modulus - 1j * angle) * _WEIGHTS * width
        return float((terms / s).sum().imag), float(terms.sum().imag)

    def _saddle(self, z: float) -> tuple[float, float]:
        """Return roughly where exp(s z) * transform / s is least for s > 0, and how wide its peak is there."""
        s = 1 / z
        while True:
            tilted = self._scales / (1 + self._scales * s)
            curvature = float(self._counts @ tilted**2) + 1 / s**2
            step = (float(self._counts @ tilted) + 1 / s - z) / curvature
            s += step
            if step * step * curvature < 0.01:
                return s, 1 / math.sqrt(curvature)
