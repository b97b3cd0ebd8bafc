"""Several products under certain demand, and their configs."""

import copy

import openpyxl
import pytest
import yaml
from factories import WORKSHOP, naive_optimum, policies_of, random_products, workshop
from helpers import ROOT, hide, random_factory, rows_of

import aggplan
from aggplan import InputError


@pytest.mark.parametrize(("name", "profit"), [("factory_planning", 93_715.18), ("steel", 515_033)])
def test_published_profits(name, profit):
    result = aggplan.run(ROOT / "configs" / "textbook" / f"{name}.yaml")
    assert policies_of(result)["optimal"]["profit"] == pytest.approx(profit, abs=0.005)
    assert not result.notes


@pytest.mark.parametrize(("whole", "cost"), [(False, 856_446.14), (True, 856_625.83)])
def test_the_workshop(whole, cost):
    result = aggplan.run(WORKSHOP, {"limits.whole_workers": whole})
    assert policies_of(result)["optimal"]["mean"] == pytest.approx(cost, abs=0.005)
    products, plan = rows_of(result.files["products.csv"]), rows_of(result.files["plan.csv"])
    for period in plan:
        own = [row for row in products if row["period"] == period["period"]]
        for column in ("demand", "production", "inventory", "lost"):
            assert sum(float(row[column]) for row in own) == pytest.approx(float(period[column]), abs=1e-3)


@pytest.mark.parametrize("seed", range(120))
def test_random_factories_against_a_naive_formulation(seed):
    config = random_products(seed)
    expected = naive_optimum(config)
    if expected is None:
        with pytest.raises(InputError, match=r"no plan can keep to the limits: in period \d, "):
            aggplan.run(config)
    else:
        assert policies_of(aggplan.run(config))["optimal"]["mean"] == pytest.approx(expected, rel=1e-7, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_one_product_under_products_costs_what_it_does_alone(seed):
    alone = random_factory(seed, sd=0).to_dict()
    listed = copy.deepcopy(alone)
    own = {key: listed["limits"].pop(key) for key in ("inventory", "closing_inventory") if key in listed["limits"]}
    stock = {"inventory": listed["initial"].pop("inventory")}
    listed["products"] = {"it": {"demand": listed.pop("demand"), "initial": stock, "limits": own}}
    costs = [policies_of(aggplan.run(config))["optimal"]["mean"] for config in (alone, listed)]
    assert costs[1] == pytest.approx(costs[0], rel=1e-7)


@pytest.mark.parametrize("has_highspy", [True, False])
def test_an_hour_is_worth_what_the_optimum_gains_by_it(monkeypatch, has_highspy):
    if not has_highspy:
        hide(monkeypatch, "highspy")
    result = aggplan.run(WORKSHOP)
    for t, row in enumerate(rows_of(result.files["machines.csv"])):
        config = workshop()
        config["machines"]["lathe"]["hours"][t] += 1
        saving = policies_of(result)["optimal"]["mean"] - policies_of(aggplan.run(config))["optimal"]["mean"]
        assert float(row["value"]) == pytest.approx(saving, abs=0.02)
    assert "Bottleneck: lathe" in result.text


def small(**keys):
    product = {"demand": {"mean": 100, "sd": 0}, "uses": {"lathe": 2}}
    costs = {"productivity": 50, "payroll": 1000, "hiring": 10, "layoff": 10, "overtime": 30, "idle": 0}
    costs |= {"unit": 5, "holding": 1, "shortage": 50}
    config = {"horizon": 3, "initial": {"workforce": 4}, "costs": costs, "machines": {"lathe": {"hours": 400}}}
    return aggplan.load_config(config | {"products": {"a.b": product, "007": product}}, keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"products.007.limits.production_min": [0, 230, 0]}, "period 2, 007 falls 30.0 units.*lathe lacks 60.0 hours"),
        ({"products.a.b.limits": {"closing_inventory": 50, "production": 100}}, "period 3, a.b falls 50.0 units short"),
        ({"limits": {"workforce_max": 1, "overtime": 0, "production_min": 60}}, "period 1, the factory falls 10.0"),
        (
            {"limits.inventory": 10, "products.007.limits.inventory_min": 30},
            "period 1, 007 falls 20.0.*limits.inventory",
        ),
        (
            {"limits": {"workforce_min": 5, "idle": 0}},
            "period 1, the factory has 50.0 units of labour idle.*lathe lacks",
        ),
    ],
)
def test_no_plan_names_who_when_and_how_much(keys, words):
    with pytest.raises(InputError, match=words):
        aggplan.run(small(**keys))


def test_demand_that_no_plan_can_meet_is_a_warning():
    result = aggplan.run(small(**{"machines.lathe.hours": [400, 360, 400], "policies": "optimal-service"}))
    assert any("20 units short" in note and "lathe lacks 40.0 hours by period 2" in note for note in result.notes)


