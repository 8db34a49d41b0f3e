from collections import deque
from random import Random
from typing import Annotated

from heuristics.neighbourhood import NeighbourhoodParams
from problems.base import Problem, Taboo
from problems.budget import Budget, S
from problems.fields import Count
from problems.method import Method, Tune


class TabuParams(NeighbourhoodParams):
    tenure: Annotated[Count, Tune(1, 100, log=True)] = 10
    """Steps for which a visited solution stays tabu."""
    patience: Annotated[Count, Tune(5, 500, log=True)] = 50
    """Stop after this many steps without a new best."""


def tabu(problem: Problem[S], params: TabuParams, budget: Budget[S], rng: Random) -> None:
    """Step to the best neighbour that is not tabu, even if it is worse."""
    current = problem.begin(budget, rng)
    visited = deque([problem.key(current.solution)], maxlen=params.tenure)
    best, stale = current.cost, 0
    while stale < params.patience and not budget.exhausted:
        step = problem.best_neighbour(current.solution, budget, rng, params.sample, Taboo(visited))
        if step is None:
            return
        current = step
        visited.append(problem.key(current.solution))
        best, stale = (current.cost, 0) if current.cost < best else (best, stale + 1)


METHOD = Method(tabu, TabuParams)
