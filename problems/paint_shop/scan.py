"""The best neighbour in the paper's neighbourhood, with as little simulation as can be.

A neighbour is dismissed by its work and sure waits, or else by the relaxed simulation, which
resumes at its first changed batch. Only one that may be the best so far is simulated in full.
"""

from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.compiled.memory import fingerprint
from problems.paint_shop.line import State, simulate
from problems.paint_shop.paper_moves import MOVE, apply_move, list_moves
from problems.paint_shop.relaxed import Sketch, blank_sketch, copy_sketch, sketch_batch
from problems.paint_shop.screen import Survey, sure_waits, take_survey, work_with
from problems.paint_shop.shop import BATCH, Shop


class Request(NamedTuple):
    start: int
    stop: int
    """Look at neighbours whose first changed batch is from `start` to `stop` - 1."""
    skipped: int
    allowed: int
    """Pass over the first `skipped` of them, and look at `allowed` at most."""
    below: float
    target: float
    """End at a neighbour that costs no more than this."""
    taboo: Array
    """Fingerprints of neighbours to pass over."""


class Desk(NamedTuple):
    """Scratch space."""

    common: Sketch
    """The line after the batches that the present neighbours share with the solution."""
    trial: Sketch
    state: State
    moves: Array
    neighbour: Array
    best: Array


@kernel
def scan(shop: Shop, state: State, batches: Array, request: Request) -> tuple[Array, float, int]:
    """The best neighbour below `request.below` (empty if none), its cost, the neighbours seen."""
    room, common = len(batches) + 1, blank_sketch(shop, batches)
    trial = Sketch(common.clock.copy(), common.queues.copy(), common.dry_times)
    desk = Desk(
        common, trial, state, np.empty(4 * room, MOVE), np.empty(room, BATCH), np.empty(room, BATCH)
    )
    count, cost, seen = _scan(shop, batches, take_survey(shop, batches), request, desk)
    return desk.best[:count], cost, seen


@inner_kernel
def _scan(
    shop: Shop, batches: Array, survey: Survey, request: Request, desk: Desk
) -> tuple[int, float, int]:
    length, below, seen, feasible = 0, request.below, 0, True
    skipped = request.skipped
    for first in range(request.stop):
        listed = list_moves(batches, first, desk.moves) if first >= request.start else 0
        for index in range(skipped, listed):
            if seen == request.allowed or below <= request.target:
                return length, below, seen
            seen += 1
            move = desk.moves[index]
            spare = below + shop.latest_due_date - work_with(shop, batches, survey, move)
            if not (feasible and spare > sure_waits(shop, batches, survey, move)):
                continue
            neighbour = desk.neighbour[: apply_move(batches, move, first, desk.neighbour)]
            if not _is_promising(shop, desk, neighbour[first:], spare, below):
                continue
            if fingerprint(neighbour) not in request.taboo:
                cost = simulate(shop, desk.state, neighbour)
                if cost < below:
                    length, below = apply_move(batches, move, 0, desk.best), cost
        skipped = max(0, skipped - listed)
        desk.neighbour[first] = batches[first]
        feasible = feasible and sketch_batch(shop, desk.common, batches[first])
    return length, below, seen


@inner_kernel
def _is_promising(shop: Shop, desk: Desk, rest: Array, spare: float, below: float) -> bool:
    """Sketch the `rest`, but give up once the lateness reaches `below` or the waits `spare`."""
    copy_sketch(desk.common, desk.trial)
    clock = desk.trial.clock[0]
    for index in range(len(rest)):
        if not sketch_batch(shop, desk.trial, rest[index]):
            return False
        if clock.lateness >= below or clock.waited >= spare:
            return False
    return True
