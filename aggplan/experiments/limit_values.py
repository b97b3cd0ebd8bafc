"""What a tenth more of each binding limit would save."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.schedule import activities
from aggplan.model.demand.streams import Purpose
from aggplan.model.limits import FLOORS, IN_PEOPLE
from aggplan.model.paths import trace
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.policies.catalogue import STANDALONE
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked

TENTH = 0.1
MOST_PATHS = 20_000
RARE = 0.01  # of paths; a limit that fewer reach in every period does not bind
_LIMITED = {
    **{name: name for name in ("overtime", "idle", "production", "hires", "layoffs")},
    **{"overtime_share": "overtime", "subcontract": "bought", "inventory": "planned", "closing_inventory": "planned"},
    **{"workforce_min": "workforce", "workforce_max": "workforce"},
}


@dataclass(frozen=True, eq=False)
class LimitValue:
    name: str
    now: Floats  # by period
    relaxed: Floats
    binds: float  # share of decisions that are at the limit
    saving: float  # in the horizon's mean cost
    service: float  # with the relaxed limit


def limit_values(experiment: Experiment, name: str) -> list[LimitValue]:
    """For one of the optimal policies, solved again with each limit relaxed and run on the same demand."""
    problem, policy = experiment.config.problem, experiment.policies[name]
    if not problem.limits:
        return []
    sample = experiment.config.sample(Purpose.TESTING)
    demand = replace(sample, replicates=1 if problem.is_certain else min(sample.replicates, MOST_PATHS)).paths()
    used, found = activities(problem, trace(policy, problem, demand)), []
    [before] = simulate([(policy, problem)], demand)
    for limit, now in tracked(problem.limits.items(), "Relaxing the limits", len(problem.limits)):
        at_limit = _slack(problem, limit, used) <= (1e-6 if limit in IN_PEOPLE else 10 * problem.noise)
        at_limit &= (used["regular"] > 0) | (limit not in ("overtime_share", "idle"))  # a share of nothing is no limit
        if at_limit.mean(axis=1).max() >= RARE:
            looser = replace(problem, limits={**problem.limits, limit: _relaxed(problem, limit)})
            [after] = simulate([(STANDALONE[name](looser), looser)], demand)
            counted = slice(problem.counted)
            saving = before.mean - after.mean if abs(before.mean - after.mean) > 1e-9 * before.mean else 0.0
            found.append(
                LimitValue(
                    limit, now[counted], looser.limits[limit][counted], float(at_limit.mean()), saving, after.service
                )
            )
    return sorted(found, key=lambda value: -value.saving)


def _slack(problem: Problem, limit: str, used: dict[str, Floats]) -> Floats:
    values, bound = used[_LIMITED[limit]], problem.limits[limit][: problem.counted, None]
    if limit == "overtime_share":
        bound = np.where(np.isinf(bound), np.inf, np.nan_to_num(bound, posinf=0) * used["regular"])
    slack = values - bound if limit in FLOORS else bound - values
    if problem.whole_workers and limit in IN_PEOPLE:
        return np.floor(slack + 1e-6)
    # Workers who may not stand idle make stock and output come in lumps.
    lumpy = (
        problem.whole_workers and "idle" in problem.limits and limit in ("inventory", "closing_inventory", "production")
    )
    return slack - lumpy * problem.costs.productivity


def _relaxed(problem: Problem, limit: str) -> Floats:
    """Whole workers move by one at least. A tenth of 0 is nothing, so a limit that is 0 throughout gets one person, or
    a tenth of mean demand or of capacity."""
    now = problem.limits[limit]
    finite = np.isfinite(now)
    step = np.where(finite, TENTH * now, 0.0)
    if not step.any():
        step = finite * (
            1.0
            if limit in IN_PEOPLE
            else TENTH
            if limit == "overtime_share"
            else TENTH * math.fsum(problem.demand.mean) / problem.horizon
        )
    if problem.whole_workers and limit in IN_PEOPLE:
        step = np.where(step > 0, np.maximum(np.round(step), 1), 0.0)
    return np.where(finite, np.maximum(now - step, 0), now) if limit in FLOORS else now + step
