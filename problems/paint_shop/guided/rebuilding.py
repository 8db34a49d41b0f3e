"""Destroy and repair, for `lns`: some batches go, and come again where they waste least."""

from math import inf, log

from problems.compiled import Array, below, inner_kernel, uniform
from problems.paint_shop.guided.draft import Draft, TimedPlan, carry
from problems.paint_shop.guided.prices import Prices
from problems.paint_shop.guided.sizing import balance, make_ideal, survey
from problems.paint_shop.shop import Shop, before, define

NOISE = 0.2
"""Of a place's waste, in units of the tolerance."""


@inner_kernel
def rebuild(
    shop: Shop, prices: Prices, plan: TimedPlan, draft: Draft, remove: int, draws: Array
) -> bool:
    """Write the new plan into the draft, and say whether it meets the demands.

    While the draft is in the making, a batch's `trailing` is -1 if it needs a new size.
    """
    count = plan.facts.count
    remove = min(remove, count)
    start = min(below(draws, plan.facts.urgent), count - remove)
    kept = carry(
        draft, carry(draft, 0, plan.batches, 0, start), plan.batches, start + remove, count
    )
    if start < kept:
        draft.batches[start].trailing = -1
    first = below(draws, remove)
    for turn in range(remove):
        product = plan.batches[start + (first + turn) % remove].product
        place = _best_place(shop, prices, plan, draft, kept + turn, product, draws)
        for index in range(kept + turn, place, -1):
            draft.batches[index] = draft.batches[index - 1]
        define(draft.batches[place], product, 0, -1, 0)
        if place < kept + turn:
            draft.batches[place + 1].trailing = -1
    survey(shop, prices, plan, draft, count, draws)
    for index in range(count):
        if draft.batches[index].trailing < 0:
            make_ideal(prices, draft, index)
    for product in range(len(shop.products)):  # noqa: SIM110
        if not balance(shop, prices, draft, product, -1):
            return False
    return True


@inner_kernel
def _best_place(
    shop: Shop,
    prices: Prices,
    plan: TimedPlan,
    draft: Draft,
    count: int,
    product: int,
    draws: Array,
) -> int:
    """Among the cuts at which the product is not overdue, by the plan's times."""
    best, least, latest = 0, inf, shop.products[product].due_date + plan.facts.lateness
    for cut in range(count + 1):
        if plan.ends[cut + 1] > latest:
            break
        previous = before(shop, draft.batches, cut)
        waste = prices.waste[previous, product] - NOISE * prices.tolerance * log(uniform(draws))
        if cut < count:
            following = draft.batches[cut].product
            waste += prices.waste[product, following] - prices.waste[previous, following]
        if waste < least:
            best, least = cut, waste
    return best
