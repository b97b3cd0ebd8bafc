"""The demand that a plan is made for, and what the planner should know about it."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aggplan.errors import InputError
from aggplan.forecasting import SHORTEST_HISTORY, Forecast, Screened
from aggplan.forecasting.screening import BEFORE_LAUNCH
from aggplan.planning.forecasts import (
    ENDED,
    ENDED_AFTER,
    LIKE,
    NEW,
    NEW_SPREAD,
    OWN,
    UNSOLD,
    USUAL,
    Demands,
    Forecasters,
    ProductForecast,
)
from aggplan.planning.odd_periods import suspect_notes
from aggplan.sales import HOW_TO_PLAN, Sales
from aggplan.support.arrays import Floats
from aggplan.support.digits import amount
from aggplan.support.notes import Note
from aggplan.support.wording import a_few, joined, short

COMFORTABLE_HISTORY = 24
FAR_OUTSIDE = 1.5  # times the highest sale, or as far below the lowest
MOST_IN_FULL = 2  # warnings on single products


@dataclass(frozen=True, eq=False)
class Outlook:
    demands: Demands
    first: int  # the next period, counted from the start of the sales
    screened: Screened | None  # the history of all products together, where the forecast is ours
    notes: list[Note]
    product_notes: dict[str, list[Note]]  # on each of several products, for the report


def our_outlook(forecasters: Forecasters, periods: int) -> Outlook:
    """Forecast from the history. Whether its last period is complete is judged on all products together."""
    sales, for_all, cycle = forecasters.sales, forecasters.for_all, forecasters.for_all.cycle
    if sales.orders and not len(sales.history):
        raise InputError(
            f"{sales.description()} No period is over, so nothing tells what is still to come. Export the delivered "
            "lines too, or give this file as --orders beside your sales."
        )
    if len(sales.history) < SHORTEST_HISTORY and not sales.orders:
        raise InputError(
            f"{sales.description()} That is too few to forecast from; it takes {SHORTEST_HISTORY}. To plan "
            f"those periods themselves, {HOW_TO_PLAN}."
        )
    last = len(sales.history) - 1
    is_judged = [last not in (one.keep | one.leave_out) - for_all.leave_out for one in forecasters.for_each]
    screened = for_all.screen(sales.histories[is_judged].sum(axis=0) if any(is_judged) else sales.history)
    if len(sales.products) == 1:
        if sales.orders or forecasters.borrowed:
            demands = forecasters.after(screened.stop, periods)
        else:
            demands = Demands([for_all.after(sales.history[: screened.stop], periods, screened)])
        suspects, product_notes = screened.suspects, {}
        [own] = demands.products
        is_from_its_history = own.kind != LIKE and own.forecast.booked is None
        on_forecasts = _on_a_forecast(screened.values, own.forecast, cycle) if is_from_its_history else iter(())
    else:
        demands = forecasters.after(screened.stop, periods, "Forecasting")
        suspects = [suspect for suspect in screened.suspects if suspect.period >= screened.stop - suspect.kept]
        product_notes = {name: list(_on_one(sales, demands, row, cycle)) for row, name in enumerate(sales.products)}
        on_forecasts = _on_several(sales, demands, screened.stop, product_notes)
    is_seasonal = any(one.forecast.seasonal for one in demands.products)
    on_length = _on_a_short_history(len(screened.values), is_seasonal, cycle)
    notes = [*suspect_notes(sales, suspects), *on_length, *on_forecasts, *_on_an_order_book(sales)]
    return Outlook(demands, screened.stop, screened, notes, product_notes)


def their_outlook(forecasters: Forecasters, periods: int) -> Outlook:
    """Take the user's own forecast, continued with ours for any `periods` past its end."""
    sales, first = forecasters.sales, len(forecasters.sales.history)
    if sales.spreads is None and first < SHORTEST_HISTORY:
        raise InputError(
            f"{sales.description()} It has no spread: add a column 'sd', or say --sd 10% (--sd 0 is certain demand)."
        )
    ours = forecasters.after(first, periods, "Forecasting") if first >= SHORTEST_HISTORY else None
    products = []
    for product in range(len(sales.products)):
        products.append(_their_forecast(forecasters, product, periods, ours.products[product] if ours else None))
    demands = Demands(products, ours.correlation if ours else 0.0)
    return Outlook(demands, first, None, list(_on_their_forecast(sales, demands, periods)), {})


