"""A solution together with its cost."""

from math import inf
from typing import Generic, NamedTuple, TypeVar

S = TypeVar("S")


class Scored(NamedTuple, Generic[S]):
    solution: S
    cost: float
    """What methods minimise: the objective, plus the penalty for any violation."""

    @property
    def feasible(self) -> bool:
        return self.cost < inf and not self.violation

    @property
    def objective(self) -> float:
        """The cost without the penalty."""
        return getattr(self, "judged", (self.cost, 0))[0]

    @property
    def violation(self) -> float:
        """How infeasible the solution is, if the problem can say that; else 0."""
        return getattr(self, "judged", (self.cost, 0))[1]


class Penalised(Scored[S]):
    """A solution that has a violation. Like any `Scored`, it unpacks into two values."""

    judged: tuple[float, float]
