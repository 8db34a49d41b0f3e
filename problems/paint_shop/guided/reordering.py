"""The guided search's moves. They are drawn until one adds little waste by changes of colour."""

from math import log
from typing import NamedTuple

from problems.compiled import Array, below, inner_kernel, uniform
from problems.paint_shop.guided.draft import NONE, Draft, TimedPlan, carry
from problems.paint_shop.guided.prices import Prices
from problems.paint_shop.guided.sizing import balance, make_ideal, survey
from problems.paint_shop.shop import Shop, before, define

EXCHANGE, REPLACE, RESIZE = range(3)
RESIZING, REPLACING, URGENT, BY_RUNS, NEAR = 0.05, 0.3, 0.9, 0.7, 0.3
"""Shares: of two kinds of move, of moves up to the urgent cut, of cuts that are drawn between two
runs, and of exchanges that reach no further than NEARBY."""
SHORT, NEARBY, TRIES = 2, 12, 100


class Move(NamedTuple):
    """EXCHANGE: the stretches [start:stop] and [one:other] change places.

    REPLACE: batches of the products `one` and `other`, unless NONE, replace [start:stop].
    RESIZE: the batch at `start` gets `one` good items.
    """

    kind: int
    start: int
    stop: int
    one: int
    other: int


@inner_kernel
def draw(shop: Shop, prices: Prices, plan: TimedPlan, draws: Array) -> Move:
    kind, shape = uniform(draws), uniform(draws)
    allowed = -prices.tolerance * log(1 - uniform(draws))
    last = plan.facts.urgent if uniform(draws) < URGENT else plan.facts.count
    for _ in range(TRIES if kind >= RESIZING else 0):
        cut = _cut(plan, draws, 0, last, last)
        if kind < RESIZING + REPLACING:
            move = _replacement(shop, plan, draws, cut, shape)
            if _replacement_waste(shop, prices, plan, move) <= allowed:
                return move
        else:
            move = _exchange(plan, draws, cut, last, shape)
            fits = _alters(plan, move) and _exchange_waste(shop, prices, plan, move) <= allowed
            if fits and _timely(shop, plan, move):
                return move
    start, step = below(draws, last), 1 + below(draws, 1 + below(draws, 4))
    goods, most = plan.batches[start].goods, prices.times.shape[2] - 1
    goods = goods + step if goods < most and shape < 0.5 else goods - step
    return Move(RESIZE, start, start, max(1, min(goods, most)), 0)


@inner_kernel
def _cut(plan: TimedPlan, draws: Array, around: int, reach: int, last: int) -> int:
    """A cut up to `last`, within `reach` batches, or else runs, of the cut `around`."""
    by_runs = uniform(draws) < BY_RUNS
    if by_runs:
        around, last = plan.runs[around], plan.runs[last]
    low = max(0, around - reach)
    cut = low + below(draws, min(last, around + reach) + 1 - low)
    return int(plan.changes[cut]) if by_runs else cut


@inner_kernel
def _exchange(plan: TimedPlan, draws: Array, cut: int, last: int, shape: float) -> Move:
    """Any stretch moves, or a short one does, or two short ones change places."""
    reach = NEARBY if uniform(draws) < NEAR else last
    near = _cut(plan, draws, cut, reach if shape < 0.25 else SHORT, last)
    start, stop, far = min(cut, near), max(cut, near), _cut(plan, draws, cut, reach, last)
    if shape < 0.7:
        middle = max(start, min(stop, far))
        return Move(EXCHANGE, min(start, far), middle, middle, max(stop, far))
    beside = _cut(plan, draws, far, SHORT, last)
    one, other = min(far, beside), max(far, beside)
    if start < one:
        return Move(EXCHANGE, start, stop, one, other)
    return Move(EXCHANGE, one, other, start, stop)


@inner_kernel
def _alters(plan: TimedPlan, move: Move) -> bool:
    """It is an exchange, and more than a turn within a run or a swap of like for like."""
    _, start, stop, one, other = move
    if not start < stop <= one < other:
        return False
    alone = plan.runs[start] == plan.runs[stop - 1] and plan.runs[one] == plan.runs[other - 1]
    alike = alone and plan.batches[start].product == plan.batches[one].product
    return not (alike and (stop == one or stop - start == other - one))


