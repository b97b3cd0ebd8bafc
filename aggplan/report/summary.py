"""An experiment's results as plain data: what summary.json holds, and what the other reports read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, TypeVar

import numpy as np
import osqp
import scipy

from aggplan.config import Config
from aggplan.config.model import FORMAT
from aggplan.engines.aggregate.engine import MOST_AT_ONCE, Tuning
from aggplan.engines.linear.position import PositionOptimum
from aggplan.experiments.experiment import AnyOptimum, Experiment
from aggplan.experiments.warnings import all_warnings, missed_periods
from aggplan.model.outcome import Outcome
from aggplan.policies.catalogue import TWO_LEVEL
from aggplan.policies.decision_rule import DecisionRule
from aggplan.policies.open_loop import OpenLoop
from aggplan.policies.own.policy import OwnPolicy
from aggplan.policies.proportional import Proportional
from aggplan.report.numbers import rounded
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments
from aggplan.support.statistics import Comparison, holm, mean_interval
from aggplan.support.threads import run_all
from aggplan.version import __version__

Value = TypeVar("Value")
Data = dict[str, Any]
YARDSTICK, SERVICE_YARDSTICK = "optimal", "optimal-chance"


def versions() -> dict[str, str]:
    return {"aggplan": __version__, **{module.__name__: module.__version__ for module in (np, scipy, osqp)}}


def summary_of(config: Config, results: Data) -> Data:
    """Return the whole of summary.json. The config keeps every digit, so that it can be run again."""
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
    """Return an experiment's winner, policies, tests, warnings and tuning."""
    config, names = experiment.config, experiment.names
    winner = experiment.cheapest_of(names)
    # These take solves that report progress, which threads cannot.
    hindsight, _grid_errors = experiment.hindsight, [optimum.grid_error for optimum in experiment.optima.values()]
    # The tests take longest, so they go first and the summaries fill the gaps.
    tests = [partial(experiment.compare, *pair) for pair in experiment.pairs]
    summaries = [partial(policy_summary, experiment, name, experiment.outcomes[name]) for name in names]
    tasks: list[Callable[[], object]] = [*tests, *summaries]
    policies = run_all(tasks, config.simulation.replicates, MOST_AT_ONCE)[len(tests) :]
    summary: Data = {
        "winner": winner,
        "tied_with_winner": [name for name in names if name != winner and experiment.identical(name, winner)],
        "best_rule": experiment.best_rule,
        "policies": dict(zip(names, policies, strict=True)),
        "comparisons": comparisons_summary(experiment.comparisons),
    }
    if hindsight is not None:
        summary["hindsight"] = _estimate(hindsight)
    if (warnings := all_warnings(experiment)) or config.is_limited or config.lists_products:
        summary["warnings"] = warnings
    if not config.needs_linear_engine and (len(config.alphas) > 1 or experiment.aggregate.own_trials):
        summary["tuning"] = _tuning(experiment)
    if relaxed := experiment.relaxed:
        summary["relaxed"] = {"service_level": config.relaxed_service_level, **edition_summary(relaxed)}
    return summary


def under_both_names(experiment: Experiment, by_policy: dict[str, Value]) -> dict[str, Value]:
    """Add the names that format 1 has for a lone listed product's optimal policies, such as `two-level`."""
    config = experiment.config
    if not config.lists_products or config.factory.is_certain or config.flow_keys:
        return by_policy
    others = {experiment.as_upper_level(name): value for name, value in by_policy.items()}
    return by_policy | {name: value for name, value in others.items() if name not in by_policy}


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


def _tuning(experiment: Experiment) -> Data:
    """Return the tuning costs of each family of rules, and of the caller's own policies."""

    def by_alpha(tuning: Tuning) -> Data:
        costs = {"alphas": list(tuning.mean), "mean": list(tuning.mean.values()), "sd": list(tuning.sd.values())}
        return costs | {"comparisons": comparisons_summary([tuning.test] if tuning.test else [])}

    config, engine = experiment.config, experiment.aggregate
    tuning = {family: by_alpha(engine.tunings[family]) for family in engine.families if len(config.alphas) > 1}
    for name, trials in engine.own_trials.items():
        tuning[name] = {key: [getattr(one, key) for one in trials] for key in ("parameters", "mean", "sd", "service")}
        tuning[name] |= {"to_service": config.tune_to_service, "misses_service": bool(missed_periods(experiment, name))}
    return tuning


