"""Instances that consist of named products."""

from typing import Self

from pydantic import model_validator

from problems.interface.fields import Name, Record, require_distinct

MAX_PRODUCTS = 1_000
MAX_DEMAND = 1_000_000


class Named(Record):
    name: Name
    """The product's name."""


class WithProducts(Record):
    @model_validator(mode="after")
    def _check_names(self) -> Self:
        require_distinct("product name", (product.name for product in vars(self)["products"]))
        return self
