from random import Random

from heuristics.neighbourhood import NeighbourhoodParams
from problems.base import Problem, Taboo
from problems.budget import Budget, S
from problems.method import Method


def hill_climbing(
    problem: Problem[S], params: NeighbourhoodParams, budget: Budget[S], rng: Random
) -> None:
    """Step to the best neighbour until none is better."""
    current = problem.begin(budget, rng)
    while not budget.exhausted:
        step = problem.best_neighbour(
            current.solution, budget, rng, params.sample, Taboo(), below=current.cost
        )
        if step is None:
            return
        current = step


METHOD = Method(hill_climbing, NeighbourhoodParams)
