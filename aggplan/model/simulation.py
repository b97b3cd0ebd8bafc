"""The aggregate engine's simulator, for any policy, vectorised over demand paths."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from aggplan.model.demand.sample import LARGEST_BLOCK, Sample
from aggplan.model.keys import BOUGHT, COMPONENTS, LOST
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.service import sampling_error
from aggplan.model.tally import DemandBlock, Totals, plain_tally, tally
from aggplan.model.trace import Policy
from aggplan.support.arrays import Floats, keep_freed_memory
from aggplan.support.progress import tracked
from aggplan.support.threads import shared_out


def simulate(runs: Sequence[tuple[Policy, Problem]], demand: Sample | Floats, label: str = "") -> list[Outcome]:
    """Run each policy on the same demand, of shape (periods, paths), and cost it by its problem.

    Work goes to threads, but the sums are added in the blocks' order, so the number of threads changes no bit.
    A policy with `in_order` set remembers earlier blocks, and gets them one after another on the calling thread.
    With a `label`, progress is reported.
    """
    paths, size, drawings = _blocks(demand)
    costs = [np.empty(paths) for _ in runs]
    tallies = [
        partial(_tally_for(problem), policy, problem, cost) for (policy, problem), cost in zip(runs, costs, strict=True)
    ]
    free = [run for run, (policy, _) in enumerate(runs) if not getattr(policy, "in_order", False)]

    def block_from(start: int, draw: Callable[[], Floats]) -> DemandBlock:
        return DemandBlock(draw(), start)

    keep_freed_memory()
    sums: dict[int, Totals] = {}
    ordered = []
    makers = [partial(block_from, number * size, draw) for number, draw in enumerate(drawings)]
    with closing(shared_out(makers, [tallies[run] for run in free], size)) as begun:
        for block, results in tracked(begun, label, len(makers)) if label else begun:
            ordered.append(block.ordered)
            found = dict(zip(free, results, strict=True))
            for run, tally_of in enumerate(tallies):
                totals = found[run] if run in found else tally_of(block)
                sums[run] = sums[run] + totals if run in sums else totals
    finished = zip(runs, costs, sums.values(), strict=True)
    return [_outcome(problem, cost, totals, math.fsum(ordered)) for (_, problem), cost, totals in finished]


def _tally_for(problem: Problem) -> Callable[[Policy, Problem, Floats, DemandBlock], Totals]:
    """Choose the quick tally where it applies. A prohibitive cost would magnify its rounding error."""
    return plain_tally if problem.is_plain and not problem.prohibitive else tally


def _blocks(demand: Sample | Floats) -> tuple[int, int, list[Callable[[], Floats]]]:
    """Return the number of paths in all and in a block, and a function for each block that gives its demand."""
    if isinstance(demand, Sample):
        return demand.replicates, demand.block_size, demand.drawings()
    paths = demand.shape[1]
    blocks = np.hsplit(demand, range(LARGEST_BLOCK, paths, LARGEST_BLOCK))
    return paths, blocks[0].shape[1], [block.view for block in blocks]


def _outcome(problem: Problem, cost: Floats, sums: Totals, ordered: float) -> Outcome:
    paths, costs = len(cost), problem.costs
    components = dict(zip((*COMPONENTS, BOUGHT, LOST), (sums.components / paths).tolist(), strict=True))
    absent = [name for name, price in ((BOUGHT, costs.subcontract), (LOST, costs.lost_sale)) if price is None]
    service = 1 - sums.stockouts / paths
    service_error = sampling_error(float(service.mean()), paths)  # at most, as if a path's periods went together
    return Outcome(
        cost=cost,
        mean=sums.cost.mean,
        sd=sums.cost.sd,
        components={name: mean for name, mean in components.items() if name not in absent},
        product_service=service[None],
        service_errors=np.array([service_error]),
        service_error=service_error,
        orders=np.array([ordered]),
        late=np.array([sums.late]),
        closing=np.array([[sums.closing / paths]]),
        workforce=sums.workforce / paths,
        bought=sums.bought / paths,
        lost=sums.lost / paths,
        cut_back=sums.cut_back / (paths * len(sums.workforce)),
        gave_way=sums.gave_way / (paths * len(sums.workforce)),
    )
