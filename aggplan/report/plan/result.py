"""A plan as the terminal shows it, its page, and its other files."""

from collections.abc import Callable
from functools import cache, partial

import yaml

from aggplan.config.notes import notes_on_methods
from aggplan.errors import MissingExtraError
from aggplan.planning.outlook import each_with_its_product
from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.report import comparison, html_page
from aggplan.report.charts import notes_if_no_charts
from aggplan.report.html_page import bullets, heading, paragraph
from aggplan.report.limits import dearest_limit
from aggplan.report.numbers import to_json
from aggplan.report.plan import charts, sentences, tables
from aggplan.report.plan.read_back import MOST_PRODUCTS, read_back_products
from aggplan.report.plan.summary import allow_for_early_orders, plan_summary
from aggplan.report.schedule.sections import MOST_OPEN, schedule_sections
from aggplan.report.schedule.tables import next_period_table, overview, parts_tables, schedule_files
from aggplan.report.summary import Data, edition_summary, summary_of
from aggplan.report.text_table import wrapped
from aggplan.results import Result
from aggplan.support.background import is_process_ours
from aggplan.support.files import LazyFiles
from aggplan.support.folders import SUMMARY, WORKBOOK
from aggplan.support.progress import tell_early
from aggplan.workbook.writing import FIX_ADVICE, PlanWorkbook, notes_if_no_workbook

MOST_ROWS = 5  # of products, on the terminal
READ_BACK = ("costs", "limits")  # the subjects of its notes
NET_NOTE = "Savings are net of closing stock, and each baseline is planned again every period."
POLICY_NOTES = {
    "optimal": "the least expected cost, whatever the service",
    "optimal-service": "the least that covers each period's demand at the service level",
    "two-level": "a policy for all products as one sets the workforce, and a linear program says what to make",
    "safety-stock": "one linear program on the forecasts, with a safety stock for each product",
    "level": "one steady workforce, never changed",
    "level-rolling": "a steady workforce for the year ahead, set again each period",
    "chase": "hires and lays off to follow demand",
    "HMMS": "a linear decision rule, as FBDRM is",
}
TERMS = (
    "hindsight: the best plan had the sales been known. service: periods that end with all of a product's demand met."
)


def result_of(plan: Plan) -> Result:
    config, is_lone, no_workbook = plan.config, len(plan.config.products) == 1, notes_if_no_workbook()
    skipped = [*notes_if_no_charts(), *no_workbook] if is_lone else no_workbook
    decision, *others = sentences.opening_lines(plan)
    first_lines = "\n".join([decision if is_lone else wrapped(decision), *map(wrapped, others)])
    tell_early([*plan.notes, *skipped], first_lines)

    edition, images = edition_summary(plan.experiment), cache(partial(_images, plan))
    for policy in edition["policies"].values():
        allow_for_early_orders(policy, plan)
    files = LazyFiles(schedule_files(plan.schedule, plan.labels))
    files["problem.yaml"] = _problem_yaml(config.to_dict())
    files["report.html"] = partial(_page, plan, edition["policies"], images)
    if not no_workbook:
        labels, planners_notes = plan.experiment.labels, plan.known.planners_notes
        files[WORKBOOK] = PlanWorkbook(config, plan.schedule, labels, FIX_ADVICE, plan.overruled, planners_notes)
    plan.work_ahead()
    if is_process_ours():  # all files will be wanted, and the backtest is still running
        images()
        files.get(WORKBOOK)
    notes = [*plan.notes, *skipped, *plan.backtest_warnings]
    about = {"files": sorted(files), "notes": [*notes, *notes_on_methods(config)]}
    summary = summary_of(config, plan_summary(plan, edition) | about)
    files[SUMMARY] = to_json(summary)
    text = "\n".join([first_lines, "", *_below_the_decision(plan, edition["policies"])])
    return Result(text + "\n", summary, files, tuple(notes), command="plan")