def _their_forecast(
    forecasters: Forecasters, product: int, periods: int, ours: ProductForecast | None
) -> ProductForecast:
    """Return the user's forecast for one product, with ours wherever it has no number."""
    sales = forecasters.sales
    given = sales.forecasts[product, :periods]
    is_given = np.ones(len(given), dtype=bool)
    if ours and sales.is_forecast_given is not None:
        is_given = sales.is_forecast_given[product, :periods]
    means = given
    if ours:
        if not is_given.any() and (sales.spreads is None or sales.spreads.any()):
            return ours
        given = np.where(is_given, given, ours.forecast.mean[: len(given)])
        means = _continued(given, ours.forecast.mean, forecasters.for_all.cycle)
    if sales.spreads is not None:
        spread = sales.spreads[product, :periods][is_given]
        surprise = means * spread.sum() / (given[is_given].sum() or 1.0)
        surprise[: len(given)][is_given] = spread
        theirs = Forecast(means, surprise, "your own means and spreads, taken as independent")
    elif ours and ours.kind not in (ENDED, UNSOLD):
        theirs = replace(ours.forecast, mean=means, description="your own means, with the history's spread")
    else:
        theirs = Forecast(means, NEW_SPREAD * means, "your own means, with a wide spread", distribution="gamma")
    return ProductForecast(OWN, theirs, statistical=ours.forecast.mean if ours else None)


def _continued(theirs: Floats, ours: Floats, cycle: int) -> Floats:
    """Continue the user's means with our longer forecast, at the level of their last year if they cover one."""
    year = slice(len(theirs) - max(cycle, 12), len(theirs))
    later = ours[len(theirs) :] if theirs.any() else 0 * ours[len(theirs) :]
    if year.start >= 0 and ours[year].any():
        later = later * theirs[year].sum() / ours[year].sum()
    return np.append(theirs, later)


def _on_their_forecast(sales: Sales, demands: Demands, periods: int) -> Iterator[Note]:
    means = sales.forecasts[:, :periods]
    if sales.spreads is None:
        yield Note("The forecast has no spread, so it has that of aggplan's own forecast from the history (see --sd).")
    else:
        spreads = sales.spreads[:, :periods]
        if (is_tiny := spreads.any(axis=1) & (spreads < 0.002 * means).all(axis=1)).any():
            largest = spreads[is_tiny].max()
            yield Note.warning(f"the spread is only {largest:g} units. For a share of demand, write it as 10%.")
    if ours := [name for name, one in zip(sales.products, demands.products, strict=True) if one.kind != OWN]:
        yield Note(f"Your forecast has nothing for {joined(ours)}, so ours from the history is used there.", "forecast")
    has_demand = np.array([one.forecast.mean.any() for one in demands.products])
    is_forgotten = (sales.histories[:, -ENDED_AFTER:].sum(axis=1) > 0) & ~has_demand
    if is_forgotten.any() and len(sales.products) > 1:
        names = joined([sales.products[product] for product in np.flatnonzero(is_forgotten)])
        text = f"your forecast has nothing for {names}, though the last periods had sales."
        yield Note.warning(f"{text} The plan has no demand there.", "forecast")


def each_with_its_product(product_notes: dict[str, list[Note]]) -> list[Note]:
    return [note.about(short(name)) for name, notes in product_notes.items() for note in notes]


