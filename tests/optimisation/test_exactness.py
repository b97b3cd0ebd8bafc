"""What is called the optimum is one, for costs of any size and within the time limit, or the output says otherwise."""

import random
import signal
import subprocess
import time
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from helpers import COMMAND, ROOT, config, listen_for_ctrl_c, random_factory, some_of

import aggplan
from aggplan.engines.linear.exact import exact_plan
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.warnings import optimality_warnings
from aggplan.model.demand.streams import Purpose
from aggplan.model.factory import Factory
from aggplan.model.simulation import simulate
from aggplan.optimisation import highs, time_limit
from aggplan.optimisation.linear_program import solve_factory
from aggplan.policies.optimum import certain, optimum
from aggplan.policies.optimum.certain import certain_optimum

CASES, COSTS = ROOT / "tests" / "cases", ROOT / "tests" / "format_1_costs.yaml"
SLOW = CASES / "slow_search.yaml"
NAMES = ("payroll", "unit", "hiring", "layoff", "overtime", "idle", "holding", "shortage")


def flat(text):
    return " ".join(text.split())


def test_a_prohibitive_shortage_cost_does_not_hide_the_others():
    assert "optimal costs 1,955,840.00, the exact optimum" in aggplan.run(CASES / "huge_shortage.yaml").text


def by_trying_every_plan(demand, costs, most_made, closing_value):
    """In exact arithmetic. A worker makes 2 units. With whole workers and demands, some optimum is whole throughout."""
    cost = {name: Fraction(value) for name, value in costs.items()}

    @cache
    def best(period, stock, staff):
        if period == len(demand):
            return -Fraction(closing_value) * stock
        options = []
        for people in range(5):
            for made in range(most_made + 1):
                left = stock + made - demand[period]
                now = cost["payroll"] * people + cost["unit"] * made
                now += cost["hiring"] * max(people - staff, 0) + cost["layoff"] * max(staff - people, 0)
                now += cost["overtime"] * max(made - 2 * people, 0) + cost["idle"] * max(2 * people - made, 0)
                now += cost["holding"] * max(left, 0) + cost["shortage"] * max(-left, 0)
                options.append(now + best(period + 1, left, people))
        return min(options)

    return float(best(0, 0, 2))


@pytest.mark.parametrize("seed", some_of(range(45)))
def test_the_optimum_and_hindsight_are_exact_for_costs_of_very_different_sizes(seed):
    rng = random.Random(seed)
    costs = {name: rng.randint(1, 90) for name in NAMES}
    if seed % 3:
        costs |= {name: rng.choice([999999999, 1e12, 1e15, 1e-7]) for name in rng.sample(NAMES[2:], rng.randint(1, 3))}
    else:
        costs = {name: 10 ** rng.uniform(-4, 10) for name in NAMES}
    demand, most_made = [rng.randint(0, 7) for _ in range(4)], rng.choice([3, 8])  # 3 may force a shortage
    problem = config(
        4,
        {"pattern": "custom", "mean": demand, "sd": 0},
        costs=costs | {"productivity": 2},
        initial={"inventory": 0, "workforce": 2},
        limits={"whole_workers": True, "workforce_max": 4, "production": most_made},
    ).problem
    for value in (0.0, Factory.of(problem).stock_value.item()):
        policy = certain_optimum(problem, meet_service=False, closing_value=value)
        [outcome] = simulate([(policy, problem)], problem.demand.mean[:, None])
        exact = by_trying_every_plan(demand, costs, most_made, value)
        assert (outcome.net_cost(np.array([value])), policy.search_gap) == (
            pytest.approx(exact, abs=1e-9 * outcome.mean + 1e-6),
            0,
        )


def test_small_costs_still_decide_the_plan_where_a_huge_one_must_be_paid():
    def plan(shortage):
        changes = {"limits.production": 1_200_000, "costs.shortage": shortage}
        solved = solve_factory(aggplan.load_config(CASES / "huge_shortage.yaml", changes).factory, meet_service=False)
        return solved.value(solved.rules.workforce).tolist()

    assert plan(1e15) == plan(1000)


