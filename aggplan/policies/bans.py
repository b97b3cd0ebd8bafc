"""Reads a prohibitive cost as the limit that it stands for.

A policy on a grid, or a simple one, is a little off now and then. At 999999999 a unit, that little swamps all else.
"""

from dataclasses import replace

import numpy as np

from aggplan.errors import InputError
from aggplan.model.factory import Factory
from aggplan.model.keys import CEILING, COSTS, limits_on
from aggplan.model.problem import Problem
from aggplan.optimisation.feasibility import check_factory

AVOIDABLE = ("overtime", "idle", "subcontract", "hiring", "layoff")  # the costs that a plan need never pay
LIMIT_FOR = {name: limits_on(COSTS[name].quantity, CEILING)[0].name for name in AVOIDABLE}


def with_bans(problem: Problem) -> Problem:
    """Return the problem with a limit of 0 in place of each such cost. It is unchanged if no plan could
    keep to those limits."""
    banned = {name: periods for name, periods in problem.prohibitive.items() if name in LIMIT_FOR}
    if not banned:
        return problem
    limits, varying, averages = dict(problem.limits), dict(problem.varying_costs), {}
    for name, is_banned in banned.items():
        limits[LIMIT_FOR[name]] = np.where(is_banned, 0.0, limits.get(LIMIT_FOR[name], np.inf))
        varying[name] = np.where(is_banned, 0.0, varying.get(name, getattr(problem.costs, name)))
        averages[name] = float(varying[name][np.isfinite(varying[name])].mean())
    limited = replace(problem, costs=replace(problem.costs, **averages), varying_costs=varying, limits=limits)  # type: ignore[arg-type]
    try:
        check_factory(Factory.of(limited), [""] * problem.horizon)
    except InputError:
        return problem
    return limited