def policy_summary(experiment: Experiment, name: str, outcome: Outcome) -> Data:
    """Return a policy's costs and service, and what it has to tell of itself."""
    config, policy, is_linear = experiment.config, experiment.policy(name), experiment.is_linear(name)
    upper = experiment.linear.upper_level_of(name) if is_linear or name == TWO_LEVEL else None
    yardsticks = {key: one.cost for key, one in experiment.outcomes.items() if key in (YARDSTICK, SERVICE_YARDSTICK)}
    summary: Data = {
        "alpha": experiment.aggregate.alpha(upper or name) if upper or not is_linear else None,
        "mean": outcome.mean,
        "sd": outcome.sd,
        "interval": list(mean_interval(outcome.mean, outcome.sd, len(outcome.cost))),
        "p95": _p95_of_few(outcome) if is_linear else float(np.quantile(outcome.cost, 0.95)),
        **service_summary(outcome, config),
        "excess_over_optimal": _excess(outcome.cost, yardsticks[YARDSTICK]) if YARDSTICK in yardsticks else None,
        "components": outcome.components,
        "service_by_period": outcome.service_by_period.tolist(),
        "workforce": outcome.workforce.tolist(),
        "adjustment": policy.adjustment.tolist() if isinstance(policy, DecisionRule) else None,
    }
    if config.lists_products or not config.problem.is_plain:
        summary |= {key: getattr(outcome, key) for key in ("cut_back", "gave_way", "bought", "lost")}
    summary |= _own_figures(policy)
    if config.lists_products:
        summary["upper_level"] = upper
    if is_linear and upper and isinstance(own := experiment.aggregate.policy(upper), OwnPolicy):
        summary["parameters"] = own.parameters
    if experiment.hindsight is not None:
        is_whole = len(outcome.cost) == len(experiment.hindsight) == outcome.closing.shape[1]
        on_the_same_paths = outcome if is_whole else experiment.paths(name, len(experiment.hindsight)).outcome
        net_costs = on_the_same_paths.net_costs(experiment.closing_value)
        summary["excess_over_hindsight"] = _excess(net_costs, experiment.hindsight)
    if SERVICE_YARDSTICK in yardsticks:
        summary["excess_over_chance"] = _excess(outcome.cost, yardsticks[SERVICE_YARDSTICK])
    return summary


def service_summary(outcome: Outcome, config: Config) -> Data:
    """Return the factory's service and closing stock. Listed products have their own too, and priced ones a profit."""
    summary: Data = {"service": outcome.service, "fill_rate": outcome.fill_rate()}
    summary["closing_inventory"] = outcome.closing_inventory
    if config.lists_products or config.needs_linear_engine:
        summary["service_error"] = outcome.service_error
    if config.lists_products:
        summary["products"] = {
            name: {
                "service": float(outcome.product_service[product].mean()),
                "service_error": float(outcome.service_errors[product]),
                "fill_rate": outcome.fill_rate(product),
                "closing_inventory": float(outcome.closing[product].mean()),
            }
            for product, name in enumerate(config.factory.names)
        }
        if config.factory.is_priced.any():
            summary |= {"revenue": outcome.revenue, "profit": outcome.profit}
    return summary


def _own_figures(policy: object) -> Data:
    """Return what only some kinds of policy have, such as an optimum's bounds or a rule's parameters."""
    if isinstance(policy, AnyOptimum):
        figures: Data = {"expected_cost": policy.expected_cost, "grid_error": float(f"{policy.grid_error:.3g}")}
        figures |= {"sampling_error": policy.sampling_error} if isinstance(policy, PositionOptimum) else {}
        figures |= {"search_gap": policy.search_gap} if policy.search_gap else {}
        return figures if policy.lower_bound is None else figures | {"lower_bound": policy.lower_bound}
    if isinstance(policy, OwnPolicy):
        return {"parameters": policy.parameters, "raised_to_zero": dict(policy.negatives)}
    if isinstance(policy, Proportional):
        card = {key: values.tolist() for key, values in policy.card.items()}
        return {"parameters": asdict(policy.constants), "card": card, "instructions": policy.instructions}
    if isinstance(policy, OpenLoop):
        return {"model": {key: np.asarray(value).tolist() for key, value in vars(policy.plan).items()}}
    return {}


def _p95_of_few(outcome: Outcome) -> float:
    """Return the 95th percentile of cost. Few paths seldom reach it, so it is at least a normal distribution's."""
    from scipy.special import stdtrit

    count = len(outcome.cost)
    if count < 2:
        return outcome.mean
    predicted = outcome.mean + float(stdtrit(count - 1, 0.95)) * outcome.sd * math.sqrt(1 + 1 / count)
    return max(float(np.quantile(outcome.cost, 0.95)), predicted)


def _estimate(by_path: Floats) -> Data:
    moments = Moments.of(by_path)
    return {"mean": moments.mean, "interval": list(mean_interval(moments.mean, moments.sd, moments.count))}


def _excess(cost: Floats, yardstick: Floats) -> Data:
    """Return by how much a cost lies above a yardstick, on the paths that both have met."""
    paths = min(len(cost), len(yardstick))
    excess, size = _estimate(cost[:paths] - yardstick[:paths]), float(yardstick[:paths].mean())
    return excess | {"share": excess["mean"] / size if size > 0 else None}
