"""What a plan adds to summary.json."""

import math

import numpy as np

from aggplan.experiments.backtest import Backtest
from aggplan.experiments.easing import whole_key
from aggplan.forecasting import Forecast
from aggplan.planning.demand_parts import parts_of
from aggplan.planning.past import PastForecasts
from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.policies.catalogue import HINDSIGHT, SAFETY_STOCK, TWO_LEVEL, fixed_form
from aggplan.report import fixed
from aggplan.report.limits import limits_summary
from aggplan.report.plan import why
from aggplan.report.plan.sentences import total_demand
from aggplan.report.summary import Data, policy_summary, service_summary

SKEWED_POINT = 1.8  # sds above the mean, of the 95th percentile of a gamma distribution with a moderate skew


def plan_summary(plan: Plan, edition: Data) -> Data:
    config, factory, schedule = plan.config, plan.config.factory, plan.schedule
    summary: Data = {
        "reading": plan.reading,
        "recommended": plan.choice.policy,
        "next_period": {"period": plan.labels[0], **plan.next_period, **_because(plan)},
        "schedule": {name: values.tolist() for name, values in schedule.whole.items()}
        | {"cost": schedule.path.outcome.mean},
        "units": _units(plan),
        "savings": {name: _saving(plan, name) for name in plan.savings},
        "limits": limits_summary([one for one in plan.limit_values if one.bound.machine is None]),
        "machine_hours": limits_summary([one for one in plan.limit_values if one.bound.machine is not None]),
        "full": [
            {
                "kind": one.capacity.kind,
                "keys": list(map(whole_key, one.capacity.bounds)),
                "periods": _labels(plan, one.full),
            }
            for one in schedule.bottlenecks
            if one.full
        ],
        **(
            {"fixed": fixed.as_data(plan.effect, plan.experiment.labels, plan.overruled, plan.frozen)}
            if plan.effect
            else {}
        ),
        **_what_is_carried_on(plan),
        "forecast": _forecast(plan),
        "backtest": plan.past and plan.backtest and _backtest(plan, plan.past, plan.backtest),
        "editions": {"corrected": edition | {"policies": edition["policies"] | _heuristics(plan)}},
    }
    if len(config.products) == 1:
        summary["stock_value"] = float(factory.stock_value[0])
    if not config.needs_linear_engine:
        summary["meets_service_level"] = plan.choice.qualified
    if config.lists_products:
        keys = ("production", "bought", "demand", "inventory")
        summary["next_period"]["products"] = {
            name: {key: float(schedule.means.products[key][product, 0]) for key in keys}
            | why.as_data(plan.reasons, product)
            for product, name in enumerate(factory.names)
        }
        summary["bottlenecks"] = [
            {"machine": one.capacity.owner, "full": _labels(plan, one.full)}
            for one in schedule.bottlenecks
            if one.full and one.capacity.machine is not None
        ]
        summary["misses_service_level"] = {
            factory.names[one.product]: _labels(plan, one.periods) for one in schedule.shortfalls
        }
    return summary


def _labels(plan: Plan, periods: list[int]) -> list[str]:
    return [plan.labels[period] for period in periods]


def _because(plan: Plan) -> Data:
    """Return the reasons for the decision. Several products have their amounts added up here, and each its own too."""
    each = [plan.reasons.of_product(product) for product in range(len(plan.config.products))]
    in_all = {"because": {name: sum(amounts[name] for amounts in each) for name in each[0]}}
    return (why.as_data(plan.reasons, 0) if len(each) == 1 else in_all) | {"people": why.people_as_data(plan.reasons)}


def _units(plan: Plan) -> Data:
    units, names = plan.units, plan.config.factory.names
    by_product = {name: units.of(product) for product, name in enumerate(names)}
    return {"currency": units.currency, "products": by_product, "labour": units.labour, "space": units.space}


def allow_for_early_orders(policy: Data, plan: Plan) -> None:
    """Widen a policy's "one time in 20" cost, in place, by the demand that an order book will still reveal."""
    if plan.unsimulated_sd:
        policy["p95"] = policy["mean"] + math.hypot(policy["p95"] - policy["mean"], SKEWED_POINT * plan.unsimulated_sd)


