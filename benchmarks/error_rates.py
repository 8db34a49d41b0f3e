"""How often each test rejects a true null, and each interval covers, in percent.

python benchmarks/error_rates.py [--studies 1000]

Three methods are drawn from one distribution: normal, heavily tied, or tied with failed runs.
"""

import argparse

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from experiments.outputs.table import Table
from reworklab import analysis

METHODS, ALPHA = 3, 0.05
DRAWS = {
    "normal": lambda rng, size: rng.normal(1000, 10, size),
    "tied": lambda rng, size: rng.choice([100.0, 101.0], size, p=[0.7, 0.3]),
    "failed": lambda rng, size: rng.choice([100.0, 101.0, np.nan], size, p=[0.6, 0.25, 0.15]),
}


def frame(values, **columns):
    runs = pd.DataFrame({"objective": values, "method": np.arange(len(values)) % METHODS})
    return runs.astype({"method": str}).assign(lower_bound=np.nan, seconds=1.0, **columns)


def outcomes(rng, kind, size):
    """The same values serve as `size` instances, and as `size` repeats on one."""
    values = DRAWS[kind](rng, size * METHODS)
    scores = analysis.score(frame(values, instance=np.arange(len(values)) // METHODS))
    if not len(scores.gap):
        return [False] * 4 + [True]
    pair = analysis.pairwise(scores).set_index(["first", "second"])
    one = pair.loc[("0", "1") if ("0", "1") in pair.index else ("1", "0")]
    ranks, _, p_value, difference = analysis.ranking(scores)
    repeats = analysis.pairwise_repeats(frame(values, instance="one"))["significant"].any()
    rejects = one["p"] < ALPHA, p_value < ALPHA, np.ptp(ranks) > difference, repeats
    return [*rejects, one["low"] <= 0 <= one["high"]]


def rates(kind, size, studies):
    rng = np.random.default_rng(size)
    *rejected, covered = 100 * np.mean([outcomes(rng, kind, size) for _ in range(studies)], axis=0)
    return [kind, size, *rejected, covered if kind == "normal" else None]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=1000)
    studies = parser.parse_args().studies
    rows = Parallel(-1)(delayed(rates)(k, n, studies) for k in DRAWS for n in (3, 6, 10, 30, 100))
    columns = ["Data", "Size", "Wilcoxon", "Friedman", "Critical difference", "Repeats", "Covers"]
    print(Table("error-rates", "True nulls", columns, rows, digits=1).to_markdown())
