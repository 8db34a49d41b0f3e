"""The paper's neighbourhood: one good item leaves a batch, and joins another or starts a new one.

A move is (source, target, opens). If it `opens` a batch, that goes in before batch `target`.
Moves are listed by the first batch that they change.
"""

from typing import Any

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.shop import BATCH, define

MOVE = np.dtype([("source", "i4"), ("target", "i4"), ("opens", "i4")])


@inner_kernel
def _is_single(batch: Any, product: int) -> bool:
    return bool(
        batch.product == product and batch.goods == 1 and batch.trailing == batch.reworks == 0
    )


@inner_kernel
def _repeats_another(batches: Array, source: int, slot: int) -> bool:
    """Whether opening a batch at `slot` changes nothing, or gives what another move gives."""
    product = batches[source].product
    if _is_single(batches[source], product):
        if slot in (source, source + 1):
            return True
        if source > 0 and _is_single(batches[source - 1], product):
            return True
        if slot == source + 2 and _is_single(batches[source + 1], batches[source + 1].product):
            return batches[source + 1].product == product or not (
                source + 2 < len(batches) and _is_single(batches[source + 2], product)
            )
    return slot > 0 and _is_single(batches[slot - 1], product)


@inner_kernel
def _add(moves: Array, count: int, source: int, target: int, opens: bool) -> int:
    moves[count].source, moves[count].target, moves[count].opens = source, target, opens
    return count + 1


@inner_kernel
def list_moves(batches: Array, first: int, moves: Array) -> int:
    """Fill `moves` with those whose first changed batch is `first`, and count them."""
    count, gives = 0, batches[first].goods > 0
    for other in range(first + 1, len(batches)):
        if batches[other].product == batches[first].product:
            if gives:
                count = _add(moves, count, first, other, False)
            if batches[other].goods > 0:
                count = _add(moves, count, other, first, False)
    for other in range(first, len(batches)):
        if gives and not _repeats_another(batches, first, other + 1):
            count = _add(moves, count, first, other + 1, True)
        if batches[other].goods > 0 and not _repeats_another(batches, other, first):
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
    moves = np.empty(4 * len(batches), MOVE)
    return moves[: list_moves(batches, first, moves)]


@kernel
def neighbour_by(batches: Array, moves: Array, index: int) -> Array:
    neighbour = np.empty(len(batches) + 1, BATCH)
    return neighbour[: apply_move(batches, moves[index], 0, neighbour)]
