import numpy as np
import pytest
from helpers import config

import aggplan

TO_SERVICE = {"tune_to_service": True}


class BaseStock:
    """Its service in every period is the normal probability of k."""

    grid = {"k": [0.5, 1.0, 1.5, 1.645, 2.0, 3.0]}

    def __init__(self, setting, k):
        self.supply = setting.mean + k * setting.sd

    def decide(self, period, inventory, workforce, past_demand):
        production = np.maximum(self.supply[period] - inventory, 0)
        return production, production / 5.67


def tuned(overrides, source=None):
    result = aggplan.run(source or config(policies=["HMMS"]), overrides, policies={"mine": BaseStock})
    return result, result.summary["editions"]["corrected"]["policies"]["mine"]["parameters"]["k"]


def test_tuning_by_cost_says_that_it_misses_the_level():
    result, k = tuned({"simulation.replicates": 1000})
    assert (k < 1.5, "tune_to_service=true" in result.text) == (True, True)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("level", "k"), [(0.93, 1.5), (0.95, 1.645), (0.97, 2.0)])
def test_even_on_fifty_replicates_it_takes_the_cheapest_that_meets_the_level(seed, level, k):
    assert tuned(TO_SERVICE | {"service_level": level, "simulation.seed": seed})[1] == k


def test_every_period_counts():
    assert tuned(TO_SERVICE | {"service_level": [0.5, 0.5, 0.99, 0.5, 0.5, 0.5]})[1] == 3


def test_if_none_meets_it_the_nearest_is_taken_with_a_warning():
    result, k = tuned(TO_SERVICE | {"mine.k": [0.5, 1.0]})
    assert (k, any("no value that was tried for mine meets" in note for note in result.notes)) == (1, True)


def test_alpha_follows_the_same_rule():
    """A cap on production cuts a high alpha's corrections back, so that only a low one keeps its promise."""
    source = config(demand={"mean": 500, "sd": 100}, replicates=20_000, policies=["FBDRM-1"], alphas=[0.0, 0.7])
    capped = {"limits.production": 590, "service_level": 0.995, "initial.inventory": 300}

    def rule(overrides):
        return aggplan.run(source, capped | overrides).summary["editions"]["corrected"]["policies"]["FBDRM-1"]

    by_cost, to_service = rule({}), rule(TO_SERVICE)
    assert (by_cost["alpha"], to_service["alpha"]) == (0.7, 0)
    assert min(by_cost["service_by_period"]) < 0.99 < min(to_service["service_by_period"])


def test_it_reaches_the_upper_level_of_several_products():
    source = {"horizon": 3, "products": {"paint": {"demand": {"mean": 500, "sd": 100}}}, "policies": ["two-level"]}
    result, k = tuned(TO_SERVICE, source)
    assert (k, result.summary["config"]["tune_to_service"]) == (1.645, True)


def test_an_alpha_at_the_edge_of_its_grid_is_named():
    def text(alphas):
        return aggplan.run(config(policies=["FBDRM-1"], alphas=alphas)).text

    assert ("edge" in text([0.1, 0.2, 0.3]), "edge" in text([0.1, 0.6, 1])) == (True, False)
