"""A schedule as tables for people."""

from collections.abc import Callable, Iterable, Sequence
from math import inf

import numpy as np

from aggplan.model.keys import IN_PEOPLE
from aggplan.report.schedule.words import capacity_name, people, quantity
from aggplan.report.text_table import WIDTH, TextTable
from aggplan.scheduling.bottlenecks import Bottleneck
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Ints
from aggplan.support.digits import amount, fixed, units
from aggplan.support.wording import short

MOST_PRODUCTS, MOST_BOTTLENECKS = 7, 3  # on the terminal
MORE, GAP = "...", 2  # the second is the space between columns
HEADINGS = {
    "demand": "demand",
    "production": "production",
    "bought": "bought",
    "arriving": "arriving",
    "used": "used",
    "on_hand": "stock",
    "backlog": "backlog",
    "lost": "lost",
    "safety_stock": "safety stock",
    "available_to_promise": "to promise",
}
ONLY_IF_ANY = ("bought", "used", "backlog", "lost", "safety_stock")


def columns_in_use(schedule: Schedule) -> list[str]:
    names = [name for name in HEADINGS if name not in ONLY_IF_ANY or schedule.products[name].any()]
    return [name for name in names if name != "arriving" or not schedule.factory.flow.is_at_once]


def schedule_table(schedule: Schedule, notes: Sequence[str], width: float = inf) -> TextTable:
    """Return the whole factory's schedule, with a row for each period. To fit a `width`, it drops hires and layoffs."""
    columns = {HEADINGS[name]: _totals(schedule, name) for name in columns_in_use(schedule)}
    if schedule.factory.labour.any():
        of_people = {name: [people(schedule, count) for count in schedule.whole[name]] for name in IN_PEOPLE}
        of_people["overtime"] = [units(work, _usual_work(schedule)) for work in schedule.overtime]
        first = {name: columns.pop(name) for name in ("demand", "production")}
        columns = first | of_people | columns
        if _widths([["period", *schedule.labels], *([name, *own] for name, own in columns.items())])[-1] > width:
            del columns["hires"], columns["layoffs"]
    return TextTable("", ["period", *columns], list(zip(schedule.labels, *columns.values(), strict=True)), notes)


def means_table(schedule: Schedule, title: str, notes: Sequence[str] = (), people_decimals: int = 1) -> TextTable:
    """Return plan.csv as a table. Under certain demand that is the exact plan, and otherwise its means."""
    plan = {name: values for name, values in schedule.means.whole.items() if name not in schedule.demand_parts}
    plan["overtime"] = plan["overtime"] / schedule.labour_in_a_unit
    size = float(plan["demand"].max())
    columns = [
        [fixed(value, people_decimals) if name in IN_PEOPLE else amount(value, size) for value in values.tolist()]
        for name, values in plan.items()
    ]
    return TextTable(title, ["period", *plan], list(zip(schedule.labels, *columns, strict=True)), notes)


def parts_tables(schedule: Schedule) -> list[TextTable]:
    """Return the table of all demand by its parts, if anything is adjusted or booked."""
    if not schedule.demand_parts:
        return []
    whole, size = schedule.whole, float(schedule.whole["demand"].max())
    columns = {name: whole[name] for name in schedule.demand_parts} | {"planned": whole["demand"]}
    rows = [
        [label, *(units(values[t], size) for values in columns.values())] for t, label in enumerate(schedule.labels)
    ]
    note = "planned: statistical plus adjustment, and never below booked. The booked orders are part of it."
    return [TextTable("Demand by its parts", ["period", *columns], rows, [note])]


def by_importance(schedule: Schedule) -> list[int]:
    """Sort the products by the worth of what is made of them."""
    made = schedule.products["production"].sum(axis=1)
    return list(np.lexsort((-made, -made * schedule.factory.stock_value)).tolist())


