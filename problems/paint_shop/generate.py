"""The test set of the paper's section 5.1, and days of a plant."""

from functools import cache
from math import ceil, inf
from random import Random
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from problems.interface.fields import Count, NonNegative, Record
from problems.paint_shop.drawing import UNBOUNDED_PATTERN, draw_products
from problems.paint_shop.instance import MAX_POSITION
from problems.published.model import WHERE_STATED
from problems.published.products import MAX_PRODUCTS

LASTING_DEFECTS = 0.08
"""In a plant, the chance of a defect that does not come of the change of colour."""


def _whole_or_unbounded(size: float) -> float:
    if size != inf and not (1 <= size <= MAX_POSITION and size == int(size)):
        raise ValueError(f"should be a whole number from 1 to {MAX_POSITION:,} or inf, not {size}")
    return size


class Factors(Record):
    recipe: Literal["printed", "calibrated", "plant"] = "calibrated"
    """Section 5.1 as printed, the reading fitted to the paper's totals, or a plant's day."""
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
    cars: Annotated[Count, Field(le=100_000), WHERE_STATED] = 1_000
    """Total demand of a plant's day."""
    shifts: Annotated[Count, Field(le=MAX_PRODUCTS), WHERE_STATED] = 3
    """Distinct due dates of a plant's day."""
    idle: Annotated[Literal["at-end", "anytime"], WHERE_STATED] = "at-end"
    """When the line may wait."""


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    products = (_colours if factors.recipe == "plant" else _test_set)(factors, rng)
    line = {"drying_time": factors.drying_time, "buffer_capacity": factors.buffer_capacity}
    return (
        line | ({} if factors.idle == "at-end" else {"idle": factors.idle}) | {"products": products}
    )


@cache
def numbered(products: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, products + 1)))


def _colours(factors: Factors, rng: Random) -> list[dict[str, Any]]:
    """A few colours are common. A light one after a dark one has more defects, most of them early.

    Each shift's colours are due when full batches without defects would have ended them.
    """
    names = [f"colour-{n}" for n in range(1, factors.products + 1)]
    shares = [rng.lognormvariate(0, 0.8) for _ in names]
    darkness = {name: rng.random() for name in names}
    length = int(min(factors.max_batch, UNBOUNDED_PATTERN))

    def defects(chance: float) -> list[int]:
        chances = (LASTING_DEFECTS + chance / position for position in range(1, length))
        return [position for position, each in enumerate(chances, 1) if rng.random() < each]

    colours: list[dict[str, Any]] = [
        {
            "name": name,
            "demand": max(1, round(factors.cars * share / sum(shares))),
            "processing_time": 1,
            "setup_time": factors.mean_setup + rng.randint(-1, 1),
            **({"max_batch": length} if factors.max_batch != inf else {}),
            "defects": defects(0.2),
            "defects_after": {
                other: defects(0.2 + 0.7 * max(0, darkness[other] - darkness[name]))
                for other in names
            },
        }
        for name, share in zip(names, shares, strict=True)
    ]
    time = 0
    for shift in range(factors.shifts):
        due = colours[shift :: factors.shifts]
        time += sum(c["demand"] + c["setup_time"] * ceil(c["demand"] / length) for c in due)
        for colour in due:
            colour["due_date"] = time
    return colours


def _test_set(factors: Factors, rng: Random) -> list[dict[str, Any]]:
    products, _, patterns, _ = draw_products(factors, rng)
    defects = patterns.tolist()
    bound = {"max_batch": int(factors.max_batch)} if factors.max_batch != inf else {}
    return [
        {"name": name, "demand": demand, "processing_time": int(time), "setup_time": int(setup)}
        | {"defects": defects[start : end - 1], **bound}
        for name, (time, setup, _, demand, _, _, _, start, end, _, _) in zip(
            numbered(factors.products), products.tolist(), strict=True
        )
    ]
