"""Lengths of time in a config, such as a lead time or so many days of cover, counted in periods."""

import re

from aggplan.documents.entries import Entry
from aggplan.documents.fields import Field
from aggplan.support.wording import shortened

YEAR = 365.25
MONTH = YEAR / 12  # the period of a config, which has no calendar
DAYS = {"day": 1.0, "week": 7.0, "month": MONTH, "quarter": YEAR / 4, "year": YEAR}
_DURATION = re.compile(rf"(?P<count>[\d.,+-]+)\s*(?P<unit>period|{'|'.join(DAYS)})s?", re.IGNORECASE)
LONGEST = 2400  # periods


def is_a_duration(field: Field) -> bool:
    return isinstance(field.entry.value, str) and bool(_DURATION.fullmatch(field.text()))


def periods_in(field: Field, period_days: float | None) -> float:
    """Read a number of periods, or a time such as `15 days`. `period_days` is None where periods have no length."""
    match = _DURATION.fullmatch(field.text())
    if match is None:
        return field.number(0, LONGEST)
    count, unit = Field(field.key, Entry(match["count"], field.entry.where)).number(low=0), match["unit"].lower()
    if unit != "period":
        if period_days is None:
            field.fail(f"is {shortened(field.text())}, but the periods have no dates. Write it in periods: 2 periods.")
        count *= DAYS[unit] / period_days
    if count > LONGEST:
        field.fail(f"is over {LONGEST:,} periods")
    return count


def whole_periods_in(field: Field, period_days: float | None) -> int:
    """Read a lead time, which must be a whole number of periods."""
    periods = periods_in(field, period_days)
    if abs(periods - round(periods)) > 0.005 * periods:  # a year is not quite 52 weeks
        length = f" of about {period_days:.0f} days" if period_days else ""
        nearest = f"{int(periods)} or {int(periods) + 1}"
        field.fail(f"is {shortened(field.text())}, but must be a whole number of periods{length}. Write {nearest}.")
    return round(periods)
