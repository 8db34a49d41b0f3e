"""The fields of a maintenance instance and of its solutions."""

from math import log10
from typing import Annotated, Self

from pydantic import Field, model_validator

from problems.interface.fields import NonNegative, Number, Positive, Record, Share
from problems.published.products import MAX_DEMAND

MAX_BATCHES = 5_000
"""Our cap on a plan; bounds and proofs also cover the plans beyond it."""
MAX_FAILURE_DIGITS = 200
TIME_TOLERANCE = 1e-7
"""A time may pass a limit or a failure by this share of it."""


class Instance(Record):
    parts: Annotated[Positive, Field(le=MAX_DEMAND)]
    """Parts to make (q)."""
    due_date: Positive
    """When all parts are delivered (d)."""
    processing_time: Positive
    """Time to make one part (t)."""
    setup_time: NonNegative
    """Time before each batch (s)."""
    maintenance_time: NonNegative
    """Time of the preventive maintenance after each run (t_PM)."""
    weibull_scale: Positive
    """Running time until the first failure, when the machine goes out of control (alpha)."""
    weibull_shape: Positive
    """Above 1, failures come ever faster (beta)."""
    finished_holding_cost: NonNegative
    """Cost of holding a finished part for one unit of time (c1)."""
    wip_holding_cost: NonNegative
    """Cost of holding an unfinished part for one unit of time (c2)."""
    setup_cost: NonNegative
    """Cost of one setup (c_s)."""
    maintenance_cost: NonNegative
    """Cost of one preventive maintenance (c_PM)."""
    repair_cost: NonNegative
    """Cost of one repair after a failure (c_r)."""
    rework_cost: NonNegative
    """Cost of reworking one defective part (c_w)."""
    defect_rate_out_of_control: Share
    """Share of defective parts after the first failure (p2)."""
    defect_rate_in_control: Share = 0
    """Share of defective parts before it (p1)."""
    whole_parts: bool = False
    """Whether batch sizes must be whole numbers."""

    @model_validator(mode="after")
    def _check_fields_together(self) -> Self:
        if self.whole_parts and self.parts % 1:
            raise ValueError(f"parts should be a whole number under whole_parts, not {self.parts}")
        if self.defect_rate_in_control > self.defect_rate_out_of_control:
            raise ValueError(
                f"defect_rate_in_control {self.defect_rate_in_control} is above "
                f"defect_rate_out_of_control {self.defect_rate_out_of_control}"
            )
        longest = self.parts * self.processing_time + MAX_BATCHES * self.setup_time
        age = min(self.due_date, longest) / self.weibull_scale
        digits = self.weibull_shape * log10(max(1, age))
        if digits > MAX_FAILURE_DIGITS:
            raise ValueError(
                f"weibull_scale and weibull_shape give over 1e{MAX_FAILURE_DIGITS} failures "
                "by the due_date"
            )
        return self


class Plan(Record):
    runs: tuple[tuple[Number, ...], ...]
    """The batch sizes of each production run, all in time order."""
