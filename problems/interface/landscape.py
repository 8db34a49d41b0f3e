"""What a walk needs of a problem: a current solution, the moves from it, and what they cost."""

from collections.abc import Callable
from math import inf
from random import Random
from typing import Annotated, Any, ClassVar, Literal, Protocol, TypeVar

from problems.interface.scored import Scored

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Fixed = Annotated[T, "fixed"]
"""Annotates a number that is compiled in, so that code which it rules out costs nothing."""
Judged = tuple[float, float]
"""An objective, which is minimised, and a violation."""

ANY_KIND = -1
"""In place of a kind of move: all those that the problem offers."""
KEPT, BEST = 0, 1
"""The slots in which a landscape saves solutions."""
PAST_THE_END = -1
Descent = Literal["random", "nearby", "insertion"]


def in_python(method: F) -> F:
    """Marks a method that is never compiled. A kernel may call one that takes no arguments."""
    vars(method)["in_python"] = True
    return method


def no_inline(function: F) -> F:
    """Marks a long or seldom used function, which is not worth compiling into each caller."""
    vars(function).setdefault("options", {})["forceinline"] = False
    return function


def allocating(function: F) -> F:
    """Marks a function that creates or returns arrays, although its callers do not."""
    vars(function).setdefault("options", {})["_nrt"] = True
    return function


class Forbidden(Protocol):
    """A tabu list, as a landscape sees it."""

    def forbid(self, attribute: Any, draw: float) -> None:
        """It is tabu for 0.5 + `draw` times the tenure. As a rule `draw` is random, from [0, 1)."""

    def forbids(self, attribute: Any) -> bool: ...


class Landscape:
    """It holds the current solution and changes it. It counts nothing and decides nothing.

    A compiled landscape is also a `Struct`, so its methods keep to what numba takes.
    """

    in_place: ClassVar[bool] = False
    """A move is a few numbers that change the solution in place, and may be very cheap."""
    lists_moves: ClassVar[bool] = False
    scans: ClassVar[bool] = False
    """It has `scan`, a quicker way to the best listed move than costing them all."""

    constrained: Fixed[bool] = False
    """Solutions may have a violation."""
    has_candidates: Fixed[bool] = False
    """The problem lists the moves that are worth trying."""
    length: int
    """Of the current solution, where that is an array."""
    patience: int
    """A descent by random moves ends after this many without gain, unless the search says."""
    destroy_operators: int
    repair_operators: int

    @in_python
    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        """Begin a search at `start`, which also fills both slots, and draw from `rng`."""
        raise NotImplementedError

    @in_python
    def copy_of(self, slot: int | None) -> Any:
        """The solution in a slot, or else the current one, as the problem's methods take it."""
        raise NotImplementedError

    @in_python
    def descent(self) -> Descent:
        """The best way down to a local optimum that the landscape supports."""
        return "random"

    @in_python
    def weights(self) -> tuple[float, float, float]:
        """The first, least and greatest weight of a violation that is not the problem's own."""
        return inf, inf, inf

    # The current solution.

    def random(self) -> float:
        raise NotImplementedError

    def solution(self) -> Any:
        raise NotImplementedError

    def evaluate(self) -> Judged:
        """Cost the current solution afresh, after `scatter`, `rebuild` or `reinsert`."""
        raise NotImplementedError

    def scatter(self) -> None:
        """Go to a random solution."""
        raise NotImplementedError

    def save(self, slot: int) -> None:
        raise NotImplementedError

    def load(self, slot: int) -> None:
        raise NotImplementedError

    # Moves.

    def kinds(self) -> Any:
        return (ANY_KIND,)

    def no_move(self) -> Any:
        """The move that changes nothing."""
        raise NotImplementedError

    def random_move(self, kind: int) -> Any:
        raise NotImplementedError

    def candidate_count(self) -> int:
        return 0

    def candidate(self, index: int) -> Any:
        return self.no_move()

    def count_worse(self, first: int, objective: float, most: float) -> int:
        """How many candidates in a row, from `first` on, are quickly seen to lie above `most`."""
        return 0

    def is_candidate(self, move: Any) -> bool:
        """A problem may list a move that changes nothing, or has no meaning."""
        return False

    def kick_move(self) -> Any:
        """A random move that a descent does not easily undo."""
        return self.random_move(ANY_KIND)

    def exact_up_to(self, most: float, record: float) -> float:
        """The `most` for `evaluate_move`, given the search's and the best objective so far."""
        return inf

    def evaluate_move(self, move: Any, objective: float, most: float) -> Judged:
        """From a solution that has `objective`. A result above `most` need not be exact."""
        raise NotImplementedError

    def make(self, move: Any, change: float) -> None:
        """`change` is what the move does to the objective."""
        raise NotImplementedError

    def confirm(self, move: Any, objective: float) -> Judged:
        """Recount what seems a new best, if its objective may have come of deltas."""
        return objective, 0.0

    def true_objective(self, objective: float) -> float:
        """Of the move costed last, where searches minimise a score in the objective's place."""
        return objective

    def save_as_best(self, move: Any) -> None:
        """Put the solution that the move leads to into the slot BEST."""
        raise NotImplementedError

    # Listed moves, which stand in rows.

    def listed_count(self, kind: int, row: int) -> int:
        return PAST_THE_END

    def listed_move(self, kind: int, row: int, column: int) -> Any:
        return self.no_move()

    def is_proper(self, move: Any) -> bool:
        """Rows may have gaps, which hold moves that change nothing."""
        return True

    def scan(
        self, begins: bool, here: float, below: float, target: float, allowed: int, tabu: Any
    ) -> tuple[Any, float, int, bool]:
        """Go through the next listed moves: `allowed` at most, or up to one that meets `target`.

        Gives the best that is under `below` and leads to none of the keys `tabu`, its objective,
        the number of moves seen, and whether any are left. `here` is the current objective.
        """
        raise NotImplementedError

    # Tabu search.

    def key_after(self, move: Any) -> Any:
        """A value that is equal for equal solutions, of the one that the move leads to."""
        raise NotImplementedError

    def give_up(self, move: Any, tabu: Forbidden) -> None:
        """Forbid the attributes that the move takes from the current solution."""
        raise NotImplementedError

    def regains(self, move: Any, tabu: Forbidden) -> bool:
        """Whether the move brings forbidden attributes back."""
        raise NotImplementedError

    # Destroy and repair.

    def rebuild(self, count: int, destroy: int, repair: int, weight: float) -> int:
        """Take about `count` parts out and put them back; give the further evaluations used.

        `weight` is what a unit of violation costs.
        """
        raise NotImplementedError

    def repair_count(self, row: int) -> int:
        """A repair may leave rows of moves. The walk makes the best of each, if that gains."""
        return PAST_THE_END

    def repair_move(self, row: int, column: int) -> Any:
        return self.no_move()

    # For the descent "nearby": rows of moves around the places that have changed.

    def next_waiting(self) -> int:
        raise NotImplementedError

    def near_count(self, row: int) -> tuple[int, int]:
        """The partners in this row, and the ways of joining each."""
        raise NotImplementedError

    def near_move(self, row: int, partner: int, way: int) -> Any:
        raise NotImplementedError

    # For the descent "insertion".

    def reinsert(self, turn: int, begins: bool) -> Judged:
        """Move to its best place the element that stood at `turn` when the descent began."""
        raise NotImplementedError
