"""Lower bounds on a neighbour's makespan, by which most are dismissed without a simulation."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel
from problems.paint_shop.bounds import advance
from problems.paint_shop.paper_moves import apply_move
from problems.paint_shop.shop import BATCH, Shop, line_start, size_for, size_of

TAIL_OPERATIONS = 64
"""Waits gather at the end, so only this many last operations are examined together."""
LEAD = 3
"""A move in the tail may make the batches just before it matter."""
UNKNOWN = -1.0

EFFECT = np.dtype(
    [
        ("saving", "f8"),  # How much less work there is with one good item fewer in the batch.
        ("growth", "f8"),  # How much more with one more.
        ("opening", "f8"),  # The work of a new batch of its product, if predecessors do not matter.
        ("tail_waits", "f8"),  # Waits from there on, even if all items are dry when it begins.
        ("waits_without", "f8"),  # The tail's waits if an item leaves it from this batch.
    ]
)
TALLY = np.dtype(
    [
        ("other_waits", "f8"),  # Inside the other products' batches, where its moves do not reach.
        ("left", "i4"),
        ("done", "i4"),
        ("failed", "i8"),
    ]
)


class Survey(NamedTuple):
    """What a solution tells about its neighbours in the paper's neighbourhood."""

    effects: Array
    """By batch."""
    tallies: Array
    """By product."""
    dry_times: Array
    ends: Array
    tail: Array
    """Scratch space, as the two before."""


def blank_survey(products: int, defects: int, room: int) -> Survey:
    """For solutions of fewer than `room` batches."""
    effects, tallies = np.empty(room + 3, EFFECT), np.empty(products, TALLY)
    dry_times = np.empty((products, TAIL_OPERATIONS))
    return Survey(effects, tallies, dry_times, np.empty(defects), np.empty(room, BATCH))


@inner_kernel
def take_survey(shop: Shop, batches: Array, survey: Survey) -> float:
    """Note each batch's effects on the work, and give the work: all setups and operations."""
    work = 0.0
    for index in range(len(batches)):
        batch, previous, effect = (
            batches[index],
            _before(shop, batches, index),
            survey.effects[index],
        )
        own = _work_after(shop, batches, index, previous)
        work += own
        if batch.goods > 1:
            effect.saving = own - _work(shop, previous, batch.product, batch.goods - 1, 0)
        else:
            effect.saving = own - _change_behind(shop, batches, index + 1, previous)
        effect.growth = _work(shop, previous, batch.product, batch.goods + 1, 0) - own
        effect.opening = _work(shop, previous, batch.product, 1, 0)
    for index in range(len(batches) + 3):
        survey.effects[index].tail_waits, survey.effects[index].waits_without = 0.0, UNKNOWN
    for product in range(len(shop.products)):
        survey.tallies[product].other_waits, survey.tallies[product].left = 0.0, 0
    return work


@inner_kernel
def note_waits(shop: Shop, batches: Array, survey: Survey, waited: float) -> int:
    """Give the start of the tail: the last batches that explain what the solution has `waited`."""
    if not shop.sequence_dependent:
        _note_inner_waits(shop, batches, survey)
    start, operations, waits = len(batches), 0, 0.0
    for index in range(len(batches) - 1, -1, -1):
        previous = _before(shop, batches, index)
        operations += size_of(shop, previous, batches[index])
        if operations <= TAIL_OPERATIONS and waits < waited:
            start, waits = index, _waits_in(shop, previous, batches[index:], survey)
        survey.effects[index].tail_waits = waits
    return max(0, start - LEAD)


@inner_kernel
def _note_inner_waits(shop: Shop, batches: Array, survey: Survey) -> None:
    for index in range(len(batches) - 1, -1, -1):
        product, size = batches[index].product, size_of(shop, 0, batches[index])
        survey.tallies[product].left += batches[index].goods
        left = survey.tallies[product].left
        if size > left > 0:
            time, defects, pattern = 0.0, 0, shop.patterns[product, product]
            for position in range(1, size + 1):
                time, defects = advance(
                    shop, product, pattern, left, position, time, defects, survey.ends
                )
            wait = time - size * shop.products[product].processing_time
            for other in range(len(shop.products)):
                survey.tallies[other].other_waits += wait if other != product else 0.0


