"""One simulator for every policy, vectorised over demand paths, with the cost (1.35).

Arrays run over paths. An array of length 1 stands for a value that all paths share, so a workforce
fixed in advance costs no work per path.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from aggplan.arrays import Floats
from aggplan.problem import Problem

COMPONENTS = ("payroll", "hiring and layoff", "overtime and idle time", "inventory")
ROUNDING_NOISE = 1e-7  # of the problem's scale; a smaller backlog is none


class Policy(Protocol):
    def decide(
        self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats
    ) -> tuple[Floats, Floats]:
        """Production and workforce for a period, counted from 0, before its demand is known.

        `inventory` and `workforce` are last period's. `past_demand` has shape (period, paths).
        """


@dataclass(frozen=True, eq=False)
class Trace:
    """What happened on some paths. Each array has shape (periods, paths)."""

    demand: Floats
    production: Floats
    workforce: Floats
    inventory: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a policy did on a sample."""

    cost: Floats  # of each path
    components: dict[str, float]  # mean cost by kind
    service_by_period: Floats  # share of paths that end the period without a backlog
    fill_rate: float  # share of demand met in its own period
    closing_inventory: float
    workforce: Floats  # mean of each period

    @cached_property
    def mean(self) -> float:
        return float(self.cost.mean())

    @cached_property
    def sd(self) -> float:
        return float(self.cost.std(ddof=1)) if len(self.cost) > 1 else 0.0

    @property
    def service(self) -> float:
        return float(self.service_by_period.mean())


def _positive(values: Floats) -> Floats:
    return np.maximum(values, 0.0)


def _periods(policy: Policy, problem: Problem, demand: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Production, workforce and closing inventory, period by period. The first two are never negative."""
    inventory, workforce = np.array([float(problem.inventory)]), np.array([float(problem.workforce)])
    for period, sales in enumerate(demand):
        production, workforce = map(_positive, policy.decide(period, inventory, workforce, demand[:period]))
        inventory = inventory - sales
        inventory += production
        yield production, workforce, inventory


def trace(policy: Policy, problem: Problem, demand: Floats) -> Trace:
    series = np.empty((3, *demand.shape))
    for period, values in enumerate(_periods(policy, problem, demand)):
        series[0, period], series[1, period], series[2, period] = values
    return Trace(demand, *series)


class _Tally:
    """Costs one policy on block after block of paths."""

    def __init__(self, policy: Policy, problem: Problem, periods: int, replicates: int) -> None:
        self.policy, self.problem = policy, problem
        self.cost = np.empty(replicates)
        self.components = np.zeros(len(COMPONENTS))
        self.stockouts, self.workforce = np.zeros(periods), np.zeros(periods)
        self.late = self.closing = 0.0

    def add(self, demand: Floats, orders: Floats, start: int) -> None:
        problem, costs, paths = self.problem, self.problem.costs, demand.shape[1]
        noise = ROUNDING_NOISE * problem.scale
        produced, overtime, net_stock, backlogs = np.zeros((4, paths))
        employed = hired = np.zeros(1)
        previous = np.array([problem.workforce])
        for period, (production, workforce, inventory) in enumerate(_periods(self.policy, problem, demand)):
            produced += production
            overtime += _positive(production - costs.productivity * workforce)
            employed = employed + workforce
            hired = hired + _positive(workforce - previous)
            previous = workforce
            backlog = _positive(-inventory)
            net_stock += inventory
            backlogs += backlog
            self.stockouts[period] += np.count_nonzero(backlog > noise)
            self.late += float(np.minimum(backlog, orders[period], out=backlog).sum())
            self.workforce[period] += float(workforce.sum()) * (paths // len(workforce))
        # Only one side of each V was summed; the other follows from the net total.
        laid_off = hired - (workforce - problem.workforce)
        idle = overtime - (produced - costs.productivity * employed)
        parts = (
            costs.payroll * employed,
            costs.hiring * hired + costs.layoff * laid_off,
            costs.overtime * overtime + costs.idle * idle + costs.unit * produced,
            costs.holding * net_stock + (costs.holding + costs.shortage) * backlogs,
        )
        self.cost[start : start + paths] = parts[0] + parts[1] + parts[2] + parts[3]
        self.components += [float(part.sum()) * (paths // len(part)) for part in parts]
        self.closing += float(inventory.sum())

    def outcome(self, ordered: float) -> Outcome:
        paths = len(self.cost)
        return Outcome(
            cost=self.cost,
            components=dict(zip(COMPONENTS, (self.components / paths).tolist(), strict=True)),
            service_by_period=1 - self.stockouts / paths,
            fill_rate=1 - self.late / ordered if ordered else 1.0,
            closing_inventory=self.closing / paths,
            workforce=self.workforce / paths,
        )


def simulate(
    runs: Sequence[tuple[Policy, Problem]], blocks: Iterable[Floats], replicates: int
) -> list[Outcome]:
    """Run each policy on the same demand and cost it by its problem. Blocks have shape (periods, paths)."""
    tallies: list[_Tally] = []
    start, ordered = 0, 0.0
    for demand in blocks:
        tallies = tallies or [_Tally(*run, len(demand), replicates) for run in runs]
        orders = _positive(demand)  # returns are no part of the fill rate
        for tally in tallies:
            tally.add(demand, orders, start)
        start += demand.shape[1]
        ordered += float(orders.sum())
    return [tally.outcome(ordered) for tally in tallies]
