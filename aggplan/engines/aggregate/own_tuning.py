"""Tunes the parameters of a user's own policy as alpha is tuned: by mean cost on the tuning sample."""

from dataclasses import dataclass

from aggplan.config import Config
from aggplan.engines.aggregate.service_tuning import Choice, choose
from aggplan.model.demand.streams import Purpose
from aggplan.model.simulation import simulate
from aggplan.policies.own.parameters import Parameters, Tunable
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.progress import tracked


@dataclass(frozen=True)
class Trial:
    parameters: Parameters
    mean: float
    sd: float
    service: float


def trials_of(tunable: Tunable, config: Config) -> list[Trial]:
    """Run each candidate of a user's policy on the tuning sample, as a new object so that it remembers no other."""
    trials, candidates = [], tunable.candidates
    for parameters in tracked(candidates, f"Tuning {tunable.name}", len(candidates)):
        policy = OwnPolicy(tunable, parameters, config.problem)
        [outcome] = simulate([(policy, config.problem)], config.sample(Purpose.TUNING))
        trials.append(Trial(parameters, outcome.mean, outcome.sd, outcome.service))
    return trials


def chosen_trial(trials: list[Trial], tunable: Tunable, config: Config) -> Choice[int]:
    """Choose among the trials of a user's policy, and give the choice by its index."""

    def policy_of(index: int) -> OwnPolicy:
        return OwnPolicy(tunable, trials[index].parameters, config.problem)

    return choose({index: trial.mean for index, trial in enumerate(trials)}, policy_of, config)
