"""The columns whose numbers become records: one of quantities, or one for each product."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aggplan.errors import InputError
from aggplan.sales.account import Account
from aggplan.sales.guesses import Doubt, Guess
from aggplan.sales.options import ReadingOptions
from aggplan.sales.records.asked import Asked
from aggplan.sales.records.columns import ADDED, Column, as_sum
from aggplan.sales.records.headings import Headings, is_quantity
from aggplan.sales.records.measures import (
    choose_quantities,
    holds_measures,
    is_in_percent,
    length_of,
    likely_quantities,
)
from aggplan.sales.records.spreads import spreads_among, spreads_of
from aggplan.sales.records.year_grid import Body
from aggplan.sales.values.cells import refuse_unsaved
from aggplan.sales.values.groups import count_distinct
from aggplan.sales.values.numbers import are_whole, is_written_as_money, rough_values
from aggplan.sales.values.words import (
    FORECAST,
    HISTORY,
    MONEY,
    OTHER_LABEL,
    OTHER_MEASURE,
    QUANTITY,
    only_measures,
    only_totals,
    says_forecast,
    says_quantity,
    says_what_is_measured,
    spread_subject,
    words,
)
from aggplan.support.wording import joined

FEW_COLUMNS = 3  # so few may be a quantity, a price and an amount in a language that we do not know


@dataclass(frozen=True, eq=False)
class Line:
    """A column whose numbers become records."""

    column: Column
    subject: tuple[str, ...] = ()
    measure: str = ""
    weight: float = 1.0
    pick: int = 0  # which term of --column named it. Those of different terms add up without being asked
    is_forecast: bool = False  # by its heading
    spread: Column | None = None


@dataclass(frozen=True, eq=False)
class Chooser:
    body: Body
    headings: Headings
    options: ReadingOptions
    account: Account

    def lines(self, asked: Asked) -> list[Line]:
        spreads = list(filter(self._may_be_spread, spreads_among(self.body.numbers)))
        candidates = [column for column in self.body.numbers if column not in spreads] or self.body.numbers
        if asked.of_columns or asked.of_measures:
            lines = self._lines_named(asked, candidates)
        else:
            lines = list(map(self._line, self._choose_columns(candidates)))
        lines = self._mark_forecasts(lines, candidates)
        means = [line.column for line in lines if line.is_forecast] or [line.column for line in lines]
        spreads = [column for column in spreads if column not in {line.column for line in lines}]
        if len(lines) > 1:  # beside several products, a bare `Std` is one more
            spreads = [column for column in spreads if spread_subject(column.name) or len(means) == 1]
        own = spreads_of(means, spreads, len(candidates) > 1, self.options, self.account)
        return [replace(line, spread=own.get(line.column)) for line in lines]

    def peers_of(self, lines: Sequence[Line]) -> list[Column]:
        """The columns of other products, whose sales show that a period has taken place."""
        if not self._has_products():
            return []
        measures = {line.measure for line in lines if line.subject and not line.is_forecast}
        peers = (column for column in self._of_products() if not self._may_be_money(column))
        return [column for column in peers if self.headings.of[column].measure in measures]

    def _may_be_spread(self, column: Column) -> bool:
        """Under a corner such as `Item`, Std is a product."""
        measure = self.headings.of[column].measure
        return spread_subject(measure) is not None if measure else not self.headings.are_declared

    def _line(self, column: Column, weight: float = 1.0, pick: int = 0) -> Line:
        subject, measure = self.headings.of[column]
        return Line(column, subject, measure if subject else column.name, weight, pick)

    def _lines_named(self, asked: Asked, candidates: list[Column]) -> list[Line]:
        weight_of = {column: term.weight for term, columns in asked.of_measures.items() for column in columns}
        lines: dict[Column, Line] = {}
        for pick, (term, columns) in enumerate((asked.of_columns or asked.of_measures).items(), start=1):
            if measured := [column for column in columns if column in weight_of]:
                columns = measured
            elif len(columns) > 1:
                columns = self._choose_measure([c for c in columns if c in candidates] or columns)
            for column in columns:
                if column in lines:
                    raise InputError(f"--column names {self.account.column} {column} twice")
                weight = term.weight * (weight_of.get(column, 1.0) if asked.of_columns else 1.0)
                lines[column] = self._line(column, weight, pick)
        return list(lines.values())

    def _choose_columns(self, candidates: list[Column]) -> list[Column]:
        products = [column for column in self._of_products() if column in candidates]
        if self._has_products():
            self._check_doubtful_headings(products)
            return self._choose_measure(products)
        in_lines = self._has_product_rows() or count_distinct(self.body.periods.codes) < len(self.body.periods)
        for column in likely_quantities(candidates) or candidates:
            refuse_unsaved(column.cells)
        parts = [c for c in candidates if not only_totals(c.name) and not words(c.name) & OTHER_MEASURE]
        unknown = [column for column in parts if not only_measures(column.name)]
        has_quantity = any(words(column.name) & QUANTITY for column in candidates)
        can_add = not in_lines and not has_quantity and (len(unknown) > 2 or len(unknown) == len(parts) == 2)
        advice = (
            f"; if they are products, add up those you plan, as in --column {self._sum_of(parts)}" if can_add else ""
        )
        return choose_quantities(candidates, self.options, self.account, in_lines=in_lines, advice=advice)

    def _of_products(self) -> list[Column]:
        def names_product(column: Column) -> bool:
            subject, measure = self.headings.of[column]
            return bool(subject) and (bool(measure) or not is_in_percent(column))

        return list(filter(names_product, self.body.numbers))

    def _may_be_money(self, column: Column) -> bool:
        """`Price per chair` and `Cost Cutter` may be money, but `Milk 2%` is a name."""
        name = re.sub(r"\d ?%|[$€£] ?\d|\d ?[$€£]", "", column.name)
        is_named = self.headings.are_declared or self.headings.of[column].measure
        return not is_named and bool(words(name) & (MONEY | {"%"}))

    def _has_product_rows(self) -> bool:
        return any(label.holds_products for label in self.body.labels) and not self.account.across

    def _has_products(self) -> bool:
        """Whether the columns are products, and not measures whose names we do not know."""
        columns = [column for column in self._of_products() if not self._may_be_money(column)]
        if self.headings.are_declared:
            return bool(columns)
        sold = [column for column in columns if is_quantity(self.headings.of[column].measure)] or columns
        names = {self.headings.of[column].subject for column in sold if not only_totals(column.name)}
        if len(names) < 2 or self._has_product_rows():
            return False
        if all(self.headings.of[column].measure for column in sold):
            return True
        some_are_money = any(is_written_as_money(c.cells) for c in sold) and any(are_whole(c.cells) for c in sold)
        if (some_are_money and len(sold) <= FEW_COLUMNS) or 0 < sum(map(_are_fractions, sold)) < len(sold):
            return False
        # A row for each period, or for each of its customers or regions. Other rows may be the products.
        known = [label.cells.codes for label in self.body.labels if self._names_no_products(label)]
        has_labels = self.body.periods.filled.any()
        return not has_labels or count_distinct(self.body.periods.codes, *known) == len(self.body.periods)

    def _names_no_products(self, label: Column) -> bool:
        is_of_measures = self.account.across and holds_measures(label)
        return bool(words(label.name) & OTHER_LABEL) or label.number == ADDED or is_of_measures

    def _check_doubtful_headings(self, products: list[Column]) -> None:
        """Any word may name a product, be it `Value` or `Budget`. But `Chair stock` beside `Chair` hardly does."""
        names = {column.name.casefold() for column in products}
        measures = {self.headings.of[column].measure for column in products}

        def doubt_about(column: Column) -> Doubt:
            start, _, end = column.name.rpartition(" ")
            if column in products:
                is_a_measure = (start.casefold() in names and says_what_is_measured(end)) or self._may_be_money(column)
                return Doubt.GRAVE if is_a_measure and measures == {""} else Doubt.NONE
            if len(words(start if end in measures else column.name)) != 1:
                return Doubt.NONE
            if measures == {""} and (words(end) & (FORECAST | {"value"}) or spread_subject(end) is not None):
                return Doubt.GRAVE
            return Doubt.SLIGHT if are_whole(column.cells) and not is_in_percent(column) else Doubt.NONE

        doubts = {column: doubt for column in self.body.numbers if (doubt := doubt_about(column))}
        if doubts and not self.headings.are_declared:
            sold = [column for column in products if is_quantity(self.headings.of[column].measure)]
            sure = [column for column in sold if column not in doubts and not only_totals(column.name)]
            every = sorted([*sure, *doubts], key=lambda column: column.number)
            sizes = {column: np.nansum(np.abs(rough_values(column.cells))) for column in every}
            text = f"{self.account.column} {joined(list(map(str, doubts)))} may be a product, or something else"
            undo = f"If it is a product, say --column {self._sum_of(every)}."
            share = sum(map(sizes.__getitem__, doubts)) / (sum(sizes.values()) or 1)
            confirm = f"If not, say --column {self._sum_of(sure)}."
            self.account.guess(Guess(max(doubts.values()), text, share, undo, confirm))

    def _sum_of(self, columns: Sequence[Column]) -> str:
        return as_sum(columns, self.body.numbers)

    def _choose_measure(self, columns: list[Column]) -> list[Column]:
        """Each measure is judged by its longest column."""
        by_measure: dict[str, list[Column]] = {}
        for column in columns:
            by_measure.setdefault(self.headings.of[column].measure, []).append(column)
        if len(by_measure) == 1:
            return columns
        samples = {
            replace(max(own, key=length_of), levels=(measure or "quantity",), number=ADDED): own
            for measure, own in by_measure.items()
        }
        chosen = choose_quantities(list(samples), self.options, self.account, in_lines=True)
        return [column for sample in chosen for column in samples[sample]]

    def _mark_forecasts(self, lines: list[Line], candidates: list[Column]) -> list[Line]:
        forecasts = [line for line in lines if says_forecast(line.measure)]
        if not forecasts:
            return lines
        sales = [line for line in lines if line not in forecasts]
        may_be_products = len(lines) > 2 or not any(says_quantity(line.measure) for line in sales)
        if sales and may_be_products and not forecasts[0].subject:
            last_sale = max(length_of(line.column) for line in sales)
            if all(length_of(line.column) <= last_sale for line in forecasts):
                return lines  # a product called Budget
        if not sales and self.options.as_ != "history" and not forecasts[0].subject:
            past = [column for column in likely_quantities(candidates) if not says_forecast(column.name)]
            if len(past) == 1 and words(past[0].name) & (HISTORY | QUANTITY):
                sales = [self._line(past[0])]
        return [*sales, *(replace(line, is_forecast=True) for line in forecasts)]


def _are_fractions(column: Column) -> bool:
    """Fractions are no sales, but a discount or the like."""
    return bool(np.nanmax(np.abs(rough_values(column.cells.sample)), initial=0) <= 1) and not are_whole(column.cells)
