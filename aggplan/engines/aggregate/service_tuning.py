"""Tuning under `tune_to_service`: the cheapest candidate wins among those that meet the service level."""

from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Generic, NamedTuple

import numpy as np

from aggplan.config import Config
from aggplan.engines.aggregate.method import Key, cheapest
from aggplan.model.demand.sample import Sample
from aggplan.model.demand.streams import Pcg64, Purpose
from aggplan.model.service import sampling_error
from aggplan.model.simulation import simulate
from aggplan.model.trace import Policy
from aggplan.support.arrays import Floats

# The tuning sample may be too small to tell 92% service from 95%, so service is judged on a sample of its own.
SERVICE_PATHS = 20_000
FALSE_ALARM = 0.01  # the chance that a policy which just meets every level is taken to miss one


class Choice(NamedTuple, Generic[Key]):
    candidate: Key
    misses_service: bool = False  # it was to meet the service level, and no candidate does


def choose(costs: Mapping[Key, float], policy_of: Callable[[Key], Policy], config: Config) -> Choice[Key]:
    """Choose among candidates with these mean costs. If none meets the service level, take the nearest."""
    if not config.tune_to_service:
        return Choice(cheapest(costs))
    waiting, shortfalls = dict(costs), {}
    while waiting:
        candidate = cheapest(waiting)
        del waiting[candidate]
        shortfalls[candidate] = _service_shortfall(policy_of(candidate), config)
        if not shortfalls[candidate]:
            return Choice(candidate)
    return Choice(min(shortfalls, key=shortfalls.__getitem__), misses_service=True)


def _service_shortfall(policy: Policy, config: Config) -> float:
    """Add up, over the periods, by how much the service misses its level beyond sampling error."""
    sample = Sample(config.sample(Purpose.TUNING).demand, Pcg64(0, Purpose.CALIBRATION), SERVICE_PATHS)
    [outcome] = simulate([(policy, config.problem)], sample)
    return float(clear_shortfalls(outcome.service_by_period, config, SERVICE_PATHS).sum())


def clear_shortfalls(service: Floats, config: Config, paths: int) -> Floats:
    """Return by how much each period's service, as seen on so many paths, misses its level beyond sampling error."""
    levels = config.problem.service_level[: config.horizon]
    errors = np.array([sampling_error(level, paths) for level in levels])
    leeway = NormalDist().inv_cdf(1 - FALSE_ALARM / config.horizon) * errors
    shortfalls: Floats = np.maximum(levels - leeway - service, 0.0)
    return shortfalls
