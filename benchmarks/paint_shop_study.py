"""The paint-shop study and a single `solve`, against a plain tabu search and an earlier release.

    python benchmarks/paint_shop_study.py CHECKOUT [STEP]

CHECKOUT is a copy of the earlier release, as `git worktree add CHECKOUT 324cbda` makes it. The two
searches run on every STEP-th instance (default: all), and their times are scaled up.
"""

import sys
import tempfile
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median

from measure import command, cpu_seconds
from plain_tabu import plain_tabu

import reworklab
from experiments.studies.config import CONFIGS, load_study


def searches(step: int) -> float:
    """Gives the plain search's CPU time."""
    instances = load_study("paint-shop/calibrated").instances
    rivals = {"plain": plain_tabu, "tabu": lambda each: reworklab.solve(each, "tabu").objective}
    seconds, totals = dict.fromkeys(rivals, 0.0), dict.fromkeys(rivals, 0.0)
    for instance in instances.sample(20, Random(0)):  # Enough to compile all that they need.
        for search in rivals.values():
            search(reworklab.load(instance.recipe.fields))
    for instance in islice(instances, 0, None, step):
        for name, search in rivals.items():
            problem = reworklab.load(instance.recipe.fields)
            time, makespan = cpu_seconds(lambda: search(problem))  # noqa: B023
            seconds[name] += step * time
            totals[name] += step * makespan
    for name in seconds:
        print(f"{name}: {seconds[name]:.1f} CPU s, total makespan {totals[name]:,.0f}")
    print(f"tabu is {seconds['plain'] / seconds['tabu']:.1f} times as fast")
    return seconds["plain"]


def commands(checkout: Path, folder: Path) -> tuple[dict[str, float], list]:
    """The figures of one release, and its runs' results."""

    def run(*words):
        return command(*words, cwd=checkout, PYTHONPATH=checkout, NUMBA_CACHE_DIR=folder / "cache")

    first, *later = (run("solve", "examples/paint-shop.toml").seconds for _ in range(6))
    run("solve", "examples/paint-shop.toml", "--method", "tabu")
    whole = run("reproduce", "paint-shop", "--out", folder / "study", "--jobs", 2)
    runs = reworklab.load_results(folder / "study", ["method", "seconds", "objective"])
    figures = {"first solve, s": first, "later solve, s": median(later)}
    figures |= {"reproduce, s": whole.seconds, "largest process, MB": whole.largest_megabytes}
    figures |= {f"{k}, s": v for k, v in runs.groupby("method")["seconds"].sum().items()}
    return figures, list(runs["objective"])


if __name__ == "__main__":
    plain = searches(int(sys.argv[2]) if sys.argv[2:] else 1)
    with tempfile.TemporaryDirectory() as name:
        before, earlier = commands(Path(sys.argv[1]).resolve(), Path(name, "before"))
        now, results = commands(CONFIGS.parent, Path(name, "now"))
    for measure in now:
        ratio = now[measure] / before[measure]
        print(f"{measure}: {before[measure]:.2f} before, {now[measure]:.2f} now, {ratio:.2f}")
    print(f"reproduce takes {now['reproduce, s'] / plain:.2f} of the plain search's CPU time")
    print("The results are", "the same." if results == earlier else "different.")
