"""What a policy did on some demand paths, and all that follows from it: the quantities, costs and service."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import COMPONENTS, COSTS, MACHINE_OVERTIME, MULTIPLE
from aggplan.model.outcome import Outcome
from aggplan.support.arrays import Flags, Floats
from aggplan.support.moments import Moments

ROUNDING = 1e-9  # of a typical quantity. A price of 999999999 would turn less than that into money
TOLERANCE = 1e-5  # of a typical quantity, or of a person. The solver's own is a hundredth of that


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays run over product, period and path. Those about people have no axis for the product."""

    factory: Factory
    demand: Floats
    production: Floats
    bought: Floats
    stock: Floats  # on hand at the end of the period
    unmet: Floats  # owed at the end of the period, or lost in it
    drift: Floats  # what past surprises add to the mean demand
    workforce: Floats

    @property
    def count(self) -> int:
        return int(self.demand.shape[2])

    def first(self, count: int) -> "Paths":
        """Return the first `count` paths alone."""
        arrays = {field.name: getattr(self, field.name)[..., :count] for field in fields(self)[1:]}
        return replace(self, **arrays)

    def until(self, periods: int) -> "Paths":
        """Return the first `periods` alone."""
        arrays = {field.name: getattr(self, field.name)[..., :periods, :] for field in fields(self)[1:]}
        return replace(self, **arrays)

    @property
    def previous_workforce(self) -> Floats:
        return np.vstack([np.full(self.count, self.factory.staff.workforce), self.workforce[:-1]])

    @property
    def hires(self) -> Floats:
        return self._net_hires.clip(0)

    @property
    def layoffs(self) -> Floats:
        return (-self._net_hires).clip(0)

    @property
    def regular(self) -> Floats:
        productivity = self._by_path(self.factory.staff_cost("productivity"))
        return np.asarray(rules.regular_capacity(productivity, self.workforce))

    @property
    def arriving(self) -> Floats:
        """What reaches stock. `production` and `bought` are what is started."""
        return self.factory.flow.arriving(self.production, self.bought)

    @property
    def used(self) -> Floats:
        """What goes into making other products."""
        return self.factory.flow.used(self.production)

    @property
    def lacks_components(self) -> Flags:
        """Where more of a product is used in making others than was on hand or has arrived."""
        opening = np.broadcast_to(self.factory.inventory.clip(0)[:, None, None], self.stock[:, :1].shape)
        there = np.concatenate([opening, self.stock[:, :-1]], axis=1) + self.arriving
        return np.asarray(self.used > there + TOLERANCE * self.factory.scale[:, None, None])

    @cached_property
    def setups(self) -> Floats:
        return np.asarray(self.production > self.factory.noise[:, None, None], dtype=np.float64)

    @property
    def batch(self) -> Floats:
        """The production of the periods that have any, and NaN in the others."""
        return np.where(self.setups > 0, self.production, np.nan)

    @property
    def labour_used(self) -> Floats:
        return self._taken(self.factory.labour, self.factory.setup_labour)

    def _taken(self, by_a_unit: Floats, by_a_setup: Floats) -> Floats:
        taken = np.tensordot(by_a_unit, self.production, 1)
        return taken + np.tensordot(by_a_setup, self.setups, 1) if by_a_setup.any() else taken

    @property
    def overtime(self) -> Floats:
        return self._net_overtime.clip(0)

    @property
    def idle(self) -> Floats:
        return (-self._net_overtime).clip(0)

    @cached_property
    def load(self) -> Floats:
        """The hours worked, by machine, period and path."""
        return self._taken(self.factory.machines.uses, self.factory.machines.setup_uses)

    @property
    def machine_overtime(self) -> Floats:
        return _without_rounding(self.load - self._by_path(self.factory.machines.hours), self.load).clip(0)

    @cached_property
    def short(self) -> Floats:
        """The unmet demand, without what is only rounding error."""
        return np.where(self.unmet > self.factory.noise[:, None, None], self.unmet, 0.0)

    @property
    def lost(self) -> Floats:
        return self.short * self.factory.loses[:, None, None]

    @property
    def sold(self) -> Floats:
        return self.demand - self.lost

    @property
    def backlog(self) -> Floats:
        return self.short - self.lost

    @cached_property
    def inventory(self) -> Floats:
        """The stock less the backlog, which is what the next period opens with."""
        return self.stock - self.backlog

    @property
    def supply(self) -> Floats:
        """The opening stock plus what was made and bought. Less the drift, it compares with demand before drift."""
        return self.stock - self.unmet + self.demand - self.drift

    @cached_property
    def planned(self) -> Floats:
        """The stock that mean demand would leave. A product that may keep stock back counts what it keeps."""
        planned = self.supply - self._by_path(self.factory.mean)
        rationed = planned + self.lost if self.factory.is_certain else planned.clip(0)
        return np.where(self.factory.may_ration[:, None, None], rationed, planned)

    def counted_by(self, bound: Bound) -> Floats:
        """Return the amounts that a limit is about, by period and path."""
        amounts: Floats = getattr(self, bound.limit.quantity)
        if (row := bound.machine if bound.product is None else bound.product) is not None:
            return np.asarray(amounts[row])
        if bound.is_warehouse:  # one product's backlog makes no room for another
            return np.tensordot(self.factory.space, amounts.clip(0), 1)
        return amounts.sum(axis=0) if bound.limit.is_on_products else amounts

    def room_under(self, bound: Bound) -> Floats:
        """Return how far each period of each path is from a limit, in typical amounts. Below zero it is broken."""
        limit, amounts, allowed = bound.limit, self.counted_by(bound), self._by_path(bound.values)
        if limit.share_of:
            whole, is_set = getattr(self, limit.share_of), np.isfinite(allowed)
            allowed = np.where(is_set & (whole > 0), np.where(is_set, allowed, 0.0) * whole, np.inf)
        room = amounts - allowed if limit.is_floor else allowed - amounts
        if limit.side == MULTIPLE:
            room = -abs(amounts - allowed * np.round(amounts / np.where(allowed > 0, allowed, np.nan)))
        if limit.quantity == "batch":  # where nothing is made, or no multiple is set
            room = np.where(np.isnan(room), np.inf, room)
        return np.asarray(room / self.factory.typical_amount(bound))

    @property
    def gave_way(self) -> Flags:
        """Whether a limit on planned stock could not be kept, by period and path."""
        is_broken = np.zeros(self.workforce.shape, dtype=bool)
        for bound in self.factory.bounds:
            if bound.limit.quantity == "planned":
                is_broken |= self.room_under(bound) < -TOLERANCE
        return is_broken

    @cached_property
    def costs(self) -> dict[str, Floats]:
        """The cost of each kind that the factory has, by period and path."""
        costs = {kind: np.zeros(self.workforce.shape) for kind in COMPONENTS}
        for name, paid in self.payments():
            kind = MACHINE_OVERTIME if name == MACHINE_OVERTIME else str(COSTS[name].component)
            costs[kind] = costs.get(kind, 0.0) + paid
        return costs

    def payments(self) -> Iterator[tuple[str, Floats]]:
        """Yield the key of each cost that the factory has, with what is paid for it by period and path."""
        factory = self.factory
        for cost in COSTS.values():
            if cost.component and factory.has(cost.quantity):
                paid = self._by_path(factory.price_of(cost)) * getattr(self, cost.quantity)
                yield cost.name, paid.sum(axis=0) if cost.is_on_products else paid
        if factory.machines.overtime_hours.any():
            yield MACHINE_OVERTIME, (self._by_path(factory.machines.overtime_cost) * self.machine_overtime).sum(axis=0)

    def _worth_at_prices(self, units: Floats) -> float:
        """Return the mean over paths of what these units would sell for."""
        return float((self._by_path(self.factory.costs["price"]) * units).sum() / self.count)

    @cached_property
    def chances(self) -> Floats:
        """The chance that all of a period's demand is met, given the path's supply. On few paths that is a far better
        estimate of service than counting the shortages."""
        factory, chances = self.factory, np.where(self.short > 0, 0.0, 1.0)
        supply = self.supply + factory.noise[:, None, None]
        for product, t in np.argwhere(factory.sd[:, : supply.shape[1]] > 0).tolist():
            chances[product, t] = 1 - factory.demands[product].chance_above(t, supply[product, t])
        return chances

    def standard_error(self, values: Floats) -> Floats:
        """Return the standard error of the values' means over paths."""
        return np.asarray(values.std(axis=-1, ddof=min(self.count - 1, 1)) / math.sqrt(self.count))

    @cached_property
    def outcome(self) -> Outcome:
        cost = np.sum(list(self.costs.values()), axis=(0, 1))
        moments, orders = Moments.of(cost), self.demand.clip(0)  # returns are not orders
        return Outcome(
            cost=cost,
            mean=moments.mean,
            sd=moments.sd,
            components={kind: float(paid.sum() / self.count) for kind, paid in self.costs.items()},
            product_service=self.chances.mean(axis=2),
            service_errors=self.standard_error(self.chances.mean(axis=1)),
            service_error=float(self.standard_error(self.chances.mean(axis=(0, 1)))),
            orders=orders.sum(axis=(1, 2)),
            late=np.minimum(orders, self.short).sum(axis=(1, 2)),
            closing=self.inventory[:, -1] + self._on_the_way_at_the_end,
            workforce=self.workforce.mean(axis=1),
            bought=float(self.bought.sum() / self.count),
            lost=float(self.lost.sum() / self.count),
            gave_way=float(self.gave_way.mean()),
            revenue=self._worth_at_prices(self.sold),
            profit=self._worth_at_prices(self.demand) - moments.mean,  # the cost has the price of what was lost
        )

    @property
    def _on_the_way_at_the_end(self) -> Floats | float:
        """What has been paid for and has not yet arrived. It counts as closing stock."""
        flow = self.factory.flow
        if flow.is_at_once:
            return 0.0
        started = (self.production + self.bought).sum(axis=1) + flow.on_the_way.sum(axis=1, keepdims=True)
        return np.asarray(started - self.arriving.sum(axis=1))

    @cached_property
    def _net_hires(self) -> Floats:
        return _without_rounding(rules.net_hires(self.workforce, self.previous_workforce), self.workforce.max())

    @cached_property
    def _net_overtime(self) -> Floats:
        return _without_rounding(rules.net_overtime(self.labour_used, self.regular), self.factory.staff.scale)

    def _by_path(self, by_period: Floats) -> Floats:
        """Return the values of the periods that were run, with an axis for the paths."""
        return by_period[..., : len(self.workforce), None]


def _without_rounding(values: Floats, size: Floats | float) -> Floats:
    return np.where(abs(values) > ROUNDING * size, values, 0.0)
