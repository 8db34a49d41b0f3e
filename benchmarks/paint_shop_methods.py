"""The study `paint-shop/proofs`, and a plant's day.

    python benchmarks/paint_shop_methods.py [TABLE ...]

The runs go to out/, and the tables (plant-day, proofs) to results/paint-shop-methods.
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


def plant_day(_out: Path) -> Table:
    day, rows = json.loads((ROOT / "tests" / "cases" / "plant-day.json").read_text()), []
    for scale in 1, 10:
        products = [each | {"demand": scale * each["demand"]} for each in day["products"]]
        problem = reworklab.load(day | {"products": products})
        for method, limit in ("gt-edd", 2), ("annealing", 2), ("auto", 2), ("auto", 10):
            seeds = range(5 if scale == 1 else 1)
            results = [reworklab.solve(problem, method, seed, limit) for seed in seeds]
            result = sorted(results, key=lambda each: each.objective)[len(results) // 2]
            cars = sum(product["demand"] for product in products)
            rows.append([cars, method, limit, result.objective, result.lower_bound, result.seconds])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    columns = ["Cars", "Method", "Limit s", "Lateness", "Bound", "Seconds"]
    note = f"On the real day, medians of five seeds. The process peaked at {megabytes:.0f} MB."
    return Table("plant-day", "A plant's day", columns, rows, note, [0, 0, 0, 0, 0, 2])


if __name__ == "__main__":
    makers = {"plant-day": plant_day, "proofs": proofs}
    for table in (makers[name](ROOT / "out") for name in sys.argv[1:] or makers):
        table.save(ROOT / "results" / "paint-shop-methods")
        print(table.to_markdown())
