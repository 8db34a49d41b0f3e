"""All moves of a solution, in order."""

from collections.abc import Iterator, Sequence

from problems.compiled import Array, kernel
from problems.spaces.drawing import is_proper
from problems.spaces.kinds import FLIP, INSERT, SHIFT, Move

LISTED_STRETCH = 2


def listed(kind: int, i: int, j: int) -> Move:
    """Of the shifts, those are listed that carry the short stretch at i to before j."""
    if kind != SHIFT:
        return Move(kind, i, j, 0)
    stop = i + LISTED_STRETCH
    return Move(kind, i, stop, j) if j > i else Move(kind, j, i, stop)


def partners(kind: int, i: int, size: int) -> tuple[int, int]:
    """The range of j for `listed`."""
    if kind == FLIP:
        return i, i + 1
    if kind == SHIFT:
        return 0, size + 1 if i + LISTED_STRETCH <= size else 0
    return 0 if kind == INSERT else i + 1, size


def is_listed(move: Move, solution: Array, bits: bool, ring: bool) -> bool:
    if bits:
        return bool(move.kind == FLIP or solution[move.i] != solution[move.j])
    return is_proper(move, len(solution), ring)


def all_moves(kinds: Sequence[int], solution: Array, bits: bool, ring: bool) -> Iterator[Move]:
    for kind in kinds:
        for i in range(len(solution)):
            moves = (listed(kind, i, j) for j in range(*partners(kind, i, len(solution))))
            yield from (move for move in moves if _is_listed(move, solution, bits, ring))


_is_listed = kernel(is_listed)


def count_moves(kinds: Sequence[int], size: int) -> int:
    """Roughly."""
    return sum(size * len(range(*partners(kind, size // 2, size))) for kind in kinds)
