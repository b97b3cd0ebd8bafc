import csv
import os

import pytest
from click.testing import CliRunner
from hypothesis import settings

from aggplan.cli import main
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.verification import verify

settings.register_profile("quick", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("quick")


def pytest_configure():
    # The workers inherit this. Otherwise their idle BLAS threads spin, and the tests take twice as long.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def replication():
    return Replication()


@pytest.fixture(scope="session")
def verification(replication):
    return verify(replication)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder. An exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def few_paths(monkeypatch):
    """Makes plans quick, for tests that do not judge their costs or service."""
    monkeypatch.setattr("aggplan.planning.costs_file.MOST_PATHS", 12)
    monkeypatch.setattr("aggplan.planning.costs_file.REPLICATES", 1000)


@pytest.fixture
def saved(tmp_path):
    def saved(*rows):
        with (tmp_path / "sales.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return tmp_path / "sales.csv"

    return saved
