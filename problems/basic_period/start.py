"""First timetables: multipliers from rounded cycles, and lots packed into the periods."""

from collections.abc import Callable, Iterator
from math import inf, sqrt

import numpy as np

from problems.basic_period.bounds import ideal_terms, setup_price
from problems.basic_period.decoder import cost, decode, ideal_period
from problems.basic_period.instance import MAX_MULTIPLIER
from problems.basic_period.shop import Shop, unplaced
from problems.compiled import Array

ROUNDINGS = 6
EXTREME = 8
"""A product with no best cycle of its own gets one this many times off the common cycle."""


def own_cycles(shop: Shop, price: float = 0.0) -> Array:
    """Each product's best cycle on its own, Eq. (8), if setup time has this price."""
    products = shop.products
    setups, holding = products["setup_cost"] + price * products["setup_time"], products["holding"]
    all_setups, all_holding = ideal_terms(shop, np.ones(len(products)))
    common = max(sqrt(all_setups / all_holding), products["setup_time"].sum() / shop.spare)
    cycles = np.where(holding > 0, common / EXTREME, common * EXTREME)
    regular = (setups > 0) & (holding > 0)
    cycles[regular] = np.sqrt(setups[regular] / holding[regular])
    return cycles


def max_multipliers(cycles: Array) -> Array:
    """The paper's k-max: the next power of two above each cycle's ratio to the shortest.

    This is the first pass of its procedure. Further passes would raise the values without end.
    """
    return _powers(np.floor(np.log2(cycles / cycles.min())) + 1)


def _powers(exponents: Array) -> Array:
    powers: Array = (2 ** np.clip(exponents, 0, np.log2(MAX_MULTIPLIER))).astype(np.int64)
    return powers


def packed(shop: Shop, multipliers: Array) -> Array:
    """Frequent and long lots first, each into the emptiest periods. It may be infeasible."""
    solution = unplaced(shop, multipliers)
    solution["period"][0] = period = ideal_period(shop, solution)
    cycles = solution["multiplier"]
    lengths = shop.lots["load"] * cycles + shop.lots["setup_time"] / period
    solution["turn"] = np.lexsort((-lengths, cycles))
    slots, offsets, busy = solution["slot"], solution["offset"], np.zeros(cycles.max())
    for lot in solution["turn"].tolist():
        slots[lot] = slot = busy[: cycles[lot]].argmin()
        offsets[lot] = busy[slot]
        busy[slot :: cycles[lot]] += lengths[lot]
    decode(shop, solution, True)
    return solution


def construct(shop: Shop, out_of_time: Callable[[], bool] = lambda: False) -> Array:
    """The cheapest packing among roundings of the products' cycles; the common cycle fits."""
    best, least = None, inf
    for multipliers in dict.fromkeys(_roundings(shop)):
        if out_of_time():
            break
        solution = packed(shop, np.array(multipliers))
        if (found := cost(shop, solution)) < least:
            best, least = solution, found
    return packed(shop, np.ones(len(shop.products), np.int64)) if best is None else best


def _roundings(shop: Shop) -> Iterator[tuple[int, ...]]:
    octaves = np.log2(own_cycles(shop, setup_price(shop)))
    for shift in range(ROUNDINGS):
        rounded = _powers(np.floor(octaves - octaves.min() + shift / ROUNDINGS))
        for halvings in range(int(rounded.max()).bit_length()):
            yield tuple(np.maximum(1, rounded >> halvings).tolist())
