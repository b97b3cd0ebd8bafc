"""Fan charts of a lone product's forecast and plan."""

from typing import TYPE_CHECKING

import numpy as np

from aggplan.model.keys import CEILING
from aggplan.model.paths import Paths
from aggplan.planning.plan import Plan
from aggplan.report.charts import INCHES_A_LETTER, Margins, chart, group_thousands, room_for_axis
from aggplan.support.arrays import Floats
from aggplan.support.colours import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORECAST, PLAN = "Sales and their forecast", "Production, workforce and stock, with their ranges"
QUANTILES = (0.05, 0.25, 0.75, 0.95)
LIMIT_KEY = "limit, as scheduled"
HISTORY_SHOWN = 72


def _fan(axes: "Axes", first: int, line: Floats, quantiles: Floats, label: str) -> None:
    periods = first + np.arange(len(line))
    axes.fill_between(periods, quantiles[0], quantiles[3], color=COLOURS[0], alpha=0.15, lw=0, label="90% range")
    axes.fill_between(periods, quantiles[1], quantiles[2], color=COLOURS[0], alpha=0.3, lw=0, label="50% range")
    axes.plot(periods, line, color=COLOURS[0], marker="o", markersize=3, label=label)
    group_thousands(axes)


def _label_periods(axes: "Axes", labels: list[str]) -> None:
    step = next(step for step in (1, 2, 3, 6, 12, 24, 48) if len(labels) <= 14 * step)
    axes.set_xticks(range(0, len(labels), step), labels[::step], rotation=30, horizontalalignment="right")


def plan_charts(plan: Plan) -> dict[str, bytes]:
    """Draw a lone product's forecast and plan, each under its description."""
    sales, outlook, config, labels = plan.sales, plan.outlook, plan.config, plan.labels

    def draw_forecast(figure: "Figure") -> None:
        axes, forecast, start = (
            figure.subplots(),
            outlook.demands.products[0].forecast,
            max(outlook.first - HISTORY_SHOWN, 0),
        )
        past = sales.history[start : outlook.first]
        if len(past):
            axes.plot(past, color="#333333", linewidth=1.2, label="sales")
        suspects = outlook.screened.suspects if outlook.screened else []
        if odd := [one.period - start for one in suspects if not one.kept and start <= one.period < outlook.first]:
            axes.plot(odd, past[odd], "x", color=COLOURS[1], label="left out")
        quantiles = np.array([forecast.quantiles(level)[: config.horizon] for level in QUANTILES])
        _fan(axes, len(past), forecast.mean[: config.horizon], quantiles, "forecast")
        coming = len(past) + np.arange(config.horizon)
        if (parts := plan.schedule.demand_parts) and parts["booked"].any():
            axes.bar(coming, parts["booked"][0], color=COLOURS[2], alpha=0.5, label="booked")
        if parts and parts["adjustment"].any():
            axes.plot(coming, parts["statistical"][0], color=COLOURS[3], linestyle=":", label="statistical")
        _label_periods(axes, [*sales.labels(start, len(past)), *labels])
        axes.set_ylabel(f"{plan.units.of(0)} a period")
        figure.legend(loc="upper center", ncols=7)

    paths, factory, in_a_unit = plan.schedule.sample, config.factory, plan.schedule.labour_in_a_unit
    scheduled, series = _series(plan, plan.schedule.path), _series(plan, paths)
    bounds = _bounds(plan, in_a_unit)

    def draw_plan(figure: "Figure") -> None:
        panels = figure.subplots(len(series), 1, sharex=True)
        for axes, (name, (title, values)) in zip(panels, series.items(), strict=True):
            _fan(axes, 0, scheduled[name][1][:, 0], np.quantile(values, QUANTILES, axis=1), "schedule")
            if not factory.is_certain:
                axes.plot(values.mean(axis=1), color="#333333", linewidth=1, linestyle=":", label="mean")
            for bound in bounds.get(name, []):
                edges = np.arange(len(bound))
                axes.hlines(bound, edges - 0.5, edges + 0.5, color=COLOURS[1], linestyle="--", label=LIMIT_KEY)
            axes.set_ylabel(title)
        panels[2].axhline(0, color="#333333", linewidth=0.8)
        _label_periods(panels[-1], labels)
        keys = {
            label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(keys.values(), keys.keys(), loc="upper center", ncols=5)

    largest = max(
        float(abs(values).max()) for values in (paths.demand, paths.production, paths.inventory, paths.workforce)
    )
    room = _room_for(max(largest, float(sales.history.max(initial=0.0))), labels)
    return {
        FORECAST: chart(draw_forecast, (9.5, 3.8), margins=room),
        PLAN: chart(draw_plan, (9.5, 0.7 + 2.1 * len(series)), margins=room),
    }


def _series(plan: Plan, paths: Paths) -> dict[str, tuple[str, Floats]]:
    """Return each panel's title and its values by period and path, under the quantity that its limits are about."""
    factory, unit = plan.config.factory, plan.units.of(0)
    series = {
        "production": (f"production ({unit})", paths.production[0]),
        "workforce": ("workforce (people)", paths.workforce),
        "planned": (f"stock or backlog ({unit})", paths.inventory[0]),
    }
    if factory.limits_overtime:
        series["overtime"] = f"overtime ({unit})", paths.overtime / plan.schedule.labour_in_a_unit
    for name, words in (("bought", "bought in"), ("lost", "lost sales")):
        if factory.has(name):
            series[name] = f"{words} ({unit})", getattr(paths, name)[0]
    return series


def _room_for(largest: float, labels: list[str]) -> Margins:
    """Return a chart's margins. The labels lean by 30 degrees, and so take half their length in height."""
    longest = INCHES_A_LETTER * max(map(len, labels))
    return Margins(left=max(room_for_axis(largest), longest), right=0.2, top=0.45, bottom=0.35 + longest / 2)


def _bounds(plan: Plan, labour_in_a_unit: float) -> dict[str, list[Floats]]:
    """Return the limits to draw by their quantity, with NaN where there is none. Those that depend on the workforce
    are for that of the schedule."""
    free, horizon, staff = plan.config.with_fixed([]).factory, plan.config.horizon, plan.schedule.whole["workforce"]
    most_work = np.array([free.staff.periods[t].production_range(staff[t : t + 1])[1].item() for t in range(horizon)])
    most_made = np.minimum(most_work / labour_in_a_unit, free.tightest("production", CEILING)[0, :horizon])
    regular = plan.schedule.path.regular[:, 0] / labour_in_a_unit
    lines = {"production": [most_made], "overtime": [(most_made - regular).clip(0)]}
    for limit, values, *_ in free.bounds:
        if limit.is_floor or limit.quantity not in ("production", "overtime"):
            lines.setdefault(limit.quantity, []).append(values[:horizon])
    return {
        quantity: [np.where(np.isfinite(line), line, np.nan) for line in own if np.isfinite(line).any()]
        for quantity, own in lines.items()
    }
