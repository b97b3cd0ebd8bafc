"""`aggplan plan`: read, forecast, recommend, backtest."""

import os
from collections.abc import Mapping
from pathlib import Path

from aggplan.config.document import from_python
from aggplan.config.fields import Field
from aggplan.config.schema import MAX_NAME
from aggplan.errors import InputError
from aggplan.experiment import Experiment
from aggplan.planning.backtest import backtest
from aggplan.planning.factory import Factory
from aggplan.planning.forecast import SHORTEST_HISTORY, Forecast, cautions, forecast
from aggplan.planning.output import PlanOutput
from aggplan.planning.reading import ReadingOptions, Sales, read_sales
from aggplan.planning.recommendation import recommend
from aggplan.results import Result

DEFAULT_HORIZON = 12
MAX_HORIZON = 240
PLAN_BEYOND = 6
DEFAULT_BACKTEST = 12
MAX_BACKTEST = 120
MAX_SEASON = 366
SURPRISING_ERROR = 1.5  # times the predicted spread


def _whole(option: str, value: int | None, low: int, high: int) -> int | None:
    return None if value is None else Field("the value", from_python(value, option)).integer(low, high)


def plan(
    path: str | os.PathLike[str],
    costs: str | os.PathLike[str] | Mapping[str, object],
    horizon: int | None,
    service_level: float | str | None,
    held_out: int | None,
    season: int | None,
    reading: ReadingOptions,
) -> Result:
    horizon = _whole("--horizon", horizon, 1, MAX_HORIZON)
    held_out, season = (_whole("--backtest", held_out, 0, MAX_BACKTEST), _whole("--season", season, 1, MAX_SEASON))
    factory, sales = Factory(costs, service_level), read_sales(Path(path), reading)
    notes, tested = [*sales.notes, *factory.notes], None

    if sales.spread is not None:
        horizon = horizon or min(len(sales.values), MAX_HORIZON)
        if horizon > len(sales.values):
            raise InputError(f"{path}: the forecast has {len(sales.values)} periods, fewer than --horizon {horizon}")
        if held_out:
            raise InputError(f"{path} is a forecast; --backtest needs a sales history")
        periods = horizon + PLAN_BEYOND
        outlook = Forecast(sales.values[:periods], sales.spread[:periods], "your own means and spreads")
    else:
        horizon, cycle = horizon or DEFAULT_HORIZON, season or sales.timeline.season
        held_out = _held_out(sales, held_out)
        outlook = forecast(sales.values, horizon + PLAN_BEYOND, cycle)
        notes += cautions(sales.values, outlook, cycle)
        if season is None and cycle == 1:
            notes.append("The periods are not dates, so no season was tried; --season 12 tries a yearly one.")
        if held_out:
            tested = backtest(sales.values, held_out, min(horizon, DEFAULT_HORIZON) + PLAN_BEYOND, cycle, factory)
            if (tested.error_ratio or 0) > SURPRISING_ERROR:
                notes.append(
                    f"Warning: in the backtest, forecast errors were {tested.error_ratio:.1f} times the predicted "
                    "spread. Expect less service than the plan states."
                )

    name = "".join(filter(str.isprintable, Path(path).stem)).strip()[:MAX_NAME] or "sales"
    experiment = Experiment(factory.config_for(name, outlook, horizon))
    choice = recommend(experiment)
    notes += [*choice.cautions(), *experiment.config.notes]
    return PlanOutput(sales, outlook, experiment, choice, tested).result(notes)


def _held_out(sales: Sales, asked: int | None) -> int:
    most = max(len(sales.values) - SHORTEST_HISTORY, 0)
    if asked is not None and asked > most:
        raise InputError(f"--backtest can be at most {most} with {len(sales.values)} periods of sales")
    return min(DEFAULT_BACKTEST, len(sales.values) // 3, most) if asked is None else asked
