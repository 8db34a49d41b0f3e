"""Random instances around the chapter's example, which has no test set."""

from random import Random
from typing import Annotated, Any

from pydantic import Field

from problems.interface.fields import Count, NonNegative, Positive, Record, Share
from problems.published.products import MAX_DEMAND


class Factors(Record):
    parts: Annotated[Count, Field(le=MAX_DEMAND)] = 300
    """Parts to make (q)."""
    wear: Annotated[Positive, Field(ge=0.01, le=1_000)] = 2.5
    """The order's processing time, in units of the time to the first failure."""
    spare_time: Annotated[NonNegative, Field(le=1_000)] = 0.5
    """Time for maintenance and for setups after the first, as a share of the processing time."""
    rework_cost: NonNegative = 100
    """Rework costs lie within half of this."""
    defect_rate: Share = 0.3
    """Share of defective parts out of control (p2)."""
    whole_parts: bool = False
    """Whether batch sizes must be whole numbers."""


def generate(factors: Factors, rng: Random) -> dict[str, Any]:
    def around(mean: float) -> float:
        return round(mean * rng.uniform(0.5, 1.5), 3)

    processing_time, setup_time = rng.randint(10, 30), rng.randint(15, 45)
    work = factors.parts * processing_time
    return {
        "parts": factors.parts,
        "due_date": setup_time + round(work * (1 + factors.spare_time)),
        "processing_time": processing_time,
        "setup_time": setup_time,
        "maintenance_time": rng.randint(30, 90),
        "weibull_scale": round(work / factors.wear, 2),
        "weibull_shape": round(rng.uniform(1.2, 2.5), 2),
        "finished_holding_cost": around(0.2),
        "wip_holding_cost": around(0.1),
        "setup_cost": around(3),
        "maintenance_cost": around(30),
        "repair_cost": around(120),
        "rework_cost": around(factors.rework_cost),
        "defect_rate_out_of_control": factors.defect_rate,
        "whole_parts": factors.whole_parts,
    }