@inner_kernel
def _timely(shop: Shop, plan: TimedPlan, move: Move) -> bool:
    """Whether no batch that is put off would begin later than the latest ends now."""
    delay = plan.ends[move.other] - plan.ends[move.stop]
    for index in range(move.stop - 1, move.start - 1, -1):
        due = shop.products[plan.batches[index].product].due_date
        if plan.ends[index] + delay - due > plan.facts.lateness:
            return False
    return True


@inner_kernel
def _replacement(shop: Shop, plan: TimedPlan, draws: Array, cut: int, shape: float) -> Move:
    """Up to two batches go, and up to two come."""
    coming, going = divmod(1 + int(8 * shape), 3)
    start = max(0, cut - below(draws, going + 1))
    one = _any_product(shop, plan, draws, start) if coming > 0 else NONE
    other = _any_product(shop, plan, draws, start) if coming > 1 else NONE
    return Move(REPLACE, start, min(start + going, plan.facts.count), one, other)


@inner_kernel
def _any_product(shop: Shop, plan: TimedPlan, draws: Array, cut: int) -> int:
    """One that is not overdue at this cut."""
    order, overdue = shop.by_due_date, plan.ends[cut] - plan.facts.lateness
    rank = below(draws, len(order))
    while rank + 1 < len(order) and shop.products[order[rank]].due_date < overdue:
        rank += 1 + below(draws, len(order) - rank - 1)
    return int(order[rank])


@inner_kernel
def _rejoined(shop: Shop, prices: Prices, plan: TimedPlan, previous: int, index: int) -> float:
    """The added waste if the batch at `index` follows the product `previous`."""
    if index == plan.facts.count:
        return 0.0
    product, former = plan.batches[index].product, before(shop, plan.batches, index)
    return float(prices.waste[previous, product] - prices.waste[former, product])


@inner_kernel
def _exchange_waste(shop: Shop, prices: Prices, plan: TimedPlan, move: Move) -> float:
    _, start, stop, one, other = move
    waste = _rejoined(shop, prices, plan, before(shop, plan.batches, start), one)
    waste += _rejoined(shop, prices, plan, before(shop, plan.batches, stop), other)
    previous = before(shop, plan.batches, other)
    if stop < one:
        waste += _rejoined(shop, prices, plan, previous, stop)
        previous = before(shop, plan.batches, one)
    return waste + _rejoined(shop, prices, plan, previous, start)


@inner_kernel
def _replacement_waste(shop: Shop, prices: Prices, plan: TimedPlan, move: Move) -> float:
    waste, previous = 0.0, before(shop, plan.batches, move.start)
    for index in range(move.start, move.stop):
        waste -= prices.waste[before(shop, plan.batches, index), plan.batches[index].product]
    for product in (move.one, move.other):
        if product != NONE:
            waste, previous = waste + prices.waste[previous, product], product
    return waste + _rejoined(shop, prices, plan, previous, move.stop)


@inner_kernel
def make(
    shop: Shop, prices: Prices, plan: TimedPlan, move: Move, draft: Draft, draws: Array
) -> bool:
    """Write the new plan into the draft, and say whether it meets the demands.

    Only the products that get a new batch, lose one, or have one behind a new seam are sized anew.
    """
    kind, start, stop, one, other = move
    if plan.facts.count + 2 > len(draft.batches):
        return False
    count = second = third = carry(draft, 0, plan.batches, 0, start)
    if kind == EXCHANGE:
        second = carry(draft, count, plan.batches, one, other)
        third = carry(draft, second, plan.batches, stop, one)
        count = carry(draft, third, plan.batches, start, stop)
    elif kind == REPLACE:
        for product in (one, other):
            if product != NONE:
                define(draft.batches[count], product, 0, 0, 0)
                second, count = count, count + 1
    seams = start, second, third, count
    count = carry(draft, count, plan.batches, other if kind == EXCHANGE else stop, plan.facts.count)
    survey(shop, prices, plan, draft, count, draws)
    for seam in seams:
        if seam < count:
            make_ideal(prices, draft, seam)
    if kind == RESIZE:
        draft.batches[start].goods = one
    gone, fixed = stop - start if kind == REPLACE else 0, start if kind == RESIZE else NONE
    for touched in range(-gone, len(seams)):
        if touched >= 0 and seams[touched] == count:
            continue
        batch = plan.batches[stop + touched] if touched < 0 else draft.batches[seams[touched]]
        if not balance(shop, prices, draft, batch.product, fixed):
            return False
    return True
