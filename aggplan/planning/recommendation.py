"""Chooses a policy for the user's problem, and works out the plan that it leads to."""

import math
from dataclasses import dataclass

from aggplan.engines.aggregate.method import cheapest
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.fixed_effect import FixedEffect, fixed_effect
from aggplan.experiments.schedule import schedule
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.demand.streams import Purpose
from aggplan.model.service import misses, sampling_error
from aggplan.model.simulation import Outcome, simulate
from aggplan.model.trace import Trace, trace
from aggplan.planning.savings import Saving, savings
from aggplan.support.arrays import Floats

SERVING = "optimal-service"
RANKING_PATHS = 2000
STANDARD_ERRORS = 3.5  # by which a policy's simulated service may fall short of the level
LASTING_LEEWAY = 0.005  # the same over all planned periods, on the smaller sample
GAVE_WAY_LEEWAY = 0.002  # of decisions


@dataclass(frozen=True, eq=False)
class Recommendation:
    policy: str
    rival: str | None  # one that is cheaper only with the credit for closing stock, or only without
    qualified: list[str]  # the policies that meet the service level
    paths: Trace
    expected: dict[str, Floats]  # the columns of plan.csv
    savings: dict[str, Saving]  # by baseline
    valued_by: str  # the policy whose limits are to be valued


def recommend(experiment: Experiment) -> Recommendation:
    """The cheapest policy that meets the service level, or failing that the one that plans to come nearest."""
    config, qualified = experiment.config, _qualified(experiment)
    policy, rival = _choice(experiment, qualified)
    paths = trace(experiment.policies[policy], config.problem, config.sample(Purpose.TESTING).paths())
    valued = policy if policy in experiment.optimal_names else SERVING
    plan = schedule(config.problem, paths)
    saved = savings(experiment, policy, paths)
    return Recommendation(policy, rival, qualified, paths, plan, saved, valued)


def effect_of_fixed(experiment: Experiment, policy: str) -> FixedEffect | None:
    """Beside the plan that would be recommended without the fixed decisions."""
    if not experiment.config.fixed:
        return None
    free = Experiment(experiment.config.with_fixed([]), labels=experiment.labels)
    return fixed_effect(experiment, policy, free, _choice(free, _qualified(free))[0])


def _qualified(experiment: Experiment) -> list[str]:
    """Those that meet the level over the horizon, and in the first period, since only that one is ever acted on."""
    config, outcomes, level = experiment.config, experiment.outcomes, experiment.config.service_level[0]
    # A policy that meets the level exactly falls short of it in half of all samples.
    leeway = STANDARD_ERRORS * sampling_error(level, config.simulation.replicates)
    serving = outcomes[SERVING]
    if experiment.warnings and misses(serving.service_by_period, level, leeway).any():
        return []  # an average over the periods would hide the one that no plan can serve

    def qualifies(outcome: Outcome) -> bool:
        misses_overall = misses(outcome.service, level, leeway / math.sqrt(config.horizon))
        misses_at_first = misses(outcome.service_by_period[0], level, leeway)
        breaks_limits = outcome.gave_way > serving.gave_way + GAVE_WAY_LEEWAY  # it must not be cheaper by that
        return not (misses_overall or misses_at_first or breaks_limits)

    return [name for name, outcome in outcomes.items() if qualifies(outcome)]


def _choice(experiment: Experiment, qualified: list[str]) -> tuple[str, str | None]:
    """The cheapest both with the credit for closing stock and without, so that neither running stock down nor piling
    it up can win. Where the two disagree, it is the optimum, and the other one is returned as its rival."""
    if not qualified:
        return SERVING, None
    outcomes, stock_value = _in_the_long_run(experiment, qualified), experiment.config.problem.stock_value
    with_credit = cheapest({name: outcome.net_cost(stock_value) for name, outcome in outcomes.items()})
    without_credit = cheapest({name: outcome.mean for name, outcome in outcomes.items()})
    if with_credit == without_credit:
        return with_credit, None
    if without_credit.startswith("optimal"):
        return without_credit, with_credit
    return with_credit, without_credit


def _in_the_long_run(experiment: Experiment, names: list[str]) -> dict[str, Outcome]:
    """Over all planned periods, so that putting costs off past a short horizon gains nothing."""
    problem, level = experiment.config.problem, experiment.config.service_level[0]
    if not problem.uncounted or len(names) == 1:
        return {name: experiment.outcomes[name] for name in names}
    runs = [(experiment.policies[name], problem) for name in names]
    outcomes = dict(zip(names, simulate(runs, calibration_paths(problem.demand, RANKING_PATHS)), strict=True))
    lasting = [name for name in names if name == SERVING or not misses(outcomes[name].service, level, LASTING_LEEWAY)]
    return {name: outcomes[name] for name in lasting or names}