def _what_is_carried_on(plan: Plan) -> Data:
    """Return the opening state, and the planner's adjustments and notes, from which --from goes on."""
    opening, names, labels = plan.known.opening, plan.config.factory.names, plan.experiment.labels
    return {
        "opening": {
            "on_hand": dict(zip(names, opening.on_hand.tolist(), strict=True)),
            "owed": dict(zip(names, opening.owed.tolist(), strict=True)),
            "stock_from": dict(zip(names, opening.sources, strict=True)),
            "workforce": opening.workforce,
            "workforce_from": opening.workforce_source,
            "in_the_costs_file": opening.in_the_costs_file,
            "arriving_in_the_costs_file": {
                name: [None if np.isnan(amount) else amount for amount in own.tolist()]
                for name, own in zip(names, opening.arriving_in_the_costs_file, strict=True)
                if not np.isnan(own).all()
            },
        },
        "adjustments": [
            {"kind": one.kind, "product": names[one.product], "period": labels[one.period], "value": one.value}
            for one in plan.known.adjustments
        ],
        "planners_notes": {labels[period]: text for period, text in sorted(plan.known.planners_notes.items())},
    }


def _heuristics(plan: Plan) -> Data:
    """Return `two-level` and `safety-stock` for a lone listed product, whose line-up lacks them. Format 1 has both."""
    experiment = plan.experiment
    if SAFETY_STOCK not in plan.savings or SAFETY_STOCK in experiment.names:
        return {}
    outcomes = {
        TWO_LEVEL: experiment.aggregate.outcomes([TWO_LEVEL])[0],
        SAFETY_STOCK: plan.savings[SAFETY_STOCK].theirs,
    }
    return {name: policy_summary(experiment, name, outcome) for name, outcome in outcomes.items()}


def _saving(plan: Plan, baseline: str) -> Data:
    """Return the saving over a baseline, net of closing stock. `prohibitive` lists the costs that spoil it."""
    saving = plan.savings[baseline]
    figures = {key: getattr(saving, key) for key in ("mean", "sd", "interval", "range", "prohibitive")}
    real = plan.backtest.saving(fixed_form(plan.choice.policy), baseline) if plan.backtest else None
    return figures | {"policy": BASELINES[baseline], "paths": len(saving.theirs.cost), "backtest": real}


def _forecast(plan: Plan) -> Data:
    config, outlook, sales = plan.config, plan.outlook, plan.sales
    parts = parts_of(outlook.demands, config.horizon)
    each = [
        {
            "method": own.forecast.description,
            "mean": own.forecast.mean[: config.horizon].tolist(),
            "sd": own.forecast.sd[: config.horizon].tolist(),
            "persistence": own.forecast.persistence,
            **{name: values[product].tolist() for name, values in parts.items()},
            **_range_of(own.forecast, config.horizon),
        }
        for product, own in enumerate(outlook.demands.products)
    ]
    summary: Data = {"periods": plan.labels, "mean": plan.schedule.means.whole["demand"].tolist()}
    summary |= {name: values.sum(axis=0).tolist() for name, values in parts.items()}
    if len(each) == 1:
        summary |= each[0] | {"total": total_demand(plan)}
        summary["suspects"] = [
            {"period": sales.labels(suspect.period, 1)[0], "why": suspect.why, "kept": suspect.kept}
            for suspect in (outlook.screened.suspects if outlook.screened else [])
        ]
    if config.lists_products:
        summary |= {"correlation": config.correlation, "products": {}}
        for product, name in enumerate(config.factory.names):
            about = {"history": sales.histories[product].tolist(), "notes": outlook.product_notes.get(name, [])}
            summary["products"][name] = {"kind": outlook.demands.products[product].kind} | each[product] | about
    return summary


def _range_of(forecast: Forecast, horizon: int) -> Data:
    """Return each period's range of nine times in ten, where booked orders make it other than the config's."""
    ends = {"low": 0.05, "high": 0.95} if forecast.booked is not None else {}
    return {end: forecast.quantiles(level)[:horizon].tolist() for end, level in ends.items()}


def _backtest(plan: Plan, past: PastForecasts, tested: Backtest) -> Data:
    results = {
        name: {"cost": outcome.mean, "net_cost": tested.net_cost(name), "above_hindsight": tested.above_hindsight(name)}
        | service_summary(outcome, plan.config)
        for name, outcome in tested.outcomes.items()
    }
    return {
        "periods": past.labels,
        "actual": past.actual.sum(axis=0).tolist(),
        "forecast": past.predicted.sum(axis=0).tolist(),
        "error_ratio": past.error_ratio,
        **({"stock_value": float(tested.stock_value[0])} if len(tested.stock_value) == 1 else {}),
        HINDSIGHT: results.pop(HINDSIGHT),
        "policies": results,
    }
