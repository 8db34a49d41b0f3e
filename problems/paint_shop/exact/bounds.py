"""Lower bounds. Each gives every product a least line time, and adds these up in EDD order."""

from math import inf

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.line import State, reset
from problems.paint_shop.shop import END, Shop, goods_within

TABLE_EFFORT = 10_000_000
"""Operations to simulate for one instance's tables; larger counts of items get a coarser bound."""
TABLE_CELLS, MOST_NEW = 2_000_000, 64


@kernel
def paper_times(shop: Shop) -> Array:
    """The paper's least times for 0 to `demand` items of each product, from its `offset` on.

    Nothing has to dry, and a position is defective only if it is so after every predecessor.
    """
    times = np.zeros(shop.products[-1].offset + shop.products[-1].demand + 1)
    for product in range(len(shop.products)):
        spec = shop.products[product]
        least = times[spec.offset :]
        most = goods_within(shop, spec.mildest, spec.max_batch)
        # Past its last defect a batch is best run on until it is full or the product is finished.
        early = goods_within(shop, spec.mildest, _last_defect(shop, spec.mildest))
        spans = _batch_times(shop, product, min(most, spec.demand))
        effort, densest = 2 * TABLE_EFFORT * spec.demand // len(times), _densest(shop, product)
        for items in range(1, spec.demand + 1):
            if effort < 0:
                least[items] = max(least[items - 1], _coarse_time(shop, product, items, densest))
                continue
            top = min(items, most)
            time = spans[top] + least[items - top] if top else inf
            for goods in range(1, min(early, top) + 1):
                time = min(time, spans[goods] + least[items - goods])
            least[items], effort = time, effort - min(early, top)
    return times.reshape(-1, 1)


@kernel
def _batch_times(shop: Shop, product: int, most: int) -> Array:
    """The least time of one batch with 1 to `most` good items, by their number."""
    spec, spans = shop.products[product], np.zeros(most + 1)
    size, defect = 0, spec.mildest
    for goods in range(1, most + 1):
        size += 1
        while shop.defects[defect] == size:
            size, defect = size + 1, defect + 1
        spans[goods] = spec.setup_time + size * spec.processing_time
    return spans


@kernel
def drying_times(shop: Shop) -> Array:
    """Like `paper_times`, but with the waits inside a batch and with the lower batch bound.

    Every item is taken to be dry when a batch begins, and each batch may follow any product.
    Under "at-end", column n > 0 holds for n new items or more, if the line's last new item is
    another product's: then no batch that begins with a new item left can wait.
    """
    rows = shop.products[-1].offset + shop.products[-1].demand + 1
    most_new = 0
    for product in range(len(shop.products)):  # An array's `max` would make loading import SciPy.
        most_new = max(most_new, min(shop.products[product].demand, MOST_NEW, TABLE_CELLS // rows))
    times, ends = np.zeros((rows, 1 + most_new * shop.at_end)), np.empty(len(shop.defects))
    for product in range(len(shop.products)):
        spec, effort = shop.products[product], TABLE_EFFORT // len(shop.products)
        least, densest = times[spec.offset :], _densest(shop, product)
        for new in range(times.shape[1]):
            for items in range(1, spec.demand + 1):
                if effort > 0 and new <= items:
                    effort -= _fill_cell(shop, product, least, items, new, ends)
                elif new > 0:
                    least[items, new] = least[items, new - 1]
                else:
                    least[items, 0] = _coarse_time(shop, product, items, densest)
    return times


@inner_kernel
def _fill_cell(shop: Shop, product: int, least: Array, items: int, new: int, ends: Array) -> int:
    """Try every first batch, and count the operations that this takes."""
    spec, effort = shop.products[product], 0
    least[items, new], pattern = inf, spec.patterns_start
    while pattern < spec.patterns_end:
        time, defects, size = 0.0, 0, 0
        while size < spec.max_batch and size - defects < items:
            size, before = size + 1, time
            time, defects = advance(shop, product, pattern, items, size, time, defects, ends)
            if new > 0 and time > before + spec.processing_time + shop.rounding:
                break
            if size >= spec.min_batch and (size > defects or new > 0):
                rest = least[items - size + defects, max(0, new - size)]
                least[items, new] = min(least[items, new], spec.setup_time + time + rest)
        following = next_pattern(shop, pattern + defects)
        effort, pattern = effort + size + (following - pattern - defects) // 8, following
    return effort


@inner_kernel
def advance(
    shop: Shop,
    product: int,
    pattern: int,
    items: int,
    position: int,
    time: float,
    defects: int,
    ends: Array,
) -> tuple[float, int]:
    """The time and the defects after one more operation of a batch that began with `items` dry.

    `ends` keeps the times at which the batch's defective operations ended.
    """
    if position > items:
        time = max(time, ends[position - items - 1] + shop.drying_time)
    time += shop.products[product].processing_time
    if shop.defects[pattern + defects] == position:
        ends[defects] = time
        defects += 1
    return time, defects


@kernel
def edd_bound(shop: Shop, state: State, times: Array) -> float:
    """The maximum lateness if each product took just its least time for its whole demand."""
    reset(shop, state)
    return bound_from(shop, state, times)[0]


@inner_kernel
def bound_from(shop: Shop, state: State, times: Array) -> tuple[float, float]:
    """The bound for the schedules that go on from `state`, and their least time to come."""
    line = state.line[0]
    bound, unwaiting, work = line.lateness, 0.0, 0.0
    for product in shop.by_due_date:
        spec, stock = shop.products[product], state.stock[product]
        if stock.left > 0:
            row = spec.offset + stock.left
            own = times[row, min(stock.new, times.shape[1] - 1)]
            # The line's last new item is this product's, or else an earlier one's.
            work = min(unwaiting + times[row, 0], work + own)
            unwaiting += own
            bound = max(bound, line.time + work - spec.due_date)
    return bound, work


@inner_kernel
def _coarse_time(shop: Shop, product: int, items: int, densest: tuple[float, int]) -> float:
    spec, (time, goods) = shop.products[product], densest
    return float(max(items * time / goods, spec.setup_time + items * spec.processing_time))


@inner_kernel
def _densest(shop: Shop, product: int) -> tuple[float, int]:
    """The time and the good items of the batch with the least time for each."""
    spec = shop.products[product]
    best, goods, defect = (inf, 1), 0, spec.mildest
    for size in range(1, spec.max_batch + 1):
        if shop.defects[defect] == size:
            defect += 1
            continue
        goods += 1
        time = spec.setup_time + size * spec.processing_time
        if time * best[1] < best[0] * goods:
            best = time, goods
        if goods == spec.demand:
            break
    return best


@inner_kernel
def next_pattern(shop: Shop, pattern: int) -> int:
    while shop.defects[pattern] != END:
        pattern += 1
    return pattern + 1


@inner_kernel
def _last_defect(shop: Shop, pattern: int) -> int:
    last = next_pattern(shop, pattern) - 2
    return int(shop.defects[last]) if last >= pattern else 0
