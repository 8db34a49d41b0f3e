"""The fields of a common-cycle instance and of its solutions."""

from typing import Self

from pydantic import Field, model_validator

from problems.interface.fields import NonNegative, Positive, Record, Share
from problems.published.products import MAX_PRODUCTS, Named, WithProducts


class Product(Named):
    demand_rate: Positive
    """Units needed per unit of time (D)."""
    production_rate: Positive
    """Units made or reworked per unit of time (P)."""
    setup_cost: NonNegative
    """Cost of each batch (A)."""
    setup_time: NonNegative
    """Time before each batch (S)."""
    holding_cost: NonNegative
    """Cost of keeping a good unit for a unit of time (H)."""
    defect_rate: Share = 0
    """Share of a batch that needs rework (b)."""
    processing_cost: NonNegative = 0
    """Cost of making or reworking a unit (C)."""
    inspection_cost: NonNegative = 0
    """Cost of inspecting a new unit (l)."""
    rework_inspection_cost: NonNegative = 0
    """Cost of inspecting a reworked unit (m)."""


class Instance(WithProducts):
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        holding = any(product.holding_cost for product in self.products)
        setups = any(product.setup_cost for product in self.products)
        if setups and not holding:
            raise ValueError("every holding_cost is 0, so a longer cycle is always cheaper")
        if holding and not setups and not any(product.setup_time for product in self.products):
            raise ValueError(
                "every setup_cost and setup_time is 0, so a shorter cycle is always cheaper"
            )
        return self


class Plan(Record):
    cycle_time: Positive
    """Time from one batch of a product to its next (T)."""
