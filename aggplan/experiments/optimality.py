"""Checks what is called optimal against the rest of the run, before anyone is told so."""

from collections.abc import Mapping
from typing import Protocol

from aggplan.model.problem import Problem
from aggplan.model.simulation import Outcome, simulate
from aggplan.model.trace import Policy
from aggplan.policies.optimum import Optimum
from aggplan.policies.optimum.certain import CertainOptimum
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.digits import to_within
from aggplan.support.moments import Moments
from aggplan.support.notes import Note

CLEAR_LEAD = 5  # standard errors
FEWEST_PATHS = 30  # for a standard error that means something
SLIGHT = 0.002  # of the cost


class Searched(Protocol):
    @property
    def search_gap(self) -> float: ...

    @property
    def out_of_time(self) -> bool: ...


def check_exact_optima(problem: Problem, policies: Mapping[str, Policy], outcomes: Mapping[str, Outcome]) -> None:
    """An exact optimum that a feasible plan beats is an error."""
    exact = [policy for policy in policies.values() if isinstance(policy, CertainOptimum)]
    if exact and problem.uncounted:  # the optimum is one of all planned periods; a user's policy knows only some
        ours = {name: policy for name, policy in policies.items() if not isinstance(policy, OwnPolicy)}
        runs = simulate([(policy, problem) for policy in ours.values()], problem.demand.mean[:, None])
        outcomes = dict(zip(ours, runs, strict=True))
    for policy in exact:
        policy.check(outcomes)


def optimality_warnings(problem: Problem, optima: Mapping[str, Optimum], outcomes: Mapping[str, Outcome]) -> list[Note]:
    """Where a policy is not shown to be the optimum."""
    if problem.is_certain:
        return [gap_warning(name, policy) for name, policy in optima.items() if policy.search_gap]
    warnings = []
    huge = dict.fromkeys(name for policy in optima.values() for name in policy.problem.prohibitive)
    if huge:
        verb = "is" if len(huge) == 1 else "are"
        warnings.append(
            Note.warning(
                f"beside the other costs, {' and '.join(f'costs.{name}' for name in huge)} {verb} prohibitive. Under "
                "uncertain demand the optimum then turns on events too rare for a grid or a sample, so the optimal "
                "policies are not shown to be optimal. To forbid something, use a limit or a service level."
            )
        )
    if "optimal" in optima and not problem.uncounted and (rival := _clearly_cheaper(optima["optimal"], outcomes)):
        warnings.append(
            Note.warning(
                f"{rival} costs less than optimal on this sample, by more than sampling and the grid explain. "
                "Do not take optimal for the optimum here."
            )
        )
    return warnings


def gap_warning(name: str, policy: Searched) -> Note:
    gap = to_within(policy.search_gap, policy.search_gap)
    cause = f"the costs are too far apart in size to prove {name} optimal"
    if policy.out_of_time:
        cause = f"the search for {name} ran out of time (see --time-limit)"
    return Note.warning(f"{cause}. A plan that is cheaper by up to about {gap} may exist.")


def _clearly_cheaper(optimum: Optimum, outcomes: Mapping[str, Outcome]) -> str | None:
    ours = outcomes["optimal"]
    for name, rival in outcomes.items():
        if rival.mean >= ours.mean or rival.gave_way > ours.gave_way:
            continue
        lead = Moments.of(ours.cost - rival.cost)
        explained = CLEAR_LEAD * lead.standard_error + optimum.grid_error + SLIGHT * ours.mean
        if lead.count >= FEWEST_PATHS and lead.mean > explained:
            return name
    return None
