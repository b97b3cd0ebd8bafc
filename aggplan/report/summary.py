"""An experiment's results as plain data: what summary.json holds, and what the other reports read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import osqp
import scipy

from aggplan.config import Config
from aggplan.config.model import FORMAT
from aggplan.experiments.experiment import MOST_AT_ONCE, Experiment
from aggplan.policies.decision_rule import DecisionRule
from aggplan.policies.open_loop import OpenLoop
from aggplan.policies.optimum import Optimum
from aggplan.policies.own.policy import OwnPolicy
from aggplan.policies.proportional import Proportional
from aggplan.report.numbers import rounded
from aggplan.support.moments import Moments
from aggplan.support.notes import Note
from aggplan.support.statistics import Comparison, holm, mean_interval
from aggplan.support.threads import run_all
from aggplan.version import __version__

if TYPE_CHECKING:
    from aggplan.products.config import FactoryConfig

Data = dict[str, Any]
YARDSTICK, SERVICE_YARDSTICK = "optimal", "optimal-chance"


def versions() -> dict[str, str]:
    return {"aggplan": __version__, **{module.__name__: module.__version__ for module in (np, scipy, osqp)}}


def summary_of(config: Config | FactoryConfig, results: Data) -> Data:
    """The whole of summary.json. The config keeps every digit, so that it can be run again."""
    return {
        "format": FORMAT,
        "versions": versions(),
        "config": config.to_dict(),
        "quadratic_costs": config.quadratic_source,
        **({"own_policies": list(config.own)} if config.own else {}),
        **({"source": config.source} if config.source else {}),
        "notes": rounded(config.notes),
        **{key: rounded(value) for key, value in results.items()},
    }


def edition_summary(experiment: Experiment) -> Data:
    names = experiment.config.policies
    winner = experiment.cheapest_of(names)
    for name in experiment.optimal_names:
        _ = experiment.optimum(name).grid_error  # its solves report progress, which threads cannot
    # The tests take longest, so they go first and the summaries fill the gaps.
    tests = [partial(experiment.compare, *pair) for pair in experiment.pairs]
    tasks: list[Callable[[], object]] = [*tests, *(partial(_policy, experiment, name) for name in names)]
    policies = run_all(tasks, experiment.config.simulation.replicates, MOST_AT_ONCE)[len(tests) :]
    summary: Data = {
        "winner": winner,
        "tied_with_winner": [name for name in names if name != winner and experiment.identical(name, winner)],
        "best_rule": experiment.best_rule,
        "policies": dict(zip(names, policies, strict=True)),
        "comparisons": comparisons_summary(experiment.comparisons),
    }
    if experiment.config.problem.is_limited:
        summary["warnings"] = [*experiment.warnings, *experiment.breaches()]
    others = [*experiment.optimality_warnings(), *experiment.tuning_warnings()]
    others += _negative_decisions(experiment, summary["policies"])
    if others:
        summary["warnings"] = [*summary.get("warnings", []), *others]
    if len(experiment.config.alphas) > 1:
        summary["tuning"] = {family: _tuning(experiment, family) for family in experiment.families}
    for name, trials in experiment.own_trials.items():
        by_trial = {key: [getattr(trial, key) for trial in trials] for key in ("parameters", "mean", "sd", "service")}
        about = {
            "to_service": experiment.config.tune_to_service,
            "misses_service": bool(experiment.missed_periods(name)),
        }
        summary.setdefault("tuning", {})[name] = by_trial | about
    if relaxed := experiment.relaxed:
        summary["relaxed"] = {"service_level": relaxed.config.service_level[0], **edition_summary(relaxed)}
    return summary


def _negative_decisions(experiment: Experiment, policies: Data) -> list[Note]:
    config, warnings = experiment.config, []
    decisions = config.horizon * config.simulation.replicates
    for name in config.own:
        counts = policies[name]["raised_to_zero"]
        parts = [f"{part} {count:,} times ({count / decisions:.1%})" for part, count in counts.items() if count]
        if parts:
            warnings.append(
                Note.warning(
                    f"in {decisions:,} decisions, {name} asked for a negative {' and '.join(parts)}. "
                    "Each was raised to 0."
                )
            )
    return warnings


def comparisons_summary(comparisons: Sequence[Comparison]) -> list[Data]:
    adjusted = holm([test.ranks.p for test in comparisons])
    return [
        {
            "first": test.first,
            "second": test.second,
            "difference": test.difference,
            "interval": list(test.interval),
            "T": test.ranks.t,
            "Z": test.ranks.z,
            "p": test.ranks.p,
            "p_holm": p_holm,
            "winner": test.winner,
            **({"winner_costs_more": True} if test.winner_costs_more else {}),
        }
        for test, p_holm in zip(comparisons, adjusted, strict=True)
    ]


def _tuning(experiment: Experiment, family: str) -> Data:
    tuning = experiment.tunings[family]
    return {
        "alphas": list(tuning.mean),
        "mean": list(tuning.mean.values()),
        "sd": list(tuning.sd.values()),
        "comparisons": comparisons_summary([tuning.test] if tuning.test else []),
    }


def _policy(experiment: Experiment, name: str) -> Data:
    outcome, policy = experiment.outcomes[name], experiment.policies[name]
    summary: Data = {
        "alpha": experiment.alpha(name),
        "mean": outcome.mean,
        "sd": outcome.sd,
        "interval": list(mean_interval(outcome.mean, outcome.sd, len(outcome.cost))),
        "p95": float(np.quantile(outcome.cost, 0.95)),
        "service": outcome.service,
        "fill_rate": outcome.fill_rate,
        "closing_inventory": outcome.closing_inventory,
        "excess_over_optimal": _excess(experiment, name, YARDSTICK),
        "components": outcome.components,
        "service_by_period": outcome.service_by_period.tolist(),
        "workforce": outcome.workforce.tolist(),
        "adjustment": policy.adjustment.tolist() if isinstance(policy, DecisionRule) else None,
    }
    if not experiment.config.problem.is_plain:
        summary |= {key: getattr(outcome, key) for key in ("cut_back", "gave_way", "bought", "lost")}
    if isinstance(policy, Optimum):
        summary |= {"expected_cost": policy.expected_cost, "grid_error": float(f"{policy.grid_error:.3g}")}
        summary |= {"search_gap": policy.search_gap} if policy.search_gap else {}
        summary |= {} if policy.lower_bound is None else {"lower_bound": policy.lower_bound}
    if isinstance(policy, OwnPolicy):
        summary |= {"parameters": policy.parameters, "raised_to_zero": dict(policy.negatives)}
    if isinstance(policy, Proportional):
        summary["parameters"] = asdict(policy.constants)
        summary["card"] = {key: values.tolist() for key, values in policy.card.items()}
        summary["instructions"] = policy.instructions
    if isinstance(policy, OpenLoop):
        summary["model"] = {key: np.asarray(value).tolist() for key, value in vars(policy.plan).items()}
    if SERVICE_YARDSTICK in experiment.outcomes:
        summary["excess_over_chance"] = _excess(experiment, name, SERVICE_YARDSTICK)
    return summary


def _excess(experiment: Experiment, name: str, yardstick: str) -> Data | None:
    if yardstick not in experiment.outcomes:
        return None
    optimal = experiment.outcomes[yardstick]
    excess = Moments.of(experiment.outcomes[name].cost - optimal.cost)
    return {
        "mean": excess.mean,
        "interval": list(mean_interval(excess.mean, excess.sd, excess.count)),
        "share": excess.mean / optimal.mean if optimal.mean else None,
    }
