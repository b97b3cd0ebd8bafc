"""Runs a policy along demand paths, and holds it to the limits.

Arrays run over paths. An array of length 1 stands for a value that all paths share, so a workforce
fixed in advance costs no work per path.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aggplan.model.period import Decision
from aggplan.model.problem import Problem
from aggplan.support.arrays import Floats

_NOTHING = np.zeros(1)


class Policy(Protocol):
    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, ...]:
        """Production, workforce and, if any, units bought in, for a period counted from 0, before its demand is known.

        `inventory` and `workforce` are last period's. `past_demand` has shape (period, paths).
        """


@dataclass(frozen=True, eq=False)
class Trace:
    """What happened on some paths. Each array has shape (periods, paths)."""

    demand: Floats
    production: Floats
    workforce: Floats
    bought: Floats
    net_stock: Floats  # supply less demand; below zero it is a backlog, or was lost
    inventory: Floats  # what the next period opens with

    @property
    def supply(self) -> Floats:
        return self.net_stock + self.demand


def steps(policy: Policy, problem: Problem, demand: Floats) -> Iterator[tuple[Decision, Decision, Floats]]:
    """Period by period: what the policy wanted, never below zero; what was done; and supply less demand."""
    inventory, workforce = np.array([float(problem.inventory)]), np.array([float(problem.workforce)])
    zeros = np.zeros(demand.shape[1])  # numpy's maximum is twice as fast against an array as against 0
    periods = None if problem.is_plain else problem.periods
    for t, sales in enumerate(demand):
        made, staff, *bought = (
            np.maximum(part, zeros[: len(part)]) for part in policy.decide(t, inventory, workforce, demand[:t])
        )
        wanted = Decision(made, staff, bought[0] if bought else _NOTHING)
        done = periods[t].enforced(inventory, workforce, wanted) if periods else wanted
        net_stock = inventory - sales
        net_stock += done.production + done.bought if periods else done.production
        yield wanted, done, net_stock
        inventory, workforce = periods[t].carried(net_stock) if periods else net_stock, done.workforce


def trace(policy: Policy, problem: Problem, demand: Floats) -> Trace:
    series = np.empty((4, *demand.shape))
    for t, (_, done, net_stock) in enumerate(steps(policy, problem, demand)):
        series[0, t], series[1, t], series[2, t], series[3, t] = *done, net_stock
    production, workforce, bought, net_stock = series
    return Trace(demand, production, workforce, bought, net_stock, problem.periods[0].carried(net_stock))
