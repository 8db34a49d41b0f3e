"""Its step is in problems/interface/loops/neighbourhood.py."""

from math import inf
from random import Random
from typing import Any

from heuristics.beginning import adapt_to
from heuristics.neighbourhood import NeighbourhoodParams, best_move, starts
from problems.interface import Budget, Method, Problem, S, Scored, Taboo
from problems.interface.loops import steps
from problems.interface.penalty import BY_CLIMB, BY_ROUND
from problems.interface.stepwise import lists_moves, walk_at_once, walk_from


def hill_climbing(
    problem: Problem[S], params: NeighbourhoodParams, budget: Budget[S], rng: Random
) -> None:
    """Step to the best neighbour until none is better, then start again."""
    for start in starts(problem, params, budget, rng):
        end = climb(problem, start, params.sample, budget, rng)
        adapt_to(end.solution, budget, BY_ROUND if budget.best else BY_CLIMB)


def climb(
    problem: Problem[S], current: Scored[S], sample: int | None, budget: Budget[S], rng: Random
) -> Scored[S]:
    if lists_moves(problem, budget):
        walk = walk_from(problem, current, budget)
        walk.run(_climb_in_place, rng, sample or 0, walk.memory(Taboo()))
        return walk.position
    if sample is None and (end := walk_at_once(problem, current, budget)):
        return end
    while not budget.exhausted:
        step = problem.best_neighbour(current.solution, budget, rng, sample, Taboo(), current.cost)
        if step is None:
            break
        current = step
    return current


def _climb_in_place(walk: Any, sample: int, taboo: Any) -> None:
    while True:
        best = best_move(walk, sample, steps.cost(walk), taboo)
        if best.cost == inf:
            break
        steps.take(walk, best)


METHOD = Method(hill_climbing, NeighbourhoodParams)
