"""The examples in the README and docs/ run, and print what they show. `...` stands for anything."""

import doctest
import re
import shlex

import pytest
import yaml
from helpers import ROOT

import aggplan

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    found = [
        (page, text)
        for page in PAGES
        for text in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
    ]
    assert found
    return [pytest.param(text, id=f"{page.stem}-{number}") for number, (page, text) in enumerate(found)]


@pytest.fixture
def in_a_clone(cli, tmp_path):
    for folder in ("configs", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)


@pytest.mark.parametrize("session", blocks("console"))
def test_commands(cli, in_a_clone, session):
    for example in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        result = cli(*arguments)
        assert (program, result.exit_code) == ("aggplan", 0), result.stderr
        assert doctest.OutputChecker().check_output(shown or "...", result.stdout, doctest.ELLIPSIS), result.stdout


@pytest.mark.parametrize("session", blocks("pycon"))
def test_python(in_a_clone, session):
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, "docs", None, 0))
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("text", blocks("yaml"))
def test_configs(text):
    assert aggplan.run(yaml.safe_load(text)).summary["editions"]["corrected"]["policies"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
