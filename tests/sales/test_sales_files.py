import calendar
import datetime
import io
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

from aggplan import InputError
from aggplan.sales import ReadingOptions, read_sales

MONTHS = [datetime.date(2022 + n // 12, n % 12 + 1, 1) for n in range(24)]
VALUES = [950.5 + 37 * n + 200 * (n % 5) for n in range(24)]
PAIRS = list(zip(MONTHS, VALUES, strict=True))


def lines(row="{d:%Y-%m},{v}", header="Month,Sales", pairs=PAIRS):
    return "\n".join([*filter(None, [header]), *(row.format(d=d, v=v) for d, v in pairs)]) + "\n"


def german(text):
    return text.translate(str.maketrans(",.", ".,"))


CLEAN = lines()
BY_YEAR = [VALUES[:12], VALUES[12:]]
NAMES = list(calendar.month_abbr)[1:]


def joined(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "sales.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sales(path, ReadingOptions(**options))

    return read


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": lines(header="Période,Quantité").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": german(lines("{d:%Y-%m};{v:,}", "Monat;Absatz")),
    "excel's sep line": "sep=;\n" + lines("{d:%Y-%m};{v}", "Month;Sales"),
    "thousands": lines('{d:%Y-%m},"{v:,}"'),
    "spaces in thousands": lines("{d:%Y-%m};{v:_}", "m;s").replace("_", "\u00a0"),
    "each line in quotes": lines('"{d:%Y-%m},{v}"', '"Month,Sales"'),
    "aligned by spaces": lines("{d:%Y-%m}   {v}", "month     qty\n-------  -----") + "\n(24 rows affected)",
    "upper case": lines("{d:%b %Y},{v}").upper(),
    "a row of units": CLEAN.replace("Sales\n", "Sales\n-,(cars)\n"),
    "full-width digits": CLEAN.replace("5", "\uff15"),
    "a date that lost its format": lines("{d},{v}").replace("2023-12-01", "45261"),
    "no header": lines(header=""),
    "titles, blank rows and a footnote": "Sales report\nPrinted,2024-01-05\n\n"
    + CLEAN.replace("\n", "\n,\n")
    + "Source: us",
    "total": CLEAN + f"Total,{sum(VALUES)}",
    "total without a label": CLEAN + f",{sum(VALUES)}",
    "total on top": CLEAN.replace("Sales\n", f"Sales\nTotal,{sum(VALUES)}\n"),
    "yearly totals": CLEAN.replace("2023-01", "Total 2022,5\n2023-01"),
    "newest first": lines(pairs=PAIRS[::-1]),
    "empty months to come": CLEAN + "2024-01,\n2024-02,\n",
    "columns swapped": lines("{v},{d:%Y-%m}", "Sales,Month"),
    "row numbers and remarks": joined(
        ["", "Month", "Sales", "Note"], *([n, d, v, "ok"] for n, (d, v) in enumerate(PAIRS))
    ),
    "across": joined(["Month", *MONTHS, "Total"], ["Sales", *VALUES, sum(VALUES)]),
    "years down, months across": joined(["Year", *NAMES, "Total"], [2022, *BY_YEAR[0], 1], [2023, *BY_YEAR[1], 1]),
    "months down, years across": joined(["Month", 2022, 2023], *zip(NAMES, *BY_YEAR, strict=True)),
    "year and month name": lines("{d.year},{d:%B},{v}", "Year,Month,Sales"),
    "year and month number": lines("{d.year},{d.month},{v}", "Year,Month,Sales"),
    "german months": lines("{d:%b %Y},{v}").replace("Mar", "März").replace("May", "Mai").replace("Dec", "Dez."),
    **{
        spelling: lines(f'"{{d:{spelling}}}",{{v}}')
        for spelling in (
            *("%Y-%m-%d", "%Y/%m", "%m/%Y", "%m.%Y", "%Y%m", "%Y%m%d", "%YM%m", "%b-%y", "%y-%b", "%B %d, %Y"),
            *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%Y-%m-%dT00:00:00", "%m/%y"),
        )
    },
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_files_as_people_save_them(read, content):
    sales = read(content)
    assert sales.history.tolist() == VALUES
    assert (sales.labels(24, 1), sales.calendar.season, sales.spread) == (["2024-01"], 12, None)


@pytest.mark.parametrize(
    ("labels", "following", "season"),
    [
        ([f"{n // 12 + 1}-{n % 12 + 1:02}" for n in range(24)], "3-01", 12),
        (range(1, 25), "25", 1),
        ([f"Month {n}" for n in range(1, 25)], "25", 1),
        (NAMES * 2, "Jan", 12),
        ([f"Q{n % 4 + 1} {2018 + n // 4}" for n in range(24)], "2024-Q1", 4),
        ([datetime.date(2018 + n // 4, 3 * (n % 4) + 1, 1) for n in range(24)], "2024-Q1", 4),
        ([datetime.date(2024, 1, 7) + datetime.timedelta(weeks=n) for n in range(24)], "2024-06-23", 52),
        ([f"2024-W{n:02}" for n in range(1, 25)], "2024-06-17", 52),
        ([(month - datetime.date(1899, 12, 30)).days for month in MONTHS], "2024-01", 12),
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_period_labels(read, labels, following, season):
    sales = read(joined(["Period", "Sales"], *zip(labels, VALUES, strict=True)))
    assert (sales.history.tolist(), sales.labels(24, 1), sales.calendar.season) == (VALUES, [following], season)


def test_a_bare_column_is_read_with_a_note(read):
    sales = read(lines("{v}", "Sales") + str(sum(VALUES)))
    assert sales.history.tolist() == VALUES
    assert "oldest first" in sales.notes[-1]


GAP = lines(pairs=PAIRS[:5] + PAIRS[6:])
TWICE = lines(pairs=PAIRS[:6] + PAIRS[5:])
TEXT = CLEAN.replace(str(VALUES[5]), "n/a")
ONE_YEAR = lines("{d:%d/%m/%Y},{v}", pairs=PAIRS[:12])
TWO_COLUMNS = lines("{d:%Y-%m},1,{v}", "Month,North,South")
BETWEEN = (VALUES[4] + VALUES[6]) / 2


@pytest.mark.parametrize(
    ("content", "message", "option", "june"),
    [
        (GAP, "row 6, column 2: a number for 2022-06 is missing.*--missing", {"missing": "zero"}, 0),
        (TEXT, "row 7, column 2: 'n/a' is not a number.*--missing", {"missing": "interpolate"}, BETWEEN),
        (TWICE, "row 8, column 2: 2022-06 is repeated from row 7.*--repeated", {"repeated": "sum"}, 2 * VALUES[5]),
        (TWICE, "repeated", {"repeated": "last"}, VALUES[5]),
        (ONE_YEAR, "row 3, column 1: the date '01/02/2022'.*--date-order dmy", {"date_order": "dmy"}, VALUES[5]),
        (TWO_COLUMNS, "row 2.*'North'.*'South'.*--column", {"column": "south"}, VALUES[5]),
        (TWO_COLUMNS, "several", {"column": "3"}, VALUES[5]),
        (
            lines("{d:%Y-%m};1,250", "m;s"),
            "row 2, column 2: is '1,250' 1250 or 1.25.*--decimal",
            {"decimal": "comma"},
            1.25,
        ),
        (lines(header="Month,Forecast"), "looks like a forecast.*--as history", {"as_": "history"}, VALUES[5]),
        (lines(header="Month,Forecast"), "history or forecast", {"column": "2"}, VALUES[5]),
        (german(lines("{v}", "Sales")), "comma split a number", {"decimal": "comma"}, VALUES[5]),
    ],
    ids=lambda value: str(value)[:25],
)
def test_doubt_gets_a_message_and_an_option_settles_it(read, content, message, option, june):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **option).history[5] == june


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Month,Sales\n", "no numbers"),
        (b"\x00\x01\x02" + b"binary" * 50, "not a CSV"),
        (b"\xd0\xcf\x11\xe0", "not a readable xlsx, xls"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        ("a\n" * 2_000_002, "more than the limit of 2,000,000 rows. Export fewer"),
        (CLEAN + "9999-01,5", "row 26, column 1: cannot read '9999-01'"),
        (CLEAN.replace("2022-01", "2O22-01"), "row 2, column 1: cannot read"),
        (CLEAN.replace("2022-06", "2022-13"), "row 7, column 1: cannot read '2022-13'"),
        (CLEAN.replace("2022-06", ""), "row 7, column 1: cannot read ''"),
        (CLEAN.replace(str(VALUES[5]), '"12,5"'), "one decimal mark"),
        (CLEAN.replace(str(VALUES[5]), "1e99"), "past the limit"),
        (CLEAN.replace(str(VALUES[5]), "inf"), "not a number"),
        (lines("{d:%Y-%m},{v:,}"), "row 3, column 3.*comma split a number"),
        ("period,mean,sd\n1,5,1\n2,5,-1\n3,5,1", "row 3, column 3.*cannot be negative"),
        ("period,mean,sd\n1,,1\n2,5,1\n3,5,1", "a number for 1 is missing"),
        ("period,mean,sd %\n1,,10\n2,5,10\n3,5,10", "a number for 1 is missing"),
        ("Month\n45292\n45323\n45352", "no numbers"),
        ("period,mean,sd\n1,5,1\n2,5,\n3,5,1", "a number for 2 is missing"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_unusable_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_thousands_decided_by_convention_are_noted(read):
    for content in (lines('{d:%Y-%m},"1,250"'), lines("{d:%Y-%m};1.250", "m;s")):
        sales = read(content)
        assert sales.history[0] == 1250
        assert "as 1250; --decimal" in sales.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "Period,MEAN,Std Dev\n1,500,50\n2,600,70\n",
        "Month,Jan 2027,Feb 2027\nforecast,500,600\nsd,50,70",
        "sd,mean\n50,500\n70,600",
    ],
)
def test_a_forecast_has_a_spread(read, content):
    sales = read(content)
    assert (sales.forecast.tolist(), sales.spread.tolist()) == ([500, 600], [50, 70])


LABELS = [f"{month:%Y-%m}" for month in MONTHS]
PAST, FUTURE = (list(zip(LABELS, VALUES, strict=True))[part] for part in (slice(12), slice(12, 24)))
MIXED = {
    "a heading between": joined(["Month", "Units"], *PAST, ["Forecast"], *FUTURE),
    "letters": joined(["Month", "Units", "A/F"], *([*row, "A"] for row in PAST), *([*row, "F"] for row in FUTURE)),
    "any mark after actual": joined(
        ["Month", "Units", "Scenario"], *([*r, "Actual"] for r in PAST), *([*r, "LE"] for r in FUTURE)
    ),
    "marked labels": joined(["Month", "Units"], *PAST, *([f"{label} (fcst)", value] for label, value in FUTURE)),
    "merged marks": joined(["", "Actual", *[""] * 11, "Forecast"], ["Month", *LABELS], ["Units", *VALUES]),
    "dashes": joined(["Month", "Sales", "Plan"], *([*row, "-"] for row in PAST), *([m, "-", v] for m, v in FUTURE)),
    "zeros": joined(["Month", "Actual", "Budget"], *([*row, 9] for row in PAST), *([m, 0, v] for m, v in FUTURE)),
    "years across": joined(["Month", "2022A", "2023F"], *zip(NAMES, *BY_YEAR, strict=True)),
}


@pytest.mark.parametrize("content", MIXED.values(), ids=MIXED)
def test_a_history_and_then_a_forecast(read, content):
    sales = read(content)
    assert ([sales.history.tolist(), sales.forecast.tolist()], sales.labels(12, 1)) == (BY_YEAR, ["2023-01"])


def test_a_forecast_takes_its_spread_from_its_own_past_errors(read):
    past = ([label, value, value + 30 * (-1) ** n] for n, (label, value) in enumerate(PAST))
    sales = read(joined(["Month", "Actual", "Forecast"], *past, *([m, "", v] for m, v in FUTURE)))
    assert sales.spread.tolist() == [30] * 12


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("2022-06", "2021-06"),
        CLEAN.replace("2022-06", "2022-05"),
        CLEAN.replace("2023-12", "2024-12"),
        CLEAN.replace(str(VALUES[5]), "1.2k"),
        CLEAN + lines(header="", pairs=[(month, 1) for month in MONTHS]),
        joined(["Month", "Last year", "This year"], *zip(NAMES, *BY_YEAR, strict=True)),
        joined(["Month", "What", "Value"], *([m, what, 5] for m in LABELS for what in ("Units", "Revenue"))),
        joined(["Month", "What", "Qty"], *([m, what, 5] for m in LABELS for what in ("Sale", "Return"))),
        joined(["Month", "Forecast", "Low", "High"], *([m, 5, 4, 6] for m in LABELS)),
        joined(["Year", "Month", "Qty"], *([year, name, 5] for year in ("FY23", "FY24") for name in sorted(NAMES))),
        joined(["Date", "Qty"], *([f"2024-{n % 12 + 1:02}-{22 + n // 12}", 5 + n] for n in range(24))),
        joined(
            ["Date", "Qty"],
            ["2024-11-03", 5],
            ["2024-12-03", 5],
            ["2024-01-04", 5],
            ["13/03/2024", 5],
            ["14/03/2024", 5],
        ),
    ],
    ids=range(12),
)
def test_no_option_is_advised_that_would_make_up_a_series(read, content):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert not re.search(r"--missing|--repeated|add up", str(refusal.value))


def test_a_column_beside_a_forecast_is_not_taken_for_sales(read):
    sales = read(lines("{d:%Y-%m},{v},21", "Month,Forecast,Working days"), sd="10%")
    assert (sales.history.tolist(), sales.forecast.tolist()) == ([], VALUES)


def test_a_month_that_is_not_over_is_asked_about(read):
    now = 12 * datetime.date.today().year + datetime.date.today().month - 1
    months = [[f"{month // 12}-{month % 12 + 1:02}", 5] for month in range(now - 12, now + 1)]
    with pytest.raises(InputError, match="not over yet"):
        read(joined(*months))
    assert len(read(joined(*months), incomplete="drop").history) == 12
    kept = read(joined(*months), as_="history")
    assert len(kept.history) == 13
    assert "not over yet" in kept.notes[0]
    assert read(joined(*months[:-1])).notes == ()


def test_a_last_period_is_incomplete_only_if_its_products_lack_rows(read):
    rows = [[label, product, 5] for label in LABELS for product in "AABB"]
    assert read(joined(["Month", "Product", "Units"], *rows[:-2]), repeated="sum").history.tolist() == [20] * 23 + [10]
    sales = read(joined(["Month", "Product", "Units"], *rows[:-3]), repeated="sum")
    assert sales.history.tolist() == [20] * 23
    assert "2023-12 is incomplete" in sales.notes[0]


def test_cells_of_several_lines_are_no_stray_quotes(read):
    assert read(lines('{d:%Y-%m},"a, 1\nb, 2",{v}', "Month,Note,Sales")).history.tolist() == VALUES


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16")), "utf-8"))
    assert read_sales(Path("-"), ReadingOptions()).history.tolist() == VALUES


def xls(formula):
    book, out = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = True
    sheet, stale = book.add_sheet("Sales"), book.add_sheet("Old")
    stale.visibility = 1
    for row, (month, value) in enumerate(PAIRS):
        stale.write(row, 0, 5)
        sheet.write(row, 0, (month - datetime.date(1904, 1, 1)).days, xlwt.easyxf(num_format_str="mmm-yy"))
        sheet.write(row, 1, xlwt.Formula("2*3") if formula and row == 23 else value)
    book.save(out)
    return out.getvalue()


def ods(formula):
    rows = [
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{month}"/>'
        + (
            '<table:table-cell table:formula="of:=2*3"/>'
            if formula and month == MONTHS[-1]
            else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        )
        + "</table:table-row>"
        for month, value in PAIRS
    ]
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Sales">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return out.getvalue()


@pytest.mark.parametrize("workbook", [xls, ods])
def test_other_workbooks(read, workbook):
    sales = read(workbook(formula=False))
    assert (sales.history.tolist(), sales.labels(0, 1), sales.source.sheet) == (VALUES, ["2022-01"], "Sales")
    with pytest.raises(InputError, match="row 24, column 2: a formula has no saved value"):
        read(workbook(formula=True))


def test_workbooks(tmp_path, monkeypatch):
    path, book = tmp_path / "sales.xlsx", openpyxl.Workbook()
    book.active.append(["Read me"])
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        for row in [["Sales of the plant"], [], ["Month", "Sales"], *([month, 1.125] for month in MONTHS)]:
            sheet.append(row)
        book.save(path)
        if name == "North":
            assert read_sales(path, ReadingOptions()).history.tolist() == [1.125] * 24
    with pytest.raises(InputError, match="--sheet: 'North', 'South'"):
        read_sales(path, ReadingOptions())
    assert read_sales(path, ReadingOptions(sheet="south")).labels(0, 1) == ["2022-01"]

    monkeypatch.setattr("aggplan.sales.files.workbooks.MAX_UNPACKED_BYTES", 50_000_000)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(51_000_000))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_sales(path, ReadingOptions())
