"""Random instances. The paper has one example and no test set, so the ranges are ours."""

from random import Random
from typing import Annotated, Any

from pydantic import Field

from problems.interface.fields import Count, NonNegative, Record, Share
from problems.published.products import MAX_PRODUCTS


class Factors(Record):
    products: Annotated[Count, Field(le=MAX_PRODUCTS)] = 5
    """Number of products."""
    load: Annotated[Share, Field(ge=0.01, le=0.99)] = 0.65
    """Share of the machine's time that work and rework take."""
    max_defect_rate: Annotated[Share, Field(le=0.9)] = 0.3
    """Defect rates are uniform from a third of this up to it; 0 gives the classic ELSP."""
    total_setup_time: NonNegative = 2.5
    """Expected time to set up every lot once; cycles are about 50 long."""


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    weights = [rng.uniform(1, 8) for _ in range(factors.products)]
    return {
        "products": [
            _product(f"P{number}", factors.load * weight / sum(weights), factors, rng)
            for number, weight in enumerate(weights, 1)
        ]
    }


def _product(name: str, load: float, factors: Factors, rng: Random) -> dict[str, Any]:
    demand, holding = rng.randint(3, 30), round(rng.uniform(0.001, 0.006), 4)
    defects = round(factors.max_defect_rate * rng.uniform(1 / 3, 1), 3)
    setup_time = factors.total_setup_time / factors.products / (2 if defects else 1)
    speed = rng.uniform(max(0.75, load), min(1.5, 1 / load))
    product = {
        "name": name,
        "demand_rate": demand,
        "production_rate": demand * (1 - defects + defects / speed) / load,
        "setup_cost": rng.choice((10, 20, 40)),
        "setup_time": setup_time * rng.uniform(0.5, 1.5),
        "holding_cost": holding,
    }
    if not defects:
        return product
    return product | {
        "defect_rate": defects,
        "rework_rate": demand * (speed * (1 - defects) + defects) / load,
        "rework_setup_cost": product["setup_cost"],
        "rework_setup_time": setup_time * rng.uniform(0.5, 1.5),
        "rework_holding_cost": holding / 2,
    }
