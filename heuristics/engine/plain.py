"""The landscapes of problems in plain Python."""

from collections.abc import Iterator
from math import inf
from random import Random
from reprlib import repr as brief
from typing import Any

from problems.interface import Budget, InputError, Problem, RunError, Scored
from problems.interface.deltas import FIRST_GAP, delta_fault, next_gap, refuse_delta
from problems.interface.landscape import ANY_KIND, BEST, PAST_THE_END, Forbidden, Judged, Landscape
from problems.interface.rounding import agree_roughly, require_near
from problems.interface.stepwise import Stepwise, operators

_NOTHING: Any = object()


class Neighbours(Landscape):
    """A move is the neighbour itself."""

    lists_moves = True
    patience = 100

    def __init__(self, problem: Problem[Any], budget: Budget[Any]) -> None:
        self.problem, self._cost, self._penalty = problem, budget.cost, budget.penalty
        self.constrained = budget.penalty is not None
        self._listed: Iterator[Any] = iter(())

    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        self._current, self._slots, self.rng = start.solution, [start.solution] * 2, rng
        return start.objective, start.violation

    def copy_of(self, slot: int | None) -> Any:
        return self._current if slot is None else self._slots[slot]

    def random(self) -> float:
        return self.rng.random()

    def solution(self) -> Any:
        return self._current

    def evaluate(self) -> Judged:
        return self._judge(self._current)

    def scatter(self) -> None:
        self._current = self.problem.random_solution(self.rng)

    def save(self, slot: int) -> None:
        self._slots[slot] = self._current

    def load(self, slot: int) -> None:
        self._current = self._slots[slot]

    def no_move(self) -> Any:
        return self._current

    def random_move(self, kind: int) -> Any:
        if kind != ANY_KIND:
            raise RunError("walk.random_move: this problem's moves have no kinds")
        return self._draw()

    def evaluate_move(self, move: Any, objective: float, most: float) -> Judged:
        return self._penalty.judge(move) if self._penalty else (self._cost(move), 0)

    def make(self, move: Any, change: float) -> None:
        self._current = self.after(move)

    def save_as_best(self, move: Any) -> None:
        self._slots[BEST] = self.after(move)

    def listed_count(self, kind: int, row: int) -> int:
        """Each neighbour is a row, so that the problem need not make them all at once."""
        if row == 0:
            self._listed = iter(self.problem.neighbours(self._current))
        self._next = next(self._listed, _NOTHING)
        return PAST_THE_END if self._next is _NOTHING else 1

    def listed_move(self, kind: int, row: int, column: int) -> Any:
        return self.move_to(self._next)

    def key_after(self, move: Any) -> Any:
        return self.problem.key(self.after(move))

    def give_up(self, move: Any, tabu: Forbidden) -> None:
        attributes, draw = self.problem.attributes, self.random()
        for attribute in attributes(self._current) - attributes(self.after(move)):
            tabu.forbid(attribute, draw)

    def regains(self, move: Any, tabu: Forbidden) -> bool:
        attributes = self.problem.attributes
        return any(map(tabu.forbids, attributes(self.after(move)) - attributes(self._current)))

    @property
    def destroy_operators(self) -> int:  # type: ignore[override]
        if getattr(self.problem, "_rebuilds_compiled", False):
            cause = "a search that destroys and repairs is compiled, and can call no hook in Python"
            raise InputError(f"{cause}: it needs the space's own cost and random_neighbour")
        if lacking := [name for name in ("destroy", "repair") if not operators(self.problem, name)]:
            raise InputError(f"this problem has no {' and no '.join(lacking)}, which lns needs")
        return len(operators(self.problem, "destroy"))

    @property
    def repair_operators(self) -> int:  # type: ignore[override]
        return len(operators(self.problem, "repair"))

    def rebuild(self, count: int, destroy: int, repair: int, weight: float) -> int:
        rest = operators(self.problem, "destroy")[destroy](self._current, count, self.rng)
        self._current = operators(self.problem, "repair")[repair](rest, self.rng)
        return 0

    def after(self, move: Any) -> Any:
        """The solution that the move leads to."""
        return move

    def move_to(self, solution: Any) -> Any:
        return solution

    def _draw(self) -> Any:
        return self.problem.random_neighbour(self._current, self.rng)

    def _judge(self, solution: Any) -> Judged:
        return Neighbours.evaluate_move(self, solution, inf, inf)


class _Jump(tuple[Any]):
    """A move to a whole solution, among the problem's own moves."""


class Deltas(Neighbours):
    """A move is the problem's own, which is costed without being made."""

    problem: Any
    _largest = 0.0
    _until_audit = _gap = FIRST_GAP

    def no_move(self) -> Any:
        return self.move_to(self._current)

    def exact_up_to(self, most: float, record: float) -> float:
        return max(most, record)

    def evaluate_move(self, move: Any, objective: float, most: float) -> Judged:
        if objective == inf or type(move) is _Jump:
            return self._judge(self.after(move))
        self._largest = max(self._largest, abs(objective))
        found = self.problem._delta(self._current, move, most - objective)
        change, violation = found if self._penalty else (found, 0)
        self._until_audit -= 1
        if self._until_audit == 0:
            self._audit(move, (change, violation), most - objective)
        return objective + change, violation

    def _audit(self, move: Any, claimed: Judged, most: float) -> None:
        self._until_audit = self._gap = next_gap(self._gap, size=10)
        (before, _), (after, violation) = map(self._judge, (self._current, self.after(move)))
        sign, true = -1 if hasattr(self.problem, "_viewed") else 1, (after - before, violation)
        size = max(self._largest, violation)
        fault = delta_fault(claimed, true, most, size, sign, agree_roughly)
        refuse_delta(type(self.problem).__name__, fault, f"the move {brief(move)}")

    def confirm(self, move: Any, objective: float) -> Judged:
        if type(move) is _Jump:
            return objective, 0
        recount, violation = self._judge(self.after(move))
        require_near(abs(recount - objective), max(self._largest, abs(objective)))
        return recount, violation

    def after(self, move: Any) -> Any:
        return move[0] if type(move) is _Jump else self.problem.moved(self._current, move)

    def move_to(self, solution: Any) -> Any:
        return _Jump((solution,))

    def _draw(self) -> Any:
        return self.problem.random_move(self._current, self.rng)


def plain_landscape(problem: Problem[Any], budget: Budget[Any]) -> Neighbours:
    if not isinstance(problem, Stepwise) or problem._is_compiled:
        return Neighbours(problem, budget)
    problem._require_moves()
    return (Deltas if problem._offers("delta") else Neighbours)(problem, budget)
