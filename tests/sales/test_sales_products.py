"""Known sales of several products come back from any layout, or are refused. They are never other sales."""

import math

import pytest
from advice import following_advice
from exports import LAYOUTS, added, an_export
from helpers import some_of

import aggplan
from aggplan.sales import ReadingOptions, read_sales

SEEDS = 30  # for each layout


def as_one(path, **options):
    return read_sales(path, ReadingOptions(**options))


@pytest.mark.parametrize("layout", range(len(LAYOUTS)), ids=[layout.__name__ for layout in LAYOUTS])
def test_products_come_back_or_are_refused(tmp_path, layout):
    path, clean, refused = tmp_path / "export", tmp_path / "clean.csv", 0
    seeds = some_of(range(layout, SEEDS * len(LAYOUTS), len(LAYOUTS)))
    for seed in seeds:
        known, content = an_export(seed)
        path.write_bytes(content)
        reading = following_advice(aggplan.read, path)
        if reading is None:
            refused += 1
            continue
        assert (reading.products, reading.periods) == (known.sales, [f"{month:%Y-%m}" for month in known.months]), seed
        assert following_advice(as_one, path).history.tolist() == added(known.sales.values()), seed

        clean.write_text(reading.render("csv"), "utf-8")
        assert aggplan.read(clean).render("csv") == reading.render("csv"), seed
        assert as_one(clean).history.tolist() == added(known.sales.values()), seed
    assert refused <= math.ceil(len(seeds) / 10)  # or refusing everything would pass
