"""Forty invented factories, each of which makes five products with real monthly sales, and how a plan does in them."""

import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
from field import OPENING_STOCK, PEER, YEAR, m3_sales, mean

import aggplan
from aggplan.forecasting import Forecast
from aggplan.model.outcome import Outcome
from aggplan.planning.costs_file import CostsFile, read_costs_file
from aggplan.planning.forecasts import USUAL, Demands, Forecasters, ProductForecast
from aggplan.planning.past import PastForecasts
from aggplan.planning.sales_block import open_costs_file
from aggplan.policies.catalogue import HINDSIGHT, TWO_LEVEL
from aggplan.sales import ReadingOptions, read_products
from aggplan.support.arrays import Floats
from aggplan.support.digits import percent

SERIES = range(1403, 1802, 2)  # of M3, five to a factory
NAMES, LABOUR, UNIT = "ABCDE", np.array([1, 1.5, 0.5, 2, 1]), np.array([45, 90, 20, 60, 150])
USES = {"press": np.array([1, 0, 0.5, 2, 0]), "oven": np.array([0, 1, 1, 0, 0.5])}
STAFF = {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
HOLDING, SHORTAGE, MACHINE_HOURS = 0.04, 0.5, 1.15  # of a unit's worth, and of the previous year's mean load
HELD_OUT = slice(1, None, 2)  # the others were used to choose the constants of `two-level`


@dataclass(frozen=True)
class Score:
    excess: dict[str, float]  # over hindsight, by policy
    service: dict[str, float]
    stated_service: float
    above_p95: bool

    @classmethod
    def of(cls, outcomes: dict[str, Outcome], stock_value: Floats, summary: dict[str, Any]) -> "Score":
        """Score what happened in the held-out year against the `summary` of the plan that was made before it."""
        net = {name: outcome.net_cost(stock_value) for name, outcome in outcomes.items()}
        stated = summary["editions"]["corrected"]["policies"][TWO_LEVEL]
        return cls(
            excess={name: cost / net[HINDSIGHT] - 1 for name, cost in net.items()},
            service={name: outcome.service for name, outcome in outcomes.items()},
            stated_service=stated["service"],
            above_p95=outcomes[TWO_LEVEL].mean > stated["p95"],
        )


def cost_and_service(scores: Sequence[Score], policy: str) -> str:
    excess, service = mean(one.excess[policy] for one in scores), mean(one.service[policy] for one in scores)
    return f"{excess:.2%} ({percent(service)})"


def against_the_peer(scores: Sequence[Score]) -> dict[str, str]:
    """Return the figures that compare `two-level` with the peer and with its own promises, by their names."""
    ours, theirs = (np.array([one.excess[name] for one in scores]) for name in (TWO_LEVEL, PEER))
    ratio = ours.mean() / theirs.mean()
    error = np.std(ours - ratio * theirs, ddof=1) / np.sqrt(len(scores)) / theirs.mean()
    gap = 100 * mean(one.stated_service - one.service[TWO_LEVEL] for one in scores)
    return {
        "Our excess over the peer's (standard error)": f"{ratio:.2f}x ({error:.2f})",
        "Stated service less the real one, in points": f"{gap:+.1f}",
        'Cost above the "one time in 20" figure': percent(mean(one.above_p95 for one in scores)),
    }


def sales_of_factories() -> list[Floats]:
    """Return each factory's sales by product and month. Its series are aligned at their ends."""
    every = m3_sales(SERIES)
    groups = [every[start : start + len(NAMES)] for start in range(0, len(every), len(NAMES))]
    return [np.array([one[-min(map(len, group)) :] for one in group]) for group in groups]


def held_out_months(sales: Floats) -> range:
    return range(sales.shape[1] - YEAR, sales.shape[1])


def usual_sales(sales: Floats) -> Floats:
    """Return each product's monthly mean in the year before the held-out one."""
    return np.asarray(sales[:, -2 * YEAR : -YEAR].mean(axis=1))


def peer_forecasts(sales: Floats) -> list[Demands]:
    return [Demands([_peer_forecast(one[:origin]) for one in sales]) for origin in held_out_months(sales)]


def costs_of(sales: Floats, with_machines: bool) -> dict[str, Any]:
    usual = usual_sales(sales)
    uses, worth = USES if with_machines else {}, UNIT + LABOUR * STAFF["payroll"] / STAFF["productivity"]
    products = {
        name: {
            "initial": {"inventory": OPENING_STOCK * usual[row]},
            "costs": {"unit": UNIT[row], "holding": HOLDING * worth[row], "shortage": SHORTAGE * worth[row]},
            "uses": {"labour": LABOUR[row]} | {machine: hours[row] for machine, hours in uses.items()},
        }
        for row, name in enumerate(NAMES)
    }
    return {
        "initial": {"workforce": LABOUR @ usual / STAFF["productivity"]},
        "costs": STAFF,
        "limits": {"overtime_share": "20%"},
        "machines": {machine: {"hours": MACHINE_HOURS * hours @ usual} for machine, hours in uses.items()},
        "products": products,
    }


def _peer_forecast(history: Floats) -> ProductForecast:
    """statsforecast's AutoETS. Its safety stock is that of one month ahead."""
    from statsforecast.models import AutoETS

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = AutoETS(season_length=YEAR).forecast(history, YEAR, level=[90])
    sd = (fit["hi-90"][0] - fit["mean"][0]) / NormalDist().inv_cdf(0.95)
    return ProductForecast(USUAL, Forecast(np.maximum(fit["mean"], 0), np.full(YEAR, sd), "AutoETS"))


def _write_sales(path: Path, sales: Floats) -> Path:
    rows = (",".join(map(str, [number, *row])) for number, row in enumerate(sales.T.tolist(), start=1))
    path.write_text("\n".join([f"Period,{','.join(NAMES)}", *rows]), "utf-8")
    return path


def plan_before_the_year(sales: Floats, costs: dict[str, Any]) -> dict[str, Any]:
    """Return the summary of the plan that is made before the held-out year."""
    with tempfile.TemporaryDirectory() as folder:
        path = _write_sales(Path(folder, "past.csv"), sales[:, :-YEAR])
        # The last month is known to be complete, however low it is.
        return aggplan.plan(path, costs, season=YEAR, backtest=0, keep=str(held_out_months(sales).start)).summary


def held_out_year(sales: Floats, costs: dict[str, Any]) -> tuple[PastForecasts, CostsFile]:
    with tempfile.TemporaryDirectory() as folder:
        read = read_products(_write_sales(Path(folder, "all.csv"), sales), ReadingOptions())
    past = PastForecasts.of(Forecasters.of(read, LABOUR, YEAR, [], []), held_out_months(sales), YEAR)
    return past, read_costs_file(open_costs_file(costs), read, None, {YEAR})
