"""Each replicate's cost, and each path's course, as CSV."""

from collections.abc import Iterable, Mapping

import numpy as np

from aggplan.config import Config
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.model.period import Decision
from aggplan.model.problem import Problem
from aggplan.model.tally import stock_and_unmet
from aggplan.model.trace import Trace
from aggplan.report.numbers import to_csv
from aggplan.support.arrays import Floats

REPLICATES_CSV, MAX_COSTS = "replicates.csv", 20_000_000
PATHS_CSV, MAX_PATH_ROWS = "paths.csv", 5_000_000
PATH_COLUMNS = ("demand", "production", "workforce", "bought", "inventory", "lost", "cost")


def check_sizes(config: Config, each_replicate: bool, each_path: bool) -> None:
    costs = config.simulation.replicates * len(config.policies)
    if each_replicate and costs > MAX_COSTS:
        raise InputError(f"{REPLICATES_CSV} can hold {MAX_COSTS:,} costs. Use fewer replicates or policies.")
    if each_path and costs * config.horizon > MAX_PATH_ROWS:
        raise InputError(
            f"{PATHS_CSV} can hold {MAX_PATH_ROWS:,} rows, and this run has {costs * config.horizon:,}: one for each "
            "policy, replicate and period. Use fewer replicates or policies."
        )


def replicates_csv(by_policy: Mapping[str, Floats]) -> str:
    costs = zip(*(cost.tolist() for cost in by_policy.values()), strict=True)
    rows = (f"{number},{_numbers(row)}\n" for number, row in enumerate(costs, start=1))
    return to_csv([["replicate", *by_policy]]) + "".join(rows)


def paths_csv(experiment: Experiment) -> str:
    parts = [to_csv([["policy", "replicate", "period", *PATH_COLUMNS]])]
    for name, paths in experiment.paths():
        policy = to_csv([[name]]).rstrip("\n")
        lost = paths.inventory - paths.net_stock
        cost = _period_costs(experiment.config.problem, paths)
        columns = np.array([paths.demand, paths.production, paths.workforce, paths.bought, paths.inventory, lost, cost])
        for replicate, path in enumerate(columns.T, start=1):
            rows = enumerate(path.tolist(), start=1)
            parts.append("".join(f"{policy},{replicate},{period},{_numbers(row)}\n" for period, row in rows))
    return "".join(parts)


def _numbers(values: Iterable[float]) -> str:
    return ",".join(f"{value + 0.0:.10g}" for value in values)


def _period_costs(problem: Problem, paths: Trace) -> Floats:
    costs, previous = np.empty_like(paths.demand), np.array([problem.workforce])
    for t, net_stock in enumerate(paths.net_stock):
        period, decision = problem.periods[t], Decision(paths.production[t], paths.workforce[t], paths.bought[t])
        parts = period.decision_costs(previous, decision, exactly=True)
        costs[t] = sum(parts) + sum(period.stock_costs(*stock_and_unmet(problem, net_stock)))
        previous = decision.workforce
    return costs
