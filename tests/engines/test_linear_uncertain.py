"""`two-level` and `safety-stock`, and the simulator that they meet."""

import numpy as np
import pytest
from factories import UNCERTAIN, WORKSHOP, naive_optimum, policies_of, random_products
from helpers import hide, rows_of

import aggplan
from aggplan import InputError, MissingExtraError, SolverError
from aggplan.engines.linear.demand import demand_paths
from aggplan.engines.linear.simulation import Decisions, check_limits_kept, run_policy
from aggplan.experiments.experiment import Experiment
from aggplan.forecasting.correlation import common_correlation

COSTS = {"productivity": 40, "payroll": 3200, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
COSTS |= {"unit": 45, "holding": 5, "shortage": 60}
SEASON = {"pattern": "seasonal", "mean": [900, 1100, 1400, 1000], "sd": 150}


def factory(products, **keys):
    return {"horizon": 8, "initial": {"workforce": 28}, "costs": COSTS, "products": products} | keys


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"plan_beyond": 4, "limits.overtime_share": 0.2, "limits.whole_workers": True},
        {"demand.persistence": 0.4},
        {"demand.distribution": "gamma", "demand.sd": 500, "costs.shortage": 600},
        {"demand": {"distribution": "exponential", "mean": 1100, "minimum": 800}, "costs.lost_sale": 300},
        {"costs.subcontract": 140, "limits.subcontract": 150, "limits.overtime_share": 0.1},
        {"limits.inventory_min": 300, "limits.production_min": 1000},
    ],
    ids=range(7),
)
def test_for_one_product_the_linear_engine_agrees_with_optimal_service(changes):
    source = {"horizon": 8, "demand": SEASON, "initial": {"inventory": 200, "workforce": 28}, "costs": COSTS}
    alone = aggplan.load_config(source | {"policies": "optimal-service"}, changes).to_dict()
    listed = {key: value for key, value in alone.items() if key not in ("demand", "policies")}
    listed["products"] = {"it": {"demand": alone["demand"], "initial": {"inventory": 200}, "uses": {"lathe": 1}}}
    listed["machines"] = {"lathe": {"hours": 1e6}}
    ours = policies_of(aggplan.run(listed | {"initial": {"workforce": 28}}))["two-level"]
    assert ours["mean"] == pytest.approx(policies_of(aggplan.run(alone))["optimal-service"]["mean"], rel=0.01)


def test_each_product_gets_its_own_service_level():
    levels = {"a": 0.8, "b": 0.95, "c": 0.99}
    demand = {"mean": 400, "sd": 60}
    products = {name: {"demand": demand, "service_level": level} for name, level in levels.items()}
    config = factory(products, costs=COSTS | {"holding": 30, "shortage": 20}, simulation={"replicates": 150})
    result = aggplan.run(config, each_path=True)
    rows = [row for row in rows_of(result.files["paths.csv"]) if row["policy"] == "two-level"]
    for name, level in levels.items():
        stated = policies_of(result)["two-level"]["products"][name]["service"]
        counted = np.mean([float(row["inventory"]) >= 0 for row in rows if row["product"] == name])
        assert level - 1e-6 <= stated < level + 0.05
        assert counted == pytest.approx(stated, abs=0.03)


