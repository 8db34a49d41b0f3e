from random import Random
from typing import Any

from problems.interface import DEFAULT_EVALUATIONS, Budget, Method, Params, Problem, S
from problems.interface.loops import steps
from problems.interface.stepwise import walk_from, walk_of


def random_search(problem: Problem[S], params: Params, budget: Budget[S], rng: Random) -> None:
    """Draw random solutions and keep the best: the baseline."""
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    scatters = walk_of(problem, budget).scatters
    while not budget.exhausted or not (budget.evaluations or budget.proved):
        drawn = budget.evaluate(problem.random_solution(rng))
        if scatters:
            walk_from(problem, drawn, budget).run(_scatter, rng)


def _scatter(walk: Any) -> None:
    while steps.going(walk):
        steps.scatter(walk)


METHOD = Method(random_search)
