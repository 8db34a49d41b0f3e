"""The kernels that cost a batch and a plan. `made` counts the product's earlier good items."""

from math import inf

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration.plant import Plant, Row


@inner_kernel
def deviation_cost(product: Row, lateness: float) -> float:
    cost: float = max(product.tardiness_cost * lateness, -product.earliness_cost * lateness)
    return cost


@inner_kernel
def block_cost(plant: Plant, product: Row, made: int, start: float) -> float:
    """Earliness and tardiness of the good items of a block that begins at `start`."""
    cost, first = 0.0, product.offset + made
    for item in range(product.block_size - 1):
        cost += deviation_cost(product, start + (item + 1) - plant.due[np.uint64(first + item)])
    return cost


@inner_kernel
def _added_time(product: Row, reworked: int) -> float:
    """What deterioration adds to the time of a batch's reworks."""
    added: float = product.rework_fixed + reworked * (product.rework_slope - product.rework_time)
    return added


@inner_kernel
def rework_increase(product: Row, reworked: int) -> float:
    """δ: how much longer each rework of a batch takes than the one before."""
    return 2 * _added_time(product, reworked) / (reworked * (reworked + 1))


@inner_kernel
def rework_timing(plant: Plant, product: Row, made: int, work_end: float, reworked: int) -> float:
    """Earliness and tardiness of the items that are reworked after the work stage."""
    increase = rework_increase(product, reworked)
    cost, time, first = 0.0, work_end + product.rework_setup_time, product.offset + made
    for item in range(reworked):
        time += product.rework_time + (item + 1) * increase
        cost += deviation_cost(product, time - plant.due[np.uint64(first + item)])
    return cost


@inner_kernel
def rework_floor(plant: Plant, product: Row, made: int, work_end: float, reworked: int) -> float:
    """At most `rework_timing`, in constant time: early and tardy items offset each other."""
    ends = reworked * (work_end + product.rework_setup_time)
    ends += product.rework_time * reworked * (reworked + 1) / 2
    ends += _added_time(product, reworked) * (reworked + 2) * (1 / 3) if reworked else 0.0
    first = product.offset + made
    return deviation_cost(product, ends - (plant.due_sum[first + reworked] - plant.due_sum[first]))


@inner_kernel
def rework_charges(product: Row, reworked: int) -> float:
    """h*(y), with alpha 4 in it once, and the fixed cost of each rework."""
    if reworked == 0:
        return 0.0
    queue = (product.block_size + product.rework_time) * reworked / 2
    queue += _added_time(product, reworked) * (1 / 3)
    waits = reworked * product.rework_setup_time + (reworked - 1) * queue
    cost: float = product.rework_holding_cost * waits + product.rework_cost * reworked
    return cost


@inner_kernel
def fixed_cost(product: Row, blocks: int, reworked: int) -> float:
    """The part of a batch's cost that does not depend on when it runs."""
    setup = product.setup_cost if reworked else product.last_setup_cost
    cost: float = setup + product.disposal_cost * (blocks - reworked)
    return cost + rework_charges(product, reworked)


@inner_kernel
def duration(product: Row, blocks: int, reworked: int) -> float:
    """t(b, y). A batch without rework has no second setup."""
    time: float = product.setup_time + product.block_size * blocks
    if reworked:
        time += product.rework_setup_time + product.rework_fixed + product.rework_slope * reworked
    return time


@inner_kernel
def elapsed(product: Row, batches: int, blocks: int, reworked: int) -> float:
    """C(k, r, x): the time of batches that each have a rework stage."""
    setups = product.setup_time + product.rework_setup_time + product.rework_fixed
    time: float = setups * batches + product.block_size * blocks + product.rework_slope * reworked
    return time


@inner_kernel
def batch_cost(
    plant: Plant, product: Row, made: int, start: float, blocks: int, reworked: int
) -> float:
    """Delta(b, y)."""
    cost, time = fixed_cost(product, blocks, reworked), start + product.setup_time
    for _ in range(blocks):
        cost += block_cost(plant, product, made, time)
        made += product.block_size - 1
        time += product.block_size
    return cost + rework_timing(plant, product, made, time, reworked)


@kernel
def plan_cost(plant: Plant, batches: Array) -> float:
    """The cost of batches that keep to the time limit; inf if they miss a demand."""
    made, cost, time = np.zeros(len(plant.products), np.int64), 0.0, 0.0
    for batch in batches:
        product, before = plant.products[batch.product], made[batch.product]
        blocks = batch.disposed + batch.reworked
        made[batch.product] += blocks * (product.block_size - 1) + batch.reworked
        if made[batch.product] > product.demand:
            return inf
        cost += batch_cost(plant, product, before, time, blocks, batch.reworked)
        time += duration(product, blocks, batch.reworked)
    for index in range(len(made)):
        if made[index] < plant.products[index].demand:
            return inf
    return cost
