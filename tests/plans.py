"""The steps of `plan` on numbers at hand, for tests that need no sales file."""

from dataclasses import replace

import numpy as np
from helpers import ROOT

from aggplan.planning.costs_file import read_costs_file
from aggplan.planning.forecasts import USUAL, Demands, Forecasters, ProductForecast
from aggplan.planning.past import PastForecasts
from aggplan.planning.sales_block import open_costs_file
from aggplan.policies.catalogue import fixed_form
from aggplan.sales import ReadingOptions, read_sales

SALES, COSTS = ROOT / "examples" / "synthetic_sales.csv", ROOT / "examples" / "costs.yaml"


def sales_in(path=SALES):
    return read_sales(path, ReadingOptions())


def costs_file_of(costs, sales):
    return read_costs_file(open_costs_file(costs), sales, None, {1})


def config_on(forecast, costs_file, horizon, first):
    return costs_file.config_for("x", Demands([ProductForecast(USUAL, forecast)]), horizon, first)


def backtested(history, held_out, costs, horizon=3, periods=4, names=None, sales=None):
    """Returns the past forecasts and the backtest. The history has no season, and no period is left out."""
    sales = replace(sales or sales_in(), histories=np.asarray(history)[None])
    costs_file, forecasters = costs_file_of(costs, sales), Forecasters.of(sales, np.ones(1), 1, ["all"], [])
    past = PastForecasts.of(forecasters, range(len(history) - held_out, len(history)), periods)
    line_up = costs_file.config_for("x", past.demands[0], horizon, past.origins.start).policies
    return past, past.backtest(names or list(dict.fromkeys(map(fixed_form, line_up))), costs_file, horizon)
