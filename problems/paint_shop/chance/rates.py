"""The stochastic paint shop of the paper's section 6: G(g, f, r) as a probability."""

from collections.abc import Sequence
from random import Random
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from problems.interface import InputError
from problems.interface.fields import Count, Share
from problems.paint_shop.instance import MAX_POSITION, Instance, Product
from problems.published.products import MAX_PRODUCTS, Named, WithProducts

FORMAT_VERSION = 1

Curve = Annotated[tuple[Share, ...], Field(min_length=1, max_length=MAX_POSITION + 1)]
"""The probability of a defect by position; the last holds for all later positions."""


class ProductRates(Named):
    rates: Curve
    rates_first: Curve | None = None
    """Replaces `rates` in the line's first batch."""
    rates_after: dict[str, Curve] = Field(default_factory=dict)
    """Replaces `rates` after a batch of the named product."""

    def following(self, previous: str | None) -> tuple[float, ...]:
        if previous is None:
            return self.rates_first or self.rates
        return self.rates_after.get(previous, self.rates)


class Rates(WithProducts):
    format_version: Count = FORMAT_VERSION
    products: tuple[ProductRates, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.format_version > FORMAT_VERSION:
            raise ValueError(f"format_version {self.format_version} needs a newer reworklab")
        return self

    @classmethod
    def certain(cls, instance: Instance) -> Self:
        """The instance's own defects, as probabilities of 0 and 1."""
        products = (
            ProductRates(
                name=product.name,
                rates=_certain(product.defects),
                rates_first=_certain(product.defects_following(None)),
                rates_after={name: _certain(at) for name, at in product.defects_after.items()},
            )
            for product in instance.products
        )
        return cls(products=tuple(products))

    def of(self, instance: Instance, source: str) -> dict[str, ProductRates]:
        """A name may differ from the instance's in its letters' case."""
        known = {product.name: product for product in self.products}
        names = {product.name for product in instance.products}
        spelt = {name.casefold(): name for name in names}
        meant = {k: spelt[k.casefold()] for k in known.keys() - names if k.casefold() in spelt}
        meant = {written: name for written, name in meant.items() if name not in known}
        for written, rates in list(known.items()) if meant else ():
            after = {meant.get(k, k): curve for k, curve in rates.rates_after.items()}
            known[meant.get(written, written)] = rates.model_copy(update={"rates_after": after})
        for product in instance.products:
            if product.name not in known:
                raise InputError(
                    f"{source}: the rates lack {product.name!r}; they have {', '.join(known)}"
                )
        return {product.name: known[product.name] for product in instance.products}


def rate_at(curve: Sequence[float], position: int) -> float:
    return curve[position - 1] if position <= len(curve) else curve[-1]


def are_certain(rates: dict[str, ProductRates]) -> bool:
    curves = ((e.rates, e.rates_first or (), *e.rates_after.values()) for e in rates.values())
    return all(rate in (0, 1) for own in curves for curve in own for rate in curve)


def sample(instance: Instance, rates: dict[str, ProductRates], rng: Random) -> dict[str, Any]:
    """The fields of `instance`, with defects drawn for each product and predecessor."""
    fields = instance.model_dump(mode="json", exclude_none=True)
    for product, entry in zip(instance.products, fields["products"], strict=True):
        own = rates[product.name]
        entry["defects"] = []
        entry["defects_first"] = _draw(own.following(None), product, rng)
        entry["defects_after"] = {name: _draw(own.following(name), product, rng) for name in rates}
    return fields


def _draw(curve: Sequence[float], product: Product, rng: Random) -> list[int]:
    """As far as a batch can reach: to its limit, or to the good item that meets the demand."""
    defects: list[int] = []
    for position in range(1, min(product.max_batch or MAX_POSITION, MAX_POSITION) + 1):
        if position > product.demand + len(defects):
            break
        if rng.random() < rate_at(curve, position):
            defects.append(position)
    return defects


def _certain(defects: Sequence[int]) -> tuple[float, ...]:
    curve = [0.0] * (max(defects, default=0) + 1)
    for position in defects:
        curve[position - 1] = 1.0
    return tuple(curve)
