"""What happened between an earlier plan and a later one, and how far the plan for their shared periods moved."""

from typing import NamedTuple

import numpy as np

from aggplan.comparing.saved import Pair, Saved
from aggplan.config.schema import read_demand
from aggplan.documents.entries import from_python
from aggplan.documents.fields import Field
from aggplan.forecasting import Forecast

STATED_RANGE = (0.05, 0.95)  # as in the plan's report


class Sold(NamedTuple):
    product: str | None
    period: str
    forecast: float
    low: float
    high: float
    actual: float
    unadjusted: float  # the forecast without the planner's adjustment

    @property
    def is_adjusted(self) -> bool:
        return self.unadjusted != self.forecast

    @property
    def is_within(self) -> bool:
        rounding = 1e-5 * abs(self.forecast)
        return self.low - rounding <= self.actual <= self.high + rounding


class Arrived(NamedTuple):
    """Where the first plan meant to be when the second starts, and where that one started."""

    what: str
    product: str | None
    planned: float
    actual: float


def sold_since(pair: Pair) -> list[Sold]:
    """Return the sales between the two plans' starts, beside the first plan's forecast and range."""
    first, second, elapsed = pair.first, pair.second, pair.elapsed or 0
    if not (first.is_plan and 0 < elapsed <= len(second.history)):
        return []
    if bool(first.product_names) != bool(second.product_names):
        return []
    count, found = min(elapsed, len(first.labels)), []
    products: list[str | None] = [*pair.products] if first.product_names else [None]
    for product in products:
        if not second.sales(product).any():  # the sales file does not have it yet
            continue
        forecast = _forecast_of(first, product)
        low, high = (forecast.quantiles(probability) for probability in STATED_RANGE)
        stated = first.summary["forecast"]["products"][product] if product else first.summary["forecast"]
        unadjusted = forecast.mean[:count].copy()
        for period in np.flatnonzero(stated.get("adjustment", [])[:count]):
            unadjusted[period] = max(stated["statistical"][period], stated["booked"][period])
        ends = stated.get("low", low)[:count], stated.get("high", high)[:count]
        figures = np.array([forecast.mean[:count], *ends, second.sales(product)[-elapsed:][:count], unadjusted])
        found += [Sold(product, label, *own) for label, own in zip(first.labels, figures.T.tolist(), strict=False)]
    return found


def _forecast_of(saved: Saved, product: str | None) -> Forecast:
    """Rebuild a saved plan's forecast from its config, which every release has saved whole."""
    config, horizon = saved.config, len(saved.labels)
    demand = (config["products"][product] if product else config)["demand"]
    block = Field("", from_python({"demand": demand}, str(saved.folder))).block(["demand"])
    spec = read_demand(block, horizon, horizon + config["plan_beyond"])
    distribution = spec.over(horizon)
    return Forecast(distribution.mean, distribution.parameter, "", spec.persistence, spec.distribution)


def arrived_at(pair: Pair) -> list[Arrived]:
    """Return the stock and workforce that the second plan opens with, beside what the first had planned for then."""
    first, second, last = pair.first, pair.second, (pair.elapsed or 0) - 1
    if not (first.plan and 0 <= last < len(first.labels)):
        return []
    found = []
    the_total = [None] if first.product_names == second.product_names else []
    for product in [*the_total, *pair.products]:
        if planned := first.plan_of(product):
            found.append(Arrived("stock", product, float(planned["inventory"][last]), second.opening_stock(product)))
    people = float(first.plan["workforce"][last]), float(second.config["initial"]["workforce"])
    return [*found, Arrived("workforce", None, *people)]


def moved(pair: Pair, product: str | None, column: str) -> float | None:
    """Return a column's changes in the shared periods, up or down, as a share of the first plan's total there."""
    plans = pair.first.plan_of(product), pair.second.plan_of(product)
    if not (pair.shared and all(column in plan for plan in plans)):
        return None
    first, second = (plan[column][list(own)] for plan, own in zip(plans, zip(*pair.shared, strict=True), strict=True))
    return float(abs(second - first).sum() / first.sum()) if first.sum() > 0 else None
