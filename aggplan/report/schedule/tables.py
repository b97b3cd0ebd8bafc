"""A schedule as tables and as CSV."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from aggplan.experiments.schedule import Schedule
from aggplan.model.keys import IN_PEOPLE
from aggplan.report.numbers import to_csv
from aggplan.report.text_table import WIDTH, TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import amount, fixed, percent, to_within, units
from aggplan.support.folders import MACHINES_CSV, PLAN_CSV, PRODUCTS_CSV
from aggplan.support.wording import short

MOST_PRODUCTS, MOST_MACHINES = 7, 3  # on the terminal
MORE = "..."
DECISIONS = ("production", "overtime", "bought")


def schedule_files(schedule: Schedule, labels: Sequence[str]) -> dict[str, str]:
    """Return plan.csv, and for listed products products.csv and any machines.csv."""
    factory, whole = schedule.factory, schedule.whole
    rows = zip(labels, *(values.tolist() for values in whole.values()), strict=True)
    files = {PLAN_CSV: to_csv([("period", *whole), *rows])}
    if factory.names[0]:
        files[PRODUCTS_CSV] = _long_csv("product", factory.names, labels, schedule.products)
    if factory.machines.names:
        files[MACHINES_CSV] = _long_csv("machine", factory.machines.names, labels, schedule.machines)
    return files


def plan_table(
    title: str,
    labels: Sequence[str],
    schedule: Schedule,
    notes: Sequence[str] = (),
    people_decimals: int = 1,
    spread: float = 0.0,
) -> TextTable:
    """Return the whole factory's plan by period. With the `spread` of demand, estimates are rounded by it."""
    plan = {name: values for name, values in schedule.in_units.items() if name not in schedule.demand_parts}
    size = float(plan["demand"].max())

    def shown(name: str, period: int, value: float) -> str:
        if name in IN_PEOPLE:
            return fixed(value, people_decimals)
        is_decided = period == 0 and name in DECISIONS
        return amount(value, size) if is_decided or not spread else to_within(value, spread)

    columns = [[shown(name, *pair) for pair in enumerate(values.tolist())] for name, values in plan.items()]
    return TextTable(title, ["period", *plan], list(zip(labels, *columns, strict=True)), notes)


def parts_tables(schedule: Schedule, labels: Sequence[str]) -> list[TextTable]:
    """Return the table of all demand by its parts, if anything is adjusted or booked."""
    if not schedule.demand_parts:
        return []
    whole, size = schedule.whole, float(schedule.whole["demand"].max())
    columns = {name: whole[name] for name in schedule.demand_parts} | {"planned": whole["demand"]}
    rows = [[label, *(units(values[t], size) for values in columns.values())] for t, label in enumerate(labels)]
    note = "planned: statistical plus adjustment, and never below booked. The booked orders are part of it."
    return [TextTable("Demand by its parts", ["period", *columns], rows, [note])]


def _long_csv(kind: str, names: Sequence[str], labels: Sequence[str], columns: Mapping[str, Floats]) -> str:
    by_period = np.transpose(list(columns.values())).tolist()
    rows = (
        (label, name, *values)
        for label, period in zip(labels, by_period, strict=True)
        for name, values in zip(names, period, strict=True)
    )
    return to_csv([("period", kind, *columns), *rows])


def by_importance(schedule: Schedule, periods: int | None = None) -> list[int]:
    """Sort the products by the worth of what is made, in the first `periods` or in all."""
    made = schedule.products["production"][:, :periods].sum(axis=1)
    return list(np.lexsort((-made, -made * schedule.factory.stock_value)).tolist())


def shown_products(schedule: Schedule, most: int, periods: int | None = None) -> list[int]:
    """Return all products in their own order if they fit in `most` rows, and else the most important."""
    count = len(schedule.factory.names)
    return list(range(count)) if count <= most else by_importance(schedule, periods)[: most - 1]


