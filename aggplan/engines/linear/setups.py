"""Turns a plan's shares of set-ups into whole ones, in the period that is being decided and in the next."""

from math import inf

import numpy as np

from aggplan.engines.linear.arrivals import Arrivals
from aggplan.model.keys import FLOOR
from aggplan.model.paths import TOLERANCE
from aggplan.optimisation.batches import most_in_one_run, smallest_batch
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Flags, Floats

TOKEN = 0.001  # of a typical quantity. A run of less is not worth its set-up
ROUNDS_UP = 0.3  # a share of a set-up from which it counts as whole
TRIALS = 2  # products in each period for which the other choice is tried


class Setups:
    """Each method leaves its choice in the solver's bounds. Arrays of choices are a column, with a row a product."""

    def __init__(self, arrivals: Arrivals) -> None:
        self._arrivals, self._rules = arrivals, arrivals.rules
        window = self._window = arrivals.rules.factory
        self._scale = window.scale[:, None]
        self._is_forced = window.tightest("production", FLOOR) > 0
        has_room = most_in_one_run(window) > smallest_batch(window) * (1 - TOLERANCE)
        self._is_possible = window.sets_up[:, None] & has_room
        self._at_stake = window.costs["setup"] + window.costs["holding"] * window.lots

    def in_this_period(self, solver: WarmSolver, x: Floats) -> Floats | None:
        """Set up for the products that cannot wait, and for those that the plan `x` would rather make now.

        If the limits do not allow them all, the least urgent wait.
        """
        is_set_up, urgency = self._wanted_now(solver, x)
        while (plan := self._solved(solver, 0, is_set_up)) is None and is_set_up.any():
            is_set_up[np.where(is_set_up, np.nan_to_num(urgency), inf).argmin()] = False
        if plan is None:
            return None
        is_in_vain = (self._rules.made.first.at(plan) < TOKEN * self._scale) & ~self._is_forced[:, :1]
        if (is_set_up & is_in_vain).any():
            is_set_up &= ~is_in_vain
            plan = self._solved(solver, 0, is_set_up)
        can_wait = urgency <= TOLERANCE
        return None if plan is None else self._improved(solver, 0, is_set_up, can_wait, x, plan)

    def in_the_next_period(self, solver: WarmSolver, x: Floats) -> Floats | None:
        """Settle which products are set up next, so that each lot that is made now either lasts or does not.

        Components keep their shares, since they must follow whatever is made of them.
        """
        rules, is_free = self._rules, ~self._window.flow.is_component[:, None]
        is_made = rules.made.at(x) > TOKEN * self._scale
        is_due = is_made[:, 1:2] & ~is_made[:, :1]
        is_wanted = rules.batches.shares.in_period(1).at(x) >= ROUNDS_UP
        is_set_up = is_free & self._is_possible[:, 1:2] & (self._is_forced[:, 1:2] | is_due | is_wanted)
        plan = self._solved(solver, 1, is_set_up)
        return None if plan is None else self._improved(solver, 1, is_set_up, is_free, x, plan)

    def _wanted_now(self, solver: WarmSolver, x: Floats) -> tuple[Flags, Floats]:
        """Return which products to set up for, and by how much each would be below its safety stock without."""
        rules, is_forced = self._rules, self._is_forced[:, :1]
        is_set_up, urgency = np.zeros_like(is_forced), np.zeros(is_forced.shape)
        plan: Floats | None = x
        while plan is not None:
            lacking_without = (self._arrivals.lacking(plan) + rules.made.first.at(plan)) / self._scale
            is_wanted = is_forced | (lacking_without > TOLERANCE) | (rules.batches.shares.first.at(plan) >= ROUNDS_UP)
            is_new = self._is_possible[:, :1] & is_wanted & ~is_set_up
            is_set_up |= is_new
            urgency = np.where(is_new, np.where(is_forced, inf, lacking_without), urgency)
            if not (is_new & self._window.flow.is_assembled[:, None]).any():
                break
            solver.bound(rules.batches.whole.first, is_set_up, is_set_up)
            plan = solver.solve()  # a whole lot may call for a lot of its components
        return is_set_up, urgency

    def _improved(
        self, solver: WarmSolver, period: int, is_set_up: Flags, may_change: Flags, before: Floats, plan: Floats
    ) -> Floats:
        """Try the other choice where rounding moved the plan furthest from the one `before`, and keep what pays."""
        shares, prices = self._rules.batches.shares.in_period(period).at(before), solver.program.prices
        doubt = abs(shares.clip(max=1) - is_set_up) * self._at_stake[:, [period]]
        doubt = (doubt * (may_change & self._is_possible[:, [period]]))[:, 0]
        for product in np.argsort(-doubt, kind="stable")[:TRIALS].tolist():
            if doubt[product] <= TOLERANCE * self._at_stake[product, period]:
                break
            other = is_set_up.copy()
            other[product] = ~other[product]
            trial = self._solved(solver, period, other)
            if trial is not None and prices @ trial < prices @ plan and not self._lets_down(trial, plan):
                is_set_up, plan = other, trial
        self._choose(solver, period, is_set_up)
        return plan

    def _lets_down(self, trial: Floats, plan: Floats) -> bool:
        """Say whether the trial takes safety stock from a product that it does not make, and so cannot top up."""
        lost = self._arrivals.lacking(trial).clip(0) - self._arrivals.lacking(plan).clip(0)
        is_idle = self._window.sets_up[:, None] & (self._rules.made.first.at(trial) == 0)
        return bool((is_idle & (lost > TOLERANCE * self._scale)).any())

    def _solved(self, solver: WarmSolver, period: int, is_set_up: Flags) -> Floats | None:
        self._choose(solver, period, is_set_up)
        return solver.solve()

    def _choose(self, solver: WarmSolver, period: int, is_set_up: Flags) -> None:
        batches, keeps_its_share = self._rules.batches, self._window.flow.is_component & self._window.sets_up
        solver.bound(batches.whole.in_period(period), is_set_up, is_set_up)
        solver.bound(batches.shares.in_period(period), 0.0, np.where(keeps_its_share[:, None] & (period > 0), inf, 0.0))
