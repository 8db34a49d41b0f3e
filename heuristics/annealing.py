"""Its inner loop is in problems/interface/loops/annealing.py."""

from math import inf
from random import Random
from statistics import median
from typing import Annotated

from pydantic import Field

from heuristics.beginning import first_solution, repriced
from problems.interface import Budget, Method, Params, Problem, S, Scored, Tune
from problems.interface.budget import DEFAULT_EVALUATIONS
from problems.interface.fields import Count, Positive
from problems.interface.loops.annealing import cool
from problems.interface.stepwise import lists_moves, walk_from

PROBES = 60
MAX_STRETCH = 5_000
"""The most moves at one temperature."""


class AnnealingParams(Params):
    heat: Annotated[Positive, Tune(0.01, 10, log=True)] = 0.3
    """The first temperature of a round, in units of the median change that a move makes."""
    cooling: Annotated[Positive, Field(le=1), Tune(1e-5, 0.5, log=True)] = 0.003
    """The last temperature of a round, as a share of its first."""
    rounds: Annotated[Count, Field(le=10_000), Tune(1, 10, log=True)] = 2
    """Times to cool; each round after the first reheats the best solution."""


def annealing(problem: Problem[S], params: AnnealingParams, budget: Budget[S], rng: Random) -> None:
    """Take random moves, uphill ones less and less often as the budget runs out."""
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    current = first_solution(problem, budget, rng)
    while budget.best is None and budget.penalty is None and not budget.exhausted:
        current = problem.anneal(current, budget, rng, PROBES, 0.0)
        if budget.best is None and not budget.exhausted:
            current = budget.evaluate(problem.random_solution(rng))
    for rounds_left in range(params.rounds, 0, -1):
        with budget.share(1 / rounds_left):
            if not budget.exhausted:
                current = _cool(problem, budget.best or current, params, budget, rng)


def _cool(
    problem: Problem[S], current: Scored[S], params: AnnealingParams, budget: Budget[S], rng: Random
) -> Scored[S]:
    first = params.heat * _typical_change(problem, current, budget, rng)
    if lists_moves(problem, budget):
        (walk := walk_from(problem, current, budget)).run(cool, rng, first, float(params.cooling))
        return walk.position
    begun, spent = budget.progress, budget.evaluations
    while not budget.exhausted:
        heat = first * params.cooling ** ((budget.progress - begun) / (1 - begun))
        # A stretch is short beside the moves so far, however long a move takes.
        stretch = min(10 + (budget.evaluations - spent) // 40, MAX_STRETCH)
        current = problem.anneal(current, budget, rng, stretch, heat)
    return current


def _typical_change(
    problem: Problem[S], origin: Scored[S], budget: Budget[S], rng: Random
) -> float:
    changes, origin = [], repriced(origin, budget)
    with budget.share(0.1, PROBES):
        while not budget.exhausted:
            probe = budget.evaluate(problem.random_neighbour(origin.solution, rng))
            if budget.slack(origin.cost) < (change := abs(probe.cost - origin.cost)) < inf:
                changes.append(change)
    return median(changes) if changes else 0.01 * abs(origin.cost)


METHOD = Method(annealing, AnnealingParams)
