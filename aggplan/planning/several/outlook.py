"""A forecast for each product. One that is new, ended or lumpy gets its own treatment, and stops no other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aggplan.documents.fields import suggestion
from aggplan.errors import InputError
from aggplan.forecasting import SHORTEST_HISTORY, Forecast, Screened, forecast
from aggplan.forecasting.correlation import common_correlation
from aggplan.forecasting.screening import BEFORE_LAUNCH, odd_zeros
from aggplan.planning.outlook import (
    Forecaster,
    check_long_enough,
    on_a_forecast,
    on_a_short_history,
    own_outlook,
    periods_named,
    suspect_notes,
)
from aggplan.sales import ReadingOptions, Sales
from aggplan.sales.values.cells import comparable
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note
from aggplan.support.progress import tracked
from aggplan.support.wording import joined, shortened

USUAL, NEW, ENDED, UNSOLD, LUMPY, OWN = "usual", "new", "ended", "never sold", "lumpy", "own forecast"
ENDED_AFTER = 3  # periods without a sale
HARDLY_EVER = 0.002  # the chance of so many, going by its past. Among hundreds of products, some must be unlucky
NEW_SPREAD = 0.5  # of its mean, at least


@dataclass(frozen=True, eq=False)
class ProductForecast:
    kind: str
    forecast: Forecast
    screened: Screened | None = None


@dataclass(frozen=True, eq=False)
class Demands:
    """What a factory is planned for."""

    products: list[ProductForecast]
    correlation: float = 0.0
    total: Forecast | None = None  # of the labour in all products, from its own history


@dataclass(frozen=True, eq=False)
class Forecasters:
    sales: Sales  # with a row for each product
    labour: Floats
    for_all: Forecaster
    for_each: list[Forecaster]

    @classmethod
    def of(cls, sales: Sales, labour: Floats, cycle: int, keep: list[str], leave_out: list[str]) -> "Forecasters":
        kept, left_out = (
            _periods_by_product(keep, sales, "--keep"),
            _periods_by_product(leave_out, sales, "--leave-out"),
        )
        for_all = Forecaster(cycle, kept[None] - left_out[None], left_out[None])
        for_each = []
        for product in range(len(sales.products)):
            own_keep, own_leave_out = kept.get(product, frozenset()), left_out.get(product, frozenset())
            leaving = (for_all.leave_out - own_keep) | own_leave_out
            for_each.append(Forecaster(cycle, (for_all.keep | own_keep) - leaving, leaving))
        return cls(sales, labour, for_all, for_each)

    def after(self, first: int, periods: int, label: str = "") -> Demands:
        """From the sales before the `first` period."""
        histories = self.sales.histories[:, :first]
        pairs = zip(histories, self.for_each, strict=True)
        counted = tracked(pairs, label, len(histories)) if label else pairs
        products = [_forecast_of(history, periods, forecaster) for history, forecaster in counted]
        weights = self.labour if self.labour.any() else np.ones(len(products))
        surprises = weights * [one.forecast.surprise[0] for one in products]
        correlation = common_correlation([one.forecast.errors for one in products], surprises)
        going_on = self.labour * [one.kind in (USUAL, LUMPY) for one in products]
        is_whole = np.count_nonzero(going_on) > 1 and not any(one.kind == NEW for one in products)
        total = self.for_all.after(going_on @ histories, periods) if is_whole else None
        return Demands(products, round(correlation, 4), total)


@dataclass(frozen=True, eq=False)
class FactoryOutlook:
    demands: Demands
    first: int  # the next period, counted from the start of the sales
    screened: Screened | None  # the history of all products together, where the forecast is ours
    notes: list[Note]
    product_notes: dict[str, list[Note]]


def our_outlook(forecasters: Forecasters, periods: int) -> FactoryOutlook:
    """Whether the last period is complete is judged on all products, so that all are planned from the same one. A
    product on whose last period the user has ruled does not count in that."""
    sales, cycle = forecasters.sales, forecasters.for_all.cycle
    check_long_enough(sales)
    last = len(sales.history) - 1
    is_judged = [last not in (one.keep | one.leave_out) - forecasters.for_all.leave_out for one in forecasters.for_each]
    screened = forecasters.for_all.screen(sales.histories[is_judged].sum(axis=0) if any(is_judged) else sales.history)
    demands = forecasters.after(screened.stop, periods, "Forecasting")
    at_the_end = [suspect for suspect in screened.suspects if suspect.period >= screened.stop - suspect.kept]
    is_seasonal = any(one.forecast.seasonal for one in demands.products)
    notes = [*suspect_notes(sales, at_the_end), *on_a_short_history(len(screened.values), is_seasonal, cycle)]
    product_notes = {
        name: list(_notes_on(_only(sales, product), demands.products[product], cycle))
        for product, name in enumerate(sales.products)
    }
    return FactoryOutlook(demands, screened.stop, screened, notes, product_notes)


def their_outlook(forecasters: Forecasters, periods: int, reading: ReadingOptions) -> FactoryOutlook:
    """From the user's own means. The correlation is the history's, if there is enough of one."""
    sales, first = forecasters.sales, len(forecasters.sales.history)
    if sales.spreads is None and reading.spread:
        size, is_share = reading.spread
        sales = replace(sales, spreads=size * (sales.forecasts if is_share else np.ones(sales.forecasts.shape)))
    if sales.spreads is None and first < SHORTEST_HISTORY:
        own_outlook(sales, periods, forecasters.for_all)  # which says what is lacking
    periods = min(periods, len(sales.forecast))
    ours = forecasters.after(first, periods, "Forecasting") if first >= SHORTEST_HISTORY else Demands([])
    products, notes = [], []
    for product, means in enumerate(sales.forecasts[:, :periods]):
        if sales.spreads is None:
            products.append(ProductForecast(OWN, _with_means(ours.products[product], means)))
            notes = [Note("The forecast has no spread, so each product has that of its history (see --sd).")]
        else:
            theirs = own_outlook(_only(sales, product), periods, forecasters.for_all)
            products.append(ProductForecast(OWN, theirs.forecast))
            notes = notes or theirs.notes
    is_selling = sales.histories[:, -ENDED_AFTER:].sum(axis=1) > 0
    if forgotten := np.flatnonzero(is_selling & ~sales.forecasts[:, :periods].any(axis=1)).tolist():
        names = joined([sales.products[product] for product in forgotten])
        text = (
            f"your forecast has nothing for {names}, though the last periods had sales. The plan has no demand there."
        )
        notes = [*notes, Note.warning(text, "forecast")]
    return FactoryOutlook(Demands(products, ours.correlation), first, None, notes, {})


def _with_means(ours: ProductForecast, means: Floats) -> Forecast:
    description = "your own means, with the history's spread"
    if ours.kind in (ENDED, UNSOLD):
        return Forecast(means, NEW_SPREAD * means, "your own means, with a wide spread", distribution="gamma")
    return replace(ours.forecast, mean=means, description=description)


def _only(sales: Sales, product: int) -> Sales:
    row = slice(product, product + 1)
    spreads = None if sales.spreads is None else sales.spreads[row]
    return replace(
        sales,
        products=sales.products[row],
        histories=sales.histories[row],
        forecasts=sales.forecasts[row],
        spreads=spreads,
    )


def _forecast_of(history: Floats, periods: int, forecaster: Forecaster) -> ProductForecast:
    sold, nothing = np.flatnonzero(history > 0), np.zeros(periods)
    if not len(sold):
        return ProductForecast(UNSOLD, Forecast(nothing, nothing, "no sales"))
    since_launch, since_the_last_sale = history[sold[0] :], frozenset(range(sold[-1] + 1, len(history)))
    is_ruled_on = bool(since_the_last_sale & (forecaster.keep | forecaster.leave_out))
    if not is_ruled_on and odd_zeros(since_launch[::-1], forecaster.cycle, HARDLY_EVER) >= ENDED_AFTER:
        return ProductForecast(ENDED, Forecast(nothing, nothing, "no demand, since it seems to have ended"))
    if len(since_launch) < SHORTEST_HISTORY:
        mean = max(float(since_launch.mean()), 0.0)
        spread = max(float(since_launch.std()), NEW_SPREAD * mean)
        words = "the mean since its launch, with a wide spread"
        return ProductForecast(NEW, Forecast(nothing + mean, nothing + spread, words, distribution="gamma"))

    # Other products were sold in the last periods, so its zeros there are real.
    screened = replace(forecaster, keep=forecaster.keep | (since_the_last_sale - forecaster.leave_out)).screen(history)
    skipped = len(history) - screened.stop
    ours = forecast(screened.values, skipped + periods, forecaster.cycle).after(skipped)
    errors = np.append(ours.errors, np.zeros(skipped))  # so that all products' errors end in the same period
    return ProductForecast(LUMPY if ours.distribution == "gamma" else USUAL, replace(ours, errors=errors), screened)


def _notes_on(sales: Sales, one: ProductForecast, cycle: int) -> Iterator[Note]:
    if one.screened:
        suspects = [suspect for suspect in one.screened.suspects if suspect.why != BEFORE_LAUNCH]
        yield from suspect_notes(sales, suspects, sales.products[0])
        if one.kind == USUAL:
            yield from on_a_forecast(one.screened.values, one.forecast, cycle)


def _periods_by_product(texts: Sequence[str], sales: Sales, option: str) -> dict[int | None, frozenset[int]]:
    """Under None, those for all products. `chair:2025-03` is for one."""
    numbers = {comparable(name): product for product, name in enumerate(sales.products)}
    numbers |= {name: product for product, name in enumerate(sales.products)}
    found: dict[int | None, frozenset[int]] = {None: frozenset()}
    for text in texts:
        is_one = comparable(text.rpartition(":")[0]) in numbers  # its name may have a comma in it
        product = None
        for part in [text] if is_one else text.split(","):
            name, colon, periods = (piece.strip() for piece in part.rpartition(":"))
            if colon:
                product = numbers.get(name, numbers.get(comparable(name)))
                if product is None:
                    raise InputError(
                        f"{option}: there is no product {shortened(name)}. {suggestion(name, sales.products[:30])}"
                    )
            found[product] = found.get(product, frozenset()) | periods_named([periods], sales, option)
    return found
