"""The paint-shop study against a plain tabu search, and the time of a single `solve`.

    python benchmarks/paint_shop_study.py [STEP]

The two searches run on every STEP-th instance (default: all), and their times are scaled up.
"""

import sys
import tempfile
from itertools import islice
from pathlib import Path
from random import Random
from statistics import mean, median

from measure import command, cpu_seconds
from plain_tabu import plain_tabu

import reworklab
from experiments.studies.config import CONFIGS, load_study

SOLVE = "solve", "examples/paint-shop.toml"
WARM_UP = """problem = "paint-shop"
bound = "paper"
design = { products = 20, max_demand = 12, max_batch = 3, replicates = 200 }
methods = [{ name = "feas" }, { name = "gt-edd" }, { name = "hill-climbing" }, { name = "tabu" }]
"""


def searches(step: int, turn: int) -> float:
    """Each solves `turn` instances, and then the other. Gives the plain search's CPU time."""
    instances = load_study("paint-shop/calibrated").instances
    rivals = {"plain": plain_tabu, "tabu": lambda each: reworklab.solve(each, "tabu").objective}
    seconds, totals = dict.fromkeys(rivals, 0.0), dict.fromkeys(rivals, 0.0)
    for instance in instances.sample(500, Random(0)):  # Enough to compile all that they need.
        for search in rivals.values():
            search(reworklab.load(instance.recipe.fields))
    chosen = islice(instances, 0, None, step)
    while block := list(islice(chosen, turn)):
        for name, search in rivals.items():
            for instance in block:
                problem = reworklab.load(instance.recipe.fields)
                time, makespan = cpu_seconds(lambda: search(problem))  # noqa: B023
                seconds[name] += step * time
                totals[name] += step * makespan
    for name in seconds:
        print(f"{name}: {seconds[name]:.1f} CPU s, total makespan {totals[name]:,.0f}")
    print(f"in turns of {turn}, tabu is {seconds['plain'] / seconds['tabu']:.1f} times as fast")
    return seconds["plain"]


def run(folder: Path, *words):
    return command(*words, cwd=CONFIGS.parent, NUMBA_CACHE_DIR=folder / "cache")


if __name__ == "__main__":
    step = int(sys.argv[1]) if sys.argv[1:] else 1
    plain = mean(searches(step, turn) for turn in (1, 100))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first, *later = (run(folder, *SOLVE).seconds for _ in range(4))
        (folder / "warm-up.toml").write_text(WARM_UP)
        run(folder, "run", folder / "warm-up.toml", "--out", folder / "warm-up")
        outs = (folder / f"study-{number}" for number in range(3))
        whole = [run(folder, "reproduce", "paint-shop", "--out", out, "--jobs", 2) for out in outs]
    seconds = median(each.seconds for each in whole)
    print(f"solve: {first:.1f} s with an empty cache, and then {median(later):.1f} s")
    print(f"reproduce: {seconds:.1f} s, {seconds / plain:.2f} of the plain search's CPU time")
    print(f"its largest process: {max(each.largest_megabytes for each in whole):.0f} MB")
