import numpy as np
import pytest
from helpers import ROOT, config, random_factory, rows_of

import aggplan
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.experiments.experiment import Experiment


def policies_of(result):
    return result.summary["editions"]["corrected"]["policies"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_it_is_within_three_percent_of_the_optimum_at_the_same_service(name):
    overrides = {"policies": ["proportional", "optimal-chance"], "simulation.seed": 26}
    run = Experiment(aggplan.load_config(ROOT / "configs" / "contests" / f"{name}.yaml", overrides))
    ours, best = run.outcomes.values()
    assert 0 < ours.mean / best.mean - 1 < 0.03
    assert ours.service_by_period.min() > 0.95 - 4 * (0.95 * 0.05 / 100_000) ** 0.5


def test_the_card_alone_gives_its_decisions():
    source = config(replicates=5, policies=["proportional"], costs={"hiring": 600, "layoff": 700})
    result = aggplan.run(source, each_path=True)
    card = {row["row"]: row for row in rows_of(result.files["proportional_card.csv"])}
    constants = policies_of(result)["proportional"]["parameters"]
    assert f"{constants['beta']:g} x (target - stock)" in result.text
    for row in rows_of(result.files["paths.csv"]):
        if row["period"] == "1":
            stock, people = 200.0, 80.0
        forecast, target, band = (float(card[row["period"]][key]) for key in ("forecast", "target", "band"))
        wanted = forecast + constants["beta"] * (target - stock)
        made = max(sorted([wanted - band, 5.67 * people, wanted + band])[1], 0)
        people += constants["share"] * (made / 5.67 - people)
        stock += made - float(row["demand"])
        assert [made, people] == pytest.approx([float(row["production"]), float(row["workforce"])], rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"service_level": [0.6, 0.99] * 3},
        {"demand": {"mean": 500, "sd": 80, "persistence": 0.5}},
        {"costs": {"lost_sale": 200}},
        {"costs": {"productivity": [5.67, 5.67, 0, 5.67, 3, 5.67]}, "limits": {"whole_workers": True, "hires": 3}},
        {"plan_beyond": 3, "initial": {"inventory": -150}},
    ],
)
def test_it_meets_each_periods_level(keys):
    source = config(replicates=40_000, policies=["proportional"], **keys)
    served = Experiment(source).outcomes["proportional"].service_by_period
    assert (served > source.problem.service_level[:6] - 0.01).all()


def test_under_certain_demand_it_owes_nothing():
    source = config(demand={"pattern": "custom", "mean": [500, 0, 900], "sd": 0}, policies=["proportional", "optimal"])
    ours, best = Experiment(source).outcomes.values()
    assert (ours.service, ours.mean >= best.mean) == (1, True)


@pytest.mark.parametrize("seed", range(3))
def test_it_plans_within_the_limits(seed):
    outcome = Experiment(aggplan.load_config(random_factory(seed), {"policies": ["proportional"]})).outcomes
    assert outcome["proportional"].cut_back == 0


def test_it_says_where_a_limit_defeats_it():
    demand = {"pattern": "custom", "mean": [300, 300, 300, 300, 1200], "sd": 50}
    result = aggplan.run(config(5, demand, 2000, policies=["proportional"], limits={"production": 600}))
    assert policies_of(result)["proportional"]["service_by_period"][4] < 0.9
    assert any("proportional misses the service level in period 5" in note for note in result.notes)


class Mine:
    def __init__(self, setting):
        pass

    def decide(self, period, inventory, workforce, past_demand):
        return np.full(1, 500.0), workforce


@pytest.mark.parametrize("name", ["proportional", "Proportional"])
def test_a_policy_of_ones_own_may_still_have_its_name(name):
    result = aggplan.run(config(policies=["HMMS"], limits={"hires": 1}), policies={name: Mine})
    assert policies_of(result)[name]["workforce"] == [80] * 6


def test_but_not_beside_it():
    with pytest.raises(aggplan.InputError, match="Rename yours"):
        aggplan.run(config(policies=["proportional"]), policies={"proportional": Mine})


def test_nobody_is_hired_for_output_that_a_limit_bars():
    demand = {"pattern": "custom", "mean": [400, 400, 500, 900, 900, 400], "sd": 80}
    result = aggplan.run(config(8, demand, 2000, policies=["proportional", "chase"], limits={"production": 750}))
    assert max(policies_of(result)["proportional"]["workforce"]) <= 750 / 5.67 + 1e-6
    assert any("chase misses the service level in" in note for note in result.notes)


def test_under_drift_the_card_says_how_the_forecast_moves():
    result = aggplan.run(config(3, {"mean": 500, "sd": 50, "persistence": 0.6}, policies=["proportional"]))
    assert "add 0.6 x (sales - forecast)" in " ".join(result.files["proportional_card.txt"].split())
