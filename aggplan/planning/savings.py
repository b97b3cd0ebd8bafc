"""What the recommended policy saves beside the ways in which a planner would otherwise plan."""

from dataclasses import dataclass

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.statistics import mean_interval
from aggplan.model.demand.streams import Purpose
from aggplan.model.paths import trace
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments

# The policy that stands for each baseline. Nobody keeps to a level plan for a year whatever is sold.
BASELINES = {"level": "level-rolling", "chase": "chase"}


@dataclass(frozen=True)
class Saving:
    """Over the horizon, and net of closing stock: a policy that ends with more has paid for later sales."""

    mean: float
    sd: float  # from one demand path to another
    interval: tuple[float, float]  # of the mean
    range: tuple[float, float]  # of nine paths in ten


def savings(experiment: Experiment, policy: str) -> dict[str, Saving]:
    problem = experiment.config.problem
    demand = experiment.config.sample(Purpose.TESTING).paths()

    def net_costs(name: str) -> Floats:
        closing_stock = trace(experiment.policies[name], problem, demand).inventory[-1]
        return np.asarray(experiment.outcomes[name].cost - problem.stock_value * closing_stock)

    ours = net_costs(policy)
    return {baseline: _saving(net_costs(name) - ours) for baseline, name in BASELINES.items()}


def _saving(by_path: Floats) -> Saving:
    moments = Moments.of(by_path)
    low, high = np.quantile(by_path, (0.05, 0.95)).tolist()
    return Saving(moments.mean, moments.sd, mean_interval(moments.mean, moments.sd, moments.count), (low, high))
