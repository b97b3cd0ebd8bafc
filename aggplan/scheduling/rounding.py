"""Rounds a plan's decisions as a person would, and keeps every limit that the plan kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.experiments.easing import machine_hours_of
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import CEILING, COSTS, FLOOR, LIMITS, ON_STOCK
from aggplan.model.paths import TOLERANCE, Paths
from aggplan.model.period import WHOLE
from aggplan.optimisation import highs
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.formulation import Sum
from aggplan.support.arrays import Flags, Floats
from aggplan.support.digits import unit_decimals

HARMLESS = 0.03  # sds of demand. So much less stock takes a third of a point off a service level of 95%
NOISE = 1e-7  # of a typical amount, which the solvers forgive
FEW_PEOPLE = 10  # under which a tenth of a person is too much to round away
HARDLY_MORE = 0.05  # of a step. The workforce is rounded up from there, so that rounding causes no overtime
DECISION_WEIGHT = 10  # of a move in the first period, against one in a later period
SAFETY_WEIGHT = 5  # of a move that cuts into a safety stock, against any other
PERSON_WEIGHT = 100  # of the work that a move of the workforce adds, against a move of as much production


def steps_of(factory: Factory) -> Floats:
    """Return the last digit with which each product's quantities are shown, as a column."""
    return np.array([[10.0 ** -unit_decimals(scale)] for scale in factory.scale.tolist()])


def people_step(factory: Factory) -> float:
    """Return the last digit with which the workforce is shown."""
    if factory.staff.whole_workers:
        return 1.0
    return 0.1 if factory.staff.usual_workforce >= FEW_PEOPLE else 0.01


def to_nearest(amounts: Floats, steps: Floats | float) -> Floats:
    return np.asarray(np.round(np.round(amounts / steps) * steps, 9) + 0.0)


def to_enough(amounts: Floats, steps: Floats, factory: Factory) -> Floats:
    """Round amounts that stand against demand: to the nearest step where that is harmless, and otherwise up."""
    sd = factory.sd[:, : amounts.shape[1]]
    may_drop = np.minimum((HARMLESS * sd.min(axis=1, keepdims=True) + NOISE * factory.scale[:, None]) / steps, 0.5)
    return to_nearest(np.ceil(amounts / steps - may_drop) * steps, steps)


def rounded(exact: Paths, steps: Floats, prohibitive: Sequence[Mapping[str, Flags]]) -> Paths:
    """Return one path with its decisions in whole `steps`, as far as the limits allow that.

    The running totals are rounded, so that stock never strays far. If that breaks a limit or leaves demand unmet, a
    search moves as few steps as it can. Where no whole steps will do, a few decisions keep their fractions.
    `prohibitive` has each product's costs that are meant to forbid something.
    """
    demand, forecast = exact.demand[..., 0], exact.factory.mean[:, : len(exact.workforce)]
    factory = exact.factory.with_certain_demand(demand)
    with_bans = _with_bans(factory, exact, prohibitive)
    at_either_demand = _with_room_for(with_bans, np.cumsum(demand - forecast, axis=1))
    strict, lenient = _Rounding(exact, steps, at_either_demand), _Rounding(exact, steps, with_bans)
    plan = strict.nearest
    if not strict.is_sound(plan):
        plan = strict.search(whole=True) or lenient.search(whole=False) or lenient.unrounded
    return plan.carried_out(factory)


@dataclass(frozen=True, eq=False)
class _Plan:
    made: Floats
    bought: Floats
    workforce: Floats
    kept: Floats  # stock that is not for sale

    def decide(self, situation: Situation) -> Decisions:
        t = slice(situation.period, situation.period + 1)
        return Decisions(self.made[:, t], self.workforce[t], self.bought[:, t], self.kept[:, t])

    def carried_out(self, factory: Factory) -> Paths:
        return run_policy(self, factory, factory.mean[..., None])


class _StockFlags(NamedTuple):
    """Flags by period for the limits on stock, in the order of `FactoryProgram.past_stock_limits`."""

    of_products: Flags
    under_all: Flags
    warehouse: Flags

    def under(self, bound: Bound) -> Flags:
        if bound.product is not None:
            return np.asarray(self.of_products[bound.product])
        return self.warehouse if bound.is_warehouse else self.under_all


