"""Lays a plan's rows out as a worksheet, with XlsxWriter."""

import datetime
import io
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aggplan.config import Config
from aggplan.errors import import_extra
from aggplan.model.fixed import Fixed
from aggplan.scheduling.schedule import Schedule
from aggplan.support.colours import COLOURS
from aggplan.support.digits import decimals_for
from aggplan.support.folders import WORKBOOK
from aggplan.support.notes import Note, notes_if_skipped
from aggplan.workbook.formulas import FIRST_PERIOD, GIVEN, Row
from aggplan.workbook.plan_rows import PlanRows, Section
from aggplan.workbook.product_rows import KIND
from aggplan.workbook.record import (
    CORNER,
    PLAN_SHEET,
    RECORD_SHEET,
    START,
    TOTAL,
    Content,
    Record,
    WrittenRow,
    shape_of,
)

FIX_ADVICE = (
    "To plan the rest around your changes, save this workbook and run the same plan again with --fix and its name."
)
RUN_ADVICE = "To plan the rest around a change, put it under `fixed` in the config."
HEADING_ROW = 4  # from 1
CHART_ROWS = 17
MANY_PRODUCTS = 12  # with more, the results come before their long lists
CREATED = datetime.datetime(2000, 1, 1)  # the same every time, so that a rerun leaves no diff
INPUT = {"font_color": "#0000ff", "bg_color": "#fff9db", "border": 1, "border_color": "#d8dee6", "locked": False}
FIXED = INPUT | {"bg_color": "#ffd966", "bold": True}
RED = {"font_color": "#9c0006", "bg_color": "#ffc7ce"}
HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#1c3f66", "text_wrap": True, "valign": "bottom"}
SECTION = {"bold": True, "bg_color": "#e3e9f1"}
HINT = {"font_color": "#4a5565", "italic": True}


@dataclass(frozen=True, eq=False)
class PlanWorkbook:
    """Calling it writes the workbook."""

    config: Config
    schedule: Schedule
    labels: Sequence[str]  # of the horizon, and of any later periods that are planned for
    advice: str
    overruled: Collection[Fixed] = ()  # the fixed decisions that came from an edited workbook
    planners_notes: Mapping[int, str] = field(default_factory=dict)

    def __call__(self) -> bytes:
        out = io.BytesIO()
        with import_extra("xlsxwriter", "plan", "Writing a workbook").Workbook(out, {"in_memory": True}) as book:
            book.set_properties({"title": self.config.name, "created": CREATED})
            record = _Sheet(book, self).write()
            hidden = book.add_worksheet(RECORD_SHEET)
            hidden.write_string(0, 0, "The plan as it was written, from which aggplan tells your changes. Do not edit.")
            for row, text in enumerate(record.as_cells(), start=1):
                hidden.write_string(row, 0, text)
            hidden.hide()
        return out.getvalue()


def notes_if_no_workbook() -> list[Note]:
    return notes_if_skipped(WORKBOOK, "xlsxwriter", "plan", "Writing a workbook")


