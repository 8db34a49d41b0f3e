"""A problem that offers searches more than whole neighbours."""

from collections.abc import Mapping
from math import inf
from random import Random
from typing import Any

from problems.interface.budget import Budget, S, Scored
from problems.interface.errors import InputError
from problems.interface.evaluation import Evaluation
from problems.interface.loops.annealing import metropolis
from problems.interface.loops.neighbourhood import Taboo, step_to_best
from problems.interface.penalty import Penalty
from problems.interface.problem import Problem
from problems.interface.walk import DeltaWalk, Walk


class Stepwise(Problem[S]):
    """A problem with any of these groups of methods. No plain `Problem` is searched for them.

    - `random_move(solution, rng)` draws a move of any type, `moved(solution, move)` gives the new
      solution, and `delta(solution, move, most)` the change in `cost`.
    - `destroy(solution, count, rng)` takes parts out, and `repair(rest, rng)` gives a solution.
    - `violation(solution)` says how infeasible a solution is. `cost` is then finite for it, and
      `delta` gives a pair: the change in cost, and the new violation.
    """

    def random_neighbour(self, solution: S, rng: Random) -> S:
        own: Any = self
        neighbour: S = own.moved(solution, own.random_move(solution, rng))
        return neighbour

    def recheck(self, solution: S, data: Any) -> Evaluation:
        if self._offers("violation") and (violation := self._judge(solution)[1]):
            return Evaluation(None, f"its violation is {violation:.10g}")
        return super().recheck(solution, data)

    def anneal(
        self, current: Scored[S], budget: Budget[S], rng: Random, moves: int, heat: float
    ) -> Scored[S]:
        walk = walk_from(self, current, budget)
        walk.run(metropolis, rng, moves, float(heat))
        return walk.position

    def best_neighbour(
        self,
        solution: S,
        budget: Budget[S],
        rng: Random,
        sample: int | None,
        taboo: Taboo,
        below: float = inf,
    ) -> Scored[S] | None:
        if sample is None:
            return super().best_neighbour(solution, budget, rng, sample, taboo, below)
        walk = walk_from(self, Scored(solution, inf), budget)
        found = walk.run(step_to_best, rng, sample, float(below), walk.memory(taboo))
        return walk.position if found else None

    def _walk_at_once(
        self, start: Scored[S], budget: Budget[S], tenure: int, patience: int
    ) -> Scored[S] | None:
        """The best solution of a whole walk among the listed neighbours; None to go step by step.

        The last `tenure` solutions are tabu. With a tenure of 0 it only steps down.
        """
        return None

    def _offers(self, step: str) -> bool:
        return hasattr(type(self), step)

    def _judge(self, solution: S) -> tuple[float, float]:
        own: Any = self
        return self.cost(solution), own.violation(solution)

    def _delta(self, solution: S, move: Any, most: float) -> Any:
        own: Any = self
        return own.delta(solution, move, most)

    def _equip(self, budget: Budget[S]) -> None:
        """Called at the start of a run."""
        if self._offers("violation"):
            budget.penalty = Penalty(self._judge)

    def _walk(self, budget: Budget[S]) -> Walk[S]:
        by_delta = self._offers("delta")
        lacking = [step for step in ("random_move", "moved") if not self._offers(step)]
        if lacking and (by_delta or type(self).random_neighbour is Stepwise.random_neighbour):
            why = "which `delta` needs" if by_delta else "nor a random_neighbour"
            raise InputError(f"{type(self).__name__} has no {' and no '.join(lacking)}, {why}")
        return (DeltaWalk if by_delta else Walk)(self, budget)

    def _rebuilder(self, budget: Budget[S]) -> Walk[S]:
        """The walk that destroys and repairs."""
        (walk := walk_of(self, budget)).require_rebuild()
        return walk

    def _suited(self, method: str) -> Mapping[str, Any]:
        """Parameters that suit the steps on offer; those of `defaults` win."""
        rebuilds = self._offers("destroy") and self._offers("repair")
        return {"search": "lns"} if method == "auto" and rebuilds else {}


def walk_of(problem: Problem[S], budget: Budget[S]) -> Walk[S]:
    """The run's walk."""
    if budget.walk is None or budget.walk.problem is not problem:
        own = isinstance(problem, Stepwise) and problem._walk(budget)
        budget.walk = own or Walk(problem, budget)
    walk: Walk[S] = budget.walk
    return walk


def lists_moves(problem: Problem[S], budget: Budget[S]) -> bool:
    """Whether the run's walk does. A model's never does, and takes long to make."""
    return getattr(problem, "_may_list_moves", True) and walk_of(problem, budget).lists_moves


def walk_from(problem: Problem[S], start: Scored[S], budget: Budget[S]) -> Walk[S]:
    walk = walk_of(problem, budget)
    walk.go_to(start)
    return walk


def walk_at_once(
    problem: Problem[S], start: Scored[S], budget: Budget[S], tenure: int = 0, patience: int = 1
) -> Scored[S] | None:
    if not isinstance(problem, Stepwise):
        return None
    return problem._walk_at_once(start, budget, tenure, patience)


def rebuilder_of(problem: Problem[S], budget: Budget[S]) -> Walk[S]:
    kind: Any = type(problem) if isinstance(problem, Stepwise) else Stepwise
    walk: Walk[S] = kind._rebuilder(problem, budget)
    return walk


def suited(problem: Problem[Any], method: str) -> Mapping[str, Any]:
    """Parameters of one of our searches that suit the steps on offer."""
    return problem._suited(method) if isinstance(problem, Stepwise) else {}
