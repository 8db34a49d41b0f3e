"""Moves change the batch counts or the last run's allowance of repairs; the sizes follow."""

from math import inf

import numpy as np

from problems.compiled import Array, below, kernel, uniform
from problems.maintenance.machine import Machine, last_run, repairs_in
from problems.maintenance.sizing import size_batches

ADD, DROP, SHIFT, SPLIT, MERGE, NEW_RUN, DROP_RUN = range(7)
MOVES = (ADD, ADD, DROP, DROP, SHIFT, SHIFT, SHIFT, SPLIT, MERGE, NEW_RUN, DROP_RUN)


@kernel
def outline(machine: Machine, sizes: Array) -> tuple[Array, int, float]:
    """What `size_batches` takes: the batch counts, the tail and the repairs."""
    counts, run = np.zeros(len(sizes), np.int64), 0
    for size in sizes:
        if size > 0:
            counts[run] += 1
        else:
            run += 1
    length, _, tail = last_run(machine, sizes)
    return counts[: run + 1], min(tail, counts[0] - 1), repairs_in(machine, length)


@kernel
def _recount(counts: Array, draws: Array) -> Array:
    move, run = MOVES[below(draws, len(MOVES))], below(draws, len(counts))
    other, moved, inserted = below(draws, len(counts)), 1 + below(draws, counts[run]), 0
    step = moved if uniform(draws) < 0.15 else 1
    if move == ADD:
        counts[run] += step
    elif move == DROP:
        counts[run] -= step
    elif move == SHIFT:
        counts[run] -= step
        counts[other] += step
    elif move == SPLIT:
        counts[run] -= moved
        inserted = moved
    elif move == MERGE and run:
        counts[run - 1] += counts[run]
        counts[run] = 0
    elif move == NEW_RUN:
        inserted = counts[other]
    elif move == DROP_RUN:
        counts[run] = 0
    changed, used = np.ones(len(counts) + 1, np.int64), 0
    for index in range(len(counts)):
        for count in (inserted if index == run else 0, counts[index]):
            if count:
                changed[used], used = count, used + 1
    return changed[: max(1, used)]


@kernel
def neighbour(machine: Machine, sizes: Array, draws: Array) -> Array:
    counts, tail, repairs = outline(machine, sizes)
    before = counts[0]
    while uniform(draws) < 0.1:
        counts = _recount(counts, draws)
    if uniform(draws) < 0.9:
        counts = _recount(counts, draws)
    choice = uniform(draws)
    if choice < 0.1:
        tail = below(draws, counts[0])
    elif choice < 0.3:
        tail += below(draws, 3) - 1
    elif choice < 0.7 and tail:
        tail += counts[0] - before
    choice = uniform(draws)
    if choice < 0.3:
        repairs = inf
    elif choice < 0.45:
        repairs = np.floor(uniform(draws) * repairs)
    elif choice < 0.6:
        repairs = max(0.0, repairs + below(draws, 3) - 1)
    return size_batches(machine, counts, max(0, min(tail, counts[0] - 1)), repairs)[0]


@kernel
def crossover(machine: Machine, mother: Array, father: Array, draws: Array) -> Array:
    """The mother's later runs, and before them the father's."""
    own, tail, repairs = outline(machine, mother)
    others = outline(machine, father)[0]
    cut = 1 + below(draws, len(own))
    counts = np.empty(max(cut, len(others)), np.int64)
    for run in range(len(counts)):
        counts[run] = own[run] if run < cut else others[run]
    return size_batches(machine, counts, tail, repairs)[0]
