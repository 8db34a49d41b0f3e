"""Reading what `sample` and `simulate` work on."""

from collections.abc import Mapping
from typing import Any

from experiments.files import Document, read_document
from problems.base import Problem
from problems.errors import InputError, unknown, validate
from problems.paint_shop.instance import Instance, Plan
from problems.paint_shop.rates import ProductRates, Rates


def paint_shop_of(problem: Problem[Any], source: str) -> Instance:
    instance = getattr(problem, "instance", None)
    if not isinstance(instance, Instance):
        raise InputError(f"{source}: should be a paint-shop instance")
    return instance


def rates_for(instance: Instance, rates: Document | None) -> dict[str, ProductRates]:
    """By product, in the instance's order. Without `rates`, its own defects are certain."""
    if rates is None:
        return Rates.certain(instance).of(instance, "instance")
    source, data = (
        ("rates", rates) if isinstance(rates, Mapping) else (str(rates), read_document(rates))
    )
    return validate(Rates, data, source).of(instance, source)


def plan_for(instance: Instance, solution: Any, source: str) -> Plan:
    """It need not be feasible under the instance's own defects."""
    plan = validate(Plan, solution, source)
    names = [product.name for product in instance.products]
    for stranger in sorted({batch.product for batch in plan.batches}.difference(names)):
        raise InputError(f"{source}: {unknown('product', stranger, names)}")
    return plan
