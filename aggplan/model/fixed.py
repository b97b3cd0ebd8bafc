"""Decisions that are already made. A floor and a ceiling hold each at its value, so all policies plan around it."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from aggplan.model.keys import CEILING, FLOOR, limits_on
from aggplan.support.arrays import Floats

FREE = inf  # in a period that is not fixed
KINDS = ("workforce", "production", "bought")


class Fixed(NamedTuple):
    kind: str
    product: str | None  # None for the whole factory, or its only product
    period: int
    value: float

    @property
    def key(self) -> str:
        return f"fixed.{self.kind}" if self.product is None else f"products.{self.product}.fixed.{self.kind}"


def holding(limits: Mapping[str, Floats], fixed: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return the limits with floor and ceiling set to each fixed value. Check the values against the limits first."""
    held = dict(limits)
    for kind, values in fixed.items():
        for limit in (*limits_on(kind, FLOOR), *limits_on(kind, CEILING)):
            held[limit.name] = np.where(values == FREE, held.get(limit.name, limit.absent), values)
    return held
