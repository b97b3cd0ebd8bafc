"""The demand that is planned for, from its parts: our forecast, the planner's adjustments, and the booked orders."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aggplan.errors import InputError
from aggplan.forecasting import Forecast
from aggplan.forecasting.orders import with_open_orders
from aggplan.planning.forecasts import NEW_SPREAD, OWN, Demands, ProductForecast
from aggplan.planning.knowledge import DEMAND, FORECAST, SHARE, UNITS, Adjustment
from aggplan.support.arrays import Floats, share_of
from aggplan.support.digits import brief
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses

IN_TURN = (FORECAST, SHARE, UNITS, DEMAND)
ROUNDING = 1e-9
MOST_NAMED = 6
A_SHARE = 0.01  # of the forecast. A change by fewer units, and by under one, was probably meant as a share


class KnownDemand:
    """Applies the adjustments and the open orders to the forecasts."""

    def __init__(self, names: Sequence[str], labels: Sequence[str]) -> None:
        self._names, self._labels = names, labels
        self._changed: list[str] = []  # each of these has a clause for each case
        self._raised: list[str] = []
        self._beyond_the_range: list[str] = []
        self._tiny: list[str] = []
        self._perhaps_booked: list[str] = []

    def of(self, demands: Demands, adjustments: Sequence[Adjustment], orders: Floats, labour: Floats) -> Demands:
        """Return the demands to plan for. `orders` are the open ones by product and period."""
        if not adjustments and not orders.any():
            return demands
        by_product = defaultdict(list)
        for one in sorted(adjustments, key=lambda one: IN_TURN.index(one.kind)):
            by_product[one.product].append(one)
        products = [self._one(at, own, by_product[at], orders[at]) for at, own in enumerate(demands.products)]
        total = demands.total
        if total:
            before, after = (labour @ [one.forecast.surprise for one in own] for own in (demands.products, products))
            total = replace(total, surprise=total.surprise * share_of(after, before))
        return replace(demands, products=products, total=total)

    def notes(self) -> Iterator[Note]:
        if self._changed:
            yield Note(f"Adjusted the forecast: {in_clauses(self._changed, MOST_NAMED)}.", "adjust")
        if self._tiny:
            yield Note.warning(
                f"{in_clauses(self._tiny)}. For a share of the forecast, add a percent sign: 30%.", "adjust"
            )
        if self._perhaps_booked:
            text = f"an earlier month's increase still comes on top of the orders {in_clauses(self._perhaps_booked)}."
            yield Note.warning(f"{text} If it has been ordered since, set `adjust` to 0 there.", "adjust")
        if self._raised:
            yield Note.warning(f"more is booked than you forecast, and the orders count: {in_clauses(self._raised)}.")
        if self._beyond_the_range:
            yield Note.warning(
                f"more is booked than the forecast's range allows for: {in_clauses(self._beyond_the_range)}. The plan "
                "expects no further orders there. If these come on top of the usual sales, add them under `adjust`.",
                "orders",
            )

    def _one(self, product: int, own: ProductForecast, changes: list[Adjustment], orders: Floats) -> ProductForecast:
        if not changes and not orders.any():
            return own
        ours = own.forecast
        booked = orders if ours.booked is None else ours.booked + orders
        mean = self._adjusted_means(product, ours.mean, changes, booked, ours.booked is not None)
        adjusted = _with_means(ours, mean, is_certain=own.kind == OWN and not ours.surprise.any())
        planned = with_open_orders(adjusted, np.where(orders > 0, booked, 0.0))
        for period in np.flatnonzero((planned.surprise == 0) & (adjusted.surprise > 0)).tolist():
            self._beyond_the_range.append(f"{brief(booked[period])} {self._where(product, period)}")
        statistical = ours.mean if own.statistical is None else own.statistical
        planned = replace(planned, mean=np.maximum(planned.mean, booked), booked=booked)
        return replace(own, forecast=planned, statistical=statistical, adjustment=mean - statistical)

    def _adjusted_means(
        self, product: int, before: Floats, changes: list[Adjustment], booked: Floats, has_an_order_book: bool
    ) -> Floats:
        """Apply the changes in turn, or refuse one that takes demand below what is booked."""
        mean, last = before.copy(), {}
        for one in changes:
            now = mean[one.period]
            mean[one.period] = {SHARE: now * (1 + one.value), UNITS: now + one.value}.get(one.kind, one.value)
            last[one.period] = one
            if one.kind == UNITS and 0 < abs(one.value) < min(1, A_SHARE * now):
                self._tiny.append(f"{one.source} changes the demand by {one.value:g} units")
        for period, one in sorted(last.items()):
            where, least = self._where(product, period), booked[period]
            is_too_low = mean[period] < least * (1 - ROUNDING)
            is_a_cut = mean[period] < before[period] or one.kind == DEMAND
            if is_too_low and is_a_cut and not one.may_give_way:
                floor = f"the {brief(least)} that are booked" if least else "0"
                raise InputError(f"{one.source} takes the demand {where} to {brief(mean[period])}, below {floor}")
            if is_too_low and least:
                self._raised.append(f"{brief(least)} against {brief(max(mean[period], 0))} {where}")
            mean[period] = max(mean[period], 0.0)
            if mean[period] != before[period]:
                since = f", as in {one.source}" if one.is_carried else ""
                self._changed.append(f"from {brief(before[period])} to {brief(mean[period])} {where}{since}")
            if (
                one.is_carried
                and one.kind != FORECAST
                and has_an_order_book
                and 0 < mean[period] - before[period] <= least
            ):
                self._perhaps_booked.append(where)
        self._tiny = list(dict.fromkeys(self._tiny))
        return mean

    def _where(self, product: int, period: int) -> str:
        return (f"for {self._names[product]} " if len(self._names) > 1 else "") + f"in {self._labels[period]}"


def _with_means(forecast: Forecast, mean: Floats, is_certain: bool) -> Forecast:
    """Return the forecast with other means, and a spread in proportion. Demand where we saw none gets a wide one."""
    surprise = forecast.surprise * share_of(mean, forecast.mean)
    if not is_certain:
        surprise = np.where((forecast.mean == 0) & (mean > 0), NEW_SPREAD * mean, surprise)
    if not forecast.mean.any() and mean.any():
        forecast = replace(forecast, description="your own means, with a wide spread", distribution="gamma")
    return replace(forecast, mean=mean, surprise=surprise)


def parts_of(demands: Demands, horizon: int) -> dict[str, Floats]:
    """Return each product's demand by part and period. What is booked lies within the planned demand."""
    parts = defaultdict(list)
    for own in demands.products:
        forecast = own.forecast
        statistical = forecast.mean if own.statistical is None else own.statistical
        parts["statistical"].append(statistical)
        parts["adjustment"].append(forecast.mean - statistical if own.adjustment is None else own.adjustment)
        parts["booked"].append(0 * forecast.mean if forecast.booked is None else forecast.booked)
    return {name: np.array(rows)[:, :horizon] for name, rows in parts.items()}
