"""Chooses a policy for the user's factory."""

import math
from dataclasses import dataclass

from aggplan.engines.aggregate.method import cheapest
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.fixed_effect import FixedEffect, fixed_effect, without_fixed
from aggplan.experiments.warnings import feasibility_warnings
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.outcome import Outcome
from aggplan.model.service import misses, sampling_error
from aggplan.model.simulation import simulate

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


def recommend(experiment: Experiment) -> Recommendation:
    """Choose the cheapest policy that meets the service level, or failing that the one that plans to come nearest.
    The linear engine has one policy for each kind of factory, and the others are its baselines."""
    if experiment.config.needs_linear_engine:
        return Recommendation(experiment.names[0], None, [])
    qualified = _qualified(experiment)
    return Recommendation(*_choice(experiment, qualified), qualified)


def effect_of_fixed(experiment: Experiment, policy: str) -> FixedEffect | None:
    """Compare the plan with the one that would be recommended without the fixed decisions."""
    config = experiment.config
    if not config.fixed_decisions:
        return None
    free = without_fixed(experiment, [policy] if config.needs_linear_engine else config.policies)
    return fixed_effect(experiment, policy, free, recommend(free).policy)


def _qualified(experiment: Experiment) -> list[str]:
    """List the policies that meet the level in every period, and over the horizon, where sampling errs less."""
    config, outcomes, level = experiment.config, experiment.outcomes, experiment.config.products[0].service_level[0]
    # A policy that meets the level exactly falls short of it in half of all samples.
    leeway = STANDARD_ERRORS * sampling_error(level, config.simulation.replicates)
    serving = outcomes[SERVING]
    if misses(serving.service_by_period, level, leeway).any() and feasibility_warnings(experiment):
        return []  # an average over the periods would hide the one that no plan can serve

    def qualifies(outcome: Outcome) -> bool:
        misses_overall = misses(outcome.service, level, leeway / math.sqrt(config.horizon))
        misses_at_times = misses(outcome.service_by_period, level, leeway).any()
        breaks_limits = outcome.gave_way > serving.gave_way + GAVE_WAY_LEEWAY  # it must not be cheaper by that
        return not (misses_overall or misses_at_times or breaks_limits)

    return [name for name, outcome in outcomes.items() if qualifies(outcome)]


def _choice(experiment: Experiment, qualified: list[str]) -> tuple[str, str | None]:
    """Return the cheapest of the policies that keep their service in the long run, and any rival.

    They are ranked with the credit for closing stock and without, so that neither running stock down nor piling it up
    can win. If the rankings disagree, an optimal policy that wins without the credit is chosen, and else the other.
    """
    if not qualified:
        return SERVING, None
    outcomes, stock_value = _lasting_outcomes(experiment, qualified), experiment.config.factory.stock_value
    with_credit = cheapest({name: outcome.net_cost(stock_value) for name, outcome in outcomes.items()})
    without_credit = cheapest({name: outcome.mean for name, outcome in outcomes.items()})
    if with_credit == without_credit:
        return with_credit, None
    if without_credit.startswith("optimal"):
        return without_credit, with_credit
    return with_credit, without_credit


def _lasting_outcomes(experiment: Experiment, names: list[str]) -> dict[str, Outcome]:
    """Run the policies over all planned periods, and drop those that then miss the service level.

    So putting costs off past a short horizon gains nothing.
    """
    problem, level = experiment.config.problem, experiment.config.products[0].service_level[0]
    if not problem.uncounted or len(names) == 1:
        return {name: experiment.outcomes[name] for name in names}
    runs = [(experiment.aggregate.policy(name), problem) for name in names]
    outcomes = dict(zip(names, simulate(runs, calibration_paths(problem.demand, RANKING_PATHS)), strict=True))
    lasting = [name for name in names if name == SERVING or not misses(outcomes[name].service, level, LASTING_LEEWAY)]
    return {name: outcomes[name] for name in lasting or names}


def policy_to_value_limits(experiment: Experiment, recommended: str) -> str:
    """Return the policy that is planned again with each limit eased. It must be one that makes the most of them."""
    return recommended if experiment.config.needs_linear_engine or recommended in experiment.optima else SERVING
