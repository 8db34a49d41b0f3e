"""The default method: the problem's exact method where that is quick, and then a search.

Which search is best depends on the budget and on the instance, so a race decides:

    run annealing from the start for a small share of the budget, and a rival that suits the problem
    let the one that got furthest go on from the best solution, for the rest
"""

from math import inf
from random import Random
from typing import Annotated, Literal

from heuristics.engine.search import first_solution
from problems.interface import Budget, InputError, Method, Params, Problem, S, Share, Tune
from problems.interface.stepwise import rival_of

DEFAULT_SECONDS = 2.0
OPTIMISM = 3
"""The estimates of an exact method's time are rough, and a run that is cut short still helps."""
BOLDNESS = 100
"""The same for an exact method that measures its progress, and gives up when that is too slow."""
OPENING_SHARE = 0.1
"""For the search, before a doubtful attempt: a good solution to beat lets that prune more."""
RIVALS_SHARE, ANNEALING_SHARE = 0.05, 0.1
"""Of the budget, in a race. Annealing gets more, as it gains more from a longer run."""
Search = Literal["annealing", "evolution", "tabu", "ils", "lns", "guided", "race"]


class AutoParams(Params):
    search: Annotated[
        Search, Tune(needs=(("ils", "lns", "race"), "_minimised")), Tune(needs=("guided", "guided"))
    ] = "annealing"
    """The search for what `exact` leaves open; `race` tries two that suit the problem."""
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
    if name != "race":
        budget.engine.run(problem, name, {}, budget, rng)
    elif budget.stall < inf:  # A second run from the start would look like a stall.
        budget.engine.run(problem, rival_of(problem), {}, budget, rng)
    else:
        _race(problem, budget, rng)


def _race(problem: Problem[S], budget: Budget[S], rng: Random) -> None:
    """The better solution wins, or else the smaller violation; at a tie, the rival."""
    start, ends = first_solution(problem, budget, rng), {}
    evaluations, seconds = budget.max_evaluations, budget.time_limit
    for name, share in (rival_of(problem), RIVALS_SHARE), ("annealing", ANNEALING_SHARE):
        if budget.penalty:  # The weight at which one search ends would mislead the next.
            budget.penalty.weight = budget.penalty.first
        if evaluations < inf:
            ends[name] = budget.run(name, start, evaluations=max(1, int(share * evaluations)))
        else:
            ends[name] = budget.run(name, start, seconds=share * seconds)
    winner = min(ends, key=lambda name: (ends[name].violation, ends[name].objective))
    cooled = {"rounds": 1} if winner == "annealing" and budget.best else {}
    budget.run(winner, budget.best or ends[winner], None, None, **cooled)
