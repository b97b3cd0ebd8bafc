import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from distributed import LocalCluster
from helpers import COMMAND, ROOT, TREND, config, hide, listen_for_ctrl_c, rows_of

import aggplan
from aggplan.commands.sweep import Sweep
from aggplan.sweeps import cells

SMALL = config(policies=["FBDRM-1", "FBDRM-1-rolling", "HMMS", "optimal"], horizon=3)
GRID = {"service_level": [0.8, 0.99], "demand.sd": [50, 200]}


@pytest.fixture(scope="module")
def serial():
    return aggplan.sweep(SMALL, GRID)


def test_each_cell_is_the_run_of_its_config(serial):
    rows = rows_of(serial.files["sweep.csv"])
    assert len(rows) == 4 * 4
    for row in rows:
        run = aggplan.run(SMALL, {key: row[key] for key in GRID}).summary["editions"]["corrected"]
        assert float(row["mean"]) == run["policies"][row["policy"]]["mean"]
    assert b"service achieved" in serial.files["sweep.svg"]


def test_cells_share_their_random_numbers(serial):
    hmms = [row for row in rows_of(serial.files["sweep.csv"]) if row["policy"] == "HMMS"]
    assert [row["mean"] for row in hmms[:2]] == [row["mean"] for row in hmms[2:]]  # HMMS ignores the service level


def test_results_do_not_depend_on_the_number_of_workers(serial):
    assert aggplan.sweep(SMALL, GRID, jobs=2).files == serial.files


def test_a_dask_cluster_gives_identical_output(serial):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert aggplan.sweep(SMALL, GRID, scheduler=cluster.scheduler_address).files == serial.files
        assert "_sharing" in cluster.scheduler.task_prefixes or "sharing" in cluster.scheduler.task_prefixes


def test_missing_extras(cli, monkeypatch):
    hide(monkeypatch, "distributed")
    hide(monkeypatch, "matplotlib")
    monkeypatch.setattr("joblib.__version__", "1.3.2")
    assert "joblib 1.4 or later" in cli("sweep", TREND, "--vary", "horizon=2,3", "--jobs", 2).stderr
    assert (
        "dask[distributed]" in cli("sweep", TREND, "--vary", "horizon=2,3", "--scheduler", "tcp://127.0.0.1:1").stderr
    )
    assert "Skipped the chart" in cli("sweep", TREND, "--vary", "horizon=2,3").stderr
    assert Path("results/normal_trend_sweep/sweep.csv").exists()


def test_a_failing_cell_is_reported_and_tried_again_alone(cli, monkeypatch):
    summarise, computed = cells.edition_summary, []

    def fail_once(experiment):
        computed.append(experiment.config.horizon)
        if computed == [2, 3]:
            raise aggplan.SolverError("no luck")
        return summarise(experiment)

    monkeypatch.setattr(cells, "edition_summary", fail_once)
    arguments = ("sweep", TREND, "--vary", "horizon=2,3,4", "--out", "out")
    failed = cli(*arguments)
    assert (failed.exit_code, "Failed: horizon=3: no luck" in failed.stderr) == (1, True)
    assert {row["horizon"] for row in rows_of(Path("out/sweep.csv").read_text("utf-8"))} == {"2", "4"}
    assert cli(*arguments).exit_code == 0
    assert computed == [2, 3, 4, 3]


def test_cells_of_another_config_or_damaged_ones_are_never_used(tmp_path):
    def sweep(**overrides):
        return aggplan.sweep(TREND, {"horizon": [2, 3]}, overrides=overrides, resume_in=tmp_path)

    first = sweep()
    next((tmp_path / ".cells").iterdir()).write_text('{"key": ', "utf-8")
    assert sweep().notes == ("Resumed 1 of 2 cells from an earlier sweep.",)
    assert sweep().files == first.files
    other = sweep(service_level=0.5)
    assert other.notes == ()
    assert other.files["sweep.csv"] != first.files["sweep.csv"]


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, "1"), (signal.SIGINT, "2"), (signal.SIGKILL, "2")])
def test_a_stopped_sweep_resumes(tmp_path, stop, jobs):
    # The last cells are long, so that the signal comes while there is work left.
    settings = ["--set=simulation.generator=pcg64", "--set=policies=FBDRM-1", f"--out={tmp_path}", f"--jobs={jobs}"]
    command = [*COMMAND, "sweep", TREND, *settings]
    with subprocess.Popen(
        [*command, "--vary=simulation.replicates=50,60,2e7,1.9e7"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=listen_for_ctrl_c,
    ) as process:
        while len(list(tmp_path.glob(".cells/*.json"))) < 2 and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, stop)
        errors = process.stderr.read()
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    assert b"Traceback" not in errors
    again = subprocess.run([*command, "--vary=simulation.replicates=50,60,70"], capture_output=True, text=True)
    assert "Resumed 2 of 3 cells" in again.stderr
    assert len(rows_of((tmp_path / "sweep.csv").read_text("utf-8"))) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing to vary"),
        (["--vary", "service_level=0.9,95"], "Did you mean 0.95"),
        (["--vary", "horizn=1,2"], "Did you mean 'horizon'"),
        (["--vary", "vary=1,2"], "cannot be varied"),
        (["--vary", "vary.horizon=1,2"], "cannot be varied"),
        (["--vary", "horizon="], "must have from 1"),
        (["--vary", "demand.mean=1,000"], "one number or two"),
        (["--vary", "horizon=2", "--set", "horizon=3"], "both set and varied"),
        (["--vary", "horizon=2", "--jobs", "0"], "jobs must be"),
        ([f"--vary={key}={','.join(map(str, range(1, 102)))}" for key in ("horizon", "demand.sd")], "10,201 cells"),
    ],
)
def test_bad_sweeps_are_refused_before_any_work(cli, arguments, message):
    result = cli("sweep", TREND, *arguments)
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert message in result.stderr


