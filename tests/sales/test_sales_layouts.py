"""Rare layouts, each of which needs a rule of its own in the reader."""

import datetime
import random

import pytest

import aggplan

MONTHS = [f"{2022 + n // 12}-{n % 12 + 1:02}" for n in range(24)]
NAMES = [f"{datetime.date(2022, month, 1):%b}" for month in range(1, 13)]
_rng = random.Random(2)
A, B, C, D = ([_rng.randint(level, 2 * level) for _ in MONTHS] for level in (500, 300, 100, 50))
MANY = {f"Part {chr(65 + n // 26)}{chr(65 + n % 26)}": [_rng.randint(20, 900) for _ in MONTHS] for n in range(60)}


def plus(*series):
    return [sum(values) for values in zip(*series, strict=True)]


def wide(**columns):
    return [["Month", *columns], *zip(MONTHS, *columns.values(), strict=True)]


def long(heading, named):
    rows = ([month, name, values[i]] for i, month in enumerate(MONTHS) for name, values in named if values[i])
    return [["Month", heading, "Qty"], *rows]


def comments():
    rows = wide(Units=A)
    return [["# made by the ledger", ""], *rows[:9], ["# strike", ""], *rows[9:], ["# end", ""]], {"sales": A}


def months_among_days():
    rows = [["Date", "Units"]]
    for month, units in zip(MONTHS, A, strict=True):
        rows += [[month, units], *([f"{month}-{day:02}", 1] for day in (1, 8, 15, 22)), [f"{month}-28", units - 4]]
    return rows, {"sales": A}


def counter_beside_years():
    return [["Year", "Period", "Units"], *([month[:4], n + 1, A[n]] for n, month in enumerate(MONTHS))], {"sales": A}


def groups_above_all_products():
    series = list(MANY.values())
    groups = [("Odd", plus(*series[::2])), ("Even", plus(*series[1::2]))]
    return long("Item", [*groups, *MANY.items()]), MANY


def late_product_in_a_large_group():
    products = {"Late": [0] * 5 + A[5:], **MANY}
    first, second = list(products.items())[:31], list(products.items())[31:]
    first.insert(3, first.pop(0))
    groups = [[(name, plus(*dict(own).values())), *own] for name, own in (("Odd", first), ("Even", second))]
    return long("Item", [*groups[0], *groups[1]]), products


def group_with_its_products_name():
    return long("Item", [("Chair", plus(A, B)), ("Chair", A), ("Stool", B), ("Lamp", C)]), {
        "Chair": A,
        "Stool": B,
        "Lamp": C,
    }


def launch_dates():
    rows = ([name, f"2019-{n % 12 + 1:02}-{n % 28 + 1:02}", *values] for n, (name, values) in enumerate(MANY.items()))
    return [["Item", "Launched", *MONTHS], *rows], MANY


def padded_codes():
    rows = long("Kod", [("007", A), ("042", B)])
    return [["Month", "Kod", "Sztuki"], *rows[1:]], {"007": A, "042": B}


def plain_codes():
    return long("Kod", [("71", A), ("42", B)]), {"71": A, "42": B}


def worth_in_whole_money():
    rows = (
        [month, name, units, 12, 12 * units] for month, name, units in long("Item", [("Chair", A), ("Lamp", B)])[1:]
    )
    return [["Month", "Item", "Qty", "Price", "Sales"], *rows], {"Chair": A, "Lamp": B}


def one_year_for_each_product():
    rows = ([name, month, values[n]] for name, values in (("Chair", A), ("Lamp", B)) for n, month in enumerate(NAMES))
    return [["Item", "Month", "Qty"], *rows], {"Chair": A[:12], "Lamp": B[:12]}


def total_after_each_months_names():
    rows = [["Row Labels", "Sum of Qty"]]
    for month, a, b in zip(MONTHS, A, B, strict=True):
        rows += [[month, ""], ["Chair", a], ["Lamp", b], [f"{month} Total", a + b]]
    return rows, {"Chair": A, "Lamp": B}


def year_so_far():
    return [["Month", "2022", "2023 so far"], *zip(NAMES, A[:12], A[12:], strict=True)], {"sales": A}


def total_units_beside_products():
    return wide(Chair=A, Lamp=B, **{"Total units": plus(A, B)}), {"Chair": A, "Lamp": B}


def total_above_the_months():
    rows = [["", "Total", *[""] * 23], ["Item", *MONTHS], ["Chair", *A], ["Lamp", *B]]
    return rows, {"Chair": A, "Lamp": B}


def two_rows_of_measures():
    def twice(first, second):
        return [text for _ in MONTHS for text in (first, second)]

    months = [month for month in MONTHS for _ in range(2)]
    numbers = [number for units in A for number in (units, 9 * units)]
    return [["", *months], ["", *twice("Sales", "Revenue")], ["", *twice("Qty", "Amount")], ["Chair", *numbers]], {
        "Chair": A
    }


def dates_of_digits():
    days = (datetime.date(2022, 1, 3) + datetime.timedelta(weeks=n) for n in range(24))
    return [["Tarih", "Units"], *([f"{day:%Y%m%d}", units] for day, units in zip(days, A, strict=True))], {"sales": A}


def twice_a_month():
    rows = (
        [f"{month}-{day}", units]
        for month, a in zip(MONTHS, A, strict=True)
        for day, units in (("01", 1), ("15", a - 1))
    )
    return [["Date", "Units"], *rows], {"sales": A}


def days_without_years():
    days = (datetime.date(2022, 1, 3) + datetime.timedelta(weeks=n) for n in range(24))
    return [["Week", "Units"], *([f"{day:%d %b}", units] for day, units in zip(days, A, strict=True))], {"sales": A}


LAYOUTS = [
    *(comments, months_among_days, counter_beside_years, groups_above_all_products, late_product_in_a_large_group),
    *(group_with_its_products_name, launch_dates, padded_codes, plain_codes, worth_in_whole_money, year_so_far),
    *(one_year_for_each_product, total_after_each_months_names, total_units_beside_products, total_above_the_months),
    *(two_rows_of_measures, dates_of_digits, twice_a_month, days_without_years),
]


@pytest.mark.parametrize("layout", LAYOUTS, ids=[layout.__name__ for layout in LAYOUTS])
def test_a_rare_layout_is_read(saved, layout):
    rows, products = layout()
    assert aggplan.read(saved(*rows), repeated="sum").products == products
