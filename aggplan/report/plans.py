"""A plan by period, and what its limits cost, as tables and as plain data."""

from collections.abc import Mapping, Sequence

import numpy as np

from aggplan.experiments.limit_values import LimitValue
from aggplan.experiments.schedule import PEOPLE_COLUMNS
from aggplan.report.numbers import to_csv
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import amount, fixed, percent, to_within

DECISIONS = ("production", "overtime", "bought")


def plan_csv(labels: Sequence[str], plan: Mapping[str, Floats]) -> str:
    return to_csv([("period", *plan), *zip(labels, *(values.tolist() for values in plan.values()), strict=True)])


def plan_table(
    title: str,
    labels: Sequence[str],
    plan: Mapping[str, Floats],
    notes: Sequence[str] = (),
    people_decimals: int = 1,
    spread: float = 0.0,
) -> TextTable:
    """With the `spread` of demand, all but the first period's decision are estimates."""
    size = float(plan["demand"].max())

    def shown(name: str, period: int, value: float) -> str:
        if name in PEOPLE_COLUMNS:
            return fixed(value, people_decimals)
        is_decided = period == 0 and name in DECISIONS
        return amount(value, size) if is_decided or not spread else to_within(value, spread)

    columns = [[shown(name, *pair) for pair in enumerate(values.tolist())] for name, values in plan.items()]
    return TextTable(title, ["period", *plan], list(zip(labels, *columns, strict=True)), notes)


def _limit_text(name: str, values: Floats) -> str:
    ends = dict.fromkeys(end(values[np.isfinite(values)]) for end in (np.min, np.max))
    return " to ".join(f"{100 * end:.4g}%" if name == "overtime_share" else f"{end:,.6g}" for end in ends)


def limits_table(policy: str, values: Sequence[LimitValue], is_net: bool) -> TextTable:
    rows = [
        [
            *(value.name, _limit_text(value.name, value.now), _limit_text(value.name, value.relaxed)),
            *(percent(value.binds), _saving_text(value), percent(value.service)),
        ]
        for value in values
    ]
    net = ", net of closing stock" if is_net else ""
    notes = [f"binds: decisions at the limit. saves: over the horizon{net}, with {policy} planned again."]
    if error := max(value.error for value in values):
        has_gap = any(value.has_gap for value in values)
        cause = "The search left a gap, which moves" if has_gap else "The grid and the sample move"
        notes.append(f"{cause} a saving by up to about {to_within(error, error)}.")
    if any(not value.now[np.isfinite(value.now)].any() for value in values):
        notes.append("A limit of 0 gets one person, or a tenth of mean demand or of capacity.")
    if any(value.saving < -value.error for value in values):
        notes.append("A negative one buys more service, or keeps a limit on stock more often.")
    header = ["limit", "now", "relaxed", "binds", "saves", "service"]
    return TextTable("What relaxing a limit by a tenth would save", header, rows, [" ".join(notes)])


def _saving_text(value: LimitValue) -> str:
    return "too small to tell" if abs(value.saving) < value.error else to_within(value.saving, value.error)


def limits_summary(values: Sequence[LimitValue]) -> dict[str, object]:
    def listed(numbers: Floats) -> list[float | None]:
        return [number if np.isfinite(number) else None for number in numbers.tolist()]

    return {
        value.name: {
            "now": listed(value.now),
            "relaxed": listed(value.relaxed),
            "binds": value.binds,
            "saving": value.saving,
            "error": value.error,
            "service": value.service,
        }
        for value in values
    }