@pytest.mark.parametrize("seed", range(10))
def test_under_uncertain_demand_a_prohibitive_cost_does_as_well_as_its_limit(seed):
    rng, written = random.Random(seed), random_factory(seed, replicates=3000).to_dict()
    written["limits"] = {"whole_workers": seed % 2 == 0}
    del written["costs"]["quadratic"]
    written["costs"]["productivity"] = 40
    name, limit = rng.choice([("overtime", "overtime"), ("idle", "idle"), ("hiring", "hires"), ("layoff", "layoffs")])
    priced = aggplan.load_config(written, {f"costs.{name}": rng.choice([999999999, 1e15])})
    limited = aggplan.load_config(written, {f"limits.{limit}": 0})
    for serves in (False, True):
        ours, theirs = (optimum(source.problem, serves) for source in (priced, limited))
        outcomes = simulate([(ours, priced.problem), (theirs, limited.problem)], priced.sample(Purpose.TESTING))
        assert outcomes[0].mean == pytest.approx(outcomes[1].mean, rel=0.005)
        assert ours.expected_cost == pytest.approx(outcomes[0].mean, rel=0.02)


def test_where_no_limit_can_stand_for_it_the_output_says_so():
    result = aggplan.run(config(3, policies=["optimal"], costs={"shortage": 999999999}))
    assert any("costs.shortage is prohibitive" in note and "not shown to be optimal" in note for note in result.notes)


def test_an_optimum_that_another_plan_beats_is_an_error(monkeypatch):
    def too_dear(factory, meet_service, closing_value):
        dearer = replace(factory.staff, limits={"workforce_min": np.full(factory.horizon, 300.0)})
        return solve_factory(Factory.of(dearer), meet_service, closing_value)

    monkeypatch.setattr(certain, "solve_factory", too_dear)
    source = config(3, {"mean": 500, "sd": 0}, policies=["optimal", "level"])
    for beyond in (0, 2):
        with pytest.raises(aggplan.SolverError, match="but level costs"):
            aggplan.run(source, {"plan_beyond": beyond})

    def overstaffed(factory, **rest):
        staff = replace(factory.staff, limits={"workforce_min": np.full(factory.horizon, 300.0)})
        return exact_plan(replace(factory, staff=staff), **rest)

    monkeypatch.setattr("aggplan.experiments.backtest.exact_plan", overstaffed)
    with pytest.raises(aggplan.SolverError, match="hindsight failed its check"):
        aggplan.plan(ROOT / "examples" / "synthetic_sales.csv", COSTS, horizon=1, backtest=1)


def test_half_a_person_is_not_rounded_up_where_hiring_is_forbidden():
    limits = {"whole_workers": True, "hires": 0}
    source = config(2, {"mean": 900, "sd": 0}, policies=["optimal"], initial={"workforce": 34.5}, limits=limits)
    policy = aggplan.run(source).summary["editions"]["corrected"]["policies"]["optimal"]
    assert (policy["workforce"], policy["expected_cost"]) == ([34, 34], pytest.approx(policy["mean"]))


def test_a_solution_that_the_solver_only_calls_optimal_is_not_proved(monkeypatch):
    import scipy.optimize

    honest = scipy.optimize.linprog
    monkeypatch.setattr(scipy.optimize, "linprog", lambda c, **rest: honest(np.ones(len(c)), **rest))
    text = flat(aggplan.run(ROOT / "configs" / "textbook" / "red_tomato.yaml").text)
    assert ("not proved optimal" in text, "exact" in text) == (True, False)


def test_a_grid_optimum_that_is_clearly_beaten_gets_a_warning():
    run = Experiment(config(3, policies=["optimal", "chase"], replicates=500))
    assert list(optimality_warnings(run)) == []
    run.outcomes["optimal"], run.outcomes["chase"] = run.outcomes["chase"], run.outcomes["optimal"]
    assert "chase costs less than optimal" in next(optimality_warnings(run))


