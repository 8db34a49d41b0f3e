"""Moves on lists that stand in one array. Each move is an exchange of two stretches.

In that array each list is followed by its mark, which is -1 less its index.
"""

from typing import NamedTuple

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP, TAILS, Move

TRIES = 16
FAR_SHARE, OWN_LIST_SHARE = 0.05, 0.25
"""Of the moves, those to any place despite `near`; and of such, those within a list."""
LONGEST_SHIFT, BLOCK = 8, 16


class Layout(NamedTuple):
    """The array, and where things stand in it."""

    flat: Array
    starts: Array
    """Of each list, and lastly the end of all."""
    lists: Array
    offsets: Array
    """Of each element: its list, and its place within that."""


class Exchange(NamedTuple):
    """The stretches [a:b] and [c:d] change places. Either may be empty, and b <= c."""

    a: int
    b: int
    c: int
    d: int
    turned: bool
    """Both are turned round."""
    one: int
    other: int
    """Their lists."""


@inner_kernel
def list_at(layout: Layout, place: int) -> int:
    value = layout.flat[np.uint64(place)]
    return int(layout.lists[np.uint64(value)] if value >= 0 else -1 - value)


@inner_kernel
def place_of(layout: Layout, element: int) -> int:
    index = np.uint64(element)
    return int(layout.starts[np.uint64(layout.lists[index])] + layout.offsets[index])


@inner_kernel
def locate(layout: Layout, index: int) -> None:
    """Note where the elements of one list stand, and where the next list begins."""
    flat, place = layout.flat, layout.starts[index]
    while flat[place] >= 0:
        layout.lists[flat[place]], layout.offsets[flat[place]] = index, place - layout.starts[index]
        place += 1
    layout.starts[index + 1] = place + 1


@inner_kernel
def exchange_of(layout: Layout, move: Move) -> Exchange:
    """Both stretches are empty if the move has no meaning here, or changes nothing."""
    kind, i, j, k = move
    flat, starts, nothing = layout.flat, layout.starts, Exchange(0, 0, 0, 0, False, 0, 0)
    if not (0 <= i < len(flat) and 0 <= j < len(flat)) or i == j or (kind != INSERT and i > j):
        return nothing
    one, other = list_at(layout, i), list_at(layout, j)
    if kind == SWAP and flat[i] >= 0 and flat[j] >= 0:
        return Exchange(i, i + 1, j, j + 1, False, one, other)
    if kind == INSERT and flat[i] >= 0 and j < i:
        return Exchange(j, j, i, i + 1, False, other, one)
    if kind == INSERT and flat[i] >= 0 and j + 1 < len(flat):
        return Exchange(i, i + 1, j + 1, j + 1, False, one, other + (flat[j] < 0))
    if kind == TAILS and one != other:
        return Exchange(i, starts[one + 1] - 1, j, starts[other + 1] - 1, False, one, other)
    if kind == REVERSE and flat[j] >= 0 and one == other:
        return Exchange(i, j + 1, j + 1, j + 1, True, one, one)
    if kind == REVERSE and flat[j] >= 0:
        return Exchange(i, starts[one + 1] - 1, starts[other], j + 1, True, one, other)
    if kind == SHIFT and j < k < len(flat):
        last = list_at(layout, k)
        if one == other:
            return Exchange(i, j, k, k, False, one, last)
        if other == last:
            return Exchange(i, i, j, k, False, one, last)
    return nothing


@inner_kernel
def is_empty(exchange: Exchange) -> bool:
    return exchange.a == exchange.b and exchange.c == exchange.d


@inner_kernel
def put(into: Array, at: int, flat: Array, start: int, stop: int, turned: bool) -> int:
    """Copy a stretch, and give the place after it. What follows there may be overwritten.

    A short one is copied as a whole block, as the processor cannot foresee where a loop ends.
    """
    if stop - start <= BLOCK <= min(len(flat) - start, len(into) - at) and not turned:
        for step in range(BLOCK):
            into[np.uint64(at + step)] = flat[np.uint64(start + step)]
        return at + stop - start
    for step in range(stop - start):
        into[np.uint64(at + step)] = flat[np.uint64(stop - 1 - step if turned else start + step)]
    return at + stop - start


@inner_kernel
def exchanged(into: Array, flat: Array, start: int, stop: int, exchange: Exchange) -> None:
    """Write what flat[start:stop] becomes, which holds both stretches."""
    a, b, c, d, turned, _, _ = exchange
    at = put(into, put(into, 0, flat, start, a, False), flat, c, d, turned)
    at = put(into, put(into, at, flat, b, c, False), flat, a, b, turned)
    put(into, at, flat, d, stop, False)


@inner_kernel
def joining(kind: int, here: int, there: int, after: int, length: int) -> Move:
    """A move that brings the element at `here` before that at `there`, or `after` it."""
    cut = there + after
    if kind == INSERT:
        return Move(kind, here, cut - (here < cut), 0)
    if kind == REVERSE:
        return Move(kind, min(here, there) + after, max(here, there) + after - 1, 0)
    if kind == SHIFT:
        start = here if after else here + 1 - length
        stop = start + length
        return Move(kind, start, stop, cut) if start < cut else Move(kind, cut, start, stop)
    one, other = (here + 1 - after, cut) if kind == TAILS else (here, there + 2 * after - 1)
    return Move(kind, min(one, other), max(one, other), 0)


@inner_kernel
def list_move(layout: Layout, kind: int, near: Array, draws: Array) -> Move:
    """The nearer an element, the likelier it is joined. In the end it gives up, with no move."""
    for _ in range(TRIES):
        element, choice = below(draws, len(layout.lists)), uniform(draws)
        if near.size and choice >= FAR_SHARE:
            there = place_of(layout, near[element, int(uniform(draws) ** 2 * near.shape[1])])
        elif uniform(draws) < OWN_LIST_SHARE:
            start, stop = (
                layout.starts[layout.lists[element]],
                layout.starts[layout.lists[element] + 1],
            )
            there = start + below(draws, stop - start)
        else:
            there = below(draws, len(layout.flat))
        length = 2 + int(uniform(draws) * uniform(draws) * (LONGEST_SHIFT - 1))
        move = joining(kind, place_of(layout, element), there, below(draws, 2), length)
        if not is_empty(exchange_of(layout, move)):
            return move
    return Move(SWAP, 0, 0, 0)


# For searches that hold whole solutions.


@kernel
def laid_out(flat: Array) -> Layout:
    count = -flat[-1]
    places = np.empty((2, len(flat) - count), np.int64)
    layout = Layout(flat, np.zeros(count + 1, np.int64), places[0], places[1])
    for index in range(count):
        locate(layout, index)
    return layout


@kernel
def make_move(child: Array, flat: Array, move: Move) -> bool:
    """Write where the move leads, and say whether that is somewhere else."""
    exchange = exchange_of(laid_out(flat), move)
    exchanged(child, flat, 0, len(flat), exchange)
    return not is_empty(exchange)


@kernel
def next_lists(child: Array, flat: Array, kind: int, near: Array, draws: Array) -> None:
    make_move(child, flat, list_move(laid_out(flat), kind, near, draws))


@kernel
def is_split(flat: Array, size: int) -> bool:
    """Whether it holds each element once, and the marks in their order, with one at its end."""
    seen, mark = np.zeros(size, np.bool_), -1
    for value in flat:
        if value == mark:
            mark -= 1
        elif not 0 <= value < size or seen[value]:
            return False
        else:
            seen[value] = True
    return bool(flat[-1] == size - len(flat))
