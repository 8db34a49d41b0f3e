"""The default method: the problem's exact method where that is quick, and then a search."""

from math import inf
from random import Random
from typing import Annotated, Literal

from problems.interface import Budget, InputError, Method, Params, Problem, S, Share, Tune

DEFAULT_SECONDS = 2.0
OPTIMISM = 3
"""The estimates of an exact method's time are rough, and a run that is cut short still helps."""
BOLDNESS = 100
"""The same for an exact method that measures its progress, and gives up when that is too slow."""
OPENING_SHARE = 0.1
"""For the search, before a doubtful attempt: a good solution to beat lets that prune more."""
Search = Literal["annealing", "evolution", "tabu", "ils", "lns", "guided"]


class AutoParams(Params):
    search: Annotated[
        Search, Tune(needs=(("ils", "lns"), "_minimised")), Tune(needs=("guided", "guided"))
    ] = "annealing"
    """The search for what `exact` leaves open; by default one that suits the problem's steps."""
    exact_share: Annotated[Share, Tune(0, 1)] = 0.8
    """The share of the budget that `exact` may take."""


def auto(problem: Problem[S], params: AutoParams, budget: Budget[S], rng: Random) -> None:
    """The exact method where that is quick, then a search until a proof; 2 s by default."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    if exact := problem.methods.get("exact"):
        _try_exact(exact, problem, params, budget, rng)
    if not budget.exhausted or not (budget.evaluations or budget.proved):
        _run_search(problem, params.search, budget, rng)


def _try_exact(
    exact: Method, problem: Problem[S], params: AutoParams, budget: Budget[S], rng: Random
) -> None:
    limit = budget.time_limit if budget.time_limit < inf else DEFAULT_SECONDS
    seconds, estimate = params.exact_share * limit, problem.exact_seconds()
    if not estimate < (BOLDNESS if exact.gives_up else OPTIMISM) * seconds:
        return
    if exact.gives_up and estimate > seconds:
        with budget.share(OPENING_SHARE):
            _run_search(problem, params.search, budget, rng)
        if budget.exhausted:
            return
    with budget.attempt(params.exact_share):
        exact.run(problem, exact.params(), budget, rng)


def _run_search(problem: Problem[S], name: str, budget: Budget[S], rng: Random) -> None:
    if name == "guided" and name not in problem.methods:
        raise InputError(f"parameters of auto: search: this problem has no method {name!r}")
    budget.message = None
    budget.engine.run(problem, name, {}, budget, rng)
