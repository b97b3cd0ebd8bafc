"""A comparison as tables. Each has all its rows, the most telling first, and the terminal shows the first few."""

from typing import NamedTuple

from aggplan.comparing.inputs import Difference
from aggplan.comparing.saved import Pair, Saved
from aggplan.comparing.since import Arrived, Sold, moved
from aggplan.report.comparison import margin_of
from aggplan.report.text_table import TextTable
from aggplan.support.digits import amount, at_least_two_digits, fixed, percent, to_within

NET = "net of closing stock"
SAME_PATHS = 10  # two results on the same demand paths share their luck, which is good for one more digit
DECISIONS = ("production", "bought", "workforce")


class Figure(NamedTuple):
    name: str
    first: float
    second: float
    error: float = 0.0  # of a cost
    like: float = 0.0  # a usual quantity, where the figure itself may be next to nothing


def inputs_table(differences: list[Difference]) -> TextTable:
    return TextTable(
        "Inputs that differ", ["input", "in", "A", "B"], [list(one) for one in differences], text_columns=(0, 1)
    )


def figures_of(pair: Pair) -> list[Figure]:
    """Return the decision in the first period that both plan, and cost and service over each one's own horizon."""
    first, second, figures = pair.first, pair.second, []
    if pair.shared and first.plan and second.plan:
        ours, theirs = pair.shared[0]
        for column in DECISIONS:
            if column in first.plan or column in second.plan:
                before = float(first.plan[column][ours]) if column in first.plan else 0.0
                after = float(second.plan[column][theirs]) if column in second.plan else 0.0
                usual = float(first.plan["demand"].mean())
                figures.append(Figure(f"{column} in {first.labels[ours]}", before, after, like=usual))
    policies = [saved.policies[saved.policy] for saved in (first, second)]
    error = max(margin_of(policy["interval"]) for policy in policies)
    if first.labels == second.labels and first.config["simulation"] == second.config["simulation"]:
        error /= SAME_PATHS
    names = {"mean": "cost", "p95": "cost, one time in 20", "profit": "profit"}
    names |= {"closing_inventory": "closing stock", "service": "service", "fill_rate": "fill rate"}
    # Where the factory goes on after the horizon, a plan that ends with more stock has paid for later sales.
    goes_on = any(saved.is_plan or saved.config["plan_beyond"] for saved in (first, second))
    for key, name in names.items():
        if all(key in policy for policy in policies) and (key != "p95" or error):
            before, after = (policy[key] for policy in policies)
            figures.append(Figure(name, before, after, error if key in ("mean", "p95", "profit") else 0.0))
            if goes_on and key in ("mean", "profit"):
                sign = -1 if key == "mean" else 1
                net = before + sign * first.closing_worth, after + sign * second.closing_worth
                figures.append(Figure(f"{name}, {NET}", *net, error))
    return figures


def results_table(pair: Pair, figures: list[Figure]) -> TextTable:
    rows = [["policy", pair.first.policy, pair.second.policy, ""], *([one.name, *shown(one)] for one in figures)]
    notes = []
    if pair.first.labels != pair.second.labels:
        notes.append("Cost, stock and service are over each one's own periods, which differ.")
        rows = [row if row[0].startswith(DECISIONS) else [*row[:3], ""] for row in rows]
    return TextTable("Results", ["", "A", "B", "change"], rows, notes)


def shown(figure: Figure) -> list[str]:
    """Write a figure's two values, and the change."""
    name, first, second, error, like = figure
    if name in ("service", "fill rate"):
        return [percent(first), percent(second), f"{_signed(fixed(100 * (second - first), 1))} points"]
    if error:
        return [
            *(at_least_two_digits(value, error) for value in (first, second)),
            _signed(to_within(second - first, error)),
        ]
    size = 100.0 if name.startswith("workforce") else 100 * max(abs(first), abs(second), like)
    if name.startswith(("cost", "profit")):
        return [fixed(first, 2), fixed(second, 2), _signed(fixed(second - first, 2))]
    return [amount(first, size), amount(second, size), _signed(amount(second - first, size))]


def _signed(number: str) -> str:
    return number if number.startswith("-") or not number.strip("0.,") else f"+{number}"


