"""A good timetable and period for given multipliers: annealing on the order, then an LP."""

from copy import copy
from functools import cached_property
from random import Random
from typing import Self

import numpy as np

from problems.basic_period.instance import Instance
from problems.basic_period.start import packed
from problems.compiled import Array
from problems.interface import Budget, Scored
from problems.published.compiled_model import CompiledModel

STAGES = 12
HOT, COLD = 0.05, 0.0005
"""Temperatures, as shares of the mean cost of a product."""
MAX_LP_LOTS = 60
WORTH_POLISHING = 1.005


class Timed(CompiledModel[Instance]):
    """What the model's own methods need of it."""

    @cached_property
    def with_fixed_multipliers(self) -> Self:
        """The same problem, whose moves change only the times and the period."""
        twin = copy(self)
        twin.data = self.data._replace(largest=0)
        return twin


def time_lots(
    problem: Timed, multipliers: Array, moves: int, budget: Budget[Array], rng: Random
) -> float:
    """Record the best plan found with these multipliers, and return its cost."""
    first = budget.evaluate(packed(problem.data, multipliers))
    return improve(problem.with_fixed_multipliers, first, moves, budget, rng).cost


def improve(
    problem: Timed, current: Scored[Array], moves: int, budget: Budget[Array], rng: Random
) -> Scored[Array]:
    """Anneal with the problem's moves, and polish a promising result."""
    if not current.feasible:
        return current
    best, record, count = current, budget.best_cost, len(problem.data.products)
    for heat in np.geomspace(HOT, COLD, STAGES).tolist():
        current = problem.anneal(
            current, budget, rng, -(-moves // STAGES), heat * best.cost / count
        )
        best = current if current.cost < best.cost else best
    if budget.best and budget.best_cost < record:
        best = budget.best
    if len(best.solution) > MAX_LP_LOTS or best.cost > WORTH_POLISHING * budget.best_cost:
        return best
    with budget.paused():
        from problems.basic_period.timetable import Timetable

    multipliers = best.solution["multiplier"][:count]
    return Timetable(problem.data, multipliers, best.cost).polish(best, budget)
