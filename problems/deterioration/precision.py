"""How far rounding may move the cost of a plan."""

from math import isfinite

import numpy as np

from problems.deterioration.plant import Plant
from problems.interface.rounding import EPSILON

TIMES = ("setup_time", "rework_setup_time", "rework_time", "rework_fixed", "rework_slope")
COSTS = (
    "setup_cost",
    "last_setup_cost",
    "earliness_cost",
    "tardiness_cost",
    "rework_cost",
    "rework_holding_cost",
    "disposal_cost",
)
CLOCK_SHARE = 1e-9
"""The most of a cost that is put down to the clock. A prohibitive rate, which no good plan pays,
would otherwise make all good plans tie."""


class Precision:
    """A cost adds up one term an item, each a rate times the distance of a clock from a date."""

    def __init__(self, plant: Plant) -> None:
        products = plant.products
        times, costs = (np.array([products[name] for name in names]) for names in (TIMES, COSTS))
        demands = products["demand"]
        self.share = EPSILON * (16 + int(demands.sum()) / 2)
        self.cheapest = float(costs[costs > 0].min()) if costs.any() else 0.0
        worsens = products["rework_fixed"] + (products["rework_slope"] - products["rework_time"])
        even = not ((times % 1).any() or worsens[products["most_reworked"] > 1].any())
        self.whole = even and not ((costs % 1).any() or (plant.due % 1).any())
        blocks = demands / (products["block_size"] - 1)
        horizon = blocks @ (products["block_size"] + times.sum(axis=0))
        rates = demands @ (products["earliness_cost"] + products["tardiness_cost"])
        self.clock = 0.0 if even else float(self.share * horizon * rates)

    def slack(self, cost: float) -> float:
        if not isfinite(cost) or (self.whole and cost * EPSILON < 2):
            return 0.0
        return self.share * abs(cost) + min(self.clock, CLOCK_SHARE * (abs(cost) + self.cheapest))

    def settled(self, bound: float) -> float:
        """Where costs are whole, a bound sheds the rounding of the fractions that it adds up."""
        if self.whole and isfinite(bound) and abs(bound - round(bound)) <= self.share * bound:
            return float(round(bound))
        return bound
