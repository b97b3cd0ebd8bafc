"""`plan` on real order books, beside the rule of ERP systems. Its tables are in docs/field.md."""

import argparse
import csv
import datetime
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import NormalDist
from typing import Any

import joblib
import numpy as np
from field import COSTS, YEAR, mean
from pages import write_table

import aggplan
from aggplan.forecasting import Forecast
from aggplan.planning.costs_file import read_costs_file
from aggplan.planning.forecasts import USUAL, Demands, Forecasters, ProductForecast
from aggplan.planning.past import PastForecasts
from aggplan.planning.sales_block import open_costs_file
from aggplan.policies.catalogue import SAFETY_STOCK
from aggplan.report.text_table import TextTable
from aggplan.sales import ReadingOptions, Sales, read_sales
from aggplan.support.digits import percent

FIRST_YEAR = 2010
# The month before which each held-out year ends.
CUTS = {"to August": [(2012, 9), (2013, 9), (2014, 9)], "to February": [(2013, 3), (2014, 3), (2015, 3)]}
USUAL_SALES = 1000
FACTORY = {"initial": {"inventory": 300, "workforce": 25}, "costs": COSTS | {"productivity": 40}}
OPTIONS: dict[str, Any] = {"ordered_column": "placed", "due_column": "due", "period": "month", "incomplete": "keep"}
OURS, ALONE, ERP = "plan, with the order book", "plan, from the history alone", "the ERP rule"
SERVING = "optimal-service"
Line = tuple[str, str, float]  # placed, due and quantity


@dataclass(frozen=True)
class Trial:
    excess: dict[str, float]
    service: dict[str, float]
    months_inside: float  # the share of the months, forecast from each origin, whose demand was in its 90% range
    year_inside: bool
    above_p95: bool
    cost_ratio: float  # the real cost over the stated one


def factory_years(path: Path, ends: list[tuple[int, int]]) -> list[tuple[list[Line], datetime.date]]:
    """Return each site's lines, scaled, for each held-out year in which it sold regularly, with that year's end."""
    by_site = defaultdict(list)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            by_site[row["site"]].append((row["placed"], row["due"], float(row["quantity"])))
    found = []
    for year, month in ends:
        stop = YEAR * (year - FIRST_YEAR) + month - 1
        for lines in by_site.values():
            months = [YEAR * (int(due[:4]) - FIRST_YEAR) + int(due[5:7]) - 1 for _, due, _ in lines]
            sales = np.bincount(months, [quantity for *_, quantity in lines], stop)[:stop]
            before, held_out = sales[:-YEAR][-2 * YEAR :], sales[-YEAR:]
            if 24 * np.count_nonzero(before) >= 20 * len(before) and np.count_nonzero(held_out) >= 10:
                scale = USUAL_SALES / before[-YEAR:].mean()
                scaled = [(placed, due, scale * quantity) for placed, due, quantity in lines]
                found.append((scaled, datetime.date(year, month, 1)))
    return found


def erp_rule(alone: Forecasters, sales: Sales, origin: int) -> Demands:
    """Return the greater of our forecast and the booked orders, with a safety stock from that rule's own errors."""
    own = alone.after(origin, YEAR).products[0]
    assert sales.orders
    assert own.screened
    by_lead = sales.orders.by_lead(0, sales.start, sales.start + origin, YEAR)
    expected = (own.screened.values - own.forecast.errors)[-2 * YEAR :]
    past = np.arange(origin - len(expected), origin)
    errors = sales.history[past] - np.maximum(expected, by_lead[past, 0])
    sd = max(np.quantile(errors, 0.95), 1.0) / NormalDist().inv_cdf(0.95)  # so that the safety stock is that quantile
    means = np.maximum(own.forecast.mean, by_lead[origin:].diagonal())
    return Demands([ProductForecast(USUAL, Forecast(means, np.full(YEAR, sd), ERP))])


