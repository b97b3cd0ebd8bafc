"""What the fixed decisions cost beside the free plan, and what they do to service."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from aggplan.experiments.experiment import Experiment
from aggplan.model.fixed import Fixed
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments


@dataclass(frozen=True, eq=False)
class FixedEffect:
    decisions: list[Fixed]
    policy: str  # of the free plan
    extra_cost: float  # over the horizon
    error: float
    free_cost: float
    is_net: bool  # the extra cost credits the closing stock, as it must where later periods are planned for
    products: Sequence[str]
    service: Floats  # by product and period
    free_service: Floats


def without_fixed(experiment: Experiment, names: Sequence[str]) -> Experiment:
    """Return an experiment with these policies and the same demand, in which no decision is fixed."""
    config = experiment.config
    own = {name: tunable for name, tunable in config.own.items() if name in names}
    return Experiment(replace(config.with_fixed([]), policies=tuple(names), own=own), labels=experiment.labels)


def fixed_effect(experiment: Experiment, name: str, free: Experiment, free_name: str) -> FixedEffect:
    """Compare the policy `name` with the policy `free_name` of the experiment without the fixed decisions."""
    config, ours, theirs = experiment.config, experiment.outcomes[name], free.outcomes[free_name]
    extra = Moments.of(ours.net_costs(free.closing_value) - theirs.net_costs(free.closing_value))
    errors = [one.optima[own].grid_error for one, own in ((experiment, name), (free, free_name)) if own in one.optima]
    return FixedEffect(
        decisions=config.fixed_decisions,
        policy=free_name,
        extra_cost=extra.mean,
        error=max([0.0 if config.factory.is_certain else 2 * extra.standard_error, *errors]),
        free_cost=theirs.mean,
        is_net=bool(config.plan_beyond),
        products=config.factory.names,
        service=ours.product_service,
        free_service=theirs.product_service,
    )