@dataclass(frozen=True, eq=False)
class _Rounding:
    exact: Paths
    steps: Floats
    factory: Factory  # with the path's demand, and the limits to keep

    @cached_property
    def unrounded(self) -> _Plan:
        exact = self.exact
        kept = np.where(exact.short > 0, exact.stock, 0.0)
        return _Plan(exact.production[..., 0], exact.bought[..., 0], exact.workforce[:, 0], kept[..., 0])

    @cached_property
    def nearest(self) -> _Plan:
        """The plan with its running totals rounded, whatever the limits. What is fixed or in batches stays."""
        plan, factory = self.unrounded, self.factory
        is_in_batches = factory.limits["batch_multiple"].any(axis=1, keepdims=True)

        def in_steps(amounts: Floats, quantity: str) -> Floats:
            fixed = factory.tightest(quantity, FLOOR)
            is_fixed = fixed == factory.tightest(quantity, CEILING)
            totals = to_enough(np.cumsum(np.where(is_fixed, 0.0, amounts), axis=1), self.steps, self.exact.factory)
            rounded = np.where(is_fixed, fixed, to_nearest(np.diff(totals, prepend=0.0), self.steps))
            return np.where(is_in_batches, np.round(amounts, 9), rounded) if quantity == "production" else rounded

        kept = np.floor(plan.kept / self.steps + NOISE) * self.steps
        return _Plan(in_steps(plan.made, "production"), in_steps(plan.bought, "bought"), self._people_in_steps(), kept)

    def _people_in_steps(self) -> Floats:
        """Round the workforce up. One that has not changed stays, and so does one that is at a limit of its own."""
        staff, workforce, step = self.factory.staff, self.unrounded.workforce, people_step(self.exact.factory)
        people = to_nearest(np.ceil(workforce / step - HARDLY_MORE) * step, step)
        people = np.where(abs(workforce - staff.workforce) < WHOLE, staff.workforce, people)
        return people.clip(self.factory.staff_limit("workforce_min"), self.factory.staff_limit("workforce_max"))

    @cached_property
    def _is_short(self) -> Flags:
        return np.asarray(self.exact.short[..., 0] > 0)

    @property
    def _has_none_to_spare(self) -> Flags:
        """Where a step less would cut into a product's safety stock, or add to a later shortage."""
        will_be_short = np.logical_or.accumulate(self._is_short[:, ::-1], axis=1)[:, ::-1]
        safety_stock = self.exact.factory.safety_stock[:, : self.factory.horizon]
        return np.asarray(will_be_short | (self.exact.stock[..., 0] < safety_stock + self.steps))

    def is_sound(self, plan: _Plan) -> bool:
        """Say whether a plan keeps the limits and meets the demand, wherever the exact one does."""
        factory, paths = self.factory, plan.carried_out(self.factory)
        machines = [
            bound._replace(values=bound.values + overtime)
            for bound, overtime in zip(machine_hours_of(factory).values(), factory.machines.overtime_hours, strict=True)
        ]
        for bound in (*factory.bounds, *machines):
            is_broken = paths.room_under(bound)[:, 0] < -NOISE
            if bound.limit.quantity == "planned":
                is_broken &= ~self._gave_way.under(bound)
            if is_broken.any():
                return False
        return not ((paths.short[..., 0] > 0)[~self._is_short].any() or paths.lacks_components.any())

    def search(self, whole: bool) -> _Plan | None:
        """Find the sound plan whose running totals are nearest to the rounded ones, in `whole` steps or in any."""
        factory, start = self.factory, self.nearest
        rules = FactoryProgram(factory, Terms.exact(factory))
        moves = [
            self._moves(rules, rules.made, start.made, whole),
            self._moves(rules, rules.bought, start.bought, whole),
        ]
        step, may_move = people_step(self.exact.factory), np.full(factory.horizon, inf)
        if factory.staff.whole_workers:  # nobody is hired now for the sake of rounding
            may_move[0 if whole else slice(None)] = 0.0
        more, fewer = (rules.model.variable((factory.horizon,), step, high=may_move) for _ in range(2))
        rules.model.equal(rules.workforce - more + fewer, start.workforce)

        program = rules.model.program()
        prices, high, is_whole = np.zeros_like(program.prices), program.high.copy(), program.whole.copy()
        weights = np.append(DECISION_WEIGHT, np.ones(factory.horizon - 1))
        for move in moves:
            up, down = move.columns
            prices[up], prices[down] = weights, weights * np.where(self._has_none_to_spare, SAFETY_WEIGHT, 1)
            is_whole[move.columns] = whole
        in_steps_of_work = step * factory.staff.costs.productivity / (float(factory.labour @ self.steps[:, 0]) or 1.0)
        prices[(more + fewer).columns] = PERSON_WEIGHT * max(in_steps_of_work, 1.0) * weights
        is_whole[(more + fewer).columns] = whole
        high[rules.unmet.columns[:, ~self._is_short]] = 0.0
        for variable, is_allowed in zip(rules.past_stock_limits, self._gave_way, strict=True):
            high[variable.columns[:, ~is_allowed]] = 0.0
        if whole or factory.has_batches:  # nobody starts a run for one unit
            for decided, exact in ((rules.made, self.unrounded.made), (rules.bought, self.unrounded.bought)):
                high[decided.columns[:, exact <= NOISE * factory.scale[:, None]]] = 0.0

        x = highs.good_solution(replace(program, prices=prices, high=np.maximum(high, program.low), whole=is_whole))
        if x is None:
            return None
        made, bought = (
            np.round(amounts + np.diff(move.at(x), prepend=0.0), 9).clip(0)
            for amounts, move in zip((start.made, start.bought), moves, strict=True)
        )
        plan = _Plan(made, bought, np.round(start.workforce + (more - fewer).at(x), 9), start.kept)
        return plan if self.is_sound(plan) else None

    def _moves(self, rules: FactoryProgram, decided: Sum, start: Floats, whole: bool) -> Sum:
        """Add variables for how far a decision's running total moves from that of `start`, and return their sum."""
        most = (self.factory.horizon + 1) * self.steps if whole else inf
        up, down = (rules.model.variable(start.shape, self.steps, high=most) for _ in range(2))
        move = up - down
        rules.model.equal(decided - move + move.before, start, self.factory.scale[:, None])
        return move

    @cached_property
    def _gave_way(self) -> _StockFlags:
        """Where the exact plan itself could not keep a limit on stock."""
        shape = self.factory.mean.shape
        flags = _StockFlags(np.zeros(shape, dtype=bool), *np.zeros((2, shape[1]), dtype=bool))
        for bound in self.exact.factory.bounds:
            if bound.limit.quantity == "planned":
                flags.under(bound)[self.exact.room_under(bound)[:, 0] < -TOLERANCE] = True
        return flags


