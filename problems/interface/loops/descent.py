"""The way out of a local optimum and down to the next, for a problem that offers no better one."""

from math import inf
from typing import Any

from problems.interface.loops import steps
from problems.interface.loops.annealing import metropolis

KICK_TRIES = 5
"""Moves that a kick may draw for each feasible one that it needs."""


def kick(walk: Any, moves: int) -> None:
    for _ in range(KICK_TRIES * moves):
        if moves == 0 or not steps.going(walk):
            break
        trial = steps.attempt(walk, steps.draw(walk), inf)
        if trial.cost < inf or steps.cost(walk) == inf:
            steps.take(walk, trial)
            moves -= 1


def descend(walk: Any, patience: int) -> None:
    """Take random moves that are no worse, until `patience` of them bring no gain."""
    while patience:
        before = steps.cost(walk)
        metropolis(walk, patience, 0.0)
        if not steps.cost(walk) < before:
            break
