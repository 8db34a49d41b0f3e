"""After a change of the order, a product's batches get the sizes that meet its demand cheaply."""

from math import inf

from problems.compiled import Array, inner_kernel, uniform
from problems.paint_shop.exact.spans import CLOSING, INNER
from problems.paint_shop.guided.draft import NONE, Draft, TimedPlan, link, stage
from problems.paint_shop.guided.prices import Prices
from problems.paint_shop.shop import Shop, define

LOOKAHEAD = 12
"""Of changes by more items than this, only a few are tried."""
TILT = 0.1
"""A batch's weight is off by up to this share, to break ties by chance."""


@inner_kernel
def survey(
    shop: Shop, prices: Prices, plan: TimedPlan, draft: Draft, count: int, draws: Array
) -> None:
    """Link the draft's batches, and weigh each by the products that it delays."""
    link(shop, prices, draft, count)
    weight, growth = 0.0, 1 + TILT * (2 * uniform(draws) - 1) / count
    for index in range(count - 1, -1, -1):
        product = draft.batches[index].product
        weight = weight * growth + (draft.closing[product] == index) * plan.pressures[product]
        draft.weights[index] = weight


@inner_kernel
def make_ideal(prices: Prices, draft: Draft, index: int) -> None:
    batch = draft.batches[index]
    define(batch, batch.product, prices.ideal[stage(draft, index), draft.rows[index]], 0, 0)


@inner_kernel
def balance(shop: Shop, prices: Prices, draft: Draft, product: int, fixed: int) -> bool:
    """Add or take items where that costs least, but not at `fixed`. Say whether it was possible."""
    index, missing = draft.closing[product], shop.products[product].demand
    if index == NONE:
        return False
    row, goods = draft.rows[index], draft.batches[index].goods
    waits = prices.times[CLOSING, row, goods] > prices.times[INNER, row, goods] + shop.rounding
    if waits and index != fixed:
        make_ideal(prices, draft, index)
    while index != NONE:
        missing -= draft.batches[index].goods
        index = draft.earlier[index]
    while missing:
        index, change = _cheapest_change(prices, draft, product, missing, fixed)
        if index == NONE:
            return False
        batch = draft.batches[index]
        define(batch, product, batch.goods + change, 0, batch.reworks)
        missing -= change
    return True


@inner_kernel
def _cheapest_change(
    prices: Prices, draft: Draft, product: int, missing: int, fixed: int
) -> tuple[int, int]:
    """The batch and the change of its good items, by the weighted time for each of them."""
    best, chosen, sign = inf, (NONE, 0), 1 if missing > 0 else -1
    index, kind = draft.closing[product], CLOSING
    while index != NONE:
        row, goods = draft.rows[index], draft.batches[index].goods
        room = prices.times.shape[2] - 1 - goods if missing > 0 else goods - 1
        items = min(abs(missing), room) if index != fixed else 0
        while items > 0:
            time = prices.times[kind, row, goods + sign * items] - prices.times[kind, row, goods]
            rate = time / items * draft.weights[index]
            if rate < best:
                best, chosen = rate, (index, sign * items)
            items = items - 1 if items <= LOOKAHEAD else max(LOOKAHEAD, items // 2)
        index, kind = draft.earlier[index], INNER
    return chosen
