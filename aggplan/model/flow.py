"""How goods flow through a factory: how long they take, what is on its way, and what is made from what."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Flow:
    """Arrays have a row for each product. What is started in a period reaches stock a lead time later."""

    making_time: Ints
    buying_time: Ints
    on_the_way: Floats  # started before the first period, by the period in which it arrives
    needs: Floats | None  # the units of each component that one of each product takes; None if none takes any

    @classmethod
    def at_once(cls, products: int, periods: int) -> "Flow":
        no_time = np.zeros(products, dtype=np.int64)
        return cls(no_time, no_time, np.zeros((products, periods)), None)

    @cached_property
    def is_at_once(self) -> bool:
        """Whether all that is made or bought is there in the same period, and made from nothing."""
        return not (
            self.making_time.any() or self.buying_time.any() or self.on_the_way.any() or self.is_component.any()
        )

    @cached_property
    def is_component(self) -> Flags:
        return np.zeros(len(self.making_time), dtype=bool) if self.needs is None else np.asarray(self.needs.any(axis=1))

    @cached_property
    def is_assembled(self) -> Flags:
        return np.zeros(len(self.making_time), dtype=bool) if self.needs is None else np.asarray(self.needs.any(axis=0))

    def arriving(self, production: Floats, bought: Floats) -> Floats:
        """Return what reaches stock, from what is started. All three are by product, period and path."""
        if self.is_at_once:
            return production + bought
        on_the_way = self.on_the_way[:, : production.shape[1], None]
        return np.asarray(on_the_way + delayed(production, self.making_time) + delayed(bought, self.buying_time))

    def used(self, production: Floats) -> Floats:
        """Return how much of each product goes into making the others."""
        return np.zeros_like(production) if self.needs is None else np.tensordot(self.needs, production, 1)

    def with_components(self, demand: Floats) -> Floats:
        return with_components(self.needs, demand)

    def window(self, periods: slice) -> "Flow":
        return replace(self, on_the_way=self.on_the_way[:, periods])


def with_components(needs: Floats | None, demand: Floats) -> Floats:
    """Return each product's demand together with all that others' demand takes of it, at any depth."""
    return demand if needs is None else np.asarray(np.linalg.solve(np.eye(len(demand)) - needs, demand))


def delayed(values: Floats, lags: Ints) -> Floats:
    """Move each product's values so many periods later. The periods before that have 0."""
    moved, periods = np.zeros_like(values), values.shape[1]
    for lag in np.unique(lags[lags < periods]).tolist():
        moved[lags == lag, lag:] = values[lags == lag, : periods - lag]
    return moved
