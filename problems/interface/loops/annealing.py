"""Metropolis moves, at one temperature or a falling one."""

from collections.abc import Callable
from math import log
from random import Random
from typing import Any

from problems.interface.budget import Budget, S, Scored
from problems.interface.loops import steps
from problems.interface.penalty import BY_STEP

MOVES_A_WEIGHT = 64
"""The penalty for a violation is adapted once in so many moves."""


def metropolis(walk: Any, moves: int, heat: float) -> None:
    for number in range(moves):
        if not steps.going(walk):
            break
        if heat and number % MOVES_A_WEIGHT == 0:
            steps.adapt(walk, BY_STEP)
        move = steps.draw(walk)
        most = steps.cost(walk) + heat * steps.allowance(walk)
        trial = steps.attempt(walk, move, most)
        if trial.cost <= most:
            steps.take(walk, trial)


def cool(walk: Any, heat: float, cooling: float) -> None:
    """Go on to the end of the budget, by which the heat has fallen to the share `cooling`."""
    begun = steps.progress(walk)
    while steps.going(walk):
        spent = (steps.progress(walk) - begun) / (1 - begun)
        metropolis(walk, MOVES_A_WEIGHT, heat * cooling**spent)


def anneal(
    move: Callable[[S, Random], S],
    current: Scored[S],
    budget: Budget[S],
    rng: Random,
    moves: int,
    heat: float,
) -> Scored[S]:
    """The same for a problem that has only whole neighbours, without the cost of the steps."""
    for _ in range(moves):
        if budget.exhausted:
            break
        neighbour = budget.evaluate(move(current.solution, rng))
        if neighbour.cost <= current.cost - heat * log(1 - rng.random()):
            current = neighbour
    return current
