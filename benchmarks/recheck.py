"""What the re-check in plain Python adds to a study's runs.

    python benchmarks/recheck.py

It times runs of `annealing` with the re-check and without it.
"""

from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import cpu_seconds
from own_method import Tardiness, Tour

import reworklab
from experiments.outputs.table import Table

CLASSICS = Path(__file__).parents[1] / "examples" / "classics"
RUNS, TURNS = 100, 5


def share(problem, evaluations):
    """The milliseconds of a run, and the percent that the re-check adds."""

    def runs():
        for seed in range(RUNS):
            reworklab.solve(problem, "annealing", seed, max_evaluations=evaluations)

    runs()
    checked, unchecked = [], []
    for _ in range(TURNS):
        checked.append(cpu_seconds(runs)[0])
        with patch("problems.spaces.kernels.confirm", lambda *_: None):
            unchecked.append(cpu_seconds(runs)[0])
    return 1e3 * min(checked) / RUNS, 100 * (min(checked) / min(unchecked) - 1)


if __name__ == "__main__":
    times = np.random.default_rng(0).integers(1, 100, (50, 10)).tolist()
    shop = reworklab.load({"times": times}, f"{CLASSICS / 'flow_shop.py'}:FlowShop")
    rows = [
        [type(problem).__name__, evaluations, *share(problem, evaluations)]
        for problem in (Tardiness(), Tour(), shop)
        for evaluations in (1_000, 20_000)
    ]
    columns = ["problem", "evaluations", "ms a run", "the re-check adds, %"]
    print(Table("recheck", "The re-check", columns, rows, digits=1).to_markdown())
