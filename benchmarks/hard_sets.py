"""A model's hard test set: its study at equal time, and longer runs for the best known values.

    python benchmarks/hard_sets.py MODEL [--seconds 6] [--jobs N] [--out DIR]

The runs go to DIR, and the tables to results/MODEL-hard. A value there stays until it is beaten.
"""

import argparse
from pathlib import Path

import pandas as pd

import reworklab
from experiments.files.documents import read_document
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

ROOT = CONFIGS.parent


def records(runs: pd.DataFrame, path: Path) -> pd.DataFrame:
    found = runs.rename(columns={"objective": "best_known"}).set_index("instance")
    known = pd.concat([found, pd.read_csv(path, index_col="instance") if path.exists() else None])
    best = known.groupby("instance").agg({"best_known": "min", "lower_bound": "max"})
    path.parent.mkdir(exist_ok=True)
    best.to_csv(path, float_format="%.12g")
    return best


def comparison(runs: pd.DataFrame, best: pd.DataFrame, seconds: float) -> Table:
    known = runs["instance"].map(best["best_known"])
    runs = runs.assign(above=100 * (runs["objective"] - known) / known.abs())
    rows = [
        [
            method,
            group["above"].mean(),
            group["above"].median(),
            int((group["above"] < 1e-7).sum()),
            int(group["objective"].isna().sum()),
        ]
        for method, group in runs.groupby("method")
    ]
    gaps = 100 * (1 - best["lower_bound"] / best["best_known"])
    return Table(
        "equal-time",
        f"Percent above the best known, at {seconds:g} s on {len(best)} instances",
        ["Method", "Mean", "Median", "Met", "No plan"],
        sorted(rows, key=lambda row: row[1]),
        f"The bounds lie {gaps.mean():.1f}% below the best known on average, and {gaps.max():.1f}% "
        "at most.",
        digits=1,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--seconds", type=float, default=6.0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=ROOT / "out")
    given = parser.parse_args()
    study, out = read_document(CONFIGS / given.model / "hard.toml"), given.out / given.model
    longer = study | {"time_limit": given.seconds, "methods": [{"name": "auto"}]}
    equal = reworklab.run_study(study, out / "hard", jobs=given.jobs)
    both = pd.concat([equal, reworklab.run_study(longer, out / "longer", jobs=given.jobs)])
    results = ROOT / "results" / f"{given.model}-hard"
    table = comparison(equal, records(both, results / "best.csv"), study["time_limit"])
    table.save(results)
    print(table.to_markdown())
