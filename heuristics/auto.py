from math import inf
from random import Random
from typing import Annotated, Literal

from heuristics import annealing, evolution, tabu
from problems.interface import Budget, Method, Params, Problem, S, Share, Tune

DEFAULT_SECONDS = 2.0
OPTIMISM = 3
"""The estimates of an exact method's time are rough, and a run that is cut short still helps."""
SEARCHES = {"annealing": annealing.METHOD, "evolution": evolution.METHOD, "tabu": tabu.METHOD}


class AutoParams(Params):
    search: Annotated[Literal["annealing", "evolution", "tabu"], Tune()] = "annealing"
    """The search for what `exact` leaves open."""
    exact_share: Annotated[Share, Tune(0, 1)] = 0.8
    """The share of the budget that `exact` may take."""


def auto(problem: Problem[S], params: AutoParams, budget: Budget[S], rng: Random) -> None:
    """The exact method where that is quick, then a search until a proof; 2 s by default."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    seconds = params.exact_share * (
        budget.time_limit if budget.time_limit < inf else DEFAULT_SECONDS
    )
    if "exact" in problem.methods and problem.exact_seconds() < OPTIMISM * seconds:
        with budget.share(params.exact_share):
            _run(problem, problem.methods["exact"], budget, rng)
    if not budget.exhausted:
        budget.message = None
        _run(problem, SEARCHES[params.search], budget, rng)


def _run(problem: Problem[S], method: Method, budget: Budget[S], rng: Random) -> None:
    method.run(problem, method.params(), budget, rng)


METHOD = Method(auto, AutoParams)
