"""What a unit of violation costs during one run."""

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import Any, Protocol

from problems.interface.scored import Penalised, S, Scored

RANGE = 1e6
"""The weight stays within this factor of the first one."""


class PenaltyRule(Protocol):
    def next_weight(self, weight: float, violation: float, found: bool) -> float:
        """Given the current solution's violation, and whether any was feasible lately."""


class PenaltyWeight:
    def __init__(
        self, judge: Callable[[Any], tuple[float, float]], measure: Callable[[], float]
    ) -> None:
        self.judge, self._measure = judge, measure
        """Gives a solution's objective and its violation."""
        self.adaptive = False
        """Until a method adapts the weight, `scored` takes the greatest, to favour feasibility."""
        self.least_violation = inf
        self.least_infeasible: Any = None
        """The solution that has it. Both are kept until a feasible one is found."""

    @cached_property
    def first(self) -> float:
        return self._measure()

    @cached_property
    def weight(self) -> float:
        return self.first

    def adapt(self, violation: float, found: bool, rule: PenaltyRule) -> None:
        weight, self.adaptive = rule.next_weight(self.weight, violation, found), True
        self.weight = max(self.first / RANGE, min(weight, self.first * RANGE))

    def scored(self, solution: S, objective: float, violation: float) -> Scored[S]:
        if not violation:
            return Scored(solution, objective)
        weight = self.weight if self.adaptive else self.first * RANGE
        penalised = Penalised(solution, objective + weight * violation)
        penalised.judged = objective, violation
        return penalised
