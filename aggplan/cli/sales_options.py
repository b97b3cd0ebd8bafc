"""The options with which `read` and `plan` read a sales file."""

from collections.abc import Callable
from typing import TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., None])
_OPTIONS = (
    click.option(
        "--where", multiple=True, metavar="COLUMN=A,B", help="Keep the rows with these values; != drops them."
    ),
    click.option("--column", multiple=True, help="The demand's column, or products; a sum such as 'A + 2*B' too."),
    click.option("--product-column", help="Name or number of the column that names the products."),
    click.option("--period-column", multiple=True, help="Name or number of the periods' column, or 'Year + Week'."),
    click.option("--ordered-column", help="In an order book: the date on which each line was ordered."),
    click.option("--due-column", help="In an order book: the date on which each line is due."),
    click.option("--delivered-column", help="In an order book: what has been delivered or is open, or 'none'."),
    click.option("--today", metavar="DATE", help="The day of an order book's export, as 2026-03-01."),
    click.option("--period", type=click.Choice(["week", "month", "quarter"]), help="What dated lines add up into."),
    click.option("--sheet", multiple=True, help="Worksheet of a workbook. Repeat for several."),
    click.option("--repeated", type=click.Choice(["sum", "last"]), help="Combine rows of one period."),
    click.option("--missing", type=click.Choice(["zero", "interpolate"]), help="Fill periods without a number."),
    click.option("--negative", type=click.Choice(["sales", "returns"]), help="What negative quantities are."),
    click.option("--cumulative", type=click.Choice(["yes", "no"]), help="Whether the numbers are running totals."),
    click.option(
        "--incomplete",
        type=click.Choice(["drop", "keep", "keep-first", "keep-last"]),
        help="Periods at either end that are cut off or not over.",
    ),
    click.option("--as", "as_", type=click.Choice(["history", "forecast"]), help="What the numbers are."),
    click.option("--sd", metavar="SPREAD", help="A forecast's spread, as 10% or in units; 0 is certain demand."),
    click.option("--encoding", help="Text encoding, such as cp1251."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Order of day, month and year."),
)


def sales_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
