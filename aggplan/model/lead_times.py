"""How long each product takes to get, and the safety stock that this wait calls for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from aggplan.model.demand import Distribution, Normal
from aggplan.model.flow import Flow
from aggplan.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class LeadTimes:
    """Each is in whole periods, by product."""

    usual: Ints  # that of making it, unless it is only ever bought
    soonest: Ints  # from the quicker of the sources that it has
    with_components: Ints  # the usual one, after the wait for its components

    @classmethod
    def of(cls, flow: Flow, limits: Mapping[str, Floats]) -> "LeadTimes":
        usual = np.where(limits["production"].any(axis=1), flow.making_time, flow.buying_time)
        soonest = np.where(limits["subcontract"].any(axis=1), np.minimum(usual, flow.buying_time), usual)
        in_all = usual
        while flow.needs is not None:  # each pass settles one more level of components
            settled, in_all = in_all, usual + ((flow.needs > 0) * in_all[:, None]).max(axis=0)
            if np.array_equal(in_all, settled):
                break
        return cls(usual, soonest, in_all)


def exposed_demand(demand: Distribution, wait: int) -> Distribution:
    """Return each period's demand with all surprises that come after the last chance to provide for them."""
    if not wait:
        return replace(demand, persistence=0.0)
    variance = np.zeros(len(demand.mean))
    for age in range(min(wait + 1, len(variance))):  # a surprise also moves the means of the periods after it
        variance[age:] += ((1 + age * demand.persistence) * demand.sd[: len(variance) - age]) ** 2
    return Normal(demand.mean, np.sqrt(variance))


def safety_stock_over(demand: Distribution, wait: int, service_level: Floats) -> Floats:
    """Return the stock that meets the service level in each period, if more takes `wait` periods to come."""
    ages = np.arange(len(demand.mean))
    if wait and not isinstance(demand, Normal):  # a sum of skewed demands is skewed too
        return demand.safety_stock((ages <= wait).astype(np.float64), service_level)
    return exposed_demand(demand, wait).safety_stock((ages == 0).astype(np.float64), service_level)
