"""Production rules. Each is affine in past demand:

    P_t = base_t + sum_k feedback[k] * (S_{t-1-k} - mean_{t-1-k}) + adjustment_t

The inventory's distribution, the chance constraints and the non-negativity bounds all follow from the
feedback weights, so a new rule needs no formulas of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aggplan.model.demand import Distribution
from aggplan.model.problem import Problem
from aggplan.optimisation.programs import Bounds
from aggplan.support.arrays import Floats


def lagged(values: Floats, lag: int, before: float) -> Floats:
    return np.concatenate([np.full(lag, before), values])[: len(values)]


@dataclass(frozen=True, eq=False)
class Rule:
    base: Floats  # expected production before the adjustment
    feedback: tuple[float, ...]  # weights of the last forecast error, the one before it, ...

    @property
    def exposure(self) -> Floats:
        """The share of a forecast error that is still in the inventory 0, 1, 2, ... periods later."""
        replaced = np.cumsum([0.0, *self.feedback, *np.zeros(len(self.base))])[: len(self.base)]
        return np.where(abs(1 - replaced) < 1e-15, 0.0, 1 - replaced)

    def response(self, errors: Floats) -> Floats:
        """Production's answer, in each period, to these forecast errors."""
        return np.convolve([0.0, *self.feedback], errors)[: len(errors)].astype(np.float64)

    def least_production(self, demand: Distribution) -> Floats:
        """The expected production that stays non-negative after the lowest demand, (1.28)."""
        return self.response(demand.mean - demand.lowest)


def bounds_of(rule: Rule, problem: Problem) -> Bounds:
    safety_stock = problem.demand.safety_stock(rule.exposure, problem.service_level)
    return Bounds(safety_stock, rule.least_production(problem.demand))


def two_period_sales(alpha: float, mean: Floats) -> Rule:
    """(1.22): P_t = alpha S_{t-1} + (1 - alpha) S_{t-2}, with the first mean for sales before period 1."""
    base = alpha * lagged(mean, 1, mean[0]) + (1 - alpha) * lagged(mean, 2, mean[0])
    return Rule(base, (alpha, 1 - alpha))


def sales_based(alpha: float, mean: Floats) -> Rule:
    """(2.2): P_t = S_{t-1} + alpha (mean_t - S_{t-1})."""
    return Rule(alpha * mean + (1 - alpha) * lagged(mean, 1, mean[0]), (1 - alpha,))


def forecast_based(alpha: float, mean: Floats) -> Rule:
    """(2.3): P_t = mean_t + alpha (S_{t-1} - mean_{t-1})."""
    return Rule(mean, (alpha,))


FAMILIES: dict[str, Callable[[float, Floats], Rule]] = {
    "DRM": two_period_sales,
    "FBDRM": forecast_based,
    "SBDRM": sales_based,
}
