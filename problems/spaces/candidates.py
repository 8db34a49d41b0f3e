"""The kernels by which a problem lists the moves that are worth trying, and makes its own.

They are known by a mark and not by a name, so that no attribute of a user's class is taken for one.
"""

from collections.abc import Callable
from inspect import getattr_static
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array
from problems.compiled.digests import python_function
from problems.interface import InputError, RunError
from problems.spaces.kinds import Move

MOST_CANDIDATES = 1_000_000
MARKED = "candidates", "own_move"
_MARK = "reworklab_kernel"


class MoveList(NamedTuple):
    """A kernel of candidates gets this as `moves`, and calls `add` for each."""

    rows: Array
    length: Array

    def add(self, kind: int, i: int, j: int, k: int = 0) -> None:
        """List the move of this kind on these places, as `reworklab.moves.Move` describes them."""
        row = np.uint64(self.length[0])
        if row >= MOST_CANDIDATES:
            raise RunError("a problem may list a million candidates at most")
        self.rows[row, 0], self.rows[row, 1], self.rows[row, 2], self.rows[row, 3] = kind, i, j, k
        self.length[0] += 1


def new_move_list(room: int) -> MoveList:
    """Memory that is never written takes none."""
    return MoveList(np.empty((room, 4), np.int32), np.zeros(1, np.int64))


def candidates(function: Callable[[Any, Any, Array, MoveList], None]) -> Any:
    """Mark the kernel `(data, state, solution, moves)` that lists the moves worth trying.

    It calls `moves.add(kind, i, j)` for each. Searches draw their moves from those, and tabu search
    goes through them. The kernel may have any name.
    """
    return _marked(function, "candidates")


def own_move(function: Callable[[Any, Any, Array, Move], None]) -> Any:
    """Mark the kernel `(data, state, solution, move)` that makes a candidate of the kind `OWN`.

    It changes the solution in place. It may have any name.
    """
    return _marked(function, "own_move")


def _marked(function: Any, role: str) -> Any:
    vars(python_function(function) or function)[_MARK] = role
    return function


def marked_in(kind: type, role: str) -> Any:
    """The class's kernel that has this mark, if there is one."""

    def has_mark(member: Any) -> bool:
        return getattr(python_function(member), _MARK, 0) == role

    names = {name for base in kind.__mro__ for name, each in vars(base).items() if has_mark(each)}
    marked = sorted(name for name in names if has_mark(getattr_static(kind, name)))
    if len(marked) > 1:
        raise InputError(f"{kind.__name__}: has more than one `{role}`: {', '.join(marked)}")
    return getattr(kind, marked[0]) if marked else None
