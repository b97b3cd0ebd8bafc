"""A sample of demand paths, drawn in blocks that fit the processor's cache."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from threading import Semaphore

import numpy as np

from aggplan.model.demand.distribution import Distribution
from aggplan.model.demand.streams import Generator, Pcg64, Purpose
from aggplan.support.arrays import NOTHING, Floats
from aggplan.support.threads import shared_out, stop_if_unwanted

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
        return min(self.replicates, self.largest_block, DRAWS_IN_A_BLOCK // len(self.demand.mean))

    def drawings(self) -> list[Callable[[], Floats]]:
        """Return a function for each block that draws it, in the shape (periods, paths). Call each once, in order.

        They may overlap on threads: a block takes each period's numbers as soon as the block before it has had its own.
        """
        streams = [self.generator.stream(t, self.replicates) for t in range(len(self.demand.mean))]
        starts = range(0, self.replicates, self.block_size)
        turns = [Semaphore(len(streams)), *(Semaphore(0) for _ in starts)]

        def draw(start: int, own_turn: Semaphore, next_turn: Semaphore) -> Floats:
            try:
                block = np.empty((len(streams), min(self.block_size, self.replicates - start)))
                for period, stream in enumerate(streams):
                    own_turn.acquire()
                    stop_if_unwanted()
                    self.demand.draw(stream, period, block[period])
                    next_turn.release()
            finally:
                next_turn.release(len(streams))  # after a failure, too, nobody is left waiting
            return self._with_drift(block)

        return [partial(draw, *block) for block in zip(starts, turns, turns[1:], strict=False)]

    def _with_drift(self, block: Floats) -> Floats:
        """Add to each period's demand, in place, what earlier surprises have left in its mean."""
        drift = NOTHING
        for period, row in enumerate(block if self.demand.persistence else ()):
            row += drift
            drift = self.demand.drift_after(period, drift, row)
        return block

    def _blocks(self, count: int | None = None) -> Iterator[Floats]:
        return (block for block, _ in shared_out(self.drawings()[:count], [], self.block_size))

    def paths(self) -> Floats:
        """Return the whole sample, in the shape (periods, paths)."""
        return np.hstack(list(self._blocks()))

    def pick(self, replicates: list[int]) -> Floats:
        """Return the paths with these indices, without holding the whole sample."""
        homes, columns = np.divmod(replicates, self.block_size)
        picked = np.empty((len(self.demand.mean), len(replicates)))
        for number, block in enumerate(self._blocks(homes.max() + 1)):
            picked[:, homes == number] = block[:, columns[homes == number]]
        return picked


def calibration_paths(demand: Distribution, count: int) -> Floats:
    """Return paths on which a policy may set itself up. They are independent of every tuning and testing sample."""
    return Sample(demand, Pcg64(0, Purpose.CALIBRATION), count).paths()
