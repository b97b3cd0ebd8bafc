"""Each replicate's cost, and each path's course, as CSV."""

from collections.abc import Iterable

import numpy as np

from aggplan.config import Config
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.report.numbers import to_csv
from aggplan.report.summary import under_both_names

REPLICATES_CSV, MAX_COSTS = "replicates.csv", 20_000_000
PATHS_CSV, MAX_PATH_ROWS = "paths.csv", 5_000_000
PATH_COLUMNS = ("demand", "production", "workforce", "bought", "inventory", "lost")


def check_sizes(config: Config, each_replicate: bool, each_path: bool) -> None:
    """Refuse, before the work, to write files that would be too large."""
    has_one_path = config.needs_linear_engine and config.factory.is_certain
    costs = (1 if has_one_path else config.simulation.replicates) * len(config.policies)
    if each_replicate and costs > MAX_COSTS:
        raise InputError(f"{REPLICATES_CSV} can hold {MAX_COSTS:,} costs. Use fewer replicates or policies.")
    if each_path and (rows := costs * config.horizon * len(config.products)) > MAX_PATH_ROWS:
        raise InputError(
            f"{PATHS_CSV} can hold {MAX_PATH_ROWS:,} rows, and this run has {rows:,}: one for each policy, replicate, "
            "period and product. Use fewer replicates or policies."
        )


def replicates_csv(experiment: Experiment) -> str:
    outcomes = under_both_names(experiment, experiment.outcomes)
    costs = zip(*(outcome.cost.tolist() for outcome in outcomes.values()), strict=True)
    rows = (f"{number},{_numbers(row)}\n" for number, row in enumerate(costs, start=1))
    return to_csv([["replicate", *outcomes]]) + "".join(rows)


def paths_csv(experiment: Experiment) -> str:
    """Return a row for each policy, replicate, period and product. A lone product's rows have the period's cost."""
    config = experiment.config
    has_cost = len(config.products) == 1
    products = [f"{_cell(name)}," if name else "" for name in config.factory.names]
    keys = ["policy", "replicate", "period", "product"] if config.lists_products else ["policy", "replicate", "period"]
    parts = [to_csv([[*keys, *PATH_COLUMNS, "cost"] if has_cost else [*keys, *PATH_COLUMNS]])]
    for reported, name in under_both_names(experiment, {name: name for name in experiment.names}).items():
        paths, policy = experiment.paths(name), _cell(reported)
        columns = [getattr(paths, column) for column in PATH_COLUMNS]
        if has_cost:
            columns.append(sum(paths.costs.values()))
        for replicate, path in enumerate(np.transpose(np.broadcast_arrays(*columns)), start=1):
            rows = (
                f"{policy},{replicate},{period},{product}{_numbers(row)}\n"
                for period, by_product in enumerate(path.tolist(), start=1)
                for product, row in zip(products, by_product, strict=True)
            )
            parts.append("".join(rows))
    return "".join(parts)


def _cell(text: str) -> str:
    return to_csv([[text]]).rstrip("\n")


def _numbers(values: Iterable[float]) -> str:
    return ",".join(f"{value + 0.0:.10g}" for value in values)
