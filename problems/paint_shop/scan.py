"""The best neighbour in the paper's neighbourhood, with as little simulation as can be.

A neighbour is dismissed by its work and sure waits, or else by the relaxed simulation, which
resumes at its first changed batch. Only one that may be the best so far is simulated in full.
"""

import threading
from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, lean_kernel
from problems.compiled.memory import fingerprint, holds
from problems.paint_shop.line import State, simulate
from problems.paint_shop.paper_moves import MOVE, apply_move, list_moves, note_singles
from problems.paint_shop.relaxed import (
    Sketch,
    begin_sketch,
    blank_sketches,
    copy_sketch,
    sketch_batch,
)
from problems.paint_shop.screen import (
    Survey,
    blank_survey,
    note_waits,
    sure_waits,
    tail_waits,
    take_survey,
    work_with,
)
from problems.paint_shop.shop import BATCH, Shop

TOO_SMALL, FIRST_ROOM = -1, 256

_kept = threading.local()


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
    survey: Survey
    singles: Array
    moves: Array
    neighbour: Array
    best: Array


def desk_for(shop: Shop, larger: bool = False) -> Desk:
    """This thread's, as a new one takes longer to make than a scan."""
    desk: Desk | None = getattr(_kept, "desk", None)
    products, defects = len(shop.products), len(shop.defects)
    if (
        desk
        and not larger
        and len(desk.survey.tallies) >= products
        and len(desk.survey.ends) >= defects
    ):
        return desk
    room = 2 * len(desk.best) if desk and larger else FIRST_ROOM
    sketches, rows = blank_sketches(2 * products, 8 * room), np.empty((2, room), BATCH)
    singles, moves = np.empty(room + 2, np.int64), np.empty(4 * room, MOVE)
    survey = blank_survey(2 * products, 2 * defects, room)
    desk = _kept.desk = Desk(*sketches, survey, singles, moves, rows[0], rows[1])
    return desk


@lean_kernel
def scan(
    shop: Shop, state: State, desk: Desk, batches: Array, request: Request
) -> tuple[int, float, int]:
    """The length of the best neighbour below `request.below`, its cost, and the neighbours seen.

    It lies in `desk.best`. The length is 0 if there is none, or TOO_SMALL if the desk is.
    """
    room, survey = begin_sketch(shop, desk.common, batches), desk.survey
    if room > len(desk.common.dry_times) or len(batches) >= len(desk.best):
        return TOO_SMALL, inf, 0
    work, tail = take_survey(shop, batches, survey), len(batches) + 1
    if work < inf and shop.drying_time > 0:
        _is_promising(shop, desk, batches, inf, inf)
        tail = note_waits(shop, batches, survey, desk.trial.clock[0].waited)
    note_singles(batches, desk.singles)
    length, below, seen, feasible, skipped = 0, request.below, 0, True, request.skipped
    for first in range(request.stop):
        listed = (
            list_moves(batches, desk.singles, first, desk.moves) if first >= request.start else 0
        )
        for index in range(skipped, listed):
            if seen == request.allowed or below <= request.target:
                return length, below, seen
            seen += 1
            move = desk.moves[np.uint64(index)]
            spare = below + shop.latest_due_date - work_with(shop, batches, survey, move, work)
            if not (feasible and spare > sure_waits(shop, batches, survey, move)):
                continue
            if spare <= tail_waits(shop, batches, survey, move, tail):
                continue
            neighbour = desk.neighbour[: apply_move(batches, move, first, desk.neighbour)]
            if not _is_promising(shop, desk, neighbour[first:], spare, below):
                continue
            if not holds(request.taboo, fingerprint(neighbour)):
                cost = simulate(shop, state, neighbour)
                if cost < below:
                    length, below = apply_move(batches, move, 0, desk.best), cost
        skipped = max(0, skipped - listed)
        desk.neighbour[first] = batches[first]
        feasible = feasible and sketch_batch(shop, desk.common, batches[first])
    return length, below, seen


@inner_kernel
def _is_promising(shop: Shop, desk: Desk, rest: Array, spare: float, below: float) -> bool:
    """Sketch the `rest`, but give up once the lateness reaches `below` or the waits `spare`."""
    copy_sketch(shop, desk.common, desk.trial)
    clock = desk.trial.clock[0]
    for index in range(len(rest)):
        if not sketch_batch(shop, desk.trial, rest[index]):
            return False
        if clock.lateness >= below or clock.waited >= spare:
            return False
    return True
