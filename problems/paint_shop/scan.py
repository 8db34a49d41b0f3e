"""The best neighbour in the paper's neighbourhood, with as little simulation as can be.

One run of the current solution serves as the beginning of every neighbour's simulation.
"""

from typing import NamedTuple

import numpy as np

from problems.compiled import Array, fingerprint, inner_kernel, kernel
from problems.paint_shop.line import BROKEN, DONE, State, copy_state, reset, run_next, simulate
from problems.paint_shop.paper_moves import MOVE, apply_move, list_moves
from problems.paint_shop.screen import Survey, sure_waits, take_survey, work_with
from problems.paint_shop.shop import BATCH, Shop


class Request(NamedTuple):
    start: int
    stop: int
    """Look at neighbours whose first changed batch is from `start` to `stop` - 1."""
    allowed: int
    """Look at this many at most."""
    below: float
    target: float
    """End at a neighbour that costs no more than this."""
    taboo: Array
    """Fingerprints of neighbours to pass over."""


class Desk(NamedTuple):
    """Scratch space."""

    common: State
    state: State
    moves: Array
    neighbour: Array
    best: Array


@kernel
def scan(
    shop: Shop, common: State, state: State, batches: Array, request: Request
) -> tuple[Array, float, int]:
    """The best neighbour below `request.below` (empty if none), its cost, the neighbours seen."""
    room = len(batches) + 1
    desk = Desk(
        common, state, np.empty(4 * room, MOVE), np.empty(room, BATCH), np.empty(room, BATCH)
    )
    count, cost, seen = _scan(shop, batches, take_survey(shop, batches), request, desk)
    return desk.best[:count], cost, seen


@inner_kernel
def _scan(
    shop: Shop, batches: Array, survey: Survey, request: Request, desk: Desk
) -> tuple[int, float, int]:
    length, below, seen, shared = 0, request.below, 0, DONE
    reset(shop, desk.common)
    for first in range(request.stop):
        for index in range(list_moves(batches, first, desk.moves) if first >= request.start else 0):
            if seen == request.allowed or below <= request.target:
                return length, below, seen
            seen += 1
            move = desk.moves[index]
            spare = below + shop.latest_due_date - work_with(shop, batches, survey, move)
            if shared == BROKEN or not spare > sure_waits(shop, batches, survey, move):
                continue
            count, outcome = apply_move(batches, move, first, desk.neighbour), shared
            if shared == DONE:
                copy_state(shop, desk.common, desk.state)
                outcome = _resume(shop, desk.state, desk.neighbour[first:count], spare, below)
            if outcome == BROKEN:
                continue
            neighbour, cost = desk.neighbour[:count], desk.state.line[0].lateness
            if outcome != DONE:
                cost = simulate(shop, desk.state, neighbour)
            if cost < below and fingerprint(neighbour) not in request.taboo:
                length, below = apply_move(batches, move, 0, desk.best), cost
        desk.neighbour[first] = batches[first]
        if shared == DONE:
            shared = run_next(shop, desk.common, batches[first], False, None)
    return length, below, seen


@inner_kernel
def _resume(shop: Shop, state: State, batches: Array, spare: float, below: float) -> int:
    """Run `batches`, but give up once the lateness reaches `below` or the waits reach `spare`."""
    line = state.line[0]
    for index in range(len(batches)):
        outcome = run_next(shop, state, batches[index], False, None)
        if outcome != DONE:
            return outcome
        if line.lateness >= below or line.waited >= spare:
            return BROKEN
    return DONE if line.left == 0 else BROKEN