class _Sheet:
    def __init__(self, book: Any, plan: PlanWorkbook) -> None:
        self._book, self._plan, self._sheet = book, plan, book.add_worksheet(PLAN_SHEET)
        self._periods, self._factory = plan.config.horizon, plan.config.with_fixed([]).factory
        self._rows = PlanRows(self._factory.window(0, self._periods), plan.schedule, plan.planners_notes)
        self._headings = [START, *plan.labels[: self._periods], TOTAL, *self._rows.side_headings]
        self._fixed = {one[:3] for one in (*plan.config.fixed_decisions, *plan.overruled)}
        self._overruled = {one[:3] for one in plan.overruled}
        self._formats: dict[str, Any] = {}
        self._red = book.add_format(RED)

    def write(self) -> Record:
        """Write the sheet, and return the record by which a planner's edits are found later."""
        rows, is_long = self._rows, len(self._factory.names) > MANY_PRODUCTS
        above_the_chart = [*rows.top(), *([] if is_long else rows.products()), *rows.results()]
        below_it = [*(rows.products() if is_long else []), *rows.inputs()]
        chart_row = self._lay_out(above_the_chart, HEADING_ROW) + 1
        self._lay_out(below_it, chart_row + CHART_ROWS)
        every = [row for section in (*above_the_chart, *below_it) for row in section.rows]

        self._write_top()
        written = [self._write_row(row) for row in every]
        self._mark_fractions_of_people()
        self._add_chart(chart_row)
        self._set_widths(every)
        self._set_up_the_page(break_after=chart_row + CHART_ROWS)
        plan = self._plan
        later = [one for one in plan.overruled if one.period >= self._periods]
        later_labels = list(plan.labels[self._periods :])
        return Record(self._headings, self._periods, self._factory.opening, written, later_labels, later)

    def _format(self, **properties: object) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def _lay_out(self, sections: list[Section], last: int) -> int:
        """Give each row its number, from after the `last` on, and return the last number that was used."""
        for title, rows in sections:
            if rows:
                self._sheet.write_row(last, 1, [None] * len(self._headings), self._format(**SECTION))
                self._sheet.write_string(last, 0, title, self._format(**SECTION))
                for number, row in enumerate(rows, start=last + 2):
                    row.number = number
                last += len(rows) + 1
        return last

    def _write_top(self) -> None:
        sheet, plan = self._sheet, self._plan
        sheet.write_string(0, 0, f"Production plan: {plan.config.name}", self._format(bold=True, font_size=15))
        darker = " Darker ones are fixed already." if self._fixed else ""
        legend = f"Change the yellow cells, and the rest follows.{darker} Red breaks a limit, or is short of demand."
        for row, text in enumerate((legend, plan.advice), start=1):
            sheet.write_string(row, 0, text, self._format(**HINT))
        sheet.write_string(HEADING_ROW - 1, 0, CORNER, self._format(**HEADING))
        for column, heading in enumerate(self._headings, start=1):
            sheet.write_string(HEADING_ROW - 1, column, heading, self._format(**HEADING, align="right"))
        if self._rows.side_headings:
            sheet.set_row(HEADING_ROW - 1, 32)

    def _write_row(self, row: Row) -> WrittenRow:
        at, style = row.number - 1, _style_of(row)
        self._sheet.write_string(at, 0, row.label, self._format(**style | {"num_format": "@"}))
        cells: list[Content] = [self._number(at, 1, row.start, style)]
        for t, value in enumerate(row.values.tolist()):
            if row.formula:
                cells.append(self._formula(at, FIRST_PERIOD + t, row.formula.text(t), value, style))
            elif row.texts is not None:
                text, marks = row.texts.get(t), INPUT | {"num_format": "@", "text_wrap": True}
                write = self._sheet.write_string if text else self._sheet.write_blank
                write(at, FIRST_PERIOD + t, text, self._format(**marks))
                cells.append(None)
            elif row.decides:
                marks = FIXED if (*row.decides, t) in self._fixed else INPUT
                cells.append(self._number(at, FIRST_PERIOD + t, value, style | marks))
            else:
                cells.append(self._number(at, FIRST_PERIOD + t, value, style))
        column, periods = FIRST_PERIOD + self._periods, f"{row.address(0)}:{row.address(self._periods - 1)}"
        cells.append(self._formula(at, column, f"SUM({periods})", row.values.sum(), style) if row.has_total else None)
        for offset, heading in enumerate(self._rows.side_headings, start=1):
            cells.append(self._number(at, column + offset, row.factors.get(heading), HINT))
            if heading == KIND and row.kind:
                self._sheet.write_string(at, column + offset, row.kind, self._format(**HINT, align="right"))
        if row.is_wrong:
            self._turn_red(periods, f"OR({','.join(condition(0) for condition in row.is_wrong)})")
        overruled = [t for t in range(self._periods) if row.decides and (*row.decides, t) in self._overruled]
        return WrittenRow(row.label, cells, row.decides, overruled)

    def _number(self, row: int, column: int, value: float | None, style: dict[str, object]) -> Content:
        if value is None or not np.isfinite(value):
            if "top" in style:
                self._sheet.write_blank(row, column, None, self._format(**style))
            return None
        self._sheet.write_number(row, column, value + 0.0, self._format(**style))
        return value

    def _formula(self, row: int, column: int, text: str, value: float, style: dict[str, object]) -> Content:
        self._sheet.write_formula(row, column, f"={text}", self._format(**style), round(float(value), 9) + 0.0)
        return shape_of(f"={text}")

    def _turn_red(self, cells: str, condition: str) -> None:
        self._sheet.conditional_format(cells, {"type": "formula", "criteria": f"={condition}", "format": self._red})

    def _mark_fractions_of_people(self) -> None:
        if self._factory.staff.whole_workers:
            first, last = (self._rows.workforce.address(period) for period in (0, self._periods - 1))
            self._turn_red(f"{first}:{last}", f"ABS({first}-ROUND({first},0))>0.000001")

    def _add_chart(self, top: int) -> None:
        def series(row: Row) -> dict[str, object]:
            last = FIRST_PERIOD + self._periods - 1
            return {
                "name": [PLAN_SHEET, row.number - 1, 0],
                "categories": [PLAN_SHEET, HEADING_ROW - 1, FIRST_PERIOD, HEADING_ROW - 1, last],
                "values": [PLAN_SHEET, row.number - 1, FIRST_PERIOD, row.number - 1, last],
            }

        demand, production, stock = self._rows.charted
        bars, lines = (self._book.add_chart({"type": kind}) for kind in ("column", "line"))
        bars.add_series(series(production) | {"fill": {"color": "#a9cfe8"}, "gap": 70})
        for row, colour in ((demand, COLOURS[1]), (stock, COLOURS[2])):
            marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
            lines.add_series(series(row) | {"line": {"color": colour, "width": 2}, "marker": marker})
        bars.combine(lines)
        bars.set_title({"none": True})
        bars.set_legend({"position": "top"})
        bars.set_x_axis({"label_position": "low"})
        grid = {"visible": True, "line": {"color": "#e3e7ec"}}
        bars.set_y_axis({"name": "units", "num_format": _style_of(demand)["num_format"], "major_gridlines": grid})
        bars.set_size({"width": min(max(300 + 70 * self._periods, 600), 1200), "height": 20 * (CHART_ROWS - 1)})
        self._sheet.insert_chart(top, 0, bars, {"description": "Production, demand and closing stock by period"})

    def _set_widths(self, rows: list[Row]) -> None:
        """Make each column wide enough for an edit to make a number a digit longer."""

        def width_for(row: Row, size: float) -> int:
            return len(f"{size:,.{decimals_for(row.size) if row.size else 2 * (size < 1000)}f}") + 2

        sizes = [abs(row.values[np.isfinite(row.values)]) for row in rows]
        each = [width_for(row, own.max(initial=0.0)) for row, own in zip(rows, sizes, strict=True)]
        in_a_period = max(*each, *(len(label) + 2 for label in self._plan.labels), 9)
        in_total = max(width_for(row, own.sum()) for row, own in zip(rows, sizes, strict=True) if row.has_total)
        total = FIRST_PERIOD + self._periods
        self._sheet.set_column(0, 0, min(max(len(row.label) for row in rows) + 2, 60))
        self._sheet.set_column(1, total - 1, in_a_period)
        self._sheet.set_column(total, total, max(in_total, in_a_period))
        self._sheet.set_column(total + 1, len(self._headings) + 1, 14)

    def _set_up_the_page(self, break_after: int) -> None:
        sheet = self._sheet
        sheet.freeze_panes(HEADING_ROW, 1)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(HEADING_ROW - 1)
        sheet.set_h_pagebreaks([break_after])
        sheet.set_footer("&R&P / &N")


def _style_of(row: Row) -> dict[str, object]:
    shown = ("#,##0." + "0" * decimals_for(row.size)).rstrip(".")
    if not row.size:
        finite = row.values[np.isfinite(row.values)]
        shown = "General" if (finite % 1).any() else "#,##0"
    style: dict[str, object] = {"num_format": "0.0%" if row.is_share else shown}
    if row.role == GIVEN:
        style["font_color"] = "#4a5565"
    return style | {"bold": True, "top": 1} if row.is_strong else style
