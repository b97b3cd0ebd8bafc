"""A real factory: the simulator, the linear program and the dynamic program against each other and against print."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, config, random_factory, rows_of

import aggplan
from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import Experiment
from aggplan.model.demand.streams import Purpose
from aggplan.model.keys import LIMITS
from aggplan.model.simulation import simulate
from aggplan.model.tally import DemandBlock, tally
from aggplan.model.trace import trace
from aggplan.optimisation.minima import Axis, cheapest_moves
from aggplan.policies.optimum import optimum
from aggplan.policies.optimum.general import general_optimum

COSTS = {"productivity": 40, "payroll": 3200, "unit": 45, "hiring": 2500, "layoff": 6000, "overtime": 120, "idle": 0}
COSTS |= {"holding": 6, "shortage": 60}
PEAK = {"pattern": "custom", "mean": [900, 1000, 1200, 1600, 1900, 1700, 1200, 1000], "sd": 150}
EVERY_KIND = ["optimal", "optimal-service", "level", "chase", "HMMS", "HMMS-service", "FBDRM-2", "DRM-1-rolling"]


def factory(limits, costs=None, sd=150, replicates=50, **keys):
    initial = {"inventory": 200, "workforce": 28}
    return config(
        8,
        PEAK | {"sd": sd},
        replicates,
        **{"initial": initial, "costs": COSTS | (costs or {}), "limits": limits} | keys,
    )


def outcome(policy, source):
    return simulate([(policy, source.problem)], source.sample(Purpose.TESTING))[0]


@pytest.mark.parametrize(
    ("name", "changes", "cost"),
    [
        ("red_tomato", {}, "422,275.00"),
        ("red_tomato", {"limits.whole_workers": True}, "422,660.00"),
        ("densepack", {}, "379,292.22"),
        ("sailco", {}, "78,450.00"),
        ("farnsworth", {}, "105,700.00"),
    ],
)
def test_textbook_costs_come_back_to_the_cent(name, changes, cost):
    result = aggplan.run(ROOT / "configs" / "textbook" / f"{name}.yaml", changes)
    assert f"costs {cost}, the exact optimum" in result.text
    assert not any(word in result.text + result.files["report.html"] for word in ("p95", "interval", "Wilcoxon"))
    assert len(rows_of(result.files["plan.csv"])) == result.summary["config"]["horizon"]


@pytest.mark.parametrize(
    ("costs", "limits", "expected"),
    [
        ({}, {}, 1_364_560),
        ({"hiring": 9000}, {"overtime_share": "10%"}, 1_387_190),
        ({}, {"overtime_share": "10%", "hires": 1}, 1_372_800),
        (
            {"subcontract": 150, "productivity": [40, 40, 45, 40, 40, 20, 40, 40]},
            {"subcontract": 200, "inventory": 600, "workforce_max": 34, "overtime": 100},
            1_432_840,
        ),
        ({"lost_sale": 250}, {"production": 1400}, 1_399_580),
    ],
)
def test_uncertain_optima_agree_with_a_brute_force_prototype(costs, limits, expected):
    source = factory(limits | {"whole_workers": True}, costs, replicates=50_000)
    policy = optimum(source.problem)
    assert (policy.expected_cost, outcome(policy, source).mean) == pytest.approx((expected, expected), rel=1e-3)


def by_period(values, periods):
    return [values] * periods if not isinstance(values, list) else values


@pytest.mark.parametrize("seed", range(25))
def test_no_policy_breaks_a_limit_and_each_is_costed_as_a_naive_loop_does(seed):
    source = random_factory(seed, replicates=12)
    written, problem, demand = source.to_dict(), source.problem, source.sample(Purpose.TESTING).paths()
    for name in EVERY_KIND:
        policy = Method(problem).policy(name, 0.6)
        paths, simulated = trace(policy, problem, demand), outcome(policy, source)
        for path in range(12):
            stock, staff, total = problem.inventory, source.workforce, 0
            for t in range(source.horizon):
                cost, limit = (
                    {key: by_period(v, source.horizon)[t] for key, v in written[block].items()}
                    for block in ("costs", "limits")
                )
                made, people, bought = (values[t, path] for values in (paths.production, paths.workforce, paths.bought))
                regular, planned = cost["productivity"] * people, stock + made + bought - problem.demand.mean[t]
                most = min(regular + limit.get("overtime", math.inf), limit.get("production", math.inf))
                most = min(most, regular * (1 + limit["overtime_share"])) if "overtime_share" in limit else most
                least, on_offer = (
                    max(regular - limit.get("idle", math.inf), 0),
                    limit.get("subcontract", math.inf) if "subcontract" in cost else 0,
                )
                assert least - 1e-6 <= made <= most + 1e-6
                assert 0 <= bought <= on_offer + 1e-6
                assert limit.get("workforce_min", 0) - 1e-6 <= people <= limit.get("workforce_max", math.inf) + 1e-6
                assert -limit.get("layoffs", math.inf) - 1e-6 <= people - staff <= limit.get("hires", math.inf) + 1e-6
                assert people == round(people) or not source.whole_workers
                if planned > limit.get("inventory", math.inf) + 1e-6:
                    assert made + bought == pytest.approx(least, abs=1e-6)
                elif (
                    t == source.horizon - 1
                    and planned
                    < min(limit.get("closing_inventory", -math.inf), limit.get("inventory", math.inf)) - 1e-6
                ):
                    assert made + bought == pytest.approx(most + on_offer)

                stock += made + bought - demand[t, path]
                total += cost["payroll"] * people + cost["unit"] * made + cost.get("subcontract", 0) * bought
                total += cost["hiring"] * max(people - staff, 0) + cost["layoff"] * max(staff - people, 0)
                total += cost["overtime"] * max(made - regular, 0) + cost["idle"] * max(regular - made, 0)
                total += cost["holding"] * max(stock, 0) + cost.get("lost_sale", cost["shortage"]) * max(-stock, 0)
                stock, staff = max(stock, 0) if "lost_sale" in cost else stock, people
            assert simulated.cost[path] == pytest.approx(total)
        assert simulated.cut_back == 0 or name not in EVERY_KIND[:4]


@pytest.mark.parametrize("seed", range(40))
def test_the_simulator_and_both_programs_agree(seed):
    certain = random_factory(seed, sd=0, replicates=2)
    for meet_service in (True, False):
        exact = optimum(certain.problem, meet_service)
        simulated = outcome(exact, certain)
        assert (simulated.mean, simulated.cut_back, simulated.gave_way) == pytest.approx((exact.expected_cost, 0, 0))
    nearly = aggplan.load_config(certain, {"demand.sd": 0.001, "simulation.replicates": 2000})
    gridded = optimum(nearly.problem)
    simulated = outcome(gridded, nearly)
    assert simulated.mean == pytest.approx(exact.expected_cost, rel=3e-3)
    # The error estimate holds, though the sd is far below the grid's step.
    assert (
        max(abs(gridded.expected_cost - cost) for cost in (exact.expected_cost, simulated.mean))
        <= gridded.grid_error + 0.1
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_error_estimate_holds_without_limits_too(seed):
    source = random_factory(seed, sd=0.01, replicates=2000)
    policy = optimum(source.problem.plain)
    [simulated] = simulate([(policy, source.problem.plain)], source.sample(Purpose.TESTING))
    assert abs(simulated.mean - policy.expected_cost) <= policy.grid_error


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("sd", [0, 120])
def test_relaxing_a_limit_never_raises_the_optimum(seed, sd):
    source = random_factory(seed, sd)
    tight = optimum(source.problem)
    limits = source.problem.limits
    for name, values in limits.items():
        looser = 0.7 * values if LIMITS[name].is_floor else 1.3 * values + 0.1
        relaxed = optimum(replace(source.problem, limits=limits | {name: looser}))
        # A limit on stock that gives way under uncertain demand gives way less with more room, which has a cost.
        if not sd or not {"inventory", "closing_inventory"} & limits.keys():
            assert relaxed.expected_cost <= tight.expected_cost + tight.grid_error + relaxed.grid_error + 1e-4


def test_whole_workers_equal_a_search_of_every_workforce():
    source = config(
        3,
        {"pattern": "custom", "mean": [135, 50, 175], "sd": 0},
        2,
        costs=COSTS | {"shortage": 900},
        initial={"inventory": 0, "workforce": 2},
    )
    fixed = (
        replace(source, limits={"workforce_min": staff, "workforce_max": staff}).problem
        for staff in itertools.product((1.0, 2.0, 3.0, 4.0, 5.0), repeat=3)
    )
    best = min(optimum(problem).expected_cost for problem in fixed)
    assert optimum(replace(source, whole_workers=True).problem).expected_cost == pytest.approx(best)
    assert optimum(source.problem).expected_cost < best - 1


@pytest.mark.parametrize("meet_service", [False, True])
def test_the_general_forms_equal_the_quick_ones_on_a_plain_factory(meet_service):
    source = factory({})
    quick, general = optimum(source.problem, meet_service), general_optimum(source.problem, meet_service, 1)
    assert general.expected_cost == pytest.approx(quick.expected_cost, rel=2e-4)
    cost = np.empty(50)
    tally(quick, source.problem, cost, DemandBlock(source.sample(Purpose.TESTING).paths(), 0))
    assert cost == pytest.approx(outcome(quick, source).cost)


@pytest.mark.parametrize("along", [0, 1])
def test_the_search_for_minima_needs_no_convexity(along):
    rng = np.random.default_rng(0)
    values, axis = rng.normal(size=(23, 23)), Axis(-3.0, 0.5, 23)
    edges, prices = list(np.sort(rng.uniform(-3, 8, (3, 23, 23)), axis=0)), [-0.3, 0.2]
    best, moves = cheapest_moves(values, along, axis, edges, prices)
    taken = moves.taken(np.arange(23 * 23).reshape(23, 23), axis, edges)
    for cell in np.ndindex(23, 23):
        low, kink, high = (edge[cell] for edge in edges)
        tried = np.array([taken[cell], low, kink, high, *(point for point in axis.points if low < point < high)])
        costs = np.interp(tried, axis.points, values[cell[0]] if along else values[:, cell[1]])
        costs += prices[0] * (np.minimum(tried, kink) - low) + prices[1] * np.maximum(tried - kink, 0)
        assert (best[cell], costs[0]) == pytest.approx((costs.min(), costs.min()), abs=1e-9)


@pytest.mark.parametrize(
    "limits", [{"production": 1550}, {"overtime_share": "5%", "workforce_max": 37, "whole_workers": True}]
)
def test_a_peak_above_capacity_is_built_ahead_without_hoarding(limits):
    source = factory(limits, replicates=100_000)
    service = outcome(optimum(source.problem, meet_service=True), source).service_by_period
    assert 0.947 < service[4:7].min() < 0.96
    assert service.min() > 0.947


@pytest.mark.parametrize("sd", [0, 150])
def test_a_level_that_no_plan_can_meet_is_named(sd):
    notes = aggplan.run(factory({"production": 1300, "hires": 9}, sd=sd, policies=["optimal-service"])).notes
    warning = next(note for note in notes if "no plan can meet" in note)
    assert warning.endswith("To blame: limits.production.")
    # By period 6, 200 + 6 x 1,300 units can have been supplied, against a demand of 8,300.
    assert ("in period 6" in warning and "300 units short" in warning) if not sd else "in period 5" in warning


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"workforce_min": [0, 0, 33, 0, 0, 0, 0, 0], "hires": 1}, r"period 3.*at least 33.*limits\.hires.*2 too few"),
        ({"workforce_max": 20, "layoffs": 2}, r"period 1.*limits\.layoffs.*limits\.workforce_max"),
        ({"production": 1350, "closing_inventory": 600}, r"period 8.*100 units short.*To blame: limits\.production\."),
        ({"idle": 0, "layoffs": 0, "inventory": 450}, r"period 2.*90\.0 units above.*limits\.idle or limits\.layoffs"),
    ],
)
def test_limits_that_no_plan_can_keep_are_refused(limits, message):
    with pytest.raises(aggplan.InputError, match=message):
        aggplan.run(factory(limits))


def test_a_warehouse_that_is_tight_in_one_period_is_blamed():
    notes = aggplan.run(factory({"inventory": [None, None, 50, *[None] * 5]}, policies=["optimal-service"])).notes
    assert any("service in period 3" in note and note.endswith("limits.inventory.") for note in notes)


def test_a_very_large_workforce_loses_nothing_by_being_whole():
    def cost(whole):
        source = factory({"whole_workers": whole}, {"productivity": 0.04, "payroll": 3.2, "hiring": 2.5, "layoff": 6})
        return optimum(replace(source, workforce=28_000.0).problem).expected_cost

    assert cost(True) == pytest.approx(cost(False), rel=1e-3)


def test_a_limit_that_gives_way_is_named_in_a_sweep():
    source = factory({"closing_inventory": 500}, policies=["optimal"], replicates=500)
    assert "limits.production=1360: Warning" in aggplan.sweep(source, {"limits.production": [1360, 3000]}).notes[-1]


def test_a_high_opening_stock_only_warns():
    result = aggplan.run(
        factory({"inventory": 500}, initial={"inventory": 2000, "workforce": 28}, policies=["optimal"])
    )
    assert "period 1: the opening stock leaves 600 units too many" in result.notes[0]


def test_the_saving_is_what_a_run_with_the_relaxed_limit_gives():
    def run(production):
        return aggplan.run(
            factory({"production": production, "hires": 30}, policies=["optimal"], replicates=2000)
        ).summary

    tight, loose = run(1400), run(1540)
    costs = [summary["editions"]["corrected"]["policies"]["optimal"]["mean"] for summary in (tight, loose)]
    assert list(tight["limits"]) == ["production"]
    assert tight["limits"]["production"]["saving"] == pytest.approx(costs[0] - costs[1], abs=1)
    assert costs[0] - costs[1] > 1000


def test_the_1980_rules_run_on_average_costs_and_are_cut_back():
    varying = factory({"overtime": 0}, {"productivity": [30, 50] * 4}, policies=["HMMS", "FBDRM-1"])
    assert any("cut back" in note for note in varying.notes)
    assert Experiment(varying).policy("HMMS").rules == Experiment(factory({}, policies=["HMMS"])).policy("HMMS").rules
    assert Experiment(varying).outcomes["HMMS"].cut_back > 0.3


def test_a_factory_is_saved_whole_and_can_be_swept():
    source = factory(
        {"overtime": [None, 5] * 4, "overtime_share": "400%", "whole_workers": True}, {"subcontract": [None, 9] * 4}
    )
    assert aggplan.load_config(source.to_dict()) == source
    swept = aggplan.sweep(factory({}, sd=0, policies=["optimal"]), {"limits.production": [1100, 1600]})
    tight, loose = (float(row["mean"]) for row in rows_of(swept.files["sweep.csv"]))
    assert tight > loose


@pytest.mark.parametrize(
    ("limits", "costs", "message"),
    [
        ({"overtime_share": 25}, {}, "Did you mean 25%"),
        ({"hires": -1}, {}, "must be from 0"),
        ({"hire": 1}, {}, "Did you mean 'hires'"),
        ({"closing_inventory": [1] * 8}, {}, "takes one value"),
        ({"overtime": [1, 2]}, {}, "has 2 values"),
        ({}, {"productivity": {"Aug": 20}}, "costs file of `plan`"),
        ({}, {"productivity": [0] * 8}, "more than 0"),
    ],
)
def test_bad_limits(limits, costs, message):
    with pytest.raises(aggplan.InputError, match=message):
        factory(limits, costs)


def test_a_certain_run_points_to_the_optimum_and_to_what_is_still_owed():
    problem = {"horizon": 2, "demand": {"mean": 500, "sd": 0}, "initial": {"inventory": 0}, "costs": {"shortage": 1}}
    assert "For the exact optimum" in aggplan.run(problem).text
    assert "ends with 1,000 units still owed" in aggplan.run(problem, {"policies": ["optimal"]}).text
    assert "owed" not in aggplan.run(problem, {"policies": ["optimal"], "limits.closing_inventory": 0}).text


def test_hmms_service_owns_up_when_the_limits_defeat_it():
    problem = {"horizon": 6, "demand": {"mean": 500, "sd": 50}, "policies": ["HMMS-service"]}
    for most, warned in ((400, True), (2000, False)):
        notes = aggplan.run(problem, {"limits.production": most}).notes
        assert any("HMMS-service serves only" in note for note in notes) == warned
