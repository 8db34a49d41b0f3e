"""Random moves on the batches. A move may miss the demand; `repair` then restores it."""

from typing import Any

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.paint_shop.shop import BATCH, Shop, define, goods_within, line_start, position_of_good

NEARBY = 4
"""Half of all moves reach no further than this many batches."""


@kernel
def neighbour(data: tuple[Shop, Any], parent: Array, draws: Array) -> Array:
    shop = data[0]
    batches = np.empty(len(parent) + 1, BATCH)
    for index in range(len(parent)):
        batches[index] = parent[index]
    count = len(parent)
    if count > 0:
        count = _change(shop, batches, count, draws)
    return repair(shop, batches[:count])


@kernel
def crossover(shop: Shop, mother: Array, father: Array, share: float) -> Array:
    """The first `share` of the mother's batches; the missing items follow as in the father."""
    cut = int(share * len(mother))
    batches, made = np.empty(cut + len(father), BATCH), np.zeros(len(shop.products), np.int64)
    for index in range(cut):
        batches[index] = mother[index]
        made[mother[index].product] += mother[index].goods
    count = cut
    for index in range(len(father)):
        batch = father[index]
        covered = made[batch.product]
        made[batch.product] -= min(covered, batch.goods)
        if covered == 0 or covered < batch.goods:
            batches[count] = batch
            batches[count].goods -= covered
            count += 1
    return repair(shop, batches[:count])


@inner_kernel
def _change(shop: Shop, batches: Array, count: int, draws: Array) -> int:
    chosen = below(draws, count)
    batch, place = batches[chosen], _place_near(draws, chosen, count)
    kind = uniform(draws)
    if kind < 0.2:
        _rotate(batches, chosen, 1, place)
    elif kind < 0.3:
        length = _block_length(batches, count, chosen, draws)
        _rotate(batches, chosen, length, min(place, count - length))
    elif kind < 0.42:
        _swap(batches, chosen, place)
    elif kind < 0.65:
        sibling = batches[_sibling(batches, count, chosen, draws)]
        moved = _some(draws, batch.goods)
        define(batch, batch.product, batch.goods - moved, 0, batch.reworks)
        sibling.goods += moved
    elif kind < 0.7:
        define(batch, batch.product, 0, 0, 0)  # The product's other batches absorb its items.
    elif kind < 0.74:
        batch.goods = shop.products[batch.product].planned  # As many as fit.
    elif kind < 0.88:
        # Split the batch, or open one of defects alone, which uses up new items.
        moved = _some(draws, batch.goods) if kind < 0.85 else 0
        define(batches[count], batch.product, moved, 0 if moved else 1 + below(draws, 3), 0)
        batch.goods -= moved
        _rotate(batches, count, 1, place + below(draws, 2))
        return count + 1
    elif kind < 0.97 or shop.at_end:
        batch.trailing = below(draws, batch.trailing + 3)
    else:
        batch.reworks = below(draws, max(batch.reworks, 0) + 3)
    return count


@inner_kernel
def _place_near(draws: Array, index: int, count: int) -> int:
    reach = NEARBY if uniform(draws) < 0.5 else count
    low, high = max(0, index - reach), min(count - 1, index + reach)
    place = low + below(draws, high - low)
    return min(place + (place >= index), count - 1)


@inner_kernel
def _some(draws: Array, goods: int) -> int:
    return min(goods, 1 + below(draws, goods) if uniform(draws) < 0.6 else 1)


@inner_kernel
def _block_length(batches: Array, count: int, start: int, draws: Array) -> int:
    """A run of one product's batches, or a few of any."""
    if uniform(draws) < 0.5:
        return min(2 + below(draws, NEARBY), count - start)
    end = start + 1
    while end < count and batches[end].product == batches[start].product:
        end += 1
    return end - start


@inner_kernel
def _sibling(batches: Array, count: int, index: int, draws: Array) -> int:
    """Another batch of the same product, if there is one."""
    chosen, seen = index, 0
    for other in range(count):
        if other != index and batches[other].product == batches[index].product:
            seen += 1
            chosen = other if below(draws, seen) == 0 else chosen
    return chosen


