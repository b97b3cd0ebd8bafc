import shlex
import tomllib
from pathlib import Path

import pytest
from helpers import ROOT, hide

import aggplan
from aggplan.support.extras import EXTRAS


def test_a_shipped_config_stands_in_for_a_missing_one(cli):
    result = cli("run", "configs/normal_trend.yaml")
    assert (result.exit_code, "that ships with aggplan is used" in result.stderr) == (0, True)
    shipped = Path(ROOT, "results/normal_trend/table_07.txt").read_bytes()
    assert Path("results/normal_trend/table_07.txt").read_bytes() == shipped
    assert "ships with aggplan" in cli("sweep", "./configs/normal_trend.yaml", "--vary", "horizon=2,3").stderr
    assert "ships with aggplan" in aggplan.load_config("configs/textbook/steel.yaml").notes[0]


def test_the_users_own_file_comes_first(cli):
    Path("configs").mkdir()
    Path("configs/normal_trend.yaml").write_text("horizon: 2\ndemand: {mean: 5, sd: 1}", "utf-8")
    result = cli("run", "configs/normal_trend.yaml")
    assert ("horizon 2" in result.stdout, "ships" in result.stderr) == (True, False)


@pytest.mark.parametrize("path", ["factory.yaml", "mine/factory.yaml", "mine/configs/factory.yaml"])
def test_a_slip_of_folder_runs_nothing(cli, path):
    result = cli("run", path)
    assert (result.exit_code, "no such file. aggplan ships configs/factory.yaml" in result.stderr) == (2, True)


def test_the_extras_are_those_of_the_package():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    assert {name: list(wanted) for name, wanted in EXTRAS.items()} == {n: declared[n] for n in declared if n != "dev"}


def test_the_install_command_needs_no_clone(monkeypatch):
    hide(monkeypatch, "matplotlib")
    with pytest.raises(aggplan.MissingExtraError) as raised:
        aggplan.figure(1)
    assert shlex.split(str(raised.value).partition("with: ")[2]) == ["pip", "install", "matplotlib>=3.9"]
