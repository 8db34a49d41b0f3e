"""The fields of a deterioration instance and of its solutions."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from problems.interface.fields import Count, Name, NonNegative, Number, Record, Whole
from problems.interface.rounding import EPSILON
from problems.published.products import MAX_PRODUCTS, Named, WithProducts

MAX_ITEMS = 20_000
MAX_TOTAL_ITEMS = 100_000
WAIT_TOLERANCE = MAX_ITEMS * EPSILON
"""The share by which rounding may carry a wait over the time limit."""

BlockSize = Annotated[Count, Field(ge=2, le=MAX_ITEMS)]


class Product(Named):
    block_size: BlockSize
    """Items in a block, of which the last is defective (v). Each takes one unit of time."""
    setup_time: NonNegative
    """Time before each batch (s1)."""
    rework_setup_time: NonNegative
    """Time to switch from work to rework (s2)."""
    rework_time: NonNegative
    """Time to rework an item that has not deteriorated (p)."""
    rework_fixed: NonNegative
    """Fixed part of the time A + B y that a batch's y reworks take (A)."""
    rework_slope: NonNegative
    """Part of that time for each item (B); at least `rework_time`."""
    time_limit: NonNegative
    """The longest that a defective item may wait for its rework (L)."""
    due_dates: tuple[Number, ...] = Field(min_length=1, max_length=MAX_ITEMS)
    """One for each good item to make (N of them), in any order."""
    setup_cost: NonNegative
    """Cost of a batch (alpha 1)."""
    earliness_cost: NonNegative
    """Cost of a good item for each unit of time before its due date (alpha 2)."""
    tardiness_cost: NonNegative
    """Cost of a good item for each unit of time after its due date (alpha 3)."""
    rework_holding_cost: NonNegative
    """Cost of a defective item for each unit of time that it waits for rework (alpha 4)."""
    disposal_cost: NonNegative
    """Cost of a defective item that is not reworked (alpha 5)."""
    rework_cost: NonNegative = 0
    """Cost of each reworked item, on top of its holding cost."""
    last_setup_cost: NonNegative | None = None
    """Cost of the last batch if that reworks nothing, in place of `setup_cost`."""

    def setup_cost_with(self, reworked: int) -> float:
        """Of a batch that reworks this many items."""
        return self.setup_cost if reworked or self.last_setup_cost is None else self.last_setup_cost

    @model_validator(mode="after")
    def _check_slope(self) -> Self:
        if self.rework_slope < self.rework_time:
            raise ValueError(
                f"rework_slope {self.rework_slope:g} is below rework_time {self.rework_time:g}, "
                "but waiting cannot shorten a rework"
            )
        return self


class Instance(WithProducts):
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)
    """The products that share the facility: one for WRLD, several for Multi-WRLD."""

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        items = sum(len(product.due_dates) for product in self.products)
        if items > MAX_TOTAL_ITEMS:
            raise ValueError(f"there are {items:,} due dates; the limit is {MAX_TOTAL_ITEMS:,}")
        return self


class Batch(Record):
    product: Name
    """The product's name."""
    blocks: Count
    """Blocks to work (b)."""
    reworked: Whole
    """Defective items to rework (y): the batch's last, oldest first. The rest are disposed of."""


class Plan(Record):
    batches: tuple[Batch, ...]
    """In time order, from time 0 and without idle time."""
