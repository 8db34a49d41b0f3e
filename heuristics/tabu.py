"""Its step is in problems/interface/loops/neighbourhood.py."""

from collections import deque
from collections.abc import Hashable
from math import inf
from random import Random
from typing import Annotated, Any, Literal

from heuristics.beginning import adapt_to
from heuristics.neighbourhood import NeighbourhoodParams, best_move, starts
from problems.interface import Budget, Count, Method, Problem, S, Scored, Taboo, Tune
from problems.interface.loops import steps
from problems.interface.penalty import BY_STEP
from problems.interface.stepwise import lists_moves, walk_at_once, walk_from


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
    in_place = lists_moves(problem, budget)
    plain = params.sample is None and params.memory == "solutions"
    for start in starts(problem, params, budget, rng):
        if in_place:
            walk, by_traits = walk_from(problem, start, budget), params.memory == "attributes"
            memory = walk.memory(Taboo([] if by_traits else [0] * params.tenure))
            settings = params.sample or 0, params.tenure, params.patience, params.aspiration
            walk.run(_walk_in_place, rng, memory, *settings)
        elif not (plain and walk_at_once(problem, start, budget, params.tenure, params.patience)):
            _walk(problem, start, params, budget, rng)


def _walk_in_place(
    walk: Any, memory: Any, sample: int, tenure: int, patience: int, aspiration: bool
) -> None:
    best, stale = steps.cost(walk), 0
    while stale < patience:
        step = best_move(walk, sample, inf, steps.aspiring(walk, memory, aspiration))
        if step.cost == inf:
            return
        steps.forbid_return(walk, step.move, tenure, memory)
        steps.take(walk, step)
        steps.adapt(walk, BY_STEP)
        best, stale = (steps.cost(walk), 0) if steps.cost(walk) < best else (best, stale + 1)


def _walk(
    problem: Problem[S], current: Scored[S], params: TabuParams, budget: Budget[S], rng: Random
) -> None:
    visited = deque([problem.key(current.solution)], maxlen=params.tenure)
    given_up: deque[set[Hashable]] = deque(maxlen=params.tenure)
    best, stale, patience, sample = current.cost, 0, params.patience, params.sample
    aspiring, by_traits = params.aspiration, params.memory == "attributes"
    while stale < patience and not budget.exhausted:
        taboo = Taboo(visited, set().union(*given_up), budget.best_cost if aspiring else -inf)
        step = problem.best_neighbour(current.solution, budget, rng, sample, taboo)
        if step is None:
            return
        if by_traits:
            traits = problem.attributes(step.solution)
            given_up.append(problem.attributes(current.solution))
            for earlier in given_up:
                earlier -= traits
        adapt_to((current := step).solution, budget, BY_STEP)
        visited.append(problem.key(current.solution))
        best, stale = (current.cost, 0) if current.cost < best else (best, stale + 1)


METHOD = Method(tabu, TabuParams)
