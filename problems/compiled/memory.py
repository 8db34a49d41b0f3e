"""How a compiled tabu search knows solutions and their traits again."""

from typing import NamedTuple

import numpy as np

from problems.compiled.draws import scramble
from problems.compiled.kernels import Array, inner_kernel, kernel, lean_kernel


class Filter(NamedTuple):
    """A `Taboo` as the kernels see it."""

    fingerprints: Array
    marks: Array
    aspiration: float


@lean_kernel
def fingerprint(solution: Array) -> int:
    """A 64-bit hash of a contiguous array, by which tabu search knows a solution again."""
    bits = np.uint64(len(solution))
    for word in solution.view(np.uint32):
        bits = scramble(bits + np.uint64(word) + np.uint64(1))
    return int(np.int64(bits))


@kernel
def marks(solution: Array) -> Array:
    """A hash of each element together with its place: the attributes that tabu search remembers."""
    words, hashes = solution.view(np.uint32), np.empty(len(solution), np.int64)
    width = len(words) // max(1, len(solution))
    for place in range(len(solution)):
        bits = np.uint64(place)
        for word in words[place * width : (place + 1) * width]:
            bits = scramble(scramble(bits + np.uint64(1)) + np.uint64(word))
        hashes[place] = np.int64(bits)
    return hashes


@inner_kernel
def holds(values: Array, wanted: int) -> bool:
    for value in values:  # noqa: SIM110
        if value == wanted:
            return True
    return False


@kernel
def admits(taboo: Filter, solution: Array, cost: float) -> bool:
    if cost < taboo.aspiration:
        return True
    if len(taboo.marks):
        for mark in marks(solution):
            if holds(taboo.marks, mark):
                return False
    return not (len(taboo.fingerprints) and holds(taboo.fingerprints, fingerprint(solution)))
