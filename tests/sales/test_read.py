"""`aggplan read`, and the kinds of export that have several products, statuses and totals."""

import csv
import datetime
import io
import json
import random
import re
from pathlib import Path

import openpyxl
import pytest
import xlwt
import yaml
from advice import first_advice, following_advice
from helpers import ROOT

import aggplan
from aggplan import InputError
from aggplan.sales import ReadingOptions, read_sales
from aggplan.support.progress import listening

CASES, COSTS = ROOT / "tests" / "cases", ROOT / "tests" / "format_1_costs.yaml"
MONTHS = [f"{2022 + n // 12}-{n % 12 + 1:02}" for n in range(24)]
_rng = random.Random(1)
A, B, C, D = ([_rng.randint(level, 2 * level) for _ in MONTHS] for level in (500, 300, 100, 50))


def as_one(path, **options):
    return read_sales(path, ReadingOptions(**options))


def plus(*series):
    return [sum(values) for values in zip(*series, strict=True)]


def long(heading, *named):
    rows = ([month, name, values[index]] for index, month in enumerate(MONTHS) for name, values in named)
    return [["Month", heading, "Qty"], *rows]


@pytest.mark.parametrize(
    ("name", "options", "total", "asks"),
    [
        ("not_sold.csv", {"repeated": "sum"}, 23_986, "'Cancelled' and 'Quotation'"),
        ("group_subtotals.csv", {"repeated": "sum"}, 31_157, None),
        ("name_is_keyword.csv", {}, 23_986, "--repeated sum"),
        ("last_month_by_product.csv", {"repeated": "sum"}, 28_570, None),
        ("qty_amount_pairs.xlsx", {"column": "Chair", "repeated": "sum"}, 14_360, None),
        ("numeric_codes.csv", {"column": "3"}, 14_360, "both a name and the position"),
        ("numeric_codes.csv", {"column": "position:3"}, 9_626, None),
        ("ds_y.csv", {}, 14_360, None),
        ("product_blocks.csv", {"repeated": "sum"}, 23_986, None),
        ("sum_hint.csv", {}, 31_157, "add up those you plan"),
        ("all_negative.csv", {}, 23_986, "goods issued"),
        ("running_total.csv", {}, 23_986, "running totals"),
    ],
)
def test_cases(name, options, total, asks):
    if asks:
        with pytest.raises(InputError, match=asks) as refusal:
            as_one(CASES / name, **options)
        options = options | first_advice(str(refusal.value))
    sales = as_one(CASES / name, **options)
    assert (sales.history.sum(), sales.labels(0, len(sales.history))[::23]) == (total, ["2024-01", "2025-12"])


@pytest.mark.parametrize("missing", [None, "zero", "interpolate"])
def test_a_product_that_has_ended_is_planned_from_the_files_end(missing):
    result = aggplan.plan(CASES / "ended_product.csv", COSTS, column="Table", missing=missing, backtest=0, horizon=1)
    assert result.summary["reading"]["history"]["values"][-5:] == [pytest.approx(900, abs=100), 0, 0, 0, 0]
    assert result.summary["next_period"]["period"] == "2026-01"
    assert result.summary["forecast"]["mean"][0] < 300


def test_a_percent_sign_that_a_format_only_adds():
    sales = as_one(CASES / "percent_format.xlsx", as_="forecast")
    assert sales.spread == pytest.approx(0.1 * sales.forecast)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_what_a_format_shows_is_kept(tmp_path, kind):
    rows = [["Month", "SKU", "Forecast", "sd"], *([month, code, 200, 10] for month in MONTHS for code in (7, 42))]
    formats = ["General", "0000", "General", '_-0" %"_-;\\-0" %"']
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
            for cell, number_format in zip(book.active[book.active.max_row], formats, strict=True):
                cell.number_format = number_format
    else:
        book, styles = xlwt.Workbook(), [xlwt.easyxf(num_format_str=text) for text in formats]
        sheet = book.add_sheet("Sales")
        for index, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(index, column, value, styles[column])
    book.save(tmp_path / f"sales.{kind}")
    clean = aggplan.read(tmp_path / f"sales.{kind}").render("csv").splitlines()
    assert clean[:3] == ["period,product,quantity,forecast,sd", "2022-01,0007,,200,20", "2022-01,0042,,200,20"]


