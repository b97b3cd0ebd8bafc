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

from aggplan.errors import SolverError
from aggplan.support.arrays import Floats

_STEP = 0.06
_NODES = np.arange(0.0, 5.5, _STEP)
_CONTOUR = 1j * np.sinh(_NODES) - (np.cosh(_NODES) - 1) / 2
_WEIGHTS = (1j * np.cosh(_NODES) - np.sinh(_NODES) / 2) * np.where(_NODES > 0, 1.0, 0.5) * _STEP / np.pi


class ExponentialSum:
    """Z = sum_i scales[i] * E_i, where the E_i are independent unit exponentials, or gammas of the given shapes."""

    def __init__(self, scales: Floats, shapes: Floats | None = None, least_shape: float = 0.0) -> None:
        """Terms with signed shapes may stand in for others. `least_shape` is then the least of the true ones."""
        means = scales if shapes is None else scales * shapes
        self.mean = float(means.sum())
        counted = abs(means) > 1e-16 * self.mean
        distinct, index = np.unique(scales[counted], return_inverse=True)
        self._scales = distinct / self.mean  # in units of the mean
        self._counts = np.bincount(index, None if shapes is None else shapes[counted]).astype(np.float64)
        self._is_ordinary = (
            len(distinct) > 0 and max(self._counts.min(), least_shape) >= 1 and self._counts.sum() <= 1e4
        )

    def cdf(self, value: float) -> float:
        if not self.mean or value <= 0:
            return float(value >= self.mean)
        return self._cdf_and_density(value / self.mean)[0]

    def quantile(self, probability: float) -> float:
        if not self.mean:
            return 0.0
        if not self._is_ordinary:
            return self._by_bisection(probability)
        # Start from the gamma distribution with the same two moments (Wilson and Hilferty).
        ninth = float(self._counts @ self._scales**2) / 9
        z = max(1 - ninth + NormalDist().inv_cdf(probability) * math.sqrt(ninth), 0.1) ** 3
        for _ in range(100):
            cdf, density = self._cdf_and_density(z)
            # Z is log-concave, so Newton's method on the log of either tail closes in from one side.
            if probability < 0.5:
                step = math.log(probability / cdf) * cdf / density
            else:
                step = math.log((1 - cdf) / (1 - probability)) * (1 - cdf) / density
            z = max(z + step, z / 10)
            if abs(step) < 1e-7 * z or abs(cdf - probability) < 1e-13 * probability:
                return z * self.mean
        raise SolverError(f"the {probability} quantile of a sum of exponentials did not converge")

    def _by_bisection(self, probability: float) -> float:
        """For shapes under 1, which are not log-concave, and for sums that are all but certain."""
        from scipy.special import gammaincinv

        variance = float(self._counts @ self._scales**2)
        if len(self._scales) == 1 or variance < 1e-8:
            return self.mean * variance * float(gammaincinv(1 / variance, probability))
        reach = math.sqrt(variance / min(probability, 1 - probability))  # Chebyshev's bound
        low, high = max(1 - reach, 1 - 9 * math.sqrt(variance), 1e-30), 1 + reach
        for _ in range(45):
            z = math.sqrt(low * high)
            low, high = (z, high) if self._cdf_and_density(z)[0] < probability else (low, z)
        return z * self.mean

    def _cdf_and_density(self, z: float) -> tuple[float, float]:
        saddle, width = self._saddle(z)
        s = saddle + width * _CONTOUR
        real, imaginary = 1 + np.outer(s.real, self._scales), np.outer(s.imag, self._scales)
        # The complex logarithm, in real arithmetic because that is several times faster.
        modulus = np.log(real * real + imaginary * imaginary) @ self._counts / 2
        angle = np.arctan2(imaginary, real) @ self._counts
        terms = np.exp(s * z - modulus - 1j * angle) * _WEIGHTS * width
        return float((terms / s).sum().imag), float(terms.sum().imag)

    def _saddle(self, z: float) -> tuple[float, float]:
        """Roughly where exp(s z) * transform / s is least for s > 0, and how wide its peak is there."""
        s = 1 / z
        while True:
            tilted = self._scales / (1 + self._scales * s)
            curvature = float(self._counts @ tilted**2) + 1 / s**2
            step = (float(self._counts @ tilted) + 1 / s - z) / curvature
            s += step
            if step * step * curvature < 0.01:
                return s, 1 / math.sqrt(curvature)
