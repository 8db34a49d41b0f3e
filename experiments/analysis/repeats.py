"""Tests over the repeats: whether chance explains a difference on one instance."""

import numpy as np
import pandas as pd

from experiments.analysis import statistics
from experiments.analysis.scores import Runs, score

_COLUMNS = ["instance", "first", "second", "first_runs", "second_runs"]
_COLUMNS += ["first_median", "second_median", "p", "effect"]


def pairwise_repeats(
    runs: Runs, control: str | None = None, alpha: float | None = None
) -> pd.DataFrame:
    """Mann and Whitney's test of each pair on each instance. It says nothing of other instances.

    A positive `effect` favours the `first`. A run without a solution is worse than any with one.
    `control` and `alpha` are as in `pairwise`.
    """
    scores = score(runs)
    objectives = pd.Series(np.where(np.isnan(scores.objectives), np.inf, scores.objectives))
    cells = objectives.groupby([scores.runs[key].to_numpy() for key in ("instance", "method")])
    rows = []
    for instance, sign in scores.signs.items():
        samples = {method: cells.get_group((instance, method)) for method in scores.methods}
        for first, second in scores.pairs(control):
            one, other = samples[first], samples[second]
            sizes, medians = (len(one), len(other)), (sign * one.median(), sign * other.median())
            test = statistics.rank_sums(one, other)
            rows.append((instance, first, second, *sizes, *medians, *test))
    return statistics.corrected(pd.DataFrame(rows, columns=_COLUMNS), scores.level(alpha))
