"""WRLD1: the batch with the least cost per unit of time, and the plan that repeats this rule."""

from math import inf
from typing import Any

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration import costs
from problems.deterioration.plant import BATCH, Plant, Row
from problems.interface import Budget

SHORT_SIGHT = 12
"""The most blocks in a batch of the quick plan from which other methods start."""
CALL_PAIRS = 1_000_000


def best_first_batch(plant: Plant) -> tuple[int, dict[str, Any]]:
    """The most urgent product, and the answer to its WRLD1: any pair (b, y) within the demand."""
    anything = np.zeros(len(plant.due))
    index, blocks, reworked, rate = _first_batch(plant, anything)
    return index, {"blocks": blocks, "reworked": reworked, "cost_per_time": rate}


def quick_plan(plant: Plant, floors: Array) -> Array:
    """The repeated rule on short batches."""
    plan, made = np.empty(len(plant.due), BATCH), np.zeros(len(plant.products), np.int64)
    size, _ = _extend(plant, floors, plan, 0, made, 0.0, SHORT_SIGHT, len(plan))
    return plan[:size].copy()


def repeated_plan(plant: Plant, floors: Array, budget: Budget[Array]) -> tuple[Array, bool]:
    """The repeated rule, and whether time ran out, so that it ended on short batches."""
    plan, made = np.empty(len(plant.due), BATCH), np.zeros(len(plant.products), np.int64)
    demands = plant.products["demand"]
    sight = int((demands // (plant.products["block_size"] - 1)).max())
    steps = 1 + CALL_PAIRS // int(sight * (1 + plant.products["most_reworked"].max()))
    size, time = 0, 0.0
    while (made < demands).any() and not budget.exhausted:
        size, time = _extend(plant, floors, plan, size, made, time, sight, steps)
    hurried = bool((made < demands).any())
    size, _ = _extend(plant, floors, plan, size, made, time, SHORT_SIGHT, len(plan))
    return plan[:size].copy(), hurried


@kernel
def _first_batch(plant: Plant, floors: Array) -> tuple[int, int, int, float]:
    index = _most_urgent(plant, np.zeros(len(plant.products), np.int64))
    product = plant.products[index]
    blocks, reworked, rate = _best_pair(plant, floors, product, 0, 0.0, product.demand, 0)
    return index, blocks, reworked, rate


@kernel
def _extend(
    plant: Plant,
    floors: Array,
    plan: Array,
    size: int,
    made: Array,
    time: float,
    sight: int,
    steps: int,
) -> tuple[int, float]:
    """Add up to `steps` batches to the first `size` of `plan`; return its new size and end."""
    for _ in range(steps):
        index = _most_urgent(plant, made)
        if index < 0:
            break
        product = plant.products[index]
        blocks, reworked, _ = _best_pair(plant, floors, product, made[index], time, sight, 1)
        if blocks == 0:
            break
        batch = plan[size]
        batch.product, batch.disposed, batch.reworked = index, blocks - reworked, reworked
        made[index] += blocks * (product.block_size - 1) + reworked
        size, time = size + 1, time + costs.duration(product, blocks, reworked)
    return size, time


@inner_kernel
def _most_urgent(plant: Plant, made: Array) -> int:
    """The product whose next item is due first, or -1 if all are finished."""
    urgent, earliest = -1, inf
    for index in range(len(made)):
        product = plant.products[index]
        due = plant.due[product.offset + made[index]]
        if made[index] < product.demand and due < earliest:
            urgent, earliest = index, due
    return urgent


@inner_kernel
def _best_pair(
    plant: Plant, floors: Array, product: Row, made: int, start: float, sight: int, fewest: int
) -> tuple[int, int, float]:
    """The least f(b, y) / t(b, y) among pairs that leave a rest with a finite floor.

    A batch that is not the last reworks at least `fewest` items. One of more than `sight` blocks
    is taken only for want of a shorter one.
    """
    best, work, time = (0, 0, inf), 0.0, start + product.setup_time
    for blocks in range(1, (product.demand - made) // (product.block_size - 1) + 1):
        if blocks > sight and best[0]:
            break
        work += costs.block_cost(plant, product, made, time)
        made, time = made + product.block_size - 1, time + product.block_size
        rest = product.demand - made
        for reworked in range(min(fewest, rest), min(blocks, product.most_reworked, rest) + 1):
            cost = work + costs.fixed_cost(product, blocks, reworked)
            span = costs.duration(product, blocks, reworked)
            least = cost + costs.rework_floor(plant, product, made, time, reworked)
            if least < best[2] * span and floors[product.offset + made + reworked] < inf:
                rate = (cost + costs.rework_cost(plant, product, made, time, reworked)) / span
                if rate < best[2]:
                    best = blocks, reworked, rate
    return best
