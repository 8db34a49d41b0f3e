"""Ready moves and crossovers for permutations, bit strings and bounded vectors.

Each takes tuples, lists or one-dimensional arrays, returns a new one of the same kind, and leaves
its parents as they are. Where no change is possible, the new one equals its parent.
"""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from math import isfinite
from random import Random
from typing import Any, TypeVar, cast

from problems.interface import InputError
from problems.spaces.kinds import CHANGE, FLIP, INSERT, OWN, REVERSE, SHIFT, SWAP, TAILS, Move

__all__ = [
    "CHANGE",
    "FLIP",
    "INSERT",
    "OWN",
    "REVERSE",
    "SHIFT",
    "SWAP",
    "TAILS",
    "Move",
    "blend",
    "flip",
    "insert",
    "integer_step",
    "order_crossover",
    "partially_mapped_crossover",
    "random_bits",
    "random_integers",
    "random_permutation",
    "random_vector",
    "reverse",
    "step",
    "swap",
    "uniform_crossover",
]

V = TypeVar("V", bound=Sequence[Any])
Bounds = Sequence[tuple[float, float]]
"""The lowest and the highest value of each coordinate."""
IntegerBounds = Sequence[tuple[int, int]]

FINEST_STEP = 1e-5
"""The smallest scale of a `step`, as a share of the coordinate's range."""


# Permutations.


def random_permutation(size: int, rng: Random) -> tuple[int, ...]:
    """The numbers from 0 to `size` - 1 in random order."""
    return tuple(rng.sample(range(size), size))


def swap(order: V, rng: Random) -> V:
    """Exchange two items."""
    items = list(order)
    if len(items) > 1:
        one, other = _two_below(len(items), rng)
        items[one], items[other] = items[other], items[one]
    return _like(order, items)


def insert(order: V, rng: Random) -> V:
    """Move one item to another place."""
    items = list(order)
    if len(items) > 1:
        origin, target = _two_below(len(items), rng)
        items.insert(target, items.pop(origin))
    return _like(order, items)


def reverse(order: V, rng: Random) -> V:
    """Turn a stretch of two or more items round: the 2-opt move of a tour."""
    items = list(order)
    if len(items) > 1:
        first, last = sorted(_two_below(len(items), rng))
        items[first : last + 1] = reversed(items[first : last + 1])
    return _like(order, items)


def order_crossover(mother: V, father: V, rng: Random) -> V:
    """A stretch of the mother in its place, and around it the other items in the father's order."""
    start, stop = _stretch(len(mother), rng)
    taken, others = Counter(mother[start:stop]), []
    for item in father:
        if taken.get(item):
            taken[item] -= 1
        else:
            others.append(item)
    others[start:start] = mother[start:stop]
    return _like(mother, others)


def partially_mapped_crossover(mother: V, father: V, rng: Random) -> V:
    """The father, with a stretch of the mother swapped into its place. The items are distinct."""
    items = list(father)
    places = {item: place for place, item in enumerate(items)}
    for place in range(*_stretch(len(mother), rng)):
        wanted, displaced = mother[place], items[place]
        other = places[wanted]
        items[place], items[other] = items[other], displaced
        places[wanted], places[displaced] = place, other
    return _like(mother, items)


# Bit strings.


def random_bits(size: int, rng: Random) -> tuple[int, ...]:
    """`size` zeros and ones."""
    return tuple([rng.getrandbits(1) for _ in range(size)])


def flip(bits: V, rng: Random) -> V:
    """Invert one bit."""
    items = list(bits)
    if items:
        items[int(rng.random() * len(items))] ^= True
    return _like(bits, items)


def uniform_crossover(mother: V, father: V, rng: Random) -> V:
    """Each place from either parent; for vectors too."""
    return _like(mother, [pair[rng.getrandbits(1)] for pair in zip(mother, father, strict=True)])


# Bounded vectors.


def random_vector(bounds: Bounds, rng: Random) -> tuple[float, ...]:
    """A point drawn evenly from within the bounds."""
    _require_ranges(bounds)
    return tuple([_clip(rng.uniform(low, high), low, high) for low, high in bounds])


def step(vector: V, bounds: Bounds, rng: Random) -> V:
    """Shift one coordinate. Fine and coarse steps are equally likely, so no scale needs tuning."""
    items = list(vector)
    if (place := _free_place(bounds, rng)) is not None:
        low, high = bounds[place]
        length = (high - low) * FINEST_STEP ** rng.random()
        items[place] = _shifted(items[place], length, low, high, rng)
    return _like(vector, items)


def blend(mother: V, father: V, bounds: Bounds, rng: Random, reach: float = 0.5) -> V:
    """Each coordinate between the parents', or beyond by up to `reach` times their distance."""
    items = [
        _clip(one + (other - one) * rng.uniform(-reach, 1 + reach), low, high)
        for one, other, (low, high) in zip(mother, father, bounds, strict=True)
    ]
    return _like(mother, items)


def random_integers(bounds: IntegerBounds, rng: Random) -> tuple[int, ...]:
    """Whole numbers drawn evenly from within the bounds, both ends included."""
    _require_ranges(bounds)
    return tuple([rng.randint(low, high) for low, high in bounds])


def integer_step(vector: V, bounds: IntegerBounds, rng: Random) -> V:
    """Shift one coordinate by a whole number, most often a small one."""
    items = list(vector)
    if (place := _free_place(bounds, rng)) is not None:
        low, high = bounds[place]
        length = int((high - low + 1) ** rng.random())
        items[place] = _shifted(items[place], length, low, high, rng)
    return _like(vector, items)


def _like(parent: V, items: list[Any]) -> V:
    if isinstance(parent, tuple):
        return cast(V, tuple(items))
    if isinstance(parent, list):
        return cast(V, items)
    child: Any = copy(parent)
    child[:] = items
    return cast(V, child)


def _two_below(count: int, rng: Random) -> tuple[int, int]:
    """Two distinct numbers. Scaling `random` is several times faster than `randrange`."""
    one, other = int(rng.random() * count), int(rng.random() * (count - 1))
    return one, other + (other >= one)


def _stretch(size: int, rng: Random) -> list[int]:
    """The start and the stop of a slice, which is empty only if `size` is 0."""
    return sorted(_two_below(size + 1, rng)) if size else [0, 0]


def _require_ranges(bounds: Bounds) -> None:
    for place, (low, high) in enumerate(bounds):
        if not (low <= high and isfinite(high - low)):
            raise InputError(f"bounds[{place}]: ({low}, {high}) is not a finite range, low to high")


def _free_place(bounds: Bounds, rng: Random) -> int | None:
    """A random coordinate whose bounds differ, if there is one."""
    if len(bounds):
        place = int(rng.random() * len(bounds))
        if bounds[place][0] < bounds[place][1]:
            return place
    free = [place for place, (low, high) in enumerate(bounds) if low < high]
    return rng.choice(free) if free else None


def _shifted(value: float, length: float, low: float, high: float, rng: Random) -> float:
    """`value` moved up or down as far as the bounds allow; from a bound, inwards."""
    upwards = value <= low or (value < high and rng.random() < 0.5)
    return _clip(value + length if upwards else value - length, low, high)


def _clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value
