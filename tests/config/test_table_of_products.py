"""Cells in a table of products that may not mean what they are read as."""

from pathlib import Path

import pytest

import aggplan

COSTS = {"productivity": 50, "payroll": 1000, "hiring": 10, "layoff": 10, "overtime": 30, "idle": 0}


@pytest.fixture
def load(tmp_path, monkeypatch):
    def load(table, overrides=None):
        Path("items.csv").write_text(table, "utf-8")
        return aggplan.load_config({"horizon": 3, "costs": COSTS, "products": "items.csv"}, overrides)

    monkeypatch.chdir(tmp_path)
    return load


def on_cells(config):
    return [note for note in config.notes if "items.csv, row" in note and "column" in note]


@pytest.mark.parametrize(
    "table",
    [
        "product;mean;sd;labour\nChair;10;0;1.125\nTable;10;0;2.375",
        "product;mean;sd;labour\nChair;10,5;0;1.125\nTable;10;0;2.375",
        'product,mean,sd,labour\nChair,10,0,"1,125"\nTable,10,0,"2,375"',
    ],
)
def test_hours_that_are_read_as_thousands_get_a_warning(load, table):
    config = load(table)
    [note] = on_cells(config)
    assert config.products[0].uses["labour"] == 1125
    assert note.is_warning
    assert all(words in note for words in ("row 2, column 4", "as 1125, not 1.125", "Likewise for Table."))


@pytest.mark.parametrize(
    ("rows", "inventory", "are_warnings"),
    [
        ("Chair;10;0;1.300", 1300, [True]),
        ("Chair;10,5;0;1.300", 1300, []),
        ("Chair;10,5;0;1.300\nTable;10;0;2400", 1300, [True]),
        ("Chair;10.5;0;1.300", 1.3, []),
        ("Chair;10;0;1,3000", 1.3, []),
    ],
)
def test_only_evidence_of_the_decimal_mark_silences_the_note(load, rows, inventory, are_warnings):
    config = load(f"product;mean;sd;inventory\n{rows}")
    assert (config.products[0].inventory, [note.is_warning for note in on_cells(config)]) == (inventory, are_warnings)


def test_a_point_between_commas_gets_a_mere_note(load):
    config = load("product,mean,sd,labour\nChair,10,0,1.125")
    assert (config.products[0].uses["labour"], [note.is_warning for note in on_cells(config)]) == (1.125, [False])


@pytest.mark.parametrize("heading", ["labour", "Labor", "space", "uses.space"])
@pytest.mark.parametrize("other", ["0.2", "8", ""])
def test_a_blank_that_means_one_is_named(load, heading, other):
    config = load(f"product,mean,sd,{heading}\nChair,10,0,\nTable,10,0,{other}")
    [note] = [note for note in config.notes if "a unit takes 1" in note]
    assert note.startswith("items.csv, row 2, column 4")


@pytest.mark.parametrize("cell", ["1.125", ""])
def test_a_cell_that_is_overridden_gets_no_note(load, cell):
    table = f"product;mean;sd;labour\nChair;10;0;{cell}"
    assert on_cells(load(table, {"products.Chair.demand.mean": 2}))
    assert not on_cells(load(table, {"products.Chair.uses.labour": 2}))


def test_a_tab_in_a_name_is_a_space(load):
    config = load("product,mean,sd\nOak\tchair,10,0\nTable,10,0")
    assert [product.name for product in config.products] == ["Oak chair", "Table"]


def test_a_fence_or_a_rule_is_no_product(load):
    config = load("```csv\nproduct,mean,sd\n---,---,---\nChair,10,0\n```")
    assert [product.name for product in config.products] == ["Chair"]


def test_three_decimals_among_whole_numbers_get_the_warning_of_a_yaml_file(load):
    config = load("product,mean,sd,inventory\nChair,2000.5,0,1.800\nTable,900,0,150")
    assert any("for Chair, initial.inventory is 1.800" in note for note in config.notes)