def overview(schedule: Schedule, labels: Sequence[str], with_products: bool, title: str = "") -> TextTable:
    """Return production, people and machine load, with as many periods across as fit the terminal."""
    factory, whole = schedule.factory, schedule.whole
    rows = []
    if with_products:
        rows = _product_rows(schedule, "production", shown_products(schedule, MOST_PRODUCTS), short)
        if left_out := len(factory.names) - len(rows):
            rows.append([f"{left_out:,} more", *[""] * len(labels)])
    size = float(whole["demand"].max())
    if schedule.demand_parts:
        names = {name: name for name in schedule.demand_parts if whole[name].any()} | {"demand": "planned demand"}
        rows += [[words, *(units(value, size) for value in whole[name])] for name, words in names.items()]
    rows.append(["all production", *(units(value, size) for value in whole["production"])])
    if not with_products:
        rows.append(["all stock", *(units(value, size) for value in whole["inventory"])])
    if factory.labour.any():
        rows.append(["people", *(fixed(value, 1).removesuffix(".0") for value in whole["workforce"])])
    for one in schedule.bottlenecks[:MOST_MACHINES]:
        rows.append([f"{short(factory.machines.names[one.machine])} load", *_shares(schedule, one.machine)])
    header = ["", *labels]
    widths = np.cumsum([max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)])
    if widths[-1] <= WIDTH + 2:
        return TextTable(title, header, rows)
    fitting = max(int((widths <= WIDTH - len(MORE)).sum()), 2)
    return TextTable(title, [*header[:fitting], MORE], [[*row[:fitting], ""] for row in rows])


def next_period_table(schedule: Schedule, most: int | None = None) -> TextTable:
    """Return each product's decision and service. With `most`, it has that many rows at most, for the terminal."""
    factory, columns = schedule.factory, schedule.products
    headings = {"production": "produce", "bought": "buy in", "demand": "demand", "inventory": "closing stock"}
    if not columns["bought"].any():
        del headings["bought"]
    headings |= {
        name: name for name, values in schedule.demand_parts.items() if name != "statistical" and values[:, 0].any()
    }
    products = shown_products(schedule, most, periods=1) if most else range(len(factory.names))
    rows = [
        [
            short(factory.names[product]) if most else factory.names[product],
            *(units(columns[name][product, 0], factory.scale[product]) for name in headings),
            *(percent(share) for share in (columns["service"][product, 0], columns["service"][product].mean())),
        ]
        for product in products
    ]
    if left_out := len(factory.names) - len(rows):
        rows.append([f"{left_out:,} more in {PRODUCTS_CSV}", *[""] * (len(headings) + 2)])
    return TextTable("", ["product", *headings.values(), "service", "over the horizon"], rows)


def product_table(schedule: Schedule, labels: Sequence[str], column: str, title: str) -> TextTable:
    products = range(len(schedule.factory.names))
    return TextTable(title, ["product", *labels], _product_rows(schedule, column, products, str))


def machine_tables(schedule: Schedule, labels: Sequence[str]) -> list[TextTable]:
    names, header = schedule.factory.machines.names, ["machine", *labels]
    shares = [[name, *_shares(schedule, machine)] for machine, name in enumerate(names)]
    worth = schedule.hour_values
    values = [[name, *(amount(value, worth.max()) for value in row)] for name, row in zip(names, worth, strict=True)]
    how = "The plan is solved again with that hour, and with the same whole workers."
    if not schedule.factory.is_certain:
        how = "An estimate, from one plan on the forecast with the expected costs of stock and shortage."
    return [
        TextTable("Load, as a share of regular hours", header, shares, ["Above 100% is overtime."]),
        TextTable("What one more hour would save", header, values, [how]),
    ]


def _product_rows(
    schedule: Schedule, column: str, products: Sequence[int], named: Callable[[str], str]
) -> list[list[str]]:
    factory = schedule.factory

    def shown(product: int, value: float) -> str:
        return f"{value:.0%}" if column == "service" else units(value, factory.scale[product])

    return [
        [named(factory.names[product]), *(shown(product, value) for value in schedule.products[column][product])]
        for product in products
    ]


def _shares(schedule: Schedule, machine: int) -> list[str]:
    return ["-" if np.isnan(share) else f"{share:.0%}" for share in schedule.utilisation[machine]]
