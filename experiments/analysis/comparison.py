"""Which method is better, by how much, and whether chance could explain it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.scores import Runs, require_columns, score
from experiments.analysis.ties import without_noise
from problems.interface.budget import OVERRUN

STATUSES = ["optimal", "feasible", "infeasible", "unknown", "failed"]
_PAIR = ["first", "second", "wins", "ties", "losses", "difference", "low", "high", "p", "effect"]
_LEAST = np.finfo(float).tiny
"""The size of a win that the gaps are too near 100% to show."""


class Ranking(NamedTuple):
    """Friedman's test. Its figures are NaN below two methods or two instances."""

    mean_ranks: "pd.Series[float]"
    statistic: float
    p_value: float
    critical_difference: float


def outcomes(runs: Runs) -> pd.DataFrame:
    """By method: its `runs`, how many have each status, and how many `overran` a limit."""
    frame = runs if isinstance(runs, pd.DataFrame) else runs.runs
    require_columns(frame, ["method", "status"])
    counts = frame.groupby(["method", "status"]).size().unstack(fill_value=0)
    counts = counts.reindex(columns=STATUSES, fill_value=0)
    counts.insert(0, "runs", counts.sum(axis="columns"))
    messages = frame["message"] if "message" in frame else pd.Series("", frame.index)
    overran = messages.astype("string").str.contains(OVERRUN, regex=False, na=False)
    return counts.assign(overran=overran.groupby(frame["method"]).sum().astype(int))


def summary(runs: Runs) -> pd.DataFrame:
    """By method, best first: means over the instances. `low` and `high` enclose the `gap`."""
    scores = score(runs)
    intervals = map(statistics.percentile_interval, scores.resampled_gaps.T)
    ends = pd.DataFrame(intervals, scores.gap.columns, ["low", "high"])
    wins = scores.wins
    return pd.DataFrame(
        {
            "rank": scores.ranks.mean(),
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
    table = score(runs).ranks
    ranks = table.mean()
    instances, methods = table.shape
    if min(instances, methods) < 2:
        return Ranking(ranks, np.nan, np.nan, np.nan)
    difference = statistics.critical_difference(methods, instances)
    return Ranking(ranks, *statistics.friedman(table), difference)


def pairwise(runs: Runs) -> pd.DataFrame:
    """Wilcoxon's test of each pair. A positive `difference` or `effect` favours the `first`."""
    scores = score(runs)
    gap, ranks = scores.gap.to_numpy(), scores.ranks.to_numpy()
    means = scores.resampled_gaps
    rows = []
    for (one, first), (other, second) in combinations(enumerate(scores.methods), 2):
        lead, sign = gap[:, other] - gap[:, one], np.sign(ranks[:, other] - ranks[:, one])
        counts = (sign > 0).sum(), (sign == 0).sum(), (sign < 0).sum()
        interval = statistics.percentile_interval(means[:, other] - means[:, one])
        test = statistics.signed_ranks(sign * np.maximum(without_noise(np.abs(lead)), _LEAST))
        rows.append((first, second, *counts, lead.mean(), *interval, *test))
    return statistics.corrected(pd.DataFrame(rows, columns=_PAIR))
