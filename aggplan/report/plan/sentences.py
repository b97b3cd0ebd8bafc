"""The sentences of a plan, for the terminal and for its page."""

from collections.abc import Iterator

import numpy as np

from aggplan.planning.plan import Plan
from aggplan.policies.catalogue import SAFETY_STOCK, fixed_form
from aggplan.report import comparison
from aggplan.report import fixed as on_fixed
from aggplan.report.schedule.sentences import on_bottleneck_and_service
from aggplan.report.schedule.words import people, quantity
from aggplan.report.summary import Data
from aggplan.scheduling.reasons import LEAST_MOVE
from aggplan.scheduling.units import UNITS
from aggplan.support.digits import about, at_least_two_digits, percent, to_within, units
from aggplan.support.wording import joined, short

SDS_IN_NINE_TENTHS = 3.3  # the width of a normal distribution's 90% range
MANY_MORE = 1.15  # times our people. A baseline with more may be none that the planner would consider
MOST_NAMED = 4  # products in the decision
NET_NOTE = "Savings are net of closing stock, and each baseline is planned again every period."


def opening_lines(plan: Plan) -> list[str]:
    """Return the decision, and what the planner must know with it."""
    lines = on_bottleneck_and_service(plan.schedule)
    on_effect = [on_fixed.in_words(plan.effect, plan.experiment.labels, plan.units)] if plan.effect else []
    return [_decision(plan), *on_effect, *lines]


def _decision(plan: Plan) -> str:
    schedule, first = plan.schedule, plan.next_period
    moves = {"hire": first["hires"], "lay off": first["layoffs"]}
    changes = [f"{verb} {people(schedule, count)}" for verb, count in moves.items() if count >= LEAST_MOVE]
    work = float(schedule.path.labour_used[0, 0])
    if len(plan.config.products) == 1:
        made, bought = (quantity(schedule, 0, schedule.whole[name][0]) for name in ("production", "bought"))
        made = f"{made} {plan.units.of(0)}"
        overtime = units(schedule.overtime[0], plan.config.factory.scale[0])
        if first["overtime"] > 0.001 * work and overtime.strip("0."):
            changes.append(f"{overtime} {plan.units.of(0)} on overtime")
    else:
        made, bought = _of_each_product(plan, "production"), _of_each_product(plan, "bought")
        if first["overtime"] > 0.005 * work:
            changes.append(f"{first['overtime'] / work:.0%} of the work on overtime")
    count = people(schedule, first["workforce"])
    staff = f"{count} {'person' if count == '1' else 'people'} ({', '.join(changes) or 'no change'})"
    buying = f", and buy in {bought}" if first.get("bought") else ""
    return f"Next period ({plan.labels[0]}): produce {made} with {staff}{buying}."


def _of_each_product(plan: Plan, column: str) -> str:
    """List the next period's amounts by product, or give their sum if there are too many."""
    factory, amounts = plan.config.factory, plan.schedule.products[column][:, 0]
    products = np.flatnonzero(amounts).tolist()
    if len(products) > MOST_NAMED:
        unit = plan.units.of_all(len(factory.names))
        return f"{units(amounts.sum(), amounts.sum())} {unit} of {len(products):,} products"
    each = []
    for product in products:
        name, unit = short(factory.names[product]), plan.units.of(product)
        link = " of " if name[0].isdigit() else " "  # so that a code of digits does not run into the count
        link = link if unit == UNITS else f" {unit} of "
        each.append(quantity(plan.schedule, product, amounts[product]) + link + name)
    return joined(each) or "nothing"


def on_the_policy(plan: Plan, policy: Data) -> list[str]:
    """Say which policy is recommended, what it costs and what it saves. `policy` is its part of the summary."""
    lines = [f"Policy: {plan.choice.policy}, {_why(plan, policy)}."]
    if plan.choice.rival:
        lines.append(f"Depending on what closing stock is worth, {plan.choice.rival} may be cheaper.")
    return [*lines, expected_cost(plan, policy), *_savings(plan)]


def expected_cost(plan: Plan, policy: Data) -> str:
    config, error = plan.config, cost_error(plan)
    cost = plan.units.money(about(policy["mean"], error))
    if not config.factory.is_certain:
        if config.needs_linear_engine:
            margin = comparison.margin_of(policy["interval"])
            cost += f" (+/- {to_within(margin, 3 * margin)})"
        cost += f"; one time in 20 above {at_least_two_digits(policy['p95'], error)}"
    elif (as_rounded := about(plan.schedule.path.outcome.mean, error)) != about(policy["mean"], error):
        cost += f", or {as_rounded} with the schedule's rounding"
    more = f" Profit: {plan.units.money(about(policy['profit'], error))}." if "profit" in policy else ""
    if plan.unsimulated_sd:
        more += " Where orders still to come are large and uneven, both figures tend to be too low."
    return f"Expected cost of the {config.horizon} periods: {cost}.{more}"


