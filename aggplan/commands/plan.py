"""`aggplan plan`: read, forecast, recommend, backtest."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from aggplan.config.options import whole_option
from aggplan.config.schema import MAX_NAME, MAX_PLAN_BEYOND
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.forecasting import SHORTEST_HISTORY
from aggplan.planning.backtest import Backtest, backtest
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.outlook import Forecaster, Outlook, our_outlook, own_outlook, periods_named
from aggplan.planning.output import PlanOutput
from aggplan.planning.recommendation import recommend
from aggplan.results import Result
from aggplan.sales import HOW_TO_PLAN, STANDARD_INPUT, ReadingOptions, Sales, read_sales
from aggplan.sales.options import listed
from aggplan.support.notes import NEGATIVE_DEMAND, Note

DEFAULT_HORIZON = 12
MAX_HORIZON = 240
PLAN_BEYOND = 6
DEFAULT_BACKTEST = 12
MAX_BACKTEST = 120
MAX_SEASON = 366
SURPRISING_ERROR = 1.5  # times the predicted spread


@dataclass(frozen=True)
class PlanOptions:
    horizon: int | None = None
    service_level: float | str | None = None
    backtest: int | None = None
    season: int | None = None
    keep: str | Sequence[str] | None = None
    leave_out: str | Sequence[str] | None = None


def plan(
    path: str | os.PathLike[str],
    costs: str | os.PathLike[str] | Mapping[str, object],
    options: PlanOptions,
    reading: ReadingOptions,
) -> Result:
    horizon, season = (
        whole_option("--horizon", options.horizon, 1, MAX_HORIZON),
        whole_option("--season", options.season, 1, MAX_SEASON),
    )
    held_out, sales = whole_option("--backtest", options.backtest, 0, MAX_BACKTEST), read_sales(Path(path), reading)
    costs_file = CostsFile(costs, options.service_level, sales)
    keep, leave_out = (
        periods_named(listed(given), sales, name)
        for given, name in ((options.keep, "--keep"), (options.leave_out, "--leave-out"))
    )
    forecaster = Forecaster(season or sales.calendar.season, keep - leave_out, leave_out)
    horizon = horizon or min(len(sales.forecast), MAX_HORIZON) or DEFAULT_HORIZON
    # However short the horizon, the decision looks a year ahead, and a little further.
    periods = min(max(horizon, DEFAULT_HORIZON, forecaster.cycle) + PLAN_BEYOND, horizon + MAX_PLAN_BEYOND)

    tested = None
    if len(sales.forecast):
        if horizon > len(sales.forecast):
            raise InputError(f"{path}: the forecast has {len(sales.forecast)} periods, fewer than --horizon {horizon}")
        if held_out:
            alone = " alone: say --as history" if len(sales.history) else ""
            raise InputError(f"{path} holds a forecast; --backtest needs a sales history{alone}")
        outlook = own_outlook(sales, periods, forecaster)
    else:
        outlook = our_outlook(sales, periods, forecaster)
        held_out = _held_out(outlook, held_out)
    config = costs_file.config_for(name_of(Path(path)), outlook.forecast, horizon, outlook.first)
    experiment = Experiment(config, labels=sales.labels(outlook.first, config.problem.horizon))
    choice = recommend(experiment)
    if held_out:
        tested = backtest(
            sales.history[: outlook.first],
            held_out,
            horizon,
            max(horizon, periods - PLAN_BEYOND),
            forecaster,
            costs_file,
        )

    notes = [
        *(
            Note(sales.description()),
            *sales.notes,
            *_hints(sales, reading.as_, season),
            *costs_file.notes,
            *outlook.notes,
        ),
        *(
            note
            for note in config.notes
            if note.is_warning and (note.subject != NEGATIVE_DEMAND or len(sales.forecast))
        ),
        *(*experiment.warnings, *experiment.optimality_warnings(), *_backtest_warnings(tested, sales, outlook)),
        *choice.cautions(config.problem, sales.forecast if len(sales.forecast) else sales.history),
    ]
    return PlanOutput(sales, outlook, experiment, choice, tested, notes).result()


def name_of(path: Path) -> str:
    stem = "" if path == STANDARD_INPUT else "".join(filter(str.isprintable, path.stem))
    return stem.strip()[:MAX_NAME] or "sales"


def _held_out(outlook: Outlook, asked: int | None) -> int:
    count = len(outlook.screened.values) if outlook.screened else 0
    most = max(count - SHORTEST_HISTORY, 0)
    if asked is not None and asked > most:
        raise InputError(f"--backtest can be at most {most} with {count} periods of sales")
    return min(DEFAULT_BACKTEST, count // 3, most) if asked is None else asked


def _hints(sales: Sales, taken_as: str | None, season: int | None) -> list[Note]:
    if len(sales.forecast):
        return []
    hints, undated = [], sales.calendar.season == 1 and sales.calendar.period != "year"
    if taken_as is None and (len(sales.history) <= min(DEFAULT_HORIZON, sales.calendar.season) or undated):
        first, *_, last = sales.labels(0, len(sales.history))
        hints.append(Note(f"Took the numbers as history. To plan periods {first} to {last} themselves, {HOW_TO_PLAN}."))
    if season is None and undated:
        hints.append(Note("The periods are not dates, so no season was tried; --season 12 tries one of 12 periods."))
    return hints


def _backtest_warnings(tested: Backtest | None, sales: Sales, outlook: Outlook) -> list[Note]:
    if tested is None:
        return []
    warnings = tested.warnings(sales.labels(outlook.first - len(tested.actual), len(tested.actual)))
    odd = outlook.screened and any(
        one.period >= outlook.first - len(tested.actual) and not one.kept and one.period < outlook.first
        for one in outlook.screened.suspects
    )
    if (tested.error_ratio or 0) > SURPRISING_ERROR:
        advice = (
            "That counts the periods left out, which the plan does not allow for."
            if odd
            else "Expect less service than the plan states."
        )
        warnings.append(
            Note.warning(
                f"in the backtest, forecast errors were {tested.error_ratio:.1f} times the predicted spread. {advice}"
            )
        )
    return warnings
