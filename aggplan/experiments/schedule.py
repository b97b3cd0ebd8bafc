"""A policy's plan by period: what it does on average."""

import numpy as np

from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.model.trace import Trace
from aggplan.support.arrays import Floats

PEOPLE_COLUMNS = ("workforce", "hires", "layoffs")


def activities(problem: Problem, paths: Trace) -> dict[str, Floats]:
    """Each of shape (periods, paths)."""
    periods = problem.periods[: len(paths.demand)]
    change = np.diff(paths.workforce, axis=0, prepend=problem.workforce)
    regular = np.array([period.costs.productivity for period in periods])[:, None] * paths.workforce
    return {
        "production": paths.production,
        "workforce": paths.workforce,
        "hires": change.clip(0),
        "layoffs": (-change).clip(0),
        "overtime": (paths.production - regular).clip(0),
        "idle": (regular - paths.production).clip(0),
        "regular": regular,
        "bought": paths.bought,
        "lost": paths.inventory - paths.net_stock,
        "planned": paths.supply - problem.demand.mean[: len(periods), None],
    }


def schedule(problem: Problem, paths: Trace) -> dict[str, Floats]:
    """The columns of plan.csv. A factory that buys in, or loses sales, has one more for each."""
    means = {name: values.mean(axis=1) for name, values in activities(problem, paths).items()}
    demand = problem.demand.mean[: len(paths.demand)]
    optional = [
        name
        for name, cost in (("bought", problem.costs.subcontract), ("lost", problem.costs.lost_sale))
        if cost is not None
    ]
    columns = {
        "demand": demand,
        **{name: means[name] for name in ("production", *PEOPLE_COLUMNS, "overtime")},
        # From the others, so that the columns balance exactly.
        "inventory": problem.inventory + np.cumsum(means["production"] + means["bought"] + means["lost"] - demand),
        **{name: means[name] for name in optional},
    }
    noise = {
        name: 1e-9 * (float(paths.workforce.max()) if name in PEOPLE_COLUMNS else problem.scale) for name in columns
    }
    return {name: np.where(abs(values) < noise[name], 0.0, values) for name, values in columns.items()}


def prohibitive_costs_paid(problem: Problem, paths: Trace) -> dict[str, int]:
    """By their keys, with the first period in which some path pays each."""
    used = activities(problem, paths)
    unmet = (-paths.net_stock).clip(0)
    amounts = {"hiring": used["hires"], "layoff": used["layoffs"], "overtime": used["overtime"], "idle": used["idle"]}
    amounts |= {"subcontract": paths.bought, "holding": paths.inventory, "shortage": unmet, "lost_sale": unmet}
    paid = {}
    for name in amounts.keys() & problem.prohibitive.keys():
        rounding = WHOLE if name in ("hiring", "layoff") else problem.noise
        is_paid = (amounts[name] > rounding).any(axis=1) & problem.prohibitive[name][: len(paths.demand)]
        if is_paid.any():
            paid[f"costs.{name}"] = int(is_paid.argmax())
    return dict(sorted(paid.items()))
