"""Chooses a policy for the user's problem, and works out the plan that it leads to."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.statistics import Comparison
from aggplan.model.demand.streams import Purpose
from aggplan.model.simulation import Trace, trace
from aggplan.support.arrays import Floats

BASELINES = ("level", "chase")
HEAVY_OVERTIME = 1 / 3  # of production, which is half as much again as regular hours


@dataclass(frozen=True, eq=False)
class Recommendation:
    policy: str
    qualified: list[str]  # the policies that meet the service level
    paths: Trace
    expected: dict[str, Floats]  # the columns of plan.csv
    savings: dict[str, Comparison]  # baseline minus recommended

    def cautions(self) -> list[str]:
        overtime, production = self.expected["overtime"], self.expected["production"]
        if not (heavy := overtime > HEAVY_OVERTIME * production).any():
            return []
        period = int(heavy.argmax())
        return [
            f"Warning: {overtime[period] / production[period]:.0%} of the plan's period {period + 1} is made on "
            "overtime. The model puts no limit on overtime; if your factory does, raise its cost."
        ]


def recommend(experiment: Experiment) -> Recommendation:
    """The cheapest policy that meets the service level, or failing that the one that comes nearest."""
    config, outcomes = experiment.config, experiment.outcomes
    level = config.service_level[0]
    # A policy that meets the level exactly falls short of it in half of all samples.
    allowance = 3 * math.sqrt(level * (1 - level) / (config.simulation.replicates * config.horizon))
    qualified = [name for name, outcome in outcomes.items() if outcome.service >= level - allowance]
    policy = experiment.cheapest_of(qualified) if qualified else max(outcomes, key=lambda n: outcomes[n].service)

    problem = config.problem
    paths = trace(experiment.policies[policy], problem, config.sample(Purpose.TESTING).paths())
    change = np.diff(paths.workforce, axis=0, prepend=problem.workforce)
    demand, production = problem.demand.mean[: config.horizon], paths.production.mean(axis=1)
    expected = {
        "demand": demand,
        "production": production,
        "workforce": paths.workforce.mean(axis=1),
        "hires": change.clip(0).mean(axis=1),
        "layoffs": (-change).clip(0).mean(axis=1),
        "overtime": (paths.production - problem.costs.productivity * paths.workforce).clip(0).mean(axis=1),
        "inventory": problem.inventory + np.cumsum(production - demand),  # so that the columns balance exactly
    }
    expected = {
        name: np.where(abs(values) < 1e-9 * abs(paths.workforce).max(), 0.0, values)
        for name, values in expected.items()
    }
    savings = {name: experiment.compare(name, policy) for name in BASELINES}
    return Recommendation(policy, qualified, paths, expected, savings)
