"""Making moves in place, and taking them back."""

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.spaces.kinds import FLIP, INSERT, REVERSE, SHIFT, SWAP, Move


@kernel
def is_solution(values: Array, bits: bool) -> bool:
    seen = np.zeros(2 if bits else len(values), np.bool_)
    for value in values:
        if not 0 <= value < len(seen) or (seen[value] and not bits):
            return False
        seen[value] = True
    return True


@kernel
def apply_to(solution: Array, move: Move) -> None:
    """For Python's calls."""
    apply(solution, move)


@inner_kernel
def apply(solution: Array, move: Move) -> None:
    kind, i, j, k = move
    if kind == SWAP:
        solution[i], solution[j] = solution[j], solution[i]
    elif kind == FLIP:
        solution[i] ^= 1
    elif kind == INSERT:
        carry(solution, i, j)
    elif kind == REVERSE:
        _reverse(solution[i : j + 1])
    else:
        _reverse(solution[i:j])
        _reverse(solution[j:k])
        _reverse(solution[i:k])


@inner_kernel
def inverse(move: Move) -> Move:
    kind, i, j, k = move
    if kind == INSERT:
        i, j = j, i
    elif kind == SHIFT:
        j = i + k - j
    return Move(kind, i, j, k)


@inner_kernel
def carry(order: Array, origin: int, target: int) -> None:
    """Indices that count up from 0 need no check of their sign, which makes these loops fast."""
    element = order[origin]
    if origin < target:
        stretch = order[origin : target + 1]
        for place in range(target - origin):
            stretch[place] = stretch[place + 1]
    else:
        stretch, carried = order[target : origin + 1], element
        for place in range(len(stretch)):
            stretch[place], carried = carried, stretch[place]
    order[target] = element


@inner_kernel
def _reverse(stretch: Array) -> None:
    last = len(stretch) - 1
    for place in range(len(stretch) // 2):
        stretch[place], stretch[last - place] = stretch[last - place], stretch[place]


@inner_kernel
def locate(order: Array, places: Array, start: int, stop: int) -> None:
    for place in range(start, stop):
        places[order[place]] = place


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
