"""A sample of demand paths, drawn in blocks that fit the processor's cache."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.streams import Generator, Pcg64, Purpose
from aggplan.support.arrays import Floats
from aggplan.support.threads import run_all, thread_count

# Paths in a block: enough to hide Python's cost for each step, and few enough to stay in the cache.
LARGEST_BLOCK = 100_000
DRAWS_IN_A_BLOCK = 8_000_000  # long horizons take fewer paths


@dataclass(frozen=True, eq=False)
class Sample:
    demand: Distribution
    generator: Generator
    replicates: int
    largest_block: int = LARGEST_BLOCK

    @property
    def block_size(self) -> int:
        return min(self.largest_block, DRAWS_IN_A_BLOCK // len(self.demand.mean))

    @property
    def block_count(self) -> int:
        return -(-self.replicates // self.block_size)

    def blocks(self) -> Iterator[Floats]:
        """Arrays of shape (periods, paths) that hold the replicates in order."""
        streams = [self.generator.stream(t, self.replicates) for t in range(len(self.demand.mean))]
        periods, batch = len(streams), self.block_size * thread_count()

        def draw(some: range, blocks: list[Floats]) -> None:
            for period in some:
                for block in blocks:
                    self.demand.draw(streams[period], period, block[period])

        # Each period's stream is drawn in order, so the threads share out the periods.
        for first in range(0, self.replicates, batch):
            starts = range(first, min(first + batch, self.replicates), self.block_size)
            blocks = [np.empty((periods, min(self.block_size, self.replicates - start))) for start in starts]
            shares = [range(thread, periods, thread_count()) for thread in range(thread_count())]
            run_all([partial(draw, some, blocks) for some in shares], blocks[0].size)
            yield from map(self._with_drift, blocks)

    def _with_drift(self, block: Floats) -> Floats:
        drift = np.zeros(1)
        for period, row in enumerate(block if self.demand.persistence else ()):
            row += drift
            drift = self.demand.drift_after(period, drift, row)
        return block

    def paths(self) -> Floats:
        return np.hstack(list(self.blocks()))

    def pick(self, replicates: list[int]) -> Floats:
        """The paths with these indices, without holding the whole sample."""
        found: dict[int, Floats] = {}
        for number, block in enumerate(self.blocks()):
            for replicate in replicates:
                if replicate // self.block_size == number:
                    found[replicate] = block[:, replicate % self.block_size].copy()
            if len(found) == len(set(replicates)):
                break
        return np.column_stack([found[replicate] for replicate in replicates])


def calibration_paths(demand: Distribution, count: int) -> Floats:
    """Paths on which a policy may set itself up. They are independent of every tuning and testing sample."""
    return Sample(demand, Pcg64(0, Purpose.CALIBRATION), count).paths()
