"""Fan charts of the forecast and of the plan."""

from typing import TYPE_CHECKING

import numpy as np

from aggplan.config import Config
from aggplan.experiments.schedule import activities
from aggplan.model.limits import ON_STOCK
from aggplan.model.problem import Problem
from aggplan.model.trace import Trace
from aggplan.planning.outlook import Outlook
from aggplan.planning.recommendation import Recommendation
from aggplan.report.charts import COLOURS, INCHES_A_LETTER, Margins, chart, group_thousands, room_for_axis
from aggplan.sales import Sales
from aggplan.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORECAST, PLAN = "Sales and their forecast", "Production, workforce and inventory, with their ranges"
QUANTILES = (0.05, 0.25, 0.75, 0.95)
LIMIT_KEY = "limit, at the expected workforce"
HISTORY_SHOWN = 72


def _fan(axes: "Axes", first: int, mean: Floats, quantiles: Floats) -> None:
    periods = first + np.arange(len(mean))
    axes.fill_between(periods, quantiles[0], quantiles[3], color=COLOURS[0], alpha=0.15, lw=0, label="90% range")
    axes.fill_between(periods, quantiles[1], quantiles[2], color=COLOURS[0], alpha=0.3, lw=0, label="50% range")
    axes.plot(periods, mean, color=COLOURS[0], marker="o", markersize=3, label="expected")
    group_thousands(axes)


def _label_periods(axes: "Axes", labels: list[str]) -> None:
    step = next(step for step in (1, 2, 3, 6, 12, 24, 48) if len(labels) <= 14 * step)
    axes.set_xticks(range(0, len(labels), step), labels[::step], rotation=30, horizontalalignment="right")


def plan_charts(
    sales: Sales, outlook: Outlook, config: Config, choice: Recommendation, labels: list[str]
) -> dict[str, bytes]:
    def draw_forecast(figure: "Figure") -> None:
        axes, forecast, start = figure.subplots(), outlook.forecast, max(outlook.first - HISTORY_SHOWN, 0)
        past = sales.history[start : outlook.first]
        if len(past):
            axes.plot(past, color="#333333", linewidth=1.2, label="sales")
        suspects = outlook.screened.suspects if outlook.screened else []
        if odd := [one.period - start for one in suspects if not one.kept and start <= one.period < outlook.first]:
            axes.plot(odd, past[odd], "x", color=COLOURS[1], label="left out")
        quantiles = np.array([forecast.quantiles(level)[: config.horizon] for level in QUANTILES])
        _fan(axes, len(past), forecast.mean[: config.horizon], quantiles)
        _label_periods(axes, [*sales.labels(start, len(past)), *labels])
        axes.set_ylabel("units a period")
        figure.legend(loc="upper center", ncols=5)

    problem, paths, columns = config.problem, choice.paths, choice.expected
    used, bounds = activities(problem, paths), _bounds(problem, paths)
    series = {
        "production": "production (units)",
        "workforce": "workforce (people)",
        "inventory": "closing inventory (units)",
    }
    if problem.caps_overtime:
        series["overtime"] = "overtime (units)"
    series |= {
        name: f"{words} (units)" for name, words in (("bought", "bought in"), ("lost", "lost sales")) if name in columns
    }

    def draw_plan(figure: "Figure") -> None:
        panels = figure.subplots(len(series), 1, sharex=True)
        for axes, (name, title) in zip(panels, series.items(), strict=True):
            values = paths.inventory if name == "inventory" else used[name]
            _fan(axes, 0, values.mean(axis=1), np.quantile(values, QUANTILES, axis=1))
            for bound in bounds.get(name, []):
                edges = np.arange(len(bound))
                axes.hlines(bound, edges - 0.5, edges + 0.5, color=COLOURS[1], linestyle="--", label=LIMIT_KEY)
            axes.set_ylabel(title)
        panels[2].axhline(0, color="#333333", linewidth=0.8)
        _label_periods(panels[-1], labels)
        keys = {
            label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(keys.values(), keys.keys(), loc="upper center", ncols=4)

    largest = max(
        float(abs(values).max()) for values in (paths.demand, paths.production, paths.inventory, paths.workforce)
    )
    room = _room_for(max(largest, float(sales.history.max(initial=0.0))), labels)
    return {
        FORECAST: chart(draw_forecast, (9.5, 3.8), margins=room),
        PLAN: chart(draw_plan, (9.5, 0.7 + 2.1 * len(series)), margins=room),
    }


def _room_for(largest: float, labels: list[str]) -> Margins:
    """The labels of periods lean by 30 degrees, and so take half their length in height."""
    longest = INCHES_A_LETTER * max(map(len, labels))
    return Margins(left=max(room_for_axis(largest), longest), right=0.2, top=0.45, bottom=0.35 + longest / 2)


def _bounds(problem: Problem, paths: Trace) -> dict[str, list[Floats]]:
    """The limits by the panel that shows them, with NaN where there is none. Those that depend on the workforce are
    drawn for the expected one."""
    periods, staff = problem.periods[: len(paths.demand)], paths.workforce.mean(axis=1)
    most = np.array([period.production_range(staff[t : t + 1])[1].item() for t, period in enumerate(periods)])
    regular = staff * [period.costs.productivity for period in periods]

    def given(*names: str) -> list[Floats]:
        return [problem.limits[name][: len(periods)] for name in names if name in problem.limits]

    bounds = {
        "production": [most, *given("production_min")],
        "overtime": [(most - regular).clip(0)],
        "workforce": given("workforce_min", "workforce_max"),
        "inventory": given(*ON_STOCK),
        "bought": given("subcontract"),
    }
    return {
        panel: [np.where(np.isfinite(line), line, np.nan) for line in lines if np.isfinite(line).any()]
        for panel, lines in bounds.items()
    }
