"""Random instances. The paper has no test set, so this design is the project's own."""

from itertools import count
from random import Random
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from problems.deterioration.instance import MAX_ITEMS, MAX_TOTAL_ITEMS
from problems.deterioration.plant import can_make
from problems.interface.fields import Count, NonNegative, Positive, Record
from problems.published.products import MAX_PRODUCTS


class Factors(Record):
    products: Annotated[Count, Field(le=MAX_PRODUCTS)] = 1
    """Number of products (Q)."""
    items: Annotated[Count, Field(le=MAX_ITEMS)] = 60
    """Good items of each product (N), rounded up to a number that can be made."""
    block_size: Annotated[Count, Field(ge=2, le=100)] = 5
    """Items in a block (v)."""
    patience: NonNegative = 4
    """The time limit is the rework setup plus the time of this many blocks."""
    load: Annotated[Positive, Field(ge=0.01)] = 1
    """The time of batches that rework three blocks each, as a share of the due dates' span."""

    @property
    def demand(self) -> int:
        return next(n for n in count(self.items) if can_make(n, self.block_size, True))

    @model_validator(mode="after")
    def _check_total(self) -> Self:
        if (items := self.products * self.demand) > MAX_TOTAL_ITEMS:
            raise ValueError(f"that is {items:,} items in all; the limit is {MAX_TOTAL_ITEMS:,}")
        return self


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    products = [_product(str(n), factors, rng) for n in range(1, factors.products + 1)]
    demand = factors.demand
    span = demand * sum(map(_time_an_item, products)) / factors.load
    for product in products:
        product["due_dates"] = sorted(rng.randint(1, 1 + round(span)) for _ in range(demand))
    return {"products": products}


def _product(name: str, factors: Factors, rng: Random) -> dict[str, Any]:
    rework_setup, rework_time = rng.randint(0, 2), rng.choice((0.5, 1, 2))
    return {
        "name": name,
        "block_size": factors.block_size,
        "setup_time": rng.randint(1, 4),
        "rework_setup_time": rework_setup,
        "rework_time": rework_time,
        "rework_fixed": rng.choice((0, 0.5, 2)),
        "rework_slope": rework_time + rng.choice((0, 0.25, 1)),
        "time_limit": min(1e9, rework_setup + factors.patience * factors.block_size),
        "setup_cost": rng.randint(5, 30),
        "earliness_cost": rng.choice((0.1, 0.2, 0.5)),
        "tardiness_cost": rng.choice((0.5, 1, 2)),
        "rework_holding_cost": rng.choice((0.1, 0.5, 1)),
        "disposal_cost": rng.randint(5, 20),
    }


def _time_an_item(product: dict[str, Any]) -> float:
    setups = product["setup_time"] + product["rework_setup_time"] + product["rework_fixed"]
    return float(1 + (setups / 3 + product["rework_slope"]) / product["block_size"])
