"""What a tenth more of each binding limit would save."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aggplan.config import Config
from aggplan.config.schedules import limits_by_period
from aggplan.documents.fields import collapsed
from aggplan.experiments.experiment import Experiment
from aggplan.model.factory import Bound, Factory
from aggplan.model.keys import IN_LABOUR, IN_PEOPLE, LIMITS
from aggplan.model.paths import Paths
from aggplan.model.period import WHOLE
from aggplan.support.arrays import Flags, Floats
from aggplan.support.moments import Moments
from aggplan.support.progress import tracked
from aggplan.support.statistics import mean_interval

TENTH = 0.1
ROUNDING = 1e-9  # of the cost
MOST_PATHS = 20_000
RARE = 0.01  # of paths; a limit that fewer reach in every period does not bind
MOST_OF_PRODUCTS = 6  # limits of single products that are valued, since each takes another run


@dataclass(frozen=True, eq=False)
class LimitValue:
    name: str  # that of the limit, or its whole key if it is one of several products'
    bound: Bound
    relaxed: Floats  # by period
    binds: float  # share of decisions that are at the limit
    saving: float  # in the horizon's mean cost; net of closing stock, where later periods are planned for
    error: float  # of the saving
    service: float  # with the relaxed limit
    has_gap: bool  # a plan is not proved optimal, and its gap is the error


def limit_values(experiment: Experiment, name: str) -> list[LimitValue]:
    """Plan with each binding limit relaxed in turn, and run the policy on the same demand. The largest saving first."""
    config, engine = experiment.config, experiment.engine_for(name)
    bounds = dict(_bounds_of(config))
    if not bounds:
        return []
    count = 1 if config.factory.is_certain else min(config.simulation.replicates, MOST_PATHS)
    paths = experiment.paths(name, count)
    at_limit = {key: _is_at_limit(paths, bound) for key, bound in bounds.items()}
    binding = [key for key in bounds if at_limit[key].mean(axis=1).max() >= RARE]
    of_products = sorted((key for key in binding if key not in LIMITS), key=lambda key: -at_limit[key].mean())
    binding = [key for key in binding if key not in of_products[MOST_OF_PRODUCTS:]]
    if experiment.is_linear(name):
        count = experiment.few_paths
    [before], [in_full] = engine.outcomes([name], count), engine.outcomes([name], paths.count)

    def value_of(key: str) -> LimitValue:
        bound, looser_bound = bounds[key], _relaxed(bounds[key], config.factory)
        looser = Experiment(replace(_with_bound(config, looser_bound), policies=(name,)), labels=experiment.labels)
        looser.linear.like = experiment.linear.like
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


def _bounds_of(config: Config) -> Iterator[tuple[str, Bound]]:
    """Yield each limit that the config sets, with a name that tells it from the others."""
    for name, values in limits_by_period(config.limits, config.horizon, config.periods).items():
        yield name, Bound(LIMITS[name], values)
    for number, product in enumerate(config.products):
        for name, values in limits_by_period(product.limits, config.horizon, config.periods).items():
            is_the_only = len(config.products) == 1 and name not in config.limits
            yield name if is_the_only else f"products.{product.name}.limits.{name}", Bound(LIMITS[name], values, number)


def _with_bound(config: Config, bound: Bound) -> Config:
    values = bound.values[config.horizon - 1 : config.horizon] if bound.limit.at_the_end else bound.values
    changed = {bound.limit.name: collapsed(values.tolist())}
    if bound.product is None:
        return replace(config, limits=config.limits | changed)
    products = list(config.products)
    products[bound.product] = replace(products[bound.product], limits=products[bound.product].limits | changed)
    return replace(config, products=tuple(products))


def _is_at_limit(paths: Paths, bound: Bound) -> Flags:
    """Flag each period of each path in which the limit leaves no room."""
    factory, quantity, room = paths.factory, bound.limit.quantity, paths.room_under(bound)
    staff = factory.staff
    if staff.whole_workers and quantity in IN_PEOPLE:
        room = np.floor(room + WHOLE)
    elif staff.whole_workers and "idle" in staff.limits and quantity in ("planned", "production"):
        room = room - staff.costs.productivity / staff.scale  # people who may not stand idle make output come in lumps
    return (room <= WHOLE) & (paths.regular > 0) if quantity == "idle" else room <= WHOLE


def _relaxed(bound: Bound, factory: Factory) -> Bound:
    """Move a limit by a tenth, or by one person at least where workers are whole."""
    limit, now = bound.limit, bound.values
    is_set = np.isfinite(now)
    step = np.where(is_set, TENTH * now, 0.0)
    if not step.any():
        step = is_set * _step_from_zero(bound, factory)
    if factory.staff.whole_workers and limit.quantity in IN_PEOPLE:
        step = np.where(step > 0, np.maximum(np.round(step), 1), 0.0)
    return bound._replace(values=np.where(is_set, np.maximum(now - step, 0), now) if limit.is_floor else now + step)


def _step_from_zero(bound: Bound, factory: Factory) -> float:
    """Return the step for a limit of 0, of which a tenth is nothing: a person, or a tenth of capacity or of demand."""
    if bound.limit.quantity in IN_PEOPLE:
        return 1.0
    if bound.limit.share_of:
        return TENTH
    demand = factory.mean.mean(axis=1)
    if bound.limit.quantity in IN_LABOUR:
        return TENTH * float(factory.labour @ demand)
    return TENTH * float(demand.sum() if bound.product is None else demand[bound.product])
