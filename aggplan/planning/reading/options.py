"""The options that settle what a sales file leaves open."""

from dataclasses import dataclass

from aggplan.errors import InputError

DATE_ORDERS = ("ymd", "dmy", "mdy")
CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": DATE_ORDERS,
    "missing": ("zero", "interpolate"),
    "repeated": ("sum", "last"),
}


@dataclass(frozen=True)
class ReadingOptions:
    column: str | None = None
    period_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: str | None = None
    repeated: str | None = None

    def __post_init__(self) -> None:
        for name, valid in CHOICES.items():
            if getattr(self, name) not in (None, *valid):
                raise InputError(f"{name} must be one of {', '.join(valid)}, not {getattr(self, name)!r}")
