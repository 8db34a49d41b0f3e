"""The searches' inner loops, written once and compiled for each model around its two kernels.

A solution is a contiguous one-dimensional array, and `data` is whatever the model's kernels take.
"""

from collections.abc import Callable
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, fingerprint, inner_kernel, kernel, marks, specialise, uniform

Cost = Callable[[Any, Array], float]
Neighbour = Callable[[Any, Array, Array], Array]

# `compile_loops` binds these two names.
cost_of: Cost
neighbour_of: Neighbour


class Filter(NamedTuple):
    """A `Taboo` as the kernels see it."""

    fingerprints: Array
    marks: Array
    aspiration: float


def costs(data: Any, joined: Array, ends: Array) -> Array:
    """The costs of solutions that lie one after another."""
    result, start = np.empty(len(ends)), 0
    for index in range(len(ends)):
        result[index] = cost_of(data, joined[start : ends[index]])  # noqa: F821
        start = ends[index]
    return result


def anneal(
    data: Any, current: Array, cost: float, draws: Array, moves: int, heat: float, record: float
) -> tuple[Array, float, int]:
    """Make Metropolis moves, but return early with a solution that costs less than `record`."""
    for move in range(moves):
        neighbour = neighbour_of(data, current, draws)  # noqa: F821
        its_cost = cost_of(data, neighbour)  # noqa: F821
        if its_cost <= cost - heat * log(1 - uniform(draws)):
            current, cost = neighbour, its_cost
            if cost < record:
                return current, cost, move + 1
    return current, cost, moves


def best_sampled(
    data: Any, current: Array, draws: Array, sample: int, below: float, target: float, taboo: Filter
) -> tuple[Array, float, int]:
    """The best admitted neighbour below `below`, its cost (or inf), and the neighbours seen."""
    best, cost = current, inf
    for seen in range(sample):
        neighbour = neighbour_of(data, current, draws)  # noqa: F821
        its_cost = cost_of(data, neighbour)  # noqa: F821
        if its_cost < min(cost, below) and _admits(taboo, neighbour, its_cost):
            best, cost = neighbour, its_cost
            if cost <= target:
                return best, cost, seen + 1
    return best, cost, sample


@inner_kernel
def _holds(values: Array, wanted: int) -> bool:
    for value in values:  # noqa: SIM110
        if value == wanted:
            return True
    return False


@kernel
def _admits(taboo: Filter, solution: Array, cost: float) -> bool:
    if cost < taboo.aspiration:
        return True
    if len(taboo.marks):
        for mark in marks(solution):
            if _holds(taboo.marks, mark):
                return False
    return not (len(taboo.fingerprints) and _holds(taboo.fingerprints, fingerprint(solution)))


class Loops(NamedTuple):
    cost: Cost
    neighbour: Neighbour
    costs: Callable[..., Array]
    anneal: Callable[..., tuple[Array, float, int]]
    best_sampled: Callable[..., tuple[Array, float, int]]


def compile_loops(cost: Cost, neighbour: Neighbour) -> Loops:
    """`cost(data, solution)` and `neighbour(data, solution, draws)` are kernels of one model."""
    callees = {"cost_of": cost, "neighbour_of": neighbour}
    return Loops(
        cost,
        neighbour,
        specialise(costs, **callees),
        specialise(anneal, **callees),
        specialise(best_sampled, **callees),
    )