def test_a_search_that_runs_out_of_time_states_its_gap_and_nothing_finer():
    result = aggplan.run(SLOW, time_limit=1)
    policy = result.summary["editions"]["corrected"]["policies"]["optimal"]
    fractions = aggplan.run(SLOW, {"limits.whole_workers": False}).summary["editions"]["corrected"]["policies"]
    assert 0 < policy["search_gap"] <= policy["mean"] - fractions["optimal"]["mean"] + 1
    text = flat(result.text)
    assert all(words in text for words in ("optimal costs about", "ran out of time", "The search left a gap"))
    assert not any(words in text for words in ("exact", "grid", f"{policy['mean']:,.2f}"))
    assert any("--time-limit" in note for note in result.notes)


def test_plan_and_sweep_state_the_gap_too(tmp_path):
    demand = aggplan.load_config(SLOW).problem.demand.mean
    (tmp_path / "own.csv").write_text(
        "period,mean\n" + "".join(f"{n + 1},{v}\n" for n, v in enumerate(demand)), "utf-8"
    )
    costs = {key: aggplan.load_config(SLOW).to_dict()[key] for key in ("initial", "costs", "limits")}
    result = aggplan.plan(tmp_path / "own.csv", costs, as_="forecast", sd=0, time_limit=1)
    page = result.files["report.html"]
    assert page.index("ran out of time") < page.index("Next period")
    swept = aggplan.sweep(SLOW, {"initial.inventory": [200]}, time_limit=1, resume_in=tmp_path)
    assert ("ran out of time" in swept.notes[0], list(tmp_path.glob(".cells/*"))) == (True, [])


def test_searches_share_one_limit(monkeypatch):
    clock, allowed = [0.0], []
    monkeypatch.setattr(time_limit.time, "monotonic", lambda: clock[0])
    with time_limit.time_limit(60):
        for _ in range(5):
            with time_limit.allowance() as seconds:
                clock[0] += seconds
                allowed.append(seconds)
    assert allowed[0] == 40
    assert 59 < sum(allowed) <= 60


def test_a_search_in_a_process_of_its_own_finds_the_same(monkeypatch):
    source = aggplan.load_config(ROOT / "configs" / "textbook" / "red_tomato.yaml", {"limits.whole_workers": True})
    started, in_a_process = [], highs._in_a_process
    monkeypatch.setattr(highs, "DEAF_SECONDS", 0.0)
    monkeypatch.setattr(highs, "_in_a_process", lambda *arguments: started.append(1) or in_a_process(*arguments))
    assert solve_factory(source.factory, meet_service=False).cost == pytest.approx(422_660)
    assert started


def test_a_search_that_ignores_the_clock_is_killed(monkeypatch):
    monkeypatch.setattr(highs, "GRACE_SECONDS", -3000.0)  # so that its time is up when it starts
    with time_limit.time_limit(4500):
        assert solve_factory(aggplan.load_config(SLOW).factory, meet_service=False).solution.out_of_time


def test_a_search_that_finds_nothing_in_its_time_rounds_the_plan_with_fractions(monkeypatch):
    run = highs._run

    def no_time_for_searches(solver, arguments, options, seconds):
        return run(solver, arguments, options, 0.0 if "integrality" in arguments else seconds)

    monkeypatch.setattr(highs, "_run", no_time_for_searches)
    source = aggplan.load_config(ROOT / "configs" / "textbook" / "red_tomato.yaml", {"limits.whole_workers": True})
    plan = solve_factory(source.factory, meet_service=False)
    assert (plan.solution.out_of_time, plan.cost - plan.solution.gap) == (True, pytest.approx(422_275))
    workforce = plan.value(plan.rules.workforce)
    assert workforce.tolist() == workforce.round().tolist()


def test_ctrl_c_ends_a_long_search_and_its_process(tmp_path):
    def children():
        return subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True, text=True).stdout.split()

    command = [*COMMAND, "run", SLOW, "--time-limit", "120"]
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=listen_for_ctrl_c) as process:
        while process.poll() is None and not (searching := children()):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130
    assert subprocess.run(["ps", "-p", searching[0], "-o", "stat="], capture_output=True).stdout.strip() in (b"", b"Z")


@pytest.mark.parametrize("seconds", ["0", "nan", "-5"])
def test_a_time_limit_must_be_one(cli, seconds):
    done = cli("run", SLOW, "--time-limit", seconds)
    assert (done.exit_code, "--time-limit" in done.stderr) == (2, True)