def trial(lines: list[Line], end: datetime.date) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        rows = (f"{placed},{due},{quantity:.4f}" for placed, due, quantity in lines)
        path.write_text("\n".join(["placed,due,quantity", *rows]), "utf-8")
        stated = aggplan.plan(path, FACTORY, backtest=0, today=end.replace(year=end.year - 1), **OPTIONS).summary
        sales = read_sales(path, ReadingOptions(today=end, **OPTIONS))
    held_out = range(len(sales.history) - YEAR, len(sales.history))
    costs_file = read_costs_file(open_costs_file(FACTORY), sales, None, {YEAR})
    with_book = Forecasters.of(sales, np.ones(1), YEAR, [], [])
    alone = replace(with_book, sales=replace(sales, orders=None))
    past = PastForecasts.of(with_book, held_out, YEAR)
    runs = {
        OURS: (past, SERVING),
        ALONE: (PastForecasts.of(alone, held_out, YEAR), SERVING),
        ERP: (replace(past, demands=[erp_rule(alone, sales, origin) for origin in held_out]), SAFETY_STOCK),
    }
    tested = {name: (own.backtest([policy], costs_file, YEAR), policy) for name, (own, policy) in runs.items()}
    actual, inside = past.actual[0], []
    for month, demands in enumerate(past.demands):
        low, high = (demands.products[0].forecast.quantiles(level)[: YEAR - month] for level in (0.05, 0.95))
        inside += ((low - 1e-6 <= actual[month:]) & (actual[month:] <= high + 1e-6)).tolist()
    total, promised = stated["forecast"]["total"], stated["editions"]["corrected"]["policies"][SERVING]
    real = tested[OURS][0].outcomes[SERVING]
    return Trial(
        excess={name: result.above_hindsight(policy) or 0.0 for name, (result, policy) in tested.items()},
        service={name: result.outcomes[policy].service for name, (result, policy) in tested.items()},
        months_inside=mean(inside),
        year_inside=total["low"] <= actual.sum() <= total["high"],
        above_p95=real.mean > promised["p95"],
        cost_ratio=real.mean / promised["mean"],
    )


def rules_table(by_cut: dict[str, list[Trial]]) -> TextTable:
    def cell(name: str, trials: list[Trial]) -> str:
        excess, service = mean(one.excess[name] for one in trials), mean(one.service[name] for one in trials)
        return f"{percent(excess)} ({percent(service)})"

    rows = [[name, *(cell(name, trials) for trials in by_cut.values())] for name in (ALONE, ERP, OURS)]
    header = ["Above hindsight (service)", *(f"{len(trials)} years {cut}" for cut, trials in by_cut.items())]
    return TextTable("", header, rows)


def promises_table(by_cut: dict[str, list[Trial]]) -> TextTable:
    def figures(trials: list[Trial]) -> dict[tuple[str, str], str]:
        return {
            ("A month's demand inside its range", "90%"): percent(mean(one.months_inside for one in trials)),
            ("The year's demand inside its range", "90%"): percent(mean(one.year_inside for one in trials)),
            ('Cost above the "one time in 20" figure', "5%"): percent(mean(one.above_p95 for one in trials)),
            ("Real cost over the expected, median", "1x"): f"{np.median([one.cost_ratio for one in trials]):.2f}x",
        }

    columns = list(map(figures, by_cut.values()))
    rows = [[*key, *(column[key] for column in columns)] for key in columns[0]]
    return TextTable("", ["", "Stated", *(f"Real, years {cut}" for cut in by_cut)], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=Path, required=True, help="a CSV file of placed, due, site and quantity")
    data = parser.parse_args().orders
    results = {
        cut: joblib.Parallel(n_jobs=-1)(joblib.delayed(trial)(*one) for one in factory_years(data, ends))
        for cut, ends in CUTS.items()
    }
    for name, table_of in {"order rules": rules_table, "order promises": promises_table}.items():
        table = table_of(results).markdown()
        print(table)
        write_table("field.md", name, table)
