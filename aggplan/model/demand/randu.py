"""IBM's RANDU and GAUSS of 1968. A famously poor generator: use it to replay old work, not for new."""

from dataclasses import dataclass

import numpy as np

from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats

MULTIPLIER = 65539
MODULUS = 2**31
PERIOD = 2**29
UNIFORMS_PER_NORMAL = 12


@dataclass(frozen=True)
class Randu:
    """One sequence fills period 1 for every replicate, then period 2, and so on."""

    seed: int

    def stream(self, period: int, replicates: int) -> Stream:
        return _RanduStream(self.seed, drawn=period * replicates)


@dataclass
class _RanduStream:
    seed: int
    drawn: int  # demands that come before the next one

    def normal(self, out: Floats) -> None:
        out[:] = self._uniforms(len(out), UNIFORMS_PER_NORMAL).sum(axis=1) - UNIFORMS_PER_NORMAL / 2

    def exponential(self, out: Floats) -> None:
        out[:] = -np.log(self._uniforms(len(out), 1)[:, 0])

    def _uniforms(self, demands: int, each: int) -> Floats:
        """Return the next uniform numbers of the sequence, in a row of `each` for every demand."""
        state = self.seed * pow(MULTIPLIER, self.drawn * each, MODULUS) % MODULUS
        self.drawn += demands
        # The products wrap at 2**32, a multiple of the modulus, so nothing is lost.
        powers = np.cumprod(np.full(demands * each, MULTIPLIER, dtype=np.uint32), dtype=np.uint32)
        states = (powers * np.uint32(state)) & np.uint32(MODULUS - 1)
        return states.astype(np.float64).reshape(demands, each) / MODULUS
