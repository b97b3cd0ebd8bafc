"""One picture of which corrections move a verdict."""

from typing import TYPE_CHECKING

from aggplan.dissertation.corrections.effects import MADE, STARTS_FROM, UNDONE, Effect
from aggplan.dissertation.corrections.results import Corrections, moving
from aggplan.dissertation.corrections.switches import CORRECTIONS
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.report.charts import Margins, chart
from aggplan.support.colours import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DESCRIPTION = (
    "The best rule minus HMMS, in thousands of dollars. Dark: the correction changes the verdict. "
    "Blank: it is not in that problem"
)
VERDICT_COLOURS = {"rule cheaper": COLOURS[0], "no difference": "#555555", "HMMS cheaper": "#b84a00"}
TITLES = {MADE: "As printed, with one correction made", UNDONE: "Fully corrected, with one correction undone"}
PALE, TINTED = 0.13, 0.35


def corrections_chart(corrections: Corrections) -> bytes:
    movers = moving(corrections.effects)
    names = [*movers, *(one.name for one in CORRECTIONS if one.name not in movers)]

    def draw(figure: "Figure") -> None:
        from matplotlib.patches import Patch

        panels = figure.subplots(1, 2, sharey=True)
        for axes, state in zip(panels, TITLES, strict=True):
            _draw_panel(axes, corrections, state, names)
        panels[0].set_yticks(range(len(names) + 1), ["starting point", *names])
        for label in panels[0].get_yticklabels():
            label.set_fontweight("bold" if label.get_text() in movers else "normal")
        keys = [
            Patch(color=colour, alpha=TINTED, linewidth=0, label=verdict) for verdict, colour in VERDICT_COLOURS.items()
        ]
        figure.legend(handles=keys, loc="lower center", ncols=len(keys), title=DESCRIPTION)

    return chart(draw, (10.6, 6.4), margins=Margins(left=1.55, right=0.05, top=0.8, bottom=0.65))


def _draw_panel(axes: "Axes", corrections: Corrections, state: str, names: list[str]) -> None:
    applies = {one.name: one.applies_to for one in CORRECTIONS}
    for column, problem in enumerate(SCENARIOS):
        for effect in corrections.of(problem, STARTS_FROM[state], state):
            if effect.start is None:
                _draw_cell(axes, column, 0, effect, TINTED)
            elif applies[effect.correction](problem):
                _draw_cell(axes, column, names.index(effect.correction) + 1, effect, PALE)
    labels = [scenario.words.replace(" ", "\n") for scenario in SCENARIOS.values()]
    axes.set_xticks(range(len(labels)), labels, fontsize="small")
    axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(len(names) + 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.set_title(TITLES[state], fontsize="medium", fontweight="bold", pad=34)
    axes.axhline(0.5, color="#333333", linewidth=1)
    axes.grid(visible=False)


def _draw_cell(axes: "Axes", column: int, row: int, effect: Effect, opacity: float) -> None:
    from matplotlib.patches import Rectangle

    moved, colour = effect.moves_verdict, VERDICT_COLOURS[effect.recovered.verdict]
    cell = Rectangle((column - 0.48, row - 0.45), 0.96, 0.9, color=colour, alpha=1 if moved else opacity, linewidth=0)
    axes.add_artist(cell)
    axes.text(
        column,
        row,
        f"{effect.recovered.test.difference / 1000:+.1f}",
        color="white" if moved else "#1c2430",
        fontweight="bold" if moved else "normal",
        fontsize="small",
        horizontalalignment="center",
        verticalalignment="center",
    )
