"""What every chart shares. matplotlib is optional, and loads only when a chart is drawn."""

import io
import warnings
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from aggplan.errors import import_extra
from aggplan.support.colours import COLOURS
from aggplan.support.notes import Note, notes_if_skipped

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

IMAGE_FORMATS = ("png", "svg")
MARKERS = "osD^vP"
INCHES_A_LETTER = 0.085
_STYLE = {
    "svg.hashsalt": "aggplan",  # the same chart gives the same bytes
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "text.parse_math": False,  # a user's $ is a dollar
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,  # nothing stands above our axes, and looking for it is slow
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e7ec",
    "legend.frameon": False,
}


def load_matplotlib() -> ModuleType:
    """Import matplotlib, or say how to install it, and return its module of styles."""
    import_extra("matplotlib.figure", "plot", "Drawing charts")
    return import_module("matplotlib.style")


class Margins(NamedTuple):
    """Around a chart's panels, in inches."""

    left: float
    right: float
    top: float
    bottom: float


def room_for_axis(largest: float) -> float:
    """Return the inches that an axis needs for its title, and for numbers up to this size."""
    widest = f"-{largest:,.3f}" if largest < 10 else f"-{largest:,.1f}"
    return 0.3 + (0.25 + INCHES_A_LETTER * len(widest))


def chart(
    draw: Callable[["Figure"], None], size: tuple[float, float], format: str = "svg", margins: Margins | None = None
) -> bytes:
    """Draw a chart and return its file. Without `margins`, matplotlib finds room for labels, which doubles the time."""
    styles = load_matplotlib()
    from matplotlib.figure import Figure

    out = io.BytesIO()
    with styles.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an SVG's text is set by its viewer
        figure = Figure(figsize=size, layout=None if margins else "constrained")
        if margins:
            width, height = size
            left, right, top, bottom = margins
            figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, wspace=0.05)
        draw(figure)
        _freeze_layout(figure)
        figure.savefig(out, format=format, dpi=130, metadata={"Date": None, "Creator": None} if format == "svg" else {})
    return out.getvalue()


def _freeze_layout(figure: "Figure") -> None:
    """Round the positions of the axes, whose last digits vary from run to run and would show in an SVG's bytes."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    for axes in figure.axes:
        left, bottom, width, height = (round(value, 3) for value in axes.get_position().bounds)
        axes.set_position((left, bottom, width, height))


def group_thousands(axes: "Axes") -> None:
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def line_style(index: int) -> dict[str, Any]:
    """Return a colour, marker and dashes that tell this line from many others."""
    dashes = "-" if index < len(COLOURS) else "--"
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "linestyle": dashes}


def notes_if_no_charts() -> list[Note]:
    return notes_if_skipped("the report's charts", "matplotlib", "plot", "Drawing charts")
