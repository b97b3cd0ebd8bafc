import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from aggplan.support.statistics import compare, holm, mean_interval, wilcoxon


@given(st.integers(0, 1000), st.integers(2, 300), st.floats(-1, 1))
def test_wilcoxon_agrees_with_scipy(seed, count, shift):
    first, second = np.random.default_rng(seed).normal([[10 + shift], [10]], 1, (2, count))
    ours = wilcoxon(first, second)
    side = "less" if ours.first_is_lower else "greater"
    assert ours.t == stats.wilcoxon(first, second).statistic
    assert ours.p == pytest.approx(stats.wilcoxon(first, second, alternative=side, method="approx").pvalue)


@given(st.lists(st.integers(-4, 4), min_size=3, max_size=40).filter(any))
def test_equal_differences_share_ranks_and_zeros_drop_out(differences):
    ours = wilcoxon(100.0 + np.array(differences), np.full(len(differences), 100.0))
    assert ours.pairs == np.count_nonzero(differences)
    assert ours.t == stats.wilcoxon(differences, method="approx").statistic


def test_table_8_footnote():
    ranks = wilcoxon(np.arange(50.0), 2 * np.arange(50.0) + 1)
    assert (ranks.t, ranks.z, ranks.first_is_lower) == (0, pytest.approx(-637.5 / 103.59, abs=1e-3), True)


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_identical_policies_tie(noise):
    cost = np.random.default_rng(0).normal(5e5, 1e4, 50)
    test = compare("a", "b", cost, cost + noise)
    assert (test.winner, test.ranks.p, test.interval) == ("tie", 1, (0, 0))


def test_the_winner_and_its_paired_interval():
    first, second = np.random.default_rng(1).normal([[10], [11]], 1, (2, 50))
    assert compare("a", "b", first, second).winner == compare("b", "a", second, first).winner == "a"
    assert compare("a", "b", first, first[::-1]).winner == "none"
    expected = stats.ttest_rel(first, second).confidence_interval()
    assert compare("a", "b", first, second).interval == pytest.approx(tuple(expected))


@pytest.mark.parametrize("p_values", [[0.3], [0.04, 0.001, 0.03, 0.031, 0.9], [0.01, 0.01, 0.6, 0.7]])
def test_holm_agrees_with_statsmodels(p_values):
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1].tolist())


@pytest.mark.parametrize("count", [2, 50, 10_000, 10_001, 20_000_000])
def test_the_interval_of_a_mean_is_students_at_any_size(count):
    assert mean_interval(0.0, count**0.5, count) == pytest.approx(stats.t.interval(0.95, count - 1), rel=1e-12)
