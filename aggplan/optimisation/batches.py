"""Set-ups and batches in the factory's program, and the rows that make the search for them short."""

from math import inf

import numpy as np

from aggplan.model.factory import Factory
from aggplan.model.flow import delayed
from aggplan.model.keys import CEILING
from aggplan.model.lots import demand_for_lots
from aggplan.optimisation.formulation import Formulation, Sum
from aggplan.support.arrays import Floats

LEAST_RUN = 1e-4  # of a typical quantity. Nobody sets up for less, so a set-up always shows as production
LONGEST_COVER = 3  # periods in a row whose demand is tied to their set-ups. More rows slow the search down


class Batches:
    """Ties production to set-ups and to whole batches.

    A plan for uncertain demand cannot know when later set-ups will fall. With `lots`, a product can therefore also be
    made with a share of a set-up, at what a unit of such a lot costs to set up for and to hold.
    """

    def __init__(self, model: Formulation, factory: Factory, made: Sum, most_made: Floats, lots: Floats | None) -> None:
        scale, sets_up, multiple = factory.scale[:, None], factory.sets_up[:, None], factory.limits["batch_multiple"]
        if multiple.any() and lots is None:
            batches = model.variable(made.shape, high=np.where(multiple > 0, inf, 0.0), whole=multiple > 0)
            model.equal(made - multiple * batches, np.where(multiple > 0, 0.0, inf), scale)
        price, parts = factory.costs["setup"], int(sets_up.any())
        if lots is None:
            self.whole = model.variable(made.shape, price=price, high=sets_up, whole=sets_up, parts=parts)
            self.shares, lots = model.variable(made.shape, parts=0), 0 * scale
        else:
            self.whole = model.variable(made.shape, price=price, high=0.0, parts=parts)
            shared = price + _holding_a_later_lot(factory, lots)
            self.shares = model.variable(made.shape, price=shared, high=np.where(sets_up, inf, 0.0), parts=parts)
        self.setups = self.whole + self.shares
        if parts:
            where_it_applies, most = np.where(sets_up, 0.0, inf), np.minimum(most_made, most_in_one_run(factory))
            least = np.maximum(smallest_batch(factory), LEAST_RUN * scale)
            model.at_most(made - most * self.whole - lots * self.shares, where_it_applies, scale)
            model.at_most(least * self.whole - made, where_it_applies, scale)


def _holding_a_later_lot(factory: Factory, lots: Floats) -> Floats:
    """Return what it costs to hold a lot until it is sold. The program itself counts that for the first period's."""
    periods_covered = lots / demand_for_lots(factory)
    holding = factory.costs["holding"] * lots * (periods_covered - 1).clip(0) / 2
    return np.asarray(holding * (np.arange(factory.horizon) > 0))


def smallest_batch(factory: Factory, needed: Floats | float = 0.0) -> Floats:
    """Return the least that may be made in each period, if any is, and no less than what is `needed`."""
    least, multiple = np.maximum(factory.limits["batch_min"], needed), factory.limits["batch_multiple"]
    in_multiples = np.ceil(np.maximum(least, multiple) / np.where(multiple > 0, multiple, 1.0) - 1e-9) * multiple
    return np.asarray(np.maximum(least, in_multiples))


def most_in_one_run(factory: Factory) -> Floats:
    """Return the most that the machines and the limit on production let each product be made in each period."""
    machines, most = factory.machines, factory.tightest("production", CEILING)
    for uses, setup, hours in zip(
        machines.uses, machines.setup_uses, machines.hours + machines.overtime_hours, strict=True
    ):
        hours_left = hours - setup[:, None]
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
    since, met = np.zeros_like(demand), 0 * otherwise
    for age in range(min(LONGEST_COVER, factory.horizon)):
        since = since + delayed(demand, np.full(len(demand), age))
        met += since * setups.later(flow.making_time + age) + otherwise.later(age)
        model.at_least(stock.later(age + 1) + met, np.where(applies, since, -inf), scale)
