"""Tuning with and without racing: the runs spent, and the gain on unseen instances.

python benchmarks/racing.py [SEEDS]
"""

import sys
from statistics import mean, stdev
from tempfile import TemporaryDirectory

import reworklab
from experiments.inputs.documents import read_document
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

MODELS = {"paint-shop": 3000, "deterioration": 3000}
"""With the evaluations of a run."""
TRIALS = 80


def measure(model: str, seed: int, racing: bool) -> tuple[int, float]:
    changes = {"seed": seed, "racing": racing, "trials": TRIALS, "max_evaluations": MODELS[model]}
    config = read_document(CONFIGS / "tuning" / f"{model}.toml") | changes
    with TemporaryDirectory() as folder:
        tuned = reworklab.tune(config, folder, progress=False)
    return sum(trial.runs for trial in tuned.trials), -100 * tuned.verdict.test.mean


def compare(model: str, seeds: range) -> list:
    full_runs, full_gains = zip(*(measure(model, seed, False) for seed in seeds), strict=True)
    runs, gains = zip(*(measure(model, seed, True) for seed in seeds), strict=True)
    leads = [gain - full for gain, full in zip(gains, full_gains, strict=True)]
    error = stdev(leads) / len(leads) ** 0.5
    return [model, sum(runs) / sum(full_runs), mean(full_gains), mean(gains), mean(leads), error]


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 6)
    columns = [
        "Model",
        "Share of runs",
        "Gain without, %",
        "Gain with, %",
        "Difference",
        "Its s.e.",
    ]
    rows = [compare(model, seeds) for model in MODELS]
    print(Table("racing", f"Racing, over {len(seeds)} seeds", columns, rows).to_markdown())
