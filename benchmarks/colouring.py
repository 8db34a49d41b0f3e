"""`tabu` on the colouring example against Tabucol, written by hand in numba.

python benchmarks/colouring.py FOLDER

FOLDER holds DSJC125.5.col and DSJC500.1.col.
"""

import sys
from functools import partial
from pathlib import Path
from statistics import median

import numba
import numpy as np
from measure import cpu_seconds

import reworklab

PROBLEM = f"{Path(__file__).parents[1]}/examples/classics/colouring.py:Colouring"
STEPS, SEEDS = 300_000, range(1, 31)


@numba.njit
def tabucol(matrix, colours, steps, seed):
    """Hertz and de Werra (1987), with the tenure of Galinier and Hao (1999)."""
    np.random.seed(seed)
    size = len(matrix)
    colour, conflicts = np.random.randint(0, colours, size), 0
    around, free_at = np.zeros((2, size, colours), np.int64)
    for one in range(size):
        for other in range(size):
            around[one, colour[other]] += matrix[one, other]
            conflicts += matrix[one, other] * (one < other and colour[one] == colour[other])
    fewest = conflicts
    for step in range(steps):
        least, ties, vertex, new, conflicting = 2**30, 0, 0, 0, 0
        for one in range(size):
            now = around[one, colour[one]]
            conflicting += now > 0
            for each in range(colours if now else 0):
                change = around[one, each] - now
                is_free = free_at[one, each] <= step or conflicts + change < fewest
                if change <= least and each != colour[one] and is_free:
                    least, ties = change, ties + 1 if change == least else 1
                    if np.random.randint(ties) == 0:
                        vertex, new = one, each
        if ties:
            for other in range(size):
                around[other, colour[vertex]] -= matrix[vertex, other]
                around[other, new] += matrix[vertex, other]
            free_at[vertex, colour[vertex]] = step + 1 + np.random.randint(10) + 0.6 * conflicting
            colour[vertex], conflicts = new, conflicts + least
            fewest = min(fewest, conflicts)
        if conflicts == 0:
            break
    return fewest


@reworklab.search
def counted_steps(walk: reworklab.Walk, params: reworklab.Params) -> None:
    """The steps of our `tabu`, of which there are so many."""
    walk.set_tabu(10, True)
    for _ in range(STEPS):
        step = walk.best_move()
        walk.forbid_return(step)
        walk.accept(step)


def seconds(work, *arguments, **named) -> float:
    return cpu_seconds(partial(work, *arguments, **named))[0]


if __name__ == "__main__":
    for name, colours in ("DSJC125.5", 17), ("DSJC500.1", 13):
        path = Path(sys.argv[1], f"{name}.col")
        easy, hard = (reworklab.load(path, PROBLEM, {"colours": colours - k}) for k in (0, 2))
        matrix = np.zeros((easy.size, easy.size), np.int64)
        matrix[easy.data.ones, easy.data.others] = matrix[easy.data.others, easy.data.ones] = 1
        tabucol(matrix, colours, 1, 0)
        for method in "tabu", counted_steps:
            reworklab.solve(easy, method, max_evaluations=10)
        theirs = seconds(tabucol, matrix, colours - 2, STEPS, 1)
        ours = seconds(reworklab.solve, hard, counted_steps, max_evaluations=10**12)
        print(f"{name}, {colours - 2} colours: {theirs / ours:.2f} of Tabucol's steps a second")
        theirs = median(seconds(tabucol, matrix, colours, 3_000_000, seed) for seed in SEEDS)
        ours = median(seconds(reworklab.solve, easy, "tabu", seed, 5) for seed in SEEDS)
        print(f"{name}, {colours} colours: {ours:.3f} s against {theirs:.3f} s")
