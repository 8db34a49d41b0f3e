"""`tabu` and the whole `reproduce paint-shop` against a plain compiled tabu search.

    python benchmarks/paint_shop_study.py [STEP]

The two searches run on every STEP-th instance (default: all), and their times are scaled up.
"""

import sys
import tempfile
from itertools import islice

from measure import command, cpu_seconds
from plain_tabu import plain_tabu

import reworklab
from experiments.studies.config import CONFIGS, load_study


def main(step: int) -> None:
    instances = load_study("paint-shop/calibrated").instances
    warm = reworklab.load(next(iter(instances)).recipe.fields)
    plain_tabu(warm), reworklab.solve(warm, "tabu")
    seconds, totals = {"plain": 0.0, "tabu": 0.0}, {"plain": 0.0, "tabu": 0.0}
    for instance in islice(instances, 0, None, step):
        for name, search in ("plain", plain_tabu), ("tabu", _tabu):
            problem = reworklab.load(instance.recipe.fields)
            time, makespan = cpu_seconds(lambda: search(problem))  # noqa: B023
            seconds[name] += step * time
            totals[name] += step * makespan
    for name in seconds:
        print(f"{name}: {seconds[name]:.1f} CPU s, total makespan {totals[name]:,.0f}")
    print(f"tabu is {seconds['plain'] / seconds['tabu']:.1f} times as fast")

    with tempfile.TemporaryDirectory() as folder:
        whole = command("reproduce", "paint-shop", "--out", f"{folder}/study", "--jobs", 2)
        example = CONFIGS.parent / "examples" / "paint-shop.toml"
        cold = command("solve", example, "--method", "tabu", NUMBA_CACHE_DIR=folder)
    print(f"reproduce: {whole.seconds:.1f} s, {whole.seconds / seconds['plain']:.2f} of plain")
    print(f"largest process: {whole.largest_megabytes:.0f} MB")
    print(f"first compile: {cold.seconds:.0f} s")


def _tabu(problem: reworklab.Problem) -> float:
    return reworklab.solve(problem, "tabu").objective


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