def test_shares_show_kinds_that_no_word_list_knows(saved):
    reading = aggplan.read(saved(*long("Status", ("Wysłane", [77] * 24), ("Anulowane", [23] * 24))), repeated="sum")
    assert "Status: Wysłane 77%, Anulowane 23%." in reading.notes
    assert reading.summary["reading"]["shares"] == {"Status": {"Wysłane": 0.77, "Anulowane": 0.23}}


def test_rows_that_look_like_no_sale_are_never_left_out_unasked():
    reading = aggplan.read(CASES / "not_sold.csv", repeated="sum")
    assert sum(map(sum, reading.products.values())) == 31_157
    assert [note for note in reading.notes if '--where "Status!=Cancelled,Quotation"' in note and note.is_warning]
    assert as_one(CASES / "not_sold.csv", repeated="sum", where="Status=*").history.sum() == 31_157


def test_returns_that_are_negative_are_taken_off_and_positive_ones_asked_about(saved):
    negative = saved(*long("Type", ("Invoice", A), ("Credit note", [-value for value in D])))
    assert as_one(negative, repeated="sum").history.tolist() == [a - d for a, d in zip(A, D, strict=True)]
    with pytest.raises(InputError, match="'Credit note' under 'Type'"):
        as_one(saved(*long("Type", ("Invoice", A), ("Credit note", D))), repeated="sum")


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Status!=Canceled", "Did you mean 'Cancelled'"),
        ("Status=Open", "The column has 'Confirmed', 'Cancelled' and 'Quotation'"),
        ("State=Confirmed", "fits none of these.*Status"),
        ("Status", "takes"),
        ("Qty>=5", "takes"),
        (["Status=Confirmed", "Status=Cancelled"], "no row passes"),
    ],
)
def test_a_slip_in_a_condition_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        aggplan.read(CASES / "not_sold.csv", where=where)


def test_conditions_combine_and_know_names_with_commas(saved):
    rows = [[m, item, who, 5] for m in MONTHS for item in ("Søfa, big", "Bed", "big") for who in ("North", "South")]
    path = saved(["Month", "Item", "Region", "Qty"], *rows)
    reading = aggplan.read(path, where=["item=søfa, big,Bed", "Region!=South", f"Month!={MONTHS[0]}"])
    assert (reading.products, reading.periods) == ({"Søfa, big": [5] * 23, "Bed": [5] * 23}, MONTHS[1:])


def test_a_product_that_equals_two_others_only_now_and_then_is_kept(saved):
    third = [*plus(A, B)[:5], *C[5:]]
    reading = aggplan.read(saved(*long("Item", ("A", A), ("B", B), ("C", third))))
    assert (reading.products["C"], [note for note in reading.notes if note.is_warning]) == (third, [])
    assert len(aggplan.read(saved(*long("Item", ("A", [10] * 24), ("B", [20] * 24), ("C", [30] * 24)))).products) == 3


TREE = {"Bench": D, "Chair": A, "Desk": B, "Desks": plus(B, D), "Seating": plus(A, C), "Stool": C}
LEAVES = ["Bench", "Chair", "Desk", "Stool"]


@pytest.mark.parametrize("order", [list(TREE), ["Desks", "Seating", *LEAVES]], ids=["by name", "groups first"])
def test_groups_are_found_wherever_they_stand(saved, order):
    path = saved(*long("Item", *((name, TREE[name]) for name in order)))
    assert list(aggplan.read(path).products) == LEAVES
    assert as_one(path, column="Seating").history.tolist() == TREE["Seating"]
    assert as_one(path, column="Seating + Desk").history.tolist() == plus(A, B, C)


def test_totals_in_both_directions(saved):
    cells = {"North": (A, B), "South": (C, D), "Total": (plus(A, C), plus(B, D))}
    rows = [[m, name, a[i], b[i], a[i] + b[i]] for i, m in enumerate(MONTHS) for name, (a, b) in cells.items()]
    path = saved(["Month", "Region", "Chair", "Table", "Total"], *rows)
    assert following_advice(aggplan.read, path).products == {"Chair": plus(A, C), "Table": plus(B, D)}
    assert aggplan.read(path, where="Region!=South").products == {"Chair": A, "Table": B}


