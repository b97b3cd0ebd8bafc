"""What a plan's limits cost, as a table, a sentence and plain data."""

from collections.abc import Sequence

import numpy as np

from aggplan.experiments.easing import whole_key
from aggplan.experiments.limit_values import LimitValue
from aggplan.model.keys import Limit
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import percent, to_within
from aggplan.support.wording import short


def _limit_text(limit: Limit, values: Floats) -> str:
    ends = dict.fromkeys(end(values[np.isfinite(values)]) for end in (np.min, np.max))
    return " to ".join(f"{100 * end:.4g}%" if limit.share_of else f"{end:,.6g}" for end in ends)


def eased_in_words(value: LimitValue) -> str:
    """Name a limit with its eased value, as a change that the planner could make."""
    if value.bound.machine is not None and value.bound.values.any():
        return f"adding 10% to the hours of {short(value.name.removeprefix('machines.').removesuffix('.hours'))}"
    if len(set(value.relaxed[np.isfinite(value.relaxed)].tolist())) > 1:
        return f"easing {whole_key(value.name)} by a tenth"
    return f"setting {whole_key(value.name)} to {_limit_text(value.bound.limit, value.relaxed)}"


def limits_table(policy: str, values: Sequence[LimitValue], is_net: bool) -> TextTable:
    has_errors = any(value.error for value in values)
    rows = [
        [
            *(value.name, *(_limit_text(value.bound.limit, own) for own in (value.bound.values, value.relaxed))),
            *(percent(value.binds), _saving_text(value)),
            *([to_within(value.error, value.error)] if has_errors else []),
            percent(value.service),
        ]
        for value in values
    ]
    net = ", net of closing stock" if is_net else ""
    notes = [f"binds: decisions at the limit. saves: over the horizon{net}, with {policy} planned again."]
    if has_errors:
        has_gap = any(value.has_gap for value in values)
        notes.append(f"{'The search left a gap, so a' if has_gap else 'A'} saving may be off by up to its +/-.")
    if any(not value.bound.values[np.isfinite(value.bound.values)].any() for value in values):
        notes.append("A limit of 0 gets one person, or a tenth of mean demand or of capacity.")
    if any(value.saving < -value.error for value in values):
        notes.append("A negative one buys more service, or keeps a limit on stock more often.")
    header = ["limit", "now", "relaxed", "binds", "saves", *(["+/-"] if has_errors else []), "service"]
    return TextTable("What relaxing a limit by a tenth would save", header, rows, [" ".join(notes)])


def _saving_text(value: LimitValue) -> str:
    return "too small to tell" if abs(value.saving) < value.error else to_within(value.saving, value.error)


def limits_summary(values: Sequence[LimitValue]) -> dict[str, object]:
    def listed(numbers: Floats) -> list[float | None]:
        return [number if np.isfinite(number) else None for number in numbers.tolist()]

    return {
        value.name: {
            "now": listed(value.bound.values),
            "relaxed": listed(value.relaxed),
            "binds": value.binds,
            "saving": value.saving,
            "error": value.error,
            "service": value.service,
        }
        for value in values
    }
