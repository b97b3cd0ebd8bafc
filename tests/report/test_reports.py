import errno
import json
import re
from pathlib import Path

import pytest
from helpers import TREND, config, hide, rows_of

import aggplan
from aggplan.dissertation.printed import published
from aggplan.report.numbers import to_csv
from aggplan.report.text_table import TextTable
from aggplan.support.files import safe_name

HOSTILE = "<script>&_$|\\{x}%"


def test_table_34_as_json(cli):
    cells = json.loads(cli("table", 34, "--format", "json").stdout)["cells"]
    assert [(cell["row"], cell["column"]) for cell in cells] == list(published().tables[34])
    assert [cell["published"] for cell in cells[:4]] == [505_732, 507_289, 447_167, 462_564]
    assert [round(cell["replay"]) for cell in cells[:4]] == [505_671, 507_238, 446_264, 462_422]


@pytest.mark.parametrize("format", ["text", "csv", "markdown", "latex", "json"])
@pytest.mark.parametrize("edition", ["published", "replay", "corrected"])
def test_one_edition_shows_its_own_values_only(replication, edition, format):
    text = replication.table(34, edition).render(format).replace(",", "")
    marks = {"published": "505732", "replay": "50567", "corrected": "51214"}
    assert [name for name, digits in marks.items() if digits in text] == [edition]
    assert edition in text
    assert text.isascii()


def test_cells_that_differ_are_marked_with_their_cause(cli):
    text = cli("table", 16).stdout
    assert re.findall(r"\[a\] ([\d.]+)", text) == ["85.70", "85.62"]
    assert "(erratum, fails on its own terms). A workforce does not fit the cells" in text
    assert "[" not in cli("table", 4).stdout
    rows = rows_of(cli("table", 16, "--format", "csv").stdout)
    assert rows[0]["note"].startswith("the printed values")
    assert (rows[5]["0.8"], rows[5]["note"].split("; ")[0]) == ("85.7", "0.8: erratum (misprinted-workforce)")


def test_verify_gives_detail_on_request(verification):
    assert "true probability is 0.9997" in verification.render(tables=[46])
    assert "repeating the slip" in verification.render(detail=True)
    assert "repeating the slip" not in verification.render()


def test_listings(cli):
    assert [row["table"] for row in rows_of(cli("table", "--format", "csv").stdout)] == list(map(str, range(2, 50)))
    assert len(cli("figure").stdout.splitlines()) == 18


def test_figures(cli):
    cli("figure", 1)
    cli("figure", 17, "--out", "w.svg", "--edition", "replay")
    assert Path("figure_01.png").read_bytes().startswith(b"\x89PNG")
    svg = Path("w.svg").read_text("utf-8")
    assert all(words in svg for words in ("Workforce, exponential seasonal", "SBDRM-1", "HMMS", "replicate 32"))
    assert aggplan.figure(17, "replay", "svg").decode() == svg


def test_without_matplotlib_reproduce_writes_the_rest(cli, monkeypatch):
    hide(monkeypatch, "matplotlib")
    result = cli("reproduce")
    assert result.exit_code == 0
    assert "Skipped Figures 1-18" in result.stderr
    assert 'pip install "matplotlib>=3.9"' in result.stderr
    assert len(list(Path("results/tables").iterdir())) == 96
    report = Path("results/report.html").read_text("utf-8")
    assert report.index("HMMS was charged") < report.index("Table 2.") < report.index("Table 49.")
    assert "http" not in report
    confirmed = rows_of(Path("results/confirmation.csv").read_text("utf-8"))
    assert {row["cheaper"] for row in confirmed if row["comparison"].endswith("HMMS")} == {"HMMS"}
    assert cli("figure", 1).exit_code == 2


def test_users_text_stays_text():
    sheet = TextTable(HOSTILE, ["007"], [[HOSTILE], ["1e3"]])
    assert "<script>" not in sheet.html()
    assert r"\textless{}script\textgreater{}\&\_\$\textbar{}\textbackslash{}\{x\}\%" in sheet.latex()
    assert r"\<script\>&\_$\|" in sheet.markdown()
    assert "1e3" in sheet.text()
    assert to_csv([["=1+1", "@x", "-3", -3.0]]) == "'=1+1,'@x,-3,-3\n"
    assert "<script>" not in aggplan.run(config(name=HOSTILE)).files["report.html"]


@pytest.mark.parametrize(("name", "safe"), [("../../x", "_.._x"), ("/etc", "_etc"), ("..", "unnamed"), ("NUL", "_NUL")])
def test_a_name_is_one_harmless_file_name(name, safe):
    assert safe_name(name) == safe


def test_a_full_disk_leaves_earlier_results_whole(cli, monkeypatch):
    cli("run", TREND, "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    write, written = Path.write_bytes, []

    def fill_up(path, data):
        written.append(write(path, data[:10] if len(written) == 5 else data))
        if len(written) > 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    result = cli("run", TREND, "--out", "out", "--set", "horizon=3")
    assert (result.exit_code, "No space left on device" in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
