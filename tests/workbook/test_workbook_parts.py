"""An edited plan is read whatever else a spreadsheet has put into its workbook."""

import re
import zipfile

import openpyxl
import pytest
from helpers import ROOT
from workbooks import edited

import aggplan
from aggplan import InputError, MissingExtraError
from aggplan.workbook.edits import edits_in

SHEET = "xl/worksheets/sheet1.xml"
FILTER = (
    '<autoFilter ref="A1:B9"><filterColumn colId="0"><customFilters><customFilter operator="equal" val="Chair"/>'
    "</customFilters></filterColumn></autoFilter>"
)
TITLES = '<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName></definedNames>'


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    result = aggplan.plan(ROOT / "tests/cases/sd_percent.csv", ROOT / "examples/costs.yaml", horizon=2)
    path = tmp_path_factory.mktemp("plan") / "plan.xlsx"
    path.write_bytes(result.files["plan.xlsx"])
    return edited(path, {("Workforce", result.summary["next_period"]["period"]): 77})


def changed(plan, part, pattern, replacement):
    path = plan.with_name("changed.xlsx")
    with zipfile.ZipFile(plan) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name).decode()
            if name == part:
                content, count = re.subn(pattern, replacement, content, count=1)
                assert count
            target.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("part", "pattern", "replacement"),
    [
        ("xl/styles.xml", "</fills>", "<fill/></fills>"),
        ("xl/styles.xml", "</fonts>", '<font><family val="34"/><color rgb="red"/></font></fonts>'),
        ("xl/workbook.xml", r"<definedNames\s*/>|<definedNames>.*</definedNames>", TITLES),
        ("docProps/core.xml", r">\d{4}-[^<]*<", ">yesterday<"),
        (SHEET, "</sheetData>", f"</sheetData>{FILTER}"),
        (SHEET, "<pageMargins ", '<pageMargins unheardOf="1" '),
    ],
    ids=range(6),
)
def test_what_openpyxl_refuses_does_not_hide_an_edit(plan, part, pattern, replacement):
    assert [edit.value for edit in edits_in(changed(plan, part, pattern, replacement)).decisions] == [77]


def test_a_damaged_cell_is_refused_with_its_cause(plan):
    with pytest.raises(InputError, match=r"seventy.*under `fixed`"):
        edits_in(changed(plan, SHEET, "<v>77</v>", "<v>seventy</v>"))


def test_an_openpyxl_that_is_too_old_is_named(plan, monkeypatch):
    monkeypatch.setattr(openpyxl, "__version__", "3.1.2")
    with pytest.raises(MissingExtraError, match=r"openpyxl 3.1.3 or later, not 3.1.2.*openpyxl>=3.1.3"):
        edits_in(plan)
