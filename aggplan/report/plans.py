"""A plan by period, and what its limits cost, as tables and as plain data."""

from collections.abc import Mapping, Sequence

import numpy as np

from aggplan.experiments.limit_values import LimitValue
from aggplan.experiments.schedule import PEOPLE_COLUMNS
from aggplan.report.numbers import amount, fixed, percent, to_csv
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats


def plan_csv(labels: Sequence[str], plan: Mapping[str, Floats]) -> str:
    return to_csv([("period", *plan), *zip(labels, *(values.tolist() for values in plan.values()), strict=True)])


def plan_table(
    title: str, labels: Sequence[str], plan: Mapping[str, Floats], notes: Sequence[str] = (), people_decimals: int = 1
) -> TextTable:
    size = float(plan["demand"].max())
    columns = [
        [fixed(value, people_decimals) if name in PEOPLE_COLUMNS else amount(value, size) for value in values]
        for name, values in plan.items()
    ]
    return TextTable(title, ["period", *plan], list(zip(labels, *columns, strict=True)), notes)


def _limit_text(name: str, values: Floats) -> str:
    ends = dict.fromkeys(end(values[np.isfinite(values)]) for end in (np.min, np.max))
    return " to ".join(f"{100 * end:.4g}%" if name == "overtime_share" else f"{end:,.6g}" for end in ends)


def limits_table(policy: str, values: Sequence[LimitValue], cost: float, error: float) -> TextTable:
    rows = [
        [
            *(value.name, _limit_text(value.name, value.now), _limit_text(value.name, value.relaxed)),
            *(percent(value.binds), amount(value.saving, cost), percent(value.service)),
        ]
        for value in values
    ]
    doubt = f" The grid moves a saving by about {amount(error, cost)}." if error else ""
    dearer = " A negative one buys more service, or keeps a limit on stock more often." * any(
        value.saving < -error for value in values
    )
    note = f"binds: decisions at the limit. saves: over the horizon, with {policy} planned again.{doubt}{dearer}"
    header = ["limit", "now", "relaxed", "binds", "saves", "service"]
    return TextTable("What relaxing a limit by a tenth would save", header, rows, [note])


def limits_summary(values: Sequence[LimitValue]) -> dict[str, object]:
    def listed(numbers: Floats) -> list[float | None]:
        return [number if np.isfinite(number) else None for number in numbers.tolist()]

    return {
        value.name: {
            "now": listed(value.now),
            "relaxed": listed(value.relaxed),
            "binds": value.binds,
            "saving": value.saving,
            "service": value.service,
        }
        for value in values
    }
