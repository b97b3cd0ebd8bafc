"""Measures `proportional` against the optimum at the same service, and where it fails. Part of `make studies`."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from pages import write_table

import aggplan
from aggplan.experiments.experiment import Experiment
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.model.simulation import simulate
from aggplan.policies.proportional import Constants, Proportional
from aggplan.policies.proportional_calibration import BETAS, MOST_PATHS, with_targets
from aggplan.report.text_table import TextTable
from aggplan.support.digits import percent

YARDSTICK = "optimal-chance"
# No other study has this seed, and the form of the rule was settled without it.
FRESH = {"policies": ["proportional", YARDSTICK], "simulation.seed": 2, "simulation.replicates": 200_000}
VARIANTS: dict[str, dict[str, object]] = {
    "50% service": {"service_level": 0.5},
    "75% service": {"service_level": 0.75},
    "99% service": {"service_level": 0.99},
    "Hiring and layoffs ten times as dear": {"costs.hiring": 1800, "costs.layoff": 3600},
    "Holding a tenth as dear": {"costs.holding": 2},
    "Unmet demand lost, at 200": {"costs.lost_sale": 200},
    "A peak of 1,500 in periods 4 and 5": {"demand.mean": [400, 400, 400, 1500, 1500, 400]},
    "The same, with at most 1,300 made": {"demand.mean": [400, 400, 400, 1500, 1500, 400], "limits.production": 1300},
}


def experiment_on(config: Path, changes: Mapping[str, object]) -> Experiment:
    return Experiment(aggplan.load_config(config, {**FRESH, **changes}))


def excess_of(outcome: Outcome, experiment: Experiment) -> str:
    """Return the cost above the optimum, with the service of the worst period in brackets."""
    excess = outcome.mean / experiment.outcomes[YARDSTICK].mean - 1
    return f"{percent(excess)} ({100 * outcome.service_by_period.min():.1f})"


def without_the_band(experiment: Experiment) -> Outcome:
    """Return the outcome of the textbook rule: the cheapest beta, no band, and no building ahead."""
    problem = experiment.config.problem
    demand = calibration_paths(problem.demand, MOST_PATHS)
    tried = [
        with_targets(problem, Constants(beta, 0.0, share, build_ahead=False), demand)
        for beta, share in product(BETAS, (0.5, 0.75, 1.0))
    ]
    best = min(tried, key=lambda one: one.cost).policy
    return simulate([(best, problem)], experiment.config.sample(Purpose.TESTING))[0]


def printed_problem_row(config: Path) -> list[str]:
    experiment = experiment_on(config, {})
    policy = experiment.aggregate.policy("proportional")
    assert isinstance(policy, Proportional)
    constants = policy.constants
    return [
        config.stem.replace("_", " "),
        *(f"{value:g}" for value in (constants.beta, constants.band, constants.share)),
        "yes" if constants.build_ahead else "no",
        excess_of(experiment.outcomes["proportional"], experiment),
        excess_of(without_the_band(experiment), experiment),
    ]


def variant_row(name: str, configs: Sequence[Path]) -> list[str]:
    experiments = [experiment_on(config, VARIANTS[name] | {"simulation.replicates": 50_000}) for config in configs]
    cells = [
        f"{excess_of(one.outcomes['proportional'], one)}; {100 * one.outcomes[YARDSTICK].service_by_period.min():.1f}"
        for one in experiments
    ]
    return [name, *cells]


def write_tables(contests: Sequence[Path]) -> None:
    header = ["Demand", "β", "band", "share", "Builds ahead", "proportional", "Textbook rule"]
    write_table("studies.md", "card", TextTable("", header, list(map(printed_problem_row, contests))).markdown())
    seasonal = [config for config in contests if config.stem.endswith("seasonal")]
    rows = [variant_row(name, seasonal) for name in VARIANTS]
    header = ["Change", *(config.stem.replace("_", " ") for config in seasonal)]
    write_table("studies.md", "failures", TextTable("", header, rows).markdown())
