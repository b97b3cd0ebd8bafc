"""Figures 1-18: the best model and HMMS on the replicates of Tables 35-41. The print's own are lost to us."""

from typing import TYPE_CHECKING

import numpy as np

from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.errors import InputError
from aggplan.report.charts import IMAGE_FORMATS, MARKERS, Margins, chart, group_thousands
from aggplan.support.colours import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SERIES = {"production": "units", "workforce": "workers", "inventory": "units at the end of the period"}
FIGURES = dict(
    enumerate(((s, side, series) for s in SCENARIOS.values() for side in s.cases for series in SERIES), start=1)
)


def title_of(number: int) -> str:
    if number not in FIGURES:
        raise InputError(f"there is no Figure {number}; the figures are 1 to {len(FIGURES)}")
    scenario, side, series = FIGURES[number]
    return f"Figure {number}. {series.capitalize()}, {scenario.words} demand (see Table {scenario.cases[side][0]})"


def figure(replication: Replication, number: int, format: str, edition: str | None = None) -> bytes:
    title = title_of(number)
    if format not in IMAGE_FORMATS:
        raise InputError(f"a figure is written as {' or '.join(IMAGE_FORMATS)}, not {format!r}")
    if edition is not None and edition not in replication.computed:
        raise InputError(f"a figure's edition is replay or corrected, not {edition!r}")
    scenario, side, series = FIGURES[number]
    editions = [edition] if edition else list(replication.computed)

    def draw(canvas: "Figure") -> None:
        canvas.suptitle(title)
        panels = canvas.subplots(1, len(editions), sharey=True, squeeze=False)[0]
        panels[0].set_ylabel(SERIES[series])
        periods = np.arange(1, scenario.horizon + 1)
        for axes, name in zip(panels, editions, strict=True):
            case = replication.computed[name][scenario.name].cases[side]
            for (policy, path), colour, marker in zip(case.traces.items(), COLOURS, MARKERS, strict=False):
                axes.plot(periods, getattr(path, series), color=colour, marker=marker, markersize=4, label=policy)
            if series == "production":
                axes.plot(periods, path.demand, color="#555555", linestyle="--", label="demand")
            axes.set(title=f"{name}, replicate {case.replicate + 1}", xlabel="period", xticks=periods)
            axes.legend()
            group_thousands(axes)

    return chart(draw, (2 + 4 * len(editions), 3.8), format, Margins(left=0.9, right=0.15, top=0.65, bottom=0.5))
