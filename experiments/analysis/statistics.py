"""Non-parametric comparisons of methods, as in Demsar (2006). A row is one instance."""

from collections.abc import Sequence
from itertools import combinations
from math import comb, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

ALPHA = 0.05
FEWEST_TO_TEST = 6
"""Below this many instances, no two-sided signed-rank test reaches the 5% level."""
FEWEST_REPEATS = 4
"""Below this many runs of each method, no two-sided rank-sum test reaches it."""
ENUMERATED_SPLITS = 20_000
"""Up to this many ways to split the runs between two methods, a rank-sum test tries them all."""
RESAMPLES = 2_000
LARGE_SAMPLE, LARGE_RESAMPLES = 5_000, 500
ENUMERATED = 13
"""Up to this many differences, a signed-rank test tries every choice of signs."""


class Paired(NamedTuple):
    count: int  # type: ignore[assignment]
    mean: float
    low: float
    high: float
    """With `low`, the 95% bootstrap interval of the mean difference."""
    p_value: float
    """Of Wilcoxon's two-sided signed-rank test, which leaves out the zeros."""
    effect: float
    """The rank-biserial correlation: 1 if all differences are positive, -1 if all are negative."""


def paired(differences: ArrayLike) -> Paired:
    """Compare two methods by their finite differences, one an instance."""
    values = np.asarray(differences, float)
    mean = float(values.mean()) if len(values) else np.nan
    return Paired(len(values), mean, *bootstrap_interval(values), *signed_ranks(values))


def signed_ranks(differences: ArrayLike) -> tuple[float, float]:
    """The p-value and the effect size of `Paired`."""
    values = np.asarray(differences, float)
    values = values[values != 0]
    if not len(values):
        return 1.0, 0.0
    ranks = stats.rankdata(np.abs(values))
    signed = np.sign(values) * ranks
    p_value = _exact_p_value(signed) if len(signed) <= ENUMERATED else stats.wilcoxon(signed).pvalue
    return float(p_value), float(signed.sum() / ranks.sum())


def _exact_p_value(signed: NDArray[np.float64]) -> float:
    """Over all choices of signs. SciPy's is the same, but slow where ranks are tied."""
    sums = np.zeros(1)
    for rank in signed:
        sums = np.concatenate([sums - rank, sums + rank])
    return float(np.mean(np.abs(sums) >= abs(signed.sum())))


def rank_sums(one: ArrayLike, other: ArrayLike) -> tuple[float, float]:
    """Mann and Whitney's two-sided p-value, and an effect of 1 if all of `one` lie lowest."""
    size = np.size(one)
    ranks = stats.rankdata(np.concatenate([np.asarray(one, float), np.asarray(other, float)]))
    centred = ranks - ranks.mean()
    if not (lead := float(centred[size:].sum())):
        return 1.0, 0.0
    if comb(len(ranks), size) <= ENUMERATED_SPLITS:
        splits = combinations(centred.tolist(), min(size, len(ranks) - size))
        p_value = np.mean([abs(sum(split)) >= abs(lead) for split in splits])
    else:
        p_value = stats.mannwhitneyu(ranks[:size], ranks[size:]).pvalue
    return float(p_value), 2 * lead / (size * (len(ranks) - size))


def bootstrap_interval(values: ArrayLike) -> tuple[float, float]:
    """The 95% percentile interval of the mean, the same on every call; NaN below two values."""
    return percentile_interval(resampled_means(values))


def resampled_means(values: ArrayLike) -> NDArray[np.float64]:
    """Bootstrap means, one row a resample. The columns of a table are resampled together."""
    sample = np.asarray(values, float)
    size = len(sample)
    if size < 2:
        return np.full((1, *sample.shape[1:]), np.nan)
    rng = np.random.default_rng(0)
    resamples = RESAMPLES if size < LARGE_SAMPLE else LARGE_RESAMPLES
    draws = (np.bincount(rng.integers(size, size=size), minlength=size) for _ in range(resamples))
    return np.array([np.einsum("i,i...", counts / size, sample) for counts in draws])


def percentile_interval(means: ArrayLike) -> tuple[float, float]:
    low, high = np.quantile(np.asarray(means, float), [ALPHA / 2, 1 - ALPHA / 2])
    return float(low), float(high)


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted for being tested together, in the order given."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = adjusted[index] = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return adjusted


def corrected(tests: pd.DataFrame) -> pd.DataFrame:
    """With `p_holm` and `significant`, from the column `p`."""
    adjusted = np.array(holm(list(tests["p"])))
    return tests.assign(p_holm=adjusted, significant=adjusted < ALPHA)


def friedman(table: ArrayLike) -> tuple[float, float]:
    """Friedman's statistic and p-value, corrected for ties. SciPy's needs three methods."""
    ranks = stats.rankdata(np.asarray(table, float), axis=1)
    methods = ranks.shape[1]
    centred = ranks - (methods + 1) / 2
    spread = float((centred**2).sum())
    if spread == 0:
        return 0.0, 1.0
    statistic = (methods - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread
    return statistic, float(stats.chi2.sf(statistic, methods - 1))


def critical_difference(methods: int, instances: int) -> float:
    """Nemenyi's: two mean ranks that lie further apart differ significantly."""
    quantile = float(stats.studentized_range.ppf(1 - ALPHA, methods, np.inf)) / sqrt(2)
    return quantile * sqrt(methods * (methods + 1) / (6 * instances))
