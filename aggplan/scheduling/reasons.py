"""Why the decision is what it is. A cause is named only if the decision, made again without it, bears that out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aggplan.errors import InputError, SolverError
from aggplan.scheduling.capacities import with_what_is_made_of_them
from aggplan.scheduling.causes import Cause, all_lifted, costs_that_matter, limits_that_bind
from aggplan.scheduling.parts import (
    BUILDING_AHEAD,
    BUILT_AHEAD,
    CANNOT_BE_MADE,
    IDLE,
    LEFT_UNMADE,
    Parts,
    worthwhile_stock,
)
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Flags, Floats
from aggplan.support.progress import tracked

LEAST_MOVE = 0.005  # of people, which is told
CLEAR_FALL = 0.1  # of an amount, by which it must fall for a cause to be named
MOSTLY = 0.5  # of an amount. A limit that explains so much spares the search among the costs
MOST_GROUPS = 2  # of causes that are tried together
USED_UP = 0.1  # of what is built ahead. With no more left, it counts as used
Place = tuple[str, int | None]  # the name of an amount, and its product or None for the people


class Explanation(NamedTuple):
    causes: list[Cause]  # one, or several that must all be lifted for the amount to fall
    share: float  # of the amount, by which it then falls

    @property
    def is_partial(self) -> bool:
        return self.share < MOSTLY


@dataclass(frozen=True, eq=False)
class Reasons:
    schedule: Schedule

    @cached_property
    def _parts(self) -> Parts:
        schedule = self.schedule
        return Parts(schedule, worthwhile_stock(schedule), schedule.path, schedule.factory.least_stock)

    def of_product(self, product: int) -> dict[str, float]:
        """Return the named amounts that add up to what is made and bought of a product."""
        amounts = {name: float(values[product]) for name, values in self._parts.of_products.items()}
        amounts[LEFT_UNMADE] = 0.0
        if amounts[CANNOT_BE_MADE] and not self._meets_a_limit(product):
            amounts[LEFT_UNMADE], amounts[CANNOT_BE_MADE] = amounts[CANNOT_BE_MADE], 0.0
        return amounts

    def _meets_a_limit(self, product: int) -> bool:
        """Say whether a limit holds a product back now: a trial has shown it, or a capacity that it needs is full."""
        is_full = (one.capacity.users[product] and 0 in one.full for one in self.schedule.bottlenecks)
        is_too_late = self._parts.arrives_in[product] > 0 and self.schedule.factory.loses[product]
        return (CANNOT_BE_MADE, product) in self.explanations or any(is_full) or bool(is_too_late)

    def draws_on_safety_stock(self, product: int) -> bool:
        """Say whether a component is short only of the safety stock that is there to let later batches round up."""
        factory, amounts = self.schedule.factory, self._parts.of_products
        is_covered = -amounts[CANNOT_BE_MADE][product] <= amounts["safety_stock"][product]
        return bool(factory.has_batches and factory.flow.is_component[product] and is_covered)

    @property
    def of_people(self) -> dict[str, float]:
        return self._parts.of_people

    @property
    def moves_people(self) -> bool:
        return abs(sum(self.of_people.values())) >= LEAST_MOVE

    def needed_for(self, product: int) -> list[int]:
        """List the periods whose demand the decision must meet: those up to the one in which it arrives."""
        return list(range(int(self._parts.arrives_in[product]) + 1))

    def built_for(self, product: int) -> list[int]:
        """List the planned periods that use up what is built ahead of a product. Older stock is used first."""
        factory, built = self.schedule.factory, self._parts.of_products[BUILT_AHEAD][product]
        arrival = int(self._parts.arrives_in[product])
        beyond_safety = (self.schedule.unrounded.stock[product, :, 0] - factory.safety_stock[product].clip(0))[arrival:]
        older = self._parts.left_over[product] + self._parts.of_products["filling_a_batch"][product]
        base = beyond_safety[0] - built - older
        left = np.minimum.accumulate(beyond_safety - base).clip(0, built)
        if factory.sets_up[product]:  # a lot is for the periods that sell it, since later lots make stock rise and fall
            path = self.schedule.unrounded
            taken = (path.demand + path.used)[product, arrival + 1 :, 0]
            left = (older + built - np.cumsum([0, *taken])).clip(0, built)
        used = -np.diff(left)
        return (arrival + 1 + np.flatnonzero((used > USED_UP * built / 4) & (left[:-1] > USED_UP * built))).tolist()

    def is_reached_later(self, cause: Cause, product: int | None) -> bool:
        """Say whether a capacity is full at the forecast while the stock is needed, and not just if demand is high."""
        if cause.capacity is None:
            return True
        periods = [] if product is None else self.built_for(product)
        is_full = cause.capacity.load_in(self.schedule.unrounded).is_full[:, 0]
        return bool(is_full[periods].any() if periods else is_full[1:].any())

    @cached_property
    def explanations(self) -> dict[Place, Explanation]:
        """The main cause of each amount that has any. Limits are tried first, then costs, and then several together."""
        schedule, config = self.schedule, self.schedule.config
        if not self._amounts.any():
            return {}
        limits = limits_that_bind(config, schedule.unrounded, schedule.sample)
        falls: dict[Cause, Floats] = {}
        for causes in (limits, list(costs_that_matter(config))):
            for cause in tracked(causes, "Finding the reasons", len(causes)):
                is_open = cause in limits or self._largest(falls) < MOSTLY * self._amounts
                if (self._may_explain(cause) & is_open).any():
                    falls[cause] = self._fall_without([cause]) * self._may_explain(cause)
        found, largest = {}, self._largest(falls)
        for at in np.flatnonzero(largest).tolist():
            enough = min(largest[at], MOSTLY * self._amounts[at])
            of_limits = [cause for cause in limits if cause in falls and falls[cause][at] >= enough]
            if self._places[at][0] == CANNOT_BE_MADE:  # what runs out now is plainer than what does so later
                of_limits = [one for one in falls if falls[one][at] and self._is_full_now(one)] or of_limits
            main = max(of_limits or falls, key=lambda cause: falls[cause][at])
            found[self._places[at]] = Explanation([main], falls[main][at] / self._amounts[at])
        is_open = (self._amounts > 0) & (largest == 0)
        return found | self._explained_together(list(falls), is_open)

    def _is_full_now(self, cause: Cause) -> bool:
        if cause.capacity is None:
            return bool(cause.component)
        return bool(cause.capacity.load_in(self.schedule.unrounded).is_full[0, 0])

    def _explained_together(self, causes: list[Cause], is_open: Flags) -> dict[Place, Explanation]:
        """Explain the amounts that no single cause does, as where two machines would each have the same built ahead."""
        groups: dict[tuple[Cause, ...], list[int]] = {}
        may_explain = {cause: self._may_explain(cause) for cause in causes}
        for at in np.flatnonzero(is_open).tolist():
            if len(group := tuple(cause for cause in causes if may_explain[cause][at])) > 1:
                groups.setdefault(group, []).append(at)
        found: dict[Place, Explanation] = {}
        for group in sorted(groups, key=lambda group: -len(groups[group]))[:MOST_GROUPS]:
            needed, fall = list(group), self._fall_without(group)
            places = [at for at in groups[group] if fall[at]]
            for cause in reversed(group) if places else ():
                fewer = [other for other in needed if other is not cause]
                if len(fewer) > 1 and (without_them := self._fall_without(fewer))[places].all():
                    needed, fall = fewer, without_them
            found |= {self._places[at]: Explanation(needed, fall[at] / self._amounts[at]) for at in places}
        return found

    # The amounts that may have a cause stand in one row, so that each solve serves them all.

    @cached_property
    def _places(self) -> list[Place]:
        products = range(len(self.schedule.factory.names))
        of_products = [(name, product) for name in (BUILT_AHEAD, CANNOT_BE_MADE) for product in products]
        return [*of_products, (BUILDING_AHEAD, None), (IDLE, None)]

    def _in_a_row(self, parts: Parts) -> Floats:
        of_people = [parts.of_people[name] if self.moves_people else 0.0 for name in (BUILDING_AHEAD, IDLE)]
        return np.concatenate([parts.of_products[BUILT_AHEAD], -parts.of_products[CANNOT_BE_MADE], of_people])

    @cached_property
    def _amounts(self) -> Floats:
        return self._in_a_row(self._parts)

    def _may_explain(self, cause: Cause) -> Flags:
        adds, holds_back = cause.users & cause.may_add, cause.users & cause.may_hold_back
        if cause.capacity:  # it may hold back what is made of its users, but not what they are made of
            holds_back = holds_back & with_what_is_made_of_them(self.schedule.factory, cause.capacity.users)
        of_people = [cause.may_add, cause.may_keep_idle]
        return np.asarray(np.concatenate([adds, holds_back, of_people]) & (self._amounts > 0))

    def _largest(self, falls: dict[Cause, Floats]) -> Floats:
        return np.asarray(np.max([0 * self._amounts, *falls.values()], axis=0))

    def _fall_without(self, causes: Sequence[Cause]) -> Floats:
        """Decide again with these causes lifted, and return by how much each amount clearly falls."""
        schedule, parts = self.schedule, self._parts
        try:
            lifted = schedule.experiment.trying(schedule.policy, all_lifted(causes, schedule.config))
            path = lifted.path_on(schedule.policy, schedule.unrounded.demand[:, : parts.arrives_in.max() + 1, 0])
        except (InputError, SolverError):  # a steady cost may clash with a limit, and then explains nothing
            return 0 * self._amounts
        left = self._in_a_row(replace(parts, path=path, least_stock=path.factory.least_stock))
        fall = self._amounts - left
        # Either plan may be rounded either way, so a fall that is sure to show takes twice that.
        beyond_rounding = 2 * np.concatenate([parts.slight, parts.slight, [parts.slight_in_people] * 2])
        is_clear = (left == 0) | (fall >= np.maximum(CLEAR_FALL * self._amounts, beyond_rounding))
        return np.where(is_clear, fall, 0.0)
