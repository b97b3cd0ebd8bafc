"""What the policies and the simulator need to know about a demand distribution."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from aggplan.model.demand.streams import Stream
from aggplan.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Distribution(ABC):
    """Demands S_t, with a mean and one more parameter for each period.

    S_t = mean_t + drift_t + surprise_t. Surprises are independent, and the share `persistence` of each is added to the
    drift of all later periods. `sd`, `expected_shortage` and `chance_above` are those of a period without drift.
    """

    mean: Floats
    parameter: Floats
    persistence: float = 0.0

    parameter_key: ClassVar[str]  # the parameter's name in a config

    @property
    @abstractmethod
    def sd(self) -> Floats: ...

    @property
    @abstractmethod
    def lowest(self) -> Floats:
        """The least demand that a plan must allow for when it keeps production non-negative."""

    @abstractmethod
    def draw(self, stream: Stream, period: int, out: Floats) -> None:
        """Fill `out` with demands of one period, without drift."""

    @abstractmethod
    def safety_stock(self, exposure: Floats, service_level: Floats) -> Floats:
        """Return, for each period t, the quantile of sum_k exposure[k] * (S_{t-k} - mean_{t-k}), where S is demand."""

    @abstractmethod
    def expected_shortage(self, period: int, supply: Floats) -> Floats:
        """Return the mean amount by which a period's demand exceeds the supply."""

    @abstractmethod
    def chance_above(self, period: int, supply: Floats) -> Floats:
        """Return the chance that a period's demand exceeds the supply."""

    def negative_share(self) -> float:
        """Return the expected share of draws below zero."""
        return 0.0

    def window(self, start: int, stop: int) -> Self:
        return replace(self, mean=self.mean[start:stop], parameter=self.parameter[start:stop])

    def drift_after(self, period: int, drift: Floats, demand: Floats) -> Floats:
        """Return the next period's drift, once this period's demand is known."""
        return drift + self.persistence * (demand - float(self.mean[period]) - drift) if self.persistence else drift
