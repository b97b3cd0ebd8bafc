"""The options that settle what a sales file leaves open."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from aggplan.documents.entries import from_python
from aggplan.documents.fields import Field
from aggplan.errors import InputError
from aggplan.sales.values.labels import DATE_ORDERS
from aggplan.support.wording import shortened

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": DATE_ORDERS,
    "missing": ("zero", "interpolate"),
    "repeated": ("sum", "last"),
    "as_": ("history", "forecast"),
    "negative": ("sales", "returns"),
    "cumulative": ("yes", "no"),
    "incomplete": ("drop", "keep", "keep-first", "keep-last"),
    "period": ("week", "month", "quarter"),
}
REPEATABLE = ("column", "period_column", "sheet", "where")
OneOrSeveral = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    column: OneOrSeveral = None
    period_column: OneOrSeveral = None
    product_column: str | None = None
    where: OneOrSeveral = None
    sheet: OneOrSeveral = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: str | None = None
    repeated: str | None = None
    negative: str | None = None
    cumulative: str | None = None
    incomplete: str | None = None
    as_: str | None = None
    sd: float | str | None = None
    ordered_column: str | None = None
    due_column: str | None = None
    delivered_column: str | None = None
    today: str | datetime.date | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        for name, valid in CHOICES.items():
            if getattr(self, name) not in (None, *valid):
                raise InputError(f"{name} must be one of {', '.join(valid)}, not {getattr(self, name)!r}")
        if self.spread and self.as_ == "history":
            raise InputError("--sd is the spread of a forecast, and does not go with --as history")
        if self.due_column and self.period_column:
            raise InputError("--due-column names the periods, and so does not go with --period-column")
        if self.ordered_column and not (self.due_column or self.period_column):
            raise InputError("--ordered-column needs --due-column, the date on which each line is due")
        if self.delivered_column and not self.is_order_book:
            raise InputError("--delivered-column needs --due-column, the date on which each line is due")
        if self.is_order_book and (self.spread or self.as_ == "forecast" or self.cumulative == "yes"):
            raise InputError("an order book has single orders: it is no forecast, and has no running totals")

    @property
    def is_order_book(self) -> bool:
        """Whether the lines are orders, of which those that are not due yet are booked."""
        return bool(self.ordered_column or self.due_column or self.today)

    @property
    def day_of_export(self) -> datetime.date | None:
        """The date that --today gives."""
        if not self.today:
            return None
        try:
            return datetime.date.fromisoformat(str(self.today).strip()[:10])
        except ValueError:
            raise InputError(f"--today must be a date such as 2026-03-01, not {shortened(str(self.today))}") from None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "ReadingOptions":
        """From the arguments of a public function."""
        own = {field.name: arguments[field.name] for field in fields(cls)}
        if isinstance(own["cumulative"], bool):
            own["cumulative"] = "yes" if own["cumulative"] else "no"
        return cls(**own)

    @cached_property
    def spread(self) -> tuple[float, bool] | None:
        """--sd, and whether it is a share of each period's mean."""
        if self.sd is None:
            return None
        return _number("the value", self.sd, "--sd", percent=True), str(self.sd).strip().endswith("%")

    @property
    def names_all_columns(self) -> bool:
        """The user has said where the periods, the products and the quantities are."""
        return bool((self.period_column or self.due_column) and self.product_column and self.column)

    def keeps_incomplete(self, end: str) -> bool:
        """The `end` is "first" or "last"."""
        return self.incomplete in ("keep", f"keep-{end}")

    def over(self, defaults: "ReadingOptions") -> "ReadingOptions":
        """These where they are given, and the defaults elsewhere."""
        given = {
            field.name: value for field in fields(self) if (value := getattr(self, field.name)) not in (None, (), [])
        }
        if self.as_ == "history":
            given["sd"] = None
        elif self.spread:
            given["as_"] = self.as_
        if self.due_column or self.period_column:  # each takes the other's place
            given |= {"due_column": self.due_column, "period_column": self.period_column}
        return replace(defaults, **given)


def listed(option: OneOrSeveral) -> list[str]:
    """An option that may be given once or several times."""
    if option is None:
        return []
    return [str(item) for item in option] if isinstance(option, list | tuple) else [str(option)]


def terms_of(text: str, known: set[str], option: str) -> list[tuple[str, float]]:
    """`A + 2*B` as names and weights. A `known` name, which is in lower case, is taken whole, whatever is in it."""
    if text.strip().casefold() in known:
        return [(text.strip(), 1.0)]
    terms = []
    for part in split_between_names(text, "+" if "+" in text or "*" in text else ",", known):
        weight, star, name = (piece.strip() for piece in part.rpartition("*"))
        if part.casefold() in known:
            star, name = "", part
        elif star and weight.casefold() in known and (name.casefold() not in known or not weight[:1].isdigit()):
            weight, name = name, weight
        terms.append((name, _number(f"the weight of {name!r}", weight, option) if star else 1.0))
    return terms


def split_between_names(text: str, separator: str, known: set[str]) -> list[str]:
    """Splits at the separator, except inside a `known` name such as `Sofa, big`."""
    pieces, parts = text.split(separator), []
    while pieces:
        joins = (separator.join(pieces[:count]).strip().casefold() for count in range(len(pieces), 0, -1))
        fitting = (skipped for skipped, name in enumerate(joins) if {name, re.sub(r"^[\d. ]+\* *", "", name)} & known)
        count = len(pieces) - next(fitting, len(pieces) - 1)
        parts.append(separator.join(pieces[:count]).strip())
        pieces = pieces[count:]
    return parts


def _number(what: str, value: object, option: str, percent: bool = False) -> float:
    return Field(what, from_python(value, option)).number(low=0, percent=percent)
