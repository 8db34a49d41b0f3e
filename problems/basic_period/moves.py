"""Moves and crossover. Each changes some wished-for times, and leaves the rest to the decoder."""

from math import exp

from problems.basic_period import decoder
from problems.basic_period.shop import NO_LOT, Shop
from problems.compiled import Array, below, inner_kernel, kernel, uniform

TRIES = 4
"""Moves to draw until one fits; after that the neighbour is the solution itself."""
MULTIPLIER_SHARE, IDEAL_PERIOD_SHARE = 0.2, 0.25
RELOCATE, ALIGN, SWAP, ROTATE, SLIDE = 0.3, 0.42, 0.62, 0.67, 0.88
"""Cumulative shares of the moves that keep the multipliers; the rest scale the period."""


@kernel
def neighbour(shop: Shop, solution: Array, draws: Array) -> Array:
    for _ in range(TRIES):
        moved = solution.copy()
        if shop.largest and uniform(draws) < MULTIPLIER_SHARE:
            _change_multipliers(shop, moved, draws)
        else:
            _change_times(shop, moved, draws)
        if decoder.decode(shop, moved, uniform(draws) < 0.5):
            return moved
    return solution.copy()


@kernel
def crossover(shop: Shop, mother: Array, father: Array, draws: Array) -> Array:
    """The mother, with some products' multipliers and times taken from the father."""
    child, share = mother.copy(), uniform(draws) / 2
    for product in range(len(shop.products)):
        if uniform(draws) < share:
            for lot in (product, shop.products[product].rework):
                if lot != NO_LOT:
                    child[lot].multiplier = father[lot].multiplier
                    child[lot].slot, child[lot].offset = father[lot].slot, father[lot].offset
    _reduce(shop, child)
    child[0].period = decoder.ideal_period(shop, child)
    decoder.sort_turns(shop, child)
    return child if decoder.decode(shop, child, True) else mother.copy()


@kernel
def scatter(shop: Shop, solution: Array, draws: Array) -> bool:
    """Give every lot a random time; False if they do not fit in that order."""
    solution[0].period = decoder.ideal_period(shop, solution)
    for lot in range(len(solution)):
        decoder.put(shop, solution, lot, uniform(draws) * solution[lot].multiplier)
    decoder.sort_turns(shop, solution)
    return decoder.decode(shop, solution, uniform(draws) < 0.5)


@inner_kernel
def _step(draws: Array, largest: float) -> float:
    """A step of either sign, from `largest` down to a few hundredths of it."""
    return largest * (2 * uniform(draws) - 1) * exp(-3 * uniform(draws))


@kernel
def _shift(shop: Shop, solution: Array, lot: int, time: float, with_partner: bool) -> None:
    """Move a lot by `time`, and if asked its product's other lot to the ideal distance."""
    decoder.put(shop, solution, lot, decoder.middle(shop, solution, lot) + time)
    product = shop.lots[lot].product
    other = shop.products[product].rework if lot == product else product
    if with_partner and other != NO_LOT:
        ideal = decoder.middle(shop, solution, other) + decoder.wanted_shift(shop, solution, other)
        decoder.put(shop, solution, other, ideal)


@kernel
def _change_times(shop: Shop, solution: Array, draws: Array) -> None:
    kind, lot, paired = uniform(draws), below(draws, len(solution)), uniform(draws) < 0.7
    if kind >= SLIDE:
        solution[0].period *= exp(_step(draws, 0.15))
        return
    if kind >= ROTATE:  # The order stays, so the lot pushes its neighbours along.
        wanted = decoder.wanted_shift(shop, solution, lot)
        solution[lot].offset += wanted if wanted and not paired else _step(draws, 0.3)
        return
    if kind < RELOCATE:
        _shift(shop, solution, lot, uniform(draws) * solution[lot].multiplier, paired)
    elif kind < ALIGN:
        _shift(shop, solution, lot, _step(draws, 0.5), True)
    elif kind < SWAP:
        other = below(draws, len(solution))
        distance = decoder.middle(shop, solution, other) - decoder.middle(shop, solution, lot)
        _shift(shop, solution, lot, distance, paired)
        _shift(shop, solution, other, -distance, paired)
    else:
        time = uniform(draws)
        for each in range(len(solution)):
            _shift(shop, solution, each, time, False)
    if uniform(draws) < IDEAL_PERIOD_SHARE:
        solution[0].period = decoder.ideal_period(shop, solution)
    decoder.sort_turns(shop, solution)


@kernel
def _change_multipliers(shop: Shop, solution: Array, draws: Array) -> None:
    """Double or halve one product's cycle, and now and then further ones."""
    while True:
        product = below(draws, len(shop.products))
        longer = uniform(draws) < 0.5
        if not longer and solution[product].multiplier == 1:
            _rescale(shop, solution, 2.0)
        multiplier = solution[product].multiplier
        multiplier = multiplier * 2 if longer else max(1, multiplier // 2)
        if multiplier <= shop.largest:
            for lot in (product, shop.products[product].rework):
                if lot != NO_LOT:
                    solution[lot].multiplier = multiplier
                    solution[lot].slot &= multiplier - 1
            time = uniform(draws) * multiplier
            _shift(shop, solution, product, time if uniform(draws) < 0.5 else int(time) * 1.0, True)
        if uniform(draws) < 0.7:
            break
    _reduce(shop, solution)
    solution[0].period = decoder.ideal_period(shop, solution)
    decoder.sort_turns(shop, solution)


@kernel
def _reduce(shop: Shop, solution: Array) -> None:
    """Join periods until a multiplier is 1, which costs nothing and frees the lots."""
    least = solution[0].multiplier
    for lot in range(len(solution)):
        least = min(least, solution[lot].multiplier)
    if least > 1:
        _rescale(shop, solution, 1 / least)


@kernel
def _rescale(shop: Shop, solution: Array, factor: float) -> None:
    """Keep the times, with `factor` times as many periods, unless a multiplier gets too large."""
    for lot in range(len(solution)):
        if factor > 1 and solution[lot].multiplier * factor > shop.largest:
            return
    solution[0].period /= factor
    for lot in range(len(solution)):
        place = solution[lot]
        place.multiplier = int(place.multiplier * factor)
        place.slot, place.offset = 0, (place.slot + place.offset) * factor
        _shift(shop, solution, lot, 0.0, False)
