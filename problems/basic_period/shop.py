"""An instance and a solution as the kernels see them.

With n products, lot i < n is product i's manufacturing lot, and the rework lots follow.
"""

from typing import NamedTuple

import numpy as np

from problems.basic_period.instance import ROUNDING, Instance, Product
from problems.compiled import Array

NO_LOT = -1
PRODUCT = np.dtype(
    [
        ("setup_cost", "f8"),  # With a cycle T, the ideal cost is setup_cost / T + holding T.
        ("holding", "f8"),
        ("setup_time", "f8"),
        ("defect_rate", "f8"),
        ("mistiming", "f8"),  # h_m d, the factor of Eq. (3).
        ("rework", "i8"),  # Its rework lot, or NO_LOT.
    ]
)
LOT = np.dtype([("product", "i8"), ("load", "f8"), ("setup_time", "f8")])
PLACE = np.dtype(
    [
        ("multiplier", "i8"),
        ("slot", "i8"),  # The first basic period in which the lot runs.
        ("offset", "f8"),  # When its setup begins, as a share of that period.
        ("turn", "i8"),  # In element j, the lot that comes j-th by offset.
        ("period", "f8"),  # In element 0, the basic period; infinite if the lots do not fit.
    ]
)
"""A solution holds one of these for each lot."""


class Shop(NamedTuple):
    products: Array
    lots: Array
    spare: float
    """The share of time that is left for setups."""
    largest: int = 0
    """The largest multiplier that a move may set; with 0, moves keep the multipliers."""


def build_shop(instance: Instance) -> Shop:
    products = np.array([_product(product) for product in instance.products], PRODUCT)
    made = [(index, product, product.lots) for index, product in enumerate(instance.products)]
    lots = [
        (index, product.demand_rate * lot.share / lot.rate, lot.setup_time)
        for kind in (slice(0, 1), slice(1, 2))
        for index, product, own in made
        for lot in own[kind]
    ]
    products["rework"][products["defect_rate"] > 0] = range(len(products), len(lots))
    return Shop(products, np.array(lots, LOT), max(1 - instance.load, ROUNDING))


def _product(product: Product) -> tuple[float, ...]:
    demand, lots = product.demand_rate, product.lots
    mistiming = product.holding_cost * demand
    holding = demand * product.defect_rate * (product.rework_holding_cost or 0)
    holding += mistiming * sum(lot.share**2 * max(0, 1 - demand / lot.rate) for lot in lots)
    setup_cost, setup_time = sum(x.setup_cost for x in lots), sum(x.setup_time for x in lots)
    return setup_cost, holding / 2, setup_time, product.defect_rate, mistiming, NO_LOT


def unplaced(shop: Shop, multipliers: Array) -> Array:
    """A solution with these multipliers of the products, whose lots have no times yet."""
    solution = np.zeros(len(shop.lots), PLACE)
    solution["multiplier"] = multipliers[shop.lots["product"]]
    solution["turn"] = np.arange(len(solution))
    return solution
