"""`aggplan reproduce`: the five experiments, Tables 2-49, Figures 1-18 and the report."""

from aggplan.commands.run import TABLE_FORMATS, run, run_files, table_files
from aggplan.dissertation.catalogue import CATALOGUE
from aggplan.dissertation.confirmation import confirm, confirmation_csv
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
from aggplan.support.progress import tracked


def reproduce_files() -> list[str]:
    """The names of what `reproduce` writes."""
    return [
        *(f"{name}/{file}" for name, scenario in SCENARIOS.items() for file in run_files(scenario.config)),
        *(f"tables/table_{number:02}.{end}" for number in CATALOGUE for end in TABLE_FORMATS),
        *(f"figures/figure_{number:02}.svg" for number in FIGURES),
        *(CELLS, "confirmation.csv", "report.html"),
    ]


def reproduce() -> Result:
    replication, notes = Replication(), []
    runs = {name: run(scenario.config, replication) for name, scenario in SCENARIOS.items()}
    verification, confirmations = verify(replication), confirm(replication)
    tables = {number: replication.table(number) for number in CATALOGUE}
    try:
        figures = {n: figure(replication, n, "svg") for n in tracked(FIGURES, "Drawing figures", len(FIGURES))}
    except MissingExtraError as error:
        figures = {}
        notes.append(f"Skipped Figures 1-18. {error}")
    if not verification.ok:
        notes.append("Warning: the results drift from our snapshot. See: aggplan verify")

    files: dict[str, str | bytes] = {
        **{f"{name}/{file}": content for name, result in runs.items() for file, content in result.files.items()},
        **table_files({f"tables/table_{number:02}": table for number, table in tables.items()}),
        **{f"figures/figure_{number:02}.svg": svg for number, svg in figures.items()},
        CELLS: verification.cells_csv(),
        "confirmation.csv": confirmation_csv(confirmations),
        "report.html": report(verification, confirmations, tables, figures),
    }
    contents = f"{len(runs)} experiments, {len(tables)} tables and {len(figures)} figures; start with report.html."
    text = "\n".join([hypotheses_sheet(verification.claims).text(), wrapped(verification.headline), contents])
    summary = {"counts": verification.counts, "experiments": {name: result.summary for name, result in runs.items()}}
    return Result(text + "\n", summary, files, tuple(notes), verification.ok, command="reproduce")
