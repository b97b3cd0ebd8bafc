"""The sentences of a plan."""

from collections.abc import Mapping

from aggplan.config import Config
from aggplan.planning.backtest import Backtest
from aggplan.planning.forecasting import Forecast
from aggplan.planning.recommendation import Recommendation
from aggplan.report.numbers import amount, fixed, percent
from aggplan.report.summary import Data

PLAN_NOTE = (
    "The first row is the decision. Later rows are averages over possible demand: plan again when each "
    "period's sales are in. Overtime is in units made."
)
POLICY_NOTE = (
    "optimal: the least expected cost, whatever the service. optimal-service: the least that covers each period's "
    "demand at the service level. level: one steady workforce. chase: hires and lays off to follow demand. HMMS and "
    "FBDRM: linear decision rules. hindsight: the best plan had the sales been known. service: periods that end with "
    "all demand met. Expected costs give no credit for closing stock; backtest costs do."
)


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


def reasons(config: Config, choice: Recommendation, edition: Data) -> list[str]:
    policy, level = edition["policies"][choice.policy], f"{100 * config.service_level[0]:g}%"
    if not choice.qualified:
        why = f"which comes as near to {level} service in every period as the limits allow"
    elif round(policy["service"], 3) < config.service_level[0]:
        why = f"the cheapest within sampling error of {level} service"
    else:
        why = f"the cheapest that meets {level} service"
    dearer = any(edition["policies"][name]["mean"] < (1 - 1e-6) * policy["mean"] for name in choice.qualified)
    why += f", over all {config.problem.horizon} planned periods" * dearer
    risk = "" if config.problem.is_certain else f"; one time in 20 above {amount(policy['p95'])}"
    return [
        f"Policy: {choice.policy}, {why} (it achieves {percent(policy['service'])}).",
        f"Expected cost of the {config.horizon} periods: {amount(policy['mean'])}{risk}.",
        *(_saving(name, choice, policy["mean"]) for name in choice.savings if name != choice.policy),
    ]


def _saving(name: str, choice: Recommendation, cost: float) -> str:
    low, high = (amount(end, cost) for end in choice.saving_ranges[name])
    spread = f" ({low} to {high} on 90% of simulated paths)" * (low != high)
    return f"Saving over {name}: {amount(choice.savings[name].difference, cost)}{spread}."


def forecast(demand: Forecast, total: Mapping[str, float]) -> str:
    low, high, mean = (amount(total[key], total["mean"]) for key in ("low", "high", "mean"))
    drift = f" {demand.persistence:.0%} of each surprise is expected to last." if demand.persistence >= 0.005 else ""
    spread = f" (nine times in ten, {low} to {high})" if total["high"] > total["low"] else ""
    return f"Forecast: {mean} in all{spread}, from {demand.description}.{drift}"


def verdict(tested: Backtest, policy: str, final: Forecast) -> str:
    ours, periods, above = tested.outcomes[policy], len(tested.actual), tested.above_hindsight(policy)
    unlike = sum(one.seasonal != final.seasonal for one in tested.forecasts)
    sentences = [
        f"Backtest: over the last {periods} periods, each planned from the past alone, this policy would have cost",
        f"{amount(tested.net_cost(policy))}" + ("," if above is None else f", {percent(above)} above hindsight,"),
        f"and left demand unmet in {round(periods * (1 - ours.service))} of them.",
        f"Closing stock is credited at {tested.stock_value:,.4g} a unit.",
        ""
        if tested.error_ratio is None
        else f"Forecast errors were {tested.error_ratio:.2f} times the predicted spread.",
        f"The method is the plan's, on a coarser grid and looking {len(tested.forecasts[0].mean)} periods ahead"
        + (
            f", but with less history it found {'no' if final.seasonal else 'a'} season in {unlike} of the periods."
            if unlike
            else "."
        ),
        "This is a single path, so small differences are luck.",
    ]
    return " ".join(filter(None, sentences))
