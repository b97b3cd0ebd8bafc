"""The parts of a page that show a schedule's people, machines and products."""

from collections.abc import Sequence

import numpy as np

from aggplan.experiments.schedule import Schedule
from aggplan.report import html_page
from aggplan.report.schedule import tables
from aggplan.report.small_charts import BLUE, GREEN, GREY, RED, SmallChart, chart_grid
from aggplan.support.arrays import Floats
from aggplan.support.digits import percent
from aggplan.support.wording import when

MOST_OPEN = 12  # products whose charts and rows are shown before the rest is folded away
RANGE = (0.05, 0.95)


def schedule_sections(schedule: Schedule, labels: Sequence[str]) -> list[str]:
    factory = schedule.factory
    note = (
        "Units of all products together. Overtime is in the unit of labour."
        if factory.names[1:]
        else "Overtime is in units made."
    )
    decimals = 0 if factory.staff.whole_workers and factory.is_certain else 1
    parts = [html_page.heading("The factory"), _people_chart(schedule, labels)]
    parts.append(tables.plan_table("", labels, schedule, [note], people_decimals=decimals).html())
    if factory.machines.names:
        parts += [html_page.heading("Machines"), _machine_charts(schedule, labels)]
        parts += [table.html() for table in tables.machine_tables(schedule, labels)]
    return [
        *parts,
        html_page.heading("Products"),
        *_product_charts(schedule, labels),
        *_product_tables(schedule, labels),
    ]


def _range(paths: Floats) -> Floats | None:
    """Return the ends between which nine paths in ten lie, or None if there is only one path."""
    return np.quantile(paths, RANGE, axis=-1) if paths.shape[-1] > 1 else None


def _people_chart(schedule: Schedule, labels: Sequence[str]) -> str:
    paths, factory = schedule.paths, schedule.factory
    if not factory.labour.any():
        return ""
    workforce, work = paths.workforce, paths.labour_used
    people = SmallChart("People", labels).line(workforce.mean(axis=1), BLUE, _range(workforce))
    regular = factory.staff_cost("productivity")[: len(labels)] * workforce.mean(axis=1)
    labour = SmallChart("Labour", labels).bars(work.mean(axis=1), BLUE, _range(work)).steps(regular, RED)
    keys = [(BLUE, "planned" if factory.is_certain else "expected, with the range of nine paths in ten")]
    return chart_grid([people, labour], [*keys, (RED, "regular capacity")])


def _machine_charts(schedule: Schedule, labels: Sequence[str]) -> str:
    paths, machines, charts = schedule.paths, schedule.factory.machines, []
    for one in schedule.bottlenecks:
        load, hours = paths.load[one.machine], schedule.machines["hours"][one.machine]
        note = f"full in {when(one.full, labels)}" if one.full else ""
        chart = SmallChart(machines.names[one.machine], labels, note, is_alarming=bool(one.full))
        chart.bars(load.mean(axis=1), BLUE, _range(load)).steps(hours, RED)
        if (overtime := machines.overtime_hours[one.machine, : len(labels)]).any():
            chart.steps(hours + overtime, GREY)
        charts.append(chart)
    load_key = "load, in hours" + ("" if schedule.factory.is_certain else ", with the range of nine paths in ten")
    with_overtime = [(GREY, "with all overtime")] if machines.overtime_hours.any() else []
    return chart_grid(charts, [(BLUE, load_key), (RED, "regular hours"), *with_overtime])


def _product_charts(schedule: Schedule, labels: Sequence[str]) -> list[str]:
    paths, factory, columns = schedule.paths, schedule.factory, schedule.products
    shortfalls = {one.product: one for one in schedule.shortfalls}

    def chart_of(product: int) -> SmallChart:
        note = f"mean service {percent(float(columns['service'][product].mean()))}"
        if product in shortfalls:
            note += f", below its level in {when(shortfalls[product].periods, labels)}"
        chart = SmallChart(factory.names[product], labels, note, is_alarming=product in shortfalls)
        chart.line(columns["inventory"][product], GREEN, _range(paths.inventory[product]))
        chart.line(columns["production"][product], BLUE, _range(paths.production[product]))
        return chart.steps(columns["demand"][product], GREY)

    keys = [(BLUE, "production"), (GREEN, "closing stock"), (GREY, "demand")]
    ranges = [] if factory.is_certain else [html_page.paragraph("The bands hold nine paths in ten.", "note")]
    if len(factory.names) <= MOST_OPEN:
        return [chart_grid(list(map(chart_of, range(len(factory.names)))), keys), *ranges]
    charts = list(map(chart_of, dict.fromkeys([*shortfalls, *tables.by_importance(schedule)])))
    return [
        html_page.paragraph("Those that miss their service level come first, and then the largest by value."),
        chart_grid(charts[:MOST_OPEN], keys),
        *ranges,
        html_page.folded(f"The other {len(charts) - MOST_OPEN:,} products", chart_grid(charts[MOST_OPEN:], keys)),
    ]


def _product_tables(schedule: Schedule, labels: Sequence[str]) -> list[str]:
    factory = schedule.factory
    titles = {"production": "Production", "bought": "Bought in", "lost": "Lost sales", "inventory": "Closing stock"}
    titles["demand"] = "Demand"
    titles |= {name: f"Demand: {name}" for name, values in schedule.demand_parts.items() if values.any()}
    titles |= {} if factory.is_certain else {"service": "Service"}
    parts, is_long = [], len(factory.names) > MOST_OPEN
    for column, title in titles.items():
        if column in ("bought", "lost") and not schedule.products[column].any():
            continue
        table = tables.product_table(schedule, labels, column, "" if is_long else title).html()
        parts.append(html_page.folded(f"{title}, by period", table) if is_long else table)
    return parts
