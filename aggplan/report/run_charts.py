"""The charts on a run's page, drawn from its summary."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from aggplan.report.charts import INCHES_A_LETTER, Margins, chart, group_thousands, line_style, room_for_axis
from aggplan.report.summary import Data
from aggplan.support.arrays import Floats
from aggplan.support.colours import COLOURS
from aggplan.support.digits import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COSTS = "Each policy's mean cost by kind, with its 95% interval and its service"
COURSE = "Service and mean workforce by period"
PLAN = "Demand, production, closing inventory and workforce by period"
WIDTH = 10.0
MOST_MARKED_PERIODS = 40
_KINDS = {"overtime and idle time": "making, overtime and idle time", "inventory": "stock and backlog"}


def comparison_charts(policies: Data, asked: Floats) -> dict[str, Callable[[], bytes]]:
    """Return a function that draws each chart of the policies. `asked` is each period's service level."""
    return {COSTS: partial(_cost_chart, policies), COURSE: partial(_course_chart, policies, asked)}


def _cost_chart(policies: Data) -> bytes:
    names = sorted(policies, key=lambda name: policies[name]["mean"])
    means = np.array([policies[name]["mean"] for name in names])
    margins = np.array([policies[name]["interval"][1] for name in names]) - means
    rows = np.arange(len(names))

    def draw(figure: "Figure") -> None:
        axes, so_far = figure.subplots(), np.zeros(len(names))
        for kind, colour in zip(policies[names[0]]["components"], COLOURS, strict=False):
            costs = np.array([policies[name]["components"][kind] for name in names])
            axes.barh(rows, costs, left=so_far, height=0.65, color=colour, label=_KINDS.get(kind, kind))
            so_far = so_far + costs
        axes.errorbar(means, rows, xerr=margins, fmt="none", color="#1c2430", capsize=3)
        for row, name in enumerate(names):
            label, end = f"{percent(policies[name]['service'])} service", (means[row] + margins[row], row)
            axes.annotate(label, end, xytext=(6, 0), textcoords="offset points", va="center", fontsize="small")
        axes.set_yticks(rows, names)
        axes.set(xlabel="mean cost, with its 95% interval" if margins.any() else "cost", ylim=(len(names) - 0.5, -0.5))
        axes.set_xlim(0, 1.18 * float((means + margins).max()) or 1)
        axes.locator_params(axis="x", nbins=6)
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.grid(axis="y", visible=False)
        figure.legend(loc="upper center", ncols=6, fontsize="small", columnspacing=1)

    room = Margins(left=_room_for(names), right=0.4, top=0.45, bottom=0.55)
    return chart(draw, (WIDTH, 1.2 + 0.32 * len(names)), margins=room)


def _course_chart(policies: Data, asked: Floats) -> bytes:
    """Draw each policy's service and workforce by period, with the service level that was asked for."""
    lines = _distinct(policies)

    def draw(figure: "Figure") -> None:
        service, workforce = figure.subplots(2, 1, sharex=True)
        for index, policy in enumerate(lines.values()):
            _plot(service, 100 * np.array(policy["service_by_period"]), index)
            _plot(workforce, policy["workforce"], index)
        edges = np.arange(len(asked) + 1) + 0.5
        service.stairs(100 * asked, edges, baseline=None, color="#555555", linestyle=":")
        service.set_ylabel("paths without a backlog (%)")
        workforce.set(xlabel="period", ylabel="mean workforce", xlim=(edges[0], edges[-1]))
        # Named here, since matplotlib would leave out a label that starts with an underscore.
        keys = [*service.get_lines(), *service.patches]
        figure.legend(keys, [*lines, "service asked for"], loc="upper right", fontsize="small")

    most = max(max(policy["workforce"]) for policy in policies.values())
    room = Margins(
        left=room_for_axis(most), right=0.5 + _room_for([*lines, "service asked for"]), top=0.15, bottom=0.55
    )
    return chart(draw, (WIDTH, max(5.2, 0.2 * len(lines) + 0.6)), margins=room)


def plan_chart(name: str, plan: Mapping[str, Floats]) -> bytes:
    def draw(figure: "Figure") -> None:
        units, people = figure.subplots(2, 1, sharex=True, height_ratios=(2, 1))
        series = [column for column in ("demand", "production", "inventory", "bought", "lost") if column in plan]
        for index, column in enumerate(series):
            _plot(units, plan[column], index)
        _plot(people, plan["workforce"], len(COLOURS) - 1)
        units.set(title=f"Plan of {name}", ylabel="units")
        people.set(xlabel="period", ylabel="workforce")
        figure.legend(units.get_lines(), series, loc="upper right")

    most = max(float(abs(values).max()) for values in plan.values())
    return chart(draw, (WIDTH, 5.0), margins=Margins(left=room_for_axis(most), right=1.5, top=0.4, bottom=0.55))


def _plot(axes: "Axes", values: Sequence[float] | Floats, index: int) -> None:
    marker_size = 4 if len(values) <= MOST_MARKED_PERIODS else 0
    axes.plot(np.arange(1, len(values) + 1), values, markersize=marker_size, linewidth=1.2, **line_style(index))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    group_thousands(axes)


def _distinct(policies: Data) -> Data:
    """Keep one of each group of policies whose lines would hide each other, under all their names."""
    groups: dict[str, list[str]] = {}
    for name, policy in policies.items():
        course = " ".join(f"{value:.5g}" for value in (*policy["service_by_period"], *policy["workforce"]))
        groups.setdefault(course, []).append(name)
    labels = {names[0]: " = ".join(names[:3]) + (" = ..." if names[3:] else "") for names in groups.values()}
    return {label: policies[name] for name, label in labels.items()}


def _room_for(labels: Sequence[str]) -> float:
    return min(0.25 + INCHES_A_LETTER * max(map(len, labels)), WIDTH / 2)
