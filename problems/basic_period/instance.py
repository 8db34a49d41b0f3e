"""The fields of a basic-period instance and of its solutions."""

from math import fsum
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from problems.interface.fields import Count, NonNegative, Number, Positive, Record, Share
from problems.published.products import MAX_PRODUCTS, Named, WithProducts

MAX_MULTIPLIER = 1_024
"""Our methods' cap. Plans may go beyond it, and bounds and proofs cover those too."""
MAX_PERIODS = 2**20
"""The longest timetable that the plain evaluator lays out."""
TOLERANCE = 2e-7
"""The share of a cost within which HiGHS can tell plans apart. Every term depends on the plan."""
GAP = 0.95 * TOLERANCE
"""A proof rules out plans that are cheaper by more than this share."""
ROUNDING = 1e-12
REWORK_FIELDS = ("rework_rate", "rework_setup_cost", "rework_setup_time", "rework_holding_cost")


class Lot(NamedTuple):
    share: float
    """The share of the product's demand that it meets."""
    rate: float
    setup_cost: float
    setup_time: float


class Product(Named):
    demand_rate: Positive
    """Units needed per unit of time (d)."""
    production_rate: Positive
    """Good units made per unit of time (p_m)."""
    setup_cost: NonNegative
    """Cost of each manufacturing lot (a_m)."""
    setup_time: NonNegative
    """Time before each manufacturing lot (s_m)."""
    holding_cost: NonNegative
    """Cost of keeping a good unit for a unit of time (h_m)."""
    defect_rate: Annotated[Share, Field(lt=1)] = 0
    """Share of the demand that rework meets (beta). Above 0, the rework fields are needed."""
    rework_rate: Positive | None = None
    """Units reworked per unit of time (p_r)."""
    rework_setup_cost: NonNegative | None = None
    """Cost of each rework lot (a_r)."""
    rework_setup_time: NonNegative | None = None
    """Time before each rework lot (s_r)."""
    rework_holding_cost: NonNegative | None = None
    """Cost of keeping a defective unit for a unit of time (h_r)."""

    @model_validator(mode="after")
    def _check_rework(self) -> Self:
        missing = [field for field in REWORK_FIELDS if getattr(self, field) is None]
        if self.defect_rate and missing:
            raise ValueError(f"a defect_rate above 0 needs {', '.join(missing)}")
        return self

    @property
    def lots(self) -> list[Lot]:
        """The manufacturing lot, and the rework lot if there are defects."""
        good = 1 - self.defect_rate
        lots = [Lot(good, self.production_rate, self.setup_cost, self.setup_time)]
        if self.defect_rate and self.rework_rate:
            setup = self.rework_setup_cost or 0.0, self.rework_setup_time or 0.0
            lots.append(Lot(self.defect_rate, self.rework_rate, *setup))
        return lots


class Instance(WithProducts):
    products: tuple[Product, ...] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @property
    def load(self) -> float:
        """The share of the machine's time that work and rework take."""
        return fsum(p.demand_rate * lot.share / lot.rate for p in self.products for lot in p.lots)

    @property
    def overloaded(self) -> bool:
        setups = any(lot.setup_time for product in self.products for lot in product.lots)
        return self.load > (1 - ROUNDING if setups else 1 + ROUNDING / 2)

    @model_validator(mode="after")
    def _check_products(self) -> Self:
        if self.overloaded:
            return self
        lots = [(product, lot) for product in self.products for lot in product.lots]
        for product, lot in lots:
            if lot.rate < product.demand_rate:
                raise ValueError(
                    f"the production_rate or rework_rate of {product.name!r} is {lot.rate:g}; "
                    f"the cost formula needs at least its demand_rate, {product.demand_rate:g}"
                )
        if not any(
            (p.holding_cost and lot.rate > p.demand_rate)
            or (p.defect_rate and p.rework_holding_cost)
            for p, lot in lots
        ):
            raise ValueError("no stock has a holding_cost, so a longer period is never dearer")
        if not any(lot.setup_cost or lot.setup_time for _, lot in lots):
            raise ValueError(
                "every setup_cost and setup_time is 0, so a shorter period is always cheaper"
            )
        return self


class Timing(Named):
    multiplier: Annotated[Count, Field(le=MAX_PERIODS)]
    """Basic periods from one lot to the next, a power of two (k)."""
    start: Number
    """When manufacturing starts, after its setup; from 0 to below k B (x_m)."""
    rework_start: Number | None = None
    """The same for the rework lot, if the product has defects (x_r)."""


class Plan(Record):
    basic_period: Positive
    """The length of a basic period (B)."""
    products: tuple[Timing, ...] = Field(max_length=MAX_PRODUCTS)
