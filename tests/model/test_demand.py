from dataclasses import replace

import mpmath
import numpy as np
import pytest
from helpers import EXPONENTIAL, NORMAL, config
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.model.demand.exponential_sum import ExponentialSum
from aggplan.model.demand.patterns import Pattern
from aggplan.model.demand.randu import Randu
from aggplan.model.demand.running_sums import safety_stocks
from aggplan.model.demand.sample import Sample
from aggplan.model.demand.streams import Pcg64, Purpose


def precise_cdf(scales, value):
    """Partial fractions in 600 digits, with equal rates nudged apart in the 30th."""
    with mpmath.workdps(600):
        rates = [(1 + mpmath.mpf(10) ** -30 * i) / mpmath.mpf(float(scale)) for i, scale in enumerate(scales)]
        terms = [
            mpmath.exp(-rate * value) * mpmath.fprod(other / (other - rate) for other in rates if other != rate)
            for rate in rates
        ]
        return float(1 - mpmath.fsum(terms))


@pytest.mark.parametrize("probability", [1e-6, 0.05, 0.5, 0.95, 0.999999])
@pytest.mark.parametrize(
    "scales",
    [[400], [400] * 10, [400, 400 * (1 + 1e-15), 400 * (1 - 1e-9)], [400] + [4e-7] * 9, [1e-3, 1, 1e3, 1e6]],
    ids=["one", "equal", "near-equal", "alpha near 1", "far apart"],
)
def test_quantiles_agree_with_a_high_precision_reference(scales, probability):
    quantile = ExponentialSum(np.array(scales, dtype=float)).quantile(probability)
    assert precise_cdf(scales, quantile) == pytest.approx(probability, rel=1e-11)


@given(st.lists(st.floats(1e-4, 1e4), min_size=1, max_size=12), st.floats(0.001, 0.999))
def test_quantiles_of_random_sums(scales, probability):
    quantile = ExponentialSum(np.array(scales)).quantile(probability)
    assert precise_cdf(scales, quantile) == pytest.approx(probability, abs=1e-11)


@pytest.mark.parametrize("probability", [1e-9, 0.01, 0.95, 1 - 1e-9])
@pytest.mark.parametrize("terms", [2, 100, 2400])
def test_long_sums_of_equal_rates_are_gamma(terms, probability):
    quantile = ExponentialSum(np.full(terms, 160.0)).quantile(probability)
    assert quantile == pytest.approx(stats.gamma.ppf(probability, terms, scale=160), rel=1e-6)


def test_one_large_term_beside_a_thousand_small_ones():
    total = ExponentialSum(np.array([1.0] + [1e-3] * 1000))
    tail = stats.gamma(1000, scale=1e-3).expect(lambda x: np.exp(x - 4), lb=0.7, ub=1.4)
    assert total.cdf(4.0) == pytest.approx(1 - tail, abs=1e-10)


def test_zero_weights_drop_out():
    assert ExponentialSum(np.array([0.0, 400.0])).quantile(0.95) == pytest.approx(-400 * np.log(0.05))
    assert ExponentialSum(np.zeros(3)).quantile(0.95) == 0


def test_patterns_go_on_past_the_horizon():
    assert Pattern("seasonal", (1, 2, 3)).means(5).tolist() == [1, 2, 3, 1, 2]
    assert Pattern("custom", (1, 2, 3)).means(5).tolist() == [1, 2, 3, 3, 3]
    assert Pattern("trend", (500,), 0.05, rounded=True).means(5).tolist() == [500, 525, 551, 579, 608]


def test_randu_is_the_plain_recurrence_filled_period_by_period():
    state, uniforms = 12345, []
    for _ in range(15):
        state = state * 65539 % 2**31
        uniforms.append(state / 2**31)
    out = np.empty(5)
    Randu(12345).stream(period=2, replicates=5).exponential(out)
    assert out == pytest.approx(-np.log(uniforms[10:]))


def test_the_recovered_seeds_give_the_demands_quoted_in_chapter_5():
    case_2 = SCENARIOS["normal_trend"].config.sample(Purpose.TESTING).paths()[:, 32]
    assert (case_2.min(), case_2.max(), case_2.mean()) == pytest.approx((494.51, 777.88, 649.69), abs=0.005)
    stationary = SCENARIOS["exponential_stationary"].config.sample(Purpose.TESTING).paths()
    assert stationary[0, 22] == pytest.approx(179.27, abs=0.005)


