"""A forecast for each product. One that is new, ended or lumpy gets its own treatment, and stops no other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aggplan.forecasting import SHORTEST_HISTORY, Forecast, Screened, forecast, screen
from aggplan.forecasting.correlation import common_correlation
from aggplan.forecasting.orders import PastBookings, with_open_orders, with_order_book
from aggplan.forecasting.screening import odd_zeros
from aggplan.planning.odd_periods import periods_by_product
from aggplan.sales import Sales
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked

USUAL, NEW, ENDED, UNSOLD, LUMPY, OWN = "usual", "new", "ended", "never sold", "lumpy", "own forecast"
LIKE = "like another"
ENDED_AFTER = 3  # periods without a sale
HARDLY_EVER = 0.002  # the chance of so many, going by its past. Among hundreds of products, some must be unlucky
LIKE_SPREAD = 0.25  # of its mean, at least
NEW_SPREAD = 0.5  # of its mean, at least


@dataclass(frozen=True, eq=False)
class ProductForecast:
    kind: str
    forecast: Forecast
    screened: Screened | None = None
    statistical: Floats | None = None  # our own means, where the planner has changed them
    adjustment: Floats | None = None  # by how much, if that is not all of the difference


@dataclass(frozen=True, eq=False)
class Demands:
    """What a factory is planned for."""

    products: list[ProductForecast]
    correlation: float = 0.0
    total: Forecast | None = None  # of the labour in all products, from its own history


@dataclass(frozen=True)
class Forecaster:
    """How a history becomes a forecast: in the plan, and at every step of its backtest."""

    cycle: int
    keep: frozenset[int] = frozenset()  # periods, counted from the start of the history
    leave_out: frozenset[int] = frozenset()
    is_complete: bool = False  # its last periods are known to be over, as in an order book

    def screen(self, history: Floats) -> Screened:
        return screen(history, self.cycle, self.keep, self.leave_out, self.is_complete)

    def after(self, history: Floats, periods: int, screened: Screened | None = None) -> ProductForecast:
        """Forecast the periods that follow the history, even where its last ones are left out."""
        screened = screened or self.screen(history)
        skipped = len(history) - screened.stop
        ours = forecast(screened.values, skipped + periods, self.cycle).after(skipped)
        errors = np.append(ours.errors, np.zeros(skipped))  # so that all products' errors end in the same period
        return ProductForecast(LUMPY if ours.distribution == "gamma" else USUAL, replace(ours, errors=errors), screened)

    def among_others(self, history: Floats, periods: int) -> ProductForecast:
        """Forecast one of several products, which may be new or have ended. The others sold, so its zeros are real."""
        sold, nothing = np.flatnonzero(history > 0), np.zeros(periods)
        if not len(sold):
            return ProductForecast(UNSOLD, Forecast(nothing, nothing, "no sales"))
        since_launch, since_the_last_sale = history[sold[0] :], frozenset(range(sold[-1] + 1, len(history)))
        is_ruled_on = bool(since_the_last_sale & (self.keep | self.leave_out))
        if not is_ruled_on and odd_zeros(since_launch[::-1], self.cycle, HARDLY_EVER) >= ENDED_AFTER:
            return ProductForecast(ENDED, Forecast(nothing, nothing, "no demand, since it seems to have ended"))
        if len(since_launch) < SHORTEST_HISTORY:
            mean = max(float(since_launch.mean()), 0.0)
            spread = max(float(since_launch.std()), NEW_SPREAD * mean)
            words = "the mean since its launch, with a wide spread"
            return ProductForecast(NEW, Forecast(nothing + mean, nothing + spread, words, distribution="gamma"))
        return replace(self, keep=self.keep | (since_the_last_sale - self.leave_out)).after(history, periods)


@dataclass(frozen=True, eq=False)
class Forecasters:
    sales: Sales  # with a row for each product
    labour: Floats
    for_all: Forecaster
    for_each: list[Forecaster]
    borrowed: Mapping[int, Floats] = field(default_factory=dict)  # by product: the history of the one it is `like`

    @classmethod
    def of(
        cls, sales: Sales, labour: Floats, cycle: int, keep: Sequence[str], leave_out: Sequence[str]
    ) -> "Forecasters":
        """Build the forecasters from --keep and --leave-out as typed. One for a product overrules one for all."""
        kept, left_out = periods_by_product(keep, sales, "--keep"), periods_by_product(leave_out, sales, "--leave-out")
        known_to_be_unsold = set(range(len(sales.history) - sales.unsold, len(sales.history)))
        is_complete = sales.orders is not None
        for_all = Forecaster(cycle, (kept[None] | known_to_be_unsold) - left_out[None], left_out[None], is_complete)
        for_each = []
        for product in range(len(sales.products)):
            own_keep, own_leave_out = kept.get(product, frozenset()), left_out.get(product, frozenset())
            leaving = (for_all.leave_out - own_keep) | own_leave_out
            for_each.append(Forecaster(cycle, (for_all.keep | own_keep) - leaving, leaving, is_complete))
        return cls(sales, labour, for_all if len(for_each) > 1 else for_each[0], for_each)

    def after(self, first: int, periods: int, label: str = "") -> Demands:
        """Forecast every product from its sales before the period `first`. With a `label`, progress is reported."""
        histories = self.sales.histories[:, :first]
        if len(histories) == 1:
            return Demands([self._with_bookings(0, self._alone(0, first, periods), first)])
        counted = tracked(range(len(histories)), label, len(histories)) if label else range(len(histories))
        products = [self._with_bookings(one, self._alone(one, first, periods), first) for one in counted]
        weights = self.labour if self.labour.any() else np.ones(len(products))
        surprises = weights * [one.forecast.surprise[0] for one in products]
        correlation = common_correlation([one.forecast.errors for one in products], surprises)
        going_on = self.labour * [one.kind in (USUAL, LUMPY) for one in products]
        has_own_spread = any(one.kind in (NEW, LIKE) or one.forecast.widening is not None for one in products)
        has_a_total = np.count_nonzero(going_on) > 1 and not has_own_spread
        total = self.for_all.after(going_on @ histories, periods).forecast if has_a_total else None
        return Demands(products, round(correlation, 4), total)

    def _alone(self, product: int, first: int, periods: int) -> ProductForecast:
        """Forecast a product from its history alone."""
        history, forecaster = self.sales.histories[product, :first], self.for_each[product]
        if product in self.borrowed:
            return _like_another(history, self.borrowed[product][:first], forecaster, periods)
        is_the_only = len(self.for_each) == 1 and len(history) >= SHORTEST_HISTORY
        return forecaster.after(history, periods) if is_the_only else forecaster.among_others(history, periods)

    def _with_bookings(self, product: int, alone: ProductForecast, first: int) -> ProductForecast:
        """Add what the order book had before the period `first`, if it says when each line was ordered."""
        book, start, periods = self.sales.orders, self.sales.start, len(alone.forecast.mean)
        if book is None or book.lines is None:
            return alone
        by_lead = book.by_lead(product, start, start + first, periods)
        booked = by_lead[first:].diagonal().clip(0)
        if alone.screened is None or alone.kind == LIKE:
            kind = NEW if booked.any() and alone.kind in (ENDED, UNSOLD) else alone.kind
            return replace(alone, kind=kind, forecast=with_open_orders(alone.forecast, booked))
        screened, errors = alone.screened, alone.forecast.errors
        past = np.arange(screened.first, screened.stop)
        expected = screened.values - (errors[: len(past)] if len(errors) >= len(past) else 0.0)
        is_usual = screened.values == self.sales.histories[product, past]
        past = past[is_usual]
        bookings = PastBookings(first - 1.0 * past, screened.values[is_usual], expected[is_usual], by_lead[past])
        return replace(alone, forecast=with_order_book(alone.forecast, booked, bookings, self.for_all.cycle))


def _like_another(own: Floats, borrowed: Floats, forecaster: Forecaster, periods: int) -> ProductForecast:
    """Forecast a new product from another's history up to its first sale, and from its own after that."""
    has_sold = np.logical_or.accumulate(own > 0)
    found = forecaster.among_others(np.where(has_sold, own, borrowed), periods)
    forecast = replace(found.forecast, description=f"another product's history, by {found.forecast.description}")
    if has_sold.sum() < SHORTEST_HISTORY:  # nothing shows yet that it sells as the other does
        forecast = replace(forecast, surprise=np.maximum(forecast.surprise, LIKE_SPREAD * forecast.mean))
    return replace(found, kind=LIKE, forecast=forecast)
