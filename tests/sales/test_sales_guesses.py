"""A guess of the reader is visible and can be undone, and what the user says wins."""

import csv
import datetime
import importlib.util
import random
import subprocess
import sys

import pytest
from advice import every_advice, following_advice
from babel.dates import format_date
from forecasts import a_forecast
from helpers import ROOT

import aggplan
from aggplan import InputError
from aggplan.sales import ReadingOptions, read_named_products, read_sales

CASES = ROOT / "tests" / "cases"
DAYS = [datetime.date(2022 + n // 12, n % 12 + 1, 1) for n in range(24)]
MONTHS = [f"{day:%Y-%m}" for day in DAYS]
_rng = random.Random(3)
A, B, C = ([_rng.randint(level, 2 * level) for _ in MONTHS] for level in (500, 300, 100))


def for_a_plan(path, **options):
    return read_named_products(path, ReadingOptions(**options), [])


def totals(reading):
    return {name: sum(values) for name, values in reading.products.items()}


def warnings_of(reading):
    return [note for note in reading.notes if note.is_warning]


def column_sum(name, column, **having):
    with (CASES / name).open(encoding="utf-8") as file:
        return sum(float(row[column]) for row in csv.DictReader(file) if having.items() <= row.items())


def long(headings, **named):
    return [headings, *([month, name, values[i]] for i, month in enumerate(MONTHS) for name, values in named.items())]


@pytest.mark.parametrize(
    ("name", "options", "products", "periods", "total"),
    [
        ("product_called_act.csv", {}, 3, 12, column_sum("product_called_act.csv", "Qty")),
        ("product_called_act.csv", {"product_column": "Family"}, 3, 12, column_sum("product_called_act.csv", "Qty")),
        ("fixed_shares.csv", {}, 2, 12, 8_240 + 7_860),
        ("empty_month_in_lines.csv", {}, 1, 12, 1_901),
        ("product_heading_unknown.csv", {}, 35, 8, 10_488),
        ("months_russian_across.xlsx", {}, 8, 24, 10_593),
    ],
)
def test_cases_are_read_by_following_the_advice(name, options, products, periods, total):
    reading = following_advice(aggplan.read, CASES / name, **options)
    assert (len(reading.products), len(reading.periods), sum(totals(reading).values())) == (products, periods, total)
    assert (reading.summary["reading"]["as"], warnings_of(reading)) == ("history", [])


@pytest.mark.parametrize(
    ("name", "undone", "confirmed"),
    [
        ("credit_by_amount.csv", 1_117 + 1_353, column_sum("credit_by_amount.csv", "Quantity")),
        ("base_unit_column.csv", 5_692 + 4_591, column_sum("base_unit_column.csv", "Qty")),
    ],
)
def test_read_warns_and_plan_asks_and_both_answers_settle_it(name, undone, confirmed):
    assert any("% of the total" in warning for warning in warnings_of(aggplan.read(CASES / name)))
    with pytest.raises(InputError, match="% of the total") as question:
        for_a_plan(CASES / name)
    answers = [for_a_plan(CASES / name, **options) for options in every_advice(str(question.value))]
    assert [sales.history.sum() for sales in answers] == [undone, confirmed]


def test_a_small_stake_is_only_a_warning_in_a_plan(saved):
    rows = [[f"F{n}", f"{month}-{day:02}", 100, 900] for n, month in enumerate(MONTHS) for day in (1, 8, 15, 22, 28)]
    sales = for_a_plan(saved(["Invoice", "Date", "Qty", "Amount"], *rows, ["G1", "2022-05-09", 2, -18]))
    assert "under 1% of the total" in warnings_of(sales)[0]


def test_a_fixed_share_as_large_as_the_rest_is_asked_about(saved):
    shares = {name: [round(share * a) for a in A] for name, share in (("White", 0.5), ("Black", 0.3), ("Red", 0.2))}
    path = saved(*long(["Month", "Item", "Qty"], **shares))
    assert aggplan.read(path).products == shares
    with pytest.raises(InputError, match=r"'White' .* may be a total"):
        for_a_plan(path)


def test_prices_in_a_language_that_we_do_not_know_are_not_added_to_quantities(saved):
    rows = [["Tuote", "Mittari", *MONTHS]]
    for name, units in (("Tuoli", A), ("Lamppu", B)):
        rows += [[name, "Hinta", *(120 + n // 12 for n in range(24))], [name, "Määrä", *units]]
    assert following_advice(aggplan.read, saved(*rows), product_column="Tuote").products == {"Tuoli": A, "Lamppu": B}


def test_named_versions_of_a_forecast_are_chosen_among(saved):
    rows = [[month, "Actual", "", a] for month, a in zip(MONTHS[:18], A, strict=False)]
    rows += [[MONTHS[n], "Forecast", name, own[n]] for name, own in (("Oct", B), ("Nov", C)) for n in range(18, 24)]
    reading = following_advice(aggplan.read, saved(["Month", "Type", "Version", "Qty"], *rows), repeated="sum")
    assert reading.products == {"sales": A[:18] + C[18:]}


def test_products_in_rows_may_all_be_called_by_our_words(saved):
    products = {"Alpha": A, "ACT": B, "Plan": C}
    rows = [[name, *values] for name, values in products.items()]
    assert aggplan.read(saved(["Product", *MONTHS], *rows)).products == products
    assert aggplan.read(saved(["Towar", *MONTHS], *rows), product_column="Towar").products == products


def test_a_credit_may_be_written_as_cr(saved):
    rows = [[f"{month}-{day:02}", "Lamp", 10, "125.00"] for month in MONTHS for day in (1, 8, 15, 22, 28)]
    path = saved(["Date", "Item", "Qty", "Amount"], *rows, ["2022-05-09", "Lamp", 30, "375.00 CR"])
    assert totals(aggplan.read(path, negative="returns")) == {"Lamp": 24 * 50 - 30}


def test_a_loss_is_no_credit_note(saved):
    rows = [
        [month, a, (-1) ** (n % 5 == 0) * 1.37 * b] for n, (month, a, b) in enumerate(zip(MONTHS, A, B, strict=True))
    ]
    for heading in ("Profit", "Zysk"):
        assert not warnings_of(for_a_plan(saved(["Month", "Qty", heading], *rows), column="Qty"))


def test_orders_that_are_due_later_are_no_history(saved):
    today = datetime.date.today()
    days = [today + datetime.timedelta(days=n) for n in range(-400, 100, 3)]
    path = saved(["Order", "Due", "Qty"], *([f"SO{n}", day, 10] for n, day in enumerate(days)))
    reading = aggplan.read(path, incomplete="keep-first")
    over = [day for day in days if day < today.replace(day=1)]
    assert totals(reading) == {"sales": 10 * len(over)}
    assert "not over yet" in warnings_of(aggplan.read(path))[0]
    with pytest.raises(InputError, match="not over yet") as question:
        for_a_plan(path)
    dropped, kept = (for_a_plan(path, **options) for options in every_advice(str(question.value)))
    assert dropped.labels(len(dropped.history), 1) == [f"{today:%Y-%m}"]
    assert kept.labels(len(kept.history) - 1, 1) == [f"{days[-1]:%Y-%m}"]
    assert "not over yet" in warnings_of(kept)[0]


@pytest.mark.parametrize("unit", ["quarter", "week"])
def test_the_current_quarter_or_week_is_not_over(saved, unit):
    today = datetime.date.today()
    if unit == "week":
        labels = [f"{today - datetime.timedelta(weeks=n):%G-W%V}" for n in range(19, -1, -1)]
    else:
        now = 4 * today.year + (today.month - 1) // 3
        labels = [f"{n // 4}-Q{n % 4 + 1}" for n in range(now - 19, now + 1)]
    assert aggplan.read(saved(["Period", "Units"], *zip(labels, A, strict=False))).products == {"sales": A[:19]}


def test_what_is_left_out_on_conclusive_evidence_can_be_brought_back(saved):
    both = [a + b for a, b in zip(A, B, strict=True)]
    days = [datetime.date(2022, 1, 1) + datetime.timedelta(days=n) for n in range(370)]
    marked = [[month, "Actual" if n < 18 else "Forecast", A[n]] for n, month in enumerate(MONTHS)]
    for rows, total in (
        (long(["Month", "Item", "Qty"], Seat=A, Leg=B, Chair=both), 2 * sum(both)),
        ([["Date", "Qty"], *([day, 1] for day in days)], 370),
        ([["Month", "Type", "Qty"], *marked], sum(A)),
    ):
        sales = for_a_plan(saved(*rows))
        [note] = [note for note in sales.notes if "of the total" in note]
        [undo] = every_advice(note)
        assert (note.is_warning, sales.history.sum() < total) == (False, True)
        assert for_a_plan(saved(*rows), **undo).history.sum() == total


def test_rows_that_are_added_up_over_an_unknown_column_are_asked_about(saved):
    rng = random.Random(1)
    days = [datetime.date(2022, 1, 1) + datetime.timedelta(days=n) for n in range(365)]
    rows = [[day, rng.choice(["Krzesło", "Stół", "Ława"]), rng.choice(["Nowak", "Lis"]), 5] for day in days]
    path = saved(["Date", "Towar", "Odbiorca", "Qty"], *rows)
    with pytest.raises(InputError, match="one product") as question:
        for_a_plan(path)
    apart, together = (for_a_plan(path, **options) for options in every_advice(str(question.value)))
    assert (len(apart.products), len(together.products)) == (3, 1)
    assert apart.history.sum() == together.history.sum() == 5 * 365


def test_versions_of_a_forecast_are_not_added_up(saved):
    sales = read_sales(CASES / "forecast_twice.csv", ReadingOptions(repeated="sum"))
    assert 40 < sales.spread[0] < 65
    rows = list(zip(MONTHS, A, strict=True))
    path = saved(
        ["Month", "Sales", "Forecast"],
        *([m, a, ""] for m, a in rows[:18]),
        *([m, "", a] for m, a in [*rows[18:], (MONTHS[22], 77)]),
    )
    for options in ({}, {"repeated": "sum"}):
        with pytest.raises(InputError, match="versions of a forecast"):
            for_a_plan(path, **options)


@pytest.mark.parametrize("name", ["ACT", "Ist", "Sum", "Plan", "Cancelled", "Qty", "May Plan", "2024"])
def test_with_all_three_columns_named_a_name_is_only_a_name(saved, name):
    path = saved(*long(["Miesiąc", "Towar", "Sztuki"], Stół=A, Ława=B, **{name: C[:9] + [0] * 15}))
    sales = for_a_plan(path, period_column="Miesiąc", product_column="Towar", column="Sztuki")
    assert dict(zip(sales.products, sales.histories.sum(axis=1), strict=True)) == {
        "Stół": sum(A),
        "Ława": sum(B),
        name: sum(C[:9]),
    }
    assert not warnings_of(sales)


def test_a_refusal_about_layout_ends_with_the_way_out(saved):
    rows = [[*row, 12, 12 * row[2]] for row in long([], Stół=A, Ława=B)[1:]]
    path = saved(["Miesiąc", "Towar", "Sztuki", "Cena", "Wartość"], *rows)
    with pytest.raises(InputError) as refusal:
        aggplan.read(path)
    assert str(refusal.value).endswith('--period-column "Miesiąc" --product-column "Towar" --column "Sztuki"')
    *_, way_out = every_advice(str(refusal.value))
    assert aggplan.read(path, **way_out).products == {"Stół": A, "Ława": B}


@pytest.mark.parametrize("spelling", ["LLLL y", "MMM y", "d MMMM y"])
@pytest.mark.parametrize(
    "language", ["de", "de_AT", "fr", "pt", "sv", "pl", "cs", "hr", "ru", "uk", "tr", "el", "fi", "hu"]
)
def test_months_are_read_in_other_languages(saved, language, spelling):
    labels = [format_date(day, spelling, locale=language) for day in DAYS]
    reading = aggplan.read(saved(["Month", "Units"], *reversed(list(zip(labels, A, strict=True)))))
    assert (reading.periods, reading.products) == (MONTHS, {"sales": A})


def test_without_babel_foreign_months_get_the_install_command(saved, monkeypatch):
    path = saved(["Monat", "Menge"], *([format_date(day, "LLLL y", locale="de"), 5] for day in DAYS))
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "babel" else find_spec(name))
    monkeypatch.setitem(sys.modules, "babel", None)
    assert any("pip install" in note and "babel>=" in note for note in aggplan.read(path).notes)


@pytest.mark.parametrize("spelling", ["%Y-%m", "%b %Y"])
def test_a_plain_read_does_not_load_babel(saved, spelling):
    path = saved(
        ["Month", "Item", "Qty"], *([f"{day:{spelling}}", name, 5] for day in DAYS for name in ("Chair", "Lamp"))
    )
    program = "import sys, aggplan; aggplan.read(sys.argv[1]); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program, path], check=False).returncode == 0


@pytest.mark.parametrize("name", ["=1+1", "+49", "-5", "@home", "'=A1", "''=A1", "'quoted", "=1", "-", "12", "May"])
def test_the_clean_table_reads_back_any_name(saved, tmp_path, name):
    for others in ({}, {"Lamp": B}, {"4210": B, "4211": C}):
        reading = aggplan.read(saved(*long(["Month", "Item", "Qty"], **{name: A}, **others)))
        (tmp_path / "clean.csv").write_text(reading.render("csv"), "utf-8")
        assert aggplan.read(tmp_path / "clean.csv").products == reading.products == {name: A, **others}


def test_generated_forecasts_come_back(tmp_path):
    for seed in range(300):
        known = a_forecast(seed)
        (tmp_path / "forecast.csv").write_text(known.text, "utf-8")
        sales = read_sales(tmp_path / "forecast.csv", ReadingOptions(**known.options))
        assert (sales.history.tolist(), sales.forecast.tolist()) == (known.history, known.means), seed
        assert sales.spread.tolist() == pytest.approx(known.spreads), seed


def test_an_evenly_rising_spread_is_no_serial_number():
    sales = read_sales(CASES / "rising_sd.csv", ReadingOptions())
    with (CASES / "rising_sd.csv").open(encoding="utf-8") as file:
        spreads = [float(row["Forecast"]) * float(row["sd"].rstrip("%")) / 100 for row in csv.DictReader(file)]
    assert sales.spread.tolist() == pytest.approx(spreads)
