"""One simulator for every policy, vectorised over demand paths, with the cost (1.35).

Arrays run over paths. An array of length 1 stands for a value that all paths share, so a workforce
fixed in advance costs no work per path.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from aggplan.model.problem import Problem
from aggplan.support.arrays import Floats

COMPONENTS = ("payroll", "hiring and layoff", "overtime and idle time", "inventory")
ROUNDING_NOISE = 1e-7  # of the problem's scale; a smaller backlog is none


class Policy(Protocol):
    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, Floats]:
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


def _periods(policy: Policy, problem: Problem, demand: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Production, workforce and closing inventory, period by period. The first two are never negative."""
    inventory, workforce = np.array([float(problem.inventory)]), np.array([float(problem.workforce)])
    zeros = np.zeros(demand.shape[1])  # numpy's maximum is twice as fast against an array as against 0
    for period, sales in enumerate(demand):
        decisions = policy.decide(period, inventory, workforce, demand[:period])
        production, workforce = (np.maximum(decision, zeros[: len(decision)]) for decision in decisions)
        inventory = inventory - sales
        inventory += production
        yield production, workforce, inventory


def trace(policy: Policy, problem: Problem, demand: Floats) -> Trace:
    series = np.empty((3, *demand.shape))
    for period, values in enumerate(_periods(policy, problem, demand)):
        series[0, period], series[1, period], series[2, period] = values
    return Trace(demand, *series)


def _plus(total: Floats, values: Floats) -> Floats:
    """Adds in place once the total has a value for each path."""
    return np.add(total, values, out=total if len(total) > 1 else None)


class _Tally:
    """Costs one policy on block after block of paths."""

    def __init__(self, policy: Policy, problem: Problem, periods: int, replicates: int) -> None:
        self.policy, self.problem = policy, problem
        self.cost = np.empty(replicates)
        self.components = np.zeros(len(COMPONENTS))
        self.stockouts, self.workforce = np.zeros(periods), np.zeros(periods)
        self.late = self.closing = 0.0

    def add(self, demand: Floats, orders: Floats, sold: Floats, start: int) -> None:
        """Each V-shaped cost needs one running sum of maxima; its two sides follow from the totals."""
        problem, costs, paths = self.problem, self.problem.costs, demand.shape[1]
        noise = ROUNDING_NOISE * problem.scale
        busier, net_stock, owed, scratch = np.zeros((4, paths))
        employed = larger_staff = np.zeros(1)
        previous = np.array([problem.workforce])
        for period, (production, workforce, inventory) in enumerate(_periods(self.policy, problem, demand)):
            busier += np.maximum(production, costs.productivity * workforce, out=scratch)
            employed, larger_staff = _plus(employed, workforce), _plus(larger_staff, np.maximum(workforce, previous))
            previous = workforce
            net_stock += inventory
            short = np.flatnonzero(inventory < -noise)  # usually few, so the rest looks at them alone
            backlog = -inventory[short]
            owed[short] += backlog
            self.stockouts[period] += len(short)
            self.late += float(np.minimum(backlog, orders[period].take(short)).sum())
            self.workforce[period] += float(workforce.sum()) * (paths // len(workforce))
        produced, laid_off = sold + (inventory - problem.inventory), larger_staff - employed
        overtime, idle = busier - costs.productivity * employed, busier - produced
        parts = (
            costs.payroll * employed,
            costs.hiring * (laid_off + (workforce - problem.workforce)) + costs.layoff * laid_off,
            costs.overtime * overtime + costs.idle * idle + costs.unit * produced,
            costs.holding * (net_stock + owed) + costs.shortage * owed,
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


def simulate(runs: Sequence[tuple[Policy, Problem]], blocks: Iterable[Floats], replicates: int) -> list[Outcome]:
    """Run each policy on the same demand and cost it by its problem. Blocks have shape (periods, paths)."""
    tallies: list[_Tally] = []
    start, ordered = 0, 0.0
    for demand in blocks:
        tallies = tallies or [_Tally(*run, len(demand), replicates) for run in runs]
        sold = reduce(_plus, demand, np.zeros(1))  # in period order, so the block's shape cannot change it
        orders = demand if demand.min() >= 0 else demand.clip(0)  # returns are no part of the fill rate
        for tally in tallies:
            tally.add(demand, orders, sold, start)
        start += demand.shape[1]
        ordered += float((sold if orders is demand else orders).sum())
    return [tally.outcome(ordered) for tally in tallies]
