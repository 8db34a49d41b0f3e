"""The cost of a solution, and the decoder that turns wished-for times into a timetable.

Times are measured in basic periods. Every solution that leaves the decoder is feasible or has an
infinite period, so the cost need not look for overlaps.
"""

from math import floor, inf, sqrt

import numpy as np

from problems.basic_period.instance import ROUNDING
from problems.basic_period.shop import NO_LOT, Shop
from problems.compiled import Array, inner_kernel, kernel


@inner_kernel
def length(shop: Shop, solution: Array, lot: int) -> float:
    """The lot with its setup, Eq. (4)."""
    work = shop.lots[lot].load * solution[lot].multiplier
    return work + shop.lots[lot].setup_time / solution[0].period  # type: ignore[no-any-return]


@inner_kernel
def middle(shop: Shop, solution: Array, lot: int) -> float:
    """When the lot is half done, counted from the start of its cycle."""
    return float(solution[lot].slot + solution[lot].offset + length(shop, solution, lot) / 2)


@inner_kernel
def put(shop: Shop, solution: Array, lot: int, time: float) -> None:
    """Wish the lot's middle to be at `time`."""
    slot = floor(time)
    solution[lot].slot = slot & (solution[lot].multiplier - 1)
    solution[lot].offset = time - slot - length(shop, solution, lot) / 2


@inner_kernel
def lateness(shop: Shop, solution: Array, product: int) -> float:
    """How long after its ideal time the product's rework starts."""
    rework, cycle = shop.products[product].rework, solution[product].multiplier
    if rework == NO_LOT:
        return 0.0
    first, second = solution[product], solution[rework]
    setups = shop.lots[rework].setup_time - shop.lots[product].setup_time
    lag = second.slot + second.offset - first.slot - first.offset + setups / solution[0].period
    return float(lag - cycle * (floor(lag / cycle) + 1 - shop.products[product].defect_rate))


@inner_kernel
def wanted_shift(shop: Shop, solution: Array, lot: int) -> float:
    """The shift of this lot that would leave its product with no additional cost."""
    product = shop.lots[lot].product
    late = lateness(shop, solution, product)
    return late if lot == product else -late


@kernel
def cost(shop: Shop, solution: Array) -> float:
    period, total = solution[0].period, 0.0
    if period == inf:
        return inf
    for index in range(len(shop.products)):
        product, cycle = shop.products[index], solution[index].multiplier * period
        late = lateness(shop, solution, index) * period
        total += product.setup_cost / cycle + product.holding * cycle
        total += product.mistiming * (max(late, 0.0) - product.defect_rate * late)
    return total


@kernel
def ideal_period(shop: Shop, solution: Array) -> float:
    """Eq. (7), or the shortest period that leaves time for the setups if that is longer."""
    setup_cost = holding = setup_time = 0.0
    for index in range(len(shop.products)):
        product, multiplier = shop.products[index], solution[index].multiplier
        setup_cost += product.setup_cost / multiplier
        setup_time += product.setup_time / multiplier
        holding += product.holding * multiplier
    return max(sqrt(setup_cost / holding), setup_time / shop.spare)


@kernel
def sort_turns(shop: Shop, solution: Array) -> None:
    """Order the lots by their middles within the period; few are out of order as a rule."""
    keys = np.empty(len(solution))
    for turn in range(len(solution)):
        lot, place = solution[turn].turn, turn
        key = solution[lot].offset + length(shop, solution, lot) / 2
        while place and keys[place - 1] > key:
            keys[place], solution[place].turn = keys[place - 1], solution[place - 1].turn
            place -= 1
        keys[place], solution[place].turn = key, lot


@kernel
def decode(shop: Shop, solution: Array, forwards: bool) -> bool:
    """Keep the order and slots, and change the period and offsets until the lots fit, if they can.

    Lots that overlap are pushed apart, first `forwards` or else backwards. Then each one moves
    towards its ideal time as far as its neighbours allow.
    """
    periods = 1
    for product in range(len(shop.products)):
        periods = max(periods, solution[product].multiplier)
    busy = np.empty(periods)
    if not _stretch_period(shop, solution, busy, np.empty(periods)):
        solution[0].period = inf
        return False
    for sweep in range(4):
        _sweep(shop, solution, busy, forwards == (sweep % 2 == 0), sweep >= 2)
    return True


@kernel
def _stretch_period(shop: Shop, solution: Array, busy: Array, setups: Array) -> bool:
    """Lengthen the period until it holds the longest chain of lots; False if none does."""
    while True:
        longest = its_setups = 0.0
        for slot in range(len(busy)):
            busy[slot] = setups[slot] = 0.0
        for turn in range(len(solution)):
            lot = solution[turn].turn
            last, step = solution[lot].slot, solution[lot].multiplier
            for slot in range(last + step, len(busy), step):
                if busy[slot] > busy[last]:
                    last = slot
            end = busy[last] + length(shop, solution, lot)
            setup = setups[last] + shop.lots[lot].setup_time
            for slot in range(solution[lot].slot, len(busy), step):
                busy[slot], setups[slot] = end, setup
            if end > longest:
                longest, its_setups = end, setup
        if longest <= 1 + ROUNDING:
            return True
        room = 1 - longest + its_setups / solution[0].period
        if not room > ROUNDING / 2:
            return False
        solution[0].period = its_setups / room


@kernel
def _sweep(shop: Shop, solution: Array, busy: Array, forwards: bool, align: bool) -> None:
    """Keep each lot clear of those before it; with `align`, close up where that costs less.

    A backward sweep is a forward one with the period mirrored.
    """
    for slot in range(len(busy)):
        busy[slot] = 0.0
    for turn in range(len(solution)):
        lot = solution[turn if forwards else len(solution) - 1 - turn].turn
        place, size = solution[lot], length(shop, solution, lot)
        begin = place.offset if forwards else 1 - size - place.offset
        if align:
            shift = wanted_shift(shop, solution, lot)
            begin += min(0.0, shift if forwards else -shift)
        for slot in range(place.slot, len(busy), place.multiplier):
            begin = max(begin, busy[slot])
        for slot in range(place.slot, len(busy), place.multiplier):
            busy[slot] = begin + size
        place.offset = begin if forwards else 1 - size - begin
