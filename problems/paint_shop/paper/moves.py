"""The paper's neighbourhood: one good item leaves a batch, and joins another or starts a new one.

A move is (source, target, opens). If it `opens` a batch, that goes in before batch `target`.
Moves are listed by the first batch that they change, and its `rank` is a move's place among those.
"""

from typing import Any

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.shop import BATCH, define

MOVE = np.dtype([("source", "i4"), ("target", "i4"), ("opens", "i4"), ("rank", "i4")])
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
def _add(moves: Array, count: int, source: int, target: int, opens: bool, rank: int) -> int:
    move = moves[np.uint64(count)]
    move.source, move.target, move.opens, move.rank = source, target, opens, rank
    return count + 1


@inner_kernel
def list_moves(
    batches: Array, singles: Array, first: int, moves: Array, floors: Array, below: float
) -> tuple[int, int]:
    """Fill `moves` with those whose first changed batch is `first`; count them, and all such.

    A move that opens a batch is left out unless its source's floor is `below`. It is no move at
    all where it changes nothing, or gives what another gives.
    """
    count, rank, gives, product = 0, 0, batches[first].goods > 0, batches[first].product
    for other in range(first + 1, len(batches)):
        if batches[np.uint64(other)].product == product:
            if gives:
                count, rank = _add(moves, count, first, other, False, rank), rank + 1
            if batches[other].goods > 0:
                count, rank = _add(moves, count, other, first, False, rank), rank + 1
    alone, before, hopeful = singles[first + 1] == product, singles[first], floors[first] < below
    gives &= not (alone and before == product)
    swaps = alone and singles[first + 2] != NO_SINGLE and singles[first + 3] != product
    for other in range(first, len(batches)):
        at = np.uint64(other)
        batch, single, earlier = batches[at], singles[at + np.uint64(1)], singles[at]
        later = gives & (single != product) & ~(swaps & (other == first + 1))
        if hopeful and later:
            count = _add(moves, count, first, other + 1, True, rank)
        rank += later
        stays = (single == batch.product) & ((other == first) | (earlier == single))
        sooner = (batch.goods > 0) & (before != batch.product) & ~stays
        if floors[at] < below and sooner:
            count = _add(moves, count, other, first, True, rank)
        rank += sooner
    return count, rank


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
    return moves[: list_moves(batches, singles, first, moves, np.zeros(len(batches)), 1.0)[0]]


@kernel
def neighbour_by(batches: Array, moves: Array, index: int) -> Array:
    neighbour = np.empty(len(batches) + 1, BATCH)
    return neighbour[: apply_move(batches, moves[index], 0, neighbour)]
