"""Where searches begin. The myopic rule can fall ever further behind, so steady plans compete."""

from bisect import bisect_left
from itertools import product as cartesian
from math import inf

import numpy as np

from problems.compiled import Array, kernel
from problems.deterioration.costs import plan_cost
from problems.deterioration.moves import complete
from problems.deterioration.plant import BATCH, Plant
from problems.deterioration.wrld1 import quick_plan
from problems.interface import Budget

REWORKED = (1, 2, 3, 5, 8, 16, 64)
DISPOSED = (0, 1, 3, 12)


def construct(plant: Plant, floors: Array, budget: Budget[Array]) -> Array:
    """The best of the WRLD1 rule on short batches and, while time lasts, of steady plans."""
    best = quick_plan(plant, floors)
    least, demands = plan_cost(plant, best), plant.products["demand"]
    owners = np.repeat(np.arange(len(demands)), demands + 1)
    by_due_date, draws = plant.due.argsort(kind="stable"), np.zeros(1, np.uint64)
    sizes = REWORKED[: bisect_left(REWORKED, plant.products["most_reworked"].max()) + 1]
    for reworked, disposed in cartesian(sizes, DISPOSED):
        if budget.exhausted and least < inf:
            break
        plan = complete(plant, _steady(plant, by_due_date, owners, disposed, reworked), draws)
        if (cost := plan_cost(plant, plan)) < least or len(best) == 0:
            best, least = plan, cost
    return best.copy()


@kernel
def _steady(plant: Plant, by_due_date: Array, owners: Array, disposed: int, reworked: int) -> Array:
    """A draft with a batch for each due date that the earlier batches do not cover."""
    draft, size, made = np.empty(len(owners), BATCH), 0, np.zeros(len(plant.products), np.int64)
    for entry in by_due_date:
        index = owners[entry]
        product = plant.products[index]
        if made[index] <= entry - product.offset < product.demand:
            batch = draft[size]
            batch.product, batch.disposed = index, disposed
            batch.reworked = min(reworked, product.most_reworked)
            good = disposed * (product.block_size - 1) + batch.reworked * product.block_size
            made[index] += max(1, good)
            size += 1
    return draft[:size]
