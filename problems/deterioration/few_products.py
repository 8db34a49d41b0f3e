"""The recursion for Multi-WRLD. A state holds one stage (k, r, x) of each product."""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration import costs
from problems.deterioration.bounds import rest_floor
from problems.deterioration.plant import BATCH, Plant, Row, can_make
from problems.interface import Budget

MAX_STATES = 30_000_000
MAX_BLOCKS = 100
CALL_STEPS = 500_000
EARLY_WORK = 0.65
"""The share of the work done is about this power of that of the states: early ones branch more."""
STAGE = np.dtype([(name, np.int64) for name in ("blocks", "reworks", "batches", "bare")])
"""r, x, the batches with rework, and 1 after a last batch without."""
AXIS = np.dtype([(name, np.int64) for name in ("stride", "count", "first", "side", "box")])
"""A product's digit in a state's number, and where its stages and its box of `numbers` begin."""


class Tables(NamedTuple):
    axes: Array
    stages: Array
    numbers: Array
    """For each product, a flat box from (r, x, k, bare) to the stage's number."""
    values: Array
    parents: Array


def count_states(plant: Plant) -> float:
    """Infinite beyond the limits."""
    states = 1
    for product in plant.products:
        if product["demand"] // (product["block_size"] - 1) > MAX_BLOCKS:
            return inf
        states *= int(np.count_nonzero(_possible_stages(product)))
        if states > MAX_STATES:
            return inf
    return states


def solve(plant: Plant, floors: Array, budget: Budget[Array]) -> None:
    """Each state that is extended counts as an evaluation."""
    tables, state = _tables(plant), 0
    for first in range(0, len(tables.values), CALL_STEPS):
        if budget.exhausted:
            return
        part = slice(first, first + CALL_STEPS)
        tables.values[part], tables.parents[part] = inf, 0
    tables.values[0] = 0
    while state < len(tables.values):
        allowed = budget.allow(2**60) - 1
        done = (state / len(tables.values)) ** EARLY_WORK
        if budget.exhausted or not allowed or budget.out_of_reach(done):
            return
        state, extended, end = _advance(plant, floors, tables, state, budget.best_cost, allowed)
        budget.evaluations += extended
        if end:
            plan = _backtrack(tables, end)
            budget.record(plan, costs.plan_cost(plant, plan))
    budget.raise_bound(budget.best_cost)


def _possible_stages(product: Row) -> Array:
    """A mask over (r, x, k, bare) of the stages that lie on some plan."""
    demand, size, most = (int(product[name]) for name in ("demand", "block_size", "most_reworked"))
    side = demand // (size - 1) + 1
    blocks, reworks, batches, bare = np.ogrid[:side, :side, :side, :2]
    rest = demand - (size - 1) * blocks - reworks
    reached = (batches <= reworks) & (reworks <= most * batches) & (reworks + bare <= blocks)
    reached &= (batches + bare > 0) | (blocks == 0)
    possible: Array = reached & can_make(rest, size, most > 0) & (bare * rest == 0)
    return possible


def _tables(plant: Plant) -> Tables:
    """`values` and `parents` are left blank, as filling them takes time."""
    axes, stages, numbers = [], [], []
    states, first, box = 1, 0, 0
    for product in plant.products:
        possible = _possible_stages(product)
        stages.append(np.ascontiguousarray(np.argwhere(possible), np.int64).view(STAGE).ravel())
        numbers.append(possible.cumsum() - 1)
        count = len(stages[-1])
        axes.append((states, count, first, len(possible), box))
        states, first, box = states * count, first + count, box + possible.size
    values, parents = np.empty(states), np.empty(states, np.int32)
    return Tables(
        np.array(axes, AXIS), np.concatenate(stages), np.concatenate(numbers), values, parents
    )


@inner_kernel
def _stage(tables: Tables, state: int, index: int) -> Row:
    axis = tables.axes[index]
    return tables.stages[axis.first + state // axis.stride % axis.count]


@inner_kernel
def _made(product: Row, stage: Row) -> int:
    return int((product.block_size - 1) * stage.blocks + stage.reworks)


@kernel
def _advance(
    plant: Plant, floors: Array, tables: Tables, state: int, best: float, allowed: int
) -> tuple[int, int, int]:
    """Extend states in turn; return the next, the number extended, and a better end state or 0."""
    steps, extended, end, rests = 0, 0, 0, np.empty(len(plant.products))
    while state < len(tables.values) and steps < CALL_STEPS and extended < allowed:
        value = tables.values[state]
        if value < best:
            time, unmade = _position(plant, tables, state)
            rest = 0.0
            for index in range(len(rests)):
                product = plant.products[index]
                made = _made(product, _stage(tables, state, index))
                rests[index] = rest_floor(plant, floors, product, made, time)
                rest += rests[index]
            if unmade == 0:
                best, end = value, state
            elif value + rest < best:
                extended += 1
                for index in range(len(rests)):
                    ceiling = best - (rest - rests[index])
                    steps += _add_batches(plant, floors, tables, state, index, time, ceiling)
            steps += len(rests)
        state, steps = state + 1, steps + 1
    return state, extended, end


@inner_kernel
def _position(plant: Plant, tables: Tables, state: int) -> tuple[float, int]:
    """The time at which a state ends, and the items that it leaves to be made."""
    time, unmade = 0.0, 0
    for index in range(len(plant.products)):
        product, stage = plant.products[index], _stage(tables, state, index)
        time += costs.elapsed(product, stage.batches, stage.blocks, stage.reworks)
        time += stage.bare * product.setup_time
        unmade += product.demand - _made(product, stage)
    return time, unmade


@inner_kernel
def _add_batches(
    plant: Plant, floors: Array, tables: Tables, state: int, index: int, time: float, ceiling: float
) -> int:
    """Try each batch of one product that can stay below `ceiling`; return the steps taken."""
    product, axis, stage = plant.products[index], tables.axes[index], _stage(tables, state, index)
    made, value, steps = _made(product, stage), tables.values[state], 0
    others = state - state // axis.stride % axis.count * axis.stride
    time += product.setup_time
    for blocks in range(1, (product.demand - made) // (product.block_size - 1) + 1):
        value += costs.block_cost(plant, product, made, time)
        made, time = made + product.block_size - 1, time + product.block_size
        steps += product.block_size
        if value >= ceiling:
            break
        rest = product.demand - made
        for reworked in range(min(1, rest), min(blocks, product.most_reworked, rest) + 1):
            cost = value + costs.fixed_cost(product, blocks, reworked)
            steps += 1 + reworked
            if cost + floors[product.offset + made + reworked] >= ceiling:
                continue
            cost += costs.rework_timing(plant, product, made, time, reworked)
            cell = (stage.blocks + blocks) * axis.side + stage.reworks + reworked
            cell = 2 * (cell * axis.side + stage.batches) + (2 if reworked else 1)
            successor = others + tables.numbers[axis.box + cell] * axis.stride
            if cost < tables.values[successor]:
                tables.values[successor], tables.parents[successor] = cost, state
    return steps


def _backtrack(tables: Tables, state: int) -> Array:
    axes, batches = tables.axes, []
    while state:
        parent = int(tables.parents[state])
        after, before = (
            tables.stages[axes["first"] + each // axes["stride"] % axes["count"]]
            for each in (state, parent)
        )
        blocks, reworks = (after[name] - before[name] for name in ("blocks", "reworks"))
        batches.append((blocks.argmax(), blocks.max() - reworks.max(), reworks.max()))
        state = parent
    return np.array(batches[::-1], BATCH)
