"""How rank statistics fall if the methods do not differ, given the ties that are in the data.

Each distribution is counted exactly where that is quick. Beyond that it is drawn with a fixed seed,
which keeps a test's level, and for very many instances the normal approximation is good enough.
"""

from itertools import permutations
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from experiments.analysis.ties import Floats

Whole = NDArray[np.int64]

MOST_WORK = 50_000_000
"""The additions that an exact count may take."""
MOST_TABLES, MOST_PERMUTED = 300_000, 8
"""For Friedman's test: the rank sums that are worked out exactly, and the most methods for that."""
DRAWS = 20_000


def signed_rank_p(signed: Whole) -> float:
    """The chance that random signs give a sum at least as far from 0. No number is 0."""
    signed = signed // np.gcd.reduce(signed)
    sizes, seen = np.sort(np.abs(signed)), abs(int(signed.sum()))
    if len(sizes) * int(sizes.sum()) > MOST_WORK:
        return min(1.0, 2 * float(stats.norm.sf((seen - 1) / sqrt((sizes**2.0).sum()))))
    chances = np.zeros((int(sizes.sum()) - seen) // 2 + 1)  # Of each small sum of positive ranks.
    chances[0] = 1
    for size in sizes:
        chances[size:] += chances[:-size].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def rank_sum_p(ranks: Whole, size: int) -> float:
    """The chance that `size` random ranks sum at least as far from their mean as the first do."""
    ranks = ranks - ranks.min()
    ranks //= np.gcd.reduce(ranks)
    count, total = len(ranks), int(ranks.sum())
    seen = abs(count * int(ranks[:size].sum()) - size * total)
    size = min(size, count - size)
    if count * size * total <= MOST_WORK:
        ways = np.zeros((size + 1, total + 1))
        ways[0, 0] = 1
        for rank in ranks:
            ways[1:, rank:] += ways[:-1, : total + 1 - rank].copy()
        sums, weights = np.arange(total + 1), ways[size]
    else:
        values, counts = np.unique(ranks, return_counts=True)
        drawn = np.random.default_rng(0).multivariate_hypergeometric(counts, size, DRAWS) @ values
        sums, weights = np.append(drawn, 2 * total), np.ones(DRAWS + 1)
    return float(weights[np.abs(count * sums - size * total) >= seen].sum() / weights.sum())


class RankSums(NamedTuple):
    """The methods' sums of ranks when each instance's ranks are shuffled: a row an outcome."""

    sums: Whole
    chances: Floats


def shuffled_sums(ranks: Whole) -> RankSums | None:
    """None if there are so many instances that the usual approximations hold."""
    ranks = ranks[np.ptp(ranks, axis=1) > 0]
    methods = ranks.shape[1]
    if exact := methods <= MOST_PERMUTED and _all_sums(ranks):
        return exact
    if ranks.size * DRAWS > MOST_WORK and len(ranks) > 100:
        return None
    rng, sums = np.random.default_rng(0), np.zeros((DRAWS, methods), np.int64)
    for row in ranks:
        sums += rng.permuted(np.tile(row, (DRAWS, 1)), axis=1)
    return RankSums(np.vstack([sums, ranks.sum(axis=0)]), np.full(DRAWS + 1, 1 / (DRAWS + 1)))


def _all_sums(ranks: Whole) -> RankSums | None:
    """Outcomes that differ only in the order of the methods are merged."""
    sums, chances, work = np.zeros((1, ranks.shape[1]), np.int64), np.ones(1), 0
    for row in ranks:
        orders = np.array(list(set(permutations(row.tolist()))))
        if (work := work + len(sums) * len(orders)) > MOST_TABLES:
            return None
        grown = np.sort(sums[:, None] + orders).reshape(-1, len(row))
        sums, same = np.unique(grown, axis=0, return_inverse=True)
        chances = np.bincount(same.ravel(), chances.repeat(len(orders))) / len(orders)
    return RankSums(sums, chances)
