"""The study `deterioration/hard`, and longer runs for its best known values and bounds.

    python benchmarks/deterioration_hard.py [DIR]

The runs go to DIR (default: out), and the tables to results/deterioration-hard.
"""

import sys
import tomllib
from pathlib import Path

import pandas as pd

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

ROOT = CONFIGS.parent
LONG_SECONDS = 10


def long_runs(out: Path) -> pd.DataFrame:
    study = tomllib.loads((CONFIGS / "deterioration" / "hard.toml").read_text())
    study |= {"time_limit": LONG_SECONDS, "methods": [{"name": "auto", "label": "auto-long"}]}
    return reworklab.run_study(study, out / "deterioration-long", jobs=1)


def best_known(runs: pd.DataFrame) -> Table:
    rows = []
    for instance, group in runs.groupby("instance"):
        best, bound = group["objective"].min(), group["lower_bound"].max()
        rows.append([instance, best, bound, 100 * (1 - bound / best)])
    return Table(
        "best-known",
        "Best known values and proved bounds",
        ["instance", "best_known", "lower_bound", "gap_percent"],
        rows,
        f"The best of all methods at 2 s and of auto at {LONG_SECONDS} s.",
        digits=2,
    )


def equal_time(runs: pd.DataFrame) -> Table:
    runs = runs.assign(
        excess=100
        * (runs["objective"] / runs.groupby("instance")["objective"].transform("min") - 1),
        proved=100 * (1 - runs["lower_bound"] / runs["objective"]),
    )
    rows = [
        [
            method if method != "auto-long" else f"auto, {LONG_SECONDS} s",
            group["excess"].mean(),
            group["excess"].max(),
            group["proved"].median(),
            group["proved"].max(),
            group["seconds"].max(),
        ]
        for method, group in runs.groupby("method")
    ]
    return Table(
        "equal-time",
        f"All searches at 2 s on {runs['instance'].nunique()} instances, one run each",
        ["Method", "Mean excess", "Largest excess", "Median gap", "Largest gap", "Longest s"],
        sorted(rows, key=lambda row: row[1]),
        "In percent. The excess is over the best known value, and the gap to the run's own bound.",
        digits=2,
    )


if __name__ == "__main__":
    out = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "out")
    short = reworklab.run_study("deterioration/hard", out / "deterioration-hard", jobs=1)
    runs = pd.concat([short, long_runs(out)], ignore_index=True)
    for table in best_known(runs), equal_time(runs):
        table.save(ROOT / "results" / "deterioration-hard")
        print(table.to_markdown())
