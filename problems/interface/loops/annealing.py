"""Metropolis moves at one temperature."""

from collections.abc import Callable
from math import log
from random import Random
from typing import Any

from problems.interface.budget import Budget, S, Scored
from problems.interface.loops import kernels


def anneal(
    move: Callable[[S, Random], S],
    current: Scored[S],
    budget: Budget[S],
    rng: Random,
    moves: int,
    heat: float,
) -> Scored[S]:
    for _ in range(moves):
        if budget.exhausted:
            break
        neighbour = budget.evaluate(move(current.solution, rng))
        if neighbour.cost <= current.cost - heat * log(1 - rng.random()):
            current = neighbour
    return current


def compiled_anneal(
    data: Any, current: S, cost: float, draws: Any, moves: int, heat: float, record: float
) -> tuple[S, float, int]:
    """It returns early with a solution that costs less than `record`."""
    for move in range(moves):
        neighbour = kernels.neighbour(data, current, draws)
        its_cost = kernels.cost(data, neighbour)
        if its_cost <= cost - heat * log(1 - kernels.uniform(draws)):
            current, cost = neighbour, its_cost
            if cost < record:
                return current, cost, move + 1
    return current, cost, moves
