"""The best neighbour in the paper's neighbourhood, with as little simulation as can be.

A neighbour is dismissed by its work and sure waits, or else by the relaxed simulation, which
resumes at its first changed batch. Only one that may be the best so far is simulated in full.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel, lean_kernel
from problems.compiled.arrays import fingerprint, holds
from problems.paint_shop.line import State, simulate
from problems.paint_shop.paper.moves import MOVE, apply_move, list_moves, note_singles
from problems.paint_shop.paper.relaxed import (
    CLOCK,
    QUEUE,
    Sketch,
    begin_sketch,
    copy_sketch,
    sketch_batch,
)
from problems.paint_shop.paper.screen import (
    EFFECT,
    TALLY,
    MoveEffects,
    fails_by_itself,
    is_barred,
    note_waits,
    take_survey,
    work_and_waits,
)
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


class ScanBuffers(NamedTuple):
    """Scratch space."""

    common: Sketch
    """The line after the batches that the present neighbours share with the solution."""
    trial: Sketch
    survey: MoveEffects
    singles: Array
    moves: Array
    neighbour: Array
    best: Array


@kernel
def scan(
    shop: Shop, state: State, batches: Array, request: Request, hope: float
) -> tuple[Array, float, int]:
    """The best neighbour below `request.below`, its cost, and the neighbours seen.

    If there is none, the cost is `request.below`. Most steps of tabu search lead no higher than
    `hope`, and a scan that first asks for that dismisses more.
    """
    products, room = len(shop.products), len(batches) + 3
    clocks, queues = np.empty(2, CLOCK), np.empty((2, products), QUEUE)
    dry_times = np.empty(begin_sketch(shop, Sketch(clocks, queues[0], state.dry_times), batches))
    buffers = ScanBuffers(
        Sketch(clocks[:1], queues[0], dry_times),
        Sketch(clocks[1:], queues[1], dry_times),
        MoveEffects(np.empty(room, EFFECT), np.empty(products, TALLY), np.empty(room)),
        np.empty(room, np.int64),
        np.empty(4 * room, MOVE),
        np.empty(room, BATCH),
        np.empty(room, BATCH),
    )
    margin = shop.rounding + 1e-9 * (abs(hope) + abs(shop.latest_due_date))
    below = min(hope + margin, request.below)
    while True:
        length, cost, seen = _scan(shop, state, buffers, batches, request, below)
        if below == request.below or (length and cost <= hope):
            return buffers.best[:length], cost, seen
        below = request.below


@lean_kernel
def _scan(
    shop: Shop, state: State, buffers: ScanBuffers, batches: Array, request: Request, below: float
) -> tuple[int, float, int]:
    """The best neighbour lies in `buffers.best`. Its length is 0 if there is none."""
    begin_sketch(shop, buffers.common, batches)
    survey = buffers.survey
    work = take_survey(shop, batches, survey)
    by_product = work < inf and not shop.sequence_dependent
    if by_product:
        note_waits(shop, batches, survey, buffers.common, buffers.trial)
    note_singles(batches, buffers.singles)
    length, seen, feasible = 0, -request.skipped, True
    if below <= request.target:
        return length, below, 0
    for first in range(request.stop):
        listed = moves = 0
        if first >= request.start:
            most = below + shop.latest_due_date if feasible else -inf
            listed, moves = list_moves(
                batches, buffers.singles, first, buffers.moves, survey.floors, most
            )
        for index in range(listed if feasible else 0):
            move = buffers.moves[np.uint64(index)]
            if is_barred(survey, move) or not 0 <= seen + move.rank < request.allowed:
                continue
            least, waits = work_and_waits(shop, batches, survey, move, work)
            spare, product = below + shop.latest_due_date - least, batches[move.source].product
            if not spare > waits:
                continue
            if by_product:
                buffers.trial.clock[0] = buffers.common.clock[0]
                buffers.trial.queues[product] = buffers.common.queues[product]
                if fails_by_itself(shop, batches, survey, move, first, buffers.trial, below):
                    continue
            neighbour = buffers.neighbour[: apply_move(batches, move, first, buffers.neighbour)]
            if not _is_promising(shop, buffers, neighbour[first:], spare, below):
                continue
            if not holds(request.taboo, fingerprint(neighbour)):
                cost = simulate(shop, state, neighbour)
                if cost < below:
                    length, below = apply_move(batches, move, 0, buffers.best), cost
                    if below <= request.target:
                        return length, below, seen + move.rank + 1
        seen += moves
        if seen >= request.allowed:
            return length, below, request.allowed
        buffers.neighbour[first] = batches[first]
        survey.tallies[batches[first].product].next = survey.effects[first].next
        feasible = feasible and sketch_batch(shop, buffers.common, batches[first])
    return length, below, max(0, seen)


@inner_kernel
def _is_promising(
    shop: Shop, buffers: ScanBuffers, rest: Array, spare: float, below: float
) -> bool:
    """Sketch the `rest`, but give up once the lateness reaches `below` or the waits `spare`."""
    copy_sketch(shop, buffers.common, buffers.trial)
    clock = buffers.trial.clock[0]
    for index in range(len(rest)):
        if not sketch_batch(shop, buffers.trial, rest[index]):
            return False
        if clock.lateness >= below or clock.waited >= spare:
            return False
    return True
