"""The best neighbour in the paper's neighbourhood, with as little simulation as can be.

A neighbour is dismissed by its work and sure waits, or else by the relaxed simulation, which
resumes at its first changed batch. Only one that may be the best so far is simulated in full.
"""

import threading
from math import inf
from typing import Any, NamedTuple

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
    fails_by_itself,
    is_barred,
    note_waits,
    take_survey,
    work_and_waits,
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
    products = len(shop.products)
    if desk and not larger and len(desk.survey.tallies) >= products:
        return desk
    room = 2 * len(desk.best) if desk and larger else FIRST_ROOM
    sketches = blank_sketches(2 * products, 8 * room)
    rows = (np.frombuffer(bytearray(room * BATCH.itemsize), BATCH) for _ in range(2))
    singles, moves = np.empty(room + 2, np.int64), np.empty(4 * room, MOVE)
    survey = blank_survey(2 * products, room)
    desk = _kept.desk = Desk(*sketches, survey, singles, moves, *rows)
    return desk


def taken(desk: Desk, length: int) -> Array:
    """A copy of the best neighbour. Numpy would copy its records field by field."""
    memory: Any = desk.best.base
    return np.frombuffer(memory.obj[: length * BATCH.itemsize], BATCH)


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
    work = take_survey(shop, batches, survey)
    by_product = work < inf and not shop.sequence_dependent
    if by_product:
        note_waits(shop, batches, survey, desk.common, desk.trial)
    note_singles(batches, desk.singles)
    length, below, seen, feasible = 0, request.below, -request.skipped, True
    if below <= request.target:
        return length, below, 0
    for first in range(request.stop):
        listed = moves = 0
        if first >= request.start:
            most = below + shop.latest_due_date if feasible else -inf
            listed, moves = list_moves(
                batches, desk.singles, first, desk.moves, survey.floors, most
            )
        for index in range(listed if feasible else 0):
            move = desk.moves[np.uint64(index)]
            if is_barred(survey, move) or not 0 <= seen + move.rank < request.allowed:
                continue
            least, waits = work_and_waits(shop, batches, survey, move, work)
            spare, product = below + shop.latest_due_date - least, batches[move.source].product
            if not spare > waits:
                continue
            if by_product:
                desk.trial.clock[0] = desk.common.clock[0]
                desk.trial.queues[product] = desk.common.queues[product]
                if fails_by_itself(shop, batches, survey, move, first, desk.trial, below):
                    continue
            neighbour = desk.neighbour[: apply_move(batches, move, first, desk.neighbour)]
            if not _is_promising(shop, desk, neighbour[first:], spare, below):
                continue
            if not holds(request.taboo, fingerprint(neighbour)):
                cost = simulate(shop, state, neighbour)
                if cost < below:
                    length, below = apply_move(batches, move, 0, desk.best), cost
                    if below <= request.target:
                        return length, below, seen + move.rank + 1
        seen += moves
        if seen >= request.allowed:
            return length, below, request.allowed
        desk.neighbour[first] = batches[first]
        survey.tallies[batches[first].product].next = survey.effects[first].next
        feasible = feasible and sketch_batch(shop, desk.common, batches[first])
    return length, below, max(0, seen)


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
