"""The parts of a page that show a schedule's people, bottlenecks and products."""

from dataclasses import replace

import numpy as np

from aggplan.report import html_page
from aggplan.report.schedule import tables
from aggplan.report.small_charts import BLUE, GREEN, GREY, RED, SmallChart, chart_grid
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats
from aggplan.support.digits import percent
from aggplan.support.wording import when

MOST_OPEN = 12  # products whose charts and rows are shown before the rest is folded away
RANGE = (0.05, 0.95)
IN_RANGE = "Bands and whiskers show where it will be nine times in ten, if you plan again each period as sales come in."
TO_PROMISE = "to promise: what you can still promise for delivery by then, beyond the booked orders."
TITLES = {
    "production": "Production",
    "bought": "Bought in",
    "arriving": "Arriving in stock",
    "demand": "Demand",
    "used": "Used in making other products",
    "on_hand": "Closing stock",
    "backlog": "Backlog",
    "lost": "Lost sales",
    "safety_stock": "Safety stock",
    "available_to_promise": "Available to promise, by the end of each period",
}


def schedule_sections(schedule: Schedule) -> list[str]:
    factory, units = schedule.factory, schedule.units
    note = "Overtime is in units made."
    if factory.names[1:]:
        note = f"All products together, in {units.of_all(len(factory.names))}. Overtime is in {units.labour}."
    return [
        html_page.heading("The schedule, if demand comes as forecast"),
        tables.schedule_table(schedule, [f"{note} {TO_PROMISE}"]).html(),
        *_people_charts(schedule),
        *bottleneck_section(schedule),
        html_page.heading("Products"),
        *_product_charts(schedule),
        *_product_tables(schedule),
        *means_section(schedule),
    ]


def bottleneck_section(schedule: Schedule) -> list[str]:
    if not (loads := tables.load_table(schedule)).rows:
        return []
    parts = [html_page.heading("Bottlenecks"), loads.html()]
    if schedule.factory.machines.names:
        parts += [*_machine_charts(schedule), tables.hour_values_table(schedule).html()]
    return parts


def means_section(schedule: Schedule) -> list[str]:
    if schedule.factory.is_certain:
        return []
    note = (
        "Means over simulated demand, as in plan.csv. They are for budgets, and are no schedule: people come in "
        "fractions, and inventory is stock less backlog."
    )
    return [html_page.folded("Means over possible demand", tables.means_table(schedule, "", [note]).html())]


def folded_if_long(schedule: Schedule, label: str, markup: str) -> str:
    return html_page.folded(label, markup) if len(schedule.factory.names) > MOST_OPEN else markup


def _range(paths: Floats) -> Floats | None:
    """Return the ends between which nine paths in ten lie, or None if there is only one path."""
    return np.quantile(paths, RANGE, axis=-1) if paths.shape[-1] > 1 else None


def _on_ranges(schedule: Schedule) -> list[str]:
    return [] if schedule.factory.is_certain else [html_page.paragraph(IN_RANGE, "note")]


def _people_charts(schedule: Schedule) -> list[str]:
    path, sample, labels = schedule.path, schedule.sample, schedule.labels
    if not schedule.factory.labour.any():
        return []
    people = SmallChart("People", labels).line(path.workforce[:, 0], BLUE, _range(sample.workforce))
    work = SmallChart("Work", labels, f"in {schedule.units.labour}")
    work.bars(path.labour_used[:, 0], BLUE, _range(sample.labour_used)).steps(path.regular[:, 0], RED)
    return [chart_grid([people, work], [(BLUE, "as scheduled"), (RED, "regular time")]), *_on_ranges(schedule)]


def _machine_charts(schedule: Schedule) -> list[str]:
    machines, labels, charts = schedule.factory.machines, schedule.labels, []
    for one in schedule.bottlenecks:
        if (machine := one.capacity.machine) is None:
            continue
        hours, note = machines.hours[machine, : len(labels)], f"full in {when(one.full, labels)}" if one.full else ""
        chart = SmallChart(machines.names[machine], labels, note, is_alarming=bool(one.full))
        chart.bars(schedule.path.load[machine, :, 0], BLUE, _range(schedule.sample.load[machine])).steps(hours, RED)
        if (overtime := machines.overtime_hours[machine, : len(labels)]).any():
            chart.steps(hours + overtime, GREY)
        charts.append(chart)
    with_overtime = [(GREY, "with all overtime")] if machines.overtime_hours.any() else []
    return [chart_grid(charts, [(BLUE, "hours worked"), (RED, "regular hours"), *with_overtime]), *_on_ranges(schedule)]


def _product_charts(schedule: Schedule) -> list[str]:
    sample, factory, columns, labels = schedule.sample, schedule.factory, schedule.products, schedule.labels
    shortfalls = {one.product: one for one in schedule.shortfalls}

    def chart_of(product: int) -> SmallChart:
        note = f"service {percent(float(schedule.means.products['service'][product].mean()))}"
        if product in shortfalls:
            note += f", below its level in {when(shortfalls[product].periods, labels)}"
        chart = SmallChart(factory.names[product], labels, note, is_alarming=product in shortfalls)
        chart.line(columns["inventory"][product], GREEN, _range(sample.inventory[product]))
        chart.line(columns["production"][product], BLUE, _range(sample.production[product]))
        return chart.steps(columns["demand"][product], GREY)

    keys = [(BLUE, "production"), (GREEN, "closing stock, or below 0 the backlog"), (GREY, "demand")]
    if len(factory.names) <= MOST_OPEN:
        return [chart_grid(list(map(chart_of, range(len(factory.names)))), keys), *_on_ranges(schedule)]
    charts = list(map(chart_of, dict.fromkeys([*shortfalls, *tables.by_importance(schedule)])))
    return [
        html_page.paragraph("Those that miss their service level come first, and then the largest by value."),
        chart_grid(charts[:MOST_OPEN], keys),
        *_on_ranges(schedule),
        html_page.folded(f"The other {len(charts) - MOST_OPEN:,} products", chart_grid(charts[MOST_OPEN:], keys)),
    ]


def _product_tables(schedule: Schedule) -> list[str]:
    in_use, is_long = tables.columns_in_use(schedule), len(schedule.factory.names) > MOST_OPEN
    titles = {name: title for name, title in TITLES.items() if name in in_use}
    titles |= {name: f"Demand: {name}" for name, values in schedule.demand_parts.items() if values.any()}
    found = [tables.product_table(schedule, column, title) for column, title in titles.items()]
    if not schedule.factory.is_certain:
        found.append(tables.service_table(schedule, "Service: the chance of meeting all of a period's demand"))
    if is_long:
        return [html_page.folded(table.title, replace(table, title="").html()) for table in found]
    return [table.html() for table in found]
