"""The fields of a paint-shop instance and of its solutions."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from problems.interface import unknown
from problems.interface.fields import Count, Name, NonNegative, Number, Record
from problems.interface.rounding import EPSILON, SUM_ERROR
from problems.published.products import MAX_DEMAND, MAX_PRODUCTS, Named, WithProducts

MAX_POSITION = 10_000

Positions = tuple[Annotated[int, Field(ge=1, le=MAX_POSITION, strict=True)], ...]


class Product(Named):
    demand: Count
    """Good items to make (n)."""
    processing_time: NonNegative
    """Time of one work or rework operation (p)."""
    setup_time: NonNegative
    """Time before each batch (s)."""
    due_date: Number = 0
    """When the last item is due (d)."""
    min_batch: Count = 1
    """Fewest operations in a batch (V)."""
    max_batch: Count | None = None
    """Most operations in a batch (U); no limit if left out."""
    defects: Positions = ()
    """Positions in a batch, counted from 1, at which the operation is defective (G)."""
    defects_first: Positions | None = None
    """Replaces `defects` in the line's first batch."""
    defects_after: dict[str, Positions] = Field(default_factory=dict)
    """Replaces `defects` after a batch of the named product."""

    @model_validator(mode="after")
    def _check_batch_bounds(self) -> Self:
        if self.max_batch is not None and self.min_batch > self.max_batch:
            raise ValueError(f"min_batch {self.min_batch} is above max_batch {self.max_batch}")
        return self

    def defects_following(self, previous: str | None) -> tuple[int, ...]:
        """The defective positions after a batch of `previous`; None stands for the line's start."""
        if previous is None:
            return self.defects if self.defects_first is None else self.defects_first
        return self.defects_after.get(previous, self.defects)


class Instance(WithProducts):
    drying_time: NonNegative
    """Time that a defective item spends in the buffer before it can be reworked (M)."""
    buffer_capacity: Count
    """Defective items that the buffer holds (B)."""
    idle: Literal["at-end", "anytime"] = "at-end"
    """When the line may wait for a wet item: once no new item is left, or at any time."""
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        names = [product.name for product in self.products]
        for product in self.products:
            for stranger in product.defects_after and sorted(product.defects_after.keys() - names):
                where = f"products[{product.name!r}].defects_after"
                raise ValueError(f"{where}: {unknown('product', stranger, names)}")
        demand = sum(product.demand for product in self.products)
        if demand > MAX_DEMAND:
            raise ValueError(f"the total demand is {demand:,}; the limit is {MAX_DEMAND:,}")
        return self


class Precision(NamedTuple):
    """How well the line's clock is known."""

    share: float
    """How far rounding may move a time, as a share of it: 0 if all sums are exact."""
    horizon: float
    """A generous estimate of the makespan."""


def precision(instance: Instance) -> Precision:
    terms, horizon, fractions = 0, 0.0, instance.drying_time % 1
    for product in instance.products:
        steps = 4 * product.demand + len(product.defects)
        terms += steps
        horizon += steps * (product.setup_time + product.processing_time + instance.drying_time)
        fractions += product.setup_time % 1 + product.processing_time % 1
    exact = not fractions and horizon * EPSILON < 2
    return Precision(0.0 if exact else SUM_ERROR + terms * EPSILON, horizon)


class Batch(Record):
    product: Name
    operations: str = Field(pattern="^[WR]*$")
    """One letter an operation: W works a new item, R reworks the oldest buffered one."""


class Plan(Record):
    batches: tuple[Batch, ...]
