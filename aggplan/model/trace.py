"""Runs a policy along demand paths, and holds it to the limits.

Arrays run over paths. An array of length 1 stands for a value that all paths share, so a workforce
fixed in advance costs no work per path.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from aggplan.model.period import Decision
from aggplan.model.problem import Problem
from aggplan.support.arrays import NOTHING, Floats, not_negative
from aggplan.support.threads import stop_if_unwanted


class State(NamedTuple):
    """All that is known when a period, counted from 0, is decided."""

    period: int
    inventory: Floats  # last period's
    workforce: Floats
    past_demand: Floats  # of shape (period, paths)
    drift: Floats = NOTHING  # what past surprises add to every later mean


class Policy(Protocol):
    def decide(self, state: State) -> tuple[Floats, ...]:
        """Return production, workforce and, if any, the units bought in."""


class Step(NamedTuple):
    wanted: Decision  # never below zero
    done: Decision
    net_stock: Floats  # supply less demand
    drift: Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """What happened on some paths. Each array has shape (periods, paths)."""

    demand: Floats
    production: Floats
    workforce: Floats
    bought: Floats
    net_stock: Floats  # supply less demand; below zero it is a backlog, or was lost
    inventory: Floats  # what the next period opens with
    drift: Floats

    @property
    def supply(self) -> Floats:
        """The opening stock plus what was made and bought. Less the drift, it compares with demand before drift."""
        return self.net_stock + self.demand - self.drift


def steps(policy: Policy, problem: Problem, demand: Floats) -> Iterator[Step]:
    """Yield what happens in each period. Each step overwrites the stock of the one before, so copy it to keep it."""
    inventory, workforce, drift = np.array([float(problem.inventory)]), np.array([float(problem.workforce)]), NOTHING
    periods = None if problem.is_plain else problem.periods
    for t, sales in enumerate(demand):
        stop_if_unwanted()
        decided = policy.decide(State(t, inventory, workforce, demand[:t], drift))
        wanted = Decision(*map(not_negative, decided))
        done = periods[t].drifted(drift).enforced(inventory, workforce, wanted) if periods else wanted
        net_stock = np.subtract(inventory, sales, out=inventory if t else None)
        net_stock += done.production + done.bought if periods else done.production
        yield Step(wanted, done, net_stock, drift)
        inventory, workforce = periods[t].carried(net_stock) if periods else net_stock, done.workforce
        drift = problem.demand.drift_after(t, drift, sales)


def trace(policy: Policy, problem: Problem, demand: Floats) -> Trace:
    series = np.empty((5, *demand.shape))
    for t, (_, done, net_stock, drift) in enumerate(steps(policy, problem, demand)):
        series[0, t], series[1, t], series[2, t], series[3, t], series[4, t] = *done, net_stock, drift
    production, workforce, bought, net_stock, drift = series
    return Trace(demand, production, workforce, bought, net_stock, problem.periods[0].carried(net_stock), drift)
