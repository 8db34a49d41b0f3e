"""An instance as arrays for the kernels, and which numbers of good items can be made."""

from itertools import count
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array
from problems.deterioration.instance import WAIT_TOLERANCE, Instance, Product

Row = Any
"""One record of a structured array."""

_COPIED = (
    "setup_time",
    "rework_setup_time",
    "rework_time",
    "rework_fixed",
    "rework_slope",
    "setup_cost",
    "earliness_cost",
    "tardiness_cost",
    "rework_holding_cost",
    "disposal_cost",
    "rework_cost",
)
PRODUCT = np.dtype(
    [(name, np.int64) for name in ("block_size", "demand", "most_reworked", "offset")]
    + [(name, np.float64) for name in ("pace", "last_setup_cost", *_COPIED)]
)
BATCH = np.dtype([("product", np.int32), ("disposed", np.int32), ("reworked", np.int32)])
"""A batch is its disposed blocks (b - y) followed by its reworked ones (y)."""


class Plant(NamedTuple):
    """A product's entries of `due` and `due_sum` begin at its offset, and there are N + 1."""

    products: Array
    due: Array
    """Due dates in rising order, and one unused entry."""
    due_sum: Array
    """The sums of the first 0, 1, ..., N due dates."""


def pack(instance: Instance) -> Plant:
    rows, dues, sums, offset = [], [], [], 0
    for product in instance.products:
        demand, most = len(product.due_dates), most_reworked(product)
        copied = (getattr(product, name) for name in _COPIED)
        pace, last_setup_cost = _pace(product, most), product.setup_cost_with(0)
        rows.append((product.block_size, demand, most, offset, pace, last_setup_cost, *copied))
        due = np.sort(product.due_dates)
        dues += [due, np.zeros(1)]
        sums += [np.zeros(1), np.cumsum(due)]
        offset += demand + 1
    return Plant(np.array(rows, PRODUCT), np.concatenate(dues), np.concatenate(sums))


def most_reworked(product: Product) -> int:
    """y max: each y is tested against L. The first or the last rework waits longest."""
    items = np.arange(1, len(product.due_dates) // product.block_size + 1)
    extra = product.rework_fixed + items * (product.rework_slope - product.rework_time)
    gap = np.maximum(product.block_size, product.rework_time + extra / (items + 1))
    longest = product.rework_setup_time + (items - 1) * gap
    return int(np.count_nonzero(longest <= product.time_limit * (1 + WAIT_TOLERANCE)))


def _pace(product: Product, most: int) -> float:
    """The least time for a good item in the long run, if all or none of the defects are saved."""
    size = product.block_size
    if not most:
        return size / (size - 1)
    rework = product.rework_time + (product.setup_time + product.rework_setup_time) / most
    return min(size / (size - 1), (size + rework) / size)


def step_reach(plant: Plant) -> int:
    """One more than the good items of any step: a disposed block, or a batch's reworked blocks."""
    products = plant.products
    return int((products["block_size"] * products["most_reworked"].clip(1)).max()) + 1


def longest_step(plant: Plant) -> float:
    """At least the time of any step, and of any setup."""
    products = plant.products
    setups = products["setup_time"] + products["rework_setup_time"] + products["rework_fixed"]
    a_block = products["block_size"] + products["rework_slope"]
    return float((setups + a_block * products["most_reworked"].clip(1)).max())


def can_make(items: Any, block_size: int, reworks: bool) -> Any:
    """Whether whole blocks yield exactly `items` good ones; it takes an array of them too."""
    blocks, short = divmod(items, block_size - 1)
    return (items >= 0) & (short <= (blocks if reworks else 0))


def why_infeasible(product: Product) -> str | None:
    demand, size = len(product.due_dates), product.block_size
    reworks = product.rework_setup_time <= product.time_limit * (1 + WAIT_TOLERANCE)
    if can_make(demand, size, reworks):
        return None
    pairs = ((demand - distance, demand + distance) for distance in count(1))
    working = ([n for n in pair if n > 0 and can_make(n, size, reworks)] for pair in pairs)
    nearest = " or ".join(map(str, next(filter(None, working))))
    cause = f", or {size} with rework" if reworks else ", as no rework starts within the time_limit"
    return (
        f"exactly {demand} good items of {product.name!r} cannot be made: a block yields "
        f"{size - 1}{cause}; the nearest number of due dates that works is {nearest}"
    )