@pytest.mark.parametrize("name", ["normal_trend", "exponential_trend"])
@pytest.mark.parametrize("generator", ["randu", "pcg64"])
def test_a_sample_does_not_depend_on_the_block_size(name, generator):
    source = SCENARIOS[name].config
    sample = replace(source, simulation=replace(source.simulation, generator=generator)).sample(Purpose.TESTING)
    small = replace(sample, largest_block=7)
    assert np.array_equal(sample.paths(), small.paths())
    assert np.array_equal(small.pick([49, 3]), sample.paths()[:, [49, 3]])


def test_seeds_and_purposes_give_different_streams():
    seeded = [config(simulation={"seed": seed}) for seed in (0, 1)]
    draws = np.concatenate([one.sample(purpose).paths().ravel() for one in seeded for purpose in Purpose])
    assert len(np.unique(draws)) == len(draws)


def test_a_larger_sample_extends_a_smaller_one():
    small, large = (config(horizon, replicates=n).sample(Purpose.TESTING).paths() for horizon, n in ((3, 9), (6, 50)))
    assert np.array_equal(small, large[:3, :9])


@pytest.mark.parametrize(
    ("demand", "reference"), [(NORMAL, stats.norm(625, 100)), (EXPONENTIAL, stats.expon(100, 425))]
)
def test_draws_and_shortages_follow_the_distribution(demand, reference):
    source = config(demand=demand, replicates=20_000)
    assert stats.kstest(source.sample(Purpose.TESTING).paths()[1], reference.cdf).pvalue > 0.001
    supplies = np.array([50.0, 600.0, 900.0])
    expected = [integrate.quad(reference.sf, supply, 20_000, points=[100, 1000])[0] for supply in supplies]
    assert source.problem.demand.expected_shortage(1, supplies) == pytest.approx(expected)


@pytest.mark.parametrize("sd", [0.5, 100, 500, 2000])
def test_gamma_demand(sd):
    demand = config(3, {"distribution": "gamma", "mean": 500, "sd": sd}).problem.demand
    shape, levels = (500 / sd) ** 2, np.array([0.95, 0.3, 0.99])
    reference, supply = stats.gamma(shape, scale=500 / shape), np.array([500.0 + sd])
    assert demand.expected_shortage(0, supply) == pytest.approx(
        reference.expect(lambda s: s - supply[0], lb=supply[0], ub=500 + 300 * sd, points=[500 + 3 * sd]), rel=1e-4
    )
    sums = [stats.gamma(n * shape, scale=500 / shape).ppf(level) - 500 * n for n, level in enumerate(levels, start=1)]
    assert demand.safety_stock(np.ones(3), levels) == pytest.approx(sums, rel=1e-6)
    paths = Sample(demand, Pcg64(0, Purpose.TESTING), 200_000).paths()
    assert stats.kstest(paths[0], reference.cdf).statistic < 0.004
    exposure = np.array([1, 0.4, 0.1])
    covered = exposure[::-1] @ (paths - 500) <= demand.safety_stock(exposure, np.full(3, 0.9))[2]
    assert covered.mean() == pytest.approx(0.9, abs=0.003)


@pytest.mark.parametrize("shape", [1.0, 0.4, 25.0])
@pytest.mark.parametrize("growth", [1.001, 1.02, 0.9])
def test_stand_ins_for_a_long_trend_give_the_quantiles_of_the_whole_sum(growth, shape):
    scales, shapes = 400 * growth ** np.arange(90), np.full(90, shape)
    scales[[0, 40]] = 0  # periods without demand
    exposure, levels = np.r_[1, 0.7, np.full(88, 0.4)], np.resize([0.01, 0.5, 0.999], 90)
    stocks = safety_stocks(exposure, scales, shapes, levels)
    assert stocks[0] == 0
    for t in range(1, 90):
        whole = ExponentialSum(exposure[t::-1] * scales[: t + 1], shapes[: t + 1])
        assert whole.cdf(whole.mean + stocks[t]) == pytest.approx(levels[t], abs=1e-10)


def test_a_long_gamma_trend_works_out_each_quantile_once_and_without_bisection(monkeypatch):
    trend = {"distribution": "gamma", "pattern": "trend", "mean": 500, "growth": 0.001, "sd": 60}
    source = config(400, trend, replicates=2)
    first = source.sample(Purpose.TESTING).paths()
    monkeypatch.setattr("scipy.special.gammainccinv", lambda shape, tails: tails if not len(tails) else pytest.fail())
    assert np.array_equal(source.sample(Purpose.TESTING).paths(), first)
    monkeypatch.setattr(ExponentialSum, "_by_bisection", lambda *_: pytest.fail())
    demand = source.problem.demand
    stock = demand.safety_stock(np.ones(400), source.problem.service_level)
    assert stock[-1] == pytest.approx(1.645 * 60 * 20, rel=0.005)