@pytest.mark.parametrize("name", ["Total", "Company"])
def test_a_total_with_a_slip_is_asked_about(saved, name):
    path = saved(*long("Item", ("A", A), ("B", B), (name, [9, *plus(A, B)[1:]])))
    with pytest.raises(InputError, match=f"'{name}' under 'Item' may be a total"):
        as_one(path, repeated="sum")
    assert following_advice(as_one, path).history.tolist() == plus(A, B)


def test_a_month_that_is_cut_off_is_incomplete_for_every_product(saved):
    days = [datetime.date(2024, 1, 1) + datetime.timedelta(n) for n in range(196)]
    rows = [[day, "Daily", 1] for day in days] + [[day, "Rare", 5] for day in days if day.day == 3]
    reading = aggplan.read(saved(["Date", "Item", "Qty"], *rows), column="Rare")
    assert (reading.periods[-1], reading.products) == ("2024-06", {"Rare": [5] * 6})


def test_an_orders_status_holds_for_all_its_lines(saved):
    rows = []
    for order in range(240):
        date, status = datetime.date(2024, order // 20 + 1, order % 20 + 5), "voided" if order % 4 == 0 else "paid"
        rows += [[f"#{order}", status, date if status == "paid" else "", date, 1, "Board", "true"]]
        rows += [[f"#{order}", "", "", date, 2, "Wax", "true"]] * (order % 2 == 0)
    headings = ["Name", "Financial Status", "Paid at", "Created at", "Lineitem quantity", "Lineitem name"]
    reading = following_advice(aggplan.read, saved([*headings, "Lineitem taxable"], *rows))
    assert reading.products == {"Board": [15] * 12, "Wax": [10] * 12}


def test_a_serial_number_is_no_quantity(saved):
    path = saved(["Sr", "Month", "Widgets"], *zip(range(1, 25), MONTHS, A, strict=True))
    assert as_one(path).history.tolist() == A


def test_money_under_sales_beside_a_stock_quantity_is_asked_about(saved):
    path = saved(["Month", "Stock Qty", "Sales"], *([month, a, 45 * a] for month, a in zip(MONTHS, A, strict=True)))
    with pytest.raises(InputError, match=r"'Sales'.*'Stock Qty'"):
        as_one(path)
    assert as_one(saved(["Month", "Stock Qty", "Sales"], *zip(MONTHS, B, A, strict=True))).history.tolist() == A


def test_units_and_money_in_one_column_are_not_added(saved):
    path = saved(*long("Measure", ("Revenue", plus(A, A)), ("Units", A)))
    assert following_advice(as_one, path, repeated="sum").history.tolist() == A


def test_nixtlas_format(saved):
    rows = [
        [name, f"{month}-01", value]
        for name, own in (("007", A), ("12", B))
        for month, value in zip(MONTHS, own, strict=True)
    ]
    assert aggplan.read(saved(["unique_id", "ds", "y"], *rows)).products == {"007": A, "12": B}


@pytest.mark.parametrize("first", [0, 5])
def test_running_totals_in_a_grid_of_years(saved, first):
    names = [datetime.date(2000, month, 1).strftime("%b") for month in range(1, 13)]
    so_far = [sum(A[index - index % 12 : index + 1]) if index >= first else "" for index in range(24)]
    path = saved(["Month", 2022, 2023], *zip(names, so_far[:12], so_far[12:], strict=True))
    assert following_advice(as_one, path).history.tolist() == A[first + bool(first) :]


def test_a_trailing_minus(saved):
    path = saved(["Month", "Qty"], *([month, f"{value}-"] for month, value in zip(MONTHS, A, strict=True)))
    assert following_advice(as_one, path).history.tolist() == A


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.strip("_"))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_for_each_year(tmp_path):
    names = [datetime.date(2000, month, 1).strftime("%b") for month in range(1, 13)]
    years = {f"_{2022 + n}": [["Item", *names], ["A", *A[12 * n :][:12]], ["B", *B[12 * n :][:12]]] for n in (0, 1)}
    reading = aggplan.read(workbook(tmp_path / "years.xlsx", **years))
    assert (reading.products, reading.periods) == ({"A": A, "B": B}, MONTHS)


@pytest.mark.parametrize("other", ["Sales (2)", "Budget"])
def test_a_copy_or_a_budget_on_another_sheet_is_not_added(tmp_path, other):
    sheets = {name: [["Month", "Units"], *zip(MONTHS, own, strict=True)] for name, own in (("Plant", A), (other, B))}
    with pytest.raises(InputError, match="Choose one with --sheet"):
        as_one(workbook(tmp_path / "two.xlsx", **sheets), repeated="sum")