def _below_the_decision(plan: Plan, policies: Data) -> list[str]:
    """Return the rest of the terminal's text. Several products need its room, so their other tables are on the page."""
    reasons = sentences.reasons(plan, policies[plan.choice.policy])
    if len(plan.config.products) > 1:
        shown = [next_period_table(plan.schedule, MOST_ROWS), overview(plan.schedule, plan.labels, with_products=False)]
        lines = [*reasons, *dearest_limit(plan.limit_values), sentences.verdict(plan, in_full=False)]
        return [*(table.text() for table in shown), *map(wrapped, lines)]
    few = [name for name in dict.fromkeys([plan.choice.policy, "optimal", *BASELINES.values()]) if name in policies]
    return [
        tables.periods_table(plan).text(),
        *(table.text() for table in parts_tables(plan.schedule, plan.labels)),
        *map(wrapped, [*reasons, NET_NOTE, sentences.forecast(plan)]),
        "",
        *(table.text() for table in (*tables.limit_tables(plan), tables.policy_table(plan, policies, few, False))),
        wrapped(sentences.verdict(plan, in_full=True)),
    ]


def _page(plan: Plan, policies: Data, images: Callable[[], dict[str, bytes]]) -> str:
    config, notes = plan.config, [*plan.notes, *plan.backtest_warnings]
    decision, *others = sentences.opening_lines(plan)
    drawn = {name: html_page.image(svg, name) for name, svg in images().items()}

    def folded_if_long(label: str, markup: str) -> str:
        return html_page.folded(label, markup) if len(config.products) > MOST_OPEN else markup

    if len(config.products) == 1:
        what_to_do = [heading("Plan"), drawn.get(charts.PLAN, ""), tables.periods_table(plan).html()]
        forecast = [paragraph(sentences.forecast(plan)), drawn.get(charts.FORECAST, "")]
    else:
        every = folded_if_long(f"All {len(config.products):,} products", next_period_table(plan.schedule).html())
        what_to_do = [heading(f"What to make in {plan.labels[0]}"), every]
        of_products = each_with_its_product(plan.outlook.product_notes)
        forecast = [folded_if_long("Each product's forecast", tables.forecast_table(plan).html())]
        forecast.append(folded_if_long(f"{len(of_products):,} notes on single products", bullets(of_products)))
    of_the_factory = [note for note in notes if note.subject in READ_BACK and not note.is_warning]
    as_read = [bullets(of_the_factory)]
    if len(config.products) > MOST_PRODUCTS:
        as_read.append(
            html_page.folded("Each product's costs", bullets(read_back_products(config, plan.sales.calendar)))
        )
    named = [*policies, *(BASELINES[baseline] for baseline in plan.savings)]
    legend = " ".join([*(f"{name}: {text}." for name, text in POLICY_NOTES.items() if name in named), TERMS])
    parts = [
        *(paragraph(note, "warning") for note in notes if note.is_warning),
        *(paragraph(note, "note") for note in notes if not note.is_warning and note not in of_the_factory),
        paragraph(decision, "lead"),
        bullets([*others, *sentences.reasons(plan, policies[plan.choice.policy]), NET_NOTE]),
        *(heading("Your factory, as it was read"), *as_read),
        *what_to_do,
        *(schedule_sections(plan.schedule, plan.labels) if config.needs_linear_engine else []),
        *(table.html() for table in tables.limit_tables(plan)),
        *(heading("Forecast"), *forecast),
        *(table.html() for table in parts_tables(plan.schedule, plan.labels)),
        *(heading("How far to trust it"), paragraph(sentences.verdict(plan, in_full=True))),
        *(heading("Cost breakdown"), tables.cost_table(plan).html()),
        *(heading("All policies"), tables.policy_table(plan, policies, list(policies), in_full=True).html()),
        paragraph(f"{legend} {comparison.LIMIT_NOTE}" if config.is_limited else legend, "note"),
        *(paragraph(note, "note") for note in notes_on_methods(config)),
    ]
    return html_page.page(f"Production plan: {config.name}", filter(None, parts))


def _images(plan: Plan) -> dict[str, bytes]:
    """Draw a lone product's large charts, if matplotlib is there. Several products have small ones instead."""
    try:
        return charts.plan_charts(plan) if len(plan.config.products) == 1 else {}
    except MissingExtraError:
        return {}


def _problem_yaml(config: Data) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(config, Dumper=dumper, sort_keys=False, default_flow_style=None, width=100, allow_unicode=True)
