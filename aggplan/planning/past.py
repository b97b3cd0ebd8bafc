"""The last periods of the history, forecast and planned as they would have been at the time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.experiments.backtest import Backtest, backtest
from aggplan.forecasting import Forecast
from aggplan.model.factory import Factory
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.forecasts import USUAL, Demands, Forecasters, ProductForecast
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked


@dataclass(frozen=True, eq=False)
class PastForecasts:
    origins: range  # the held-out periods, counted from the start of the sales
    labels: list[str]
    actual: Floats  # by product and period
    demands: list[Demands]  # each forecast just before its period

    @classmethod
    def of(cls, forecasters: Forecasters, origins: range, periods: int) -> "PastForecasts":
        """Forecast from each of the held-out periods, using only the sales before it."""
        sales = forecasters.sales
        demands = [forecasters.after(one, periods) for one in tracked(origins, "Forecasting the past", len(origins))]
        actual = sales.histories[:, origins.start : origins.stop]
        return cls(origins, sales.labels(origins.start, len(origins)), actual, demands)

    @property
    def predicted(self) -> Floats:
        """Each period's forecast from just before it, by product."""
        return np.transpose([[one.forecast.mean[0] for one in demands.products] for demands in self.demands])

    @property
    def error_ratio(self) -> float | None:
        """The real forecast error over the predicted spread, as a median over products. The model says 1."""
        spreads = np.linalg.norm([[one.forecast.surprise[0] for one in own.products] for own in self.demands], axis=0)
        ratios = np.linalg.norm(self.actual - self.predicted, axis=1)[spreads > 0] / spreads[spreads > 0]
        return float(np.median(ratios)) if len(ratios) else None

    def backtest(self, names: Sequence[str], costs_file: CostsFile, horizon: int) -> Backtest:
        """Run the policies through these periods. What is fixed for the coming ones says nothing of the past."""
        return backtest(names, self.configs(costs_file, horizon), self.real_factory(costs_file), self.labels)

    def configs(self, costs_file: CostsFile, horizon: int) -> list[Config]:
        """Return the config that each of these periods was planned from."""
        return [
            costs_file.config_for("backtest", demands, horizon, origin).with_fixed([])
            for demands, origin in zip(self.demands, self.origins, strict=True)
        ]

    def real_factory(self, costs_file: CostsFile) -> Factory:
        """Return the factory with what was then sold as its demand."""
        sold = Demands([ProductForecast(USUAL, Forecast(row, 0 * row, "")) for row in self.actual])
        config = costs_file.config_for("backtest", sold, len(self.origins), self.origins.start).with_fixed([])
        factory = config.factory if config.needs_linear_engine else Factory.of(config.problem)
        return factory.with_certain_demand(self.actual)  # a config has no returns
