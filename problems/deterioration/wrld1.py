"""WRLD1: the batch with the least cost per unit of time, and the plan that repeats this rule."""

from math import inf
from typing import Any

import numpy as np

from problems.compiled import Array, kernel
from problems.deterioration import costs
from problems.deterioration.plant import BATCH, Plant
from problems.interface import Budget

SHORT_SIGHT = 12
"""The most blocks in a batch of the quick plan from which other methods start."""
CALL_REWORKS = 20_000_000
"""The reworks that one kernel call may have to cost, if no bound spares it any."""
Pair = tuple[int, int, float]
"""b, y, and their cost per unit of time."""
NO_PAIR = 0, 0, inf


def best_first_batch(plant: Plant, budget: Budget[Array]) -> tuple[int, dict[str, Any]] | None:
    """The most urgent product, and the answer to its WRLD1: any pair (b, y) within the demand."""
    index, anything = int(plant.due[plant.products["offset"]].argmin()), np.zeros(len(plant.due))
    if (pair := _timed_pair(plant, anything, index, 0, 0.0, 0, budget)) is None:
        return None
    return index, dict(zip(("blocks", "reworked", "cost_per_time"), pair, strict=True))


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
    steps = CALL_REWORKS // int(sight * (4 + plant.products["most_reworked"].max()) ** 2)
    size, time = 0, 0.0
    while (made < demands).any() and not budget.exhausted:
        if steps:
            size, time = _extend(plant, floors, plan, size, made, time, sight, steps)
            continue
        index = _most_urgent(plant, made)
        if pair := _timed_pair(plant, floors, index, int(made[index]), time, 1, budget):
            size, time = size + 1, time + _append(plant, plan, size, made, index, pair)
    hurried = bool((made < demands).any())
    size, _ = _extend(plant, floors, plan, size, made, time, SHORT_SIGHT, len(plan))
    return plan[:size].copy(), hurried


def _timed_pair(
    plant: Plant,
    floors: Array,
    index: int,
    made: int,
    start: float,
    fewest: int,
    budget: Budget[Array],
) -> Pair | None:
    """The best pair of any length, sought a few lengths at a time; None if time runs out."""
    product, best = plant.products[index], NO_PAIR
    width = 1 + CALL_REWORKS // (4 + int(product["most_reworked"])) ** 2
    for seen in range(0, (product["demand"] - made) // (product["block_size"] - 1), width):
        if seen and budget.exhausted:
            return None
        best = _best_pair(plant, floors, index, made, start, (seen, seen + width), fewest, best)
    return best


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
        pair = _best_pair(plant, floors, index, made[index], time, (0, sight), 1, NO_PAIR)
        if pair[0] == 0:
            break
        size, time = size + 1, time + _append(plant, plan, size, made, index, pair)
    return size, time


@kernel
def _append(plant: Plant, plan: Array, size: int, made: Array, index: int, pair: Pair) -> float:
    """Write the plan's next batch, and return its duration."""
    product, batch, (blocks, reworked, _) = plant.products[index], plan[size], pair
    batch.product, batch.disposed, batch.reworked = index, blocks - reworked, reworked
    made[index] += blocks * (product.block_size - 1) + reworked
    return costs.duration(product, blocks, reworked)


@kernel
def _most_urgent(plant: Plant, made: Array) -> int:
    """The product whose next item is due first, or -1 if all are finished."""
    urgent, earliest = -1, inf
    for index in range(len(made)):
        product = plant.products[index]
        due = plant.due[product.offset + made[index]]
        if made[index] < product.demand and due < earliest:
            urgent, earliest = index, due
    return urgent


@kernel
def _best_pair(
    plant: Plant,
    floors: Array,
    index: int,
    made: int,
    start: float,
    lengths: tuple[int, int],
    fewest: int,
    best: Pair,
) -> Pair:
    """The least f(b, y) / t(b, y) among pairs that leave a rest with a finite floor.

    A batch that is not the last reworks at least `fewest` items. `lengths` are the blocks up to
    which `best` stands already, and those beyond which a batch is taken only for want of another.
    """
    product, (seen, sight) = plant.products[index], lengths
    work, time = 0.0, start + product.setup_time
    for blocks in range(1, (product.demand - made) // (product.block_size - 1) + 1):
        if blocks > sight and best[0]:
            break
        work += costs.block_cost(plant, product, made, time)
        made, time = made + product.block_size - 1, time + product.block_size
        if blocks <= seen:
            continue
        rest = product.demand - made
        for reworked in range(min(fewest, rest), min(blocks, product.most_reworked, rest) + 1):
            cost = work + costs.fixed_cost(product, blocks, reworked)
            span = costs.duration(product, blocks, reworked)
            least = cost + costs.rework_floor(plant, product, made, time, reworked)
            if least < best[2] * span and floors[product.offset + made + reworked] < inf:
                rate = (cost + costs.rework_timing(plant, product, made, time, reworked)) / span
                if rate < best[2]:
                    best = blocks, reworked, rate
    return best
