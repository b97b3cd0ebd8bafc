"""Small charts by period, many to a page. They are written as SVG directly, since matplotlib would take half a minute
for 200 of them."""

import math
from collections.abc import Sequence
from html import escape
from typing import Self

import numpy as np

from aggplan.support.arrays import Floats
from aggplan.support.colours import COLOURS

BLUE, RED, GREEN, GREY = *COLOURS[:3], "#555555"
WIDTH, HEIGHT = 320, 160
LEFT, RIGHT_MARGIN, TOP, BOTTOM = 56, 6, 8, 138  # the edges of the plot
LETTER_WIDTH = 6.2
MOST_TICKS = 5
STYLE = """<style>
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); gap: 1rem; align-items: end; }
.charts figure { margin: 0; break-inside: avoid; min-width: 0; max-width: 30rem; }
.charts figure.wide { max-width: none; }
th { white-space: nowrap; font-size: .8rem; }
th, td { padding-inline: .35rem; }
.charts figcaption { font-size: .86rem; }
.charts svg { width: 100%; font-size: 11px; fill: #4a5565; }
.alarming { color: #a33c00; }
.key { display: inline-block; width: .8em; height: .8em; margin-right: .3em; }
</style>"""


class SmallChart:
    """A `spread` has the low and the high end of each value's range. A period whose value is NaN is left blank."""

    def __init__(
        self, title: str, labels: Sequence[str], note: str = "", is_alarming: bool = False, width: int = WIDTH
    ) -> None:
        self._title, self._labels, self._note, self._is_alarming = title, labels, note, is_alarming
        self._width = width
        self._series: list[tuple[str, Floats, str]] = []  # kind, values and colour

    def line(self, values: Floats, colour: str, spread: Floats | None = None) -> Self:
        if spread is not None:
            self._series.append(("band", spread, colour))
        self._series.append(("line", values, colour))
        return self

    def bars(self, values: Floats, colour: str, spread: Floats | None = None) -> Self:
        self._series.append(("bars", values, colour))
        if spread is not None:
            self._series.append(("whiskers", spread, "#1c2430"))
        return self

    def steps(self, values: Floats, colour: str) -> Self:
        self._series.append(("steps", values, colour))
        return self

    def html(self) -> str:
        every = np.nan_to_num(np.concatenate([values.ravel() for _, values, _ in self._series]))
        ticks = _round_ticks(min(float(every.min()), 0.0), max(float(every.max()), 0.0))

        def height_of(values: Floats) -> Floats:
            return np.interp(values, ticks[[0, -1]], (BOTTOM, TOP))

        marks = [
            f'<path d="M{LEFT} {y:.1f}H{self._width - RIGHT_MARGIN}" stroke="{"#e3e7ec" if tick else "#8793a3"}"/>'
            f'<text x="{LEFT - 4}" y="{y + 4:.1f}" text-anchor="end">{_tick_text(tick)}</text>'
            for tick, y in zip(ticks.tolist(), height_of(ticks).tolist(), strict=True)
        ]
        (centres, half), zero = self._slots(), height_of(np.zeros(1))[0]
        for kind, values, colour in self._series:
            is_shown = np.isfinite(np.atleast_2d(values)[0])
            marks.append(_mark(kind, centres[is_shown], half, height_of(values[..., is_shown]), colour, zero))
        style = ' class="alarming"' if self._is_alarming else ""
        note = f" <span{style}>{escape(self._note)}</span>" if self._note else ""
        figure = "<figure>" if self._width == WIDTH else '<figure class="wide">'
        return (
            f"{figure}<figcaption><b>{escape(self._title)}</b>{note}</figcaption>"
            f'<svg viewBox="0 0 {self._width} {HEIGHT}" role="img" aria-label="{escape(self._title)}, by period">'
            f"{''.join(marks)}{self._period_labels()}</svg></figure>"
        )

    def _period_labels(self) -> str:
        centres, _ = self._slots()
        room = LETTER_WIDTH * max(map(len, self._labels)) + 10
        every = math.ceil(len(self._labels) * room / (self._width - RIGHT_MARGIN - LEFT))
        return "".join(
            f'<text x="{x:.1f}" y="{HEIGHT - 6}" text-anchor="middle">{escape(label)}</text>'
            for x, label in zip(centres[::every].tolist(), self._labels[::every], strict=True)
            if x + room / 2 - 5 <= self._width
        )

    def _slots(self) -> tuple[Floats, float]:
        """Return the centre of each period, and half a period's width."""
        right, count = self._width - RIGHT_MARGIN, len(self._labels)
        half = (right - LEFT) / count / 2
        return np.linspace(LEFT + half, right - half, count), half


def chart_grid(charts: Sequence[SmallChart], keys: Sequence[tuple[str, str]]) -> str:
    """Return the HTML of the charts in a grid, under a legend whose `keys` are colours and their meanings."""
    legend = " &nbsp; ".join(
        f'<span class="key" style="background:{colour}"></span>{escape(text)}' for colour, text in keys
    )
    figures = "\n".join(chart.html() for chart in charts)
    return f'{STYLE}<p class="note">{legend}</p>\n<div class="charts">{figures}</div>'


def _round_ticks(low: float, high: float) -> Floats:
    """Return round numbers for an axis that reach from `low` to `high`."""
    rough = (high - low or 1.0) / (MOST_TICKS - 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    return step * np.arange(first, max(last, first + 1) + 1, dtype=np.float64)


def _tick_text(value: float) -> str:
    return f"{value / 1e6:,.7g}M" if abs(value) >= 1e6 else f"{value + 0.0:,.7g}"


def _mark(kind: str, x: Floats, half: float, y: Floats, colour: str, zero: float) -> str:
    """Return the SVG for one series, whose values `y` are heights on the chart already. A period is 2 `half` wide."""

    def path(xs: Floats, ys: Floats) -> str:
        return "M" + " ".join(f"{one:.1f},{other:.1f}" for one, other in zip(xs.tolist(), ys.tolist(), strict=True))

    def uprights(lows: Floats, highs: Floats) -> str:
        return "".join(f"M{at:.1f} {low:.1f}V{high:.1f}" for at, low, high in zip(x, lows, highs, strict=True))

    if kind == "band":
        return f'<path d="{path(np.append(x, x[::-1]), np.append(y[0], y[1, ::-1]))}Z" fill="{colour}" opacity=".16"/>'
    if kind == "bars":
        return f'<path d="{uprights(0 * y + zero, y)}" stroke="{colour}" stroke-width="{1.4 * half:.2f}" opacity=".7"/>'
    if kind == "whiskers":
        return f'<path d="{uprights(y[0], y[1])}" stroke="{colour}"/>'
    if kind == "steps" or len(x) == 1:
        edges = np.column_stack([x - half, x + half]).ravel()
        return f'<path d="{path(edges, y.repeat(2))}" fill="none" stroke="{colour}" stroke-width="1.4"/>'
    return f'<path d="{path(x, y)}" fill="none" stroke="{colour}" stroke-width="2"/>'
