"""How the weight of a violation adapts, so that a search stays near the edge of feasibility.

The cost of a solution is objective + weight * violation. Gendreau, Hertz and Laporte (1994) raise
the weight while solutions are infeasible and lower it while they are feasible, and so does this.
"""

from typing import Annotated, NamedTuple

from pydantic import Field

from problems.interface import Params, Positive, Tune

STEP = 64
"""Evaluations between two adaptations, for a search that goes from move to move."""
LONG_INFEASIBLE = 0.05
"""A walk that has been infeasible for this share of its budget has seen nothing feasible lately."""


class Penalty(NamedTuple):
    """The rule that adapts how much a violation of the constraints adds to a solution's cost.

    The weight rises while the search is at infeasible solutions, and falls at feasible ones. Any
    named tuple with a method `next_weight` may stand in its place.
    """

    rise: float = 1.1
    """The factor by which the weight rises at an infeasible solution."""
    fall: float = 1.1
    """The factor by which it falls at a feasible one."""
    haste: float = 1.2
    """The least factor of a rise, while nothing feasible has been seen lately."""

    def next_weight(self, weight: float, violation: float, found: bool) -> float:
        """The new weight. `found` says whether any solution was feasible lately."""
        if violation > 0:
            return weight * (self.rise if found else max(self.rise, self.haste))
        return weight / self.fall


PER_ROUND = Penalty()
"""The penalty rule to apply after each descent or generation. Half of them then end feasible."""
PER_STEP = Penalty(1.001, 1.02)
"""The penalty rule to apply every few moves. One step in twenty then ends feasible."""

Factor = Annotated[Positive, Field(ge=1), Tune(1.0005, 4, log=True, only_with="violation")]


class PenaltyParams(Params):
    """The parameters of the penalty, for a search that adapts it after each round."""

    penalty_rise: Factor = PER_ROUND.rise
    """The factor by which the weight of a violation rises at an infeasible solution."""
    penalty_fall: Factor = PER_ROUND.fall
    """The factor by which it falls at a feasible one."""
    penalty_haste: Factor = PER_ROUND.haste
    """The least factor of a rise, while nothing feasible has been seen lately."""

    @property
    def penalty(self) -> Penalty:
        """The `Penalty` rule that these parameters describe."""
        return Penalty(self.penalty_rise, self.penalty_fall, self.penalty_haste)


class StepPenaltyParams(PenaltyParams):
    """The parameters of the penalty, for a search that adapts it every few moves."""

    penalty_rise: Factor = PER_STEP.rise
    """The factor by which the weight of a violation rises at an infeasible solution."""
    penalty_fall: Factor = PER_STEP.fall
    """The factor by which it falls at a feasible one."""
