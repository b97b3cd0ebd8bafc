"""The public functions, one for each command.

Each imports what it needs when called, so that `import aggplan` and `aggplan --help` stay instant.
"""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from aggplan.commands.read import Reading
    from aggplan.config import ConfigSource
    from aggplan.dissertation.corrections.results import Corrections
    from aggplan.dissertation.verification import Verification
    from aggplan.report.table import Table
    from aggplan.results import Result
    from aggplan.setting import PolicyMaker


def load_config(config: ConfigSource, overrides: Mapping[str, object] | None = None) -> Any:
    """Check a YAML file, a mapping or a loaded config. `overrides` sets dotted keys, as in {"demand.sd": 50}."""
    from aggplan.config import load_config

    return load_config(config, overrides)


def run(
    config: ConfigSource,
    overrides: Mapping[str, object] | None = None,
    *,
    policies: Mapping[str, PolicyMaker] | None = None,
    each_replicate: bool = False,
    each_path: bool = False,
    time_limit: float | None = None,
) -> Result:
    """Run one experiment. Nothing is written until you call `write` on the result.

    `policies` adds your own, by name; see `Setting`. `overrides` can set their parameters, as in {"mine.beta": 0.5}.
    `each_replicate` adds the file replicates.csv, and `each_path` adds paths.csv. `time_limit` is the seconds that all
    searches for whole numbers may take together, 60 by default.
    """
    from aggplan.commands.run import run
    from aggplan.config import load_config

    resolved = load_config(config, overrides, policies)
    with _searching_for(time_limit):
        return run(resolved, each_replicate=each_replicate, each_path=each_path)


def table(number: int, edition: str | None = None) -> Table:
    """Compute one of Tables 2-49: "published", "replay", "corrected", or by default all three."""
    from aggplan.dissertation.replication import Replication

    return Replication().table(number, edition)


def figure(number: int, edition: str | None = None, format: str = "png") -> bytes:
    """Draw one of Figures 1-18 as "png" or "svg": "replay", "corrected", or by default both."""
    from aggplan.dissertation.figures import figure
    from aggplan.dissertation.replication import Replication

    return figure(Replication(), number, format, edition)


def reproduce() -> Result:
    """All five experiments, the tables, the figures and the replication report."""
    from aggplan.commands.reproduce import reproduce

    return reproduce()


def verify() -> Verification:
    """Give every printed cell its status, and check our computed values against our snapshot."""
    from aggplan.dissertation.verification import verify

    return verify()


def corrections() -> Corrections:
    """Which correction changes which conclusion: each one made alone, and undone alone, on the five problems."""
    from aggplan.dissertation.corrections.effects import effects
    from aggplan.dissertation.corrections.results import Corrections
    from aggplan.dissertation.replication import Replication

    return Corrections(effects(Replication(), confirmed=True))


def sweep(
    config: ConfigSource,
    vary: Mapping[str, Sequence[object]] | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    resume_in: str | os.PathLike[str] | None = None,
    policies: Mapping[str, PolicyMaker] | None = None,
    time_limit: float | None = None,
) -> Result:
    """Run an experiment over the grid of `vary`, added to the config's own `vary` block.

    `scheduler` is the address of a Dask scheduler. With `resume_in`, finished cells are kept in that
    folder and used again by a later sweep. `time_limit` is as in `run`, for each cell.
    """
    from aggplan.commands.sweep import Sweep

    return Sweep(config, vary or {}, overrides or {}, policies).run(jobs, scheduler, resume_in, time_limit)


def read(
    sales: str | os.PathLike[str],
    costs: str | os.PathLike[str] | Mapping[str, object] | None = None,
    *,
    column: str | Sequence[str] | None = None,
    period_column: str | Sequence[str] | None = None,
    product_column: str | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: str | None = None,
    repeated: str | None = None,
    negative: str | None = None,
    cumulative: str | bool | None = None,
    incomplete: str | None = None,
    as_: str | None = None,
    sd: float | str | None = None,
    ordered_column: str | None = None,
    due_column: str | None = None,
    delivered_column: str | None = None,
    today: str | datetime.date | None = None,
    period: str | None = None,
) -> Reading:
    """Read a sales file as `plan` would, with a series for each product. Of `costs`, only `sales:` is used."""
    arguments = dict(locals())
    from aggplan.commands.read import read
    from aggplan.sales import ReadingOptions

    return read(sales, costs, ReadingOptions.among(arguments))


def plan(
    sales: str | os.PathLike[str],
    costs: str | os.PathLike[str] | Mapping[str, object],
    *,
    horizon: int | None = None,
    service_level: float | str | None = None,
    backtest: int | None = None,
    column: str | Sequence[str] | None = None,
    period_column: str | Sequence[str] | None = None,
    product_column: str | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: str | None = None,
    repeated: str | None = None,
    negative: str | None = None,
    cumulative: str | bool | None = None,
    incomplete: str | None = None,
    season: int | None = None,
    as_: str | None = None,
    sd: float | str | None = None,
    ordered_column: str | None = None,
    due_column: str | None = None,
    delivered_column: str | None = None,
    today: str | datetime.date | None = None,
    period: str | None = None,
    keep: str | Sequence[str] | None = None,
    leave_out: str | Sequence[str] | None = None,
    overrides: Mapping[str, object] | None = None,
    fix: str | os.PathLike[str] | None = None,
    orders: str | os.PathLike[str] | None = None,
    stock: str | os.PathLike[str] | None = None,
    from_: str | os.PathLike[str] | None = None,
    freeze: int | None = None,
    time_limit: float | None = None,
) -> Result:
    """Plan from a sales history or a forecast. The arguments are the options of `aggplan plan`: `as_` is --as,
    `from_` is --from, and `overrides` is --set, as in {"initial.inventory": 420}."""
    arguments = dict(locals())
    from aggplan.commands.plan import plan
    from aggplan.planning.options import PlanOptions
    from aggplan.sales import ReadingOptions

    paths = (None if path is None else Path(path) for path in (fix, orders, stock, from_))
    workbook, open_orders, export, earlier = paths
    options = PlanOptions(
        horizon,
        service_level,
        backtest,
        season,
        keep,
        leave_out,
        overrides,
        workbook,
        open_orders,
        export,
        earlier,
        freeze,
    )
    with _searching_for(time_limit):
        return plan(sales, costs, options, ReadingOptions.among(arguments))


def compare(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> Result:
    """Set two folders of results from `plan` or `run` side by side, the earlier one first."""
    from aggplan.commands.compare import compare

    return compare(Path(first), Path(second))


def _searching_for(seconds: float | None) -> AbstractContextManager[None]:
    from aggplan.config.options import time_limit_option
    from aggplan.optimisation.time_limit import time_limit

    return time_limit(time_limit_option(seconds))
