"""The test set of the paper's section 5.1."""

from math import inf
from random import Random
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from problems.interface.fields import Count, NonNegative, Record
from problems.paint_shop.instance import MAX_POSITION
from problems.published.products import MAX_PRODUCTS

UNBOUNDED_PATTERN = 100
"""Positions over which the defects of an unbounded batch are drawn."""


def _whole_or_unbounded(size: float) -> float:
    if size != inf and not (1 <= size <= MAX_POSITION and size == int(size)):
        raise ValueError(f"should be a whole number from 1 to {MAX_POSITION:,} or inf, not {size}")
    return size


class Factors(Record):
    recipe: Literal["printed", "calibrated"] = "calibrated"
    """Section 5.1 to the letter, or the reading that is fitted to the paper's totals."""
    products: Annotated[Count, Field(le=MAX_PRODUCTS)] = 10
    """Number of products (F)."""
    drying_time: NonNegative = 3
    """Drying time (M)."""
    buffer_capacity: Count = 100
    """Buffer capacity (B)."""
    max_demand: Annotated[Count, Field(le=1_000)] = 8
    """Top of the range of demands."""
    processing_spread: Annotated[int, Field(ge=0, le=3)] = 1
    """Processing times lie this far around 3."""
    mean_setup: Count = 3
    """Setup times lie within 1 of this."""
    max_batch: Annotated[float, Field(allow_inf_nan=True), AfterValidator(_whole_or_unbounded)] = 7
    """Most operations in a batch (U), or inf."""
    pattern: Literal["concave", "random", "convex"] = "random"
    """Whether defects thin out along a batch, fall anywhere, or thicken."""


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    return {
        "drying_time": factors.drying_time,
        "buffer_capacity": factors.buffer_capacity,
        "products": [_product(str(n), factors, rng) for n in range(1, factors.products + 1)],
    }


def _product(name: str, factors: Factors, rng: Random) -> dict[str, Any]:
    bounded = factors.max_batch != inf
    length = int(factors.max_batch) if bounded else UNBOUNDED_PATTERN
    if factors.recipe == "printed":
        demand = rng.randint(1, factors.max_demand)
        defects = rng.randrange(length)
    else:
        demand = max(1, rng.randrange(factors.max_demand))
        defects = rng.randint(0, min(length - 1, demand))
    product = {
        "name": name,
        "demand": demand,
        "processing_time": 3 + rng.randint(-factors.processing_spread, factors.processing_spread),
        "setup_time": factors.mean_setup + rng.randint(-1, 1),
        "defects": _positions(factors.pattern, defects, length, rng),
    }
    return product | {"max_batch": length} if bounded else product


def _positions(pattern: str, defects: int, length: int, rng: Random) -> list[int]:
    if pattern == "random":
        return sorted(rng.sample(range(1, length + 1), defects))
    concave = _concave(defects, length, rng) if defects else []
    return concave if pattern == "concave" else [length + 1 - at for at in reversed(concave)]


def _concave(defects: int, length: int, rng: Random) -> list[int]:
    """Each good operation joins one of the runs between the defects; the runs never get shorter."""
    runs = [0] * (defects + 1) + [length + 1]  # The last entry lets the last run always grow.
    can_grow = [defects]
    for _ in range(length - defects):
        run = can_grow[int(rng.random() * len(can_grow))]
        if run > 0 and runs[run - 1] == runs[run]:
            can_grow.append(run - 1)
        runs[run] += 1
        if runs[run] == runs[run + 1]:
            can_grow.remove(run)
    positions, at = [], 0
    for goods in runs[:defects]:
        at += goods + 1
        positions.append(at)
    return positions
