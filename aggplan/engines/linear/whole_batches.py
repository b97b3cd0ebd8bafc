"""Rounds the first period of a plan to whole batches."""

from collections.abc import Callable

import numpy as np

from aggplan.engines.linear.arrivals import Arrivals
from aggplan.model.keys import CEILING
from aggplan.model.paths import TOLERANCE
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Flags, Floats

HALF = 0.5  # of a batch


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
