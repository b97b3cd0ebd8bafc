"""From a sales history to a distribution of demand: screen it, find its season, smooth it, and size its errors."""

from aggplan.forecasting.forecast import SHORTEST_HISTORY, Forecast, forecast
from aggplan.forecasting.screening import Screened, screen

__all__ = ["SHORTEST_HISTORY", "Forecast", "Screened", "forecast", "screen"]
