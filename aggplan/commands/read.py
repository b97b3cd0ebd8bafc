"""`aggplan read`: what `plan` would read from a sales file."""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from aggplan.errors import InputError
from aggplan.report.numbers import as_text_in_csv, to_json
from aggplan.sales import ReadingOptions, Sales, read_products
from aggplan.sales.records.sheet import CLEAN_HEADINGS
from aggplan.support.notes import Note
from aggplan.support.wording import cut_to

FORMATS = ("text", "csv", "json")
WIDEST_NAME = 60
SCREEN = 30  # lines. After a longer table, the warnings above it are out of sight


@dataclass(frozen=True)
class Reading:
    """Stable parts: `periods`, `products`, `notes`, `text`, `summary` and `render()`."""

    _sales: Sales = field(repr=False)
    notes: tuple[Note, ...]  # the account: what was read, left out, added up and assumed

    @cached_property
    def periods(self) -> list[str]:
        """The labels of the history's periods, and then those of a forecast."""
        return self._sales.labels(0, len(self._sales.history) + len(self._sales.forecast))

    @cached_property
    def products(self) -> dict[str, list[float]]:
        """A quantity for each of the periods."""
        quantities = np.hstack([self._sales.histories, self._sales.forecasts])
        return dict(zip(self._sales.products, quantities.tolist(), strict=True))

    @property
    def text(self) -> str:
        lines = [*self.notes, "", *self._table()]
        warnings = sum(note.is_warning for note in self.notes)
        if warnings and len(lines) > SCREEN:
            lines += ["", f"See the {'warning' if warnings == 1 else f'{warnings} warnings'} above the table."]
        return "\n".join(lines) + "\n"

    @cached_property
    def summary(self) -> dict[str, Any]:
        products = {name: {**self._span(values), "values": values} for name, values in self.products.items()}
        notes = list(map(str, self.notes))
        return {"periods": self.periods, "products": products, "reading": self._sales.summary(), "notes": notes}

    def render(self, format: str = "text") -> str:
        if format not in FORMATS:
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
        if format == "json":
            return to_json(self.summary)
        if format == "text":
            return self.text
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(self._clean_rows())
        return out.getvalue()

    def _span(self, values: list[float]) -> dict[str, Any]:
        """Return a product's first and last period with sales, the number of such periods, and its total."""
        sold = np.flatnonzero(values)
        first, last = (self.periods[sold[end]] if len(sold) else None for end in (0, -1))
        return {"first": first, "last": last, "periods_with_sales": len(sold), "total": float(np.sum(values))}

    def _table(self) -> list[str]:
        spans = {name: self._span(values) for name, values in self.products.items()}
        digits = 0 if all(span["total"].is_integer() for span in spans.values()) else 2
        rows = [["Product", "First", "Last", "With sales", "Total"]]
        for name, span in spans.items():
            ends = (span["first"] or "-", span["last"] or "-")
            rows.append(
                [cut_to(name, WIDEST_NAME), *ends, f"{span['periods_with_sales']:,}", f"{span['total']:,.{digits}f}"]
            )
        # tabulate takes seconds over tens of thousands of products.
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        return [
            "  ".join(f"{text:{side}{width}}" for text, side, width in zip(row, "<<<>>", widths, strict=True))
            for row in rows
        ]

    def _clean_rows(self) -> Iterator[list[str]]:
        """Yield the clean file's rows with every digit, so that they read back the same."""
        sales, past = self._sales, len(self._sales.history)
        later = [sales.forecasts] if len(sales.forecast) else []
        if sales.spreads is not None:
            later.append(sales.spreads)
        yield list(CLEAN_HEADINGS[: 3 + len(later)])  # period, product and quantity, and then forecast and sd
        # A name's own apostrophe must not pass for the one that marks a formula as text.
        names = [as_text_in_csv(re.sub(r"^(?='+[-=+@])", "'", name)) for name in sales.products]
        for index, label in enumerate(map(as_text_in_csv, self.periods)):
            blank = [""] * len(names)
            if index < past:
                texts = [map(_in_full, sales.histories[:, index].tolist()), *(blank for _ in later)]
            else:
                texts = [blank, *(map(_in_full, values[:, index - past].tolist()) for values in later)]
                if sales.is_forecast_given is not None:  # a 0 would be read back as a forecast of nothing
                    is_given = sales.is_forecast_given[:, index - past]
                    texts = [np.where(is_given, list(column), "").tolist() for column in texts]
            yield from ([label, *cells] for cells in zip(names, *texts, strict=True))


def _in_full(value: float) -> str:
    """Format a number with all its digits. Three decimals could be taken for thousands, so they get a fourth."""
    text = np.format_float_positional(value + 0.0, trim="-") if value % 1 else str(int(value))
    return f"{text}0" if text[-4:-3] == "." else text


def read(
    file: str | os.PathLike[str], costs: str | os.PathLike[str] | Mapping[str, object] | None, options: ReadingOptions
) -> Reading:
    replaced: list[Note] = []
    if costs is not None:
        # Imported late: it loads the solvers, which take longer than most files do.
        from aggplan.planning.sales_block import open_costs_file, read_sales_block

        options, replaced = read_sales_block(open_costs_file(costs)).under(options)
    sales = read_products(Path(file), options)
    return Reading(sales, (Note(sales.description()), *replaced, *sales.notes))
