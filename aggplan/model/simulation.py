"""One simulator for every policy, vectorised over demand paths, with the cost (1.35)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from aggplan.model.paths import Policy, steps
from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.support.arrays import Flags, Floats

COMPONENTS = ("payroll", "hiring and layoff", "overtime and idle time", "inventory")
BOUGHT, LOST = "subcontracting", "lost sales"  # components of a factory that has them


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a policy did on a sample."""

    cost: Floats  # of each path
    components: dict[str, float]  # mean cost by kind
    service_by_period: Floats  # share of paths that end the period with all demand met
    fill_rate: float  # share of demand met in its own period
    closing_inventory: float
    workforce: Floats  # mean of each period
    bought: float = 0.0  # mean units over the horizon
    lost: float = 0.0
    cut_back: float = 0.0  # share of decisions that the limits changed
    gave_way: float = 0.0  # share of decisions for which a limit on planned stock could not be kept

    @cached_property
    def mean(self) -> float:
        return float(self.cost.mean())

    @cached_property
    def sd(self) -> float:
        return float(self.cost.std(ddof=1)) if len(self.cost) > 1 else 0.0

    @property
    def service(self) -> float:
        return float(self.service_by_period.mean())


def _plus(total: Floats, values: Floats) -> Floats:
    """Adds in place once the total has a value for each path."""
    return np.add(total, values, out=total if len(total) > 1 else None)


class Tally:
    """Costs one policy on block after block of paths."""

    def __init__(self, policy: Policy, problem: Problem, periods: int, replicates: int) -> None:
        self.policy, self.problem = policy, problem
        self.cost = np.empty(replicates)
        self.components = np.zeros(len(COMPONENTS) + 2)
        self.stockouts, self.workforce = np.zeros(periods), np.zeros(periods)
        self.late = self.closing = self.bought = self.lost = self.cut_back = self.gave_way = 0.0

    def add(self, demand: Floats, orders: Floats, sold: Floats, start: int) -> None:
        problem, paths, noise = self.problem, demand.shape[1], self.problem.noise
        loses = problem.costs.lost_sale is not None
        parts, previous = np.zeros((len(self.components), paths)), np.array([problem.workforce])

        def total(values: Floats | Flags) -> float:
            return float(values.sum() * (paths // len(values)))

        for t, (wanted, done, net_stock, drift) in enumerate(steps(self.policy, problem, demand)):
            period, unmet = problem.periods[t], np.where(net_stock < -noise, -net_stock, 0.0)
            payroll, changes, making, buying = period.decision_costs(previous, done)
            holding, shortage = period.stock_costs(net_stock + unmet, unmet)
            for part, cost in zip(
                (0, 1, 2, 3, 4, 5 if loses else 3), (payroll, changes, making, holding, buying, shortage), strict=True
            ):
                parts[part] += cost
            moved = np.maximum(abs(done.production - wanted.production), abs(done.bought - wanted.bought)) > noise
            self.cut_back += total(moved | (abs(done.workforce - period.rounded(wanted.workforce)) > WHOLE))
            planned = net_stock + demand[t] - period.mean - drift
            self.gave_way += total(
                (planned > period.limits.inventory + noise) | (planned < period.limits.closing_inventory - noise)
            )
            self.stockouts[t] += np.count_nonzero(unmet)
            self.late += float(np.minimum(unmet, orders[t]).sum())
            self.workforce[t] += total(done.workforce)
            self.bought += total(done.bought)
            self.lost += total(unmet) * loses
            previous = done.workforce
        self.cost[start : start + paths] = reduce(np.add, parts)
        self.components += parts.sum(axis=1)
        self.closing += float(period.carried(net_stock).sum())

    def outcome(self, ordered: float) -> Outcome:
        paths, costs = len(self.cost), self.problem.costs
        components = dict(zip((*COMPONENTS, BOUGHT, LOST), (self.components / paths).tolist(), strict=True))
        absent = [name for name, cost in ((BOUGHT, costs.subcontract), (LOST, costs.lost_sale)) if cost is None]
        return Outcome(
            cost=self.cost,
            components={name: cost for name, cost in components.items() if name not in absent},
            service_by_period=1 - self.stockouts / paths,
            fill_rate=1 - self.late / ordered if ordered else 1.0,
            closing_inventory=self.closing / paths,
            workforce=self.workforce / paths,
            bought=self.bought / paths,
            lost=self.lost / paths,
            cut_back=self.cut_back / (paths * len(self.workforce)),
            gave_way=self.gave_way / (paths * len(self.workforce)),
        )


class PlainTally(Tally):
    """The same in a third of the passes, where costs are constant: each V-shaped cost then needs one running sum
    of maxima, and its two sides follow from the totals."""

    def add(self, demand: Floats, orders: Floats, sold: Floats, start: int) -> None:
        problem, costs, paths = self.problem, self.problem.costs, demand.shape[1]
        busier, net_stock, owed, scratch = np.zeros((4, paths))
        employed = larger_staff = np.zeros(1)
        previous = np.array([problem.workforce])
        for period, (_, (production, workforce, _), inventory, _) in enumerate(steps(self.policy, problem, demand)):
            busier += np.maximum(production, costs.productivity * workforce, out=scratch)
            employed, larger_staff = _plus(employed, workforce), _plus(larger_staff, np.maximum(workforce, previous))
            previous = workforce
            net_stock += inventory
            short = np.flatnonzero(inventory < -problem.noise)  # usually few, so the rest looks at them alone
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
        self.components[: len(parts)] += [float(part.sum()) * (paths // len(part)) for part in parts]
        self.closing += float(inventory.sum())


def simulate(runs: Sequence[tuple[Policy, Problem]], blocks: Iterable[Floats], replicates: int) -> list[Outcome]:
    """Run each policy on the same demand and cost it by its problem. Blocks have shape (periods, paths)."""
    tallies: list[Tally] = []
    start, ordered = 0, 0.0
    for demand in blocks:
        tallies = tallies or [(PlainTally if run[1].is_plain else Tally)(*run, len(demand), replicates) for run in runs]
        sold = reduce(_plus, demand, np.zeros(1))  # in period order, so the block's shape cannot change it
        orders = demand if demand.min() >= 0 else demand.clip(0)  # returns are no part of the fill rate
        for tally in tallies:
            tally.add(demand, orders, sold, start)
        start += demand.shape[1]
        ordered += float((sold if orders is demand else orders).sum())
    return [tally.outcome(ordered) for tally in tallies]
