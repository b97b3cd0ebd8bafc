"""What the recommended policy saves beside the ways in which a planner would otherwise plan."""

from dataclasses import dataclass

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.schedule import prohibitive_costs_paid
from aggplan.model.trace import Trace, trace
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments
from aggplan.support.statistics import mean_interval

# The policy that stands for each baseline. Nobody keeps to a level plan for a year whatever is sold.
BASELINES = {"level": "level-rolling", "chase": "chase"}


@dataclass(frozen=True)
class Saving:
    """Over the horizon, and net of closing stock: a policy that ends with more has paid for later sales."""

    mean: float
    sd: float  # from one demand path to another
    interval: tuple[float, float]  # of the mean
    range: tuple[float, float]  # of nine paths in ten
    prohibitive: list[str]  # such costs that either policy pays. The saving is then no sum of money


def savings(experiment: Experiment, policy: str, our_paths: Trace) -> dict[str, Saving]:
    """`our_paths` are the policy's on the testing sample."""
    problem = experiment.config.problem

    def net_costs_and_bans_broken(name: str, paths: Trace) -> tuple[Floats, set[str]]:
        net_costs = experiment.outcomes[name].cost - problem.stock_value * paths.inventory[-1]
        return net_costs, set(prohibitive_costs_paid(problem, paths) if problem.prohibitive else ())

    ours, we_pay = net_costs_and_bans_broken(policy, our_paths)
    found = {}
    for baseline, name in BASELINES.items():
        their_paths = trace(experiment.policies[name], problem, our_paths.demand)
        theirs, they_pay = net_costs_and_bans_broken(name, their_paths)
        found[baseline] = saving_of(theirs - ours, sorted(we_pay | they_pay))
    return found


def saving_of(by_path: Floats, prohibitive: list[str]) -> Saving:
    moments = Moments.of(by_path)
    interval = mean_interval(moments.mean, moments.sd, moments.count)
    low, high = np.quantile(by_path, (0.05, 0.95)).tolist()
    return Saving(moments.mean, moments.sd, interval, (low, high), prohibitive)
