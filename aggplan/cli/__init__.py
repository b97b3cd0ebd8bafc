"""The command line. It only parses and prints; `aggplan.api` does the work."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from aggplan import api
from aggplan.cli.sales_options import Command, sales_options
from aggplan.cli.terminal import (
    Commands,
    EarlyLines,
    assignments,
    deliver,
    own_policies,
    say,
    warn_if_long,
    write_utf8,
)
from aggplan.support.folders import COMPARE_FILES, PLAN_FILES, SCHEDULE_CSV, SWEEP_FILES, WORKBOOK
from aggplan.support.progress import waiting_for_news
from aggplan.version import __version__

PATH = click.Path(path_type=Path)
FORMAT = "How to print it.  [default: text]"
set_option = click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="Override a config key, as in demand.sd=50."
)
policy_option = click.option(
    "--policy", "policies", multiple=True, metavar="FILE.py:NAME", help="Add a policy of your own. This runs the file."
)
time_limit_option = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For all searches for whole workers, set-ups and batches; in a sweep, for each cell's.  [default: 60]",
)


def out_option(default: str) -> Callable[[Command], Command]:
    return click.option("--out", type=PATH, metavar="DIR", help=f"Folder for the results.  [default: {default}]")


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="aggplan")
def main() -> None:
    """Plan production and workforce under uncertain demand, and reproduce Affisco (1980)."""


@main.command()
@click.argument("config", type=PATH)
@out_option("results/NAME")
@set_option
@policy_option
@click.option("--each-replicate", is_flag=True, help="Also write each replicate's cost, as replicates.csv.")
@click.option("--each-path", is_flag=True, help="Also write each path's course by period, as paths.csv.")
@time_limit_option
def run(
    config: Path,
    out: Path | None,
    settings: tuple[str, ...],
    policies: tuple[str, ...],
    each_replicate: bool,
    each_path: bool,
    time_limit: float | None,
) -> None:
    """Run the experiment in a YAML config."""
    from aggplan.cli.folders import Home, announce, checked_folder, home_of
    from aggplan.commands.run import run_files
    from aggplan.config import load_config
    from aggplan.dissertation.scenarios import scenario_of

    resolved = load_config(config, assignments("--set", settings), own_policies(policies))
    scenario, files = scenario_of(resolved), run_files(resolved, each_replicate, each_path)
    is_printed = scenario is not None and scenario.name == resolved.name
    home = Home(out, is_default=False) if out else home_of(config, resolved.name, is_printed=is_printed)
    checked_folder(home.folder, "run", files, inputs=[config])
    announce(home, [resolved])
    warn_if_long([resolved])
    marked = replace(resolved, source=home.source)
    deliver(api.run(marked, each_replicate=each_replicate, each_path=each_path, time_limit=time_limit), home.folder)


@main.command()
@click.argument("number", type=int, required=False)
@click.option(
    "--edition",
    type=click.Choice(["published", "replay", "corrected"]),
    help="As printed, as computed in 1980, or without the errors.  [default: all three]",
)
@click.option("--format", type=click.Choice(["text", "csv", "markdown", "latex", "json"]), default="text", help=FORMAT)
def table(number: int | None, edition: str | None, format: str) -> None:
    """Compute one of Tables 2-49, or list them."""
    if number is None:
        from aggplan.dissertation.catalogue import listing

        say(listing(format))
    else:
        say(api.table(number, edition).render(format))


@main.command()
@click.argument("number", type=int, required=False)
@click.option(
    "--edition",
    type=click.Choice(["replay", "corrected"]),
    help="As computed in 1980, or without the errors.  [default: both]",
)
@click.option(
    "--format", type=click.Choice(["png", "svg"]), help="Kind of image.  [default: the ending of --out, or png]"
)
@click.option("--out", type=PATH, help="File or folder to write to.  [default: figure_NN.png]")
def figure(number: int | None, edition: str | None, format: str | None, out: Path | None) -> None:
    """Draw one of Figures 1-18, or list them."""
    from aggplan.dissertation.figures import FIGURES, title_of
    from aggplan.support.written import write_keeping_edits

    if number is None:
        say("\n".join(map(title_of, FIGURES)))
        return
    if out is None or out.is_dir() or not out.suffix:
        out = Path(out or "", f"figure_{number:02}.{format or 'png'}")
    ending = out.suffix[1:].lower()
    if format not in (None, ending):
        raise click.UsageError(f"--format {format} does not fit the ending of {out}")
    for note in write_keeping_edits(out.parent, {out.name: api.figure(number, edition, ending)}, remember=False):
        say(note)
    say(f"Wrote {out}")


@main.command()
@out_option("results")
def reproduce(out: Path | None) -> None:
    """Write all experiments, tables, figures and the report."""
    from aggplan.cli.folders import RESULTS, checked_folder
    from aggplan.commands.reproduce import reproduce_files

    folder = checked_folder(out or RESULTS, "reproduce", reproduce_files())
    deliver(api.reproduce(), folder)


@main.command()
@click.option("--format", type=click.Choice(["text", "json"]), default="text", help=FORMAT)
@click.option("--detail", is_flag=True, help="List every cell that does not match, and the text's results.")
@click.option("--table", "tables", type=click.IntRange(2, 49), multiple=True, help="List every cell of this table.")
def verify(format: str, detail: bool, tables: tuple[int, ...]) -> None:
    """Account for every printed cell; exit 1 on drift."""
    from aggplan.support.background import owning_the_process

    with owning_the_process():
        verification = api.verify()
    say(verification.render(format, detail, tables))
    sys.exit(0 if verification.ok else 1)


@main.command()
@click.option("--format", type=click.Choice(["text", "csv", "json"]), default="text", help=FORMAT)
def corrections(format: str) -> None:
    """Show which correction changes which conclusion."""
    say(api.corrections().render(format))


@main.command()
@click.argument("config", type=PATH)
@click.option("--vary", multiple=True, metavar="KEY=A,B,C", help="A config key and its values. Repeat for a grid.")
@out_option("results/NAME_sweep")
@set_option
@policy_option
@click.option("--jobs", type=int, default=1, show_default=True, help="Worker processes; -1 for one on each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (cluster extra).")
@time_limit_option
def sweep(
    config: Path,
    vary: tuple[str, ...],
    out: Path | None,
    settings: tuple[str, ...],
    policies: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    time_limit: float | None,
) -> None:
    """Run an experiment over a grid of settings.

    If it is stopped, the same command goes on from the cells that were finished.
    """
    from aggplan.cli.folders import Home, announce, checked_folder, home_of
    from aggplan.commands.sweep import Sweep

    grid = Sweep(
        config, assignments("--vary", vary, as_list=True), assignments("--set", settings), own_policies(policies)
    )
    home = Home(out, is_default=False) if out else home_of(config, grid.name, "_sweep")
    folder = checked_folder(home.folder, "sweep", SWEEP_FILES, inputs=[config])
    grid.source = home.source
    announce(home, [point.config for point in grid.points])
    warn_if_long(point.config for point in grid.points)
    deliver(grid.run(jobs, scheduler, folder, time_limit), folder)


@main.command()
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
def init(folder: Path) -> None:
    """Write the example configs and files; overwrite nothing."""
    from aggplan.commands.init import init

    written, kept = init(folder)
    if kept:
        say(f"Kept {len(kept)} files that were there already, such as {folder / kept[0]}.", err=True)
    say(f"Wrote {len(written)} files to {folder / 'configs'} and {folder / 'examples'}")


@main.command(cls=click.Command)  # which loads no solver first
@click.argument("sales", metavar="FILE", type=PATH)
@click.option("--format", type=click.Choice(["text", "csv", "json"]), default="text", help="csv is the clean table.")
@click.option("--costs", type=PATH, metavar="COSTS.yaml", help="Take options from this file's sales: block.")
@sales_options
def read(sales: Path, format: str, **options: Any) -> None:
    """Show what is read from a sales file, product by product.

    FILE is CSV, xlsx, xls or ods; - is standard input.
    """
    reading = api.read(sales, **options)
    if format != "text":
        say("\n".join(reading.notes), err=True)
        write_utf8()
    say(reading.render(format))


@main.command()
@click.argument("sales", metavar="FILE", type=PATH)
@click.option("--costs", type=PATH, required=True, metavar="COSTS.yaml", help="Your stock, people, costs and limits.")
@click.option("--horizon", type=int, help="Periods to plan.  [default: 12, or all of a forecast]")
@click.option("--service-level", metavar="U", help="Share of periods without a backlog.  [default: 0.95]")
@out_option("results/FILE_plan")
@click.option("--backtest", type=int, metavar="N", help="Periods to hold out; 0 skips it.  [default: up to 12]")
@click.option("--season", type=int, metavar="N", help="Periods in a cycle; 1 for none.  [default: from the dates]")
@click.option("--leave-out", multiple=True, metavar="PERIODS", help="Ignore these sales: 2024-03 or 2024-03..2024-05.")
@click.option("--keep", multiple=True, metavar="PERIODS", help="Use these sales though they look odd, or 'all'.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Override a key of the costs file.")
@click.option("--fix", type=PATH, metavar="EDITED.xlsx", help="Keep the decisions that you changed in a plan.xlsx.")
@click.option("--orders", type=PATH, metavar="FILE", help="Open orders: a due date, a quantity and a product.")
@click.option("--stock", type=PATH, metavar="FILE", help="Today's stock, as your ERP system exports it.")
@click.option("--from", "from_", type=PATH, metavar="DIR", help="Go on from the plan in this folder.")
@click.option("--freeze", type=int, metavar="N", help="Keep the first N periods as the plan of --from has them.")
@sales_options
@time_limit_option
def plan(sales: Path, costs: Path, out: Path | None, settings: tuple[str, ...], **options: Any) -> None:
    """Plan from your own sales history or forecast.

    FILE is CSV, xlsx, xls or ods; - is standard input.
    """
    from aggplan.cli.folders import checked_folder, default_folder, on_forgotten_edits
    from aggplan.planning.options import name_of
    from aggplan.support.background import owning_the_process

    files = (*PLAN_FILES, SCHEDULE_CSV, WORKBOOK)
    inputs = [sales, costs, *filter(None, (options["orders"], options["stock"]))]
    folder = checked_folder(out or default_folder(f"{name_of(sales)}_plan"), "plan", files, inputs=inputs)
    for warning in () if options["fix"] else on_forgotten_edits(folder):
        say(warning, err=True)
    shown = EarlyLines()
    with owning_the_process(), waiting_for_news(shown):
        result = api.plan(sales, costs, overrides=assignments("--set", settings), **options)
    deliver(result, folder, shown)


@main.command()
@click.argument("first", metavar="A", type=PATH)
@click.argument("second", metavar="B", type=PATH)
@out_option("results/A_vs_B")
def compare(first: Path, second: Path, out: Path | None) -> None:
    """Set two folders of results side by side.

    Each is from plan or run. If they start in different periods, give the earlier one first.
    """
    from aggplan.cli.folders import checked_folder, default_folder

    names = (folder.resolve().name[:28] for folder in (first, second))
    folder = checked_folder(out or default_folder("_vs_".join(names)), "compare", COMPARE_FILES)
    deliver(api.compare(first, second), folder)