def overview(schedule: Schedule, with_products: bool, title: str = "") -> TextTable:
    """Return production, people and the load on the bottlenecks, with as many periods across as fit the terminal."""
    factory, whole, labels = schedule.factory, schedule.whole, schedule.labels
    count, rows = len(factory.names), []
    has_components = factory.flow.needs is not None  # their sum with what is made of them would mean nothing
    if has_components or (with_products and factory.names[0]):
        shown = range(count) if count <= MOST_PRODUCTS else by_importance(schedule)[: MOST_PRODUCTS - 1]
        rows = _started_rows(schedule, shown) if has_components else _product_rows(schedule, "production", shown, short)
        if left_out := count - len(shown):
            rows.append([f"{left_out:,} more", *[""] * len(labels)])
    names = {name: name for name in schedule.demand_parts if whole[name].any()}
    names |= {"demand": "planned demand"} if names else {}
    if not has_components:
        names["production"] = "all production"
    if not (with_products or has_components):
        names |= {name: f"all {HEADINGS[name]}" for name in ("bought", "on_hand", "backlog", "lost")}
        names |= {"available_to_promise": "to promise"} if schedule.booked.any() else {}
    rows += [
        [words, *_totals(schedule, name)]
        for name, words in names.items()
        if name not in ONLY_IF_ANY or whole[name].any()
    ]
    if factory.labour.any():
        rows.append(["people", *(people(schedule, count).removesuffix(".0") for count in whole["workforce"])])
    tight = [one for one in schedule.bottlenecks if one.full or one.capacity.machine is not None]
    most = MOST_BOTTLENECKS if with_products else MOST_BOTTLENECKS - 1
    rows += [[f"{capacity_name(one.capacity).removeprefix('the ')} load", *_shares(one)] for one in tight[:most]]
    header = ["", *labels]
    widths = _widths(zip(header, *rows, strict=True))
    if widths[-1] <= WIDTH:
        return TextTable(title, header, rows)
    fitting = max(int((widths + GAP <= WIDTH - len(MORE)).sum()), 2)
    return TextTable(title, [*header[:fitting], MORE], [[*row[:fitting], ""] for row in rows])


def product_table(schedule: Schedule, column: str, title: str) -> TextTable:
    products = range(len(schedule.factory.names))
    return TextTable(title, ["product", *schedule.labels], _product_rows(schedule, column, products, str))


def service_table(schedule: Schedule, title: str) -> TextTable:
    """Return each product's chance of meeting all demand, by period and on average."""
    factory = schedule.factory
    rows = [
        [name, f"{100 * level:g}%", *(f"{chance:.0%}" for chance in (chances.mean(), *chances))]
        for name, level, chances in zip(
            factory.names, factory.service_level[:, 0], schedule.means.products["service"], strict=True
        )
    ]
    return TextTable(title, ["product", "asked for", "all periods", *schedule.labels], rows)


def load_table(schedule: Schedule) -> TextTable:
    shown = [
        one for one in schedule.bottlenecks if one.full or one.capacity.machine is not None or not one.capacity.owner
    ]
    rows = [[capacity_name(one.capacity, str), *_shares(one)] for one in shown]
    return TextTable("Load, as a share of capacity", ["", *schedule.labels], rows, ["Above 100% is overtime."])


def hour_values_table(schedule: Schedule) -> TextTable:
    names, worth = schedule.factory.machines.names, schedule.means.hour_values
    values = [[name, *(amount(value, worth.max()) for value in row)] for name, row in zip(names, worth, strict=True)]
    how = "The plan is solved again with that hour, and with the same whole workers."
    if not schedule.factory.is_certain:
        how = "An estimate, from one plan on the forecast with the expected costs of stock and shortage."
    return TextTable("What one more hour would save", ["machine", *schedule.labels], values, [how])


def _widths(columns: Iterable[Sequence[str]]) -> Ints:
    """Return how wide a table is on the terminal, up to each of its columns."""
    return np.asarray(np.cumsum([max(map(len, column)) + GAP for column in columns]) - GAP)


def _totals(schedule: Schedule, column: str) -> list[str]:
    """Write a column's sum over the products. A sum over several has no decimals that their total does not need."""
    if len(schedule.factory.names) == 1 and column in schedule.products:
        return [quantity(schedule, 0, value) for value in schedule.whole[column]]
    return [units(value, float(schedule.whole["demand"].max())) for value in schedule.whole[column]]


def _usual_work(schedule: Schedule) -> float:
    return schedule.factory.staff.scale / schedule.labour_in_a_unit


def _product_rows(
    schedule: Schedule, column: str, products: Sequence[int], named: Callable[[str], str]
) -> list[list[str]]:
    names, values = schedule.factory.names, (schedule.products | schedule.parts)[column]
    return [[named(names[one]), *(quantity(schedule, one, value) for value in values[one])] for one in products]


def _started_rows(schedule: Schedule, products: Sequence[int]) -> list[list[str]]:
    """Return rows of what is made of these products, and then of what is bought."""
    is_made, is_bought = (schedule.products[column].sum(axis=1) > 0 for column in ("production", "bought"))
    made = [one for one in products if is_made[one] or not is_bought[one]]
    bought = [one for one in products if is_bought[one]]
    return [
        *_product_rows(schedule, "production", made, lambda name: f"{short(name)} made"),
        *_product_rows(schedule, "bought", bought, lambda name: f"{short(name)} bought"),
    ]


def _shares(bottleneck: Bottleneck) -> list[str]:
    return ["-" if np.isnan(share) else f"{share:.0%}" for share in bottleneck.share]