def test_the_command_prints_the_account_or_the_clean_table(cli):
    shown = cli("read", CASES / "last_month_by_product.csv")
    assert shown.stdout.startswith("Read 3 products")
    assert re.search(r"Stool +2024-01 +2025-11 +23 +4,584", shown.stdout)
    clean = cli("read", CASES / "last_month_by_product.csv", "--format", "csv")
    assert clean.stdout.splitlines()[::72] == ["period,product,quantity", "2025-12,Stool,0"]
    assert clean.stderr.startswith("Read 3 products")
    assert (
        json.loads(cli("read", CASES / "ds_y.csv", "--format", "json").stdout)["products"]["sales"]["total"] == 14_360
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ended_product.csv", {"column": "Table"}),
        ("not_sold.csv", {"where": "Status=Confirmed", "repeated": "sum"}),
        ("two_products.csv", {"column": "0.125*A + B"}),
        ("actual_and_forecast_columns.csv", {}),
        *((name, {}) for name in ("sd_percent.csv", "fiscal_grid.csv", "thirteen_periods.csv", "calendar_445.csv")),
        *((name, {}) for name in ("year_week.csv", "row_with_price.csv", "space_separated.txt", "year_ends.csv")),
    ],
)
def test_plan_reads_the_clean_table_back_unchanged(tmp_path, name, options):
    (tmp_path / "clean.csv").write_text(aggplan.read(CASES / name, **options).render("csv"), "utf-8")
    direct, again = as_one(CASES / name, **options), as_one(tmp_path / "clean.csv")

    def facts(sales):
        spread = None if sales.spread is None else sales.spread.tolist()
        labels = sales.labels(0, len(sales.history) + 3)
        return sales.history.tolist(), sales.forecast.tolist(), spread, labels, sales.calendar.season, sales.unsold

    assert facts(again) == facts(direct)


def costs_with(sales):
    Path("costs.yaml").write_text(COSTS.read_text("utf-8") + "\n" + yaml.safe_dump({"sales": sales}), "utf-8")
    return "costs.yaml"


@pytest.mark.parametrize("where", ["Status=Confirmed", ["Status!=Cancelled,Quotation"], {"Status": ["Confirmed"]}])
def test_options_stand_in_the_costs_file(cli, where):
    costs = costs_with({"where": where, "repeated": "sum", "leave-out": "2024-03"})
    result = aggplan.plan(CASES / "not_sold.csv", costs, backtest=0, horizon=1)
    assert sum(result.summary["reading"]["history"]["values"]) == 23_986
    assert "Left out 2024-03 (--leave-out)." in result.notes
    assert not [note for note in result.notes if "does not use these keys" in note]


def test_a_flag_replaces_its_key(cli):
    costs = costs_with({"where": "Status=Confirmed", "column": "Table"})
    assert list(aggplan.read(CASES / "not_sold.csv", costs, column="Chair").products) == ["Chair"]
    done = cli("read", CASES / "not_sold.csv", "--costs", costs, "--where", "Item=Table", "--repeated", "sum")
    assert 'replaces that of the costs file. To keep it, add --where "Status=Confirmed"' in done.stdout


@pytest.mark.parametrize(
    ("sales", "message"),
    [({"repeted": "sum"}, "Did you mean 'repeated'"), ({"missing": "0"}, "sales.missing"), ({"where": "x"}, "takes")],
)
def test_a_slip_in_the_costs_file_names_its_line(cli, sales, message):
    with pytest.raises(InputError, match=rf"costs.yaml, line \d+.*{message}"):
        aggplan.read(CASES / "ds_y.csv", costs_with(sales))


def test_a_file_past_the_limit_is_refused_before_it_is_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_001)
    with pytest.raises(InputError, match=r"limit.*Export fewer"):
        aggplan.read(tmp_path / "huge.csv")


