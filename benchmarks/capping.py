"""Tuning for the time to reach a target, with capping and without.

    python benchmarks/capping.py [METHOD ...] [--seeds 4] [--time-limit 1]

A search must get within 2% of what `lns` reaches on a random flow shop.
"""

import argparse
from itertools import product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import pandas as pd

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

PROBLEM = f"{CONFIGS.parent}/examples/classics/flow_shop.py:RandomFlowShop"
INSTANCE = {"jobs": 50, "machines": 20, "seed": 1}


def measure(method, limit, seed, capping, target):
    tuning = {"problem": PROBLEM, "design": INSTANCE, "method": method, "seed": seed}
    tuning |= {"minimise": "seconds", "target": target, "time_limit": limit, "trials": 60}
    with TemporaryDirectory() as out:
        tuned = reworklab.tune(
            tuning | {"capping": capping, "ablation": False}, out, jobs=1, progress=False
        )
        runs = pd.read_parquet(Path(out) / "runs", columns=["instance", "seconds"])
    training = runs[~runs["instance"].str.startswith("test/")]
    return training["seconds"].sum(), -100 * tuned.verdict.test.mean


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("methods", nargs="*", default=["tabu"])
    given, rows = parser.parse_args(), []
    problem = reworklab.load(INSTANCE, problem=PROBLEM)
    target = 1.02 * reworklab.solve(problem, "lns", max_evaluations=300_000).objective
    for method, capping in product(given.methods, (False, True)):
        found = (
            measure(method, given.time_limit, seed, capping, target) for seed in range(given.seeds)
        )
        seconds, gains = zip(*found, strict=True)
        rows.append([method, str(capping), fmean(seconds), fmean(gains), min(gains)])
    columns = ["Method", "Capping", "Seconds of runs", "Mean gain, %", "Least gain, %"]
    print(Table("capping", "Tuning for time", columns, rows, digits=1).to_markdown())
