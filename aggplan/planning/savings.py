"""What the recommended policy saves beside the ways in which a planner would otherwise plan."""

from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.experiments.experiment import Experiment
from aggplan.model.keys import COSTS, IN_PEOPLE
from aggplan.model.outcome import Outcome
from aggplan.model.paths import ROUNDING, Paths
from aggplan.model.period import WHOLE
from aggplan.policies.catalogue import SAFETY_STOCK
from aggplan.support.moments import Moments
from aggplan.support.notes import Note, notes_if_skipped
from aggplan.support.statistics import mean_interval

# The policy that stands for each baseline. Nobody keeps to a level plan for a year whatever is sold.
BASELINES = {"level": "level-rolling", "chase": "chase", SAFETY_STOCK: SAFETY_STOCK}
MOST_NAMED = 4
UNAVOIDABLE = ("payroll", "unit")


@dataclass(frozen=True, eq=False)
class Saving:
    """A saving over the horizon, net of closing stock: a policy that ends with more has paid for later sales."""

    mean: float
    sd: float  # from one demand path to another
    interval: tuple[float, float]  # of the mean
    range: tuple[float, float]  # of nine paths in ten
    prohibitive: list[str]  # such costs that either policy pays. The saving is then no sum of money
    ours: Outcome
    theirs: Outcome  # on the same paths


def baselines_for(experiment: Experiment) -> tuple[list[str], list[Note]]:
    """Return the baselines that apply to a factory, and a note if some are left out for want of an extra."""
    factory = experiment.config.factory
    names = (
        ["level", "chase"] if experiment.config.has_an_upper_level or not experiment.config.needs_linear_engine else []
    )
    if (experiment.config.lists_products or experiment.config.flow_keys) and not factory.is_certain:
        names.append(SAFETY_STOCK)
    linear = [name for name in names if experiment.is_linear(name)]
    skipped = notes_if_skipped("some baselines", "highspy", "plan", "Planning them") if linear else []
    return [name for name in names if not (skipped and name in linear)], skipped


def saving_over(baseline: str, experiment: Experiment, policy: str, our_paths: Paths) -> Saving:
    """Compare the policy, with these paths, to a baseline. One that is not in the line-up runs on a few paths only."""
    config, name = experiment.config, BASELINES[baseline]
    theirs = experiment.paths(name, our_paths.count if name in experiment.names else experiment.few_paths)
    ours = our_paths if our_paths.count == theirs.count else our_paths.first(theirs.count)
    by_path = theirs.outcome.net_costs(config.factory.stock_value) - ours.outcome.net_costs(config.factory.stock_value)
    by_path = np.where(abs(by_path) > ROUNDING * ours.outcome.mean, by_path, 0.0)
    moments = Moments.of(by_path)
    low, high = np.quantile(by_path, (0.05, 0.95)).tolist()
    prohibitive = sorted(prohibitive_costs_paid(config, our_paths) | prohibitive_costs_paid(config, theirs))
    interval = mean_interval(moments.mean, moments.sd, moments.count)
    return Saving(moments.mean, moments.sd, interval, (low, high), prohibitive, ours.outcome, theirs.outcome)


def prohibitive_costs_paid(config: Config, paths: Paths) -> dict[str, int]:
    """Return the keys of the first few prohibitive costs that some path pays, each with the first such period."""
    paid: dict[str, int] = {}
    for product, prohibitive in enumerate(config.prohibitive):
        for name in prohibitive.keys() - UNAVOIDABLE:
            cost = COSTS[name]
            amounts = getattr(paths, cost.quantity)[product] if cost.is_on_products else getattr(paths, cost.quantity)
            rounding = WHOLE if cost.quantity in IN_PEOPLE else config.factory.noise[product]
            is_paid = (amounts > rounding).any(axis=1) & prohibitive[name][: len(amounts)]
            if is_paid.any():
                is_its_own = cost.is_on_products and len(config.products) > 1
                key = f"products.{config.products[product].name}.costs.{name}" if is_its_own else f"costs.{name}"
                paid[key] = min(int(is_paid.argmax()), paid.get(key, len(amounts)))
    return dict(sorted(paid.items())[:MOST_NAMED])
