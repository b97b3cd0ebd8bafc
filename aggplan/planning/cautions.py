"""What a planner should check before acting on a plan."""

from collections.abc import Mapping

from aggplan.config import Config
from aggplan.experiments.schedule import prohibitive_costs_paid
from aggplan.model.problem import Problem
from aggplan.model.trace import Trace
from aggplan.planning.backtest import PastForecasts
from aggplan.planning.outlook import Outlook
from aggplan.sales import HOW_TO_PLAN, Sales
from aggplan.support.arrays import Floats
from aggplan.support.digits import amount
from aggplan.support.notes import NEGATIVE_DEMAND, Note

SHORT_ENOUGH_TO_PLAN = 12  # periods. So few may have been meant as the demand to plan for
SURPRISING_ERROR = 1.5  # times the predicted spread
HEAVY_OVERTIME = 1 / 3  # of production, which is half as much again as regular hours
UPHEAVAL = 1 / 3  # of the workforce, hired or laid off at once


def on_reading(sales: Sales, taken_as: str | None, season: int | None) -> list[Note]:
    if len(sales.forecast):
        return []
    notes = []
    is_undated = sales.calendar.season == 1 and sales.calendar.period != "year"
    is_short = len(sales.history) <= min(SHORT_ENOUGH_TO_PLAN, sales.calendar.season)
    if taken_as is None and (is_short or is_undated):
        first, *_, last = sales.labels(0, len(sales.history))
        notes.append(Note(f"Took the numbers as history. To plan periods {first} to {last} themselves, {HOW_TO_PLAN}."))
    if season is None and is_undated:
        notes.append(Note("The periods are not dates, so no season was tried; --season 12 tries one of 12 periods."))
    return notes


def on_config(config: Config, sales: Sales) -> list[Note]:
    """Its warnings. Negative draws are the user's concern only where the forecast is the user's."""
    warnings = [note for note in config.notes if note.is_warning]
    return warnings if len(sales.forecast) else [note for note in warnings if note.subject != NEGATIVE_DEMAND]


def on_past_forecasts(tested: PastForecasts, outlook: Outlook) -> list[Note]:
    if tested.error_ratio is None or tested.error_ratio <= SURPRISING_ERROR:
        return []
    suspects = outlook.screened.suspects if outlook.screened else []
    advice = "Expect less service than the plan states."
    if any(one.period in tested.origins and not one.kept for one in suspects):
        advice = "That counts the periods left out, which the plan does not allow for."
    elif outlook.forecast.seasonal and not any(one.seasonal for one in tested.forecasts):
        advice = "With less history it did not find the season, which the plan does allow for."
    errors = f"in the backtest, forecast errors were {tested.error_ratio:.1f} times the predicted spread"
    return [Note.warning(f"{errors}. {advice}")]


def on_decision(plan: Mapping[str, Floats], problem: Problem, sales: Sales) -> list[Note]:
    return [*_beyond_experience(plan, sales), *on_people(plan, problem)]


def on_people(plan: Mapping[str, Floats], problem: Problem) -> list[Note]:
    return [*_upheavals(plan, problem), *_heavy_overtime(plan, problem)]


def on_prohibitive_costs(paths: Trace, problem: Problem, labels: list[str]) -> list[Note]:
    """A cost can always be paid, and the service level comes first."""
    return [
        Note.warning(
            f"{key} is prohibitive, but this plan may pay it, first in {labels[period]}, and its costs include that. "
            "A cost does not forbid what the service level needs; a limit of 0 does.",
            key,
        )
        for key, period in prohibitive_costs_paid(problem, paths).items()
    ]


def _beyond_experience(plan: Mapping[str, Floats], sales: Sales) -> list[Note]:
    highest = float((sales.forecast if len(sales.forecast) else sales.history).max())
    supplied = plan["production"][0] + (plan["bought"][0] if "bought" in plan else 0.0)
    if supplied > 2 * highest > 0:
        return [Note.warning(f"the decision is over twice the highest demand, {amount(highest)}.")]
    return []


def _upheavals(plan: Mapping[str, Floats], problem: Problem) -> list[Note]:
    capacity, demand = problem.workforce * problem.costs.productivity, plan["demand"]
    ends = dict.fromkeys(amount(end, 10 * demand.max()) for end in (demand.min(), demand.max()))
    return [
        Note.warning(
            f"the decision {verb} {moved:,.0f} people, against a workforce of {problem.workforce:,g}. "
            f"They make {amount(capacity)} a period, for a demand of {' to '.join(ends)}. "
            "If that is a surprise, check the forecast, and the unit and period of the costs file."
        )
        for verb, moved in (("hires", plan["hires"][0]), ("lays off", plan["layoffs"][0]))
        if moved > max(UPHEAVAL * problem.workforce, 2)
    ]


def _heavy_overtime(plan: Mapping[str, Floats], problem: Problem) -> list[Note]:
    is_heavy = plan["overtime"] > HEAVY_OVERTIME * plan["production"]
    if problem.caps_overtime or not is_heavy.any():
        return []
    period = int(is_heavy.argmax())
    share = plan["overtime"][period] / plan["production"][period]
    return [
        Note.warning(
            f"{share:.0%} of the plan's period {period + 1} is made on overtime. If your factory cannot do that, set "
            "limits.overtime_share."
        )
    ]
