"""Lower bounds on the cost of the items that are still to be made."""

from math import inf

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration.costs import fixed_cost
from problems.deterioration.plant import Plant, Row


@kernel
def fixed_floors(plant: Plant) -> Array:
    """By product and items made, the least setup, rework, holding and disposal cost of the rest.

    It is laid out like `plant.due`, and is inf where the rest cannot be made. Where the rest has a
    rework stage, a last batch without one only adds its setup cost, however low that is.
    """
    floors = np.zeros(len(plant.due))
    for product in plant.products:
        good, size = product.block_size - 1, product.block_size
        closed = _closing_floors(product)
        # As the floor, for a rest with a rework stage, whose batch the disposed blocks may join.
        reworking = np.full(product.demand + 1, inf)
        for rest in range(1, product.demand + 1):
            if rest >= size:
                whole = closed[rest // size] if rest % size == 0 else inf
                reworking[rest] = min(whole, reworking[rest - good] + product.disposal_cost)
            disposing = product.disposal_cost * (rest // good) if rest % good == 0 else inf
            floor = min(reworking[rest], disposing + product.last_setup_cost)
            floors[product.offset + product.demand - rest] = floor
    return floors


@kernel
def _closing_floors(product: Row) -> Array:
    """By the number of reworks, their least setup, rework and holding cost.

    That cost is convex in y, so even batches are best, and more reworks never want fewer batches.
    """
    closed, batches = np.full(product.demand // product.block_size + 1, inf), 1
    for reworks in range(1, len(closed) if product.most_reworked else 0):
        batches = max(batches - 1, (reworks - 1) // product.most_reworked + 1)
        closed[reworks] = _even_cost(product, reworks, batches)
        while batches < reworks and _even_cost(product, reworks, batches + 1) < closed[reworks]:
            batches += 1
            closed[reworks] = _even_cost(product, reworks, batches)
    return closed


@inner_kernel
def _even_cost(product: Row, reworks: int, batches: int) -> float:
    each, larger = reworks // batches, reworks % batches
    cost = (batches - larger) * fixed_cost(product, each, each)
    return cost + larger * fixed_cost(product, each + 1, each + 1)


@inner_kernel
def _head_start(product: Row) -> float:
    """How far the items of an unfinished block can be ahead of the product's pace."""
    ahead: float = (product.pace - 1) * (product.block_size - 1)
    return ahead


@inner_kernel
def rest_floor(plant: Plant, floors: Array, product: Row, made: int, time: float) -> float:
    """A constant-time bound on the cost of a product's remaining items, if begun at `time`."""
    rest, at = product.demand - made, product.offset + made
    ends = rest * (time - _head_start(product) + product.pace * (rest + 1) / 2)
    lateness = ends - (plant.due_sum[at + rest] - plant.due_sum[at])
    floor: float = floors[at] + product.tardiness_cost * max(0.0, lateness)
    return floor


@kernel
def plan_floor(plant: Plant, floors: Array) -> float:
    """Each product alone: its least fixed costs, and its tardiness at the fastest pace."""
    floor = 0.0
    for product in plant.products:
        floor += floors[product.offset]
        for item in range(1, product.demand + 1):
            end = max(product.setup_time + item, product.pace * item - _head_start(product))
            floor += product.tardiness_cost * max(0.0, end - plant.due[product.offset + item - 1])
    return floor
