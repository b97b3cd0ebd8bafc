import csv
import io
import sys
from pathlib import Path

from hypothesis import strategies as st

from aggplan import load_config

ROOT = Path(__file__).parent.parent
TREND = ROOT / "configs" / "normal_trend.yaml"
COMMAND = [sys.executable, "-m", "aggplan"]
NORMAL = {"pattern": "seasonal", "mean": [500, 625, 550], "sd": 100}
EXPONENTIAL = {"distribution": "exponential", "pattern": "trend", "mean": 500, "growth": 0.05, "minimum": 100}
FREE_LABOUR = dict.fromkeys(("payroll", "hiring", "layoff", "overtime", "idle"), 0)


def config(horizon=6, demand=NORMAL, replicates=50, **keys):
    return load_config({"horizon": horizon, "demand": demand, "simulation": {"replicates": replicates}, **keys})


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
