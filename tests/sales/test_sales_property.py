"""One series, written in many calendars and layouts, comes back whole or is refused. It is never another series."""

import datetime
import random
import re
from typing import NamedTuple

import pytest
from helpers import some_of

from aggplan import InputError
from aggplan.sales import ReadingOptions, read_sales

DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%Y%m%d", "%b %d %Y", "%Y-%m-%d 08:17", "serial"]
MONTHS = ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%Y%m", "%YM%m", "%m.%Y"]
NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
POLISH = "sty lut marz kwi maj cze lip sie wrz paz lis gru".split()  # noqa: SIM905


class Periods(NamedTuple):
    headings: list
    labels: list  # a tuple of cells for each period
    season: int | None = None
    first_day: datetime.date | None = None  # of a series of calendar months


def spelled(date, spelling):
    return str((date - datetime.date(1899, 12, 30)).days) if spelling == "serial" else date.strftime(spelling)


def month(index):
    return datetime.date(index // 12, index % 12 + 1, 1)


def calendar_months(rng, count):
    step, first = rng.choice([1, 1, 1, 3, 12 if count < 20 else 1]), 12 * rng.randint(1996, 2004) + rng.randrange(12)
    dates = [month(first + step * n) for n in range(count)]
    spelling = rng.choice(DATES + MONTHS)
    if spelling in DATES and rng.random() < 0.5:
        dates = [month(first + step * n + 1) - datetime.timedelta(1) for n in range(count)]
    heading = "Date" if spelling in DATES else rng.choice(["Month", "Period", "Monat"])
    return Periods([heading], [(spelled(d, spelling),) for d in dates], 12 // step, month(first) if step == 1 else None)


def whole_weeks(rng, count):
    weeks, season = rng.choice([([1], 52), ([2], 26), ([4], 13), ([4, 4, 5], 12), ([5, 4, 4], 12), ([13], 4)])
    date, dates, spelling = datetime.date(2001, 1, 1) + datetime.timedelta(rng.randrange(900)), [], rng.choice(DATES)
    for n in range(count):
        dates.append(date)
        date += datetime.timedelta(weeks=weeks[n % len(weeks)])
    if rng.random() < 0.3 and count > 12:
        dates[rng.randrange(count)] += datetime.timedelta(1)  # a holiday
    return Periods([rng.choice(["Date", "Period end"])], [(spelled(d, spelling),) for d in dates], season)


def iso_weeks(rng, count):
    first = datetime.date(2003, 1, 6) + datetime.timedelta(weeks=rng.randrange(400))
    weeks = [(first + datetime.timedelta(weeks=n)).isocalendar()[:2] for n in range(count)]
    if rng.random() < 0.4:
        return Periods(["Year", "Week"], [(str(year), str(week)) for year, week in weeks], 52)
    spelling = rng.choice(["{0}-W{1:02}", "{0}{1:02}", "W{1} {0}", "KW {1}/{0}", "{0}-{1:02}"])
    return Periods(["Week"], [(spelling.format(*week),) for week in weeks], 52)


def numbered(rng, count):
    cycle, heading, inner = rng.choice(
        [(4, "Quarter", "Q{}"), (4, "Quarter", "{}"), (12, "Period", "P{:02}"), (12, "Month", "{}")]
        + [(13, "Period", "P{}"), (13, "Period", "{}")] * (count > 26)
    )
    year = rng.choice(["{0}", "FY{0}", "FY{1:02}", "{0}/{2:02}"])
    first = rng.randrange(cycle)
    pairs = [(2001 + n // cycle, n % cycle + 1) for n in range(first, first + count)]
    labels = [(year.format(y, y % 100, y % 100 + 1), inner.format(n)) for y, n in pairs]
    if inner != "{}" and rng.random() < 0.5:
        return Periods([heading], [(" ".join(label),) for label in labels], cycle)
    return Periods(["Year", heading], labels, cycle)


def named_months(rng, count):
    opens, first = rng.choice([0, 0, 3, 6, 9]), rng.randrange(12) * (count > 24)
    year = rng.choice(["{0}", "FY{1:02}", *["{0}/{2:02}"] * bool(opens)])
    pairs = [(2005 + n // 12, NAMES[(n + opens) % 12]) for n in range(first, first + count)]
    return Periods(["Year", "Month"], [(year.format(y, y % 100, y % 100 + 1), name) for y, name in pairs], 12)


def undated(rng, count):
    heading, label = rng.choice(
        [
            ("Period", lambda n: str(n + 1)),
            ("Month", lambda n: f"Month {n + 1}"),
            ("Month", lambda n: NAMES[(n + 4) % 12]),
            ("Week", lambda n: str((n + 30) % 52 + 1)),
            ("Sprint", lambda n: f"Sprint {n + 7}"),
            ("Okres", lambda n: f"{POLISH[n % 12]} {2005 + n // 12}"),
        ]
    )
    return Periods([heading], [(label(n),) for n in range(count)])


def down(rng, periods, values):
    rows = [[*label, value] for label, value in zip(periods.labels, values, strict=True)]
    header = [*periods.headings, rng.choice(["Units", "Sales", "Qty sold"])]
    if rng.random() < 0.3:
        header, rows = [*header, rng.choice(["Std Cost", "Price", "Revenue"])], [[*row, 45] for row in rows]
    if rng.random() < 0.2:
        header, rows = [*header, "Note"], [[*row, rng.choice(["", "", "promotion"])] for row in rows]
    if periods.season and rng.random() < 0.2:
        rows.reverse()
    elif len(periods.headings) == 2 and rng.random() < 0.3:
        rows = [[row[0] if n == 0 or rows[n - 1][0] != row[0] else "", *row[1:]] for n, row in enumerate(rows)]
    if rng.random() < 0.3:
        rows.append(["Total", *[""] * (len(periods.headings) - 1), sum(values)])
    return [header, *rows], {}


def across(rng, periods, values):
    rows, _ = down(rng, periods, values)
    return [list(line) for line in zip(*(row + [""] * (len(rows[0]) - len(row)) for row in rows), strict=True)], {}


def grid(rng, periods, values):
    if len(periods.headings) == 1 or len(values) < 2 * periods.season:
        return down(rng, periods, values)
    cells, years = dict(zip(periods.labels, values, strict=True)), list(dict.fromkeys(y for y, _ in periods.labels))
    inner = max(([name for y, name in periods.labels if y == year] for year in years), key=len)
    rows = [[periods.headings[1], *years], *([name, *(cells.get((y, name), "") for y in years)] for name in inner)]
    if rng.random() < 0.5:
        rows.append(["Total", *(sum(v for (y, _), v in cells.items() if y == year) for year in years)])
    if rng.random() < 0.5:
        rows[0][0] = "Year"
        return [list(line) for line in zip(*rows, strict=True)], {}
    return rows, {}


def pivot(rng, periods, values):
    if len(periods.headings) == 1:
        return down(rng, periods, values)
    rows, pairs = [["Row Labels", "Sum of Units"]], list(zip(periods.labels, values, strict=True))
    for year in dict.fromkeys(year for year, _ in periods.labels):
        inside = [[name, value] for (own, name), value in pairs if own == year]
        rows += [[year, sum(value for _, value in inside)], *inside]
    rows[0][0] = periods.headings[1] if rows[2][0].isdigit() else rows[0][0]
    return [*rows, ["Grand Total", sum(values)]], {}


def products(rng, periods, values):
    split = [(label, rng.randint(1, value - 1), value) for label, value in zip(periods.labels, values, strict=True)]
    if rng.random() < 0.4:
        rows = [[*label, 2 * a, total - a] for label, a, total in split]
        return [[*periods.headings, "Bolts", "Nuts"], *rows], {"column": "0.5*Bolts + Nuts"}
    kinds = ["Bolts", "Nuts", *rng.choice([[], ["Total"], ["All products"], ["Company"]])]
    rows = [
        [*label, kind, v] for label, a, total in split for kind, v in zip(kinds, (a, total - a, total), strict=False)
    ]
    if periods.season and rng.random() < 0.4:
        rows.sort(key=lambda row: kinds.index(row[-2]))
    return [[*periods.headings, "Product", "Units"], *rows], {}


def orders(rng, periods, values):
    """Each month's sales on several of its days, with a few days of the month before and of the one after."""
    if periods.first_day is None:
        return down(rng, periods, values)
    first, spelling = 12 * periods.first_day.year + periods.first_day.month - 1, rng.choice(DATES)
    days = rng.choice([(1, 8, 14, 21, 28), tuple(range(1, 29))])
    rows = [[month(first) - datetime.timedelta(2), 5]] * rng.randrange(2)
    for n, value in enumerate(values):
        shares = [value // len(days)] * (len(days) - 1)
        rows += [
            [month(first + n).replace(day=d), v] for d, v in zip(days, [*shares, value - sum(shares)], strict=True)
        ]
    rows += [[month(first + len(values)), 7]] * rng.randrange(2)
    return [["Order date", "Units"], *([spelled(date, spelling), value] for date, value in rows)], {}


def a_file(seed):
    rng = random.Random(seed)
    level, count = rng.choice([40, 900, 2010, 45_000, 202_300]), rng.choice([8, 12, 13, 24, 30, 37, 60])
    values = [rng.randint(level * 3 // 4, level * 5 // 4) for _ in range(count)]
    calendars = [calendar_months, calendar_months, whole_weeks, iso_weeks, numbered, named_months, undated]
    periods = rng.choice(calendars)(rng, count)
    rows, options = rng.choice([down, across, grid, pivot, products, orders])(rng, periods, values)
    rows = [*rng.choice([[], [["Plant 7 sales"], []]]), *rows, *rng.choice([[], [[], ["Source: our ledger"]]])]
    mark = rng.choice(",;\t")
    return "\n".join(mark.join(map(str, row)) for row in rows), options, values, periods.season


def outcome(path, options):
    """The sales, after following any advice to add rows up or to fill gaps; None if the file is refused."""
    try:
        return read_sales(path, ReadingOptions(**options))
    except InputError as error:
        advice = re.search(r"--(repeated|missing) (\w+)", str(error))
        return outcome(path, options | {advice[1]: advice[2]}) if advice and advice[1] not in options else None


@pytest.mark.parametrize("batch", some_of(range(6)))
def test_a_series_comes_back_or_is_refused(tmp_path, batch):
    path, refused = tmp_path / "sales.csv", 0
    for seed in range(200 * batch, 200 * (batch + 1)):
        text, options, values, season = a_file(seed)
        path.write_text(text, "utf-8")
        if (sales := outcome(path, options)) is None:
            refused += 1
        else:
            assert (sales.history.tolist(), sales.calendar.season if season else None) == (values, season), text
    assert refused <= 20  # or refusing everything would pass
