"""Chooses a policy for the user's problem, and works out the plan that it leads to."""

import math
from dataclasses import dataclass

import numpy as np

from aggplan.experiments.experiment import Experiment
from aggplan.experiments.limit_values import LimitValue, limit_values
from aggplan.experiments.method import cheapest
from aggplan.experiments.schedule import schedule
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.demand.streams import Purpose
from aggplan.model.paths import Trace, trace
from aggplan.model.problem import Problem
from aggplan.model.simulation import simulate
from aggplan.planning.savings import Saving, savings
from aggplan.report.numbers import amount
from aggplan.support.arrays import Floats

SERVING = "optimal-service"
RANKING_PATHS = 2000
HEAVY_OVERTIME = 1 / 3  # of production, which is half as much again as regular hours
UPHEAVAL = 1 / 3  # of the workforce, hired or laid off at once


@dataclass(frozen=True, eq=False)
class Recommendation:
    policy: str
    qualified: list[str]  # the policies that meet the service level
    paths: Trace
    expected: dict[str, Floats]  # the columns of plan.csv
    savings: dict[str, Saving]  # by baseline
    valued_by: str  # the policy whose limits are valued
    limit_values: list[LimitValue]

    def cautions(self, problem: Problem, experience: Floats) -> list[str]:
        """`experience` is the demand that the planner has seen, or has forecast."""
        plan, found = self.expected, []
        overtime, production, capacity = (
            plan["overtime"],
            plan["production"],
            problem.workforce * problem.costs.productivity,
        )
        if production[0] + plan.get("bought", [0])[0] > 2 * experience.max() > 0:
            found.append(f"Warning: the decision is over twice the highest demand, {amount(experience.max())}.")
        demands = dict.fromkeys(amount(end(plan["demand"]), 10 * plan["demand"].max()) for end in (np.min, np.max))
        for verb, moved in (("hires", plan["hires"][0]), ("lays off", plan["layoffs"][0])):
            if moved > max(UPHEAVAL * problem.workforce, 2):
                found.append(
                    f"Warning: the decision {verb} {moved:,.0f} people, against a workforce of {problem.workforce:,g}. "
                    f"They make {amount(capacity)} a period, for a demand of {' to '.join(demands)}. "
                    "If that is a surprise, check the forecast, and the unit and period of the costs file."
                )
        if not problem.caps_overtime and (heavy := overtime > HEAVY_OVERTIME * production).any():
            period = int(heavy.argmax())
            found.append(
                f"Warning: {overtime[period] / production[period]:.0%} of the plan's period {period + 1} is made on "
                "overtime. If your factory cannot do that, set limits.overtime_share."
            )
        return found


def recommend(experiment: Experiment) -> Recommendation:
    """The cheapest policy that meets the service level, or failing that the one that plans to come nearest."""
    config, qualified = experiment.config, _qualified(experiment)
    policy = _cheapest_in_the_long_run(experiment, qualified) if qualified else SERVING
    paths = trace(experiment.policies[policy], config.problem, config.sample(Purpose.TESTING).paths())
    valued = policy if policy in experiment.optimal_names else SERVING
    plan = schedule(config.problem, paths)
    saved = savings(experiment, policy)
    return Recommendation(policy, qualified, paths, plan, saved, valued, limit_values(experiment, valued))


def _qualified(experiment: Experiment) -> list[str]:
    """Those that meet the level over the horizon, and in the first period, since only that one is ever acted on."""
    config, outcomes, level = experiment.config, experiment.outcomes, experiment.config.service_level[0]
    # A policy that meets the level exactly falls short of it in half of all samples.
    allowance = 3.5 * math.sqrt(level * (1 - level) / config.simulation.replicates)
    if experiment.warnings and outcomes[SERVING].service_by_period.min() < level - allowance:
        return []  # an average over the periods would hide the one that no plan can serve
    return [
        name
        for name, outcome in outcomes.items()
        if outcome.service >= level - allowance / math.sqrt(config.horizon)
        and outcome.service_by_period[0] >= level - allowance
        and outcome.gave_way <= outcomes[SERVING].gave_way + 0.002  # it is no cheaper for breaking a limit
    ]


def _cheapest_in_the_long_run(experiment: Experiment, names: list[str]) -> str:
    """Judged over all planned periods and net of closing stock, so that putting costs off gains nothing."""
    problem, level = experiment.config.problem, experiment.config.service_level[0]
    outcomes = {name: experiment.outcomes[name] for name in names}
    if problem.uncounted and len(names) > 1:
        runs = [(experiment.policies[name], problem) for name in names]
        outcomes = dict(zip(names, simulate(runs, calibration_paths(problem.demand, RANKING_PATHS)), strict=True))
        lasting = {name: one for name, one in outcomes.items() if one.service >= level - 0.005 or name == SERVING}
        outcomes = lasting or outcomes
    return cheapest({name: outcome.net_cost(problem.stock_value) for name, outcome in outcomes.items()})
