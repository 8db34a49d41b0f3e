from random import Random

from problems.interface import DEFAULT_EVALUATIONS, Budget, Method, Params, Problem, S


def random_search(problem: Problem[S], params: Params, budget: Budget[S], rng: Random) -> None:
    """Draw random solutions and keep the best: the baseline."""
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    while not budget.exhausted:
        budget.evaluate(problem.random_solution(rng))


METHOD = Method(random_search)
