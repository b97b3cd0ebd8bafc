"""The few changes that would save a plan most."""

from typing import NamedTuple

from aggplan.planning.plan import Plan
from aggplan.report.limits import eased_in_words
from aggplan.support.digits import about, percent
from aggplan.support.moments import Moments

MOST_NAMED = 3
NOTICEABLE = 0.005  # of service
ROUNDING = 1e-9  # of the cost


class Change(NamedTuple):
    words: str
    saving: float  # over the horizon, net of closing stock
    error: float
    service: float


def best_changes(plan: Plan) -> list[str]:
    """Return a clause for each of the few changes that clearly save something or raise service, the best first."""
    changes = [Change(eased_in_words(one), one.saving, one.error, one.service) for one in plan.limit_values]
    if effect := plan.effect:
        changes.append(
            Change("freeing the fixed decisions", effect.extra_cost, effect.error, effect.free_service.mean())
        )
    if "optimal" in plan.experiment.optima and plan.choice.policy != "optimal":
        changes.append(_without_a_service_level(plan))
    saving = [one for one in changes if one.saving > max(one.error, ROUNDING * plan.outcome.mean)]
    serving = [one for one in changes if one not in saving and one.service > plan.outcome.service + NOTICEABLE]
    clauses = [_on_a_saving(plan, one) for one in sorted(saving, key=lambda one: -one.saving)]
    for one in sorted(serving, key=lambda one: -one.service):
        clauses.append(f"{one.words} raises service to {percent(one.service)}, with no clear saving")
    return clauses[:MOST_NAMED]


def _without_a_service_level(plan: Plan) -> Change:
    cheapest, stock_value = plan.experiment.outcomes["optimal"], plan.config.factory.stock_value
    saving = Moments.of(plan.outcome.net_costs(stock_value) - cheapest.net_costs(stock_value))
    error = max(2 * saving.standard_error, plan.experiment.optima["optimal"].grid_error, plan.search_gap)
    return Change("giving up the service level", saving.mean, error, cheapest.service)


def _on_a_saving(plan: Plan, change: Change) -> str:
    text = f"{change.words} saves {plan.units.money(about(change.saving, change.error))}"
    falls = change.service < plan.outcome.service - NOTICEABLE
    return f"{text}, but service falls to {percent(change.service)}" if falls else text
