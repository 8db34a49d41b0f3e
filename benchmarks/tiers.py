"""Annealing on weighted tardiness: in plain Python, with `objective` alone, and written by hand.

python benchmarks/tiers.py
"""

import os
import subprocess
import sys
import tempfile
import time
from statistics import mean

import numpy as np
from measure import cpu_seconds
from numba import njit

import reworklab
from experiments.outputs.table import Table
from reworklab import moves

INSTANCES, SEEDS = range(1, 11), range(5)
SIZES = {40: 50_000, 100: 300_000}
"""Evaluations by the number of jobs."""
SCHEDULES = [(100.0, 1.0), (300.0, 1.0), (1000.0, 10.0)]
"""First and last temperatures of the hand-written loop."""


class Tardiness(reworklab.Permutation):
    def __init__(self, jobs: int, seed: int):
        rng = np.random.default_rng(seed)
        times, weights = rng.integers(1, 101, jobs), rng.integers(1, 11, jobs)
        due_dates = rng.integers(int(0.2 * times.sum()), int(0.6 * times.sum()), jobs)
        super().__init__(size=jobs, data=(times, weights, due_dates))

    @staticmethod
    def objective(data, order):
        times, weights, due_dates = data
        now = total = 0
        for job in order:
            now += times[job]
            total += weights[job] * max(0, now - due_dates[job])
        return total


class Plain(reworklab.Problem):
    def __init__(self, compiled: Tardiness):
        self.data = [array.tolist() for array in compiled.data]

    def random_solution(self, rng):
        return moves.random_permutation(len(self.data[0]), rng)

    def cost(self, order):
        return Tardiness.objective(self.data, order)

    def random_neighbour(self, order, rng):
        return rng.choice([moves.insert, moves.swap])(order, rng)

    def to_data(self, order):
        return list(order)


objective = njit(Tardiness.objective)


@njit
def change(order, i, j, swap):
    job = order[i]
    if swap:
        order[i] = order[j]
    else:
        for place in range(i, j):
            order[place] = order[place + 1]
        for place in range(i, j, -1):
            order[place] = order[place - 1]
    order[j] = job


@njit
def by_hand(data, evaluations, heat, last, seed):
    np.random.seed(seed)
    size, cooling = len(data[0]), (last / heat) ** (1 / evaluations)
    order = np.random.permutation(size)
    cost = best = objective(data, order)
    for _ in range(evaluations):
        i, j, swap = np.random.randint(size), np.random.randint(size), np.random.random() < 0.5
        change(order, i, j, swap)
        new = objective(data, order)
        if new <= cost or np.random.random() < np.exp((cost - new) / heat):
            cost, best = new, min(best, new)
        else:
            change(order, j, i, swap)
        heat *= cooling
    return best


def ours(problem, evaluations, seed):
    return reworklab.solve(problem, "annealing", seed, max_evaluations=evaluations).objective


def row(jobs: int, evaluations: int) -> list:
    problems = [Tardiness(jobs, seed) for seed in INSTANCES]
    runs = {"ours": lambda problem, seed: ours(problem, evaluations, seed)}
    for schedule in SCHEDULES:
        runs[schedule] = lambda p, seed, s=schedule: by_hand(p.data, evaluations, *s, seed)
    seconds, costs = dict.fromkeys(runs, 0.0), {name: [] for name in runs}
    for problem in problems:
        for name, run in runs.items():
            run(problem, 0)
            spent, found = cpu_seconds(lambda: [run(problem, seed) for seed in SEEDS])  # noqa: B023
            seconds[name] += spent
            costs[name].append(found)
    best = np.min(list(costs.values()), axis=(0, 2))
    above = {name: 100 * mean(np.mean(found, axis=1) / best - 1) for name, found in costs.items()}
    hand, total = min(SCHEDULES, key=above.get), evaluations * len(INSTANCES) * len(SEEDS) / 1e6
    plain = 0.02 / cpu_seconds(lambda: ours(Plain(problems[0]), 20_000, 0))[0]
    speeds = plain, total / seconds["ours"], total / seconds[hand]
    return [jobs, *speeds, speeds[1] / speeds[2], above["ours"], *map(above.get, SCHEDULES)]


def first_run() -> float:
    """In a new process with an empty cache, imports included."""
    with tempfile.TemporaryDirectory() as cache:
        started = time.perf_counter()
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, __file__, "first"], env=environment, check=True)
        return time.perf_counter() - started


if __name__ == "__main__":
    if sys.argv[1:]:
        ours(Tardiness(40, 1), 20_000, 0)
        sys.exit()
    columns = ["jobs", "plain", "objective", "by hand", "ratio", "objective, %"]
    columns += [f"by hand, {first:g} to {last:g}, %" for first, last in SCHEDULES]
    title = "Million evaluations a CPU second, and percent above the best found"
    print(Table("tiers", title, columns, [row(*size) for size in SIZES.items()]).to_markdown())
    print(f"A first run takes {first_run():.1f} s.")
