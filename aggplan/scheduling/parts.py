"""The decision as named amounts that add up: what each product's supply is for, and what the people are for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aggplan.engines.linear.stock_costs import StockCosts, service_charge
from aggplan.model.paths import Paths
from aggplan.scheduling.rounding import people_step, steps_of, to_nearest
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats

BUILT_AHEAD, CANNOT_BE_MADE, LEFT_UNMADE = "built_ahead", "less_cannot_be_made", "less_left_unmade"
BUILDING_AHEAD, IDLE, ROUNDED = "building_ahead", "idle", "rounding"
SLIGHT = 0.05  # sds of demand, or people. A smaller amount needs no cause
SUREST = 0.9999  # chance of meeting demand, beyond which no stock is kept for safety


def worthwhile_stock(schedule: Schedule) -> Floats:
    """Return the stock of each product that pays for its holding cost by the shortages it prevents in one period."""
    factory = schedule.factory.window(0, 1)
    if schedule.experiment.is_linear(schedule.policy):
        bands = StockCosts.expected(factory, service_charge(factory)).terms(0, 1).stock
        return np.asarray(np.where(bands.prices < 0, bands.widths, 0.0).sum(axis=0)[:, 0])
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
    least_stock: Floats  # by product, as the path's own limits have it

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
    def needs(self) -> dict[str, Floats]:
        """The amounts that must be there whatever is decided, less the stock that goes towards them."""
        opening, columns = self.schedule.factory.inventory, self.schedule.products
        safety_stock = columns["safety_stock"][:, 0]
        needs = {
            "demand": columns["demand"][:, 0],
            "backlog": (-opening).clip(0),
            "safety_stock": safety_stock,
            "minimum_stock": (self.least_stock - safety_stock).clip(0),
        }
        return needs | {"less_stock": -np.minimum(opening.clip(0), sum(needs.values()))}

    @property
    def left_over(self) -> Floats:
        """The opening stock beyond those needs."""
        return np.asarray(self.schedule.factory.inventory.clip(0) + self.needs["less_stock"])

    @cached_property
    def of_products(self) -> dict[str, Floats]:
        """Amounts by product that add up to what is made and bought. Those that are taken off are negative."""
        needs, slight = self.needs, self.slight
        beyond_the_need = self.path.production[:, 0, 0] + self.path.bought[:, 0, 0] - sum(needs.values())
        is_rounding = (-slight <= beyond_the_need) & (beyond_the_need <= self._step)
        beyond = np.where(is_rounding, 0.0, beyond_the_need)
        room_for_safety = self.worthwhile - needs["safety_stock"] - needs["minimum_stock"] - self.left_over
        room_for_safety = to_nearest(room_for_safety, steps_of(self.schedule.factory)[:, 0])
        ahead = beyond - np.where(room_for_safety > slight, room_for_safety, 0.0)
        ahead = np.where(ahead > slight, ahead, 0.0)
        return needs | {
            "extra_safety_stock": beyond.clip(0) - ahead,
            BUILT_AHEAD: ahead,
            CANNOT_BE_MADE: beyond.clip(max=0),
            ROUNDED: beyond_the_need - beyond,
        }

    @cached_property
    def of_people(self) -> dict[str, float]:
        """Amounts in people that add up to the hires, less the layoffs."""
        staff, in_a_unit, made = self.path.factory.staff, self._people_in_a_unit, self.path.production[:, 0, 0]
        ahead = np.minimum(self.of_products[BUILT_AHEAD], made)
        spare = float(self.path.workforce[0, 0] - in_a_unit @ made)
        is_slight = 0 < spare < self.slight_in_people or abs(spare) < SLIGHT
        return {
            "needed_now": float(in_a_unit @ (made - ahead)),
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
