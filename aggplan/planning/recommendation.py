"""Chooses a policy for the user's problem, and works out the plan that it leads to."""

import math
from dataclasses import dataclass

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.limit_values import LimitValue, limit_values
from aggplan.experiments.schedule import schedule
from aggplan.experiments.statistics import Comparison
from aggplan.model.demand.streams import Purpose
from aggplan.model.paths import Trace, trace
from aggplan.model.problem import Problem
from aggplan.support.arrays import Floats

SERVING = "optimal-service"
BASELINES = ("level", "chase")
HEAVY_OVERTIME = 1 / 3  # of production, which is half as much again as regular hours


@dataclass(frozen=True, eq=False)
class Recommendation:
    policy: str
    qualified: list[str]  # the policies that meet the service level
    paths: Trace
    expected: dict[str, Floats]  # the columns of plan.csv
    savings: dict[str, Comparison]  # baseline minus recommended
    valued_by: str  # the policy whose limits are valued
    limit_values: list[LimitValue]

    def cautions(self, problem: Problem) -> list[str]:
        overtime, production = self.expected["overtime"], self.expected["production"]
        capped = {"overtime", "overtime_share"} & problem.limits.keys()
        if capped or not (heavy := overtime > HEAVY_OVERTIME * production).any():
            return []
        period = int(heavy.argmax())
        return [
            f"Warning: {overtime[period] / production[period]:.0%} of the plan's period {period + 1} is made on "
            "overtime. If your factory cannot do that, set limits.overtime_share."
        ]


def recommend(experiment: Experiment) -> Recommendation:
    """The cheapest policy that meets the service level, or failing that the one that plans to come nearest."""
    config, outcomes = experiment.config, experiment.outcomes
    level = config.service_level[0]
    # A policy that meets the level exactly falls short of it in half of all samples.
    allowance = 3 * math.sqrt(level * (1 - level) / (config.simulation.replicates * config.horizon))
    # A policy is no cheaper for letting a limit give way that the optimum keeps.
    keeping = [name for name, outcome in outcomes.items() if outcome.gave_way <= outcomes[SERVING].gave_way + 0.002]
    qualified = [name for name in keeping if outcomes[name].service >= level - allowance]
    if experiment.warnings and outcomes[SERVING].service_by_period.min() < level - 0.01:
        qualified = []  # an average over the periods would hide the one that no plan can serve
    policy = experiment.cheapest_of(qualified) if qualified else SERVING

    paths = trace(experiment.policies[policy], config.problem, config.sample(Purpose.TESTING).paths())
    savings = {name: experiment.compare(name, policy) for name in BASELINES}
    valued = policy if policy in experiment.optimal_names else SERVING
    return Recommendation(
        policy, qualified, paths, schedule(config.problem, paths), savings, valued, limit_values(experiment, valued)
    )
