"""Its inner loop is in problems/interface/loops/neighbourhood.py."""

from random import Random

from heuristics.neighbourhood import NeighbourhoodParams, starts
from problems.interface import Budget, Method, Problem, S, Scored, Taboo


def hill_climbing(
    problem: Problem[S], params: NeighbourhoodParams, budget: Budget[S], rng: Random
) -> None:
    """Step to the best neighbour until none is better, then start again."""
    for start in starts(problem, params, budget, rng):
        climb(problem, start, params.sample, budget, rng)


def climb(
    problem: Problem[S], current: Scored[S], sample: int | None, budget: Budget[S], rng: Random
) -> Scored[S]:
    while not budget.exhausted:
        step = problem.best_neighbour(current.solution, budget, rng, sample, Taboo(), current.cost)
        if step is None:
            break
        current = step
    return current


METHOD = Method(hill_climbing, NeighbourhoodParams)
