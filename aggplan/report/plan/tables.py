"""A plan's tables, for the terminal and for its page."""

from collections.abc import Sequence
from math import inf

from aggplan.model.keys import MAKING, STOCK
from aggplan.model.outcome import Outcome
from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.policies.catalogue import HINDSIGHT, fixed_form
from aggplan.report import comparison
from aggplan.report.limits import limits_table
from aggplan.report.schedule.sections import TO_PROMISE
from aggplan.report.schedule.tables import schedule_table
from aggplan.report.summary import Data
from aggplan.report.text_table import TextTable
from aggplan.support.digits import amount, at_least_two_digits, brief, percent

KINDS = {MAKING: "production, overtime and idle time", STOCK: "holding and shortage"}
TOGETHER = 0.005  # the least correlation that is told


def periods_table(plan: Plan, width: float = inf) -> TextTable:
    """Return a lone product's schedule."""
    later = "Later rows are the schedule if demand comes as forecast: plan again when each period's sales are in."
    people = "" if plan.config.whole_workers else " People are full-time equivalents."
    note = f"The first row is the decision. {later} Overtime is in {plan.units.of(0)} made.{people} {TO_PROMISE}"
    return schedule_table(plan.schedule, [note], width)


def limit_tables(plan: Plan) -> list[TextTable]:
    return [limits_table(plan.valued_by, plan.limit_values, is_net=True)] if plan.limit_values else []


def policy_table(plan: Plan, policies: Data, names: Sequence[str], in_full: bool) -> TextTable:
    """Return these policies' expected costs beside their backtest. `policies` is their part of the summary."""
    outcomes, stock_value, tested = plan.experiment.outcomes, plan.config.factory.stock_value, plan.backtest
    is_linear, rows = plan.config.needs_linear_engine, []
    for name in sorted(names, key=lambda name: round(outcomes[name].net_cost(stock_value), 4)):
        row = {"policy": name, "expected, net": _cost(plan, outcomes[name].net_cost(stock_value), outcomes[name])}
        row["service"] = comparison.service_of(policies[name]) if is_linear else percent(outcomes[name].service)
        if is_linear:
            row["expected above hindsight"] = comparison.above_hindsight(policies[name])
        if in_full:
            row |= comparison.limit_columns(policies, name)
        rows.append(row | _backtest_columns(plan, name, in_full))
    if tested:
        rows.append({"policy": HINDSIGHT} | _backtest_columns(plan, HINDSIGHT, in_full))
    worth = "what it costs to make"
    if len(stock_value) == 1:
        now, then = brief(stock_value[0]), brief((tested.stock_value if tested else stock_value)[0])
        worth = f"{now} a unit" + ("" if then == now else f" ({then} in the backtest)")
    return TextTable.of_records(rows, notes=[f"net: less the closing stock, at {worth}."])


def _backtest_columns(plan: Plan, name: str, in_full: bool) -> dict[str, str]:
    tested, name = plan.backtest, fixed_form(name)
    if tested is None:
        return {}
    outcome, above = tested.outcomes[name], tested.above_hindsight(name)
    return {
        "backtest, net": _cost(plan, tested.net_cost(name), plan.experiment.outcomes.get(name, plan.outcome)),
        "above hindsight": "" if above is None or name == HINDSIGHT else percent(above),
        "backtest service": percent(outcome.service),
        "closing stock": amount(outcome.closing_inventory, plan.next_period["demand"]) if in_full else "",
    }


def cost_table(plan: Plan) -> TextTable:
    """Return the cost by kind of the policy and its baselines. Each baseline is the policy plus their difference on
    the paths that both have met, so that all columns are for the same demand."""
    stock_value = plan.config.factory.stock_value

    def by_kind(outcome: Outcome) -> dict[str, float]:
        parts = {KINDS.get(kind, kind): cost for kind, cost in outcome.components.items()}
        net = outcome.net_cost(stock_value)
        return parts | {"total": outcome.mean, "less closing stock": outcome.mean - net, "net": net}

    expected = by_kind(plan.outcome)
    columns = {plan.choice.policy: [_cost(plan, cost, plan.outcome) for cost in expected.values()]}
    for baseline, saving in plan.savings.items():
        ours, theirs = by_kind(saving.ours), by_kind(saving.theirs)
        costs = (cost + theirs.get(kind, 0.0) - ours.get(kind, 0.0) for kind, cost in expected.items())
        columns.setdefault(BASELINES[baseline], [_cost(plan, cost, saving.theirs) for cost in costs])
    return TextTable("", ["expected cost", *columns], list(zip(expected, *columns.values(), strict=True)))


def forecast_table(plan: Plan) -> TextTable:
    """Return how each of several products is forecast, and its service in the backtest."""
    tested, rows = plan.backtest.outcomes[plan.choice.policy] if plan.backtest else None, []
    for product, (name, own) in enumerate(zip(plan.sales.products, plan.outlook.demands.products, strict=True)):
        service = percent(float(tested.product_service[product].mean())) if tested else ""
        rows.append([name, own.kind, service, own.forecast.description])
    note = "The plan takes it that one product's selling above its forecast says nothing of the others."
    if (correlation := plan.config.correlation) >= TOGETHER:
        note = (
            "When one product sells above its forecast, the others tend to as well, and the plan allows for that "
            f"(a correlation of {correlation:.2f}, where 1 is always)."
        )
    return TextTable("", ["product", "kind", "backtest service", "forecast"], rows, [note], (0, 1, 3))


def _cost(plan: Plan, value: float, outcome: Outcome) -> str:
    """Write a cost for a table. Costs on the same demand are compared there, which is good for one more digit."""
    return at_least_two_digits(value, max(outcome.sd / 10, plan.outcome.sd / 10, plan.search_gap))
