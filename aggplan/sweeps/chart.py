"""A sweep's chart: cost against the first varied key, and against the service achieved."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from aggplan.report.charts import chart, group_thousands, line_style
from aggplan.sweeps.cells import Cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 6
Point = tuple[Mapping[str, str], int, Cell]  # settings, horizon, results


def sweep_chart(name: str, points: Sequence[Point]) -> bytes:
    """One row of panels for each combination of the other varied keys."""
    key, *others = points[0][0]
    short = {name: short_labels([settings[name] for settings, _, _ in points]) for name in points[0][0]}
    groups: dict[str, list[Point]] = {}
    for point in points:
        groups.setdefault(", ".join(f"{other} = {short[other][point[0][other]]}" for other in others), []).append(point)
    policies = list(dict.fromkeys(policy for _, _, cell in points for policy in cell["policies"]))
    shown = list(groups.items())[:MOST_ROWS]

    def draw(figure: "Figure") -> None:
        figure.suptitle(name + (f" (first {MOST_ROWS} of {len(groups)} rows)" if len(groups) > MOST_ROWS else ""))
        rows = figure.subplots(len(shown), 2, sharey="row", squeeze=False)
        for (by_setting, by_service), (title, group) in zip(rows, shown, strict=True):
            _draw_row(by_setting, by_service, key, group, policies, short[key])
            by_setting.set(xlabel=key, ylabel="mean cost a period")
            by_setting.set_title(title, loc="left", fontsize="medium")
        lines = {line.get_label(): line for row in rows for line in row[0].get_lines()}
        figure.legend(lines.values(), lines.keys(), loc="outside right upper")

    return chart(draw, (11, 0.6 + 3.6 * len(shown)))


def short_labels(values: Sequence[str]) -> dict[str, str]:
    """Labels that fit an axis and stay distinct. Where cutting makes some alike, all are numbered in order."""
    labels = {text: text if len(text) <= 24 else f"{text[:11]}...{text[-10:]}" for text in values}
    if len(set(labels.values())) < len(labels):
        return {text: f"#{number} {label}" for number, (text, label) in enumerate(labels.items(), start=1)}
    return labels


def _draw_row(
    by_setting: "Axes", by_service: "Axes", key: str, group: list[Point], policies: list[str], short: Mapping[str, str]
) -> None:
    values = [settings[key] for settings, _, _ in group]
    try:
        positions = [float(value) for value in values]
    except ValueError:
        positions = list(range(len(values)))
        by_setting.set_xticks(positions, map(short.__getitem__, values), rotation=20, horizontalalignment="right")
    for index, name in enumerate(policies):
        series = sorted(
            (position, policy["mean"] / horizon, 100 * policy["service"])
            for position, (_, horizon, cell) in zip(positions, group, strict=True)
            if (policy := cell["policies"].get(name))
        )
        if series:
            setting, cost, service = zip(*series, strict=True)
            for axes, x in ((by_setting, setting), (by_service, service)):
                axes.plot(x, cost, markersize=4, linewidth=1.2, label=name, **line_style(index))
    by_service.set_xlabel("service achieved (% of periods without a backlog)")
    group_thousands(by_setting)
