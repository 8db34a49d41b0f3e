"""Knapsacks with several profits: the share of the exact front's hypervolume after 5 CPU s.

    python benchmarks/fronts.py FOLDER [--seeds 2] [--rivals]

FOLDER has the files of Lopes (2025), and best-known.csv with their hypervolumes and reference
points. The rivals need pymoo.
"""

import argparse
import csv
from pathlib import Path
from statistics import fmean
from time import process_time

import moocore
import numpy as np

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

EXAMPLES, SECONDS, SUMS = CONFIGS.parent / "examples" / "classics", 5, 100


def ours(method):
    def solve(problem, seed):
        result = reworklab.solve(problem, method, seed, SECONDS)
        return [each["solution"] for each in result.front]

    return solve


def weighted_sums(problem, seed):
    """Our annealing on each of 100 sums, with the deltas of the knapsack example."""
    weights, profits, capacity = problem.data
    mixes = np.random.default_rng(seed).dirichlet([1] * len(profits), SUMS)
    if len(profits) == 2:
        mixes = np.linspace([0, 1], [1, 0], SUMS)
    fields = {"weights": [weights.tolist()], "capacities": [capacity]}
    kind = f"{EXAMPLES}/knapsack.py:Knapsack"
    sums = (reworklab.load(fields | {"profits": (mix @ profits).tolist()}, kind) for mix in mixes)
    return [reworklab.solve(each, "annealing", seed, SECONDS / SUMS).solution for each in sums]


def pymoo(problem, seed):
    """As in pymoo's tutorial on knapsacks, with a repair that drops the worst items."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    weights, profits, capacity = problem.data
    order = np.argsort(-profits.max(axis=0) / weights)

    class Knapsack(Problem):
        def _evaluate(self, x, out, *_, **__):
            out["F"], out["G"] = -(x @ profits.T), x @ weights - capacity

    class Drop(Repair):
        def _do(self, _, x, **__):
            x[:, order] &= np.cumsum(x[:, order] * weights[order], axis=1) <= capacity
            return x

    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation(), "repair": Drop()}
    search = NSGA2(100, sampling=BinaryRandomSampling(), **operators)
    knapsack = Knapsack(len(weights), len(profits), 1, xl=0, xu=1, vtype=bool)
    search.setup(knapsack, termination=("n_gen", 10**9), seed=seed)
    end = process_time() + SECONDS
    while process_time() < end:
        search.next()
    return search.opt.get("X")


def share(known, problem, solutions):
    weights, profits, capacity = problem.data
    bits, reference = np.array(solutions), np.array(known["reference_point"].split(), float)
    points = bits[bits @ weights <= capacity] @ profits.T
    volume = moocore.hypervolume(points, ref=reference, maximise=True)
    return volume / float(known["best_known_hypervolume"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--rivals", action="store_true")
    given, solvers, rows = parser.parse_args(), {"auto": ours("auto")}, []
    if given.rivals:
        solvers |= {"Our nsga2": ours("nsga2"), "Weighted sums": weighted_sums, "pymoo": pymoo}
    for known in csv.DictReader((given.folder / "best-known.csv").read_text().splitlines()):
        kind = "TwoProfits" if len(known["reference_point"].split()) == 2 else "ThreeProfits"
        path = given.folder / f"{known['instance']}.txt"
        problem = reworklab.load(path, f"{EXAMPLES}/two_profits.py:{kind}")
        shares = (
            fmean(share(known, problem, solve(problem, seed)) for seed in range(given.seeds))
            for solve in solvers.values()
        )
        rows.append([known["instance"], *shares])
    print(Table("fronts", "Hypervolume", ["Instance", *solvers], rows, digits=4).to_markdown())
