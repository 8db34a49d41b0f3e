"""The exact recursion over (items made of each product, time), kept to its most promising states.

A state's estimate is its cost plus the priced values of what is left. States with as many items
made compete for the slots of one level, which they reach by a hash: so equal states meet, and
each seed keeps other ones. The best of a level's slots are extended.
"""

from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration import work
from problems.deterioration.plant import BATCH, Plant, Row, step_reach
from problems.deterioration.relaxation import (
    Values,
    closing,
    most_steps,
    next_block,
    opening_cost,
    paid_at,
    step_items,
    step_time,
    value_at,
)
from problems.interface import Budget

SLOTS = 4
"""For each state that a level extends."""
SUMS_KEPT = 256
_STEP = [("parent", np.int32), ("product", np.int16), ("reworked", np.int16)]
STEP = np.dtype(_STEP)
STATE = np.dtype([(name, np.float64) for name in ("estimate", "cost", "time")] + _STEP)
MIXER = np.uint64(0x9E3779B97F4A7C15)


class Beam(NamedTuple):
    levels: Array
    """The slots of the levels that a step can reach, reused in turn."""
    trail: Array
    """The step to each extended state, at level * width + its turn."""
    made: Array
    """The items made of each product, for the latest states of the trail."""
    salts: Array
    """What an item of each product adds to a state's hash."""
    width: int
    grain: float
    """States that differ only by less than this in time count as equal."""


def least_work(plant: Plant) -> float:
    """Of a beam of width 1."""
    return len(plant.due) * work.of_a_state(plant)


def width_for(plant: Plant, effort: float) -> int:
    """The width that this much work allows, within memory and with levels that end soon."""
    a_level = SLOTS * STATE.itemsize + 4 * len(plant.products)
    by_memory = work.MAX_BYTES / (step_reach(plant) * a_level + len(plant.due) * STEP.itemsize)
    by_call = 2 * work.A_CALL / work.of_a_state(plant)
    return max(1, int(min(effort / least_work(plant), by_memory, by_call)))


def search(
    plant: Plant,
    floors: Array,
    values: Values,
    width: int,
    grain: float,
    budget: Budget[Array],
    rng: Random,
) -> Array | None:
    """The best plan, if the budget lasts."""
    products, total = len(plant.products), int(plant.products["demand"].sum())
    beam = Beam(
        np.zeros((step_reach(plant), SLOTS * width), STATE),
        np.empty(total * width, STEP),
        np.zeros((step_reach(plant) * width, products), np.int32),
        np.array([rng.getrandbits(64) for _ in range(products)], np.uint64),
        width,
        grain,
    )
    beam.levels["estimate"] = inf
    beam.levels[0, 0] = 0, 0, 0, -1, 0, 1
    a_level = width * work.of_a_state(plant)
    count = 1 + int(work.A_CALL / a_level)
    for level in range(0, total, count):
        end = min(total, level + count)
        if not work.spend(budget, a_level * (end - level)):
            return None
        _advance(plant, floors, values, beam, level, end)
    ends = beam.levels[total % len(beam.levels)]
    ends = ends[ends["estimate"] < inf]
    return _backtrack(beam.trail, ends[ends["cost"].argmin()]) if len(ends) else None


@kernel
def _advance(plant: Plant, floors: Array, values: Values, beam: Beam, first: int, end: int) -> None:
    """Extend the best states of these levels."""
    sums = np.empty(SUMS_KEPT)
    for level in range(first, end):
        states, turn = beam.levels[level % len(beam.levels)], 0
        cutoff = _cutoff(states, beam.width)
        for state in states:
            if state.estimate <= cutoff and turn < beam.width:
                number = level * beam.width + turn
                _enter(plant, beam, state, number)
                sums[:] = inf
                _extend(plant, floors, values, beam, state, number, sums)
                turn += 1
            state.estimate = inf


