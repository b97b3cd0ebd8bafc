"""Runs the studies and contests, and writes the data, charts and tables of docs/studies.md and docs/pictures/.

Run it with `make studies`. Finished cells are kept in build/studies.
"""

import base64
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import proportional_study
from pages import DOCS, write_table
from printed_sign import PRINTED_SIGN, Pair, reversals, reversals_csv, with_workforce_rule

import aggplan
from aggplan.report.charts import chart
from aggplan.report.text_table import TextTable
from aggplan.results import Result
from aggplan.support.colours import COLOURS
from aggplan.support.digits import fixed, percent
from aggplan.support.files import write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROOT = Path(__file__).parent.parent
CONTESTS = ROOT / "configs" / "contests"
Cell = dict[str, Any]
YARDSTICK = "optimal-chance"
PROBLEMS = ("normal_trend", "normal_seasonal", "exponential_stationary", "exponential_trend", "exponential_seasonal")


def swept(name: str, overrides: Cell | None = None) -> Result:
    config = ROOT / "configs" / "studies" / f"{name}.yaml"
    result = aggplan.sweep(config, overrides=overrides, jobs=-1, resume_in=ROOT / "build" / "studies")
    if not result.ok:
        raise SystemExit("\n".join(result.notes))
    if len({cell["quadratic_costs"] for cell in result.summary["cells"]}) > 1:
        raise SystemExit(f"the cells of {name} do not share one source of quadratic costs")
    return result


def study(name: str, with_chart: bool = True) -> list[Cell]:
    result = swept(name)
    endings = ["csv", "svg"] if with_chart else ["csv"]
    write_files(DOCS / "studies", {f"{name}.{end}": result.files[f"sweep.{end}"] for end in endings})
    return list(result.summary["cells"])


def corrected(config: Path, overrides: Cell | None = None) -> Cell:
    return dict(aggplan.run(config, overrides).summary["editions"]["corrected"])


@cache
def contest(name: str) -> Cell:
    return corrected(CONTESTS / f"{name}.yaml")


def generic(name: str) -> str:
    """DRM-1 and FBDRM-1 are both Type 1."""
    return re.sub(
        r"^\w*DRM-(\d)(?:-(rolling))?", lambda match: ", ".join(filter(None, [f"Type {match[1]}", match[2]])), name
    )


def policies_of(cell: Cell) -> dict[str, Cell]:
    return {generic(name): policy for name, policy in cell["policies"].items()}


def thousands(cost: float) -> str:
    return fixed(cost / 1000, 1)


def cost_of(policy: Cell) -> str:
    return f"{thousands(policy['mean'])} ({fixed(100 * policy['service'], 1)})"


def excess_of(policy: Cell) -> str:
    return f"{percent(policy['excess_over_chance']['share'])} ({fixed(100 * policy['service'], 1)})"


