"""A paint shop's demands from an order list."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from pydantic import field_validator, model_validator

from problems.interface import Name, Record


class Order(NamedTuple):
    """A row of the order list."""

    label: str
    product: str
    quantity: int


class Orders(Record):
    orders: Name | None = None
    """A table with a row for each order."""
    order_column: Name | None = None
    """The heading of its column of product names."""
    order_sheet: Name | None = None
    """Its sheet, if it is a workbook."""
    order_quantity: Name | None = None
    """The heading of its quantities, or "none" if each row is one item."""
    order_where: dict[str, Any] | None = None
    """By heading, the value or the values of the rows that count."""

    @field_validator("orders", mode="before")
    @classmethod
    def _from_path(cls, value: object) -> object:
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.orders and not self.order_column:
            raise ValueError('orders needs the heading of its products: order_column = "Colour"')
        if not self.orders and self.model_dump(exclude_none=True):
            raise ValueError('the order list is missing; name it, as in orders = "orders.csv"')
        return self


def with_any_demand(product: Any) -> Any:
    """So that a product can be checked before its orders are counted."""
    return {**product, "demand": 1} if isinstance(product, Mapping) else product


def with_demands(
    products: Sequence[Mapping[str, Any]], counts: Counter[str]
) -> list[dict[str, Any]]:
    """Products without orders drop out, and so do the references to them."""
    ordered = [{**p, "demand": counts[str(p["name"])]} for p in products if counts[str(p["name"])]]
    for product in ordered:
        if after := product.get("defects_after"):
            product["defects_after"] = {k: v for k, v in after.items() if str(k) in counts}
    return ordered
