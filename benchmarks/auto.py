"""`auto` against each named search, on varied problems and at three budgets.

python benchmarks/auto.py [--methods auto tabu ...] [--budgets 20000 ...] [--jobs 2]

A deviation is the distance from the best value of any run, in percent. A run that finds nothing
feasible counts as 100, and so does any that is further off.
"""

import argparse
from statistics import mean

from joblib import Parallel, delayed
from varied import problems

import reworklab
from experiments.outputs.table import Table

METHODS = "auto", "annealing", "late-acceptance", "tabu", "ils", "vns", "lns", "hill-climbing"
BUDGETS = 20_000, 1_000_000, 20_000_000
FAILURE = 100.0


def deviations(name: str, given: argparse.Namespace) -> dict[tuple[int, str], float]:
    """The mean over the seeds: five, or at over two million evaluations one."""
    problem = problems(given.instances)[name]
    found = {
        (budget, method): [
            reworklab.solve(problem, method, seed, max_evaluations=budget).objective
            for seed in range(1 if budget > 2_000_000 else 5)
        ]
        for budget in given.budgets
        for method in given.methods
    }
    values = [value for each in found.values() for value in each if value is not None]
    best = max(values) if problem.maximise else min(values)

    def deviation(value: float | None) -> float:
        return FAILURE if value is None else min(FAILURE, 100 * abs(value / best - 1))

    return {key: mean(map(deviation, each)) for key, each in found.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--budgets", nargs="+", type=int, default=BUDGETS)
    parser.add_argument("--instances", type=int, default=1, help="the seed of the instances")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    names = list(problems(given.instances))
    results = Parallel(given.jobs)(delayed(deviations)(name, given) for name in names)
    for budget in given.budgets:
        rows = [
            [name, *(result[budget, method] for method in given.methods)]
            for name, result in zip(names, results, strict=True)
        ]
        loss, where = max((row[1] - min(row[2:]), row[0]) for row in rows)
        rows.append(["mean", *map(mean, list(zip(*rows, strict=True))[1:])])
        print(
            Table(
                "auto", f"{budget:,} evaluations", ["problem", *given.methods], rows
            ).to_markdown()
        )
        print(f"The worst loss of {given.methods[0]} is {loss:.2f} points, on: {where}\n")
