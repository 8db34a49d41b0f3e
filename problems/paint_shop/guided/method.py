"""The method `guided`: annealing on the landscape of landscape.py."""

from functools import cache
from random import Random
from typing import Annotated

from pydantic import Field

from problems.compiled import Array, warm_up
from problems.interface import Budget, Params, Positive, Tune
from problems.paint_shop.exact.counting import load_solver
from problems.paint_shop.exact.explorer import Explorable
from problems.paint_shop.guided import scoring
from problems.paint_shop.guided.landscape import PENALTY, ScoredPlans
from problems.paint_shop.guided.prices import TOLERANCE, time_unit

DEFAULT_EVALUATIONS = 200_000
PROBES = 60


class GuidedParams(Params):
    heat: Annotated[Positive, Tune(0.1, 3, log=True)] = 0.5
    """The first temperature, in units between an operation's time and a small batch's."""
    cooling: Annotated[Positive, Field(le=1), Tune(0.02, 1, log=True)] = 0.15
    """The last temperature, as a share of the first."""
    tolerance: Annotated[Positive, Tune(0.1, 10, log=True)] = TOLERANCE
    """How much waste by changes of colour a move may add on average, in the same units."""


def guided(problem: Explorable, params: GuidedParams, budget: Budget[Array], rng: Random) -> None:
    """Annealing among the changes of colour and the sizes that the counting bound shows."""
    prepare(problem, budget)
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    _search(problem, params, budget, rng)


def prepare(problem: Explorable, budget: Budget[Array]) -> None:
    with budget.paused():
        load_solver()
        _compile(type(problem))


def _search(problem: Explorable, params: GuidedParams, budget: Budget[Array], rng: Random) -> None:
    if budget.best is None:
        problem.begin(budget, rng)
    landscape = ScoredPlans(problem, budget, params.tolerance)
    while budget.best is None and not budget.exhausted:
        problem.anneal(budget.evaluate(problem.random_solution(rng)), budget, rng, PROBES, 0.0)
    if budget.best and not budget.exhausted:
        schedule = {"temperature": params.heat * time_unit(problem.shop), "cooling": params.cooling}
        budget.engine.run(
            problem, "annealing", {"rounds": 1} | schedule | PENALTY, budget, rng, landscape
        )


@cache
def _compile(model: type[Explorable]) -> None:
    def exercise() -> None:
        problem = model.sample()
        _search(problem, GuidedParams(), Budget(problem.cost, 2), Random(0))

    warm_up("paint-shop guided search", exercise, scoring.rate)