def alive(group):
    listing = subprocess.run(["ps", "-eo", "pgid=,stat="], capture_output=True, text=True, check=True).stdout
    return [line for line in map(str.split, listing.splitlines()) if line[0] == str(group) and line[1][0] != "Z"]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_sweep(tmp_path, stop):
    settings = ["--set=simulation.generator=pcg64", "--set=horizon=200", f"--out={tmp_path}", "--jobs=2"]
    command = [*COMMAND, "sweep", TREND, *settings, "--vary=simulation.replicates=50,60,2e7,1.9e7"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        while len(list(tmp_path.glob(".cells/*.json"))) < 2 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)  # to it alone, not to its group
    for _ in range(600):  # the cells that are left would take many minutes
        if not alive(process.pid):
            break
        time.sleep(0.05)
    else:
        os.killpg(process.pid, signal.SIGKILL)
        pytest.fail("the workers are still running")
    assert process.returncode == (143 if stop == signal.SIGTERM else -stop)


def test_the_chart_keeps_settings_apart_whose_labels_are_cut_alike():
    means = [[500, 500, 500, middle, 500, 500, 500] for middle in (100, 900)]
    grid = {"service_level": [0.8, 0.9], "demand.mean": means}
    svg = aggplan.sweep(config(policies=["chase"]), grid).files["sweep.svg"].decode()
    assert svg.count("demand.mean = #") == 2


def test_distributions_can_be_varied():
    result = aggplan.sweep(SMALL, {"demand.distribution": ["normal", "exponential"]}, overrides={"demand.minimum": 9})
    demands = [cell["config"]["demand"] for cell in result.summary["cells"]]
    assert [(demand.get("sd"), demand.get("minimum")) for demand in demands] == [(100, None), (None, 9)]


def test_lists_can_be_varied(cli):
    cli("sweep", TREND, "--vary", "policies=[HMMS,level],chase", "--out", "out")
    rows = rows_of(Path("out/sweep.csv").read_text("utf-8"))
    assert [(row["policies"], row["policy"]) for row in rows] == [
        ("[HMMS, level]", "HMMS"),
        ("[HMMS, level]", "level"),
        ("chase", "chase"),
    ]


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/studies/*.yaml")), ids=lambda path: path.stem)
def test_the_documented_studies_are_current(path):
    """Computes each study's first cell again."""
    _, cell = cells.compute("", cells.Task(Sweep(path, {}, {}).points[0].config, seconds=60))
    documented = rows_of((ROOT / "docs" / "studies" / f"{path.stem}.csv").read_text("utf-8"))[: len(cell["policies"])]
    means = {name: policy["mean"] for name, policy in cell["policies"].items()}
    # The search for optimal-chance's prices can take another turn on another machine's rounding.
    assert {row["policy"]: float(row["mean"]) for row in documented} == {
        name: pytest.approx(mean, rel=1e-3 if name == "optimal-chance" else 1e-6) for name, mean in means.items()
    }


def test_every_policy_is_shown_in_every_cell_with_its_excess(serial):
    shown = [line.replace("*", "").split() for line in serial.text.splitlines()]
    hmms = [figure for line in shown if line[:1] == ["HMMS"] for figure in line[1:]]
    rows = rows_of(serial.files["sweep.csv"])
    pairs = zip(*([row for row in rows if row["policy"] == name] for name in ("HMMS", "optimal")), strict=True)
    shares = [float(ours["mean"]) / float(best["mean"]) - 1 for ours, best in pairs]
    assert hmms[2::3] == [f"{share:.1%}" for share in shares]
    assert [float(row["share_over_optimal"]) for row in rows if row["policy"] == "HMMS"] == pytest.approx(shares, 1e-5)
    assert max(map(len, serial.text.splitlines())) <= 100


def test_the_excess_over_the_chance_optimum_is_written_where_that_ran(serial):
    result = aggplan.sweep(SMALL, {"service_level": [0.9]}, overrides={"policies": ["chase", "optimal-chance"]})
    chase, best = rows_of(result.files["sweep.csv"])
    assert float(chase["excess_over_chance"]) == pytest.approx(float(chase["mean"]) - float(best["mean"]), abs=0.1)
    assert ("over chance" in result.text, "chance" in serial.files["sweep.csv"]) == (True, False)