def test_too_much_opening_stock_gives_way():
    result = aggplan.run(small(**{"limits.inventory": 50, "products.007.initial.inventory": 180}))
    assert [note for note in result.notes if "in period 1: the opening stock leaves 30.0 units too many" in note]
    assert [float(row["inventory"]) for row in rows_of(result.files["plan.csv"])] == pytest.approx([80, 0, 0])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"demand": {"mean": 1, "sd": 0}}, "demand does not go with `products`"),
        ({"initial.inventory": 5}, "Give each product its own"),
        ({"products.007.uses.lath": 1}, "Did you mean 'lathe'"),
        ({"products.007.costs.payroll": 1}, "is the whole factory's"),
        ({"products.007.includes": [1]}, "only for `aggplan plan`"),
        ({"products": ["a", "b"]}, "must be a block"),
        ({"machines.labour": {"hours": 1}}, "cannot be a machine"),
        ({"machines.lathe": {}}, "machines.lathe.hours is missing"),
        ({"products.c": {"demand": {"mean": 1, "sd": 1}}, "correlation": -0.6}, "cannot be below -0.5"),
        ({"simulation.generator": "randu"}, "cannot be randu"),
        ({"products": {str(number): {} for number in range(1001)}}, "the limit is 1,000"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        small(**keys)


@pytest.mark.parametrize(
    "keys", [{"machines": {"a": {"hours": 1}}}, {"costs": {"price": 3}}, {"policies": "two-level"}]
)
def test_keys_that_need_products(keys):
    with pytest.raises(InputError, match="needs `products`"):
        aggplan.load_config({"horizon": 2, "demand": {"mean": 5, "sd": 1}} | keys)


@pytest.mark.parametrize("seed", range(10))
def test_a_config_survives_being_written(seed):
    config = aggplan.load_config(random_products(seed))
    assert aggplan.load_config(yaml.safe_load(yaml.safe_dump(config.to_dict(), sort_keys=False))) == config


ROWS = [
    [
        "Product",
        "Description",
        "inventory",
        "unit",
        "Labour",
        "lathe",
        "limits.inventory",
        "mean",
        "sd",
        "Service level",
    ],
    ["007", "a chair", 10, 4.5, 3, 0.25, 900, 100, 0, "98%"],
    ["Søfa, big", "", 0, 20, 1, "", "", "[50]", 0, ""],
]


@pytest.mark.parametrize("form", ["comma", "semicolon", "xlsx"])
def test_a_table_of_products_is_the_same_as_their_blocks(tmp_path, form):
    path = tmp_path / ("items.xlsx" if form == "xlsx" else "items.csv")
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in [["Our items"], [], *ROWS]:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    else:
        mark, separator = (",", ";") if form == "semicolon" else (".", ",")
        cells = [
            [f'"{cell}"' if isinstance(cell, str) else str(cell).replace(".", mark) for cell in row] for row in ROWS
        ]
        path.write_text("\n".join(separator.join(row) for row in cells), "utf-8")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(small().to_dict() | {"products": path.name}), "utf-8")
    blocks = {
        "007": {
            "demand": {"mean": 100, "sd": 0},
            "service_level": 0.98,
            "initial": {"inventory": 10},
            "costs": {"unit": 4.5},
            "limits": {"inventory": 900},
            "uses": {"labour": 3, "lathe": 0.25},
        },
        "Søfa, big": {"demand": {"mean": 50, "sd": 0}, "costs": {"unit": 20}},
    }
    assert aggplan.load_config(tmp_path / "config.yaml") == aggplan.load_config(
        small().to_dict() | {"products": blocks}
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("product,unit,lath\na,1,2", "column 3 .'lath'. has numbers, but is none of `machines`"),
        ("product,unit\na,1\na,2", "'a' is given twice"),
        ("product,unit\na,1\n,1", "no product's name"),
        ("product,mean,sd,unit\na,1,0,cheap", "row 2, column 4: products.a.costs.unit must be a number"),
        ("a;b\n1;2", "found no row of headings"),
    ],
)
def test_faults_in_a_table(tmp_path, text, words):
    (tmp_path / "items.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=words):
        small(products=str(tmp_path / "items.csv"))


def test_names_stay_text():
    names = ["=1+1", "<b>x</b>", "Mar-10", "010"]
    result = aggplan.run(small(products={name: {"demand": {"mean": 5, "sd": 0}} for name in names}))
    assert list(policies_of(result)["optimal"]["products"]) == names
    assert [row["product"] for row in rows_of(result.files["products.csv"])[:4]] == ["'=1+1", *names[1:]]
    assert "<b>x</b>" not in result.files["report.html"]


def test_a_sweep_varies_a_machine(cli):
    done = cli("sweep", WORKSHOP, "--vary", "machines.lathe.overtime_hours=40,200", "--out", "out")
    assert done.exit_code == 0, done.stderr
    assert "856,446" in done.stdout


def test_a_machine_that_is_down_is_the_bottleneck_even_if_a_shortage_costs_nothing():
    assert "Bottleneck: lathe" in aggplan.run(small(**{"machines.lathe.hours": 0, "costs.shortage": 0})).text
