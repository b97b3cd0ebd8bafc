"""A small change in any number of a config makes a small change in each policy's cost, or the result says why not."""

import copy
import random

import pytest
from helpers import hide, some_of

import aggplan

NUDGE = 1e-4  # as a share of the number
SMALL = 0.005  # as a share of the cost. It allows for a dynamic program's grid
PAINT = {"productivity": 5.67, "payroll": 59, "unit": 51.2, "hiring": 180, "layoff": 360, "overtime": 90, "idle": 60}
PAINT |= {"holding": 20, "shortage": 100}
POLICIES = ["FBDRM", "FBDRM-1-rolling", "HMMS", "HMMS-service", "GS-exact", "level", "chase"]


def random_config(seed):
    """Many numbers stand at a default or at zero, since that is where a model might switch."""
    rng = random.Random(seed)
    costs = dict(PAINT) if seed % 2 else {name: round(cost * rng.uniform(0.5, 2), 1) for name, cost in PAINT.items()}
    demand = rng.choice(
        [
            {"sd": rng.randint(20, 150), "persistence": rng.choice([0, 0.3])},
            {"distribution": "exponential", "minimum": rng.choice([0, 100])},
        ]
    )
    config = {
        "horizon": 3,
        "demand": {"pattern": "trend", "mean": 500, "growth": rng.choice([0, 0.05])} | demand,
        "service_level": rng.choice([0.8, 0.95]),
        "initial": {"inventory": rng.choice([0, 200]), "workforce": 80},
        "costs": costs | rng.choice([{}, {}, {"subcontract": 130}, {"lost_sale": 151.2}]),
        "alphas": [0.4, 0.6],
        "policies": [*POLICIES, "optimal" if seed < 2 else "proportional"],
        "simulation": {"replicates": 400},
    }
    return config | rng.choice([{}, {"limits": {"hires": 30, "inventory_min": 0}}])


def numbers_in(block, above=""):
    for name, value in block.items():
        if isinstance(value, dict) and name != "simulation":
            yield from numbers_in(value, f"{above}{name}.")
        elif isinstance(value, int | float) and name != "horizon":
            yield f"{above}{name}", value


def jumps(first, second):
    means = [{name: policy["mean"] for name, policy in one["policies"].items()} for one in (first, second)]
    return [name for name in means[0] if abs(means[1][name] / means[0][name] - 1) > SMALL]


@pytest.mark.parametrize("seed", some_of(range(4)))
def test_a_sweep_keeps_one_model(seed, monkeypatch, tmp_path):
    hide(monkeypatch, "matplotlib")  # the charts would take most of the time
    config = random_config(seed)
    for key, value in numbers_in(config):
        result = aggplan.sweep(config, {key: [value, value * (1 + NUDGE) or NUDGE]}, resume_in=tmp_path)
        first, second = result.summary["cells"]
        assert first["quadratic_costs"] == second["quadratic_costs"]
        unexplained = [
            name
            for name in jumps(first, second)
            if first["policies"][name]["alpha"] == second["policies"][name]["alpha"] or "Alpha is" not in result.text
        ]
        assert unexplained == [], key


@pytest.mark.parametrize("key", PAINT)
def test_a_run_that_leaves_the_paint_factory_says_that_its_model_is_another(key):
    config = random_config(1) | {"policies": ["HMMS", "chase"], "costs": dict(PAINT)}
    nudged = copy.deepcopy(config)
    nudged["costs"][key] *= 1 + NUDGE

    def edition(source):
        return aggplan.run(source).summary["editions"]["corrected"]

    assert jumps(edition(config), edition(nudged)) == ["HMMS"]
    assert any("other models than the dissertation's" in note for note in aggplan.run(nudged).notes)
    for source in ("paint-factory", "fitted"):
        assert jumps(*(edition(one | {"quadratic_costs": source}) for one in (config, nudged))) == []


def test_a_cost_that_becomes_prohibitive_is_named():
    config = random_config(1) | {"policies": ["chase"], "costs": PAINT, "limits": {}}
    cheaper_half = 59 / 5.67 + 20 + 180 / 5.67 + 51.2
    edge = 1000 * cheaper_half * 5.67
    result = aggplan.sweep(config, {"costs.layoff": [edge * (1 - NUDGE), edge * (1 + NUDGE)]})
    assert jumps(*result.summary["cells"]) == ["chase"]
    assert any(note.startswith("Prohibitive") and "costs.layoff" in note for note in result.notes)


SKEWED = {"demand": {"distribution": "exponential", "mean": 300, "minimum": 0}}
PRODUCTS = {"horizon": 2, "products": {"a": {"demand": {"mean": 300, "sd": 50}}, "b": SKEWED}, "policies": ["HMMS"]}
ONE = {"horizon": 2, "demand": {"mean": 500, "sd": 100}, "policies": ["level"]}


@pytest.mark.parametrize(
    ("config", "key", "values", "reason"),
    [
        (PRODUCTS, "products.a.demand.persistence", [0, NUDGE], "takes for all demand (gamma and normal)"),
        (PRODUCTS, "correlation", [0, NUDGE], "their random numbers"),
        (ONE, "demand.sd", [0, NUDGE], "whether demand is certain"),
        (ONE | {"limits": {"whole_workers": True}}, "limits.hires", [3 - NUDGE, 3], "Workers are whole"),
    ],
)
def test_a_sweep_names_any_other_switch_that_it_crosses(config, key, values, reason):
    assert reason in " ".join(aggplan.sweep(config, {key: values}).text.split())
    assert "may step" not in aggplan.sweep(config | {"limits": {}}, {"costs.holding": [20, 21]}).text
