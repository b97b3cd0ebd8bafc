"""An order book: which quantities were ordered on which day, and for which period."""

import datetime
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aggplan.sales.periods.whole_periods import first_day, position_of_day, positions_of
from aggplan.support.arrays import Floats, Ints


class OrderLines(NamedTuple):
    due: Ints  # the position of the period
    ordered: Ints  # the ordinal of the day
    quantity: Floats


@dataclass(frozen=True, eq=False)
class OrderBook:
    """Its lines were all ordered before `today`. Arrays have a row for each product."""

    today: datetime.date
    period: str  # week, month or quarter
    lines: list[OrderLines] | None  # by product; None if the file does not say when they were ordered
    booked: Floats  # for today's period and the later ones
    overdue: Floats  # due in an earlier period, and known not to have been delivered

    @property
    def now(self) -> int:
        """The position of the period that `today` lies in, which is the first that is not over."""
        return position_of_day(self.today, self.period)

    @property
    def days_gone(self) -> int:
        """The days of that period that lie before `today`."""
        return self.today.toordinal() - first_day(self.now, self.period)

    def by_lead(self, product: int, start: int, origin: int, leads: int) -> Floats:
        """Return what was booked for each period when it lay 0, 1, 2, ... periods ahead, by period and lead.

        The periods run from the position `start` to `leads` past the `origin`, and only what had been ordered by
        the origin counts. Today's plan is made some days into its period, so then earlier ones are taken as if they
        had been too.
        """
        assert self.lines is not None
        due, ordered, quantity = self.lines[product]
        days_gone = self.days_gone if origin == self.now else 0
        periods_ahead = due - positions_of(ordered - days_gone, self.period)
        is_known = (ordered < first_day(origin, self.period) + days_gone) & (periods_ahead > 0)
        counted = is_known & (start <= due) & (due < origin + leads)
        first_seen = np.zeros((origin + leads - start, leads))
        np.add.at(first_seen, (due[counted] - start, periods_ahead[counted].clip(max=leads) - 1), quantity[counted])
        return np.cumsum(first_seen[:, ::-1], axis=1)[:, ::-1]

    def only(self, products: list[int]) -> "OrderBook":
        lines = None if self.lines is None else [self.lines[product] for product in products]
        return replace(self, lines=lines, booked=self.booked[products], overdue=self.overdue[products])

    def combined(self, weights: Floats) -> "OrderBook":
        """Return the book of new products, each of which is a weighted sum of these. `weights` has a row for each."""
        lines = None if self.lines is None else [_weighted(self.lines, row) for row in weights]
        return replace(self, lines=lines, booked=weights @ self.booked, overdue=weights @ self.overdue)


def _weighted(lines: list[OrderLines], weights: Floats) -> OrderLines:
    none = OrderLines(lines[0].due[:0], lines[0].ordered[:0], lines[0].quantity[:0])
    parts = [lines[item]._replace(quantity=weights[item] * lines[item].quantity) for item in np.flatnonzero(weights)]
    return OrderLines(*map(np.concatenate, zip(none, *parts, strict=True)))
