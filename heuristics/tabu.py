"""Its inner loop is in problems/interface/loops/neighbourhood.py."""

from collections import deque
from collections.abc import Hashable
from math import inf
from random import Random
from typing import Annotated, Literal

from heuristics.neighbourhood import NeighbourhoodParams, starts
from problems.interface import Budget, Count, Method, Problem, S, Scored, Taboo, Tune


class TabuParams(NeighbourhoodParams):
    tenure: Annotated[Count, Tune(1, 100, log=True)] = 10
    """Steps for which something stays tabu."""
    patience: Annotated[Count, Tune(5, 500, log=True)] = 30
    """Give a start up after this many steps without gain."""
    memory: Annotated[Literal["solutions", "attributes"], Tune()] = "solutions"
    """Forbid the solutions visited, or also any that regains a trait which a step gave up."""
    aspiration: Annotated[bool, Tune(when=("memory", "attributes"))] = True
    """Allow a tabu neighbour that beats the best solution so far."""


def tabu(problem: Problem[S], params: TabuParams, budget: Budget[S], rng: Random) -> None:
    """Step to the best neighbour that is not tabu, even if it is worse."""
    for start in starts(problem, params, budget, rng):
        _walk(problem, start, params, budget, rng)


def _walk(
    problem: Problem[S], current: Scored[S], params: TabuParams, budget: Budget[S], rng: Random
) -> None:
    visited = deque([problem.key(current.solution)], maxlen=params.tenure)
    given_up: deque[set[Hashable]] = deque(maxlen=params.tenure)
    best, stale = current.cost, 0
    while stale < params.patience and not budget.exhausted:
        aspiration = budget.best_cost if params.aspiration else -inf
        taboo = Taboo(visited, set().union(*given_up), aspiration)
        step = problem.best_neighbour(current.solution, budget, rng, params.sample, taboo)
        if step is None:
            return
        if params.memory == "attributes":
            traits = problem.attributes(step.solution)
            given_up.append(problem.attributes(current.solution))
            for earlier in given_up:
                earlier -= traits
        current = step
        visited.append(problem.key(current.solution))
        best, stale = (current.cost, 0) if current.cost < best else (best, stale + 1)


METHOD = Method(tabu, TabuParams)
