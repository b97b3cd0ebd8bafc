"""The costs file's currency and units change the words, and no number."""

import pytest
import yaml
from helpers import ROOT
from plans import COSTS, SALES
from workbooks import shown

import aggplan
from aggplan import InputError

EXAMPLES = ROOT / "examples"
ODD = "=<b>&"


def test_the_names_stand_in_the_output_as_text(tmp_path):
    plain = aggplan.plan(SALES, COSTS, horizon=2, backtest=0)
    named = aggplan.plan(SALES, COSTS, horizon=2, backtest=0, overrides={"currency": ODD, "units": "cases"})
    assert "produce 1,360 cases with" in named.text
    assert f"0 {ODD}; one time in 20" in named.text
    assert ("&lt;b&gt;&amp;" in named.files["report.html"], ODD in named.files["report.html"]) == (True, False)
    assert all(named.files[name] == plain.files[name] for name in ("schedule.csv", "plan.csv", "problem.yaml"))
    named.write(tmp_path)
    assert {f"Cost, in {ODD}", "The product, in cases"} <= {row[0].value for row in shown(tmp_path / "plan.xlsx")}


def test_a_product_may_have_its_own_unit_in_a_table(tmp_path):
    heading, chair, *others = (EXAMPLES / "items.csv").read_text("utf-8").splitlines()
    (tmp_path / "items.csv").write_text("\n".join([f"{heading},units", f"{chair},sets", *others]), "utf-8")
    costs = yaml.safe_load((EXAMPLES / "items_costs.yaml").read_bytes())
    costs |= {"products": str(tmp_path / "items.csv"), "units": {"products": "pieces", "labour": "hours"}}
    result = aggplan.plan(EXAMPLES / "synthetic_orders.csv", costs, horizon=1, backtest=0)
    assert result.summary["units"]["products"] == {"Chair": "sets", "Table": "pieces", "Stool": "pieces"}
    assert " sets of Chair, " in result.text
    assert any("Your 40 people can work 6,000 hours a month" in note for note in result.notes)
    assert "Sales and forecast, in units" in result.files["report.html"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"units": 45}, "units is a name, such as cases, .* costs.unit"),
        ({"currency": "x" * 25}, "currency must be one line of up to 24 characters"),
        ({"currency": ["EUR", "USD"]}, "currency takes one value"),
        ({"units": {"labor": "hours"}}, "Did you mean 'labour'"),
    ],
)
def test_what_is_no_name_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        aggplan.plan(SALES, COSTS, overrides=overrides)
