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
    """The methods' mean ranks, with the instances as blocks. `alpha` replaces the study's level."""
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
