"""The fast recursion for one product.

The states are the paper's (k, r, x), but a state may end in disposed blocks of a batch that is
still open. A step adds one disposed block, or closes the batch with y reworked blocks and pays its
setup cost, so that b drops out. A state is dropped if a bound shows that it cannot beat the best.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration import costs
from problems.deterioration.bounds import rest_floor
from problems.deterioration.plant import BATCH, Plant
from problems.interface import Budget

MAX_STATES = 150_000_000
CALL_STEPS = 1_000_000
SHORT_REWORK = 5
"""Up to this many reworks are costed faster than they are bounded."""
SEARCH = np.dtype(
    [
        ("batches", np.int64),
        ("reworks", np.int64),
        ("steps", np.int64),
        ("allowance", np.int64),
        ("best", np.float64),
        ("best_batches", np.int64),
        ("best_reworks", np.int64),
        ("best_blocks", np.int64),
        ("best_step", np.int64),
    ]
)
"""The row (k, x) that is next; what a call has spent and may spend; the best plan's last step."""


class Tables(NamedTuple):
    values: Array
    """The least cost by [k % 2, x, r]: only two layers of k are kept."""
    arrivals: Array
    """The step that gave each of those: y, or 0 for a disposed block."""
    trail: Array
    """The same for every state that was extended, at `row_starts[x] + k * width + r - x`."""
    row_starts: Array
    block_costs: Array
    """For the current row, by r."""
    closing_costs: Array
    """Setup, rework and holding cost by y."""
    search: Array


def count_states(plant: Plant) -> int:
    return int(_row_sizes(plant).sum())


def solve(plant: Plant, floors: Array, budget: Budget[Array]) -> None:
    """Each state that is extended counts as an evaluation."""
    sizes = _row_sizes(plant)
    ends, shape = sizes.cumsum(), (2, len(sizes), sizes[0])
    tables = Tables(
        np.full(shape, inf),
        np.zeros(shape, np.int16),
        np.empty(ends[-1], np.int16),
        ends - sizes,
        np.empty(sizes[0]),
        _closing_costs(plant),
        np.zeros(1, SEARCH),
    )
    tables.values[0, 0, 0] = 0
    search, done = tables.search[0], _shares_done(plant)
    search["best"] = best = budget.best_cost
    while search["batches"] < len(sizes):
        search["allowance"] = allowed = budget.allow(2**60) - 1
        if budget.exhausted or not allowed or budget.out_of_reach(done[search["batches"]]):
            return
        _advance(plant, floors, tables)
        budget.evaluations += allowed - int(search["allowance"])
        if search["best"] < best:
            best, plan = search["best"], _backtrack(plant, tables)
            budget.record(plan, costs.plan_cost(plant, plan))
        if search["allowance"] == 0:
            return
    budget.raise_bound(budget.best_cost)


