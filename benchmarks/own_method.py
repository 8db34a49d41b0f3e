"""A user's late acceptance and VNS on the engine, against our annealing and against numba by hand.

    python benchmarks/own_method.py

The problems have 50 elements: weighted tardiness, which is recounted for each move, and a tour
with a delta. The loops by hand make the same moves, with a random generator as cheap as ours.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numba import njit

import reworklab
from experiments.outputs.table import Table
from reworklab.moves import REVERSE, SWAP

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
from late_acceptance import late_acceptance

SIZE, EVALUATIONS, TURNS, PART = 50, 5_000_000, 7, 10_000
MEMORY, DEPTH, PATIENCE = 50, 10, 500


class Tardiness(reworklab.Permutation):
    moves = (SWAP,)

    def __init__(self):
        rng = np.random.default_rng(0)
        times, weights = rng.integers(1, 101, SIZE), rng.integers(1, 11, SIZE)
        super().__init__(SIZE, (times, weights, rng.integers(0, times.sum() // 2, SIZE)))

    @staticmethod
    def objective(data, order):
        times, weights, due_dates = data
        end = total = 0
        for job in order:
            end += times[job]
            total += weights[job] * max(0, end - due_dates[job])
        return total


class Tour(reworklab.Permutation):
    moves, ring = (REVERSE,), True

    def __init__(self):
        x, y = np.random.default_rng(0).integers(0, 1_000, (2, SIZE))
        super().__init__(SIZE, np.hypot(x - x[:, None], y - y[:, None]).astype(np.int64))

    @staticmethod
    def objective(distances, tour):
        length = 0
        for place in range(len(tour)):
            length += distances[tour[place - 1], tour[place]]
        return length

    @staticmethod
    def delta(d, state, tour, move, most):
        a, b, c, e = tour[move.i - 1], tour[move.i], tour[move.j], tour[move.j + 1 - len(tour)]
        return d[a, c] + d[b, e] - d[a, b] - d[c, e]


class Shaking(reworklab.Params):
    depth: int = DEPTH
    patience: int = PATIENCE


def improve(walk, patience):
    idle = 0
    while idle < patience and walk.has_budget():
        trial = walk.try_move(walk.random_move(), walk.cost())
        idle += 1
        if trial.cost < walk.cost():
            walk.accept(trial)
            idle = 0


@reworklab.search
def vns(walk: reworklab.Walk, params: Shaking) -> None:
    k = 1
    while walk.has_budget():
        walk.kick(k)
        improve(walk, params.patience)
        if walk.cost() < walk.kept_cost():
            walk.keep()
            k = 1
        else:
            walk.restore()
            k = k % params.depth + 1


def in_parts(problem, params, budget, rng):
    """A method in plain Python, whose parts are compiled."""
    while not budget.exhausted:
        budget.run("ils", start=problem.random_solution(rng), evaluations=PART)


def by_hand(problem):
    """Late acceptance and VNS as functions of (data, evaluations), for this problem alone."""
    objective = njit(forceinline=True)(problem.objective)

    @njit(forceinline=True)
    def draw(state, count):
        state[0] += np.uint64(0x9E3779B97F4A7C15)
        bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return int(((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53 * count)

    @njit(forceinline=True, _nrt=False)
    def pair(state):
        while True:
            i, j = draw(state, SIZE), draw(state, SIZE)
            if 0 < abs(i - j) < SIZE - 1:
                return min(i, j), max(i, j)

    @njit(forceinline=True, _nrt=False)
    def swap(order, i, j):
        order[i], order[j] = order[j], order[i]

    @njit(forceinline=True, _nrt=False)
    def reverse(order, i, j):
        for step in range((j + 1 - i) // 2):
            swap(order, i + step, j - step)

    @njit(forceinline=True, _nrt=False)
    def swapped(data, order, i, j, cost):
        swap(order, i, j)
        cost = objective(data, order)
        swap(order, i, j)
        return cost

    @njit(forceinline=True, _nrt=False)
    def reversed_(d, tour, i, j, cost):
        a, b, c, e = tour[i - 1], tour[i], tour[j], tour[j + 1 - len(tour)]
        return cost + d[a, c] + d[b, e] - d[a, b] - d[c, e]

    cost_after, make = (reversed_, reverse) if problem.ring else (swapped, swap)

    @njit
    def late(data, evaluations, memory=MEMORY):
        order, state = np.arange(SIZE), np.ones(1, np.uint64)
        cost = least = objective(data, order)
        history, best = np.full(memory, cost), order.copy()
        for step in range(evaluations):
            i, j = pair(state)
            new = cost_after(data, order, i, j, cost)
            if new <= max(cost, history[step % memory]):
                make(order, i, j)
                cost = new
                if cost < least:
                    least, best = cost, order.copy()
            history[step % memory] = cost
        return least, best

    @njit
    def shake(data, evaluations):
        order, state, k = np.arange(SIZE), np.ones(1, np.uint64), 1
        least, best = objective(data, order), order.copy()
        while evaluations > 0:
            cost, idle = least, -k
            while idle < PATIENCE and evaluations > 0:
                i, j = pair(state)
                new = cost_after(data, order, i, j, cost)
                evaluations, idle = evaluations - 1, idle + 1
                if idle <= 0 or new < cost:
                    make(order, i, j)
                    cost, idle = new, min(idle, 0)
            if cost < least:
                least, best, k = cost, order.copy(), 1
            else:
                order, k = best.copy(), k % DEPTH + 1
        return least, best

    return lambda data, evaluations: late(data, evaluations, MEMORY), shake


def speeds(problem):
    """In million evaluations a second. The rivals take turns, and each one's best turn counts."""
    late, shake = by_hand(problem)

    def solved(method):
        return lambda count: reworklab.solve(problem, method, max_evaluations=count)

    rivals = {
        "annealing": solved("annealing"),
        "late acceptance": solved(late_acceptance),
        "late acceptance by hand": lambda count: late(problem.data, count),
        "VNS": solved(vns),
        "VNS by hand": lambda count: shake(problem.data, count),
        "ils": solved("ils"),
        "ils in parts": solved(in_parts),
    }
    found = dict.fromkeys(rivals, 0.0)
    for count in 1_000, *[EVALUATIONS] * TURNS:
        for name, run in rivals.items():
            begun = time.process_time()
            run(count)
            found[name] = max(found[name], count / (time.process_time() - begun) / 1e6)
    return found


def first_run(method):
    """Seconds for a new process with an empty cache, imports included."""
    with tempfile.TemporaryDirectory() as cache:
        begun = time.perf_counter()
        settings = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, __file__, method], env=settings, check=True)
        return time.perf_counter() - begun


if __name__ == "__main__" and sys.argv[1:]:
    reworklab.solve(Tour(), globals()[sys.argv[1]])
elif __name__ == "__main__":
    rows = []
    for problem in Tardiness(), Tour():
        found, name = speeds(problem), type(problem).__name__
        for method in "late acceptance", "VNS":
            for rival in "annealing", f"{method} by hand":
                rows.append([name, method, rival, found[method], found[rival]])
        rows.append([name, "ils in parts", "ils", found["ils in parts"], found["ils"]])
    columns = ["problem", "method", "rival", "method's speed", "rival's speed", "ratio"]
    rows = [[*row, row[-2] / row[-1]] for row in rows]
    print(Table("own", "Million evaluations a second", columns, rows, digits=2).to_markdown())
    for method in "late_acceptance", "vns":
        print(f"A first run of {method} takes {first_run(method):.1f} s.")
