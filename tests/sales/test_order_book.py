"""Order lines with two dates, split into a history and the booked orders."""

import datetime

import openpyxl
import pytest
from order_books import DATES, TODAY, due_in, order_lines, saved_book

import aggplan
from aggplan import InputError
from aggplan.sales import ReadingOptions, read_products

LINES = order_lines(products=("Chair", "Table"))
DAY = datetime.timedelta(days=1)


@pytest.fixture
def book(tmp_path):
    return saved_book(tmp_path / "orders.csv", LINES, today=None)


def test_history_and_bookings_are_what_a_naive_sum_gives(book):
    today = datetime.date(2025, 10, 10)
    read = aggplan.read(book, today=today, **DATES)
    assert (read.periods[0], read.periods[-1]) == ("2023-01", "2025-09")
    assert read.products["Table"] == [due_in(LINES, month, product="Table") for month in read.periods]
    booked = read.summary["reading"]["booked"]
    assert booked["periods"][0] == "2025-10"
    assert booked["values"] == [due_in(LINES, month, today) for month in booked["periods"]]


def test_what_was_booked_at_each_lead(book):
    sales = read_products(book, ReadingOptions(today=TODAY, **DATES))
    by_lead = sales.orders.by_lead(0, sales.start, sales.start + 30, 3)  # as at the start of 2025-07
    assert by_lead[29].tolist() == [due_in(LINES, "2025-06", datetime.date(2025, m, 1), "Chair") for m in (6, 5, 4)]
    assert by_lead[31, 0] == by_lead[31, 1] == due_in(LINES, "2025-08", datetime.date(2025, 7, 1), "Chair")


def test_today_is_the_day_after_the_last_order(tmp_path):
    read = aggplan.read(saved_book(tmp_path / "orders.csv", LINES), **DATES)
    assert read.summary["reading"]["today"] == str(max(line[0] for line in LINES if line[0] < TODAY) + DAY)


@pytest.mark.parametrize(("period", "label", "days"), [("week", "2025-03-03", 7), ("quarter", "2025-Q2", 91)])
@pytest.mark.parametrize("options", [DATES, {"period_column": "Due"}])
def test_lines_add_up_into_weeks_and_quarters(tmp_path, options, period, label, days):
    lines = [line for line in LINES if line[1] < TODAY]
    read = aggplan.read(saved_book(tmp_path / "orders.csv", lines), period=period, **options)
    start = datetime.date(2025, 3, 3) if period == "week" else datetime.date(2025, 4, 1)
    expected = sum(line[3] for line in lines if start <= line[1] < start + days * DAY and line[2] == "Chair")
    assert read.products["Chair"][read.periods.index(label)] == expected


def test_months_add_up_into_quarters_but_not_into_weeks(saved):
    path = saved(["Month", "Sales"], *([f"{2023 + t // 12}-{t % 12 + 1:02}", 100 + t % 7] for t in range(25)))
    assert aggplan.read(path, period="quarter").products["sales"][:2] == [303, 312]
    assert aggplan.read(path, period="quarter").periods[-1] == "2024-Q4"
    with pytest.raises(InputError, match="no week can be cut"):
        aggplan.read(path, period="week")


def test_the_first_periods_of_an_export_cut_by_its_order_dates_are_left_out(tmp_path):
    lines = [line for line in LINES if line[0] >= datetime.date(2024, 1, 1)]
    path = saved_book(tmp_path / "orders.csv", lines)
    assert aggplan.read(path, **DATES).periods[0] == "2024-04"
    assert aggplan.read(path, incomplete="keep-first", **DATES).periods[0] == "2024-01"


def test_a_workbook_and_day_first_dates_read_alike(tmp_path, book):
    workbook = openpyxl.Workbook()
    for row in [("Ordered", "Due", "Product", "Qty"), *LINES]:
        workbook.active.append(row)
    workbook.save(tmp_path / "orders.xlsx")
    day_first = [(f"{ordered:%d/%m/%Y}", f"{due:%d/%m/%Y}", *rest) for ordered, due, *rest in LINES]
    paths = book, tmp_path / "orders.xlsx", saved_book(tmp_path / "dmy.csv", day_first, today=None)
    first, *others = (aggplan.read(path, today=TODAY, **DATES).summary["reading"]["booked"] for path in paths)
    assert others == [first, first]


@pytest.mark.parametrize(
    ("heading", "delivered", "still_open"),
    [
        ("Delivered qty", lambda line: line[3], lambda line: line[3] - 40),
        ("Open quantity", lambda _: 0, lambda _: 40),
        ("Shipped on", lambda line: line[1], lambda _: ""),
        ("Status", lambda _: "Shipped", lambda _: "Open"),
    ],
)
def test_what_is_overdue_and_open_is_a_backlog(tmp_path, heading, delivered, still_open):
    late = (datetime.date(2025, 11, 3), datetime.date(2025, 12, 5), "Chair", 40)
    lines = [(*line, delivered(line)) for line in LINES if line[1] < TODAY] + [(*late, still_open(late))]
    path = saved_book(tmp_path / "orders.csv", lines, headings=f"Ordered,Due,Product,Qty,{heading}")
    read = aggplan.read(path, today=TODAY, **DATES)
    assert read.summary["reading"]["overdue"] == 40
    assert read.products["Chair"][-1] == due_in(LINES, "2025-12", product="Chair") + 40
    options = {"delivered_column": "none", "column": "Qty"}
    assert aggplan.read(path, today=TODAY, **DATES, **options).summary["reading"]["overdue"] == 0


def test_two_dates_without_options_get_the_offer(tmp_path):
    path = saved_book(tmp_path / "orders.csv", [line for line in LINES if line[1] < TODAY])
    offer = '--ordered-column "Ordered" --due-column "Due"'
    assert any(offer in note for note in aggplan.read(path, repeated="sum").notes)
    with pytest.raises(InputError, match=offer):
        aggplan.read(path)


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        ([*LINES[:99], (TODAY - DAY, TODAY - 5 * DAY, "Chair", 1)], DATES, "row 101.*before it was ordered"),
        (LINES, {"ordered_column": "Due", "due_column": "Ordered"}, "swapped"),
        (LINES * 2, DATES, "given twice"),
        ([*LINES[:99], ("", TODAY, "Chair", 1)], DATES, "row 101.*no date of ordering"),
        (LINES, DATES | {"today": "1 March"}, "2026-03-01"),
        (LINES, DATES | {"today": "2001-01-01"}, "no line was ordered before"),
        (LINES, {"ordered_column": "Ordered"}, "needs --due-column"),
        (LINES, {"ordered_column": "Product", "due_column": "Due"}, "does not hold dates"),
    ],
)
def test_bad_books_are_refused(tmp_path, lines, options, words):
    with pytest.raises(InputError, match=words):
        aggplan.read(saved_book(tmp_path / "orders.csv", lines, today=None), **options)


def test_overlapping_exports_get_a_warning(tmp_path):
    def warnings_on(lines):
        return [note for note in aggplan.read(saved_book(tmp_path / "o.csv", lines), **DATES).notes if note.is_warning]

    assert not warnings_on(LINES)
    assert "overlap" in warnings_on(LINES + [line for line in LINES if str(line[0]).startswith("2025-12")])[0]
