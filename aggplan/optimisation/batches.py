"""Set-ups and batches in the factory's program, and the rows that make the search for them short."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from aggplan.model.factory import Factory
from aggplan.model.flow import delayed
from aggplan.model.keys import CEILING
from aggplan.optimisation.formulation import Formulation, Sum
from aggplan.support.arrays import Floats

LEAST_RUN = 1e-4  # of a typical quantity. Nobody sets up for less, so a set-up always shows as production
COVERED = (1, 2, 3)  # periods in a row whose demand is tied to their set-ups. More rows slow the search down
LARGEST_LOT = 2  # times the usual one, for each whole that shares of set-ups add up to
SHARE_PREMIUM = 1.4  # times a set-up's cost. Real lots are never timed as well as shares are


class Batches:
    """Ties production to set-ups and to whole batches.

    A plan for uncertain demand cannot know when later set-ups will fall. With `has_shares`, a product can therefore
    also be made with a share of a set-up, and the caller chooses the whole ones.
    """

    def __init__(self, model: Formulation, factory: Factory, made: Sum, most: Floats, has_shares: bool) -> None:
        scale, sets_up, multiple = factory.scale[:, None], factory.sets_up[:, None], factory.limits["batch_multiple"]
        if multiple.any() and not has_shares:
            batches = model.variable(made.shape, high=np.where(multiple > 0, inf, 0.0), whole=multiple > 0)
            model.equal(made - multiple * batches, np.where(multiple > 0, 0.0, inf), scale)
        price, parts = factory.costs["setup"], int(sets_up.any())
        is_searched = sets_up & (not has_shares)
        self.whole = model.variable(made.shape, price=price, high=is_searched, whole=is_searched, parts=parts)
        most_shares = np.where(sets_up, inf, 0.0)
        self.shares = model.variable(
            made.shape, price=SHARE_PREMIUM * price, high=most_shares, parts=parts * has_shares
        )
        self.setups = self.whole + self.shares
        if parts:
            where_it_applies = np.where(sets_up, 0.0, inf)
            least = np.maximum(smallest_batch(factory), LEAST_RUN * scale)
            model.at_most(made - most * self.whole - LARGEST_LOT * factory.lots * self.shares, where_it_applies, scale)
            model.at_most(least * self.setups - made, where_it_applies, scale)


def smallest_batch(factory: Factory, needed: Floats | float = 0.0) -> Floats:
    """Return the least that may be made in each period, if any is, and no less than what is `needed`."""
    least, multiple = np.maximum(factory.limits["batch_min"], needed), factory.limits["batch_multiple"]
    in_multiples = np.ceil(np.maximum(least, multiple) / np.where(multiple > 0, multiple, 1.0) - 1e-9) * multiple
    return np.asarray(np.maximum(least, in_multiples))


def most_in_one_run(factory: Factory, spare_hours: float = 0.0) -> Floats:
    """Return the most that the machines and the limit on production let each product be made in each period."""
    machines, most = factory.machines, factory.tightest("production", CEILING)
    for uses, setup, hours in zip(machines.uses, machines.setup_uses, machines.most_hours, strict=True):
        hours_left = hours + spare_hours - setup[:, None]
        by_machine = np.divide(hours_left, uses[:, None], out=np.full(most.shape, inf), where=uses[:, None] > 0)
        most = np.minimum(most, np.where(hours_left < 0, 0.0, by_machine))
    return most


def cover_demand_with_setups(model: Formulation, factory: Factory, setups: Sum, stock: Sum, otherwise: Sum) -> None:
    """Add the (l, S) rows of Barany, Van Roy and Wolsey, which cut off no plan but most fractions of a set-up.

    The demand of some periods in a row is in stock before them, or comes after a set-up among them, or is met
    `otherwise`: bought, late or never.
    """
    flow, scale = factory.flow, factory.scale[:, None]
    lacking = np.cumsum(factory.mean - flow.on_the_way, axis=1) - factory.inventory[:, None]
    demand = np.diff(np.maximum.accumulate(lacking.clip(0), axis=1), prepend=0.0)
    applies = (factory.sets_up & ~factory.may_keep_back)[:, None] & (demand > 0)
    for length, needed, met in spans(factory, demand, setups, otherwise, COVERED):
        model.at_least(stock.later(length) + met, np.where(applies, needed, -inf), scale)


def spans(
    factory: Factory, demand: Floats, setups: Sum, otherwise: Sum, lengths: Sequence[int], buffer: Floats | float = 0.0
) -> Iterator[tuple[int, Floats, Sum]]:
    """For each length, yield it, what the spans of that many periods need, and how much of that is met within them.

    Both are by product and by the span's last period. A set-up meets all that is needed from its arrival on. The need
    includes a `buffer`, which grows with the root of the length.
    """
    since, met = np.zeros_like(demand), 0 * otherwise
    for age in range(min(max(lengths), factory.horizon)):
        since = since + delayed(demand, np.full(len(demand), age))
        needed = since + buffer * np.sqrt(age + 1)
        met += needed * setups.later(factory.flow.making_time + age) + otherwise.later(age)
        if age + 1 in lengths:
            yield age + 1, needed, met
