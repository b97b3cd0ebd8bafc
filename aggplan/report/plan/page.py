"""A plan's page: a first screen for a director, and then all that a planner may want to check."""

from collections.abc import Callable

from aggplan.config.notes import notes_on_methods
from aggplan.planning.opening import MOST_READ_BACK
from aggplan.planning.outlook import each_with_its_product
from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.report import comparison, html_page
from aggplan.report.html_page import bullets, heading, paragraph
from aggplan.report.plan import charts, sentences, tables, why
from aggplan.report.plan.first_screen import first_screen
from aggplan.report.plan.read_back import read_back_products
from aggplan.report.schedule.sections import (
    MOST_OPEN,
    bottleneck_section,
    folded_if_long,
    means_section,
    schedule_sections,
)
from aggplan.report.schedule.tables import parts_tables
from aggplan.report.summary import Data

POLICY_NOTES = {
    "optimal": "the least expected cost, whatever the service",
    "optimal-service": "the least that covers each period's demand at the service level",
    "two-level": "a heuristic: one policy for all products sets the workforce, and a linear program says what to make",
    "safety-stock": "one linear program on the forecasts, with a safety stock for each product",
    "level": "one steady workforce, never changed",
    "level-rolling": "a steady workforce for the year ahead, set again each period",
    "chase": "hires and lays off to follow demand",
    "HMMS": "a linear decision rule, as FBDRM is",
}
TERMS = (
    "hindsight: the best plan had the sales been known. service: periods that end with all of a product's demand met."
)


def page_of(plan: Plan, policies: Data, images: Callable[[], dict[str, bytes]]) -> str:
    config, policy, notes = plan.config, policies[plan.choice.policy], [*plan.notes, *plan.backtest_warnings]
    drawn = {name: html_page.image(svg, name) for name, svg in images().items()}
    warnings = [note for note in notes if note.is_warning]
    named = [*policies, *(BASELINES[baseline] for baseline in plan.savings)]
    legend = " ".join([*(f"{name}: {text}." for name, text in POLICY_NOTES.items() if name in named), TERMS])
    parts = [
        *first_screen(plan, policy, warnings),
        *_reasons(plan),
        *_schedule(plan, drawn),
        *(heading("Cost and savings"), bullets([*sentences.on_the_policy(plan, policy), sentences.NET_NOTE])),
        *(table.html() for table in (tables.cost_table(plan), *tables.limit_tables(plan))),
        *(heading("Forecast"), *_forecast(plan, drawn)),
        *(heading("How far to trust it"), paragraph(sentences.verdict(plan, in_full=True))),
        *(heading("Your sales and your factory, as they were read"), *_as_read(plan)),
        *(heading("All policies"), tables.policy_table(plan, policies, list(policies), in_full=True).html()),
        paragraph(f"{legend} {comparison.LIMIT_NOTE}" if config.is_limited else legend, "note"),
        *(paragraph(note, "note") for note in notes_on_methods(config)),
    ]
    return html_page.page(f"Production plan: {config.name}", filter(None, parts))


def _reasons(plan: Plan) -> list[str]:
    """Give each of several products' reasons, the most surprising first. A lone product's is on the first screen."""
    names = plan.config.factory.names
    if len(names) == 1:
        return []
    each = [f"{names[one]}, {why.for_a_product(plan.reasons, one)}" for one in why.by_surprise(plan.reasons)]
    parts = [heading(f"What to make in {plan.labels[0]}, and why"), bullets(each[:MOST_OPEN])]
    if rest := each[MOST_OPEN:]:
        parts.append(html_page.folded(f"The other {len(rest):,} products", bullets(rest)))
    return parts


def _schedule(plan: Plan, drawn: dict[str, str]) -> list[str]:
    if len(plan.config.products) > 1:
        return schedule_sections(plan.schedule)
    return [
        heading("The schedule, if demand comes as forecast"),
        *(tables.periods_table(plan).html(), drawn.get(charts.PLAN, "")),
        *means_section(plan.schedule),
        *bottleneck_section(plan.schedule),
    ]


def _forecast(plan: Plan, drawn: dict[str, str]) -> list[str]:
    schedule = plan.schedule
    by_parts = [table.html() for table in parts_tables(schedule)]
    if len(plan.config.products) == 1:
        return [paragraph(sentences.forecast(plan)), drawn.get(charts.FORECAST, ""), *by_parts]
    of_products = each_with_its_product(plan.outlook.product_notes)
    return [
        folded_if_long(schedule, "Each product's forecast", tables.forecast_table(plan).html()),
        folded_if_long(schedule, f"{len(of_products):,} notes on single products", bullets(of_products)),
        *by_parts,
    ]


def _as_read(plan: Plan) -> list[str]:
    parts = [bullets(note for note in plan.notes if not note.is_warning)]
    if len(plan.config.products) > MOST_READ_BACK:
        each = bullets(read_back_products(plan.config, plan.sales.calendar))
        parts.append(html_page.folded("Each product's costs", each))
    return parts
