"""An experiment with several products as plain data, in the form that one with a single product has."""

import math

import numpy as np

from aggplan.policies.own.policy import OwnPolicy
from aggplan.products.experiment import FactoryExperiment
from aggplan.products.outcome import FactoryOutcome
from aggplan.report.summary import Data, comparisons_summary
from aggplan.support.arrays import Floats
from aggplan.support.moments import Moments
from aggplan.support.statistics import compare, mean_interval, same_policy


def factory_summary(experiment: FactoryExperiment) -> Data:
    outcomes, winner = experiment.outcomes, experiment.winner
    others = {name: outcome.cost for name, outcome in outcomes.items() if name != winner}
    tests = [compare(name, winner, cost, outcomes[winner].cost) for name, cost in others.items()]
    foresight = experiment.foresight
    return {
        "winner": winner,
        "tied_with_winner": [name for name, cost in others.items() if same_policy(cost, outcomes[winner].cost)],
        "best_rule": None,
        "policies": {name: _policy(experiment, name) for name in outcomes},
        "comparisons": [] if experiment.factory.is_certain else comparisons_summary(tests),
        **({} if foresight is None else {"hindsight": estimate(foresight)}),
        "warnings": experiment.warnings,
    }


def estimate(by_path: Floats) -> Data:
    moments = Moments.of(by_path)
    interval = mean_interval(moments.mean, moments.sd, moments.count) if moments.count > 1 else (moments.mean,) * 2
    return {"mean": moments.mean, "interval": list(interval)}


def service_summary(outcome: FactoryOutcome) -> Data:
    """The factory's, and each product's."""
    closing = outcome.inventory[:, -1].mean(axis=1)
    by_path = outcome.chances.mean(axis=1)
    errors = outcome.standard_error(by_path)
    products = {
        name: {
            "service": float(by_path[product].mean()),
            "service_error": float(errors[product]),
            "fill_rate": outcome.fill_rate(product),
            "closing_inventory": float(closing[product]),
        }
        for product, name in enumerate(outcome.factory.names)
    }
    money = {"revenue": outcome.revenue, "profit": outcome.profit} if outcome.factory.is_priced.any() else {}
    return {
        "service": outcome.service,
        "service_error": outcome.service_error,
        "fill_rate": outcome.fill_rate(),
        "closing_inventory": float(closing.sum()),
        **money,
        "products": products,
    }


def one_time_in_twenty(cost: Floats) -> float:
    """The 95th percentile. Few paths seldom reach it, so it is at least what a normal distribution predicts."""
    from scipy.special import stdtrit

    moments = Moments.of(cost)
    if moments.count < 2:
        return moments.mean
    predicted = moments.mean + float(stdtrit(moments.count - 1, 0.95)) * moments.sd * math.sqrt(1 + 1 / moments.count)
    return max(float(np.quantile(cost, 0.95)), predicted)


def _policy(experiment: FactoryExperiment, name: str) -> Data:
    outcome, upper = experiment.outcomes[name], experiment.upper_level_of(name)
    optimal = experiment.outcomes.get("optimal")
    summary: Data = {
        "alpha": experiment.total.alpha(upper) if upper else None,
        "upper_level": upper,
        **estimate(outcome.cost),
        "sd": outcome.moments.sd,
        "p95": one_time_in_twenty(outcome.cost),
        "excess_over_optimal": optimal and _excess(outcome.cost, optimal.cost),
        "components": {kind: float(costs.sum() / outcome.count) for kind, costs in outcome.costs.items()},
        "service_by_period": outcome.chances.mean(axis=(0, 2)).tolist(),
        "workforce": outcome.paths.workforce.mean(axis=1).tolist(),
        "gave_way": float(outcome.gave_way.mean()),
        "bought": float(outcome.paths.bought.sum() / outcome.count),
        "lost": float(outcome.lost.sum() / outcome.count),
    }
    if experiment.foresight is not None:
        summary["excess_over_hindsight"] = _excess(outcome.net_cost(experiment.closing_value), experiment.foresight)
    if plan := experiment.exact.get(name):
        summary["expected_cost"] = plan.solved.cost
        summary |= {"search_gap": plan.search_gap} if plan.search_gap else {}
    if isinstance(own := experiment.upper_policies.get(upper or ""), OwnPolicy):
        summary["parameters"] = own.parameters
    return summary | service_summary(outcome)


def _excess(cost: Floats, yardstick: Floats) -> Data:
    excess, size = estimate(cost - yardstick), float(yardstick.mean())
    return excess | {"share": excess["mean"] / size if size > 0 else None}
