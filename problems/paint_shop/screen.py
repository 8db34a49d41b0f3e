"""Lower bounds on a neighbour's makespan, by which most are dismissed without a simulation."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.bounds import advance
from problems.paint_shop.shop import Shop, line_start, size_for, size_of

TAIL_OPERATIONS = 64
"""Waits gather at the end, so only this many last operations are examined together."""


class Survey(NamedTuple):
    """What a solution tells about its neighbours in the paper's neighbourhood."""

    work: float
    """The setup and processing time of all batches."""
    savings: Array
    """By batch: how much less work there is with one good item fewer in it."""
    growths: Array
    """By batch: how much more with one more."""
    openings: Array
    """By batch: the work of a new batch of its product, if predecessors do not matter."""
    other_waits: Array
    """By product: waits inside the other products' batches, which its moves cannot remove."""
    tail_waits: Array
    """By batch: waits from there on, even if all items are dry when it begins."""


@kernel
def take_survey(shop: Shop, batches: Array) -> Survey:
    count, work = len(batches), 0.0
    savings, growths, openings = np.empty(count), np.empty(count), np.empty(count)
    sizes = np.empty(count, np.int64)
    for index in range(count):
        batch, previous = batches[index], _before(shop, batches, index)
        own = _work_after(shop, batches, index, previous)
        work += own
        sizes[index] = size_of(shop, previous, batch)
        if batch.goods > 1:
            savings[index] = own - _work(shop, previous, batch.product, batch.goods - 1, 0)
        else:
            savings[index] = own - _change_behind(shop, batches, index + 1, previous)
        growths[index] = _work(shop, previous, batch.product, batch.goods + 1, 0) - own
        openings[index] = _work(shop, previous, batch.product, 1, 0)
    waits = np.zeros(len(shop.products)), np.zeros(count + 3)
    survey = Survey(work, savings, growths, openings, *waits)
    if work < inf and shop.drying_time > 0:
        _note_waits(shop, batches, sizes, survey)
    return survey


@kernel
def _note_waits(shop: Shop, batches: Array, sizes: Array, survey: Survey) -> None:
    left, ends = np.zeros(len(shop.products), np.int64), np.empty(len(shop.defects))
    dry, tallies = np.empty((len(left), TAIL_OPERATIONS)), np.empty((2, len(left)), np.int64)
    operations = 0
    for index in range(len(batches) - 1, -1, -1):
        product, size = batches[index].product, sizes[index]
        left[product] += batches[index].goods
        operations += size
        if left[product] == 0:
            return
        if operations <= TAIL_OPERATIONS:
            survey.tail_waits[index] = _waits_from(shop, batches, sizes, index, left, dry, tallies)
        else:
            survey.tail_waits[index] = survey.tail_waits[index + 1]
        if size > left[product] and not shop.sequence_dependent:
            time, defects, pattern = 0.0, 0, shop.patterns[product, product]
            for position in range(1, size + 1):
                time, defects = advance(
                    shop, product, pattern, left[product], position, time, defects, ends
                )
            wait = time - size * shop.products[product].processing_time
            for other in range(len(left)):
                survey.other_waits[other] += wait if other != product else 0.0


@inner_kernel
def _waits_from(
    shop: Shop, batches: Array, sizes: Array, start: int, left: Array, dry: Array, tallies: Array
) -> float:
    """The waits from batch `start` on, with `left` dry items of each product and no other rule."""
    done, failed = tallies[0], tallies[1]
    for product in range(len(left)):
        done[product] = failed[product] = 0
    time = waits = 0.0
    for index in range(start, len(batches)):
        product = batches[index].product
        defect = shop.patterns[_before(shop, batches, index), product]
        time += shop.products[product].setup_time
        for position in range(1, sizes[index] + 1):
            if 0 <= done[product] - left[product] < failed[product]:
                wait = max(0.0, dry[product, done[product] - left[product]] - time)
                time, waits = time + wait, waits + wait
            done[product] += 1
            time += shop.products[product].processing_time
            if shop.defects[defect] == position:
                dry[product, failed[product]] = time + shop.drying_time
                failed[product] += 1
                defect += 1
    return waits


@inner_kernel
def sure_waits(shop: Shop, batches: Array, survey: Survey, move: Any) -> float:
    untouched = max(move.source + 1, move.target + 1 - move.opens) + shop.sequence_dependent
    return float(
        max(survey.tail_waits[untouched], survey.other_waits[batches[move.source].product])
    )


@inner_kernel
def work_with(shop: Shop, batches: Array, survey: Survey, move: Any) -> float:
    """The neighbour's setup and processing time, or 0 where that takes more than a glance."""
    if survey.work == inf or (shop.sequence_dependent and abs(move.source - move.target) <= 1):
        return 0.0
    if not move.opens:
        added = survey.growths[move.target]
    elif not shop.sequence_dependent:
        added = survey.openings[move.source]
    else:
        product = batches[move.source].product
        added = _work(shop, _before(shop, batches, move.target), product, 1, 0)
        added += _change_behind(shop, batches, move.target, product)
    return float(survey.work - survey.savings[move.source] + added)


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