def write(name: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    write_table("studies.md", name, TextTable("", header, rows).markdown())


def against_the_optimum(name: str, first: Sequence[str], labelled: list[tuple[list[str], Cell]]) -> None:
    others = ["optimal-service", "proportional", "HMMS", "HMMS-service", "Type 1", "Type 3", "chase"]
    rows = [
        [*labels, cost_of(policies[YARDSTICK]), *(excess_of(policies[other]) for other in others)]
        for labels, cell in labelled
        for policies in [policies_of(cell)]
    ]
    write(name, [*first, YARDSTICK, *others], rows)


def service() -> None:
    labelled = [
        ([pattern, f"{cell['config']['service_level']:.0%}"], cell)
        for pattern in ("stationary", "trend", "seasonal")
        for cell in study(f"service_{pattern}")
        if cell["config"]["service_level"] in (0.75, 0.9, 0.95, 0.99)
    ]
    against_the_optimum("service", ["Demand", "Asked for"], labelled)


def spread() -> None:
    def label(sd: float | list[float]) -> str:
        return f"{sd[0]:g} to {sd[-1]:g}" if isinstance(sd, list) else f"{sd:g}"

    labelled = [([label(cell["config"]["demand"]["sd"])], cell) for cell in study("growing_spread")]
    against_the_optimum("spread", ["sd"], labelled)


def words(cell: Cell) -> list[str]:
    demand = cell["config"]["demand"]
    return [f"{demand['distribution']} {demand['pattern']}", str(cell["config"]["horizon"])]


def horizon() -> None:
    def lead(cell: Cell, key: str = "mean") -> float:
        return float(cell["policies"]["HMMS"][key] - cell["policies"]["optimal"][key])

    cells = [*study("horizon_trend"), *study("horizon_normal"), *study("horizon_exponential")]
    rows = [
        [
            *(*words(plain), thousands(lead(plain)), thousands(lead(beyond)), f"{1 - lead(beyond) / lead(plain):.0%}"),
            thousands(lead(beyond) - beyond["config"]["costs"]["unit"] * lead(beyond, "closing_inventory")),
        ]
        for plain, beyond in zip(cells[::2], cells[1::2], strict=True)
    ]
    header = [
        "Demand",
        "Horizon",
        "Lead over HMMS",
        "When planning beyond",
        "Share due to the end",
        "With closing stock credited",
    ]
    write("horizon", header, rows)


def rolling() -> None:
    rows = []
    for cell in (*study("rolling_trend"), *study("rolling_normal"), *study("rolling_exponential")):
        rows.append(words(cell))
        for fixed_plan, again in (
            (policies_of(cell)[f"Type {kind}{end}"] for end in ("", ", rolling")) for kind in "13"
        ):
            rows[-1] += [cost_of(fixed_plan), cost_of(again), f"{again['mean'] / fixed_plan['mean'] - 1:+.1%}"]
        rows[-1].append(cost_of(cell["policies"]["proportional"]))
    header = ["Demand", "Horizon", "Type 1", "rolling", "Change", "Type 3", "rolling", "Change", "proportional"]
    write("rolling", header, rows)


def taxonomy() -> None:
    """Simple policies compete if they meet the level on average, as `HMMS-service` does."""
    cells, places = study("taxonomy", with_chart=False), dict[tuple[str, int], list[tuple[str, float]]]()
    for cell in cells:
        demand = cell["config"]["demand"]
        shape = {"gamma": "gamma\n(skew 0.1 to 0.8)", "exponential": "exponential\n(skew 2)"}.get(
            demand["distribution"]
        )
        sd = demand["mean"] - demand["minimum"] if "minimum" in demand else demand["sd"]
        simple = {
            name: one
            for name, one in cell["policies"].items()
            if not name.startswith("optimal") and one["service"] > 0.947
        }
        best_two = sorted(simple, key=lambda name: simple[name]["mean"])[:2]
        row = shape or f"normal,\npersistence {demand.get('persistence', 0):g}"
        places[row, round(100 * sd / demand["mean"])] = [
            (name, simple[name]["excess_over_chance"]["share"]) for name in best_two
        ]
    rows, columns = (list(dict.fromkeys(key[side] for key in places)) for side in (0, 1))
    runners_up = list(dict.fromkeys(name for _, (name, _) in places.values()))

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for (row, column), best_two in places.items():
            x, y = columns.index(column), rows.index(row)
            axes.bar(x, 0.94, 0.97, y - 0.47, color=COLOURS[runners_up.index(best_two[1][0])], alpha=0.3)
            text = "\n".join(f"{name} {share:+.1%}" for name, share in best_two)
            axes.text(x, y, text, horizontalalignment="center", verticalalignment="center")
        axes.set_xticks(np.arange(len(columns)), [f"{column}%" for column in columns])
        axes.set_yticks(np.arange(len(rows)), list(map(str, rows)))
        axes.set(xlabel="sd of a period's surprise, as a share of mean demand", ylim=(len(rows) - 0.5, -0.5))
        axes.set_title(
            "The two cheapest simple policies at 95% service, and their cost above optimal-chance", fontsize="medium"
        )
        axes.grid(visible=False)

    write_files(DOCS / "studies", {"taxonomy.svg": chart(draw, (9.5, 4.6))})


def contests() -> None:
    runs = list(map(contest, PROBLEMS))
    found, header = list(map(policies_of, runs)), ["", *(name.replace("_", " ") for name in PROBLEMS)]
    write("contests", header, [[name, *(excess_of(policies[name]) for policies in found)] for name in found[0]])
    lines: dict[str, Callable[[Cell], str]] = {
        "Dual bound": lambda best: f"{fixed(best['lower_bound'], 0)} ± {fixed(best['grid_error'], 0)}",
        "Simulated cost": lambda best: f"{fixed(best['mean'], 0)} ± {fixed(best['interval'][1] - best['mean'], 0)}",
        "Service in the worst period": lambda best: percent(min(best["service_by_period"])),
    }
    write(
        "certificate",
        header,
        [[name, *(line(policies[YARDSTICK]) for policies in found)] for name, line in lines.items()],
    )


def coefficients() -> None:
    """Show how much of the rules' distance from the optimum goes when their quadratic costs are fitted anew."""

    def best_rule(run: Cell) -> Cell:
        return dict(run["policies"][run["best_rule"]])

    rows = []
    for name in PROBLEMS:
        inherited = contest(name)
        family = inherited["best_rule"].partition("-")[0]
        changes = {"quadratic_costs": "fitted", "policies": [YARDSTICK, family, "HMMS-service"]}
        runs = inherited, corrected(CONTESTS / f"{name}.yaml", changes)
        before, after = (best_rule(run)["excess_over_chance"]["share"] for run in runs)
        rows.append(
            [
                name.replace("_", " "),
                *(f"{generic(run['best_rule'])}: {excess_of(best_rule(run))}" for run in runs),
                f"{1 - after / before:.0%}",
                *(excess_of(run["policies"]["HMMS-service"]) for run in runs),
            ]
        )
    header = ["Demand", "Best rule, inherited", "fitted", "Share due to the coefficients"]
    write("coefficients", [*header, "HMMS-service, inherited", "fitted"], rows)


def printed_sign() -> None:
    pairs = []
    for path in sorted((ROOT / "configs" / "studies").glob("*.yaml")):
        cells = swept(path.stem).summary["cells"]
        again = swept(path.stem, PRINTED_SIGN | {"policies": with_workforce_rule(cells[0])}).summary["cells"]
        for cell, other in zip(cells, again, strict=True):
            setting = ", ".join(f"{key} {value}" for key, value in cell["settings"].items())
            pairs.append(Pair(path.stem, setting, cell, other))
    for name in PROBLEMS:
        other = corrected(CONTESTS / f"{name}.yaml", PRINTED_SIGN | {"policies": with_workforce_rule(contest(name))})
        pairs.append(Pair("contests", name.replace("_", " "), contest(name), other))
    found = [reversal for pair in pairs for reversal in reversals(pair)]
    write_files(DOCS / "studies", {"printed_sign.csv": reversals_csv(found)})


def pictures() -> None:
    """Draw the charts of the README and the tutorials, from the commands that stand beside them."""

    def charts_of(sales: str, costs: str, **options: Any) -> list[bytes]:
        result = aggplan.plan(ROOT / "examples" / sales, ROOT / "examples" / costs, backtest=0, **options)
        return [base64.b64decode(one) for one in re.findall(r'base64,([^"]+)', str(result.files["report.html"]))]

    plan, *_ = charts_of("synthetic_sales.csv", "costs.yaml")
    from_orders, forecast = charts_of("synthetic_order_book.csv", "order_book_costs.yaml", today="2025-12-01")
    changes = {"policies": [YARDSTICK, "FBDRM-1", "HMMS"], "simulation.replicates": 5000}
    by_spread = aggplan.sweep(CONTESTS / "normal_trend.yaml", {"demand.sd": [50, 100, 150, 200]}, overrides=changes)
    charts = {"plan.svg": plan, "order_book_plan.svg": from_orders, "order_book_forecast.svg": forecast}
    write_files(DOCS / "pictures", charts | {"spread.svg": by_spread.files["sweep.svg"]})


if __name__ == "__main__":
    for part in (service, spread, horizon, rolling, taxonomy, contests, coefficients, printed_sign, pictures):
        part()
    proportional_study.write_tables([CONTESTS / f"{name}.yaml" for name in PROBLEMS])
