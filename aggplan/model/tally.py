"""The cost (1.35) of one policy on one block of demand paths."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from aggplan.model.keys import COMPONENTS
from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.model.trace import Policy, steps
from aggplan.support.arrays import ROUNDING, Flags, Floats, plus
from aggplan.support.moments import Moments


@dataclass
class Totals:
    """Sums over some paths."""

    components: Floats
    stockouts: Floats  # by period
    workforce: Floats
    cost: Moments = field(default_factory=Moments)
    late: float = 0.0
    closing: float = 0.0
    bought: float = 0.0
    lost: float = 0.0
    cut_back: float = 0.0
    gave_way: float = 0.0

    @classmethod
    def empty(cls, periods: int) -> "Totals":
        return cls(np.zeros(len(COMPONENTS) + 2), np.zeros(periods), np.zeros(periods))

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*(ours + theirs for ours, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))


class DemandBlock:
    """Demand of shape (periods, paths), and what every policy's tally needs of it."""

    def __init__(self, demand: Floats, start: int) -> None:
        self.demand, self.paths = demand, slice(start, start + demand.shape[1])
        self.sold, has_returns = np.zeros(demand.shape[1]), False
        for sales in demand:
            self.sold += sales  # in period order, so the block's shape cannot change it
            has_returns |= bool(sales.min() < 0)
        self.orders = demand.clip(0) if has_returns else demand  # returns are not orders
        self.ordered = float((self.orders if has_returns else self.sold).sum())

    def total(self, values: Floats | Flags) -> float:
        """Return the sum over the block's paths. A single value stands for all of them."""
        return float(values.sum() * (len(self.sold) // len(values)))


def _priced(*terms: tuple[float, Floats]) -> Floats:
    """Return the sum of prices times amounts. The amounts are overwritten."""
    return reduce(plus, (np.multiply(price, amount, out=amount) for price, amount in terms))


def stock_and_unmet(problem: Problem, net_stock: Floats) -> tuple[Floats, Floats]:
    """Split net stock into stock on hand and unmet demand, each without what is only rounding error."""
    on_hand = np.where(net_stock > ROUNDING * problem.scale, net_stock, 0.0)
    return on_hand, np.where(net_stock < -problem.noise, -net_stock, 0.0)


def tally(policy: Policy, problem: Problem, cost: Floats, block: DemandBlock) -> Totals:
    """Cost one policy on one block, and write each path's cost into its place in `cost`."""
    (periods, paths), noise, loses = block.demand.shape, problem.noise, problem.costs.lost_sale is not None
    sums, previous = Totals.empty(periods), np.array([problem.workforce])
    parts = np.zeros((len(sums.components), paths))
    for t, (wanted, done, net_stock, drift) in enumerate(steps(policy, problem, block.demand)):
        period, (on_hand, unmet) = problem.periods[t], stock_and_unmet(problem, net_stock)
        payroll, changes, making, buying = period.decision_costs(previous, done, exactly=True)
        holding, shortage = period.stock_costs(on_hand, unmet)
        for part, values in enumerate((payroll, changes, making, holding, buying)):
            parts[part] += values
        parts[-1 if loses else COMPONENTS.index("inventory")] += shortage
        moved = np.maximum(abs(done.production - wanted.production), abs(done.bought - wanted.bought)) > noise
        sums.cut_back += block.total(moved | (abs(done.workforce - period.rounded(wanted.workforce)) > WHOLE))
        planned, limits = net_stock + block.demand[t] - period.mean - drift, period.limits
        sums.gave_way += block.total((planned > limits.inventory + noise) | (planned < limits.least_stock - noise))
        sums.stockouts[t], sums.workforce[t] = np.count_nonzero(unmet), block.total(done.workforce)
        sums.late += float(np.minimum(block.orders[t], unmet).sum())
        sums.bought += block.total(done.bought)
        sums.lost += block.total(unmet) * loses
        previous = done.workforce
    cost[block.paths] = reduce(np.add, parts)
    sums.cost = Moments.of(cost[block.paths])
    sums.components, sums.closing = parts.sum(axis=1), float(period.carried(net_stock).sum())
    return sums


def plain_tally(policy: Policy, problem: Problem, cost: Floats, block: DemandBlock) -> Totals:
    """Do what `tally` does in a third of the passes, for constant costs without limits.

    Each V-shaped cost then needs one running sum of maxima, and its two sides follow from the totals.
    """
    (periods, paths), costs, short_below = block.demand.shape, problem.costs, -problem.noise
    owed, scratch = np.zeros(paths), np.empty(paths)
    sums, previous = Totals.empty(periods), np.array([problem.workforce])
    employed, larger_staff, busier, net_stock = np.zeros((4, 1))
    for t, (_, (production, workforce, _), inventory, _) in enumerate(steps(policy, problem, block.demand)):
        spare = scratch if len(workforce) == paths else None
        regular = np.multiply(costs.productivity, workforce, out=spare)
        busier = plus(busier, np.maximum(production, regular, out=scratch))
        larger_staff = plus(larger_staff, np.maximum(workforce, previous, out=spare))
        employed, previous = plus(employed, workforce), workforce
        net_stock = plus(net_stock, inventory)
        [short] = (inventory < short_below).nonzero()  # usually few, so the rest looks at them alone
        backlog = -inventory[short]
        owed[short] += backlog
        sums.stockouts[t], sums.workforce[t] = len(short), block.total(workforce)
        sums.late += float(np.minimum(block.orders[t][short], backlog).sum())
    # From here on each running sum is worked into its cost in place, while it is still in the cache.
    produced = plus(np.subtract(inventory, problem.inventory, out=scratch), block.sold)
    laid_off = np.subtract(larger_staff, employed, out=larger_staff)
    hired = plus(workforce - problem.workforce, laid_off)
    overtime, idle = busier - costs.productivity * employed, np.subtract(busier, produced, out=busier)
    parts = (
        _priced((costs.payroll, employed)),
        _priced((costs.hiring, hired), (costs.layoff, laid_off)),
        _priced((costs.overtime, overtime), (costs.idle, idle), (costs.unit, produced)),
        _priced((costs.holding, plus(net_stock, owed)), (costs.shortage, owed)),
    )
    total = np.add(parts[0], parts[1], out=cost[block.paths])
    for part in parts[2:]:
        total += part
    sums.components[: len(parts)] = [block.total(part) for part in parts]
    sums.cost, sums.closing = Moments.of(total), float(inventory.sum())
    return sums
