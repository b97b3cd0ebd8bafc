"""Invented order books, whose true demand is known."""

import datetime

import numpy as np

DATES = {"ordered_column": "Ordered", "due_column": "Due"}
TODAY = datetime.date(2026, 1, 1)


def order_lines(leads=(0, 120), seed=0, products=("Chair",), years=3, season=0.0, today=TODAY):
    """Return lines of ordered, due, product and quantity: about 1,000 a month, each ordered some days ahead."""
    rng, lines = np.random.default_rng(seed), []
    for day in range(-365 * years - 1, 365):
        due = today + datetime.timedelta(days=day)
        rate = 1 + season * np.sin(2 * np.pi * due.timetuple().tm_yday / 365)
        for product in products:
            for _ in range(rng.poisson(rate)):
                ordered = due - datetime.timedelta(days=int(rng.integers(leads[0], leads[1] + 1)))
                lines.append((ordered, due, product, int(rng.integers(5, 62))))
    return lines


def saved_book(path, lines, today=TODAY, headings="Ordered,Due,Product,Qty"):
    """Write the lines that had been ordered before `today`, or all if that is None."""
    rows = (",".join(map(str, line)) for line in lines if today is None or line[0] < today)
    path.write_text("\n".join([headings, *rows]), "utf-8")
    return path


def due_in(lines, month, ordered_before=datetime.date.max, product=None):
    return sum(
        line[3]
        for line in lines
        if str(line[1]).startswith(month) and line[0] < ordered_before and product in (None, line[2])
    )