def test_a_long_file_reports_progress_and_equals_a_naive_sum(tmp_path):
    rng, out, expected, steps = random.Random(2), io.StringIO(), {}, []
    writer = csv.writer(out)
    writer.writerow(["Order", "Date", "Ship date", "SKU", "Qty", "Price"])
    for line in range(30_000):
        date, sku, quantity = (
            datetime.date(2023, 1, 1) + datetime.timedelta(line * 365 // 30_000),
            rng.randrange(40),
            rng.randint(1, 9),
        )
        writer.writerow([20_000 + line, date, date + datetime.timedelta(rng.randrange(9)), f"{sku:04}", quantity, 2.5])
        expected.setdefault(f"{sku:04}", [0] * 12)[date.month - 1] += quantity
    (tmp_path / "orders.csv").write_text(out.getvalue(), "utf-8")
    with listening(lambda *step: steps.append(step)):
        assert aggplan.read(tmp_path / "orders.csv").products == expected
    assert steps[-1][1] == steps[-1][2] > 100


NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def across(*named):
    return [["Product", *MONTHS], *([name, *values] for name, values in named)]


@pytest.mark.parametrize(
    "rows",
    [
        [
            *(["Sales 2022"], ["Product", *NAMES], ["Chair", *A[:12]], ["Table", *B[:12]], []),
            *(["Sales 2023"], ["Product", *NAMES], ["Chair", *A[12:]], ["Table", *B[12:]]),
        ],
        [
            *(["Chair"], ["Year", *NAMES], [2022, *A[:12]], [2023, *A[12:]], []),
            *(["Table"], ["Year", *NAMES], [2022, *B[:12]], [2023, *B[12:]]),
        ],
        [["Month", "Chair"], *zip(MONTHS, A, strict=True), [], ["Month", "Table"], *zip(MONTHS, B, strict=True)],
    ],
)
def test_tables_one_under_another(saved, rows):
    assert aggplan.read(saved(*rows)).products == {"Chair": A, "Table": B}


def test_a_lower_table_is_named_by_its_own_rows(saved):
    path = saved(["Units"], *across(("Chair", A), ("Table", B)), [], ["Revenue"], *across(("Chair", C), ("Table", D)))
    reading = following_advice(aggplan.read, path)
    assert reading.products == {"Chair": A, "Table": B}
    assert any(note.startswith("Left out rows 8 ('Chair') and 9 ") for note in reading.notes)


def test_a_row_that_the_total_omits_is_asked_about(saved):
    path = saved(*across(("Chair", A), ("Table", B), ("Total", plus(A, B)), ("Last year", C)))
    with pytest.raises(InputError, match="total omits"):
        aggplan.read(path)
    assert following_advice(aggplan.read, path).products == {"Chair": A, "Table": B}


def test_a_pivot_whose_products_head_their_regions(saved):
    lines = [("Chair", plus(A, B)), ("North", A), ("South", B), ("Table", plus(C, D)), ("North", C), ("South", D)]
    path = saved(["Row Labels", *MONTHS], *across(*lines)[1:])
    reading = aggplan.read(path, repeated="sum", product_column="Section")
    assert reading.products == {"Chair": plus(A, B), "Table": plus(C, D)}


@pytest.mark.parametrize("other", ["Amount", "Untaxed Total", "Something else", "Qty Delivered"])
@pytest.mark.parametrize("with_grand_total", [False, True])
def test_a_pivot_with_two_measures_under_each_month(saved, other, with_grand_total):
    def line(name, units):
        units = [*units, sum(units)] if with_grand_total else units
        return [name, *(number for count in units for number in (count, 3 * count))]

    lines = [("Total", plus(A, B, C)), ("  Seats", plus(A, B)), ("    Chair", A), ("    Stool", B), ("  Table", C)]
    months = ["", *(cell for month in MONTHS for cell in (month, ""))]
    measures = ["", *["Qty Ordered", other] * (len(MONTHS) + with_grand_total)]
    path = saved(["", "Total"], months, measures, *(line(*one) for one in lines))
    assert following_advice(aggplan.read, path).products == {"Chair": A, "Stool": B, "Table": C}


def test_a_marketplace_report_in_german(saved):
    kinds = [
        ("10:15:00", "Bestellung", "S1", 5),
        ("11:30:00", "Erstattung", "S1", 1),
        ("12:00:00", "Gebühr", "FEE", ""),
    ]
    path = saved(
        ["Datum", "Time", "Typ", "SKU", "Menge"], *([f"{month}-03", *kind] for month in MONTHS for kind in kinds)
    )
    notes = "\n".join(aggplan.read(path, repeated="sum").notes)
    assert '--where "Typ!=Erstattung"' in notes
    assert "no number" in notes
    assert "--period-column" not in notes
