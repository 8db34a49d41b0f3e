"""Non-parametric comparisons of methods, as in Demsar (2006). A row is one instance."""

from collections.abc import Sequence
from functools import cache
from itertools import count
from math import comb, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from experiments.analysis import null
from experiments.analysis.ties import Floats

ALPHA = 0.05
RESAMPLES = 2_000


class Paired(NamedTuple):
    count: int  # type: ignore[assignment]
    mean: float
    low: float
    high: float
    """With `low`, Student's 95% interval of the mean difference."""
    p_value: float
    """Of Wilcoxon's two-sided signed-rank test, which leaves out the zeros."""
    effect: float
    """The rank-biserial correlation: 1 if all differences are positive, -1 if all are negative."""


def paired(differences: ArrayLike) -> Paired:
    """Compare two methods by their finite differences, one an instance."""
    values = np.asarray(differences, float)
    mean = float(values.mean()) if len(values) else np.nan
    return Paired(len(values), mean, *mean_interval(values), *signed_ranks(values))


def signed_ranks(differences: ArrayLike) -> tuple[float, float]:
    """The p-value and the effect size of `Paired`."""
    values = np.asarray(differences, float)
    if not len(values := values[values != 0]):
        return 1.0, 0.0
    ranks = _doubled_ranks(np.abs(values))
    signed = np.where(values > 0, ranks, -ranks)
    return null.signed_rank_p(signed), float(signed.sum() / ranks.sum())


def rank_sums(one: ArrayLike, other: ArrayLike) -> tuple[float, float]:
    """Mann and Whitney's two-sided p-value, and an effect of 1 if all of `one` lie lowest."""
    size = np.size(one)
    ranks = _doubled_ranks(np.concatenate([np.asarray(one, float), np.asarray(other, float)]))
    if not (lead := int((ranks[size:] - len(ranks) - 1).sum())):
        return 1.0, 0.0
    return null.rank_sum_p(ranks, size), lead / (size * (len(ranks) - size))


def friedman(table: ArrayLike, alpha: float = ALPHA) -> tuple[float, float, float]:
    """Friedman's statistic, corrected for ties; its p-value; and the critical difference.

    Two mean ranks that lie further apart than the last differ significantly. It is Nemenyi's, or
    more where there are so few instances that his would be exceeded too often.
    """
    ranks = _doubled_ranks(table)
    instances, methods = ranks.shape
    centred = ranks - methods - 1
    difference = _range_quantile(methods, alpha) * sqrt(methods * (methods + 1) / (12 * instances))
    if not (spread := int((centred**2).sum())):
        return 0.0, 1.0, difference
    seen = int((centred.sum(axis=0) ** 2).sum())
    statistic = (methods - 1) * seen / spread
    if not (shuffled := null.shuffled_sums(centred)):
        return statistic, float(stats.chi2.sf(statistic, methods - 1)), difference
    sums, chances = shuffled
    beyond = np.bincount(np.ptp(sums, axis=1), chances)[::-1].cumsum()[::-1]
    widest = int((beyond >= alpha).sum()) - 0.5  # Between two ranges that can occur.
    p_value = min(1.0, float(chances[(sums**2).sum(axis=1) >= seen].sum()))
    return statistic, p_value, max(difference, widest / (2 * instances))


def instances_needed(tests: int = 1, alpha: float = ALPHA) -> int:
    """The fewest untied instances with which the first of so many signed-rank tests can reject."""
    return next(n for n in count(1) if tests * 2 / 2**n < alpha)


def repeats_needed(tests: int = 1, alpha: float = ALPHA) -> int:
    """The fewest runs of each method with which the first of so many rank-sum tests can reject."""
    return next(n for n in count(1) if tests * 2 / comb(2 * n, n) < alpha)


def mean_interval(values: ArrayLike, alpha: float = ALPHA) -> tuple[float, float]:
    """Student's interval of the mean of the values that are not NaN; NaN below two of them."""
    sample = np.asarray(values, float)
    if (size := len(sample := sample[~np.isnan(sample)])) < 2:
        return np.nan, np.nan
    half = stats.t.ppf(1 - alpha / 2, size - 1) * sample.std(ddof=1) / sqrt(size)
    return float(sample.mean() - half), float(sample.mean() + half)


def resampled_means(values: ArrayLike) -> Floats:
    """Plausible means, a row a draw, whose quantiles give Student's intervals.

    The columns of a table are drawn together.
    """
    sample, rng = np.asarray(values, float), np.random.default_rng(0)
    if (size := len(sample)) < 2:
        return np.full((1, *sample.shape[1:]), np.nan)
    mean, scales = sample.mean(axis=0), np.sqrt(size * rng.chisquare(size - 1, RESAMPLES))
    centred = sample - mean
    return np.array([mean + rng.standard_normal(size) @ centred / scale for scale in scales])


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted for being tested together, in the order given."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = adjusted[index] = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return adjusted


def corrected(tests: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """With `p_holm` and `significant`, from the column `p`."""
    adjusted = np.array(holm(list(tests["p"])))
    return tests.assign(p_holm=adjusted, significant=adjusted < alpha)


@cache
def _range_quantile(methods: int, alpha: float) -> float:
    return float(stats.studentized_range.ppf(1 - alpha, methods, np.inf))


def _doubled_ranks(values: ArrayLike) -> null.Whole:
    """Along the last axis. Tied values share the mean of their ranks, which doubled is whole."""
    return np.rint(2 * stats.rankdata(np.asarray(values, float), axis=-1)).astype(np.int64)
