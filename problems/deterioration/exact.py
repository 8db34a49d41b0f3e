"""Which recursion solves an instance exactly, how large it is, and how long it may take."""

from math import inf

from problems.compiled import Array
from problems.deterioration import few_products, one_product
from problems.deterioration.plant import Plant
from problems.interface import Budget

SECONDS_A_STEP = 4e-9
LIMITS = (
    f"{one_product.MAX_STATES:,} states for one product; for several, "
    f"{few_products.MAX_STATES:,} states and {few_products.MAX_BLOCKS} blocks a product"
)


def count_states(plant: Plant) -> float:
    """Infinite beyond the limits."""
    if len(plant.products) > 1:
        return few_products.count_states(plant)
    states = one_product.count_states(plant)
    return states if states <= one_product.MAX_STATES else inf


def estimate_seconds(plant: Plant) -> float:
    """The time if bounds drop few states. They often drop most."""
    products = plant.products
    blocks = products["demand"] / (products["block_size"] - 1)
    steps = products["block_size"] + products["most_reworked"].clip(0, 1 + blocks / 4)
    if len(products) > 1:
        steps *= 1 + blocks / 4
    return float(SECONDS_A_STEP * count_states(plant) * steps.sum())


def solve(plant: Plant, floors: Array, budget: Budget[Array]) -> None:
    recursion = one_product if len(plant.products) == 1 else few_products
    recursion.solve(plant, floors, budget)
