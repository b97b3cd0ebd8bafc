"""The examples in the README and docs/ run, and print what they show. `...` stands for anything."""

import doctest
import re
import shlex
from pathlib import Path

import pytest
import yaml
from helpers import ROOT
from workbooks import edited

import aggplan
from aggplan.cli import reference
from aggplan.config.key_table import FILE_KEYS, PRODUCT, RUN

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIALS = [page for page in PAGES if page.stem.startswith("tutorial")]  # their steps build on each other
STEP = re.compile(
    r"```console\n(?P<session>.*?)```"
    r"|In `(?P<workbook>\S+)`, set `(?P<row>\w+)` in `(?P<period>\S+)` to `(?P<value>\d+)`"
    r"|Save this as `(?P<file>\S+)`:\s+```python\n(?P<code>.*?)```",
    re.S,
)


def blocks(language):
    found = [
        (page, text)
        for page in PAGES
        if page not in TUTORIALS
        for text in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
    ]
    assert found
    return [pytest.param(text, id=f"{page.stem}-{number}") for number, (page, text) in enumerate(found)]


@pytest.fixture
def in_a_clone(cli, tmp_path):
    for folder in ("configs", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)


def run_session(cli, session):
    for example in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        result = cli(*arguments)
        assert (program, result.exit_code) == ("aggplan", 0), result.stderr
        assert doctest.OutputChecker().check_output(shown or "...", result.stdout, doctest.ELLIPSIS), result.stdout


@pytest.mark.parametrize("session", blocks("console"))
def test_commands(cli, in_a_clone, session):
    run_session(cli, session)


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_from_an_empty_folder(cli, page):
    steps = list(STEP.finditer(page.read_text("utf-8")))
    assert len(steps) > 5
    for step in steps:
        if step["session"]:
            run_session(cli, step["session"])
        elif step["workbook"]:
            edited(step["workbook"], {(step["row"], step["period"]): int(step["value"])})
        else:
            Path(step["file"]).write_text(step["code"], "utf-8")


def test_the_planners_tutorial_shows_its_costs_file():
    _, costs = (ROOT / "examples" / "order_book_costs.yaml").read_text("utf-8").split("\n\n", 1)
    assert costs in (ROOT / "docs" / "tutorial_planner.md").read_text("utf-8")


def test_the_reference_is_not_stale():
    for name, text in reference.pages().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run `make reference`"


@pytest.mark.parametrize("key", [key for key in FILE_KEYS if key.default], ids=lambda key: key.name)
def test_a_default_in_the_reference_is_the_real_one(key):
    demand, name = {"mean": 500, "sd": 100}, key.name.replace("NAME", "saw")
    config = {"horizon": 3, "demand": demand}
    if not key.place & RUN or name.startswith(("machines", "upper_level", "look_ahead", "correlation")):
        products = {"a": {"demand": demand}, "b": {"demand": demand}}
        config = {"horizon": 3, "products": products, "machines": {"saw": {"hours": 9}}}
        name = f"products.a.{name}" if key.place & PRODUCT else name
    stated = aggplan.load_config(config, {name: yaml.safe_load(key.default)})
    assert stated.to_dict() == aggplan.load_config(config).to_dict()


@pytest.mark.parametrize("session", blocks("pycon"))
def test_python(in_a_clone, session):
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, "docs", None, 0))
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("text", blocks("yaml"))
def test_configs(text):
    assert aggplan.run(yaml.safe_load(text)).summary["editions"]["corrected"]["policies"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    def leads_somewhere(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M) if anchor and target.is_file() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        return anchor in anchors if anchor else target.exists()

    assert [link for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8")) if not leads_somewhere(link)] == []
