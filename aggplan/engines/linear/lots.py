"""Turns the first period of a plan with shares of set-ups into whole set-ups and whole batches."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf

import numpy as np

from aggplan.model.keys import CEILING, FLOOR
from aggplan.model.paths import TOLERANCE
from aggplan.optimisation.batches import most_in_one_run, smallest_batch
from aggplan.optimisation.factory_program import FactoryProgram
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Flags, Floats

TOKEN = 0.001  # of a typical quantity. A run of less is not worth its set-up
HALF = 0.5  # of a lot, or of a batch


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Judges a decision in the period in which it arrives."""

    rules: FactoryProgram
    safety_stock: Floats  # in the program's periods

    def lacking(self, x: Floats) -> Floats:
        """Return by how much each product is then below its safety stock, as a column."""
        window, net_stock = self.rules.factory, self.rules.stock.at(x) - self.rules.unmet.at(x)
        arrival = window.lead_times.usual[:, None]
        lacking = np.take_along_axis(self.safety_stock - net_stock, np.minimum(arrival, window.horizon - 1), axis=1)
        return np.where(arrival < window.horizon, lacking, -inf)


def with_setups(arrivals: Arrivals, solver: WarmSolver, x: Floats, until_decided: ExitStack) -> Floats | None:
    """Set up for the products that cannot wait, and for those of which the plan wants half a lot or more now.

    One product's lot may call for another's, so that is asked again until nothing changes. If the limits do not allow
    them all, the least urgent wait. The solver keeps these set-ups `until_decided`.
    """
    rules, window = arrivals.rules, arrivals.rules.factory
    whole, shares = rules.batches.whole.first, rules.batches.shares.first
    is_forced = window.tightest("production", FLOOR)[:, :1] > 0
    may_set_up = window.sets_up[:, None] & (most_in_one_run(window) > smallest_batch(window) * (1 - TOLERANCE))[:, :1]
    is_set_up, urgency = np.zeros_like(may_set_up), np.zeros(may_set_up.shape)

    def solved() -> Floats | None:
        solver.bound(whole, is_set_up, is_set_up)
        return solver.solve()

    until_decided.enter_context(solver.bounded(whole, 0.0, 0.0))
    plan: Floats | None = x
    while plan is not None:
        lacking_without = (arrivals.lacking(plan) + rules.made.first.at(plan)) / window.scale[:, None]
        is_new = may_set_up & ~is_set_up & (is_forced | (lacking_without > TOLERANCE) | (shares.at(plan) >= HALF))
        is_set_up |= is_new
        urgency = np.where(is_new, np.where(is_forced, inf, lacking_without), urgency)
        plan = solved() if is_new.any() else None

    until_decided.enter_context(solver.bounded(shares, 0.0, 0.0))
    while (plan := solved()) is None and is_set_up.any():
        is_set_up[np.where(is_set_up, np.nan_to_num(urgency), inf).argmin()] = False
    if (
        plan is not None
        and (is_in_vain := is_set_up & (rules.made.first.at(plan) < TOKEN * window.scale[:, None])).any()
    ):
        is_set_up &= ~is_in_vain | is_forced
        return solved()
    return plan


def in_whole_batches(
    arrivals: Arrivals, solver: WarmSolver, x: Floats, with_whole_workers: Callable[[Floats | None], Floats | None]
) -> Floats | None:
    """Round production to whole batches: up where less would cut into a safety stock, and else to the nearest.

    If that breaks a limit, all go down, and then each goes up again if it can.
    """
    window, made = arrivals.rules.factory, arrivals.rules.made.first
    multiple, wanted, rounding = window.limits["batch_multiple"][:, :1], made.at(x), TOLERANCE * window.scale[:, None]
    is_in_batches, size = multiple > 0, np.where(multiple > 0, multiple, 1.0)
    down = np.floor((wanted + rounding) / size) * size
    is_needed = arrivals.lacking(x) + wanted - down > rounding
    goes_up = is_in_batches & (wanted > down + rounding) & (is_needed | (wanted - down > HALF * size))
    most = window.tightest("production", CEILING)[:, :1]

    def solved(is_up: Flags) -> Floats | None:
        amounts = down + size * is_up
        if (is_in_batches & (amounts > most + rounding)).any():
            return None
        with solver.bounded(made, amounts * is_in_batches, np.where(is_in_batches, amounts, most)):
            return with_whole_workers(solver.solve())

    if (plan := solved(goes_up)) is not None:
        return plan
    is_up = np.zeros_like(goes_up)
    plan = solved(is_up)
    for product in np.flatnonzero(is_in_batches & (wanted > down + rounding)).tolist():
        is_up[product] = True
        with_more = solved(is_up) if goes_up[product] or plan is None else None
        is_up[product] = with_more is not None
        plan = plan if with_more is None else with_more
    return plan
