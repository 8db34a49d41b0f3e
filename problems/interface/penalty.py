"""The price of infeasibility, for a problem that can say how infeasible a solution is."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

FALL = 1.02
"""The weight shrinks by this factor while a search is on feasible ground."""
FEASIBLE_SHARE = 0.05
RISE = FALL ** (FEASIBLE_SHARE / (1 - FEASIBLE_SHARE))
"""Else it grows, so slowly that the search is on feasible ground for that share of its time."""
HASTE = 1.2
"""It grows by this factor as long as nothing feasible is known."""
RANGE = 1e6
"""It stays within this factor of the first weight."""


@dataclass
class Penalty:
    judge: Callable[[Any], tuple[float, float]]
    """A solution's objective and its violation."""
    weight: float = inf
    """The cost of one unit of violation. Only a search that adapts it makes it finite."""
    first_weight: float = inf
    nearest: float = inf
    """The least violation seen."""

    def adapt(self, violation: float, best: float) -> None:
        self.weight = adapted(self.weight, self.first_weight, violation, best)


def priced(objective: float, violation: float, weight: float) -> float:
    return objective + weight * violation if violation > 0 else objective


def adapted(weight: float, first: float, violation: float, best: float) -> float:
    if violation > 0:
        return min(weight * (RISE if best < inf else HASTE), first * RANGE)
    return max(weight / FALL, first / RANGE)