def _row_sizes(plant: Plant) -> Array:
    """The number of states with x = 0, 1, ... reworks."""
    product = plant.products[0]
    demand, size = int(product["demand"]), int(product["block_size"])
    reworks = np.arange(demand // size + 1 if product["most_reworked"] else 1)
    return (reworks + 1) * ((demand - size * reworks) // (size - 1) + 1)


def _shares_done(plant: Plant) -> Array:
    """By k, the share of the states that can be reached with fewer batches."""
    sizes = _row_sizes(plant)
    batches = np.arange(len(sizes))
    before = np.append(0, (sizes // (batches + 1)).cumsum())
    ends = (batches * plant.products[0]["most_reworked"] + 1).clip(0, len(sizes))
    layers = before[ends] - before[batches]
    shares: Array = (layers.cumsum() - layers) / layers.sum()
    return shares


@kernel
def _closing_costs(plant: Plant) -> Array:
    product = plant.products[0]
    closing = np.empty(product.most_reworked + 1)
    for reworked in range(len(closing)):
        closing[reworked] = costs.fixed_cost(product, reworked, reworked)
    return closing


@inner_kernel
def _trail_row(plant: Plant, tables: Tables, batches: int, reworks: int) -> int:
    """Where r = 0 of the row (k, x) would lie in the trail."""
    product = plant.products[0]
    width = (product.demand - product.block_size * reworks) // (product.block_size - 1) + 1
    return int(tables.row_starts[reworks] + batches * width - reworks)


@kernel
def _advance(plant: Plant, floors: Array, tables: Tables) -> None:
    """Work through rows until the call's steps or the allowance of states run out."""
    search, rows = tables.search[0], len(tables.row_starts)
    search.steps = 0
    while search.batches < rows and search.steps < CALL_STEPS and search.allowance:
        _extend_row(plant, floors, tables, search.batches, search.reworks)
        search.reworks += 1
        search.steps += len(tables.block_costs)
        if search.reworks == min(rows, search.batches * plant.products[0].most_reworked + 1):
            search.batches += 1
            search.reworks = search.batches


@inner_kernel
def _extend_row(plant: Plant, floors: Array, tables: Tables, batches: int, reworks: int) -> None:
    """Extend the states (k, r, x) for every r, and clear them for the layer after next."""
    product, search, layer = plant.products[0], tables.search[0], batches % 2
    good, trail = product.block_size - 1, _trail_row(plant, tables, batches, reworks)
    known, most = 0, min(product.most_reworked, len(tables.row_starts) - 1 - reworks)
    values = tables.values[layer, reworks]
    for blocks in range(reworks, (product.demand - reworks) // good + 1):
        value = values[np.uint64(blocks)]
        if value == inf:
            continue
        values[np.uint64(blocks)] = inf
        made, time = good * blocks + reworks, costs.elapsed(product, batches, blocks, reworks)
        if value + rest_floor(plant, floors, product, made, time) >= search.best:
            continue
        if search.allowance == 0:
            return
        search.allowance -= 1
        tables.trail[trail + blocks] = tables.arrivals[layer, reworks, blocks]
        while made + most * product.block_size > product.demand:
            most -= 1
        for block in range(max(known, blocks), blocks + max(1, most)):
            start = costs.elapsed(product, batches, block, reworks) + product.setup_time
            cost = costs.block_cost(plant, product, good * block + reworks, start)
            tables.block_costs[block], known = cost, block + 1
            search.steps += good
        _dispose(plant, tables, blocks, value)
        _close(plant, floors, tables, blocks, value, most)


@inner_kernel
def _dispose(plant: Plant, tables: Tables, blocks: int, value: float) -> None:
    product, search = plant.products[0], tables.search[0]
    value += tables.block_costs[blocks] + product.disposal_cost
    at = search.batches % 2, search.reworks, blocks + 1
    if (blocks + 1) * (product.block_size - 1) + search.reworks == product.demand:
        _finish(tables, blocks, 0, value + product.last_setup_cost)
    elif value < tables.values[at]:
        tables.values[at], tables.arrivals[at] = value, 0


@inner_kernel
def _close(
    plant: Plant, floors: Array, tables: Tables, blocks: int, value: float, most: int
) -> None:
    """Close the batch with each y up to `most`. Unsigned indices spare numba its sign checks."""
    product, search = plant.products[0], tables.search[0]
    size, reworks, layer = product.block_size, search.reworks, np.uint64(1 - search.batches % 2)
    made = (size - 1) * blocks + reworks
    time = costs.elapsed(product, search.batches, blocks, reworks) + product.setup_time
    for reworked in range(1, most + 1):
        value += tables.block_costs[np.uint64(blocks + reworked - 1)]
        made, time = made + size - 1, time + size
        cost = value + tables.closing_costs[np.uint64(reworked)]
        if cost >= search.best:
            break
        at = layer, np.uint64(reworks + reworked), np.uint64(blocks + reworked)
        to_beat = min(tables.values[at], search.best - floors[np.uint64(made + reworked)])
        if cost >= to_beat:
            continue
        if reworked > SHORT_REWORK:
            if cost + costs.rework_floor(plant, product, made, time, reworked) >= to_beat:
                continue
            search.steps += reworked
        cost += costs.rework_timing(plant, product, made, time, reworked)
        if made + reworked == product.demand:
            _finish(tables, blocks, reworked, cost)
        elif cost < to_beat:
            tables.values[at], tables.arrivals[at] = cost, reworked
    search.steps += most


@inner_kernel
def _finish(tables: Tables, blocks: int, step: int, cost: float) -> None:
    search = tables.search[0]
    if cost < search.best:
        search.best, search.best_step, search.best_blocks = cost, step, blocks
        search.best_batches, search.best_reworks = search.batches, search.reworks


@kernel
def _backtrack(plant: Plant, tables: Tables) -> Array:
    search = tables.search[0]
    batches, reworks, blocks = search.best_batches, search.best_reworks, search.best_blocks
    plan = np.zeros(batches + 1, BATCH)
    plan[batches].reworked, plan[batches].disposed = search.best_step, search.best_step == 0
    while blocks:
        step = tables.trail[_trail_row(plant, tables, batches, reworks) + blocks]
        if step:
            batches -= 1
            plan[batches].reworked = step
        else:
            plan[batches].disposed += 1
        reworks, blocks = reworks - step, blocks - max(1, step)
    return plan
