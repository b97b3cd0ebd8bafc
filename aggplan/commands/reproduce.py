"""`aggplan reproduce`: the five experiments, Tables 2-49, Figures 1-18 and the report."""

from aggplan.commands.run import TABLE_FORMATS, run, run_files, table_files
from aggplan.dissertation.catalogue import CATALOGUE
from aggplan.dissertation.confirmation import confirm, confirmation_csv
from aggplan.dissertation.corrections.chart import corrections_chart
from aggplan.dissertation.corrections.effects import effects
from aggplan.dissertation.corrections.results import Corrections, headline
from aggplan.dissertation.figures import FIGURES, figure
from aggplan.dissertation.prose import hypotheses_sheet
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.report import report
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.verification import verify
from aggplan.errors import MissingExtraError
from aggplan.report.text_table import wrapped
from aggplan.results import Result
from aggplan.support.folders import CELLS
from aggplan.support.notes import Note
from aggplan.support.progress import tracked

CORRECTIONS_CHART = "figures/corrections.svg"


def reproduce_files() -> list[str]:
    """Return the names of the files that `reproduce` writes."""
    return [
        *(f"{name}/{file}" for name, scenario in SCENARIOS.items() for file in run_files(scenario.config)),
        *(f"tables/table_{number:02}.{end}" for number in CATALOGUE for end in TABLE_FORMATS),
        *(f"figures/figure_{number:02}.svg" for number in FIGURES),
        *(CELLS, CORRECTIONS_CHART, "corrections.csv", "confirmation.csv", "report.html"),
    ]


def reproduce() -> Result:
    replication, notes = Replication(), []
    runs = {name: run(scenario.config, replication) for name, scenario in SCENARIOS.items()}
    corrections = Corrections(effects(replication, confirmed=True))
    verification, confirmations = verify(replication, corrections.effects), confirm(replication)
    tables = {number: replication.table(number) for number in CATALOGUE}
    try:
        figures = {n: figure(replication, n, "svg") for n in tracked(FIGURES, "Drawing figures", len(FIGURES))}
        picture = corrections_chart(corrections)
    except MissingExtraError as error:
        figures, picture = {}, None
        notes.append(Note(f"Skipped Figures 1-18 and the chart of corrections. {error}"))
    if not verification.ok:
        notes.append(Note.warning("the results drift from our snapshot. See: aggplan verify"))

    files: dict[str, str | bytes] = {
        **{f"{name}/{file}": content for name, result in runs.items() for file, content in result.files.items()},
        **table_files({f"tables/table_{number:02}": table for number, table in tables.items()}),
        **{f"figures/figure_{number:02}.svg": svg for number, svg in figures.items()},
        CELLS: verification.cells_csv(),
        **({CORRECTIONS_CHART: picture} if picture else {}),
        "corrections.csv": corrections.render("csv"),
        "confirmation.csv": confirmation_csv(confirmations),
        "report.html": report(verification, corrections, confirmations, tables, figures, picture),
    }
    contents = f"{len(runs)} experiments, {len(tables)} tables and {len(figures)} figures; start with report.html."
    lines = [headline(corrections.effects), verification.headline, contents]
    text = "\n".join([hypotheses_sheet(verification.claims).text(), *map(wrapped, lines)])
    summary = {"counts": verification.counts, "experiments": {name: result.summary for name, result in runs.items()}}
    return Result(text + "\n", summary, files, tuple(notes), verification.ok, command="reproduce")
