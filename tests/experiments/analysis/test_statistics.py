from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from experiments.analysis.statistics import (
    bootstrap_interval,
    critical_difference,
    friedman,
    holm,
    paired,
)

small = st.integers(-4, 4)


@given(st.lists(st.tuples(small, small, small, small), min_size=2, max_size=12))
def test_friedman_agrees_with_scipy_under_ties(rows):
    ours = friedman(rows)
    if all(len(set(row)) == 1 for row in rows):
        assert ours == (0, 1)
    else:
        theirs = stats.friedmanchisquare(*zip(*rows, strict=True))
        assert ours == pytest.approx((theirs.statistic, theirs.pvalue), abs=1e-7)


def test_friedman_on_two_methods_is_the_sign_test_in_its_normal_form():
    statistic, _ = friedman([[0, 1]] * 9 + [[1, 0]] * 3 + [[1, 1]] * 5)
    assert statistic == pytest.approx((9 - 3) ** 2 / 12)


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
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)


def test_the_bootstrap_interval_of_a_large_normal_sample_is_students():
    sample = np.random.default_rng(1).normal(3, 2, 900)
    expected = stats.ttest_1samp(sample, 0).confidence_interval()
    assert bootstrap_interval(sample) == pytest.approx(tuple(expected), abs=0.015)


@pytest.mark.parametrize("differences", [[], [2.0], [0.0, 0.0]])
def test_too_little_evidence_is_not_significant(differences):
    assert paired(differences).p_value == 1


@pytest.mark.parametrize("differences", [[1], [1, -1], [2, 2, -1, 3, 3, 5], [1, 2, -3, 4, 5, 6, 7]])
def test_few_differences_get_scipys_exact_p_value(differences):
    assert paired(differences).p_value == pytest.approx(stats.wilcoxon(differences).pvalue)
