"""Drawing moves, orders and children."""

from typing import Any

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.compiled.draws import random_bits
from problems.spaces.changes import apply, shuffle
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP, Move

CLOSE = 6
"""A close move reaches this many places at most."""
SHORT = 3
"""The most elements that a shift carries to a near one."""
UNEQUAL_TRIES = 16


@inner_kernel
def between(kind: int, one: int, other: int, third: int) -> Move:
    """The move on these places. For a shift they are cuts, each before its place."""
    low, high = min(one, other), max(one, other)
    if kind == SHIFT:
        middle = max(low, min(high, third))
        return Move(kind, min(low, third), middle, max(high, third))
    return Move(kind, one, other, 0) if kind == INSERT else Move(kind, low, high, 0)


def is_proper(move: Move, size: int, ring: bool) -> bool:
    """It changes something; on a ring, more than where that begins or which way it runs."""
    kind, i, j, k = move
    if kind == SHIFT:
        return 0 <= i < j < k <= size and not (ring and k - i == size)
    low, high = (j, i) if kind == INSERT and j < i else (i, j)
    return 0 <= low < high < size and not (ring and kind != SWAP and high - low == size - 1)


_is_proper = inner_kernel(is_proper)


@inner_kernel
def any_move(kind: int, close: bool, size: int, ring: bool, bits: Any, draws: Array) -> Move:
    """The upper 58 of the random `bits` give two places, with no branch that is hard to predict."""
    ends = size + (kind == SHIFT)
    reach = min(CLOSE, ends - 1) if close else ends - 1
    while size > 1:
        one = int(np.int64(bits >> np.uint64(35))) * ends >> 29
        step = int(np.int64(bits >> np.uint64(6) & np.uint64(2**29 - 1))) * 2 * reach >> 29
        other = around(one + step - reach + (step >= reach), ends)
        move = between(kind, one, other, below(draws, ends) if kind == SHIFT else 0)
        if _is_proper(move, size, ring):
            return move
        bits = random_bits(draws)
    return Move(SWAP, 0, 0, 0)


@inner_kernel
def joining(kind: int, here: int, there: int, way: int, variant: int, size: int) -> Move:
    """A move after which the element at `there` follows that at `here`, looking along `way`.

    A shift has 2 * SHORT variants: it carries a few elements from either side to the other.
    """
    ahead = int(way > 0)
    if kind == REVERSE:
        return Move(kind, min(here, there) + ahead, max(here, there) + ahead - 1, 0)
    if kind == SHIFT:
        far = there + way * variant if variant < SHORT else here - way * (variant - SHORT + 1)
        before = around(there - way, size)
        return between(kind, here + ahead, before + ahead, around(far, size) + ahead)
    if kind == INSERT:
        return Move(kind, there, here + ahead - (there < here), 0)
    return between(kind, around(here + way, size), there, 0)


@inner_kernel
def around(place: int, size: int) -> int:
    return place + size * (place < 0) - size * (place >= size)


@inner_kernel
def near_move(
    kind: int, order: Array, places: Array, near: Array, ring: bool, draws: Array
) -> Move:
    """The nearer an element, the likelier it is joined."""
    size = len(order)
    for _ in range(UNEQUAL_TRIES):
        here, variant = below(draws, size), below(draws, 4 * SHORT)
        there = places[near[order[here], int(uniform(draws) ** 2 * near.shape[1])]]
        move = joining(kind, here, there, 2 * (variant & 1) - 1, variant >> 1, size)
        if _is_proper(move, size, ring):
            return move
    return any_move(kind, False, size, ring, random_bits(draws), draws)


@inner_kernel
def locate(order: Array, places: Array, start: int, stop: int) -> None:
    for place in range(start, stop):
        places[order[place]] = place


@kernel
def is_order(values: Array) -> bool:
    seen = np.zeros(len(values), np.bool_)
    for value in values:
        if not 0 <= value < len(seen) or seen[value]:
            return False
        seen[value] = True
    return True


# For searches that hold whole solutions.


@kernel
def scramble(order: Array, draws: Array) -> None:
    shuffle(order, draws)


@kernel
def next_order(order: Array, kind: int, ring: bool, draws: Array) -> None:
    apply(order, any_move(kind, uniform(draws) < 0.5, len(order), ring, random_bits(draws), draws))


@kernel
def next_order_nearby(order: Array, kind: int, near: Array, ring: bool, draws: Array) -> None:
    places = np.empty(len(order), np.int64)
    locate(order, places, 0, len(order))
    apply(order, near_move(kind, order, places, near, ring, draws))


@kernel
def cross_orders(child: Array, father: Array, draws: Array) -> None:
    """Keep a stretch, or what lies around it, and put the other elements in the father's order."""
    size = len(child)
    one, other = below(draws, size + 1), below(draws, size + 1)
    start, stop = min(one, other), max(one, other)
    kept = np.empty(size, np.bool_)
    for place in range(size):
        kept[child[place]] = (start <= place < stop) == (one < other)
    place = 0
    for element in father:
        if not kept[element]:
            while (start <= place < stop) == (one < other):
                place += 1
            child[place] = element
            place += 1
