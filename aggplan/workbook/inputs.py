"""The cells of a plan's sheet that a planner may change: its decisions, costs and limits."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import COSTS
from aggplan.support.arrays import Floats
from aggplan.workbook.formulas import (
    DECISION,
    GIVEN,
    ZERO,
    Formula,
    Row,
)

MONEY = 1000.0  # a size that gives no decimals


class Inputs:
    """Collects a row for each cost and limit that a formula asks for."""

    def __init__(self, factory: Factory) -> None:
        self._factory, self.regular_capacity = factory, ZERO  # of which a limit on overtime is a share
        self.rows: list[Row] = []
        self.bounds: dict[tuple[int | None, str], list[Bound]] = defaultdict(list)  # by product and quantity
        for bound in factory.bounds:
            self.bounds[bound.product, "space" if bound.is_warehouse else bound.limit.quantity].append(bound)
        self.is_single = factory.names == ("",)

    def label(self, product: int | None, text: str) -> str:
        return (
            text[0].upper() + text[1:]
            if product is None or self.is_single
            else f"{self._factory.names[product]}: {text}"
        )

    def given(self, product: int | None, text: str, values: Floats) -> Row:
        self.rows.append(Row(self.label(product, text), GIVEN, values, size=0.0))
        return self.rows[-1]

    def cost(self, product: int | None, name: str) -> Formula:
        """Add a row for one of the costs as it was given, and return that."""
        values = self._factory.price_of(COSTS[name])
        return self.given(product, COSTS[name].label, values if product is None else values[product]).now

    def limits(self, row: Row, product: int | None, quantity: str, amount: Formula | None = None) -> None:
        """Add a row for each limit on a quantity, and turn the cells of `row` red where it, or `amount`, breaks one."""
        for limit, values, *_ in self.bounds[product, quantity]:
            given = self.given(product, limit.label, values)
            given.is_share, allowed = bool(limit.share_of), given.now
            if limit.share_of:  # only its text is used, and a blank cell's infinite value must not be multiplied
                allowed = replace(allowed, values=np.zeros(1)) * self.regular_capacity
            (row.keep_over if limit.is_floor else row.keep_under)(allowed, amount, only_if_set=given)

    def decision(self, kind: str, product: int | None, text: str, values: Floats, size: float) -> Row:
        """Return a row of yellow cells, which turn red for text or a negative number."""
        name = None if product is None or self.is_single else self._factory.names[product]
        row = Row(
            self.label(product, text), DECISION, values, size, has_total=product is not None, decides=(kind, name)
        )
        row.keep_over(ZERO)
        row.is_wrong.append(lambda t: f"ISTEXT({row.address(t)})")
        return row