def _on_one(sales: Sales, demands: Demands, product: int, cycle: int) -> Iterator[Note]:
    """Yield the notes on the odd periods and on the forecast of one of several products."""
    own = demands.products[product]
    if own.screened:
        if own.kind != LIKE:  # the periods are not its own
            yield from suspect_notes(sales, [one for one in own.screened.suspects if one.why != BEFORE_LAUNCH], product)
        if own.kind == USUAL and own.forecast.booked is None:
            yield from _on_a_forecast(own.screened.values, own.forecast, cycle)


def _on_several(sales: Sales, demands: Demands, first: int, product_notes: dict[str, list[Note]]) -> Iterator[Note]:
    """Warn of new, ended and doubtful products, in few lines however many they are."""
    kinds = dict(zip(sales.products, (one.kind for one in demands.products), strict=True))
    if new := [name for name, kind in kinds.items() if kind == NEW]:
        yield Note.warning(f"new, and so planned at the mean since launch, with a wide spread: {a_few(new)}.", NEW)
    if like := [name for name, kind in kinds.items() if kind == LIKE]:
        yield Note(f"Forecast from the history that `like` lends: {a_few(like)}.", LIKE)
    if ended := [name for name, kind in kinds.items() if kind == ENDED]:
        last_sale = int(np.flatnonzero(sales.histories[sales.products.index(ended[0]), :first] > 0)[-1])
        start, *_, end = sales.labels(last_sale + 1, first - last_sale - 1)
        yield Note.warning(
            f"taken to have ended, and so not made: {a_few(ended)}. If one was only out of stock, leave out its "
            f"periods without sales, as in --leave-out {shlex.quote(f'{ended[0]}:{start}..{end}')}.",
            ENDED,
        )
    warnings = [note for note in each_with_its_product(product_notes) if note.is_warning]
    if len(warnings) <= MOST_IN_FULL:
        yield from warnings
    else:
        names = [name for name, notes in product_notes.items() if any(note.is_warning for note in notes)]
        text = f"odd periods or a doubtful forecast for {a_few(names)}. The report has each case."
        yield Note.warning(text, "forecast")


def _on_an_order_book(sales: Sales) -> Iterator[Note]:
    if book := sales.orders:
        label = sales.calendar.label(book.now)
        if book.days_gone:
            text = f"{label} is planned as a whole, with all that is due in it. Give the stock as at its first day."
            yield Note(f"The export is of {book.today}, within the period. {text}", "today")
        if book.lines is None:
            yield Note("Without --ordered-column, the booked orders use up the forecast, and the backtest has none.")


def _on_a_short_history(periods: int, is_seasonal: bool, cycle: int) -> Iterator[Note]:
    if periods < max(COMFORTABLE_HISTORY, 2 * cycle):
        season = " and too short to show a season" if periods < 2 * cycle and not is_seasonal else ""
        yield Note.warning(f"{periods} periods is a short history{season}; treat the forecast with care.")
        if season:
            yield Note("If a peak or a lull comes back every year, give your own forecast.")


def _on_a_forecast(history: Floats, ours: Forecast, cycle: int) -> Iterator[Note]:
    """Warn where the coming year's forecast lies far outside the sales that it was made from."""
    coming, last = ours.mean[: max(cycle, 12)], history[-max(cycle, 12) :]
    if coming.max() > FAR_OUTSIDE * history.max() > 0:
        yield Note.warning(
            f"the forecast reaches {amount(coming.max())}; the highest sale was {amount(history.max())}."
        )
    if FAR_OUTSIDE * coming.min() < history.min() > 0.05 * history.mean():
        yield Note.warning(
            f"the forecast falls to {amount(coming.min())}; the lowest sale was {amount(history.min())}."
        )
    if not last.mean() / 2 <= coming.mean() <= 2 * last.mean() and last.mean() > 0:
        against = f"against {amount(last.mean())} in the last {len(last)} periods"
        yield Note.warning(f"the forecast averages {amount(float(coming.mean()))}, {against}.")
