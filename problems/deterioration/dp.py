"""Algorithm DP of the paper's section 3, for one product."""

from math import inf

import numpy as np

from problems.compiled import Array, kernel
from problems.deterioration.costs import batch_cost, elapsed, plan_cost
from problems.deterioration.plant import BATCH, Plant
from problems.interface import Budget

MAX_BLOCKS = 120
MAX_ITEMS = 1_000
CALL_STATES = 16


def fits(plant: Plant) -> bool:
    demand = plant.products[0]["demand"]
    return len(plant.products) == 1 and demand <= MAX_ITEMS and _most_blocks(plant) <= MAX_BLOCKS


def solve(plant: Plant, budget: Budget[Array]) -> None:
    """Fill F(k, r, x) for one k after another; each state counts as an evaluation."""
    demand, good = int(plant.products[0]["demand"]), int(plant.products[0]["block_size"]) - 1
    side = _most_blocks(plant) + 1
    values, choices = np.full((side, side, side), inf), np.zeros((side, side, side), BATCH)
    values[0, 0, 0] = 0
    for batches in range(1, side):
        for blocks in range(batches, side):
            last = demand - good * blocks
            states = min(blocks, last) - (batches - 1) + 1
            if states <= 0:
                break
            if budget.allow(states + 1) <= states:
                return
            for first in range(batches - 1, batches - 1 + states, CALL_STATES):
                if budget.exhausted:
                    return
                _fill_row(plant, values, choices, batches, blocks, first)
            budget.evaluations += states
            if last <= blocks and values[batches, blocks, last] < budget.best_cost:
                plan = _backtrack(choices, batches, blocks, last)
                budget.record(plan, plan_cost(plant, plan))
    budget.raise_bound(budget.best_cost)


def _most_blocks(plant: Plant) -> int:
    return int(plant.products[0]["demand"] // (plant.products[0]["block_size"] - 1))


@kernel
def _fill_row(
    plant: Plant, values: Array, choices: Array, batches: int, blocks: int, first: int
) -> None:
    """Step 2 for k + 1 = `batches`, r' = `blocks`, and some x' from `first` on.

    x' starts one lower than printed, as the last batch may rework nothing. Delta is not computed
    for a state that no schedule reaches.
    """
    product = plant.products[0]
    good = product.block_size - 1
    last = min(blocks, product.demand - good * blocks, first + CALL_STATES - 1)
    for reworks in range(first, last + 1):
        fewest = 0 if good * blocks + reworks == product.demand else 1
        for size in range(1, blocks + 1):
            for reworked in range(fewest, min(size, reworks, product.most_reworked) + 1):
                blocks_before, reworks_before = blocks - size, reworks - reworked
                value = values[batches - 1, blocks_before, reworks_before]
                if value == inf:
                    continue
                made = good * blocks_before + reworks_before
                start = elapsed(product, batches - 1, blocks_before, reworks_before)
                value += batch_cost(plant, product, made, start, size, reworked)
                if value < values[batches, blocks, reworks]:
                    values[batches, blocks, reworks] = value
                    choice = choices[batches, blocks, reworks]
                    choice.disposed, choice.reworked = size - reworked, reworked


def _backtrack(choices: Array, batches: int, blocks: int, reworks: int) -> Array:
    plan = np.empty(batches, BATCH)
    for batch in range(batches, 0, -1):
        plan[batch - 1] = choice = choices[batch, blocks, reworks]
        blocks -= int(choice["disposed"] + choice["reworked"])
        reworks -= int(choice["reworked"])
    return plan
