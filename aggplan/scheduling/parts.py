"""The decision as named amounts that add up: what each product's supply is for, and what the people are for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.engines.linear.stock_costs import StockCosts, service_charge
from aggplan.model.paths import Paths
from aggplan.optimisation.batches import smallest_batch
from aggplan.scheduling.rounding import people_step, steps_of, to_nearest
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats, Ints

BUILT_AHEAD, CANNOT_BE_MADE, LEFT_UNMADE = "built_ahead", "less_cannot_be_made", "less_left_unmade"
BUILDING_AHEAD, IDLE, ROUNDED = "building_ahead", "idle", "rounding"
SLIGHT = 0.05  # sds of demand, or people. A smaller amount needs no cause
SUREST = 0.9999  # chance of meeting demand, beyond which no stock is kept for safety


def worthwhile_stock(schedule: Schedule) -> Floats:
    """Return the stock of each product that pays for its holding cost by the shortages it prevents in one period."""
    periods = min(int(schedule.factory.lead_times.with_components.max()) + 1, schedule.factory.horizon)
    factory = schedule.factory.window(0, periods)
    if schedule.experiment.is_linear(schedule.policy):
        bands = StockCosts.expected(factory, service_charge(factory)).terms(0, periods).stock
        by_period = np.where(bands.prices < 0, bands.widths, 0.0).sum(axis=0)
        return np.asarray(by_period[np.arange(len(by_period)), np.minimum(factory.lead_times.usual, periods - 1)])
    [demand], holding = factory.demands, factory.costs["holding"].item()
    unmet = max(factory.costs["unmet"].item() - factory.loses[0] * schedule.factory.stock_value[0], 0.0)
    level = min(max(unmet / (unmet + holding or 1.0), 0.5), SUREST)  # the newsvendor's
    return replace(demand, persistence=0.0).safety_stock(np.ones(1), np.array([level]))


@dataclass(frozen=True, eq=False)
class Parts:
    """Splits the first period of a path, which is the schedule's or one that was planned with some limit lifted."""

    schedule: Schedule
    worthwhile: Floats  # stock, by product
    path: Paths
    least_stock: Floats  # by product and period, as the path's own limits have it

    @cached_property
    def slight(self) -> Floats:
        """The most of each product that is too little to need a cause."""
        return np.asarray(np.maximum(self._step, SLIGHT * self.schedule.factory.sd[:, 0]))

    @property
    def _step(self) -> Floats:
        return self.schedule.steps[:, 0] * (1 + 1e-9)

    @cached_property
    def slight_in_people(self) -> float:
        return float(self._people_in_a_unit @ self._step) + people_step(self.path.factory)

    @cached_property
    def arrives_in(self) -> Ints:
        """The period in which what is started now of each product arrives; of two sources, the later one's."""
        factory, now = self.schedule.factory, self.schedule.path
        is_made, is_bought = now.production[:, 0, 0] > 0, now.bought[:, 0, 0] > 0
        of_its_sources = np.maximum(factory.flow.making_time * is_made, factory.flow.buying_time * is_bought)
        lead_time = np.where(is_made | is_bought, of_its_sources, factory.lead_times.soonest)
        return np.asarray(np.minimum(lead_time, factory.horizon - 1))

    def _until_it_arrives(self, quantity: str, and_then: bool = True) -> Floats:
        """Add up a quantity over the periods before the decision arrives, `and_then` that period's too."""
        values = getattr(self.path, quantity)[..., 0]
        if values.shape[1] <= self.arrives_in.max():  # the schedule's horizon is shorter than a lead time
            values = np.hstack([values, getattr(self.schedule.unrounded, quantity)[:, values.shape[1] :, 0]])
        return np.asarray((values * (np.arange(values.shape[1]) < self.arrives_in[:, None] + and_then)).sum(axis=1))

    @cached_property
    def started(self) -> Floats:
        return np.asarray(self.path.production[:, 0, 0] + self.path.bought[:, 0, 0])

    @cached_property
    def _other_arrivals(self) -> Floats:
        """What arrives by the time that the decision does, without being part of it."""
        flow, now = self.schedule.factory.flow, self.path
        of_the_decision = now.production[:, 0, 0] * (flow.making_time <= self.arrives_in)
        of_the_decision += now.bought[:, 0, 0] * (flow.buying_time <= self.arrives_in)
        return np.asarray(np.round(self._until_it_arrives("arriving") - of_the_decision, 9))

    @cached_property
    def _lost_meanwhile(self) -> Floats:
        return self._until_it_arrives("lost", and_then=False)

    @cached_property
    def needs(self) -> dict[str, Floats]:
        """The amounts that must be there whatever is decided, less the stock and the arrivals that go towards them."""
        opening = self.schedule.factory.inventory
        on_arrival = np.arange(len(opening)), self.arrives_in
        safety_stock, least_stock = self.schedule.safety_stock[on_arrival], self.least_stock[on_arrival]
        needs = {
            "demand": self._until_it_arrives("demand"),
            "for_other_products": self._until_it_arrives("used"),
            "backlog": (-opening).clip(0),
            "safety_stock": safety_stock,
            "minimum_stock": (least_stock - safety_stock).clip(0),
        }
        needed = sum(needs.values()) - self._lost_meanwhile
        from_stock = np.minimum(opening.clip(0), needed)
        return needs | {
            "less_stock": -from_stock,
            "less_arriving": -np.minimum(self._other_arrivals, needed - from_stock),
        }

    @property
    def left_over(self) -> Floats:
        """The opening stock and the arrivals beyond those needs."""
        there = self.schedule.factory.inventory.clip(0) + self._other_arrivals
        return np.asarray(there + self.needs["less_stock"] + self.needs["less_arriving"])

    @cached_property
    def of_products(self) -> dict[str, Floats]:
        """Amounts by product that add up to what is made and bought. Those that are taken off are negative."""
        needs, slight = self.needs, self.slight
        beyond_the_need = self.started - sum(needs.values()) + self._lost_meanwhile
        filling = np.minimum(self._to_fill_a_batch(beyond_the_need), beyond_the_need.clip(0))
        beyond_the_need -= filling
        is_rounding = (-slight <= beyond_the_need) & (beyond_the_need <= self._step)
        beyond = np.where(is_rounding, 0.0, beyond_the_need)
        room_for_safety = self.worthwhile - needs["safety_stock"] - needs["minimum_stock"] - self.left_over
        room_for_safety = to_nearest(room_for_safety, steps_of(self.schedule.factory)[:, 0])
        ahead = beyond - np.where(room_for_safety > slight, room_for_safety, 0.0)
        ahead = np.where(ahead > slight, ahead, 0.0)
        return needs | {
            "extra_safety_stock": beyond.clip(0) - ahead,
            "filling_a_batch": filling,
            BUILT_AHEAD: ahead,
            CANNOT_BE_MADE: beyond.clip(max=0) - self._lost_meanwhile,
            ROUNDED: beyond_the_need - beyond,
        }

    def _to_fill_a_batch(self, beyond_the_need: Floats) -> Floats:
        """Return by how much the smallest batch that meets each product's need exceeds it."""
        made = self.path.production[:, 0, 0]
        to_make = (made - beyond_the_need).clip(0)
        batch = smallest_batch(self.path.factory, to_make[:, None])[:, 0]
        return np.where((made > 0) & (to_make > 0), batch - to_make, 0.0)

    @cached_property
    def of_people(self) -> dict[str, float]:
        """Amounts in people that add up to the hires, less the layoffs."""
        staff, in_a_unit, made = self.path.factory.staff, self._people_in_a_unit, self.path.production[:, 0, 0]
        ahead = np.minimum(self.of_products[BUILT_AHEAD], made)
        needed = float(self.path.labour_used[0, 0]) / (staff.periods[0].costs.productivity or np.inf)
        spare = float(self.path.workforce[0, 0]) - needed
        is_slight = 0 < spare < self.slight_in_people or abs(spare) < SLIGHT
        return {
            "needed_now": needed - float(in_a_unit @ ahead),
            BUILDING_AHEAD: float(in_a_unit @ ahead),
            IDLE: 0.0 if is_slight else max(spare, 0.0),
            ROUNDED: spare if is_slight else 0.0,
            "less_overtime": 0.0 if is_slight else min(spare, 0.0),
            "less_workforce": -float(staff.workforce),
        }

    @property
    def _people_in_a_unit(self) -> Floats:
        factory = self.path.factory
        return factory.labour / (factory.staff.periods[0].costs.productivity or np.inf)
