from dataclasses import replace

import numpy as np
import pytest
from helpers import EXPONENTIAL, NORMAL, config, configs
from hypothesis import given
from hypothesis import strategies as st

from aggplan.engines.aggregate.method import Method
from aggplan.model.demand.streams import Purpose
from aggplan.model.simulation import simulate
from aggplan.model.trace import State, trace
from aggplan.policies.catalogue import NAMES
from aggplan.policies.rules import FAMILIES


def outcome_of(source, name, alpha=0.6, **sample_changes):
    sample = replace(source.sample(Purpose.TESTING), **sample_changes)
    policy = Method(source.problem).policy(name, alpha)
    return simulate([(policy, source.problem)], sample)[0]


@given(configs(), st.sampled_from(["DRM-1", "FBDRM-2", "SBDRM-3", "HMMS", "level", "chase"]))
def test_the_simulator_equals_a_naive_loop(source, name):
    problem, costs = source.problem, source.problem.costs
    policy, paths = Method(problem).policy(name, 0.6), source.sample(Purpose.TESTING).paths()
    parts, served, late, closing = np.zeros((20, 4)), 0, 0, []
    for index, demand in enumerate(paths.T):
        stock, staff = problem.inventory, problem.workforce
        for t, sales in enumerate(demand):
            decision = policy.decide(State(t, np.array([stock]), np.array([staff]), demand[:t, None]))
            made, employed = (max(value.item(), 0) for value in decision)
            extra, change = made - costs.productivity * employed, employed - staff
            late += max(max(sales, 0) - max(stock + made, 0), 0)
            stock, staff = stock + made - sales, employed
            parts[index] += [
                costs.payroll * employed,
                costs.hiring * change if change > 0 else -costs.layoff * change,
                (costs.overtime * extra if extra > 0 else -costs.idle * extra) + costs.unit * made,
                costs.holding * stock if stock > 0 else -costs.shortage * stock,
            ]
            served += stock >= -1e-5
        closing.append(stock)

    outcome = outcome_of(source, name)
    assert outcome.cost == pytest.approx(parts.sum(axis=1))
    assert list(outcome.components.values()) == pytest.approx(parts.mean(axis=0), abs=1e-6)
    assert outcome.service == pytest.approx(served / paths.size)
    assert outcome.fill_rate() == pytest.approx(1 - late / paths.clip(0).sum())
    assert outcome.closing_inventory == pytest.approx(np.mean(closing), abs=1e-6)
    assert outcome.sd == pytest.approx(parts.sum(axis=1).std(ddof=1), abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_no_policy_sees_future_demand(name):
    source = config(5, EXPONENTIAL)
    policy, paths = Method(source.problem).policy(name, 0.6), source.sample(Purpose.TESTING).paths()
    before = trace(policy, source.problem, paths)
    for period in range(5):
        changed = np.vstack([paths[:period], paths[period:] + 300])
        after = trace(policy, source.problem, changed)
        assert np.array_equal(before.production[: period + 1], after.production[: period + 1])
        assert np.array_equal(before.workforce[: period + 1], after.workforce[: period + 1])
        assert not np.array_equal(before.inventory[period], after.inventory[period])


@pytest.mark.parametrize("name", ["FBDRM-1", "DRM-2", "HMMS", "optimal", "FBDRM-1-rolling", "FBDRM-3-rolling"])
def test_results_do_not_depend_on_the_block_size(name):
    source = config(demand=EXPONENTIAL, replicates=300)
    whole = outcome_of(source, name)
    for size in (1, 64):
        pieces = outcome_of(source, name, largest_block=size)
        assert np.array_equal(whole.cost, pieces.cost)
        assert np.array_equal(whole.service_by_period, pieces.service_by_period)
        assert whole.components == pytest.approx(pieces.components, rel=1e-12)
        assert whole.fill_rate() == pytest.approx(pieces.fill_rate(), rel=1e-12)


@pytest.mark.parametrize("demand", [NORMAL | {"sd": [60, 80, 100, 120, 140, 160]}, EXPONENTIAL])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("kind", ["1", "3"])
def test_service_meets_each_chance_constraint_and_equals_it_where_it_binds(demand, family, kind):
    levels = np.array([0.9, 0.8, 0.95, 0.9, 0.97, 0.99])
    source = config(demand=demand, replicates=200_000, service_level=levels)
    method = Method(source.problem)
    binds = method.plan(family, 0.6, kind == "3").inventory - method.bounds(family, 0.6).inventory < 1e-4
    excess = outcome_of(source, f"{family}-{kind}").service_by_period - levels
    noise = 4 * np.sqrt(levels * (1 - levels) / 200_000)
    assert binds.any()
    assert (excess > -noise).all()
    assert (abs(excess) < noise)[binds].all()


@given(configs(), st.sampled_from([0, 0.3, 0.6, 1]), st.sampled_from("123"))
def test_forecast_based_at_alpha_is_sales_based_at_one_minus_alpha(source, alpha, kind):
    method, paths = Method(source.problem), source.sample(Purpose.TESTING).paths()
    forecast_based = trace(method.policy(f"FBDRM-{kind}", alpha), source.problem, paths)
    sales_based = trace(method.policy(f"SBDRM-{kind}", 1 - alpha), source.problem, paths)
    assert forecast_based.production == pytest.approx(sales_based.production, abs=1e-4)
    assert forecast_based.workforce == pytest.approx(sales_based.workforce, abs=1e-4)
