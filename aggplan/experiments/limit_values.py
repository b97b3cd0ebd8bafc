"""What a tenth more of each binding limit would save."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.schedule import activities
from aggplan.model.demand.streams import Purpose
from aggplan.model.limits import FLOORS, IN_PEOPLE, ON_STOCK
from aggplan.model.period import WHOLE
from aggplan.model.problem import Problem
from aggplan.model.simulation import Outcome, simulate
from aggplan.model.trace import trace
from aggplan.policies.catalogue import OPTIMA
from aggplan.support.arrays import Flags, Floats
from aggplan.support.moments import Moments
from aggplan.support.progress import tracked

TENTH = 0.1
ROUNDING = 1e-9  # of the cost
MOST_PATHS = 20_000
RARE = 0.01  # of paths; a limit that fewer reach in every period does not bind
_LIMITED = {
    **{name: name for name in ("overtime", "idle", "production", "hires", "layoffs")},
    **{"overtime_share": "overtime", "subcontract": "bought", "production_min": "production"},
    **dict.fromkeys(ON_STOCK, "planned"),
    **{"workforce_min": "workforce", "workforce_max": "workforce"},
}


@dataclass(frozen=True, eq=False)
class LimitValue:
    name: str
    now: Floats  # by period
    relaxed: Floats
    binds: float  # share of decisions that are at the limit
    saving: float  # in the horizon's mean cost; net of closing stock, where later periods are planned for
    error: float  # of the saving
    service: float  # with the relaxed limit
    has_gap: bool  # a plan is not proved optimal, and its gap is the error


def limit_values(experiment: Experiment, name: str) -> list[LimitValue]:
    """For one of the optimal policies, solved again with each limit relaxed and run on the same demand."""
    problem, policy = experiment.config.problem, experiment.optimum(name)
    if not problem.limits:
        return []
    sample = experiment.config.sample(Purpose.TESTING)
    demand = replace(sample, replicates=1 if problem.is_certain else min(sample.replicates, MOST_PATHS)).paths()
    used = activities(problem, trace(policy, problem, demand))
    [before] = simulate([(policy, problem)], demand)
    found = []
    for limit in tracked(problem.limits, "Relaxing the limits", len(problem.limits)):
        at_limit = _at_limit(problem, limit, used)
        if at_limit.mean(axis=1).max() < RARE:
            continue
        looser = replace(problem, limits={**problem.limits, limit: _relaxed(problem, limit)})
        freer = OPTIMA[name](looser)
        [after] = simulate([(freer, looser)], demand)
        gap = max(policy.search_gap, freer.search_gap)
        value = LimitValue(
            name=limit,
            now=problem.limits[limit][: problem.counted],
            relaxed=looser.limits[limit][: problem.counted],
            binds=float(at_limit.mean()),
            saving=_saving(problem, before, after),
            error=max(gap, policy.grid_error, 2 * Moments.of(before.cost - after.cost).standard_error),
            service=after.service,
            has_gap=gap > 0,
        )
        found.append(value)
    return sorted(found, key=lambda value: -value.saving)


def _saving(problem: Problem, before: Outcome, after: Outcome) -> float:
    """Stock that is left is worth nothing where the problem ends with the horizon."""
    stock_value = problem.stock_value if problem.uncounted else 0.0
    saving = before.net_cost(stock_value) - after.net_cost(stock_value)
    return saving if abs(saving) > ROUNDING * before.mean else 0.0


def _at_limit(problem: Problem, limit: str, used: dict[str, Floats]) -> Flags:
    """For each period and path."""
    tolerance = WHOLE if limit in IN_PEOPLE else 10 * problem.noise
    at_limit = _slack(problem, limit, used) <= tolerance
    if limit in ("overtime_share", "idle"):  # a share of nothing is no limit
        at_limit &= used["regular"] > 0
    return at_limit


def _slack(problem: Problem, limit: str, used: dict[str, Floats]) -> Floats:
    values, bound = used[_LIMITED[limit]], problem.limits[limit][: problem.counted, None]
    if limit == "overtime_share":
        bound = np.where(np.isinf(bound), np.inf, np.nan_to_num(bound, posinf=0) * used["regular"])
    slack = values - bound if limit in FLOORS else bound - values
    if problem.whole_workers and limit in IN_PEOPLE:
        return np.floor(slack + 1e-6)
    # Workers who may not stand idle make stock and output come in lumps.
    lumpy = problem.whole_workers and "idle" in problem.limits and limit in (*ON_STOCK, "production")
    return slack - lumpy * problem.costs.productivity


def _relaxed(problem: Problem, limit: str) -> Floats:
    """Whole workers move by one at least."""
    now = problem.limits[limit]
    finite = np.isfinite(now)
    step = np.where(finite, TENTH * now, 0.0)
    if not step.any():
        step = finite * _step_from_zero(problem, limit)
    if problem.whole_workers and limit in IN_PEOPLE:
        step = np.where(step > 0, np.maximum(np.round(step), 1), 0.0)
    return np.where(finite, np.maximum(now - step, 0), now) if limit in FLOORS else now + step


def _step_from_zero(problem: Problem, limit: str) -> float:
    """A tenth of 0 is nothing, so such a limit gets one person, or a tenth of capacity or of mean demand."""
    if limit in IN_PEOPLE:
        return 1.0
    if limit == "overtime_share":
        return TENTH
    return TENTH * math.fsum(problem.demand.mean) / problem.horizon
