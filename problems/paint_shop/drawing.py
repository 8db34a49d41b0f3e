"""The products of the paper's test set, drawn straight into the arrays of a `Shop`.

In Python this would take a third of a study's time. The kernel turns a generator's 32-bit words
into numbers just as `randrange`, `random` and `sample` do, so an instance is what those would give.
"""

from math import inf
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, direct, inner_kernel, kernel
from problems.paint_shop.shop import END, PRODUCT, UNBOUNDED

CONCAVE, RANDOM, CONVEX = range(3)
PATTERNS = {"concave": CONCAVE, "random": RANDOM, "convex": CONVEX}
UNBOUNDED_PATTERN = 100
"""Positions over which the defects of an unbounded batch are drawn."""


def draw_products(factors: Any, rng: Random) -> tuple[Array, Array, Array, Array]:
    """A shop's `products`, `by_due_date`, `defects` and `patterns`."""
    count, bounded = factors.products, factors.max_batch != inf
    length = int(factors.max_batch) if bounded else UNBOUNDED_PATTERN
    levels = factors.max_demand, factors.processing_spread, factors.mean_setup
    kinds = int(factors.recipe == "printed"), PATTERNS[factors.pattern]
    settings = count, length, length if bounded else UNBOUNDED, *levels, *kinds
    words, enough = b"", False
    while not enough:
        words += rng.randbytes(len(words) or 8 * count * (6 + min(length, UNBOUNDED_PATTERN)))
        enough, products, by_due_date, defects, patterns = _draw(settings, words)
    return products, by_due_date, defects, patterns


@direct
@kernel
def _draw(settings: tuple[int, ...], words: bytes) -> tuple[bool, Array, Array, Array, Array]:
    """Whether the words were enough, and the shop's arrays."""
    count, length, largest, most, spread, setup, printed, pattern = settings
    products, order = np.empty(count, PRODUCT), np.empty(count, np.int64)
    patterns = np.empty((count + 1, count), np.int64)
    defects, scratch = np.empty(count * length, np.int64), np.empty((2, length + 2), np.int64)
    used, offset, end = np.empty(1, np.int64), 0, 0
    used[0] = 0
    for index in range(count):
        product, demand = products[index], _below(most, words, used)
        demand = demand + 1 if printed else max(demand, 1)
        failing = _below(length if printed else min(length, demand + 1), words, used)
        product.processing_time = 3 - spread + _below(2 * spread + 1, words, used)
        product.setup_time, product.due_date = setup - 1 + _below(3, words, used), 0.0
        product.demand = product.planned = demand
        product.min_batch, product.max_batch, product.offset = 1, largest, offset
        product.patterns_start = product.mildest = end
        own = defects[end : end + failing]
        if failing and pattern == RANDOM:
            _scatter(own, length, scratch[0], scratch[1], words, used)
        elif failing:
            _stairs(own, length, pattern == CONVEX, scratch[0], scratch[1], words, used)
        for previous in range(count + 1):
            patterns[previous, index] = end
        defects[end + failing], order[index] = END, index
        offset, end = offset + demand + 1, end + failing + 1
        product.patterns_end = end
    return used[0] <= len(words), products, order, defects[:end], patterns


@inner_kernel
def _word(words: bytes, used: Array) -> int:
    at, used[0] = used[0], used[0] + 4
    if at >= len(words):
        return 0
    word = 0
    for place in range(4):
        word |= int(np.int64(words[at + place])) << 8 * place
    return word


@inner_kernel
def _below(count: int, words: bytes, used: Array) -> int:
    spare, number = 32, count
    while count >> (32 - spare):
        spare -= 1
    while number >= count:
        number = _word(words, used) >> spare
    return number


@inner_kernel
def _scatter(own: Array, length: int, pool: Array, taken: Array, words: bytes, used: Array) -> None:
    """Python's `sample` draws from a pool where that is smaller than a set of the sample."""
    table = int(len(own) > 5)
    while 0 < table < 3 * len(own):
        table *= 4
    for place in range(length):
        pool[place], taken[place] = place, 0
    for done in range(len(own)):
        if length <= 21 + table:
            at = _below(length - done, words, used)
            place, pool[at] = pool[at], pool[length - done - 1]
        else:
            place = _below(length, words, used)
            while taken[place] and used[0] <= len(words):
                place = _below(length, words, used)
        taken[place] = 1
    done = 0
    for place in range(length):
        if taken[place]:
            own[done], done = place + 1, done + 1


@inner_kernel
def _stairs(
    own: Array, length: int, convex: bool, runs: Array, growing: Array, words: bytes, used: Array
) -> None:
    """Each good operation joins one of the runs between the defects; the runs never get shorter.

    That makes a concave pattern, and its mirror image a convex one.
    """
    last, count = len(own), 1
    for run in range(last + 1):
        runs[run] = 0
    runs[last + 1], growing[0] = length + 1, last
    for _ in range(length - last):
        high = _word(words, used) >> 5
        at = int((high * 2**26 + (_word(words, used) >> 6)) / 2.0**53 * count)
        run = growing[at]
        if run and runs[run - 1] == runs[run]:
            growing[count], count = run - 1, count + 1
        runs[run] += 1
        if runs[run] == runs[run + 1]:
            count -= 1
            for later in range(at, count):
                growing[later] = growing[later + 1]
    position = 0
    for run in range(last):
        position += runs[run] + 1
        own[last - 1 - run if convex else run] = length + 1 - position if convex else position