@inner_kernel
def _cutoff(states: Array, width: int) -> float:
    """An estimate that the best state meets, and about `width` in all but no more."""
    low, high = inf, -inf
    for state in states:
        if state.estimate < inf:
            low, high = min(low, state.estimate), max(high, state.estimate)
    middle = high
    for _ in range(12 if low < inf else 0):
        count = 0
        for state in states:
            count += state.estimate <= middle
        low, high = (middle, high) if count <= width else (low, middle)
        if 0.9 * width <= count <= width or low == high:
            break
        middle = (low + high) / 2
    return min(low, high)


@inner_kernel
def _enter(plant: Plant, beam: Beam, state: Row, number: int) -> None:
    step = beam.trail[number]
    step.parent, step.product, step.reworked = state.parent, state.product, state.reworked
    if state.parent >= 0:
        made, before = beam.made[number % len(beam.made)], beam.made[state.parent % len(beam.made)]
        for index in range(len(made)):
            made[index] = before[index]
        made[state.product] += step_items(plant.products[state.product], state.reworked)


@inner_kernel
def _extend(
    plant: Plant, floors: Array, values: Values, beam: Beam, state: Row, number: int, sums: Array
) -> None:
    """Take each step of the open batch, or if there is none, of a new batch of each product."""
    made, key = beam.made[number % len(beam.made)], np.uint64(0)
    for index in range(len(made)):
        key += beam.salts[index] * np.uint64(2 * made[index])
    is_open = state.reworked == 0 and made[state.product] < plant.products[state.product].demand
    first, count = (np.int64(state.product), 1) if is_open else (0, len(made))
    for index in range(first, first + count):
        product, before = plant.products[index], made[index]
        cost = state.cost + (0.0 if is_open else opening_cost(product))
        time = state.time + (0.0 if is_open else product.setup_time)
        for reworked in range(most_steps(product, before) if before < product.demand else 0):
            cost += next_block(plant, product, before, time, reworked)
            items, end = step_items(product, reworked), time + step_time(product, reworked)
            if floors[product.offset + before + items] == inf:
                continue
            stays_open = reworked == 0 and before + items < product.demand
            free = end + stays_open * product.block_size
            rest = _all_values(plant, values, made, state.time, free, sums) + paid_at(values, end)
            rest -= value_at(values, values.closed, product, before, free)
            table = values.opened if stays_open else values.closed
            rest += value_at(values, table, product, before + items, end)
            code = key + beam.salts[index] * np.uint64(2 * items + stays_open)
            code += np.uint64(end / beam.grain)
            rival = _slot(beam, number // beam.width + items, code)
            if cost + rest < rival.estimate:
                total = cost + closing(plant, product, before, time, reworked)
                if total + rest < rival.estimate:
                    rival.estimate, rival.cost, rival.time = total + rest, total, end
                    rival.parent, rival.product, rival.reworked = number, index, reworked


@inner_kernel
def _slot(beam: Beam, level: int, code: np.uint64) -> Row:
    slots, half = beam.levels[level % len(beam.levels)], np.uint64(32)
    mixed = (code ^ (code >> half)) * MIXER >> half
    return slots[mixed * np.uint64(len(slots)) >> half]


@inner_kernel
def _all_values(
    plant: Plant, values: Values, made: Array, now: float, time: float, sums: Array
) -> float:
    """The sum of the products' values at `time`. `sums` keeps those at the nodes from `now` on."""
    node, first, total = int(time / values.step), int(now / values.step), 0.0
    part = time / values.step - node
    for side in range(2):
        place = min(node + side - first, len(sums) - 1)
        if sums[place] == inf or place == len(sums) - 1:
            sums[place], at = 0.0, (node + side) * values.step
            for index in range(len(made)):
                product = plant.products[index]
                sums[place] += value_at(values, values.closed, product, made[index], at)
        total += sums[place] * (part if side else 1 - part)
    return total


def _backtrack(trail: Array, last: Row) -> Array:
    batches: list[list[int]] = []
    parent, product, reworked = (int(last[name]) for name, _ in _STEP)
    while parent >= 0:
        if reworked or not batches or batches[-1][0] != product:
            batches.append([product, 0, reworked])
        batches[-1][1] += not reworked
        parent, product, reworked = trail[parent].item()
    return np.array([tuple(batch) for batch in reversed(batches)], BATCH)
