"""Writes docs/keys.md from the table of keys, and docs/options.md from the commands. Run it with `make reference`."""

from pathlib import Path

import click

from aggplan.cli import main
from aggplan.cli.sales_options import sales_options
from aggplan.config.key_table import PLAN, PRODUCT, RUN, SECTIONS, FileKey
from aggplan.support.files import write_files

MADE_BY = "<!-- `make reference` writes this page. To change it, change {}. -->"
ON_KEYS = """\
A *config* describes an experiment for `run` and `sweep`. A *costs file* describes your factory for `plan`. Both are YAML,
and a dot below stands for a block: `costs.holding` is `costs: {holding: 6}` in a file, and `--set costs.holding=6` in a command.

- **The defaults are for configs,** where the costs are those of the dissertation's paint factory. A costs file must give the
  opening stock and workforce, and every cost that has a default here.
- Each cost and limit may change by period: as [a list in a config](config.md#limits), and [by the calendar in a costs file](plan.md#your-factory).
- With [several products](products.md#the-keys), a cost at the top is each product's default, and a limit at the top is on their sum.
  Batches, lead times, `demand`, `initial.inventory` and `initial.arriving` then stand in the products alone."""
ON_OPTIONS = """\
These are the options that `aggplan COMMAND --help` lists. [Commands](commands.md) has examples, and what each command writes."""
FOR_SALES = "Options for a sales file"


def pages() -> dict[str, str]:
    return {"keys.md": _keys_page(), "options.md": _options_page()}


def _keys_page() -> str:
    parts = ["# Keys", MADE_BY.format("aggplan/config/key_table.py or aggplan/model/keys.py"), ON_KEYS]
    for title, keys in SECTIONS.items():
        parts += [f"## {title}", _table(["Key", "Meaning", "Default", "Stands in"], [_key_row(key) for key in keys])]
    return "\n\n".join(parts) + "\n"


def _key_row(key: FileKey) -> list[str]:
    places = {RUN: "config", PLAN: "costs file", PRODUCT: "product"}
    name = f"[`{key.name}`]({key.page})" if key.page else f"`{key.name}`"
    where = ", ".join(words for place, words in places.items() if key.place & place)
    return [name, key.meaning, key.default and f"`{key.default}`", where]


def _options_page() -> str:
    parts = ["# Options", MADE_BY.format("aggplan/cli/"), ON_OPTIONS]
    for_sales = click.command()(sales_options(lambda: None))
    shared = {option.name for option in for_sales.params}
    for name, command in main.commands.items():
        context = click.Context(command, info_name=f"aggplan {name}")
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        parts += [f"## {name}", f"`{usage}`", " ".join((command.help or "").split())]
        takes_sales = shared <= {option.name for option in command.params}
        own = [option for option in command.params if not (takes_sales and option.name in shared)]
        if rows := _option_rows(own, context):
            parts.append(_table(["Option", "Meaning"], rows))
        if takes_sales:
            parts.append(f"It also takes the [{FOR_SALES.lower()}](#{FOR_SALES.lower().replace(' ', '-')}).")
    parts += [f"## {FOR_SALES}", "[Sales files](files.md#options) says when you need them."]
    parts.append(_table(["Option", "Meaning"], _option_rows(for_sales.params, click.Context(for_sales))))
    return "\n\n".join(parts) + "\n"


def _option_rows(options: list[click.Parameter], context: click.Context) -> list[list[str]]:
    records = (option.get_help_record(context) for option in options if isinstance(option, click.Option))
    return [[f"`{flags}`", " ".join(text.replace("*", r"\*").split())] for flags, text in filter(None, records)]


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = (" | ".join(cell.replace("|", r"\|") for cell in row) for row in [header, ["---"] * len(header), *rows])
    return "\n".join(f"| {line} |" for line in lines)


if __name__ == "__main__":
    write_files(Path("docs"), pages())
