"""Making a move on a ring: an order that has no beginning."""

from problems.compiled import Array, inner_kernel
from problems.spaces.kinds import REVERSE, Move


@inner_kernel
def apply_to_ring(order: Array, places: Array, move: Move) -> None:
    """A reversal or a shift, on whichever part of the ring is shorter."""
    kind, i, j, k = move
    size = len(order)
    if kind == REVERSE:
        inside = j + 1 - i
        first, count = (i, inside) if 2 * inside <= size else (j + 1, size - inside)
        _turn(order, places, first, count)
        return
    one, other, rest = j - i, k - j, size - (k - i)
    if one > max(other, rest):
        i, one, other = j, other, rest
    elif other > rest:
        i, one, other = k, rest, one
    for first, count in (i, one), (i + one, other), (i, one + other):
        _turn(order, places, first, count)


@inner_kernel
def _turn(order: Array, places: Array, first: int, count: int) -> None:
    size = len(order)
    first -= size if first >= size else 0
    last = first + count - 1
    last -= size if last >= size else 0
    for _ in range(count // 2):
        one, other = order[first], order[last]
        order[first], order[last], places[other], places[one] = other, one, first, last
        first = first + 1 if first + 1 < size else 0
        last = last - 1 if last else size - 1