def _with_bans(factory: Factory, exact: Paths, prohibitive: Sequence[Mapping[str, Flags]]) -> Factory:
    """Set a limit of 0 wherever the exact plan avoids a prohibitive cost, which even a fraction would make huge."""
    of_people, of_stock = dict(factory.staff.limits), factory.limits["inventory"].copy()
    for product, own in enumerate(prohibitive):
        for name, is_prohibitive in own.items():
            quantity, is_banned = COSTS[name].quantity, is_prohibitive[: factory.horizon]
            if quantity == "stock":
                of_stock[product, is_banned & (exact.stock[product, :, 0] <= factory.noise[product])] = 0.0
            elif quantity in LIMITS and not LIMITS[quantity].is_on_products:
                is_avoided = getattr(exact, quantity)[:, 0] <= WHOLE
                of_people[quantity] = np.where(is_banned & is_avoided, 0.0, of_people.get(quantity, inf))
    staff = replace(factory.staff, limits=of_people)
    return replace(factory, staff=staff, limits=dict(factory.limits) | {"inventory": of_stock})


def _with_room_for(factory: Factory, extra: Floats) -> Factory:
    """Tighten the limits on stock, so that they also hold with so much `extra` stock by product and period.

    A schedule shows the forecast rounded. It can be fixed as shown only if it keeps the limits at the forecast itself.
    """
    limits, totals = dict(factory.limits), dict(factory.totals)
    for name in ON_STOCK:
        is_floor = LIMITS[name].is_floor
        limits[name] = limits[name] - (extra.clip(max=0) if is_floor else extra.clip(0))
        if name in totals:
            totals[name] = totals[name] - (extra.sum(axis=0).clip(max=0) if is_floor else factory.space @ extra.clip(0))
    return replace(factory, limits=limits, totals=totals)
