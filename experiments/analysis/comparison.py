"""Which method is better, by how much, and whether chance could explain it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.scores import Runs, Scores, require_columns, score
from experiments.analysis.ties import Floats, without_noise
from problems.interface.budget import OVERRUN

STATUSES = ["optimal", "feasible", "infeasible", "unknown", "failed"]
_PAIR = ["first", "second", "wins", "ties", "losses", "difference", "low", "high", "p", "effect"]
_LEAST, _GREATEST = np.finfo(float).tiny, np.finfo(float).max


class Ranking(NamedTuple):
    """Friedman's test of whether the methods differ in rank across the instances.

    Its figures are NaN with fewer than two methods or two instances.
    """

    mean_ranks: "pd.Series[float]"
    """Each method's mean rank over the instances, where 1 is the best."""
    statistic: float
    """The value of the test statistic."""
    p_value: float
    """The probability of ranks at least this uneven if all methods were equally good."""
    critical_difference: float
    """The least difference between two mean ranks that Nemenyi's test finds significant."""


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
    """A row for each method, best first, with its means over the instances.

    The columns `low` and `high` are the confidence interval of the mean `gap`.
    """
    scores = score(runs)
    ends = intervals(scores.gap, scores.level()).clip(0, 1)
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


def intervals(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """`low` and `high` for the mean of each column."""
    ends = (statistics.mean_interval(column, alpha) for column in table.to_numpy().T)
    return pd.DataFrame(ends, table.columns, ["low", "high"])


def ranking(runs: Runs, alpha: float | None = None) -> Ranking:
    """Rank the methods on each instance, and test whether their mean ranks differ.

    `alpha` replaces the study's significance level.
    """
    scores = score(runs)
    if min(scores.ranks.shape) < 2:
        return Ranking(scores.ranks.mean(), np.nan, np.nan, np.nan)
    return Ranking(scores.ranks.mean(), *statistics.friedman(scores.ranks, scores.level(alpha)))


def pairwise(runs: Runs, control: str | None = None, alpha: float | None = None) -> pd.DataFrame:
    """Wilcoxon's test of each pair. A positive `difference` or `effect` favours the `first`.

    The difference is in `Scores.measure`. With a `control`, the others are tested against that
    method alone. The control and the significance level `alpha` replace those of the study.
    """
    scores, rows = score(runs), []
    alpha = scores.level(alpha)
    for first, second in scores.pairs(control):
        lead = scores.measure[second] - scores.measure[first]
        signed = _signed_sizes(scores, first, second, lead.to_numpy())
        counts = (signed > 0).sum(), (signed == 0).sum(), (signed < 0).sum()
        interval, test = statistics.mean_interval(lead, alpha), statistics.signed_ranks(signed)
        rows.append((first, second, *counts, lead.mean(), *interval, *test))
    return statistics.corrected(pd.DataFrame(rows, columns=_PAIR), alpha)


def _signed_sizes(scores: Scores, first: str, second: str, lead: Floats) -> Floats:
    """The ranks say who wins on an instance, and the measure by how much.

    A win that the measure does not bear out is the smallest. The RPD leaves out runs without a
    solution and has no value at 0, so a win by either is the largest.
    """
    sign = np.sign(scores.ranks[second] - scores.ranks[first]).to_numpy()
    sizes = np.maximum(without_noise(sign * lead), _LEAST)
    if scores.is_rpd:
        sizes[np.isnan(lead) | (scores.unsolved[first] != scores.unsolved[second])] = _GREATEST
    return np.asarray(sign * sizes)
