"""What is checked before an experiment's work, and before its optimum is shown."""

from collections.abc import Mapping, Sequence

from aggplan.config import Config
from aggplan.experiments.flow_checks import check_flow, on_lead_times
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.model.trace import Policy
from aggplan.optimisation.feasibility import check_factory, check_workforce
from aggplan.optimisation.fixed_check import feasible_fixed
from aggplan.policies.optimum.certain import CertainOptimum
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.digits import in_full
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses


def feasible_config(config: Config, labels: Sequence[str]) -> tuple[Config, list[Note]]:
    """Refuse limits and fixed decisions that no plan can keep. Return the config, in which a fixed decision that is
    past a limit by rounding alone has moved to that limit, and what the user should be told."""
    if not config.is_limited:
        return config, []
    check_flow(config)
    free, asked = config.with_fixed([]), config.fixed_decisions
    if not config.needs_linear_engine:  # a lone product's own limits also bound the workforce
        check_workforce(free.problem, labels)
    notes = [*check_factory(free.factory, labels), *on_lead_times(free.factory, labels)]
    kept = feasible_fixed(free.factory, asked, labels) if asked else []
    moved = [
        f"{new.key} in {labels[new.period]} is {in_full(new.value)}, not {in_full(old.value)}"
        for old, new in zip(asked, kept, strict=True)
        if in_full(old.value) != in_full(new.value)
    ]
    if moved:
        notes.append(Note(f"Taken as rounded, and moved to keep the limits: {in_clauses(moved)}.", "fixed"))
    return config.with_fixed(kept), notes


def check_exact_optima(problem: Problem, policies: Mapping[str, Policy], outcomes: Mapping[str, Outcome]) -> None:
    """Raise an error if a feasible plan beats an exact optimum."""
    exact = [policy for policy in policies.values() if isinstance(policy, CertainOptimum)]
    if exact and problem.uncounted:  # the optimum is one of all planned periods; a user's policy knows only some
        ours = {name: policy for name, policy in policies.items() if not isinstance(policy, OwnPolicy)}
        runs = simulate([(policy, problem) for policy in ours.values()], problem.demand.mean[:, None])
        outcomes = dict(zip(ours, runs, strict=True))
    for policy in exact:
        policy.check(outcomes)
