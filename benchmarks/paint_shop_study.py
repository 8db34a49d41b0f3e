"""The paint-shop study and a single `solve`, against a plain tabu search and an earlier release.

    python benchmarks/paint_shop_study.py CHECKOUT [STEP]

CHECKOUT is a copy of the earlier release, as `git worktree add CHECKOUT 7c3f7fd` makes it. The two
searches run on every STEP-th instance (default: all), and their times are scaled up.
"""

import sys
import tempfile
from compileall import compile_dir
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


def run(checkout: Path, folder: Path, *words):
    return command(*words, cwd=checkout, PYTHONPATH=checkout, NUMBA_CACHE_DIR=folder / "cache")


def study(checkout: Path, folder: Path, repeats: int = 3) -> tuple[dict[str, float], list]:
    """The figures of one release, and its runs' results."""
    (folder / "warm-up.toml").write_text(WARM_UP)
    run(checkout, folder, "run", folder / "warm-up.toml", "--out", folder / "warm-up")
    outs = [folder / f"study-{number}" for number in range(repeats)]
    whole = [
        run(checkout, folder, "reproduce", "paint-shop", "--out", o, "--jobs", 2) for o in outs
    ]
    runs = reworklab.load_results(outs[0], ["method", "seconds", "objective"])
    figures = {
        "reproduce, s": median(each.seconds for each in whole),
        "largest process, MB": max(each.largest_megabytes for each in whole),
    }
    figures |= {f"{k}, s": v for k, v in runs.groupby("method")["seconds"].sum().items()}
    return figures, list(runs["objective"])


if __name__ == "__main__":
    step = int(sys.argv[2]) if sys.argv[2:] else 1
    plain = mean(searches(step, turn) for turn in (1, 100))
    with tempfile.TemporaryDirectory() as name:
        sides = (Path(sys.argv[1]).resolve(), Path(name, "a")), (CONFIGS.parent, Path(name, "b"))
        for checkout, _ in sides:  # As any installer does.
            for package in "reworklab", "experiments", "heuristics", "problems":
                compile_dir(checkout / package, quiet=1)
        first, *later = ([run(*side, *SOLVE).seconds for side in sides] for _ in range(10))
        (before, earlier), (now, results) = (study(*side) for side in sides)
    for side, figures in enumerate([before, now]):
        figures["first solve, s"] = first[side]
        figures["later solve, s"] = median(times[side] for times in later)
    for measure in now:
        ratio = now[measure] / before[measure]
        print(f"{measure}: {before[measure]:.2f} before, {now[measure]:.2f} now, {ratio:.2f}")
    print(f"reproduce takes {now['reproduce, s'] / plain:.2f} of the plain search's CPU time")
    print("The results are", "the same." if results == earlier else "different.")