def _why(plan: Plan, policy: Data) -> str:
    """Say why the policy was chosen, and what service it gives."""
    config, choice, outcomes = plan.config, plan.choice, plan.experiment.outcomes
    if config.needs_linear_engine:
        if config.factory.is_certain:
            return "since demand is certain"
        distance = (policy.get("excess_over_hindsight") or {}).get("share")
        cost = "" if distance is None else f", at a cost {percent(distance)} above the best plan in hindsight"
        service = min(policy["service"], 0.99)  # rounding must not promise that nothing is ever short
        return f"with about {service:.0%} service{cost}"
    level, achieves = config.products[0].service_level[0], f"(it achieves {percent(policy['service'])})"
    if not choice.qualified:
        return f"which comes as near to {100 * level:g}% service in every period as the limits allow {achieves}"
    meets = "within sampling error of" if round(policy["service"], 3) < level else "that meets"
    net_costs = {name: outcomes[name].net_cost(config.factory.stock_value) for name in choice.qualified}
    is_dearer_at_first = min(net_costs.values()) < net_costs[choice.policy] - 1e-6 * policy["mean"]
    span = f", over all {config.periods} planned periods" if is_dearer_at_first and not choice.rival else ""
    return f"the cheapest {meets} {100 * level:g}% service{span} {achieves}"


def _savings(plan: Plan) -> Iterator[str]:
    """Yield a sentence on the saving over each baseline, with the backtest's figure beside it."""
    policy, tested = fixed_form(plan.choice.policy), plan.backtest
    for name, saving in plan.savings.items():
        if name in (policy, SAFETY_STOCK):
            continue
        if saving.prohibitive:
            yield f"No saving over {name} is stated, since a prohibitive cost is paid: {', '.join(saving.prohibitive)}."
            continue
        error = max(saving.sd, plan.search_gap)
        sentence = f"Saving over {name}: {plan.units.money(about(saving.mean, error))}"
        if not saving.mean:
            sentence = f"Saving over {name}: none"
        elif saving.mean < 0:
            less = plan.units.money(about(-saving.mean, error))
            sentence = f"Saving over {name}: none; in these periods {name} costs {less} less"
            sentence += f", with {percent(saving.theirs.service)} service"
        if tested and plan.past:
            real = ("a saving of " if saving.mean < 0 else "") + about(tested.saving(policy, name), error)
            sentence += f" (in the backtest's {len(plan.past.origins)} periods, {real})"
        theirs = saving.theirs.workforce
        if theirs.mean() > MANY_MORE * saving.ours.workforce.mean():
            sentence += f". To do without overtime, {name} has up to {theirs.max():,.0f} people"
        yield f"{sentence}."


def total_demand(plan: Plan) -> dict[str, float]:
    """Return the horizon's demand for a lone product: its mean, and the range of nine times in ten."""
    forecast, last = plan.outlook.demands.products[0].forecast, plan.config.horizon - 1
    low, high = (float(forecast.quantiles(level, cumulative=True)[last]) for level in (0.05, 0.95))
    return {"mean": float(forecast.mean[: last + 1].sum()), "low": low, "high": high}


def forecast(plan: Plan) -> str:
    """Describe a lone product's forecast."""
    demand, total = plan.outlook.demands.products[0].forecast, total_demand(plan)
    error = (total["high"] - total["low"]) / SDS_IN_NINE_TENTHS
    low, high = (to_within(total[end], min(error, total["mean"])) for end in ("low", "high"))
    spread = f" (nine times in ten, {low} to {high})" if error else ""
    drift = f" {demand.persistence:.0%} of each surprise is expected to last." if demand.persistence >= 0.005 else ""
    return f"Forecast: {about(total['mean'], error)} in all{spread}, from {demand.description}.{drift}"


def verdict(plan: Plan, in_full: bool) -> str:
    """Say how the policy did in the backtest. Only `in_full` does it add how far that can be trusted."""
    tested, past, policy = plan.backtest, plan.past, fixed_form(plan.choice.policy)
    if tested is None or past is None:
        why = "the plan is on your own forecast" if len(plan.sales.forecast) else "no periods were held out"
        return f"No backtest: {why}. The costs hold only if the forecast and its spread are right."
    periods, above, service = len(past.origins), tested.above_hindsight(policy), tested.outcomes[policy].service
    beside = "" if above is None else f", {percent(above)} above hindsight"
    cost = f"{plan.units.money(about(tested.net_cost(policy), cost_error(plan)))} net{beside}"
    if not in_full:
        return f"Backtest of {periods} periods: {cost}, with {percent(service)} service."
    served = f"given {percent(service)} service"
    if len(plan.config.products) == 1:
        served = f"left demand unmet in {round(periods * (1 - service))} of them"
    sentences = [
        f"Backtest: over the last {periods} periods, each planned from the past alone, this policy would have cost "
        f"{cost}, and {served}."
    ]
    if past.error_ratio is not None:
        sentences.append(f"Forecast errors were {past.error_ratio:.1f} times the predicted spread.")
    final, earlier = plan.outlook.demands.products[0].forecast, [one.products[0].forecast for one in past.demands]
    method = f"The method is the plan's, on a coarser grid and looking {len(earlier[0].mean)} periods ahead"
    if (unlike := sum(one.seasonal != final.seasonal for one in earlier)) and len(plan.config.products) == 1:
        method += (
            f", but with less history it found {'no' if final.seasonal else 'a'} season in {unlike} of the periods"
        )
    return " ".join([*sentences, f"{method}.", "This is a single path, so small differences are luck."])


def cost_error(plan: Plan) -> float:
    """Return how far the horizon's real cost is likely to lie from its mean."""
    return max(plan.outcome.sd, plan.search_gap, plan.unsimulated_sd)
