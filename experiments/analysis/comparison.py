"""Which method is better, by how much, and whether chance could explain it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.scores import DECIMALS, Runs, require_columns, score

STATUSES = ["optimal", "feasible", "infeasible", "unknown", "failed"]
_PAIR = ["first", "second", "wins", "ties", "losses", "difference", "low", "high", "p", "effect"]


class Ranking(NamedTuple):
    """Friedman's test. Its figures are NaN below two methods or two instances."""

    mean_ranks: "pd.Series[float]"
    statistic: float
    p_value: float
    critical_difference: float


def outcomes(runs: Runs) -> pd.DataFrame:
    """By method: its `runs`, and how many have each status."""
    frame = runs if isinstance(runs, pd.DataFrame) else runs.runs
    require_columns(frame, ["method", "status"])
    counts = frame.groupby(["method", "status"]).size().unstack(fill_value=0)
    counts = counts.reindex(columns=STATUSES, fill_value=0)
    counts.insert(0, "runs", counts.sum(axis="columns"))
    return counts


def summary(runs: Runs) -> pd.DataFrame:
    """By method, best first: means over the instances. `low` and `high` enclose the `gap`."""
    scores = score(runs)
    intervals = map(statistics.percentile_interval, statistics.resampled_means(scores.gap).T)
    ends = pd.DataFrame(intervals, scores.gap.columns, ["low", "high"])
    wins = scores.wins
    return pd.DataFrame(
        {
            "rank": scores.gap.rank(axis="columns").mean(),
            "gap": scores.gap.mean(),
            "low": ends["low"],
            "high": ends["high"],
            "bound_gap": scores.bound_gap.mean(),
            "wins": wins.sum(),
            "sole_wins": wins[wins.sum(axis="columns") == 1].sum(),
            "unsolved": scores.unsolved.mean(),
            "seconds": scores.seconds.mean(),
        }
    )


def ranking(runs: Runs) -> Ranking:
    """The methods' mean ranks, with the instances as blocks."""
    gap = score(runs).gap
    ranks = gap.rank(axis="columns").mean()
    instances, methods = gap.shape
    if min(instances, methods) < 2:
        return Ranking(ranks, np.nan, np.nan, np.nan)
    test = statistics.friedman(gap)
    difference = statistics.critical_difference(methods, instances)
    return Ranking(ranks, test.statistic, test.p_value, difference)


def pairwise(runs: Runs) -> pd.DataFrame:
    """Wilcoxon's test of each pair. A positive `difference` or `effect` favours the `first`."""
    scores = score(runs)
    gap = scores.gap.to_numpy()
    means = statistics.resampled_means(gap)
    rows = []
    for (one, first), (other, second) in combinations(enumerate(scores.methods), 2):
        lead = (gap[:, other] - gap[:, one]).round(DECIMALS)
        counts = (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum()
        interval = statistics.percentile_interval(means[:, other] - means[:, one])
        test = statistics.signed_ranks(lead)
        rows.append((first, second, *counts, lead.mean(), *interval, *test))
    pairs = pd.DataFrame(rows, columns=_PAIR)
    pairs["p_holm"] = statistics.holm(list(pairs["p"]))
    pairs["significant"] = pairs["p_holm"] < statistics.ALPHA
    return pairs
