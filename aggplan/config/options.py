"""Numbers that are given as options, checked as a config's are."""

from aggplan.documents.entries import from_python
from aggplan.documents.fields import Field
from aggplan.optimisation.time_limit import DEFAULT_SECONDS

MAX_SECONDS = 1e6


def whole_option(option: str, value: int | None, low: int, high: int) -> int | None:
    return None if value is None else Field("the value", from_python(value, option)).integer(low, high)


def time_limit_option(value: float | str | None) -> float:
    """Read the seconds that all of a command's searches for whole numbers share."""
    if value is None:
        return DEFAULT_SECONDS
    return Field("the number of seconds", from_python(value, "--time-limit")).number(1, MAX_SECONDS)
