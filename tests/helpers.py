import contextlib
import csv
import io
import os
import random
import signal
import sys
from pathlib import Path

from hypothesis import strategies as st

from aggplan import InputError, load_config
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.warnings import feasibility_warnings

ROOT = Path(__file__).parent.parent
TREND = ROOT / "configs" / "normal_trend.yaml"
COMMAND = [sys.executable, "-m", "aggplan"]
NORMAL = {"pattern": "seasonal", "mean": [500, 625, 550], "sd": 100}
EXPONENTIAL = {"distribution": "exponential", "pattern": "trend", "mean": 500, "growth": 0.05, "minimum": 100}
FREE_LABOUR = dict.fromkeys(("payroll", "hiring", "layoff", "overtime", "idle"), 0)


def config(horizon=6, demand=NORMAL, replicates=50, **keys):
    return load_config({"horizon": horizon, "demand": demand, "simulation": {"replicates": replicates}, **keys})


def some_of(seeds):
    """Returns a quarter of the seeds of a slow test, or all of them under `make test THOROUGH=1`."""
    return seeds if os.environ.get("THOROUGH") else seeds[::4]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def hide(monkeypatch, package):
    """Make a package look uninstalled."""
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)


@st.composite
def configs(draw, replicates=20):
    horizon = draw(st.integers(1, 8))

    def each_period(values):
        return draw(st.lists(values, min_size=horizon, max_size=horizon))

    demand = {"pattern": "custom", "mean": each_period(st.integers(100, 900))}
    if draw(st.booleans()):
        demand["sd"] = each_period(st.integers(0, 250))
    else:
        demand |= {"distribution": "exponential", "minimum": each_period(st.integers(0, 100))}
    costs = {name: draw(st.integers(1, 300)) for name in (*FREE_LABOUR, "unit", "holding", "shortage")}
    return config(
        horizon,
        demand,
        replicates,
        service_level=each_period(st.sampled_from([0.2, 0.5, 0.8, 0.95, 0.999])),
        initial={"inventory": draw(st.integers(-300, 2500)), "workforce": draw(st.integers(0, 200))},
        costs=costs | {"quadratic": {"target_per_demand": draw(st.sampled_from([0, 0.3]))}},
    )


def random_factory(seed, sd=None, replicates=200):
    """A config whose limits are close enough to its demand to bind. Some plan can keep them."""
    rng = random.Random(seed)
    while True:
        horizon, staff = rng.randint(2, 6), rng.randint(15, 35)

        def some(low, high, horizon=horizon):
            values = [rng.randint(low, high) for _ in range(horizon)]
            return values if rng.random() < 0.3 else values[0]

        costs = {"productivity": some(30, 50), "payroll": some(500, 3500), "unit": some(10, 60), "idle": some(0, 10)}
        costs |= {"hiring": some(0, 6000), "layoff": some(0, 6000), "overtime": some(20, 150), "holding": some(1, 20)}
        costs |= {"shortage": some(20, 200)}
        if isinstance(costs["productivity"], list) and rng.random() < 0.5:
            costs["productivity"][rng.randrange(horizon)] = 0
        optional = {"subcontract": some(30, 220), "lost_sale": some(60, 400)}
        limits = {"overtime": some(0, 200), "overtime_share": rng.choice([0, 0.1, 0.25]), "idle": some(0, 100)}
        limits |= {"production": some(900, 1500), "subcontract": some(0, 300), "inventory": some(200, 800)}
        limits |= {"closing_inventory": rng.randint(0, 400), "hires": some(0, 4), "layoffs": some(0, 3)}
        limits |= {"workforce_min": some(10, staff + 2), "workforce_max": some(staff - 2, 40), "whole_workers": True}
        source = config(
            horizon,
            {
                "pattern": "custom",
                "mean": [rng.randint(500, 1700) for _ in range(horizon)],
                "sd": rng.randint(30, 200) if sd is None else sd,
            },
            replicates,
            initial={"inventory": rng.randint(-100, 400), "workforce": staff},
            costs=costs | {name: cost for name, cost in optional.items() if rng.random() < 0.4},
            limits={name: limit for name, limit in limits.items() if rng.random() < 0.35},
            policies=["optimal"],
        )
        with contextlib.suppress(InputError):
            if source.problem.limits and not feasibility_warnings(Experiment(source)):
                return source


def listen_for_ctrl_c():
    """For a child process. When the tests run as a background job, it would inherit "ignore"."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
