"""One simulator for every policy, vectorised over demand paths."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np

from aggplan.model.paths import Policy
from aggplan.model.problem import Problem
from aggplan.model.tally import BOUGHT, COMPONENTS, LOST, Block, Totals, plain_tally, tally
from aggplan.support.arrays import Floats, keep_freed_memory
from aggplan.support.threads import WORTH_A_THREAD, results_of, run_all, thread_count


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
    costs, ordered = [np.empty(replicates) for _ in runs], list[float]()
    periods = max(problem.horizon for _, problem in runs) if runs else 0

    def tasks() -> Iterator[Callable[[], Totals]]:
        start = 0
        for demand in blocks:
            block, start = Block(demand, start), start + demand.shape[1]
            ordered.append(block.ordered)
            for (policy, problem), cost in zip(runs, costs, strict=True):
                task = partial(plain_tally if problem.is_plain else tally, policy, problem, block, cost)
                yield partial(copy, task()) if getattr(policy, "in_order", False) else task

    if replicates >= WORTH_A_THREAD:
        keep_freed_memory()
    sums: dict[int, Totals] = {}
    found = results_of(tasks(), periods * replicates, ahead=(thread_count() + 1) * len(runs))
    for run, totals in zip(cycle(range(len(runs))), found):
        sums[run] = sums[run] + totals if run in sums else totals
    finished = zip(runs, costs, sums.values(), strict=True)
    outcomes = [partial(_outcome, run[1], cost, totals, math.fsum(ordered)) for run, cost, totals in finished]
    return run_all(outcomes, replicates, most=2)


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