def policies_table(pair: Pair) -> TextTable:
    """Return every policy's cost and service, unless both results are plans."""

    def cells(saved: Saved, name: str) -> list[str]:
        policy = saved.policies.get(name)
        if policy is None:
            return ["", ""]
        return [at_least_two_digits(policy["mean"], margin_of(policy["interval"])), percent(policy["service"])]

    names = dict.fromkeys([*pair.first.policies, *pair.second.policies])
    rows = [[name, *cells(pair.first, name), *cells(pair.second, name)] for name in names]
    is_telling = len(rows) > 1 and not (pair.first.is_plan and pair.second.is_plan)
    return TextTable(
        "All policies", ["policy", "cost in A", "service", "cost in B", "service"], rows if is_telling else []
    )


def sold_table(sold: list[Sold]) -> TextTable:
    has_products = any(one.product for one in sold)
    has_adjustments, rows = any(one.is_adjusted for one in sold), []
    for one in sorted(sold, key=lambda one: has_products and one.is_within):
        size = 100 * max(one.forecast, one.actual)
        outside = "ABOVE" if one.actual > one.high else "BELOW"
        verdict = "within" if one.is_within else outside
        stated = f"{amount(one.low, size)} to {amount(one.high, size)}"
        miss = _signed(amount(one.actual - one.forecast, size))
        figures = [one.period, amount(one.forecast, size), amount(one.actual, size), miss, stated, verdict]
        if has_adjustments:
            figures.insert(1, amount(one.unadjusted, size))
        rows.append([one.product or "", *figures] if has_products else figures)
    header = ["period", "forecast", "actual", "miss", "A's 90% range", ""]
    if has_adjustments:
        header.insert(1, "unadjusted")
    if has_products:
        header.insert(0, "product")
    return TextTable("Sales since A", header, rows, text_columns=(0, int(has_products), len(header) - 1))


def arrived_table(pair: Pair, arrived: list[Arrived]) -> TextTable:
    rows = [
        [f"{one.what} of {one.product}" if one.product else one.what, *shown(Figure(one.what, one.planned, one.actual))]
        for one in sorted(arrived, key=lambda one: (one.product is not None, -abs(one.actual - one.planned)))
    ]
    return TextTable(f"At the start of {pair.second.labels[0]}", ["", "A planned", "B opens with", "difference"], rows)


def periods_table(pair: Pair) -> TextTable:
    first, second = pair.first, pair.second
    columns = [name for name in ("demand", *DECISIONS) if name in first.plan and name in second.plan]
    rows = []
    for ours, theirs in pair.shared if columns else ():
        figures = (
            Figure(name, first.plan[name][ours], second.plan[name][theirs], like=first.plan["demand"].mean())
            for name in columns
        )
        rows.append([first.labels[ours], *(text for one in figures for text in shown(one)[:2])])
    header = ["period", *(text for name in columns for text in (f"{name}: A", "B"))]
    return TextTable("The plan in the shared periods", header, rows)


def products_table(pair: Pair) -> TextTable:
    first, second = pair.first, pair.second
    names = [name for name in pair.products if pair.shared and first.plan_of(name) and second.plan_of(name)]
    if not names:
        return TextTable("", [], [])
    ours, theirs = pair.shared[0]

    def decided(kind: str, name: str) -> Figure:
        before, after = first.plan_of(name), second.plan_of(name)
        return Figure(kind, before[kind][ours] if kind in before else 0, after[kind][theirs] if kind in after else 0)

    made, bought = ({name: decided(kind, name) for name in names} for kind in ("production", "bought"))
    buys = any(one.first or one.second for one in bought.values())
    rows = []
    for name in sorted(names, key=lambda name: -abs(made[name].second - made[name].first)):
        share = moved(pair, name, "production")
        service = (percent(saved.policies[saved.policy]["products"][name]["service"]) for saved in (first, second))
        purchases = shown(bought[name])[:2] if buys else []
        rows.append([name, *shown(made[name]), "" if share is None else percent(share), *purchases, *service])
    header = ["product", f"made in {first.labels[ours]}: A", "B", "change", "moved in all"]
    header += [*(["bought: A", "B"] if buys else []), "service: A", "B"]
    return TextTable("Products", header, rows)
