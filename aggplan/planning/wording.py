"""The sentences of a plan."""

from collections.abc import Mapping

import numpy as np

from aggplan.config import Config
from aggplan.forecasting import Forecast
from aggplan.model.simulation import Outcome
from aggplan.planning.backtest import Backtest
from aggplan.planning.recommendation import Recommendation
from aggplan.policies.catalogue import fixed_form
from aggplan.support.digits import about, amount, fixed, percent, to_within

SDS_IN_NINE_TENTHS = 3.3  # the width of a normal distribution's 90% range
PLAN_NOTE = (
    "The first row is the decision. Later rows are averages over possible demand: plan again when each "
    "period's sales are in. Overtime is in units made."
)
POLICY_NOTE = (
    "optimal: the least expected cost, whatever the service. optimal-service: the least that covers each period's "
    "demand at the service level. level: one steady workforce, never changed. level-rolling: a steady workforce for "
    "the year ahead, set again each period. chase: hires and lays off to follow demand. HMMS and FBDRM: linear "
    "decision rules. hindsight: the best plan had the sales been known. service: periods that end with all demand "
    "met."
)


def net_note(stock_value: float, backtest_value: float | None) -> str:
    value = f"{stock_value:,.4g}"
    differs = backtest_value is not None and f"{backtest_value:,.4g}" != value
    other = f" ({backtest_value:,.4g} in the backtest)" if differs else ""
    return f"net: less the closing stock, at {value} a unit{other}."


def decision(label: str, first: Mapping[str, float], whole_workers: bool) -> str:
    def units(name: str) -> str:
        return amount(first[name], 10 * max(first["demand"], first["production"]) or None)

    def people(name: str) -> str:
        return fixed(first[name], 0 if whole_workers else 1)

    changes = [
        f"{verb} {people(key)}" for verb, key in (("hire", "hires"), ("lay off", "layoffs")) if first[key] >= 0.05
    ]
    if first["overtime"] > 0.001 * first["production"]:
        changes.append(f"{units('overtime')} units on overtime")
    bought = f", and buy in {units('bought')}" if first.get("bought") else ""
    return (
        f"Next period ({label}): produce {units('production')} units with {people('workforce')} people "
        f"({', '.join(changes) or 'no change'}){bought}."
    )


def reasons(config: Config, choice: Recommendation, outcomes: Mapping[str, Outcome], error: float) -> list[str]:
    """`error` is how far the cost may lie from its mean."""
    ours = outcomes[choice.policy]
    risk = ""
    if not config.problem.is_certain:
        risk = f"; one time in 20 above {to_within(float(np.quantile(ours.cost, 0.95)), min(error, ours.mean))}"
    return [
        f"Policy: {choice.policy}, {_why(config, choice, outcomes)} (it achieves {percent(ours.service)}).",
        f"Expected cost of the {config.horizon} periods: {about(ours.mean, error)}{risk}.",
    ]


def _why(config: Config, choice: Recommendation, outcomes: Mapping[str, Outcome]) -> str:
    ours, level = outcomes[choice.policy], f"{100 * config.service_level[0]:g}%"
    if not choice.qualified:
        return f"which comes as near to {level} service in every period as the limits allow"
    why = f"the cheapest that meets {level} service"
    if round(ours.service, 3) < config.service_level[0]:
        why = f"the cheapest within sampling error of {level} service"
    if choice.rival:
        return f"{why}, though {choice.rival} passes it with another value for closing stock"
    net_costs = {name: outcomes[name].net_cost(config.problem.stock_value) for name in choice.qualified}
    if min(net_costs.values()) < net_costs[choice.policy] - 1e-6 * ours.mean:  # over the horizon alone
        why += f", over all {config.problem.horizon} planned periods"
    return why


def savings(choice: Recommendation, tested: Backtest | None, search_gap: float) -> list[str]:
    sentences = []
    for name, saving in choice.savings.items():
        if name == fixed_form(choice.policy):
            continue
        error = max(saving.sd, search_gap)
        sentence = f"Saving over {name}: {about(saving.mean, error)}"
        if tested:
            real = tested.saving(fixed_form(choice.policy), name)
            sentence += f" (in the backtest's {len(tested.actual)} periods, {about(real, error)})"
        sentences.append(f"{sentence}.")
    return [*sentences, "Savings are net of closing stock, and each baseline is planned again every period."]


def forecast(demand: Forecast, total: Mapping[str, float]) -> str:
    error = (total["high"] - total["low"]) / SDS_IN_NINE_TENTHS
    low, high = (to_within(total[end], min(error, total["mean"])) for end in ("low", "high"))
    spread = f" (nine times in ten, {low} to {high})" if error else ""
    drift = f" {demand.persistence:.0%} of each surprise is expected to last." if demand.persistence >= 0.005 else ""
    return f"Forecast: {about(total['mean'], error)} in all{spread}, from {demand.description}.{drift}"


def verdict(tested: Backtest, policy: str, final: Forecast, error: float) -> str:
    periods, above = len(tested.actual), tested.above_hindsight(policy)
    unmet = round(periods * (1 - tested.outcomes[policy].service))
    beside = "" if above is None else f", {percent(above)} above hindsight"
    sentences = [
        f"Backtest: over the last {periods} periods, each planned from the past alone, this policy would have cost "
        f"{about(tested.net_cost(policy), error)} net{beside}, and left demand unmet in {unmet} of them."
    ]
    if tested.error_ratio is not None:
        sentences.append(f"Forecast errors were {tested.error_ratio:.1f} times the predicted spread.")
    method = f"The method is the plan's, on a coarser grid and looking {len(tested.forecasts[0].mean)} periods ahead"
    if unlike := sum(one.seasonal != final.seasonal for one in tested.forecasts):
        method += (
            f", but with less history it found {'no' if final.seasonal else 'a'} season in {unlike} of the periods"
        )
    return " ".join([*sentences, f"{method}.", "This is a single path, so small differences are luck."])
