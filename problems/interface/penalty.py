"""The price of infeasibility, for a problem that can say how infeasible a solution is."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

Pace = tuple[float, float]

FALL, FEASIBLE_SHARE = 1.02, 0.05
BY_STEP = FALL ** (FEASIBLE_SHARE / (1 - FEASIBLE_SHARE)), FALL
"""The factors by which the weight rises on infeasible ground, and falls on feasible ground.

They keep a search that adapts it at each step on feasible ground for that share of its time.
"""
BY_ROUND = 1.1, 1.1
"""The same after a whole descent or generation, of which half should end on feasible ground."""
BY_CLIMB = 4.0, 1.1
"""After a whole climb, of which a run has few, as long as nothing feasible is known."""
HASTE = 1.2
"""It rises by at least this factor as long as nothing feasible is known."""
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

    def adapt(self, violation: float, best: float, pace: Pace) -> None:
        self.weight = adapted(self.weight, self.first_weight, violation, best, pace)


def priced(objective: float, violation: float, weight: float) -> float:
    return objective + weight * violation if violation > 0 else objective


def adapted(weight: float, first: float, violation: float, best: float, pace: Pace) -> float:
    rise, fall = pace
    if violation > 0:
        return min(weight * (rise if best < inf else max(rise, HASTE)), first * RANGE)
    return max(weight / fall, first / RANGE)
