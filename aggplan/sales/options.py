"""The options that settle what a sales file leaves open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from aggplan.config.document import from_python
from aggplan.config.fields import Field
from aggplan.errors import InputError

DATE_ORDERS = ("ymd", "dmy", "mdy")
CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": DATE_ORDERS,
    "missing": ("zero", "interpolate"),
    "repeated": ("sum", "last"),
    "as_": ("history", "forecast"),
}


@dataclass(frozen=True)
class ReadingOptions:
    column: str | Sequence[str] | None = None
    period_column: str | Sequence[str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: str | None = None
    repeated: str | None = None
    as_: str | None = None
    sd: float | str | None = None

    def __post_init__(self) -> None:
        for name, valid in CHOICES.items():
            if getattr(self, name) not in (None, *valid):
                raise InputError(f"{name} must be one of {', '.join(valid)}, not {getattr(self, name)!r}")
        if self.spread and self.as_ == "history":
            raise InputError("--sd is the spread of a forecast, and does not go with --as history")

    @cached_property
    def spread(self) -> tuple[float, bool] | None:
        """--sd, and whether it is a share of each period's mean."""
        if self.sd is None:
            return None
        field = Field("the value", from_python(self.sd, "--sd"))
        return field.number(low=0, percent=True), field.text().endswith("%")


def listed(option: str | Sequence[str] | None) -> list[str]:
    """An option that may be given once or several times."""
    if option is None:
        return []
    return [str(item) for item in option] if isinstance(option, list | tuple) else [str(option)]


def terms_of(text: str, names: Sequence[str], option: str) -> list[tuple[str, float]]:
    """`A + 2*B` as names and weights. A name that the file has is taken whole, whatever is in it."""
    known = {name.casefold() for name in names}
    if text.strip().casefold() in known:
        return [(text.strip(), 1.0)]
    terms = []
    for part in re.split(r"\+" if "+" in text or "*" in text else ",", text):
        weight, star, name = (piece.strip() for piece in part.rpartition("*"))
        if star and weight.casefold() in known and (name.casefold() not in known or not weight[:1].isdigit()):
            weight, name = name, weight
        field = Field(f"the weight of {name!r}", from_python(weight if star else 1, option))
        terms.append((name, field.number(low=0)))
    return terms