def test_the_cost_of_each_path_by_naive_loops():
    config = aggplan.load_config(WORKSHOP, UNCERTAIN | {"simulation.replicates": 6, "correlation": 0.5})
    paths = Experiment(config).paths("two-level")
    outcome, hours = paths.outcome, [420, 420, 420, 210, 420, 420]
    for path in range(6):
        stock, workers, total = [100, 20, 0], 20, 0.0
        for t in range(6):
            made, now = paths.production[:, t, path], paths.workforce[t, path]
            work, load = made @ [3, 8, 1], made @ [0.3, 0.8, 0.2]
            assert work <= 1.15 * 160 * now + 1e-3
            assert load <= hours[t] + 40 + 1e-3
            total += 3200 * now + 2500 * max(now - workers, 0) + 6000 * max(workers - now, 0)
            total += made @ [45, 120, 15] + 170 * paths.bought[0, t, path]
            total += 30 * max(work - 160 * now, 0) + 50 * max(load - hours[t], 0)
            for product, (holding, unmet) in enumerate([(4, 60), (10, 150), (1, 60)]):
                stock[product] += made[product] + paths.bought[product, t, path] - paths.demand[product, t, path]
                total += max(holding * stock[product], -unmet * stock[product])
            stock[2], workers = max(stock[2], 0), now
        assert outcome.cost[path] == pytest.approx(total, rel=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_no_path_of_a_random_factory_beats_hindsight(seed):
    source = random_products(seed)
    if naive_optimum(source) is None:
        with pytest.raises(InputError):
            aggplan.run(source, {"products.A.demand.sd": 20})
        return
    spreads = {f"products.{name}.demand.sd": 15 for name in source["products"]}
    experiment = Experiment(aggplan.load_config(source, spreads | {"simulation.replicates": 4}))
    for outcome in experiment.outcomes.values():
        assert (outcome.cost >= experiment.hindsight - 1e-6 * outcome.cost - 1e-6).all()


@pytest.mark.parametrize("correlation", [-0.4, 0, 0.7])
def test_surprises_have_their_correlation(correlation):
    demands = [{"mean": 500, "sd": 50, "persistence": 0.5}, {"mean": 100, "sd": 5}]
    demands.append({"distribution": "gamma", "mean": 100, "sd": 20})
    products = {str(number): {"demand": demand} for number, demand in enumerate(demands)}
    paths = demand_paths(aggplan.load_config(factory(products, correlation=correlation)).factory, 0, 20_000)
    assert np.corrcoef(paths[:, 0])[np.triu_indices(3, 1)] == pytest.approx([correlation] * 3, abs=0.03)
    assert paths[:, 1].std(axis=1) == pytest.approx([50 * 1.25**0.5, 5, 20], rel=0.03)
    estimates = [
        common_correlation(list(paths[1:, 0, start : start + 36] - 100), np.ones(2)) for start in range(0, 3600, 36)
    ]
    assert np.mean(estimates) == pytest.approx(max(correlation, 0), abs=0.09)


def test_threads_change_nothing(monkeypatch):
    def summary_on(threads):
        monkeypatch.setenv("AGGPLAN_THREADS", threads)
        return aggplan.run(WORKSHOP, UNCERTAIN | {"simulation.replicates": 24}).files["summary.json"]

    assert summary_on("1") == summary_on("3")


class Steady:
    def __init__(self, setting):
        self.mean = setting.mean

    def decide(self, period, inventory, workforce, past_demand):
        return self.mean[period], 24.0


def test_any_policy_can_set_the_workforce_and_none_is_called_optimal():
    changes = UNCERTAIN | {"policies": ["HMMS", "FBDRM-1", "optimal", "optimal-service"], "simulation.replicates": 5}
    policies = policies_of(aggplan.run(WORKSHOP, changes, policies={"mine": Steady}))
    assert list(policies) == ["HMMS", "FBDRM-1", "two-level over optimal", "two-level", "mine"]
    assert policies["mine"]["workforce"] == pytest.approx([24] * 6)
    named = policies_of(aggplan.run(WORKSHOP, changes | {"policies": "two-level", "upper_level": "HMMS"}))
    assert named["two-level"]["mean"] == policies["HMMS"]["mean"]


def test_the_simulator_refuses_a_decision_that_breaks_a_limit():
    class TooMuch:
        def decide(self, situation):
            return Decisions(np.array([[0.0], [0.0], [2500.0]]), situation.workforce, np.zeros((3, 1)))

    workshop = aggplan.load_config(WORKSHOP).factory
    with pytest.raises(SolverError, match="a machine's hours"):
        check_limits_kept(run_policy(TooMuch(), workshop, workshop.mean[..., None]))


def test_without_highspy_it_says_what_to_install(monkeypatch):
    hide(monkeypatch, "highspy")
    with pytest.raises(MissingExtraError, match=r'needs highspy.*pip install "highspy'):
        aggplan.run(WORKSHOP, UNCERTAIN)


def test_an_hour_is_worth_about_what_the_simulation_saves_by_it():
    def run(first_hours):
        products = {"a": {"demand": {"mean": 600, "sd": 60}, "uses": {"lathe": 1}}, "b": {"demand": SEASON}}
        machines = {"lathe": {"hours": [first_hours, *[500] * 7]}}
        return aggplan.run(factory(products, machines=machines, policies="two-level", simulation={"replicates": 10}))

    before, after = run(500), run(520)
    saving = (policies_of(before)["two-level"]["mean"] - policies_of(after)["two-level"]["mean"]) / 20
    assert float(rows_of(before.files["machines.csv"])[0]["value"]) == pytest.approx(saving, rel=0.25)


@pytest.mark.parametrize(("overtime", "people"), [(20, 10), (30, 11)])
def test_a_fraction_of_a_person_is_rounded_the_cheaper_way(overtime, people):
    """The work is for 10.4 people. An eleventh costs 1,000, and 40 hours of overtime cost 800 or 1,200."""
    costs = {"productivity": 100, "payroll": 1000, "hiring": 0, "layoff": 0, "idle": 0, "overtime": overtime}
    costs |= {"unit": 1, "holding": 1, "shortage": 9000}
    product = {"demand": {"mean": 520, "sd": 0.01}, "initial": {"inventory": 0}}
    config = {"horizon": 1, "initial": {"workforce": 10}, "costs": costs, "limits": {"whole_workers": True}}
    config |= {"products": {"A": product, "B": product}, "policies": ["safety-stock"], "simulation": {"replicates": 5}}
    assert Experiment(aggplan.load_config(config)).paths("safety-stock").workforce.tolist() == [[people] * 5]
