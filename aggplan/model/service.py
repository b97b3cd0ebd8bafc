"""The service that a policy gives, and when that counts as missing a level."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.model.problem import Problem
from aggplan.model.trace import Trace
from aggplan.support.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Service:
    """By period."""

    chance: Floats  # that all demand is met
    shortfall: Floats  # mean units by which supply falls short of the demand quantile


def service_of(problem: Problem, paths: Trace) -> Service:
    """Estimate service from the chances given each path's supply, which vary far less than the outcomes do."""
    supply = paths.supply + problem.noise
    chance = [1 - problem.demand.chance_above(t, row).mean() for t, row in enumerate(supply)]
    return Service(np.array(chance), np.maximum(problem.required_supply[:, None] - supply, 0.0).mean(axis=1))


def misses(service: Floats | float, level: Floats | float, leeway: Floats | float = 1e-9) -> Flags:
    """Say where service is below its level by more than the leeway, which by default is only rounding error."""
    return np.asarray(service < level - leeway)


def sampling_error(level: float, draws: int) -> float:
    """Return the standard error of the service that so many draws show, for a policy that just meets the level."""
    return math.sqrt(level * (1 - level) / draws)
