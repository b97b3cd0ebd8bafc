"""The products that a schedule is short of, or that miss their service level, and what runs out."""

from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.model.paths import Paths
from aggplan.scheduling.capacities import LABOUR, WAREHOUSE, Capacity, Load, capacities_of, components_left_short
from aggplan.support.arrays import Flags

SLIGHT_MISS = 0.005  # of service
STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Shortfall:
    product: int
    periods: list[int]  # in which it misses its service level
    worst: int
    service: float  # in that period
    short_in: list[int]  # the periods in which the schedule itself leaves demand unmet
    exhausted: list[Capacity]  # what it needs, and runs out on most of the paths that serve it badly
    full_before: list[Capacity]  # room for stock that is full on those paths in some earlier period
    is_fixed: bool  # a fixed decision holds its supply down in that period
    lacks: list[str]  # its components of which the schedule has no more, when that period's supply is started


def misses_its_level(sample: Paths) -> Flags:
    """Flag each product and period whose service is below its level by more than sampling explains."""
    service = sample.chances.mean(axis=2)
    leeway = np.maximum(STANDARD_ERRORS * sample.standard_error(sample.chances), SLIGHT_MISS)
    return np.asarray(service < sample.factory.service_level[:, : service.shape[1]] - leeway)


def shortfalls_of(config: Config, schedule: Paths, sample: Paths) -> list[Shortfall]:
    """List the products that the schedule is short of, and then those that only miss their level, the worst first."""
    factory, service = config.factory, sample.chances.mean(axis=2)
    level, is_short = factory.service_level[:, : service.shape[1]], schedule.short[..., 0] > 0
    is_missed = misses_its_level(sample) | is_short
    if not is_missed.any():
        return []
    gaps = np.where(is_missed, level - service, -np.inf)
    loads = [(capacity, capacity.load_in(sample)) for capacity in capacities_of(config)]
    fixed = {(one.product, one.period) for one in config.fixed_decisions}
    worth_short = factory.stock_value * schedule.short.sum(axis=(1, 2))
    found = []
    for product in np.lexsort((-gaps.clip(0).sum(axis=1), -worth_short, ~is_short.any(axis=1))).tolist():
        if is_missed[product].any():
            worst = int(gaps[product].argmax())
            is_bad = sample.chances[product, worst] < level[product, worst] - SLIGHT_MISS
            needed = [(capacity, load) for capacity, load in loads if capacity.users[product]]
            if worst < factory.lead_times.soonest[product]:  # no capacity could have helped
                needed = []
            started = max(worst - int(factory.flow.making_time[product]), 0)
            exhausted, lacks = _exhausted(needed, started, is_bad), _lacking_components(schedule, product, started)
            full_before = [
                capacity
                for capacity, load in needed
                if capacity.kind == WAREHOUSE and _on_most(load.is_full[:worst], is_bad)
            ]
            periods, short_in = (np.flatnonzero(flags[product]).tolist() for flags in (is_missed, is_short))
            is_fixed = bool(fixed & {(None, worst), (factory.names[product], worst)})
            chance = float(service[product, worst])
            found.append(Shortfall(product, periods, worst, chance, short_in, exhausted, full_before, is_fixed, lacks))
    return found


def _lacking_components(schedule: Paths, product: int, period: int) -> list[str]:
    """List a product's components that are used up in a period before any more of them can come."""
    factory = schedule.factory
    if factory.flow.needs is None:
        return []
    is_lacking = (factory.flow.needs[:, product] > 0) & components_left_short(schedule)[:, period]
    return [factory.names[one] for one in np.flatnonzero(is_lacking & (period < factory.lead_times.with_components))]


def _exhausted(needed: list[tuple[Capacity, Load]], period: int, is_bad: Flags) -> list[Capacity]:
    """List what runs out on most of the bad paths. Failing that it may be labour, under a policy that does not hire."""
    at_their_limit = [capacity for capacity, load in needed if _on_most(load.is_exhausted[period], is_bad)]
    busy = [capacity for capacity, load in needed if _on_most(load.is_full[period], is_bad)]
    return at_their_limit or [capacity for capacity in busy if capacity.kind == LABOUR]


def _on_most(holds: Flags, is_bad: Flags) -> bool:
    """Say whether something holds on most of the bad paths, in one period or in any of several."""
    return bool((2 * holds[..., is_bad].sum(axis=-1) > is_bad.sum()).any())
