"""The first screen of a plan's page: all that a director needs."""

from collections.abc import Sequence
from html import escape

import numpy as np

from aggplan.model.keys import MACHINE_OVERTIME
from aggplan.planning.plan import Plan
from aggplan.report.html_page import bullets, paragraph
from aggplan.report.plan import sentences, why
from aggplan.report.plan.changes import best_changes
from aggplan.report.small_charts import BLUE, GREY, SmallChart, chart_grid
from aggplan.report.summary import Data
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import at_least_two_digits, brief, fixed
from aggplan.support.notes import Note

HISTORY_SHOWN = 3  # times the horizon, and at least two years
CHART_WIDTH = 600
LEAST_SHARE = 0.00005  # of the cost, for a kind to be listed
KINDS = {
    "unit": "Materials",
    "subcontract": "Bought in",
    "payroll": "Payroll",
    "overtime": "Overtime",
    MACHINE_OVERTIME: "Overtime",
    "setup": "Set-ups",
    "idle": "Idle time",
    "hiring": "Hiring and layoffs",
    "layoff": "Hiring and layoffs",
    "holding": "Holding stock",
    "shortage": "Late orders",
    "lost_sale": "Lost sales",
}
STYLE = """<style>
body { max-width: 72rem; margin-top: 1rem; }
h1 { font-size: 1.4rem; margin: 0 0 .5rem; }
.warning { margin: 0 0 .3rem; padding: .2rem 1rem; font-size: .86rem; line-height: 1.35; }
.lead { margin: 0; padding: .5rem 1rem; }
body > .note:first-of-type { margin: 0 0 .3rem; }
.lead + .note { margin: .3rem 0 0; }
.cards { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 0 2rem; font-size: .86rem;
  line-height: 1.35; }
.cards h2 { font-size: 1rem; margin: .7rem 0 .3rem; border-bottom-width: 1px; }
.cards ul { margin: 0; padding-left: 1.1rem; }
.cards li, .cards .note, .cards .scroll { margin: 0 0 .25rem; }
.cards table { width: 100%; font-size: inherit; }
.cards th, .cards td { padding-block: .05rem; }
.cards figcaption { display: none; }
@media (max-width: 50rem) { .cards { display: block; } }
</style>"""


def first_screen(plan: Plan, policy: Data, warnings: Sequence[Note]) -> list[str]:
    """Return the warnings, the decision and its main reason, and cards on sales, risks, cost, stock and savings."""
    decision, *others = sentences.opening_lines(plan)
    reasons = plan.reasons
    main = f"Why {why.for_a_product(reasons, 0)}"
    if len(plan.config.products) > 1:
        main = f"Most surprising: {why.of_one_of_several(reasons, why.by_surprise(reasons)[0])}"
    risks = bullets([*others, sentences.expected_cost(plan, policy), sentences.verdict(plan, in_full=False)])
    changes = [f"{change[0].upper()}{change[1:]}." for change in best_changes(plan)]
    savings = [bullets(changes), paragraph("Estimates over the horizon, before what the change itself costs.", "note")]
    money = f", in {plan.units.currency}" if plan.units.currency else ""
    unit = plan.units.of_all(len(plan.config.products))
    left = [_card(f"Sales and forecast, in {unit}", _sales_chart(plan)), _card("Risks", risks)]
    right = [
        _card(f"Expected cost, {plan.labels[0]} to {plan.labels[-1]}{money}", *_cost_by_kind(plan)),
        _card(f"Stock at cost, as scheduled{money}", _stock_values(plan).html()),
        _card(
            "What would save most",
            *(savings if changes else [paragraph("A tenth more of any one limit would make no clear difference.")]),
        ),
    ]
    description, *notes = plan.notes
    on_the_sales = [description, *(note for note in notes if note in plan.sales.notes and not note.is_warning)]
    return [
        STYLE,
        paragraph(" ".join(on_the_sales), "note"),
        *(paragraph(note, "warning") for note in warnings),
        paragraph(decision, "lead"),
        paragraph(" ".join([main, *why.for_the_people(reasons)]), "note"),
        f'<div class="cards"><div>{"".join(left)}</div><div>{"".join(right)}</div></div>',
    ]


def _card(title: str, *parts: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{''.join(parts)}</section>"


def _sales_chart(plan: Plan) -> str:
    """Draw the sales of all products together, running on into their forecast and its range."""
    sales, first, horizon = plan.sales, plan.outlook.first, plan.config.horizon
    start = max(first - max(HISTORY_SHOWN * horizon, 2 * sales.calendar.season), 0)
    past, forecast = sales.history[start:first], plan.schedule.means.whole["demand"]

    def after_the_past(coming: Floats) -> Floats:
        """Put values in the coming periods, and join them to the last sale."""
        return np.concatenate([np.full(len(past[:-1]), np.nan), past[-1:], coming])

    spread = None if plan.config.factory.is_certain else np.array(list(map(after_the_past, plan.range_of_demand)))
    chart = SmallChart("Sales and forecast", [*sales.labels(start, len(past)), *plan.labels], width=CHART_WIDTH)
    chart.line(after_the_past(forecast), BLUE, spread)
    keys = [(BLUE, "forecast" if spread is None else "forecast, with the range that holds nine times in ten")]
    if len(past):
        chart.line(np.append(past, np.full(horizon, np.nan)), GREY)
        keys.insert(0, (GREY, "sales"))
    return chart_grid([chart], keys)


def _cost_by_kind(plan: Plan) -> list[str]:
    by_kind = dict.fromkeys(KINDS.values(), 0.0)
    for name, paid in plan.schedule.means.paths.payments():
        by_kind[KINDS[name]] += float(paid.sum(axis=0).mean())
    total, error = sum(by_kind.values()), sentences.cost_error(plan)
    listed = {kind: cost for kind, cost in by_kind.items() if cost > LEAST_SHARE * total}
    rows = [
        [kind, at_least_two_digits(cost, error), f"{cost / total:.1%}" if total else ""]
        for kind, cost in (*sorted(listed.items(), key=lambda item: -item[1]), ("Total", total))
    ]
    net = at_least_two_digits(plan.outcome.net_cost(plan.config.factory.stock_value), error)
    note = f"Less closing stock, to compare plans by: {net}."
    if not plan.config.factory.is_certain:
        note += f" At the forecast itself: {at_least_two_digits(plan.schedule.path.outcome.mean, error)}."
    return [TextTable("", ["", "cost", "share"], rows).html(), paragraph(note, "note")]


def _stock_values(plan: Plan) -> TextTable:
    """Return the worth of the stock on hand now, at its highest and at the end, and how long that much lasts."""
    factory, columns, labels = plan.config.factory, plan.schedule.products, plan.labels
    stock, backlog = (factory.stock_value @ columns[name] for name in ("on_hand", "backlog"))
    usual_sales = float((factory.stock_value @ columns["demand"]).mean())
    values = {
        "Now": float(factory.stock_value @ factory.inventory.clip(0)),
        f"Highest, {labels[int(stock.argmax())]}": stock.max(),
        f"At the end, {labels[-1]}": stock[-1],
    }
    if backlog.any():
        values[f"Owed at worst, {labels[int(backlog.argmax())]}"] = backlog.max()
    rows = [
        [name, brief(float(f"{value:.3g}")), fixed(value / usual_sales, 1) if usual_sales else ""]
        for name, value in values.items()
    ]
    return TextTable("", ["", "value", "periods of sales"], rows)
