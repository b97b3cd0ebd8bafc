"""Names are only names, and headings that we do not know lead to the same sales or to a question."""

import random

import pytest
from advice import every_advice, following_advice
from exports import (
    CUSTOMERS,
    LAYOUTS,
    PLAIN,
    a_column_each,
    a_sheet_each,
    as_file,
    known_sales,
    order_lines,
    pairs,
    with_statuses,
)
from helpers import some_of

import aggplan
from aggplan.sales.values import words

LISTS = [words.UNITS, *(own for own in vars(words).values() if isinstance(own, frozenset))]
LISTED = sorted({word for own in LISTS for word in own if word.isalpha()})
HEADINGS = {"Month", "Date", "Product", "Item", "SKU", "Item code", "Artikel", "Qty", "Quantity", "Units", "Amount"}
HEADINGS |= {"Price", "Customer", "Order no", "No.", "Row Labels", "Sum of Qty"}
SEEDS = 60  # for each layout
by_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=[layout.__name__ for layout in LAYOUTS])


def replaced(rows, texts):
    return rows if isinstance(rows, bytes) else [[texts.get(cell, cell) for cell in row] for row in rows]


def total_of(reading):
    return sum(map(sum, reading.products.values()))


def warnings_of(reading):
    return [note for note in reading.notes if note.is_warning]


def with_statuses_settled(path, layout):
    options = {"where": "Status=Shipped,Invoiced", "repeated": "sum"} if layout in (with_statuses, order_lines) else {}
    try:
        return aggplan.read(path, **options)
    except aggplan.InputError:
        return None


def renamed_export(layout, seed):
    rng = random.Random(seed)
    known = known_sales(rng, PLAIN)
    word, customer, region = (rng.choice([str.title, str.upper])(word) for word in rng.sample(LISTED, 3))
    known.sales[word] = known.sales.pop(rng.choice(list(known.sales)))
    known.sales = dict(rng.sample(list(known.sales.items()), len(known.sales)))
    texts = {CUSTOMERS[0]: customer, CUSTOMERS[1]: region, "Customer": rng.choice(["Customer", "Region"])}
    return known, as_file(rng, replaced(layout(rng, known), texts))


@by_layout
def test_a_name_from_our_lists_changes_no_total(tmp_path, layout):
    path = tmp_path / "export"
    # As a heading or a sheet, a name such as Price may truly be something else. There a question is as good.
    may_ask = layout in (a_column_each, pairs, a_sheet_each)
    for seed in some_of(range(SEEDS)):
        known, content = renamed_export(layout, seed)
        path.write_bytes(content)
        reading = with_statuses_settled(path, layout)
        if may_ask and (reading is None or warnings_of(reading)):
            continue
        assert reading, (seed, list(known.sales))
        assert total_of(reading) == sum(map(sum, known.sales.values())), (seed, list(known.sales))


def nonsense_export(layout, seed):
    rng = random.Random(seed)
    known = known_sales(rng, PLAIN)
    nonsense = {heading: "".join(rng.choices("bkzvxj", k=7)).title() for heading in sorted(HEADINGS)}
    return known, as_file(rng, replaced(layout(rng, known), nonsense))


@by_layout
def test_nonsense_headings_give_the_same_sales_or_a_question(tmp_path, layout):
    path = tmp_path / "export"
    for seed in some_of(range(SEEDS)):
        known, content = nonsense_export(layout, seed)
        path.write_bytes(content)
        total = sum(map(sum, known.sales.values()))
        try:
            reading = aggplan.read(path)
            assert warnings_of(reading) or total_of(reading) == total, seed
        except aggplan.InputError as question:
            for options in every_advice(str(question)):
                if not any(text.endswith("=*") for text in options.get("where", [])):  # that is "count the wrong rows"
                    reading = following_advice(aggplan.read, path, **options)
                    assert reading is None or warnings_of(reading) or total_of(reading) == total, (seed, options)
