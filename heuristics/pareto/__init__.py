"""Two-phase Pareto local search, after Paquete and Stützle (2003) and Lust and Teghem (2010).

for each objective alone, and then for ever finer mixtures of them:
    run a search on that weighted sum, from the best solution on the front for it
for the rest of the budget:
    try neighbours of a solution on the front, and children of two that lie near each other

Each feasible solution that is evaluated on the way joins the front, unless one there is as good.
"""

from collections.abc import Iterator
from itertools import count
from math import inf
from random import Random
from typing import Annotated, Any

from pydantic import Field, field_validator

from heuristics.annealing import refining
from heuristics.engine.search import first_solution, search
from heuristics.engine.walk import Walk
from problems.interface import Budget, Count, Params, Problem, Share, Tune
from problems.interface.budget import DEFAULT_EVALUATIONS
from problems.interface.problem import overrides

LEAST_A_SUM, LEAST_CHECKS = 300, 20
"""The evaluations that a weighted sum should get, and how often the second phase takes stock."""
NEIGHBOURS, CHILDREN, MATES = 100, 4, 12
"""For one solution in the second phase. Its mate is the nearest of so many."""


class ParetoParams(Params):
    search: Any = "annealing"
    """The search for each weighted sum: a name, or in Python a method of your own."""
    params: dict[str, Any] = Field(default_factory=dict)
    """That search's parameters."""
    weights: Annotated[Count, Field(le=10_000), Tune(3, 300, log=True)] = 60
    """Weighted sums to search; fewer if the budget is small."""
    local_search: Annotated[Share, Tune(0, 0.9)] = 0.3
    """The share of the budget for the local search on the front."""

    @field_validator("search")
    @classmethod
    def _refuse_files(cls, search: Any) -> Any:
        if isinstance(search, str) and ".py:" in search:
            raise ValueError(f"give {search} as the method itself, which then runs as in pareto")
        return search


def pareto(problem: Problem[Any], params: ParetoParams, budget: Budget[Any], rng: Random) -> None:
    """Several objectives: a search along changing weights, then local search on the front."""
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    front, share = budget.front, 1 - params.local_search
    affordable = share * budget.max_evaluations / LEAST_A_SUM
    sums = int(max(front.size, min(params.weights, affordable)))
    for number, weights in zip(range(sums), _weights(front.size), strict=False):
        if budget.exhausted or not share:
            break
        is_later = number >= front.size and params.search == "annealing"
        left = (share - budget.progress) / (sums - number)
        with budget.stage(
            problem, *budget.part_of(max(left, 0.1 * share / sums)), front.aim(weights)
        ):
            settings = (refining(problem) if is_later else {}) | params.params
            budget.engine.run(problem, params.search, settings, budget, rng)
        front.take_stock()
    while not budget.exhausted:
        with budget.stage(problem, *budget.part_of(params.local_search / LEAST_CHECKS or 1)):
            _search_front(problem, budget, rng)
        front.take_stock()


def _weights(size: int) -> Iterator[Any]:
    """Each objective nearly alone, and then points that fill the simplex evenly (Roberts 2018)."""
    import numpy as np

    yield from np.eye(size) + 1e-3
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / size)
    for number in count():
        cuts = np.sort((0.5 + number * ratio ** -np.arange(1.0, size)) % 1)
        yield np.diff(cuts, prepend=0, append=1) + 1e-3


def _search_front(problem: Problem[Any], budget: Budget[Any], rng: Random) -> None:
    front, breeds = budget.front, overrides(getattr(problem, "_viewed", problem), "crossover")
    while not budget.exhausted:
        if not len(points := front.points):
            budget.run("annealing", first_solution(problem, budget, rng))
            return
        row, *mates = (rng.randrange(len(points)) for _ in range(1 + MATES))
        distances = abs((points[mates] - points[row]) / front.steps).sum(axis=1)
        distances[distances == 0] = inf
        mother, father = front.solution(row), front.solution(mates[distances.argmin()])
        start = budget.evaluate(mother)
        for _ in range(CHILDREN * breeds):
            if not budget.exhausted:
                child = budget.evaluate(problem.crossover(mother, father, rng))
                start = child if child.feasible else start
        budget.run(look_around, start, NEIGHBOURS)


@search
def look_around(walk: Walk, params: Params) -> None:
    """Try random moves, and make none."""
    while walk.has_budget():
        walk.try_move(walk.random_move())
