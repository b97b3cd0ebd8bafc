"""What no plan can do, and where a policy does not do what its name promises."""

from collections.abc import Iterable, Iterator

import numpy as np

from aggplan.engines.aggregate.service_tuning import clear_shortfalls
from aggplan.experiments.experiment import Experiment
from aggplan.model.outcome import Outcome
from aggplan.model.paths import Paths
from aggplan.model.reach import service_warnings
from aggplan.model.service import misses, sampling_error
from aggplan.optimisation.feasibility import unmet_demand_warnings
from aggplan.policies.bans import AVOIDABLE
from aggplan.policies.catalogue import PROPORTIONAL, TWO_LEVEL, knows_limits
from aggplan.policies.optimum import Optimum
from aggplan.policies.own.policy import OwnPolicy
from aggplan.support.digits import to_within
from aggplan.support.moments import Moments
from aggplan.support.notes import Note
from aggplan.support.wording import joined, when

SIMPLE_SERVING = ("level", "level-rolling", "chase", PROPORTIONAL)  # they aim at the service level, but may miss it
SERVING = {"optimal-service", "optimal-chance", TWO_LEVEL, *SIMPLE_SERVING}
OFTEN = 0.01  # of the paths, in one period
CLEAR_LEAD = 5  # standard errors
FEWEST_PATHS = 30  # for a standard error that means something
SLIGHT = 0.002  # of the cost


def all_warnings(experiment: Experiment) -> list[Note]:
    return [
        *feasibility_warnings(experiment),
        *gave_way_warnings(experiment, experiment.names),
        *_on_missed_levels(experiment),
        *optimality_warnings(experiment),
        *_on_own_policies(experiment),
    ]


def feasibility_warnings(experiment: Experiment, schedule: Paths | None = None) -> list[Note]:
    """Say which limits must give way, and which demand or service level no plan can meet.

    What is short is taken from the `schedule`, or else from what the leading policy does at the forecast.
    """
    config, labels, notes = experiment.config, experiment.labels, experiment.notes_on_limits
    if not config.is_limited:
        return notes
    if not config.needs_linear_engine:
        return [*notes, *service_warnings(config.problem, labels)] if SERVING & set(config.policies) else notes
    counted = config.factory.window(0, config.horizon)
    least_supply = counted.mean[..., None] - counted.noise[:, None, None]
    serving = (experiment.paths(name) for name in experiment.names if name != "optimal")
    if not any((paths.supply < least_supply).any() for paths in serving):  # then there is nothing to explain
        return notes
    free = config.with_fixed([]).factory.window(0, config.horizon)
    schedule = schedule or experiment.path_on(experiment.leading, counted.mean)
    return [*notes, *unmet_demand_warnings(counted, free, labels, schedule.short[..., 0])]


def gave_way_warnings(experiment: Experiment, names: Iterable[str]) -> list[Note]:
    """Name those of the policies that may be cheap only because a limit on stock gave way."""
    config = experiment.config
    if config.is_limited and config.factory.is_certain and any(note.is_warning for note in experiment.notes_on_limits):
        return []  # that has been said
    shares = [
        f"{name} ({share:.1%})"
        for name in names
        if (share := experiment.outcome_of(name).gave_way) >= OFTEN / config.horizon
        if knows_limits(name) or experiment.is_linear(name)
    ]
    text = f"a limit on stock could not be kept in some decisions of {', '.join(shares)}."
    return [Note.warning(text, "gave way")] if shares else []


def missed_periods(experiment: Experiment, name: str) -> list[int]:
    """List the periods in which a policy misses the service level by more than the testing sample explains."""
    outcome = experiment.outcomes[name]
    return np.flatnonzero(clear_shortfalls(outcome.service_by_period, experiment.config, len(outcome.cost))).tolist()


def _on_missed_levels(experiment: Experiment) -> Iterator[Note]:
    config, outcomes = experiment.config, experiment.outcomes
    if config.needs_linear_engine or not config.is_limited:
        return
    if tuned := outcomes.get("HMMS-service"):
        level = float(config.problem.service_level[: config.horizon].mean())
        if misses(tuned.service, level, leeway=0.01 + 3 * sampling_error(level, len(tuned.cost))):
            yield Note.warning(f"under these limits HMMS-service serves only {tuned.service:.1%} of periods.")
    for name in SIMPLE_SERVING:
        if name in outcomes and name not in config.own and (missed := missed_periods(experiment, name)):
            yield Note.warning(
                f"under these limits {name} misses the service level in {when(missed, experiment.labels)}."
            )


def optimality_warnings(experiment: Experiment) -> Iterator[Note]:
    """Say where a policy is not shown to be the optimum."""
    config, optima = experiment.config, experiment.optima
    yield from (gap_warning(name, one.search_gap, one.out_of_time) for name, one in optima.items() if one.search_gap)
    if config.needs_linear_engine:
        by_product = zip(config.factory.names, config.prohibitive, strict=True)
        huge = [f"{name} of {product}" for product, own in by_product for name in own if name not in AVOIDABLE]
    else:
        huge = [name for one in optima.values() if isinstance(one, Optimum) for name in one.problem.prohibitive]
    if huge and not config.factory.is_certain:
        keys = [f"costs.{name}" for name in dict.fromkeys(huge)]
        yield Note.warning(
            f"beside the other costs, {joined(keys, most=3)} {'are' if keys[1:] else 'is'} prohibitive. Under "
            "uncertain demand the optimum then turns on events too rare for a grid or a sample, so the optimal "
            "policies are not shown to be optimal. To forbid something, use a limit or a service level."
        )
    if "optimal" in optima and not config.plan_beyond and (rival := _clearly_cheaper_than_optimal(experiment)):
        yield Note.warning(
            f"{rival} costs less than optimal on this sample, by more than sampling and the grid explain. "
            "Do not take optimal for the optimum here."
        )


def gap_warning(name: str, search_gap: float, out_of_time: bool) -> Note:
    cause = f"the costs are too far apart in size to prove {name} optimal"
    if out_of_time:
        cause = f"the search for {name} ran out of time (see --time-limit)"
    return Note.warning(
        f"{cause}. A plan that is cheaper by up to about {to_within(search_gap, search_gap)} may exist."
    )


def _clearly_cheaper_than_optimal(experiment: Experiment) -> str | None:
    ours = experiment.outcomes["optimal"]

    def is_clearly_cheaper(rival: Outcome) -> bool:
        if rival.mean >= ours.mean or rival.gave_way > ours.gave_way:
            return False
        lead = Moments.of(ours.cost - rival.cost)
        explained = CLEAR_LEAD * lead.standard_error + experiment.optima["optimal"].grid_error + SLIGHT * ours.mean
        return lead.count >= FEWEST_PATHS and lead.mean > explained

    return next((name for name, rival in experiment.outcomes.items() if is_clearly_cheaper(rival)), None)


def _on_own_policies(experiment: Experiment) -> Iterator[Note]:
    config = experiment.config
    if config.needs_linear_engine and not config.has_an_upper_level:
        return
    yield from experiment.aggregate.tuning_warnings()
    decisions = config.horizon * config.simulation.replicates
    for name in config.own:
        policy = experiment.aggregate.policy(name)
        counts = policy.negatives if isinstance(policy, OwnPolicy) else {}
        parts = [f"{part} {count:,} times ({count / decisions:.1%})" for part, count in counts.items() if count]
        if parts:
            text = f"in {decisions:,} decisions, {name} asked for a negative {' and '.join(parts)}."
            yield Note.warning(f"{text} Each was raised to 0.")
