"""The paper's constructions: generalized GT-EDD and FeaS."""

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.paint_shop.line import NOBODY, State, has_dry_item, operate, reset, set_up
from problems.paint_shop.shop import (
    BATCH,
    NEW_FIRST,
    Shop,
    define_by_size,
    goods_within,
    position_of_good,
    size_range,
)

REWORK_FIRST, NEW_ITEMS_FIRST, PATIENT, CAUTIOUS = 0, 1, 2, 3
"""GT-EDD; FeaS; for idle = "anytime", GT-EDD that waits rather than change the product; and GT-EDD
with even batches, which end before their first defect where they may."""


@kernel
def construct(shop: Shop, state: State, order: Array, limits: Array, style: int) -> Array:
    """Take the products in `order`, in batches up to their `limits`, then finish those left over.

    Where the rule gets stuck, the batches so far are returned, and they cost infinity.
    """
    reset(shop, state)
    line = state.line[0]
    batches = np.empty(2 * (line.left + len(order)), BATCH)
    count = 0
    for turn in range(2 * len(order)):
        product = order[turn % len(order)]
        while count < len(batches) and _can_go_on(shop, state, product, style):
            previous = line.previous
            limit = min(limits[product], size_range(shop, previous, product)[1])
            size = _fill_batch(shop, state, product, limit, style)
            if size == 0:
                return batches[:count].copy()
            define_by_size(shop, batches[count], previous, product, size)
            batches[count].reworks = NEW_FIRST if style == NEW_ITEMS_FIRST else 0
            count += 1
    return batches[:count].copy()


@inner_kernel
def _fill_batch(shop: Shop, state: State, product: int, limit: int, style: int) -> int:
    line, stock = state.line[0], state.stock[product]
    defect = set_up(shop, state, product)
    new_first = style == NEW_ITEMS_FIRST
    clean = min(limit, shop.defects[defect] - 1)
    if style == CAUTIOUS and clean >= shop.products[product].min_batch:
        limit = clean
    if not new_first:  # The batch ends at its last good position.
        goods = goods_within(shop, defect, limit)
        if style == CAUTIOUS and goods > 0:
            batches = (stock.left + goods - 1) // goods  # Of even sizes, so that none is too small.
            goods = (stock.left + batches - 1) // batches
        limit = max(1, position_of_good(shop, defect, goods))
    size = 0
    while size < limit and _can_go_on(shop, state, product, style):
        size += 1
        forced = stock.new == 0 or line.held != NOBODY
        rework = forced or (not new_first and has_dry_item(shop, state, product))
        defective = shop.defects[defect] == size
        defect += defective
        operate(shop, state, product, rework, defective)
    return size


@inner_kernel
def _can_go_on(shop: Shop, state: State, product: int, style: int) -> bool:
    line, stock = state.line[0], state.stock[product]
    if stock.new > 0 and line.held == NOBODY:
        return True
    if stock.buffered == 0:
        return False
    patient = style == PATIENT or (style == CAUTIOUS and not shop.at_end)
    if line.new == 0 or patient or (line.held != NOBODY and not shop.at_end):
        return True
    wanted = style != NEW_ITEMS_FIRST or line.held != NOBODY
    return wanted and has_dry_item(shop, state, product)
