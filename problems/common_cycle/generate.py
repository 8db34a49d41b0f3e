"""Random instances. The paper has no test set, so the ranges are ours."""

from random import Random
from typing import Annotated, Any

from pydantic import Field

from problems.interface.fields import Count, NonNegative, Record, Share
from problems.published.products import MAX_PRODUCTS


class Factors(Record):
    products: Annotated[Count, Field(le=MAX_PRODUCTS)] = 5
    """Number of products."""
    load: Annotated[Share, Field(gt=0, le=0.99)] = 0.7
    """Share of the machine's time that work and rework take."""
    max_defect_rate: Annotated[Share, Field(le=0.5)] = 0.2
    """Defect rates are uniform from 0 to this."""
    mean_setup_time: NonNegative = 0.005
    """Setup times lie within half of this around it."""


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    weights = [rng.uniform(1, 3) for _ in range(factors.products)]
    return {
        "products": [
            _product(f"P{number}", factors.load * weight / sum(weights), factors, rng)
            for number, weight in enumerate(weights, 1)
        ]
    }


def _product(name: str, load: float, factors: Factors, rng: Random) -> dict[str, Any]:
    demand = rng.randint(100, 1_000)
    defects = round(rng.uniform(0, min(factors.max_defect_rate, 0.9 * (1 - load) ** 0.5)), 3)
    return {
        "name": name,
        "demand_rate": demand,
        "production_rate": demand * (1 + defects) / load,
        "setup_cost": rng.randint(50, 400),
        "setup_time": factors.mean_setup_time * rng.uniform(0.5, 1.5),
        "holding_cost": rng.randint(5, 40),
        "defect_rate": defects,
        "processing_cost": rng.randint(2, 10),
        "inspection_cost": 0.2,
        "rework_inspection_cost": 0.5,
    }
