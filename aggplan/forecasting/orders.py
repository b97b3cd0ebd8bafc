"""A forecast together with the orders that are booked: a period's demand is those, plus an uncertain rest."""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.forecasting.forecast import Forecast
from aggplan.support.arrays import Floats, share_of

HALF_LIFE = 1.0  # years, after which a period counts half as much
SAME_SEASON = 3.0  # extra weight of the periods within a month of the same time of year
LARGE = 0.9  # a period with more demand than this quantile counts only as one of that size
USUAL_LEAD = 2.0  # sds. Bookings that are further ahead of the usual come on top, and take nothing from the rest
PRIOR_PERIODS = 4.0  # without evidence, early orders add to demand. That belief weighs as much as so many periods
PRIOR_ERROR = 0.02  # of a period's. A few periods in which all was booked do not prove that nothing more can come
UPPER_POINT = 1.645  # of the normal distribution, at 95%


@dataclass(frozen=True, eq=False)
class PastBookings:
    """The periods of a history that show how customers order."""

    age: Floats  # in periods, from 1 for the last
    sold: Floats
    expected: Floats  # by the forecast from the history alone, one period ahead
    booked: Floats  # by period and lead


def with_open_orders(forecast: Forecast, booked: Floats) -> Forecast:
    """Let the orders use up the forecast: demand is the greater of the two, and the top of its range stays put."""
    if not booked.any():
        return forecast
    mean = np.maximum(forecast.mean, booked)
    room_left = (UPPER_POINT * forecast.sd - (mean - forecast.mean)).clip(0)
    surprise = forecast.surprise * share_of(room_left, UPPER_POINT * forecast.sd)
    return replace(forecast, mean=mean, surprise=surprise, booked=booked)


def with_order_book(forecast: Forecast, booked: Floats, past: PastBookings, cycle: int) -> Forecast:
    """Add to the booked orders what usually still comes at each lead, as a share of the forecast from the history.

    Where bookings ahead of the usual have meant fewer orders later, the rest shrinks by as much. If nothing is ever
    booked ahead, the forecast stays as it is.
    """
    if not past.booked.any() or not past.sold.any():
        return with_open_orders(forecast, booked)
    weights, sold = _weights(past, len(booked), cycle, forecast.seasonal), past.sold[:, None]
    share_booked = share_of((weights * past.booked).sum(axis=0), (weights * sold).sum(axis=0), 0.0).clip(0, 1)

    def usual_rest(expected: Floats) -> Floats:
        return np.asarray((1 - share_booked) * expected)

    expected = past.expected[:, None]
    ahead = past.booked - share_booked * expected  # of the usual bookings
    most_ahead = USUAL_LEAD * np.sqrt(np.average(ahead**2, axis=0, weights=weights))
    ahead = ahead.clip(-most_ahead, most_ahead)
    rest_missing = usual_rest(expected) - (sold - past.booked)
    evidence, prior = (weights * ahead**2).sum(axis=0), PRIOR_PERIODS * np.average(ahead**2, axis=0, weights=weights)
    displaced = share_of((weights * ahead * rest_missing).sum(axis=0), evidence + prior, 0.0).clip(0, 1)

    def rest(expected: Floats, booked: Floats) -> Floats:
        ahead = (booked - share_booked * expected).clip(-most_ahead, most_ahead)
        return np.asarray(usual_rest(expected) - displaced * ahead).clip(0)

    errors = sold - past.booked - rest(expected, past.booked)
    squares_alone = (weights * (sold - expected) ** 2).sum(axis=0)
    doubt = PRIOR_ERROR * squares_alone / weights.sum(axis=0)
    narrowing = np.sqrt(share_of((weights * errors**2).sum(axis=0) + doubt, squares_alone + doubt))
    return replace(
        forecast,
        mean=booked + rest(forecast.mean, booked),
        surprise=narrowing[0] * forecast.surprise,
        widening=narrowing / narrowing[0],
        booked=booked,
        description=f"the booked orders, plus the orders that usually still come, scaled by {forecast.description}",
    )


def _weights(past: PastBookings, leads: int, cycle: int, is_seasonal: bool) -> Floats:
    """Return how much each past period says about the coming one at each lead, by period and lead."""
    recency = 0.5 ** (past.age / (HALF_LIFE * max(cycle, 12)))
    large = np.quantile(past.sold[past.sold > 0], LARGE) if (past.sold > 0).any() else np.inf
    weights = np.tile((recency * share_of(past.sold.clip(max=large), past.sold))[:, None], leads)
    if is_seasonal:
        gap = (past.age[:, None] + np.arange(leads)) % cycle
        weights *= 1 + SAME_SEASON * (np.minimum(gap, cycle - gap) <= cycle / 12)
    return weights