@inner_kernel
def _swap(batches: Array, one: int, other: int) -> None:
    first, second = batches[one], batches[other]
    product, goods, trailing, reworks = first.product, first.goods, first.trailing, first.reworks
    batches[one] = second
    define(second, product, goods, trailing, reworks)


@inner_kernel
def _reverse(batches: Array, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        _swap(batches, start + step, stop - 1 - step)


@inner_kernel
def _rotate(batches: Array, start: int, length: int, place: int) -> None:
    """Move `length` batches from `start`, so that they begin at `place`."""
    low, high = min(start, place), max(start, place) + length
    middle = start if place < start else start + length
    _reverse(batches, low, middle)
    _reverse(batches, middle, high)
    _reverse(batches, low, high)


@kernel
def repair(shop: Shop, batches: Array) -> Array:
    """Fit `batches`, in place, to the batch bounds and to each product's demand."""
    missing = np.empty(len(shop.products), np.int64)
    batches = batches[: _trim(shop, batches, missing)]
    if _count(missing):
        _fill_up(shop, batches, missing)
        if _count(missing):
            batches = _open_batches(shop, batches, missing)
        batches = batches[: _trim(shop, batches, missing)]
    return batches


@inner_kernel
def _trim(shop: Shop, batches: Array, missing: Array) -> int:
    """Cut each batch to what is possible and needed, drop the empty ones, and count the rest."""
    for product in range(len(missing)):
        missing[product] = shop.products[product].planned
    count, previous = 0, line_start(shop)
    for index in range(len(batches)):
        batch = batches[index]
        product, spec = batch.product, shop.products[batch.product]
        if missing[product] == 0 or batch.goods == batch.trailing == 0:
            continue
        pattern = shop.patterns[previous, product]
        goods = min(batch.goods, missing[product])
        size = min(max(position_of_good(shop, pattern, goods), spec.min_batch), spec.max_batch)
        goods, trailing = min(goods_within(shop, pattern, size), missing[product]), 0
        if batch.trailing > 0 and goods < missing[product]:
            end = min(position_of_good(shop, pattern, goods + 1) - 1, spec.max_batch)
            trailing = min(batch.trailing, end - position_of_good(shop, pattern, goods))
        if goods > 0 or trailing > 0:
            define(batches[count], product, goods, trailing, max(batch.reworks, 0))
            missing[product] -= goods
            count, previous = count + 1, product
    return count


@inner_kernel
def _room(shop: Shop, previous: int, product: int) -> int:
    return goods_within(shop, shop.patterns[previous, product], shop.products[product].max_batch)


@inner_kernel
def _fill_up(shop: Shop, batches: Array, missing: Array) -> None:
    for index in range(len(batches) - 1, -1, -1):
        batch = batches[index]
        if missing[batch.product] > 0:
            previous = batches[index - 1].product if index else line_start(shop)
            added = min(missing[batch.product], _room(shop, previous, batch.product) - batch.goods)
            batch.goods += added
            missing[batch.product] -= added


@kernel
def _open_batches(shop: Shop, batches: Array, missing: Array) -> Array:
    """Add what is missing behind each product's last batch, or at the end if it has none."""
    last = np.full(len(missing), len(batches))
    for index in range(len(batches)):
        last[batches[index].product] = index
    result, count = np.empty(len(batches) + _count(missing), BATCH), 0
    for index in range(len(batches)):
        result[count] = batches[index]
        count += 1
        if last[batches[index].product] == index:
            count = _append(shop, result, count, batches[index].product, missing)
    for product in shop.by_due_date:
        count = _append(shop, result, count, product, missing)
    return result[:count].copy()


@inner_kernel
def _append(shop: Shop, batches: Array, count: int, product: int, missing: Array) -> int:
    while missing[product] > 0:
        previous = batches[count - 1].product if count else line_start(shop)
        goods = min(missing[product], _room(shop, previous, product))
        if goods == 0:
            break
        define(batches[count], product, goods, 0, 0)
        missing[product] -= goods
        count += 1
    return count


@inner_kernel
def _count(missing: Array) -> int:
    """An array's `sum` would make loading the kernel import SciPy."""
    total = 0
    for product in range(len(missing)):
        total += abs(missing[product])
    return total
