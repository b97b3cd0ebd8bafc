"""Searches for the least number that is enough, where every larger one is enough too."""

import math
from collections.abc import Callable
from typing import NamedTuple

IsEnough = Callable[[float], bool]
STRIDE = 4  # the ratio by which a search moves until it has found both sides


class Bracket(NamedTuple):
    too_low: float
    enough: float
    tried: float  # whichever of the two was tried last


def halfway(low: float, high: float) -> float:
    return (low + high) / 2


def halfway_in_ratio(low: float, high: float) -> float:
    return math.sqrt(low * high)


def narrowed(
    is_enough: IsEnough, too_low: float, enough: float, steps: int, middle: Callable[[float, float], float] = halfway
) -> Bracket:
    """Bisection, so many times."""
    tried = enough
    for _ in range(steps):
        tried = middle(too_low, enough)
        if is_enough(tried):
            enough = tried
        else:
            too_low = tried
    return Bracket(too_low, enough, tried)


def least_that(is_enough: IsEnough, start: float, lowest: float, highest: float, precision: float) -> float | None:
    """A number that is enough, and at most `precision` times one that is not. The search ends early at one that is
    enough and `lowest` or less. It returns None if `highest` or more is still too low."""
    too_low, enough, trial = 0.0, math.inf, start
    while enough > max(precision * too_low, lowest):
        if is_enough(trial):
            enough = trial
        else:
            too_low = trial
        if too_low >= highest:
            return None
        if enough == math.inf:
            trial *= STRIDE
        elif too_low == 0:
            trial /= STRIDE
        else:
            trial = halfway_in_ratio(too_low, enough)
    return enough
