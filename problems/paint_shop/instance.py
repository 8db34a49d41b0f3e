"""The fields of a paint-shop instance and of its solutions."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator, model_serializer, model_validator

from problems.interface import unknown
from problems.interface.fields import Count, Name, NonNegative, Number, Record
from problems.interface.rounding import EPSILON, SUM_ERROR
from problems.paint_shop.clock import Clock, TimeUnit, is_moment, start_text
from problems.published.products import MAX_DEMAND, MAX_PRODUCTS, Named, WithProducts

MAX_POSITION = 10_000

Positions = tuple[Annotated[int, Field(ge=1, le=MAX_POSITION, strict=True)], ...]


class _OnClock(NamedTuple):
    """A due date on its way to its product, so that a fault in it is reported there."""

    moment: object
    clock: Clock


class Product(Named):
    demand: Count
    """Good items to make (n)."""
    processing_time: NonNegative
    """Time of one work or rework operation (p)."""
    setup_time: NonNegative
    """Time before each batch (s)."""
    due_date: Number = 0
    """When the last item is due (d): a time since the start, or a clock time such as "06:40"."""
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

    @field_validator("due_date", mode="before")
    @classmethod
    def _read_clock_time(cls, value: object) -> object:
        return value.clock.time_of(value.moment) if isinstance(value, _OnClock) else value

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
    start: str | None = None
    """When the day begins, as "06:00" or "2026-03-02 06:00". Plans then show clock times."""
    time_unit: TimeUnit | None = None
    """The unit of all times; minutes if there is a start and this is left out."""
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @property
    def clock(self) -> Clock:
        return Clock(self.start, self.time_unit)

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, value: object) -> str | None:
        return None if value is None else start_text(value)

    @field_validator("products", mode="before")
    @classmethod
    def _hand_on_clock(cls, products: Any, info: ValidationInfo) -> Any:
        if not isinstance(products, list | tuple):
            return products
        # A start that is itself at fault should not make the due dates look wrong too.
        clock = Clock(info.data.get("start", "2000-01-01"), info.data.get("time_unit"))
        return [
            {**each, "due_date": _OnClock(each["due_date"], clock)}
            if isinstance(each, Mapping) and is_moment(each.get("due_date"))
            else each
            for each in products
        ]

    @model_serializer(mode="wrap")
    def _without_absent_clock(self, dump: Any) -> Any:
        fields = dump(self)
        return {k: v for k, v in fields.items() if v is not None or k not in ("start", "time_unit")}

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


def precision(instance: Instance, logged: float | None = None) -> Precision:
    """`logged` is the latest time in a log of the day. No sum with such times counts as exact."""
    terms, horizon, fractions = 0, logged or 0.0, instance.drying_time % 1
    for product in instance.products:
        steps = 4 * product.demand + len(product.defects)
        terms += steps
        horizon += steps * (product.setup_time + product.processing_time + instance.drying_time)
        fractions += product.setup_time % 1 + product.processing_time % 1
    exact = logged is None and not fractions and horizon * EPSILON < 2
    return Precision(0.0 if exact else SUM_ERROR + terms * EPSILON, horizon)


class Batch(Record):
    product: Name
    operations: str = Field(pattern="^[WR]*$")
    """One letter an operation: W works a new item, R reworks the oldest buffered one."""


class Plan(Record):
    batches: tuple[Batch, ...]
