"""Files in which one odd cell or character must not decide how the rest is read."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import ROOT
from workbooks import needs_libreoffice, saved_by_libreoffice

import aggplan
from aggplan import InputError
from aggplan.sales import ReadingOptions, read_sales

CASES = ROOT / "tests" / "cases"
MONTHS = [f"{year}-{month:02}" for year in (2023, 2024) for month in range(1, 13)]
SALES = [100 + 7 * index % 13 for index in range(24)]


def history(path, **options):
    return read_sales(path, ReadingOptions(**options)).history.tolist()


def sales_book(path):
    book = xlsxwriter.Workbook(path)
    sheet = book.add_worksheet("Sales")
    sheet.write_column(0, 0, ["Month", *MONTHS])
    sheet.write_column(0, 1, ["Sales", *SALES])
    return book, sheet


def test_formulas_that_a_spreadsheet_calculated_as_zero_are_read():
    sheet = openpyxl.load_workbook(CASES / "formulas_give_zero.xlsx", data_only=True).active
    expected = sum(row[2] for row in sheet.iter_rows(min_row=2, values_only=True))
    assert sum(history(CASES / "formulas_give_zero.xlsx", column="3", repeated="sum")) == expected


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("formulas", [1, 24])
def test_the_zeros_of_a_program_that_cannot_calculate_are_refused(tmp_path, mode, formulas):
    book, sheet = sales_book(tmp_path / "sales.xlsx")
    book.set_calc_mode(mode)
    sheet.write_column(1, 1, ["=50*2"] * formulas)
    book.close()
    with pytest.raises(InputError, match="row 2, column 2: a formula has no saved value"):
        history(tmp_path / "sales.xlsx")


def test_a_zero_among_values_that_a_program_gave_with_its_formulas_is_read(tmp_path):
    book, sheet = sales_book(tmp_path / "sales.xlsx")
    sheet.write_formula(1, 1, "=50*2", value=100)
    sheet.write_formula(2, 1, "=50*0", value=0)
    book.close()
    assert history(tmp_path / "sales.xlsx") == [100, 0, *SALES[2:]]


ODD_CELLS = [
    (4006381333931, "dd.mm.yyyy"),
    (3e6, "yyyy-mm-dd"),
    (-1e6, "yyyy-mm-dd"),
    (-1e13, "yyyy-mm-dd"),
    (-1e300, "hh:mm"),
    (2e9, "[h]:mm"),
    (-1e13, "[h]:mm:ss"),
]


def with_odd_cells(path):
    book, sheet = sales_book(path)
    notes = book.add_worksheet("Notes")
    sheet.write(0, 2, "Remark")
    for row, (value, shown) in enumerate(ODD_CELLS, 1):
        sheet.write(row, 2, value, book.add_format({"num_format": shown}))
    notes.write(0, 0, 2e9, book.add_format({"num_format": 46}))
    book.close()
    return path


def test_odd_cells_that_are_not_needed_do_no_harm(tmp_path):
    assert history(with_odd_cells(tmp_path / "sales.xlsx"), column="Sales") == SALES
    assert len(history(CASES / "odd_date_elsewhere.xls", repeated="sum")) == 24


@needs_libreoffice
@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_nor_do_they_in_other_kinds_of_workbook(tmp_path, ending):
    [path] = saved_by_libreoffice([with_odd_cells(tmp_path / "sales.xlsx")], ending)
    assert history(path, column="Sales") == SALES


def test_an_odd_cell_that_is_needed_is_named(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sales")
    for row, (month, sold) in enumerate(zip(MONTHS, SALES, strict=True)):
        sheet.write(row, 0, month)
        sheet.write(row, 1, *((1e9, xlwt.easyxf(num_format_str="yyyy-mm")) if row == 5 else (sold,)))
    book.save(tmp_path / "sales.xls")
    with pytest.raises(InputError, match="row 6, column 2"):
        history(tmp_path / "sales.xls")


@pytest.mark.parametrize("cell", ['<c r="XFD60000"><v>1</v></c>', '<c r="A1" t="n"><v>1,5</v></c>'])
def test_a_sheet_that_cannot_be_read_is_named_and_can_be_passed_over(tmp_path, cell):
    book, _ = sales_book(tmp_path / "whole.xlsx")
    book.add_worksheet("Notes").write_row(0, 0, [77])
    book.close()
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as whole, zipfile.ZipFile(tmp_path / "sales.xlsx", "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, whole.read(name).replace(b'<c r="A1"><v>77</v></c>', cell.encode()))
    with pytest.raises(InputError, match="cannot read sheet 'Notes'"):
        history(tmp_path / "sales.xlsx")
    assert history(tmp_path / "sales.xlsx", sheet="Sales") == SALES


@pytest.mark.parametrize(("delimiter", "inside"), [(",", "\t"), (";", "\t"), ("|", "\t"), (",", ";"), (",", "|")])
@pytest.mark.parametrize("others", [[], ["Table"]])
def test_another_delimiter_in_a_name_is_part_of_the_name(tmp_path, delimiter, inside, others):
    rows = [
        (month, name, str(sold))
        for month, sold in zip(MONTHS, SALES, strict=True)
        for name in (f"Oak{inside}chair 2", *others)
    ]
    (tmp_path / "sales.csv").write_text("\n".join(map(delimiter.join, [("Month", "Product", "Sales"), *rows])), "utf-8")
    totals = aggplan.read(tmp_path / "sales.csv").products
    assert set(totals) == {f"Oak{inside}chair 2".replace("\t", " "), *others}


def test_decimal_commas_under_a_title_with_a_comma_split_nothing(tmp_path):
    rows = [f"{month};{sold},5" for month, sold in zip(MONTHS, SALES, strict=True)]
    (tmp_path / "sales.csv").write_text("\n".join(["Sales, in tonnes", *rows]), "utf-8")
    assert history(tmp_path / "sales.csv") == [sold + 0.5 for sold in SALES]
