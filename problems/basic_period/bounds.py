"""Lower bounds, all of which leave out the additional cost."""

from math import inf, sqrt

import numpy as np

from problems.basic_period.shop import Shop
from problems.compiled import Array

BISECTIONS = 50


def independent_solution(shop: Shop) -> float:
    """Each product at its own best cycle, Eq. (8), as if it had the machine to itself."""
    return float(2 * np.sqrt(shop.products["setup_cost"] * shop.products["holding"]).sum())


def lower_bound(shop: Shop) -> float:
    """The least ideal cost of any power-of-two cycles, with a price on the time for setups."""
    bounds = [independent_solution(shop)]
    for price in {0.0, setup_price(shop)}:
        setups = shop.products["setup_cost"] + price * shop.products["setup_time"]
        bounds.append(_power_of_two(setups, shop.products["holding"]) - price * shop.spare)
    return max(bounds)


def setup_price(shop: Shop) -> float:
    """The price of setup time at which the products' own best cycles leave just enough of it."""
    timed = shop.products[(shop.products["setup_time"] > 0) & (shop.products["holding"] > 0)]
    cost, time, holding = timed["setup_cost"], timed["setup_time"], timed["holding"]
    if cost.all() and time @ np.sqrt(holding / cost) <= shop.spare:
        return 0.0
    low, high = 0.0, float(np.sqrt(time * holding).sum() / shop.spare) ** 2
    for _ in range(BISECTIONS):
        price = (low + high) / 2
        fits = time @ np.sqrt(holding / (cost + price * time)) <= shop.spare
        low, high = (low, price) if fits else (price, high)
    return high


def _power_of_two(setups: Array, holding: Array) -> float:
    """As the period grows through an octave, each product's best multiplier halves once."""
    counted = (setups > 0) & (holding > 0)
    if not counted.any():
        return 0.0
    setups, holding = setups[counted], holding[counted]
    octave = np.log2(setups / holding) / 2
    order = np.argsort(octave % 1)
    multipliers = 2 ** np.floor(octave)
    falling, rising = (setups / multipliers)[order], (holding * multipliers)[order]
    products = (falling.sum() + falling.cumsum()) * (rising.sum() - rising.cumsum() / 2)
    return 2 * sqrt(products.min())


def ideal_terms(shop: Shop, multipliers: Array) -> tuple[float, float]:
    """A and H in the ideal cost A / B + H B of the first products, which have these multipliers."""
    products = shop.products[: len(multipliers)]
    return float(products["setup_cost"] @ (1 / multipliers)), float(
        products["holding"] @ multipliers
    )


def shortest_period(shop: Shop, multipliers: Array) -> float:
    """No shorter period holds the lots of the first products; infinite if none does.

    The setups must fit on average, and each lot must fit beside those that run in every period.
    """
    lots = shop.lots[shop.lots["product"] < len(multipliers)]
    cycles = multipliers[lots["product"]]
    work, setups, rare = lots["load"] * cycles, lots["setup_time"], cycles > 1
    room = 1 - work[~rare].sum() - work[rare]
    if (room < -1e-9).any():
        return inf
    beside = (setups[~rare].sum() + setups[rare]) / (np.maximum(room, 0) + 1e-12)
    return float(beside.max(initial=setups @ (1 / cycles) / shop.spare))


def ideal_bound(shop: Shop, multipliers: Array) -> float:
    """No plan costs less in which the first products have these multipliers."""
    shortest = shortest_period(shop, multipliers)
    if shortest == inf:
        return inf
    setup_cost, holding = ideal_terms(shop, multipliers)
    others = independent_solution(shop._replace(products=shop.products[len(multipliers) :]))
    if holding * shortest**2 <= setup_cost:
        return 2 * sqrt(setup_cost * holding) + others
    return setup_cost / shortest + holding * shortest + others
