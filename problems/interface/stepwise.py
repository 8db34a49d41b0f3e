"""A problem that offers searches more than whole neighbours."""

from collections.abc import Callable, Mapping
from math import inf
from random import Random
from statistics import median
from typing import Any

from problems.interface.budget import Budget
from problems.interface.errors import InputError
from problems.interface.evaluation import Evaluation
from problems.interface.penalty import PenaltyWeight
from problems.interface.problem import Problem, is_ours
from problems.interface.scored import S

PROBES, PROBING_SHARE = 30, 0.1
"""The first weight of a violation comes of so many moves, or of fewer if the budget is small."""


class Stepwise(Problem[S]):
    """A problem with any of these groups of methods. No plain `Problem` is searched for them.

    - `random_move(solution, rng)` draws a move of any type, `moved(solution, move)` gives the new
      solution, and `delta(solution, move, most)` the change in `cost`.
    - `destroy(solution, count, rng)` takes parts out, and `repair(rest, rng)` gives a solution.
      Either may be a tuple of such methods, among which `lns` chooses.
    - `violation(solution)` says how infeasible a solution is. `cost` is then finite for it, and
      `delta` gives a pair: the change in cost, and the new violation.
    """

    _is_compiled = False

    def random_neighbour(self, solution: S, rng: Random) -> S:
        own: Any = self
        neighbour: S = own.moved(solution, own.random_move(solution, rng))
        return neighbour

    def recheck(self, solution: S, data: Any) -> Evaluation:
        if self._offers("violation") and (violation := self._judge(solution)[1]):
            return Evaluation(None, f"its violation is {violation:.10g}")
        return super().recheck(solution, data)

    def _offers(self, step: str) -> bool:
        return hasattr(type(self), step)

    def _judge(self, solution: S) -> tuple[float, float]:
        own: Any = self
        return self.cost(solution), own.violation(solution)

    def _violation(self, solution: S) -> Any:
        own: Any = self
        return own.violation(solution)

    def _objectives(self, solution: S) -> Any:
        """What `cost` gives, whatever the violation."""
        return self.cost(solution)

    def _weighted(self, archive: Any) -> Problem[S] | None:
        """A compiled stand-in for several objectives, which fills the archive by itself."""
        return None

    def _delta(self, solution: S, move: Any, most: float) -> Any:
        own: Any = self
        return own.delta(solution, move, most)

    def _equip(self, budget: Budget[S]) -> None:
        """Called at the start of a run."""
        if self._offers("violation"):
            budget.penalty = PenaltyWeight(self._judge, lambda: self._first_penalty_weight(budget))

    def _first_penalty_weight(self, budget: Budget[S]) -> float:
        """The typical change in cost that a move makes, for each unit of change in the violation.

        It belongs to the instance, so all methods and seeds get the same, and none pays for it.
        """
        rng, costs, violations = Random(0), [], []
        deadline = budget.seconds + PROBING_SHARE * budget.time_limit
        for _ in range(1 + int(min(PROBES - 1, PROBING_SHARE * budget.given[0] / 2))):
            before = self._judge(solution := self.random_solution(rng))
            after = self._judge(self.random_neighbour(solution, rng))
            costs.append(abs(after[0] - before[0]))
            violations.append(abs(after[1] - before[1]))
            if budget.seconds > deadline:
                break
        return _typical(costs) / _typical(violations)

    def _require_moves(self) -> None:
        by_delta = self._offers("delta")
        lacking = [step for step in ("random_move", "moved") if not self._offers(step)]
        if lacking and (by_delta or type(self).random_neighbour is Stepwise.random_neighbour):
            why = "which `delta` needs" if by_delta else "nor a random_neighbour"
            raise InputError(f"{type(self).__name__} has no {' and no '.join(lacking)}, {why}")

    def _suited(self, method: str) -> Mapping[str, Any]:
        """Parameters that suit the steps on offer; those of `defaults` win."""
        if method != "auto" or not (self._offers("destroy") and self._offers("repair")):
            return {}
        moves = self._offers("random_move") or not is_ours(self.random_neighbour)
        return {"search": "race" if moves else "lns"}

    def _rival(self) -> str:
        """The search that `auto` races against annealing."""
        return "lns" if self._offers("destroy") and self._offers("repair") else "ils"


def _typical(changes: list[float]) -> float:
    return float(median([change for change in changes if 0 < change < inf] or [1.0]))


def operators(problem: Problem[Any], name: str) -> list[Callable[..., Any]]:
    """The problem's method `destroy` or `repair` in plain Python, or each of a tuple of them."""
    own = getattr(problem, name, ())
    if not isinstance(own, tuple):
        return [own]
    itself = getattr(problem, "_viewed", problem)
    return [each if hasattr(each, "__self__") else each.__get__(itself) for each in own]


def rival_of(problem: Problem[Any]) -> str:
    return problem._rival() if isinstance(problem, Stepwise) else "ils"


def suited(problem: Problem[Any], method: str) -> Mapping[str, Any]:
    """Parameters of one of our searches that suit the steps on offer."""
    return problem._suited(method) if isinstance(problem, Stepwise) else {}
