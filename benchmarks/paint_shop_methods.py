"""The studies `paint-shop/proofs` and `paint-shop/equal-time`, and a plant's day.

    python benchmarks/paint_shop_methods.py [DIR]

The runs go to DIR (default: out), and the tables to results/paint-shop-methods.
"""

import json
import resource
import sys
from pathlib import Path

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

ROOT = CONFIGS.parent


def proofs(out: Path) -> Table:
    runs = reworklab.run_study("paint-shop/proofs", out / "proofs")
    rows = [
        [
            int(products),
            len(group),
            int((group["status"] == "optimal").sum()),
            group["objective"].sum() / group["paper_bound"].sum(),
            group["seconds"].mean(),
            group["seconds"].max(),
        ]
        for products, group in runs.groupby("products")
    ]
    columns = ["Products", "Instances", "Proved", "/ paper's bound", "Mean s", "Longest s"]
    return Table("proofs", "exact at 1 s an instance", columns, rows, digits=4)


def equal_time(out: Path) -> Table:
    runs = reworklab.run_study("paint-shop/equal-time", out / "equal-time")
    bound = runs.query("method == 'gt-edd'")["lower_bound"].sum()
    rows = [
        [
            method,
            group["objective"].sum() / group["paper_bound"].sum(),
            group["objective"].sum() / bound,
            int((group["status"] == "optimal").sum()),
            int(group["objective"].isna().sum()),
            group["seconds"].mean(),
        ]
        for method, group in runs.groupby("method")
    ]
    return Table(
        "equal-time",
        f"All methods at 0.1 s on {runs['instance'].nunique():,} calibrated instances",
        ["Method", "/ paper's bound", "/ our bound", "Proved", "No plan", "Mean s"],
        sorted(rows, key=lambda row: (row[1], row[-1])),
        "Ratios of total makespans. branch-and-bound knows only the paper's bound.",
        digits=4,
    )


def plant_day() -> Table:
    day, rows = json.loads((ROOT / "tests" / "cases" / "plant-day.json").read_text()), []
    for scale in 1, 10:
        products = [each | {"demand": scale * each["demand"]} for each in day["products"]]
        problem = reworklab.load(day | {"products": products})
        for method, limit in ("gt-edd", 10), ("tabu", 10), ("auto", 1), ("auto", 10):
            result = reworklab.solve(problem, method, time_limit=limit)
            cars = sum(product["demand"] for product in products)
            rows.append([cars, method, limit, result.objective, result.lower_bound, result.seconds])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    columns = ["Cars", "Method", "Limit s", "Lateness", "Bound", "Seconds"]
    note = f"The process peaked at {megabytes:.0f} MB."
    return Table("plant-day", "A plant's day", columns, rows, note, [0, 0, 0, 0, 0, 2])


if __name__ == "__main__":
    out = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "out")
    for table in plant_day(), proofs(out), equal_time(out):
        table.save(ROOT / "results" / "paint-shop-methods")
        print(table.to_markdown())
