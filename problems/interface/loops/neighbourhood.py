"""The step of hill climbing and tabu search: to the best neighbour that is admitted."""

from collections.abc import Callable, Collection, Hashable, Iterable
from math import inf
from typing import Any, NamedTuple

from problems.interface.budget import Budget, S, Scored
from problems.interface.loops import kernels


class Taboo(NamedTuple):
    """Which neighbours a step may not take, unless they cost less than `aspiration`."""

    keys: Collection[object] = ()
    attributes: Collection[Hashable] = ()
    aspiration: float = -inf


def best_of(
    neighbours: Iterable[S], admits: Callable[[Scored[S]], bool], budget: Budget[S], below: float
) -> Scored[S] | None:
    best = None
    for neighbour in neighbours:
        if budget.exhausted:
            break
        scored = budget.evaluate(neighbour)
        if scored.cost < below and admits(scored):
            best, below = scored, scored.cost
    return best


def compiled_best_of(
    data: Any, current: S, draws: Any, sample: int, below: float, target: float, taboo: Any
) -> tuple[S, float, int]:
    """The best admitted neighbour below `below`, its cost (or inf), and the neighbours seen."""
    best, cost = current, inf
    for seen in range(sample):
        neighbour = kernels.neighbour(data, current, draws)
        its_cost = kernels.cost(data, neighbour)
        if its_cost < min(cost, below) and kernels.admits(taboo, neighbour, its_cost):
            best, cost = neighbour, its_cost
            if cost <= target:
                return best, cost, seen + 1
    return best, cost, sample
