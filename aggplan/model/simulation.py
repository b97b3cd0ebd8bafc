"""One simulator for every policy, vectorised over demand paths."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import accumulate, islice
from operator import add

import numpy as np

from aggplan.model.paths import Policy
from aggplan.model.problem import Problem
from aggplan.model.tally import BOUGHT, COMPONENTS, LOST, Block, Totals, plain_tally, tally
from aggplan.support.arrays import Floats
from aggplan.support.threads import run_all, thread_count

BLOCKS_A_THREAD = 2  # held at once


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a policy did on a sample."""

    cost: Floats  # of each path
    mean: float
    sd: float
    components: dict[str, float]  # mean cost by kind
    service_by_period: Floats  # share of paths that end the period with all demand met
    fill_rate: float  # share of demand met in its own period
    closing_inventory: float
    workforce: Floats  # mean of each period
    bought: float = 0.0  # mean units over the horizon
    lost: float = 0.0
    cut_back: float = 0.0  # share of decisions that the limits changed
    gave_way: float = 0.0  # share of decisions for which a limit on planned stock could not be kept

    @property
    def service(self) -> float:
        return float(self.service_by_period.mean())


def simulate(runs: Sequence[tuple[Policy, Problem]], blocks: Iterable[Floats], replicates: int) -> list[Outcome]:
    """Run each policy on the same demand and cost it by its problem. Blocks have shape (periods, paths).

    Policies and blocks go to threads, but their sums are added in the blocks' order, so the number of threads changes
    no bit. A policy with `in_order` set remembers earlier blocks, and gets them one after another.
    """
    costs, sums = [np.empty(replicates) for _ in runs], [list[Totals]() for _ in runs]
    stream, start, ordered = iter(blocks), 0, 0.0

    def tallied(run: int, some: Sequence[Block]) -> list[Totals]:
        return [(plain_tally if runs[run][1].is_plain else tally)(*runs[run], block, costs[run]) for block in some]

    while demands := list(islice(stream, BLOCKS_A_THREAD * thread_count())):
        starts, size = list(accumulate((demand.shape[1] for demand in demands), initial=start)), demands[0].size
        wave = run_all([partial(Block, *pair) for pair in zip(demands, starts, strict=False)], size)
        waiting = [run for run, (policy, _) in enumerate(runs) if getattr(policy, "in_order", False)]
        jobs = [(run, [block]) for block in wave for run in range(len(runs)) if run not in waiting]
        found = run_all([partial(tallied, *job) for job in jobs], size) + [tallied(run, wave) for run in waiting]
        for run, totals in zip([*(run for run, _ in jobs), *waiting], found, strict=True):
            sums[run] = [reduce(add, sums[run] + totals)]
        ordered = reduce(add, (block.ordered for block in wave), ordered)
        start = starts[-1]
    finished = zip(runs, costs, sums, strict=True)
    return run_all(
        [partial(_outcome, run[1], cost, totals, ordered) for run, cost, [totals] in finished], replicates, most=2
    )


def _outcome(problem: Problem, cost: Floats, sums: Totals, ordered: float) -> Outcome:
    paths, costs = len(cost), problem.costs
    components = dict(zip((*COMPONENTS, BOUGHT, LOST), (sums.components / paths).tolist(), strict=True))
    absent = [name for name, price in ((BOUGHT, costs.subcontract), (LOST, costs.lost_sale)) if price is None]
    return Outcome(
        cost=cost,
        mean=float(cost.mean()),
        sd=float(cost.std(ddof=1)) if paths > 1 else 0.0,
        components={name: mean for name, mean in components.items() if name not in absent},
        service_by_period=1 - sums.stockouts / paths,
        fill_rate=1 - sums.late / ordered if ordered else 1.0,
        closing_inventory=sums.closing / paths,
        workforce=sums.workforce / paths,
        bought=sums.bought / paths,
        lost=sums.lost / paths,
        cut_back=sums.cut_back / (paths * len(sums.workforce)),
        gave_way=sums.gave_way / (paths * len(sums.workforce)),
    )
