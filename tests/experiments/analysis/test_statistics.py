from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from experiments.analysis import null
from experiments.analysis.statistics import (
    friedman,
    holm,
    instances_needed,
    mean_interval,
    paired,
    rank_sums,
    resampled_means,
    signed_ranks,
)

small = st.integers(-4, 4)


@given(st.lists(st.tuples(small, small, small), min_size=2, max_size=4))
@settings(max_examples=20)
def test_friedman_agrees_with_counting_all_orders(rows):
    ranks = stats.rankdata(rows, axis=1)
    sums = np.array(list(product(*map(permutations, ranks)))).sum(axis=1)
    statistic, p_value, difference = friedman(rows)
    assert p_value == pytest.approx(np.mean((sums**2).sum(axis=1) >= (ranks.sum(0) ** 2).sum()))
    assert np.mean(np.ptp(sums, axis=1) / len(rows) > difference) < 0.05
    if np.ptp(ranks):
        assert statistic == pytest.approx(stats.friedmanchisquare(*ranks.T).statistic, abs=1e-7)


@given(st.lists(small, min_size=1, max_size=6), st.lists(small, min_size=1, max_size=6))
def test_the_rank_sum_test_agrees_with_counting_all_splits(one, other):
    centred = stats.rankdata(one + other) - (len(one + other) + 1) / 2
    sums = np.abs([sum(split) for split in combinations(centred, len(one))])
    assert rank_sums(one, other)[0] == pytest.approx(np.mean(sums >= sums[0]))


def test_what_is_too_large_to_count_comes_close_to_the_count(monkeypatch):
    rng = np.random.default_rng(0)
    table = rng.integers(3, size=(40, 3)) + np.array([0, 0, 1]) * (rng.random((40, 1)) < 0.4)

    def p_values():
        lead = table[:, 2] - table[:, 0]
        return signed_ranks(lead)[0], rank_sums(*table.T[1:])[0], friedman(table)[1]

    exact = p_values()
    monkeypatch.setattr(null, "MOST_WORK", 0)
    monkeypatch.setattr(null, "MOST_TABLES", 0)
    assert exact != p_values() == pytest.approx(exact, rel=0.06, abs=0.005)


@pytest.mark.parametrize("tests", [1, 15])
def test_the_instances_needed_are_the_fewest_that_can_reject(tests):
    least = [tests * signed_ranks(range(1, instances_needed(tests) + n))[0] for n in (0, 1)]
    assert least[0] >= 0.05 > least[1]


def test_friedman_on_two_methods_is_the_sign_test():
    statistic, p_value, _ = friedman([[0, 1]] * 9 + [[1, 0]] * 3 + [[1, 1]] * 5)
    assert statistic == pytest.approx((9 - 3) ** 2 / 12)
    assert p_value == pytest.approx(stats.binomtest(9, 12).pvalue)


@given(st.lists(small, min_size=1, max_size=7))
def test_wilcoxon_agrees_with_counting_all_signs(differences):
    moved = [value for value in differences if value]
    sizes = [abs(value) for value in moved]
    ranks = [sum(s < size for s in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = np.dot(np.sign(moved), ranks)
    totals = [abs(np.dot(signs, ranks)) for signs in product((-1, 1), repeat=len(ranks))]
    result = paired(differences)
    assert result.p_value == pytest.approx(np.mean(np.array(totals) >= abs(seen)))
    assert result.effect == pytest.approx(seen / (sum(ranks) or 1))


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5))
def test_holm_is_the_closure_of_bonferroni(p_values):
    subsets = [
        [index for index, chosen in enumerate(mask) if chosen]
        for mask in product((0, 1), repeat=len(p_values))
    ]
    closure = [
        max(min(1, len(s) * min(p_values[i] for i in s)) for s in subsets if index in s)
        for index in range(len(p_values))
    ]
    assert holm(p_values) == pytest.approx(closure)


def test_the_critical_difference_is_that_of_the_example_in_demsar_2006():
    assert friedman([[1, 2, 3, 4]] * 14)[2] == pytest.approx(1.25, abs=0.02)


def test_intervals_are_students():
    sample = np.random.default_rng(1).normal(3, 2, 6)
    expected = tuple(stats.ttest_1samp(sample, 0).confidence_interval())
    assert mean_interval(sample) == pytest.approx(expected)
    assert np.quantile(resampled_means(sample), [0.025, 0.975]) == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("differences", [[], [2.0], [0.0, 0.0]])
def test_too_little_evidence_is_not_significant(differences):
    assert paired(differences).p_value == 1


@pytest.mark.parametrize("differences", [[1], [1, -1], [2, 2, -1, 3, 3, 5], [1, 2, -3, 4, 5, 6, 7]])
def test_few_differences_get_scipys_exact_p_value(differences):
    assert paired(differences).p_value == pytest.approx(stats.wilcoxon(differences).pvalue)