@inner_kernel
def _waits_in(shop: Shop, previous: int, tail: Array, survey: Survey) -> float:
    """The waits in a plan's last batches, if all their items are dry and no other rule holds."""
    for index in range(len(tail)):
        tally = survey.tallies[tail[index].product]
        tally.left = tally.done = tally.failed = 0
    for index in range(len(tail)):
        survey.tallies[tail[index].product].left += tail[index].goods
    time = waits = 0.0
    for index in range(len(tail)):
        product = tail[index].product
        tally, spec, defect = (
            survey.tallies[product],
            shop.products[product],
            shop.patterns[previous, product],
        )
        time += spec.setup_time
        for position in range(1, size_of(shop, previous, tail[index]) + 1):
            if 0 <= tally.done - tally.left < tally.failed:
                wait = max(0.0, survey.dry_times[product, tally.done - tally.left] - time)
                time, waits = time + wait, waits + wait
            tally.done += 1
            time += spec.processing_time
            if shop.defects[defect] == position:
                if tally.failed == TAIL_OPERATIONS:
                    return waits
                survey.dry_times[product, tally.failed] = time + shop.drying_time
                tally.failed, defect = tally.failed + 1, defect + 1
        previous = product
    return waits


@inner_kernel
def sure_waits(shop: Shop, batches: Array, survey: Survey, move: Any) -> float:
    untouched = max(move.source + 1, move.target + 1 - move.opens) + shop.sequence_dependent
    others = survey.tallies[batches[move.source].product].other_waits
    return float(max(survey.effects[untouched].tail_waits, others))


@inner_kernel
def tail_waits(shop: Shop, batches: Array, survey: Survey, move: Any, start: int) -> float:
    """Those of a neighbour whose move changes the tail, which begins at `start`."""
    if shop.sequence_dependent or max(move.source, move.target) < start:
        return 0.0
    effect, leaves = survey.effects[move.source], move.target < start
    if leaves and effect.waits_without != UNKNOWN:
        return float(effect.waits_without)
    waits = _waits_in(
        shop, 0, survey.tail[start : apply_move(batches, move, start, survey.tail)], survey
    )
    if leaves:
        effect.waits_without = waits
    return waits


@inner_kernel
def work_with(shop: Shop, batches: Array, survey: Survey, move: Any, work: float) -> float:
    """The neighbour's work, or 0 where that takes more than a glance."""
    if work == inf or (shop.sequence_dependent and abs(move.source - move.target) <= 1):
        return 0.0
    if not move.opens:
        added = survey.effects[move.target].growth
    elif not shop.sequence_dependent:
        added = survey.effects[move.source].opening
    else:
        product = batches[move.source].product
        added = _work(shop, _before(shop, batches, move.target), product, 1, 0)
        added += _change_behind(shop, batches, move.target, product)
    return float(work - survey.effects[move.source].saving + added)


@inner_kernel
def _work(shop: Shop, previous: int, product: int, goods: int, trailing: int) -> float:
    spec, size = shop.products[product], size_for(shop, previous, product, goods, trailing)
    return float(spec.setup_time + size * spec.processing_time) if size else inf


@inner_kernel
def _before(shop: Shop, batches: Array, index: int) -> int:
    return int(batches[index - 1].product) if index else line_start(shop)


@inner_kernel
def _work_after(shop: Shop, batches: Array, index: int, previous: int) -> float:
    batch = batches[index]
    return _work(shop, previous, batch.product, batch.goods, batch.trailing)


@inner_kernel
def _change_behind(shop: Shop, batches: Array, index: int, previous: int) -> float:
    """How the work of batch `index` changes when it comes to follow the product `previous`."""
    if not shop.sequence_dependent or index == len(batches):
        return 0.0
    now = _work_after(shop, batches, index, _before(shop, batches, index))
    return _work_after(shop, batches, index, previous) - now
