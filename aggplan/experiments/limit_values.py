"""What a tenth more of each binding limit would save."""

from dataclasses import dataclass

from aggplan.config import Config
from aggplan.experiments.easing import eased, is_at_limit, limits_of, machine_hours_of, with_bounds
from aggplan.experiments.experiment import Experiment
from aggplan.model.factory import Bound
from aggplan.model.keys import LIMITS, MULTIPLE
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments
from aggplan.support.progress import tracked
from aggplan.support.statistics import mean_interval

ROUNDING = 1e-9  # of the cost
MOST_PATHS = 20_000
RARE = 0.01  # of paths; a limit that fewer reach in every period does not bind
MOST_OF_A_KIND = 6  # machines, or limits of single products, that are valued. Each takes another run


@dataclass(frozen=True, eq=False)
class LimitValue:
    name: str  # that of the limit, or its whole key if it is a machine's or one of several products'
    bound: Bound
    relaxed: Floats  # by period
    binds: float  # share of decisions that are at the limit
    saving: float  # in the horizon's mean cost; net of closing stock, where later periods are planned for
    error: float  # of the saving
    service: float  # with the relaxed limit
    has_gap: bool  # a plan is not proved optimal, and its gap is the error


def limit_values(experiment: Experiment, name: str, with_machines: bool = False) -> list[LimitValue]:
    """Plan with each binding limit relaxed in turn, and run the policy on the same demand. The largest saving first."""
    config, engine = experiment.config, experiment.engine_for(name)
    machines = machine_hours_of(config.factory) if with_machines else {}
    bounds = {key: one for key, one in limits_of(config).items() if _can_be_eased(one, config)} | machines
    if not bounds:
        return []
    count = 1 if config.factory.is_certain else min(config.simulation.replicates, MOST_PATHS)
    paths = experiment.paths(name, count)
    at_limit = {key: is_at_limit(paths, bound) for key, bound in bounds.items()}
    binding = [key for key in bounds if at_limit[key].mean(axis=1).max() >= RARE]
    for kind in (bounds.keys() - LIMITS.keys() - machines.keys(), machines.keys()):
        most_often_first = sorted((key for key in binding if key in kind), key=lambda key: -at_limit[key].mean())
        binding = [key for key in binding if key not in most_often_first[MOST_OF_A_KIND:]]
    if experiment.is_linear(name):
        count = experiment.few_paths
    [before], [in_full] = engine.outcomes([name], count), engine.outcomes([name], paths.count)

    def value_of(key: str) -> LimitValue:
        bound, looser_bound = bounds[key], eased(bounds[key], config.factory)
        looser = experiment.trying(name, with_bounds(config, looser_bound))
        [after] = looser.engine_for(name).outcomes([name], count)
        savings = Moments.of(before.net_costs(experiment.closing_value) - after.net_costs(experiment.closing_value))
        sampling_error = max(2 * savings.standard_error, mean_interval(0.0, savings.sd, count)[1] if count < 30 else 0)
        gap = max(experiment.search_gap(name), looser.search_gap(name))
        return LimitValue(
            name=key,
            bound=bound._replace(values=bound.values[: config.horizon]),
            relaxed=looser_bound.values[: config.horizon],
            binds=float(at_limit[key].mean()),
            saving=savings.mean if abs(savings.mean) > ROUNDING * before.mean else 0.0,
            error=max(gap, sampling_error, experiment.optima[name].grid_error if name in experiment.optima else 0.0),
            service=min(in_full.service + (after.service - before.service), 1.0),
            has_gap=gap > 0,
        )

    values = map(value_of, tracked(binding, "Relaxing the limits", len(binding)))
    return sorted(values, key=lambda value: -value.saving)


def _can_be_eased(bound: Bound, config: Config) -> bool:
    """Say whether a tenth more makes sense. It does not for a batch's multiple, or to make a bought-in component."""
    is_component = bound.product is not None and config.factory.flow.is_component[bound.product]
    return bound.limit.side != MULTIPLE and not (
        is_component and bound.limit.name == "production" and not bound.values.any()
    )
