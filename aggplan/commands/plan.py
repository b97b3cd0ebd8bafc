"""`aggplan plan`: read, forecast, recommend, backtest."""

import os
from collections.abc import Mapping
from pathlib import Path

from aggplan.config.document import from_python
from aggplan.config.fields import Field
from aggplan.config.schema import MAX_NAME
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.planning.backtest import backtest
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.forecast import SHORTEST_HISTORY, Forecast, cautions, forecast
from aggplan.planning.output import PlanOutput
from aggplan.planning.reading import HOW_TO_PLAN, STANDARD_INPUT, ReadingOptions, Sales, read_sales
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
    sales = read_sales(Path(path), reading)
    costs_file = CostsFile(costs, service_level, sales)
    notes, tested = [sales.description(), *sales.notes, *costs_file.notes], None
    cycle = season or sales.calendar.season

    if len(sales.forecast):
        horizon = horizon or min(len(sales.forecast), MAX_HORIZON)
        if horizon > len(sales.forecast):
            raise InputError(f"{path}: the forecast has {len(sales.forecast)} periods, fewer than --horizon {horizon}")
        if held_out:
            alone = " alone: say --as history" if len(sales.history) else ""
            raise InputError(f"{path} holds a forecast; --backtest needs a sales history{alone}")
        outlook = _own_forecast(sales, horizon + PLAN_BEYOND, cycle, notes)
    else:
        if len(sales.history) < SHORTEST_HISTORY:
            raise InputError(
                f"{sales.description()} That is too few to forecast from; it takes {SHORTEST_HISTORY}. To plan "
                f"those periods themselves, {HOW_TO_PLAN}."
            )
        if reading.as_ is None and (len(sales.history) <= DEFAULT_HORIZON or cycle == 1):
            first, *_, last = sales.labels(0, len(sales.history))
            notes.append(f"Took the numbers as history. To plan periods {first} to {last} themselves, {HOW_TO_PLAN}.")
        horizon, held_out = horizon or DEFAULT_HORIZON, _held_out(sales, held_out)
        outlook = forecast(sales.history, horizon + PLAN_BEYOND, cycle)
        notes += cautions(sales.history, outlook, cycle)
        if season is None and cycle == 1 and sales.calendar.period != "year":
            notes.append("The periods are not dates, so no season was tried; --season 12 tries one of 12 periods.")
        if held_out:
            tested = backtest(sales.history, held_out, min(horizon, DEFAULT_HORIZON) + PLAN_BEYOND, cycle, costs_file)
            if (tested.error_ratio or 0) > SURPRISING_ERROR:
                notes.append(
                    f"Warning: in the backtest, forecast errors were {tested.error_ratio:.1f} times the predicted "
                    "spread. Expect less service than the plan states."
                )

    config = costs_file.config_for(name_of(Path(path)), outlook, horizon, len(sales.history))
    experiment = Experiment(config, labels=sales.labels(len(sales.history), len(outlook.mean)))
    choice = recommend(experiment)
    notes += [*choice.cautions(config.problem), *config.notes, *experiment.warnings]
    return PlanOutput(sales, outlook, experiment, choice, tested).result(notes)


def name_of(path: Path) -> str:
    stem = "" if path == STANDARD_INPUT else "".join(filter(str.isprintable, path.stem))
    return stem.strip()[:MAX_NAME] or "sales"


def _own_forecast(sales: Sales, periods: int, cycle: int, notes: list[str]) -> Forecast:
    mean = sales.forecast[:periods]
    if sales.spread is not None:
        spread = sales.spread[:periods]
        if spread.any() and (spread < 0.002 * mean).all():
            notes.append(f"Warning: the spread is only {spread.max():g} units. For a share of demand, write it as 10%.")
        return Forecast(mean, spread, "your own means and spreads")
    if len(sales.history) < SHORTEST_HISTORY:
        raise InputError(
            f"{sales.description()} It has no spread: add a column 'sd', or say --sd 10% (--sd 0 is certain demand)."
        )
    notes.append("The forecast has no spread, so it has that of aggplan's own forecast from the history (see --sd).")
    return Forecast(mean, forecast(sales.history, len(mean), cycle).sd, "your own means, with the history's spread")


def _held_out(sales: Sales, asked: int | None) -> int:
    most = max(len(sales.history) - SHORTEST_HISTORY, 0)
    if asked is not None and asked > most:
        raise InputError(f"--backtest can be at most {most} with {len(sales.history)} periods of sales")
    return min(DEFAULT_BACKTEST, len(sales.history) // 3, most) if asked is None else asked
