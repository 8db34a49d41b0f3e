"""The time of every batch, by the product before it and its good items, if nothing has to wait."""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, kernel
from problems.paint_shop.exact.bounds import advance
from problems.paint_shop.shop import Shop, goods_within

MOST_CELLS, MOST_EFFORT = 1_000_000, 30_000_000
INNER, CLOSING = 0, 1


class Spans(NamedTuple):
    rows: Array
    """[previous product, product]: the row of its pattern."""
    times: Array
    """[INNER or CLOSING, row, good items]: infinite where there is no such batch.

    A product's closing batch has to rework its own defects, so its time includes their drying.
    """


def spans_of(shop: Shop) -> Spans | None:
    """None if the table would be too large."""
    products = shop.products
    width = 1 + int(np.minimum(products["demand"], products["max_batch"]).max())
    if width * max(len(shop.defects), shop.patterns.size) > MOST_EFFORT:
        return None
    patterns, firsts, rows = np.unique(shop.patterns, return_index=True, return_inverse=True)
    if len(patterns) * width > MOST_CELLS:
        return None
    times = np.full((2, len(patterns), width), inf)
    _fill(shop, patterns, firsts % len(products), times, np.empty(len(shop.defects)))
    return Spans(rows.reshape(shop.patterns.shape), times)


@kernel
def _fill(shop: Shop, patterns: Array, owners: Array, times: Array, ends: Array) -> None:
    for row in range(len(patterns)):
        pattern, product = patterns[row], owners[row]
        spec = shop.products[product]
        size, defects = spec.min_batch, spec.min_batch - goods_within(shop, pattern, spec.min_batch)
        is_good = size - defects > goods_within(shop, pattern, size - 1)
        while size <= spec.max_batch and size - defects <= spec.demand:
            goods, time = size - defects, spec.setup_time + size * spec.processing_time
            times[INNER, row, goods] = min(times[INNER, row, goods], time)
            if is_good:
                times[CLOSING, row, goods] = time
                if defects:
                    waits = _closing_time(shop, product, pattern, goods, defects, ends)
                    times[CLOSING, row, goods] = max(time, spec.setup_time + waits)
            size += 1
            is_good = shop.defects[pattern + defects] != size
            defects += not is_good


@kernel
def _closing_time(
    shop: Shop, product: int, pattern: int, goods: int, defects: int, ends: Array
) -> float:
    """Its first `goods` operations find their items, and each later one waits for a defect."""
    step, seen = shop.products[product].processing_time, 0
    while shop.defects[pattern + seen] <= goods:
        ends[seen] = shop.defects[pattern + seen] * step
        seen += 1
    time: float = goods * step
    for position in range(goods + 1, goods + defects + 1):
        time, seen = advance(shop, product, pattern, goods, position, time, seen, ends)
    return time
