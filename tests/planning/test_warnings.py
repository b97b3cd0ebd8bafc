"""A costs file is read back, and its likely slips are named."""

import pytest
import yaml
from helpers import ROOT
from plans import config_on, costs_file_of

import aggplan
from aggplan.config.warnings import factory_warnings
from aggplan.forecasting import forecast
from aggplan.planning.warnings import on_implausible_values
from aggplan.report.plan.read_back import read_back
from aggplan.sales import ReadingOptions, read_sales
from aggplan.scheduling.units import Units

CASES, EXAMPLE = ROOT / "tests" / "cases", ROOT / "examples" / "costs.yaml"
SALES = ROOT / "examples" / "synthetic_sales.csv"
FACTORIES = [*sorted(ROOT.glob("configs/textbook/*.yaml")), ROOT / "configs" / "factory.yaml"]


@pytest.fixture
def notes_on(tmp_path):
    """The example with some text replaced."""
    sales = read_sales(SALES, ReadingOptions())

    def notes_on(old="", new=""):
        assert old in EXAMPLE.read_text("utf-8")
        (tmp_path / "costs.yaml").write_text(EXAMPLE.read_text("utf-8").replace(old, new), "utf-8")
        file = costs_file_of(tmp_path / "costs.yaml", sales)
        config = config_on(forecast(sales.history, 18, 12), file, 12, len(sales.history))
        warnings = [*factory_warnings(config, file.entries), *on_implausible_values(config, sales.calendar)]
        return read_back(config, sales.calendar, Units()), warnings

    return notes_on


@pytest.mark.parametrize(
    ("name", "key"),
    [("dot_thousands", "costs.hiring"), ("cost_scale", "costs.payroll"), ("none_limit", "limits.layoffs")],
)
def test_the_warning_stands_above_the_decision_and_the_file_keeps_its_meaning(name, key):
    result = aggplan.plan(SALES, CASES / f"{name}.yaml", horizon=1, backtest=0)
    page, written = result.files["report.html"], yaml.safe_load((CASES / f"{name}.yaml").read_text("utf-8"))
    assert page.index(f"Warning: {key} is") < page.index("Next period")
    assert result.summary["config"]["costs"]["hiring"] == written["costs"]["hiring"]
    assert "layoffs" not in result.summary["config"]["limits"]


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("payroll: 3200", "payroll: 3.200", "costs.payroll"),
        ("payroll: 3200", "payroll: 150", "costs.overtime"),  # which names payroll too, as either may be wrong
        ("payroll: 3200", "payroll: 38400", "costs.overtime"),
        ("hiring: 2500", "hiring: 2.345", "costs.hiring"),
        ("layoff: 6000", "layoff: 3", "costs.layoff"),
        ("inventory: 300", "inventory: 1.234", "initial.inventory"),
        ("overtime: 120", "overtime: 1.5", "costs.overtime"),
        ("overtime: 120", "overtime: 40", "costs.overtime"),
        ("overtime: 120", "overtime: 0", "costs.overtime"),
        ("{default: 40, Aug: 20}", "2", "costs.productivity"),
        ("{default: 40, Aug: 20}", "1200", "costs.productivity"),
        ("{default: 40, Aug: 20}", "{default: 40, Aug: 1.000}", "costs.productivity"),
        ("holding: 6", "holding: 0.02", "costs.holding"),
        ("# lost_sale: 250", "lost_sale: 30", "costs.lost_sale"),
        ("# subcontract: 150", "subcontract: 25", "costs.subcontract"),
        ("# hires: 3", "hires: None", "limits.hires"),
        ("# hires: 3", "overtime: 0.2", "limits.overtime"),
        ("overtime_share: 20%", "overtime_share: 120%", "limits.overtime_share"),
    ],
)
def test_a_slip_is_named_by_its_key(notes_on, old, new, key):
    _, warnings = notes_on(old, new)
    assert any(note.is_warning and note.subject == key and key in note for note in warnings)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("overtime: 120", "overtime: 999999999"),
        ("overtime: 120", "overtime: {default: 120, Aug: 999999999}"),
        ("layoff: 6000", "layoff: 1e9"),
        ("holding: 6", "holding: 1.125"),
        ("hiring: 2500", "hiring: 0"),
        ("Aug: 20", "Aug: 0"),
        ("# hires: 3", "hires: unlimited"),
        ("# hires: 3", "hires: {default: none, Aug: 0}"),
    ],
)
def test_a_sound_file_gets_no_warning(notes_on, old, new):
    assert notes_on(old, new)[1] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/**/*.yaml")), ids=lambda path: path.stem)
def test_nor_does_a_shipped_config(path):
    assert [note for note in aggplan.load_config(path).notes if note.is_warning] == []


OF_ONE_PRODUCT = [path for path in FACTORIES if "products:" not in path.read_text("utf-8")]


@pytest.mark.parametrize("path", [*OF_ONE_PRODUCT, ROOT / "configs" / "normal_trend.yaml"], ids=lambda path: path.stem)
def test_nor_a_textbook_problem_as_a_costs_file(path):
    monthly = read_sales(SALES, ReadingOptions()).calendar
    assert list(on_implausible_values(aggplan.load_config(path), monthly)) == []


def test_a_config_gets_the_same_warnings():
    notes = aggplan.load_config(ROOT / "configs" / "factory.yaml", {"costs.payroll": 20, "limits.hires": "none"}).notes
    assert [note.subject for note in notes if note.is_warning] == ["limits.hires", "costs.payroll"]


def test_the_factory_is_read_back_as_the_manual_shows(notes_on):
    manual = (ROOT / "docs" / "plan.md").read_text("utf-8")
    assert "\n".join(notes_on()[0]) in manual
    assert "up to 2-5 hires in some periods" in notes_on("# hires: 3", "hires: {Jan: 2, Feb: 5}")[0][1]


@pytest.mark.parametrize(
    ("key", "hint"), [("wage", "'payroll'"), ("storage", "'holding'"), ("firing", "'layoff'"), ("range", "Choose from")]
)
def test_an_unknown_key_is_never_sent_to_a_look_alike(notes_on, key, hint):
    with pytest.raises(aggplan.InputError, match=hint):
        notes_on("idle: 0", f"{key}: 0")
