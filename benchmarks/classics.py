"""`auto` on examples/classics/ against code written by hand, and against other libraries.

python benchmarks/classics.py FOLDER [PART ...] [--seconds 5] [--seeds 3] [--rivals PYTHON]

FOLDER holds a folder of public files for each PART: taillard, qaplib, tsplib, knapsack, job-shop,
cvrp and assignment. PYTHON is an interpreter that has the rivals: moptipy, elkai (which is LKH),
pyvrp or ortools. Some of them need another numpy than we do.
"""

import argparse
import csv
import json
import subprocess
from pathlib import Path
from statistics import mean

import numpy as np
import yardsticks

import reworklab
from experiments.outputs.table import Table

EXAMPLES = Path(__file__).parents[1] / "examples" / "classics"
PARTS = {
    "taillard": ("flow_shop.py:FlowShop", "moptipy"),
    "qaplib": ("qap.py:Qap", None),
    "tsplib": ("tsp.py:Tsp", "LKH"),
    "knapsack": ("knapsack.py:Knapsack", None),
    "job-shop": ("job_shop.py:JobShop", "CP-SAT"),
    "cvrp": ("cvrp.py:Cvrp", "PyVRP"),
    "assignment": ("assignment.py:Assignment", None),
}


def instances(folder: Path, problem: str):
    """Each with its name, file and best known value."""
    with (EXAMPLES / "best.csv").open() as file:
        best = {row[0]: row[1] for row in csv.reader(file)}
    for path in sorted(each for each in folder.iterdir() if each.suffix != ".sol"):
        names = [name for name in best if name.rpartition("-")[0] == path.stem] or [path.stem]
        for name in filter(best.get, names):
            pick = f"#{name.rpartition('-')[2]}" if name != path.stem else ""
            loaded = reworklab.load(f"{path}{pick}", f"{EXAMPLES / problem}")
            yield name, path, loaded, float(best[name])


def by_hand(part: str, problem, seconds: float, seed: int) -> float:
    if part == "taillard":
        return yardsticks.iterated_greedy(problem.data.astype(np.int64), seconds, seed)
    if part == "tsplib":
        return yardsticks.iterated_two_opt(problem.data.astype(np.int64), seconds, seed)
    flows, distances = (matrix.astype(np.int64) for matrix in problem.data[:2])
    return yardsticks.robust_tabu(flows, distances, seconds, seed)


def by_library(library: str, path: Path, problem, given: argparse.Namespace) -> list[float]:
    """The library's solutions are costed here."""
    data = None if library in ("LKH", "PyVRP") else problem.data
    task = json.dumps(
        [library, str(path), data, given.seconds, given.seeds], default=np.ndarray.tolist
    )
    script = Path(__file__).with_name("libraries.py")
    done = subprocess.run(
        [given.rivals, script], input=task, text=True, capture_output=True, check=True
    )
    return [problem.cost(order) for order in json.loads(done.stdout)]


def table(part: str, given: argparse.Namespace) -> Table:
    (problem_name, library), seeds = PARTS[part], range(1, given.seeds + 1)
    rows = []
    for name, path, problem, best in instances(given.folder / part, problem_name):
        ours = (reworklab.solve(problem, "auto", s, given.seconds, target=best) for s in seeds)
        found = {"auto": [result.objective for result in ours]}
        if part in ("taillard", "qaplib", "tsplib"):
            found["by hand"] = [by_hand(part, problem, given.seconds, seed) for seed in seeds]
        if library and given.rivals:
            found[library] = by_library(library, path, problem, given)
        sign = -1 if problem.maximise else 1
        deviations = [100 * sign * (mean(values) / best - 1) for values in found.values()]
        rows.append([name, *deviations])
        print(*rows[-1], flush=True)
    rows.append(["mean", *map(mean, list(zip(*rows, strict=True))[1:])])
    return Table(part, f"{part}: percent from the best known", ["instance", *found], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rivals")
    arguments = parser.parse_args()
    for each in arguments.parts:
        print(table(each, arguments).to_markdown())
