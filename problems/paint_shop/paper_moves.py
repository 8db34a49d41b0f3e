"""The paper's neighbourhood: one good item leaves a batch, and joins another or starts a new one.

A move is (source, target, opens). If it `opens` a batch, that goes in before batch `target`.
Moves are listed by the first batch that they change.
"""

from typing import Any

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.shop import BATCH, define

MOVE = np.dtype([("source", "i4"), ("target", "i4"), ("opens", "i4")])
NO_SINGLE = -1


@inner_kernel
def note_singles(batches: Array, singles: Array) -> None:
    """At each batch's place + 1: its product if it holds one good item alone. Both ends pad."""
    singles[0] = singles[len(batches) + 1] = singles[len(batches) + 2] = NO_SINGLE
    for index in range(len(batches)):
        batch = batches[index]
        alone = batch.goods == 1 and batch.trailing == batch.reworks == 0
        singles[index + 1] = batch.product if alone else NO_SINGLE


@inner_kernel
def _is_new(singles: Array, product: int, source: int, slot: int) -> bool:
    """Whether opening a batch at `slot` changes something, and gives what no other move gives."""
    if singles[source + 1] == product:
        if slot == source or singles[source] == product:
            return False
        if slot == source + 2 and singles[slot] != NO_SINGLE and singles[slot + 1] != product:
            return False
    return bool(singles[slot] != product)


@inner_kernel
def _add(moves: Array, count: int, source: int, target: int, opens: bool) -> int:
    move = moves[np.uint64(count)]
    move.source, move.target, move.opens = source, target, opens
    return count + 1


@inner_kernel
def list_moves(batches: Array, singles: Array, first: int, moves: Array) -> int:
    """Fill `moves` with those whose first changed batch is `first`, and count them."""
    count, gives, product = 0, batches[first].goods > 0, batches[first].product
    for other in range(first + 1, len(batches)):
        if batches[other].product == product:
            if gives:
                count = _add(moves, count, first, other, False)
            if batches[other].goods > 0:
                count = _add(moves, count, other, first, False)
    for other in range(first, len(batches)):
        if gives and _is_new(singles, product, first, other + 1):
            count = _add(moves, count, first, other + 1, True)
        if batches[other].goods > 0 and _is_new(singles, batches[other].product, other, first):
            count = _add(moves, count, other, first, True)
    return count


@inner_kernel
def apply_move(batches: Array, move: Any, start: int, neighbour: Array) -> int:
    """Write the neighbour's batches from `start` on, and count all its batches."""
    count, product = start, batches[move.source].product
    for index in range(start, len(batches) + 1):
        if index == move.target and move.opens:
            define(neighbour[count], product, 1, 0, 0)
            count += 1
        if index == len(batches):
            break
        neighbour[count] = batches[index]
        if index == move.source:
            define(neighbour[count], product, batches[index].goods - 1, 0, 0)
            count -= neighbour[count].goods == 0
        elif index == move.target and not move.opens:
            define(neighbour[count], product, batches[index].goods + 1, 0, 0)
        count += 1
    return count


@kernel
def moves_from(batches: Array, first: int) -> Array:
    moves, singles = np.empty(4 * len(batches), MOVE), np.empty(len(batches) + 3, np.int64)
    note_singles(batches, singles)
    return moves[: list_moves(batches, singles, first, moves)]


@kernel
def neighbour_by(batches: Array, moves: Array, index: int) -> Array:
    neighbour = np.empty(len(batches) + 1, BATCH)
    return neighbour[: apply_move(batches, moves[index], 0, neighbour)]
